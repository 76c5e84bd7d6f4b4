//! Which function a call means, and which parameter each argument goes to.

use std::rc::Rc;
use std::sync::Arc;

use kenpali_eval::library::{self, Builtin, Types};
use kenpali_syntax::ast::{
    Arguments, Ast, Element, Entry, ExprId, ExprKind, Function, PatternEntry, PatternId,
    PatternKind,
};
use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use kenpali_eval::library::ParameterKind;

use crate::semantics::{Known, Scope};
use crate::workspace::{File, SHORT_LIST};

/// The parameters of a function, whether it is the library's or written in some file.
pub(crate) struct Signature {
    pub(crate) callee: Callee,
    /// The positional ones in order, then the named ones.
    pub(crate) parameters: Vec<Parameter>,
    /// How many are positional, a rest parameter included.
    positional_count: usize,
    rest: Option<usize>,
    /// Where a named argument goes if no parameter has its name.
    other_names: Destination,
    /// Only filled for a long list.
    by_name: FxHashMap<LeanStr, usize>,
    required: Vec<usize>,
}

#[derive(Clone)]
pub(crate) enum Callee {
    /// A function or a method of the library.
    Builtin(&'static Builtin),
    /// A function expression.
    Written(Arc<File>, ExprId),
}

pub(crate) struct Parameter {
    pub(crate) kind: ParameterKind,
    /// For a named parameter its key, and for any other its name or pattern, such as `[a, b]`.
    /// It is empty for a computed key.
    pub(crate) name: LeanStr,
    pub(crate) is_required: bool,
    pub(crate) declaration: Declaration,
}

#[derive(Clone, Copy)]
pub(crate) enum Declaration {
    Builtin(&'static library::Parameter),
    /// In the callee's file. The pattern includes any default, and only a named one has a key.
    Written {
        key: Option<ExprId>,
        pattern: PatternId,
    },
}

/// One argument of a call, other than a spread.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Argument {
    /// `None` for a positional argument.
    pub(crate) key: Option<ExprId>,
    pub(crate) value: ExprId,
    pub(crate) destination: Destination,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    /// An index into [`Signature::parameters`].
    Parameter(usize),
    /// No parameter takes it, so Kenpali drops it.
    Dropped,
    /// It depends on a spread or a computed key.
    Unknown,
}

/// The signatures that a scope has made, by the address of the library's row or of the function.
pub(crate) type Signatures = FxHashMap<usize, Rc<Signature>>;

/// A long file has more functions than it pays to remember.
const SIGNATURES_KEPT: usize = 4096;

impl Scope<'_> {
    /// The signature of the function that an expression, such as a call's callee, must be.
    pub(crate) fn signature(&self, callee: ExprId) -> Option<Rc<Signature>> {
        self.signature_of(&self.known(callee)?)
    }

    /// Whether an expression is an argument that the library takes only as a function to call.
    pub(crate) fn wants_function(&self, argument: ExprId) -> bool {
        let Some((_, ExprKind::Call(call))) = self.file.parent(argument) else { return false };
        let Some(signature) = self.signature(call.callee) else { return false };
        let bound =
            signature.bind(self.file.ast(), &call.arguments).find(|it| it.value == argument);
        let Some(Destination::Parameter(index)) = bound.map(|it| it.destination) else {
            return false;
        };
        [Types::FUNCTION, Types::OPTIONAL_FUNCTION].contains(&signature.parameters[index].types())
    }

    pub(crate) fn signature_of(&self, function: &Known) -> Option<Rc<Signature>> {
        let mut made = self.signatures().borrow_mut();
        if made.len() >= SIGNATURES_KEPT {
            made.clear();
        }
        let signature = match function {
            Known::Builtin(builtin) | Known::Method(builtin) if builtin.is_function => made
                .entry(std::ptr::from_ref(*builtin).addr())
                .or_insert_with(|| Rc::new(Signature::of_builtin(builtin))),
            Known::Written(file, id)
                if let ExprKind::Function(function) = &file.ast()[*id].kind =>
            {
                made.entry(std::ptr::from_ref(&**function).addr()).or_insert_with(|| {
                    let parameters = written_parameters(file.ast(), function);
                    Rc::new(Signature::new(Callee::Written(file.clone(), *id), parameters))
                })
            }
            _ => return None,
        };
        Some(signature.clone())
    }
}

