//! The arguments of a call, and the elements of an array expression.

use kenpali_eval::library::{Builtin, Class, DefaultValue, ParameterKind, Types};
use kenpali_syntax::ast::{self, Element, Entry, ExprId, ExprKind};
use lean_string::LeanStr;
use smallvec::SmallVec;

use super::super::shape::{Field, RecordShape, Row, Shape, Variant};
use super::{Passage, Walk};

/// An array with more elements than this is only known by their union.
pub(super) const MAX_KNOWN: usize = 64;

#[derive(Default)]
pub(super) struct ArgumentShapes {
    pub(super) positional: SmallVec<[Shape; 3]>,
    /// Where those before the first spread are written.
    pub(super) written: SmallVec<[ExprId; 4]>,
    /// Any number of these follow the positional ones.
    pub(super) more: Shape,
    pub(super) has_spread: bool,
    pub(super) named: Vec<Named>,
    /// The values of any further named ones.
    pub(super) other_names: Shape,
}

pub(super) struct Named {
    pub(super) key: LeanStr,
    /// It may be absent.
    pub(super) value: Shape,
    pub(super) written: Option<ExprId>,
}

impl ArgumentShapes {
    #[inline]
    pub(super) fn of(positional: impl IntoIterator<Item = Shape>) -> Self {
        let mut arguments = Self::default();
        positional.into_iter().for_each(|it| arguments.positional.push(it));
        arguments
    }

    pub(super) fn as_row(&self) -> Row<'_> {
        Row { known: &self.positional, more: &self.more }
    }

    pub(super) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        let named = self.named.iter().map(|it| &it.value);
        self.positional.iter().chain(named).chain([&self.more, &self.other_names])
    }

    /// It may be absent.
    pub(super) fn by_name(&self, key: &str) -> Shape {
        let found = self.named.iter().find(|it| it.key == key);
        found.map_or_else(|| self.other_names.clone().or_absent(), |it| it.value.clone())
    }

    /// The named ones as an object, less some.
    pub(super) fn names_left(&self, is_taken: impl Fn(&str) -> bool) -> Shape {
        let left = self.named.iter().filter(|it| !is_taken(&it.key));
        let fields = left.map(|it| Field::new(it.key.clone(), it.value.clone())).collect();
        Shape::record(RecordShape { fields, others: self.other_names.clone(), is_merged: false })
    }

    /// What [`Self::given`] gives in the usual case, without a copy.
    pub(super) fn plainly_given(&self, builtin: &Builtin, index: usize) -> Option<&Shape> {
        let is_positional = builtin.parameters.get(index)?.kind == ParameterKind::Positional;
        self.positional.get(index).filter(|it| is_positional && !it.may_be_absent())
    }

    /// What a library function gets in a parameter. A required one may be absent.
    pub(super) fn given(&self, builtin: &Builtin, index: usize) -> Shape {
        let Some(parameter) = builtin.parameters.get(index) else { return Shape::never() };
        let given = match parameter.kind {
            ParameterKind::Positional => self.as_row().at(index),
            ParameterKind::Rest => self.as_row().middle(index, 0),
            ParameterKind::Named => self.by_name(parameter.name),
            ParameterKind::NamedRest => self.names_left(|_| false),
        };
        match parameter.default {
            Some(default) if given.may_be_absent() => given.present().join(&match default {
                DefaultValue::Null => Shape::of(Types::NULL),
                DefaultValue::Number(number) => Shape::number(number),
                DefaultValue::Text(text) => Shape::text(text.into()),
                DefaultValue::EmptyArray => Shape::tuple(&[]),
                DefaultValue::Class(_) => Shape::of(Types::of(Class::Class)),
                DefaultValue::Function(builtin) => Variant::Builtin(builtin).into(),
            }),
            _ => given,
        }
    }

    /// Where the argument of such a parameter is written.
    pub(super) fn written(&self, builtin: &Builtin, index: usize) -> Option<ExprId> {
        let parameter = builtin.parameters.get(index)?;
        match parameter.kind {
            ParameterKind::Named => self.named.iter().find(|it| it.key == parameter.name)?.written,
            _ => self.written.get(index).copied(),
        }
    }

    #[inline(always)]
    fn push(&mut self, element: Shape) {
        match self.more.is_never() && self.positional.len() < MAX_KNOWN {
            true => self.positional.push(element),
            false => self.more = self.more.join(&element),
        }
    }

    fn name(&mut self, new: Named) {
        let is_full = self.named.len() >= MAX_KNOWN;
        match self.named.iter_mut().find(|it| it.key == new.key) {
            Some(old) if new.value.may_be_absent() => {
                (old.value, old.written) = (old.value.join(&new.value.present()), None);
            }
            Some(old) => *old = new,
            None if is_full => self.name_any(&new.value.present()),
            None if new.value.may_be_absent() => {
                self.named.push(Named { value: new.value.join(&self.other_names), ..new });
            }
            None => self.named.push(new),
        }
    }

    fn name_any(&mut self, value: &Shape) {
        for old in &mut self.named {
            (old.value, old.written) = (old.value.join(value), None);
        }
        self.other_names = self.other_names.join(value);
    }
}

