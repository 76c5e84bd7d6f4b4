//! The call hierarchy. Handing a function on, as in `transform(f)`, counts as calling it.

use std::sync::Arc;

use kenpali_syntax::ast::{ExprId, Node, PatternId};
use kenpali_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::describe::written_signature;
use super::symbol::{Symbol, Word};
use crate::{File, Scope, Snapshot};

/// A named function, or else all the code of a file that is outside those.
#[derive(Clone)]
pub struct Caller {
    pub file: Arc<File>,
    binding: Option<PatternId>,
}

pub struct Calls {
    /// The other end: who calls, or who is called.
    pub other: Caller,
    /// In the file of the one who calls.
    pub spans: Vec<TextRange>,
}

impl Caller {
    /// The function that the word at an offset names.
    pub fn at(snapshot: &Snapshot, file: &Arc<File>, offset: TextSize) -> Option<Self> {
        Self::of(Scope::new(snapshot, file).word_at(offset)?.symbol)
    }

    pub fn whole_file(file: Arc<File>) -> Self {
        Self { file, binding: None }
    }

    fn of(symbol: Symbol) -> Option<Self> {
        let Symbol::Binding(file, binding) = symbol else { return None };
        file.function_of(binding).is_some().then_some(Self { file, binding: Some(binding) })
    }

    /// A function's name, and its span.
    pub fn name(&self) -> Option<(&str, TextRange)> {
        self.file.ast().binding(self.binding?).map(|name| (name.text.as_str(), name.span))
    }

    pub fn parameters(&self) -> Option<String> {
        Some(written_signature("", &self.file, self.file.function_of(self.binding?)?))
    }

    pub fn span(&self) -> TextRange {
        let whole = self.binding.and_then(|binding| self.file.definition_of(binding));
        whole.zip(self.name()).map_or(self.file.span(), |(whole, (_, name))| whole.span.cover(name))
    }

    pub fn incoming(&self, snapshot: &Snapshot) -> Vec<Calls> {
        let (Some(binding), Some((text, span))) = (self.binding, self.name()) else {
            return Vec::new();
        };
        let word =
            Word { span, text: text.into(), symbol: Symbol::Binding(self.file.clone(), binding) };
        let mut calls = Vec::new();
        for (file, mentions) in word.mentions(snapshot, &self.file) {
            let owners = owners(&file);
            calls.extend(mentions.iter().filter_map(|mention| {
                Some((
                    Self { file: file.clone(), binding: owners[mention.reader?.index()] },
                    mention.span,
                ))
            }));
        }
        grouped(calls)
    }

    pub fn outgoing(&self, snapshot: &Snapshot) -> Vec<Calls> {
        let (scope, owners) = (Scope::new(snapshot, &self.file), owners(&self.file));
        let own = self.file.ast().exprs().filter(|(id, _)| owners[id.index()] == self.binding);
        grouped(own.filter_map(|(id, expr)| Some((Self::of(scope.named(id)?)?, expr.span))))
    }
}

fn grouped(calls: impl IntoIterator<Item = (Caller, TextRange)>) -> Vec<Calls> {
    let (mut groups, mut positions) = (Vec::new(), FxHashMap::default());
    for (other, span) in calls {
        let position = *positions.entry((other.file.id(), other.binding)).or_insert_with(|| {
            groups.push(Calls { other, spans: Vec::new() });
            groups.len() - 1
        });
        groups[position].spans.push(span);
    }
    groups
}

/// For each expression, the innermost named function around it.
fn owners(file: &File) -> Vec<Option<PatternId>> {
    let ast = file.ast();
    let functions = ast.patterns().filter(|&(id, _)| file.function_of(id).is_some());
    let names: FxHashMap<ExprId, _> =
        functions.filter_map(|(id, _)| Some((file.value_of(id)?, id))).collect();
    let mut owners = vec![None; ast.exprs().len()];
    // Parents come after their children.
    for (id, _) in ast.exprs().rev() {
        let inherited = file.ancestors(Node::Expr(id)).skip(1).find_map(|around| match around {
            Node::Expr(parent) => Some(owners[parent.index()]),
            Node::Pattern(_) => None,
        });
        owners[id.index()] = names.get(&id).copied().or(inherited.flatten());
    }
    owners
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, incoming: &str, outgoing: &str) {
        let fixture = Fixture::new(source);
        let shown = |calls: Vec<Calls>| {
            let name =
                |it: &Caller| it.name().map_or(fixture.name(&it.file), |(name, _)| name.to_owned());
            calls
                .iter()
                .map(|it| format!("{} {}", name(&it.other), it.spans.len()))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let function = Caller::at(&fixture.snapshot, &fixture.file, fixture.cursor).unwrap();
        assert_eq!(shown(function.incoming(&fixture.snapshot)), incoming);
        assert_eq!(shown(function.outgoing(&fixture.snapshot)), outgoing);
    }

    #[test]
    fn calls_belong_to_the_innermost_named_function() {
        let source = "g = $ 1; $0f = (x = g()) => (inner = $ [f(), g()]; [inner(), $ g()]); f()";
        check(source, "inner 1, main.kpc 1", "g 2, inner 1");
    }

    #[test]
    fn across_modules_and_through_pipelines() {
        let module = "//- m.kpcm\nf = | n/g; h = (xs) => xs | transform(f);\n//- n.kpcm\ng = | up;";
        check(&format!("1 | m/$0f\n{module}"), "h 1, main.kpc 1", "g 1");
    }

    #[test]
    fn a_value_has_no_hierarchy() {
        let Fixture { snapshot, file, cursor, .. } = Fixture::new("$0a = 1; a");
        assert!(Caller::at(&snapshot, &file, cursor).is_none());
    }
}