impl Signature {
    fn of_builtin(builtin: &'static Builtin) -> Self {
        let parameters = builtin.parameters.iter().map(|parameter| Parameter {
            kind: parameter.kind,
            name: LeanStr::from_static_str(parameter.name),
            is_required: parameter.is_required(),
            declaration: Declaration::Builtin(parameter),
        });
        Self::new(Callee::Builtin(builtin), parameters.collect())
    }

    fn new(callee: Callee, parameters: Vec<Parameter>) -> Self {
        let indexed = || parameters.iter().enumerate();
        let first = |kind| parameters.iter().position(|parameter| parameter.kind == kind);
        let is_computed = |it: &Parameter| it.kind == ParameterKind::Named && it.name.is_empty();
        let other_names = match first(ParameterKind::NamedRest) {
            _ if parameters.iter().any(is_computed) => Destination::Unknown,
            Some(rest) => Destination::Parameter(rest),
            None => Destination::Dropped,
        };
        let in_table = indexed()
            .filter(|(_, it)| parameters.len() > SHORT_LIST && it.kind == ParameterKind::Named);
        Self {
            callee,
            positional_count: parameters.iter().take_while(|it| it.is_positional()).count(),
            rest: first(ParameterKind::Rest),
            other_names,
            by_name: in_table.rev().map(|(index, it)| (it.name.clone(), index)).collect(),
            required: indexed().filter(|(_, it)| it.is_required).map(|(index, _)| index).collect(),
            parameters,
        }
    }

    /// The positional parameters, with any rest parameter.
    pub(crate) fn positional(&self) -> &[Parameter] {
        &self.parameters[..self.positional_count]
    }

    /// The named parameters, with any rest parameter.
    pub(crate) fn named(&self) -> &[Parameter] {
        &self.parameters[self.positional_count..]
    }

    /// Where the positional argument at `position`, from 0, goes in a call that has `count`. A
    /// piped value is the first.
    pub(crate) fn at_position(&self, position: usize, count: usize) -> Destination {
        let Some(rest) = self.rest.filter(|&rest| position >= rest) else {
            let is_taken = position < self.positional_count;
            return if is_taken { Destination::Parameter(position) } else { Destination::Dropped };
        };
        // The rest parameter gets only what those after it leave over.
        let gathered = count.saturating_sub(self.positional_count - 1);
        let index = (position + 1).saturating_sub(gathered).clamp(rest, self.positional_count - 1);
        Destination::Parameter(index)
    }

    /// Where the named argument `name:` goes.
    pub(crate) fn at_name(&self, name: &str) -> Destination {
        let is_it = |it: &Parameter| it.kind == ParameterKind::Named && it.name == name;
        let found = match self.parameters.len() > SHORT_LIST {
            true => self.by_name.get(name).copied(),
            false => self.parameters.iter().position(is_it),
        };
        found.map_or(self.other_names, Destination::Parameter)
    }

    /// Each argument with its destination: the positional ones in order, then the named ones.
    pub(crate) fn bind(&self, ast: &Ast, arguments: &Arguments) -> impl Iterator<Item = Argument> {
        let count = arguments.positional.len();
        let first_spread = arguments.positional.iter().position(is_spread);
        let singles = arguments.positional.iter().filter(|element| !is_spread(element));
        let positional = singles.enumerate().map(move |(position, element)| {
            let destination = match first_spread {
                None => self.at_position(position, count),
                Some(spread) => self.beside_spread(position, position < spread),
            };
            Argument { key: None, value: element.value(), destination }
        });
        positional.chain(arguments.named.iter().filter_map(|entry| {
            let Entry::Pair { key, value } = *entry else { return None };
            let destination = ast.string(key).map_or(Destination::Unknown, |key| self.at_name(key));
            Some(Argument { key: Some(key), value, destination })
        }))
    }