impl Walk<'_, '_> {
    /// Fills `row`, which is large to move, and tells whether each element gives a value.
    #[inline(always)]
    pub(super) fn row(
        &mut self,
        code: &Passage<'_>,
        elements: &[Element],
        is_call: bool,
        row: &mut ArgumentShapes,
    ) -> bool {
        let mut fails = false;
        for element in elements {
            let Element::Single(id) = *element else {
                fails |= !self.spread_row(code, element.value(), row);
                continue;
            };
            let value = if is_call { self.argument(code, id) } else { self.expr(code, id) };
            fails |= value.is_never();
            if !row.more.is_never() {
                self.spend(value.weight() / 16);
            }
            if is_call && !row.has_spread && row.written.len() < MAX_KNOWN {
                row.written.push(id);
            }
            row.push(value);
        }
        !fails
    }

    fn spread_row(&mut self, code: &Passage<'_>, id: ExprId, row: &mut ArgumentShapes) -> bool {
        let spread = self.spread(code, id, Types::SEQUENCE);
        row.has_spread = true;
        match spread.single() {
            Some(Variant::Tuple(all)) => all.iter().for_each(|it| row.push(it.clone())),
            _ => row.more = row.more.join(&spread.element()),
        }
        !spread.is_never()
    }

    /// The same for a call.
    pub(super) fn arguments(
        &mut self,
        code: &Passage<'_>,
        written: &ast::Arguments,
        arguments: &mut ArgumentShapes,
    ) -> bool {
        self.row(code, &written.positional, true, arguments)
            && (written.named.is_empty() || self.named_arguments(code, &written.named, arguments))
    }

    fn named_arguments(
        &mut self,
        code: &Passage<'_>,
        entries: &[Entry],
        arguments: &mut ArgumentShapes,
    ) -> bool {
        for entry in entries {
            match *entry {
                Entry::Pair { key, value } => {
                    let written = code.ast.string(key);
                    let computed = written.is_none().then(|| self.key(code, key));
                    let shape = self.argument(code, value);
                    if computed.as_ref().is_some_and(Shape::is_never) || shape.is_never() {
                        return false;
                    }
                    match written.or(computed.as_ref().and_then(Shape::as_text)).cloned() {
                        Some(key) => {
                            arguments.name(Named { key, value: shape, written: Some(value) })
                        }
                        None => arguments.name_any(&shape),
                    }
                }
                Entry::Spread(value) => {
                    let spread = self.spread(code, value, Types::OBJECT);
                    if spread.is_never() {
                        return false;
                    }
                    self.expose(&spread, false);
                    let others = Shape::union(spread.records().map(|it| it.others.clone()));
                    if !others.is_never() {
                        arguments.name_any(&others);
                    }
                    for key in spread.keys() {
                        let value = spread.property(&(&key).into()).inheriting(&spread);
                        arguments.name(Named { key, value, written: None });
                    }
                }
            }
        }
        true
    }

    fn argument(&mut self, code: &Passage<'_>, id: ExprId) -> Shape {
        match code.ast[id].kind {
            ExprKind::Function(_) => self.inline_function(code, id),
            _ => self.expr(code, id),
        }
    }
}