    /// `position` is where the argument would be if every spread were empty.
    fn beside_spread(&self, position: usize, is_exact: bool) -> Destination {
        match self.rest {
            None if position >= self.positional_count => Destination::Dropped,
            Some(rest) if position >= rest && rest + 1 == self.positional_count => {
                Destination::Parameter(rest)
            }
            rest if is_exact && rest.is_none_or(|rest| position < rest) => {
                Destination::Parameter(position)
            }
            _ => Destination::Unknown,
        }
    }

    /// The named parameters that a call gives no argument for, in order.
    pub(crate) fn open_names(&self, ast: &Ast, arguments: &Arguments) -> Vec<&Parameter> {
        let key = |entry: &Entry| match *entry {
            Entry::Pair { key, .. } => ast.string(key),
            Entry::Spread(..) => None,
        };
        let given: FxHashSet<_> = arguments.named.iter().filter_map(key).collect();
        let is_open =
            |it: &&Parameter| it.kind == ParameterKind::Named && !given.contains(&it.name);
        self.named().iter().filter(is_open).collect()
    }

    /// The required parameters that certainly get no argument.
    pub(crate) fn missing(
        &self,
        ast: &Ast,
        arguments: &Arguments,
    ) -> impl Iterator<Item = &Parameter> {
        let split = self.required.partition_point(|&index| index < self.positional_count);
        let (mut positional, mut named) = self.required.split_at(split);
        if arguments.positional.iter().any(is_spread) {
            positional = &[];
        }
        let key = |entry: &Entry| match *entry {
            Entry::Pair { key, .. } => ast.string(key),
            Entry::Spread(..) => None,
        };
        if arguments.named.iter().any(|entry| key(entry).is_none()) {
            named = &[];
        }
        let is_unfilled = |&&index: &&usize| {
            let rests_before = self.rest.filter(|&rest| rest < index).iter().count();
            index - rests_before >= arguments.positional.len()
        };
        let table: Option<FxHashSet<_>> =
            (arguments.named.len() > SHORT_LIST).then(|| arguments.named.iter().map(key).collect());
        let is_absent = move |&&index: &&usize| {
            let name = Some(&self.parameters[index].name);
            match &table {
                Some(table) => !table.contains(&name),
                None => arguments.named.iter().all(|entry| key(entry) != name),
            }
        };
        let missing = positional.iter().filter(is_unfilled).chain(named.iter().filter(is_absent));
        missing.map(|&index| &self.parameters[index])
    }
}

impl Parameter {
    pub(crate) fn is_positional(&self) -> bool {
        matches!(self.kind, ParameterKind::Positional | ParameterKind::Rest)
    }

    /// The classes that it takes. Only the library says.
    pub(crate) fn types(&self) -> Types {
        match self.declaration {
            Declaration::Builtin(parameter) => parameter.types,
            Declaration::Written { .. } => Types::ANY,
        }
    }

    /// As a message names it: `x`, `*rest`, `by:` or `**rest`.
    pub(crate) fn label(&self) -> String {
        let name = &self.name;
        match self.kind {
            ParameterKind::Positional => name.to_string(),
            ParameterKind::Rest => format!("*{name}"),
            ParameterKind::Named => format!("{name}:"),
            ParameterKind::NamedRest => format!("**{name}"),
        }
    }
}

fn is_spread(element: &Element) -> bool {
    matches!(element, Element::Spread(..))
}

fn written_parameters(ast: &Ast, function: &Function) -> Vec<Parameter> {
    let parameter = |kind, key: Option<ExprId>, pattern: PatternId| {
        let name = match (key, ast.binding(pattern)) {
            (Some(key), _) => ast.string(key).cloned().unwrap_or_default(),
            (None, Some(name)) => name.text.clone(),
            (None, None) => ast.describe_pattern(pattern).into(),
        };
        let is_required = matches!(kind, ParameterKind::Positional | ParameterKind::Named)
            && !matches!(ast[pattern].kind, PatternKind::Optional { .. })
            && !name.is_empty();
        Parameter { kind, name, is_required, declaration: Declaration::Written { key, pattern } }
    };
    let positional = function.positional.iter().map(|&pattern| match ast[pattern].kind {
        PatternKind::Rest(_) => parameter(ParameterKind::Rest, None, pattern),
        _ => parameter(ParameterKind::Positional, None, pattern),
    });
    let named = function.named.iter().map(|entry| match *entry {
        PatternEntry::Pair { key, pattern } => parameter(ParameterKind::Named, Some(key), pattern),
        PatternEntry::Rest(pattern, _) => parameter(ParameterKind::NamedRest, None, pattern),
    });
    positional.chain(named).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    /// Where each argument of the file's last call goes, and then what is missing.
    #[track_caller]
    fn check(files: &str, expected: &str) {
        let Fixture { analysis, file, .. } = &Fixture::new(files);
        let mut calls = file.ast().exprs().filter_map(|(_, expr)| match &expr.kind {
            ExprKind::Call(call) => Some(call),
            _ => None,
        });
        let call = calls.next_back().unwrap();
        let signature = Scope::new(&analysis.snapshot, file).signature(call.callee).unwrap();
        let bound = signature.bind(file.ast(), &call.arguments).map(|it| match it.destination {
            Destination::Parameter(index) => signature.parameters[index].label(),
            other => format!("{other:?}"),
        });
        let missing = signature.missing(file.ast(), &call.arguments);
        let all: Vec<_> = bound.chain(missing.map(|it| format!("!{}", it.label()))).collect();
        assert_eq!(all.join(" "), expected);
    }

    #[test]
    fn the_piped_value_is_the_first_argument() {
        check("1 | to(2, by: 3, step: 4)", "start end by: Dropped");
        check("1 | sub", "a !b");
        check("1 | up(2)", "n Dropped");
    }

    #[test]
    fn a_rest_parameter_gets_what_is_left_over() {
        let f = "f = (a, b = 1, *c, d) => 1;";
        check(&format!("{f} f(1, 2)"), "a b !d");
        check(&format!("{f} f(1, 2, 3)"), "a b d");
        check(&format!("{f} f(1, 2, 3, 4, 5)"), "a b *c *c d");
        check("((x: y, **more) => 1)(y: 1)", "**more !x:");
    }

    #[test]
    fn spreads_and_computed_keys_leave_open_only_what_they_must() {
        check("sub(*[], 1)", "Unknown");
        check("sub(1, *[], 2, 3)", "a Unknown Dropped");
        check("and(true, *[], 1)", "first *rest");
        check("and(*[], 1)", "Unknown");
        check("((a, *b, c) => 1)(1, 2, *[])", "a Unknown");
        check("if(**{})", "!condition");
        check("k = \"then\"; if(true, (k): 1)", "condition Unknown");
        check("k = \"a\"; (((k): x) => x)(a: 1)", "Unknown");
    }

    #[test]
    fn functions_are_found_through_aliases_modules_and_properties() {
        check("sort = (x) => x; sort(1, by: 2)", "x Dropped");
        check("f = geo/api.area; f()\n//- geo.kpcm\napi = {area: ([w, h]) => w};", "![w, h]");
        check("v = newVar(1); v.set()", "!newValue");
    }

    #[test]
    fn long_lists_agree_with_short_ones() {
        let keys = |from| (from..=SHORT_LIST + 1).map(|n| format!("k{n}:")).collect::<Vec<_>>();
        let source = format!("f = ({}) => 1; f({}, z:)", keys(0).join(","), keys(1).join(","));
        check(&source, &format!("{} Dropped !k0:", keys(1).join(" ")));
    }
}
