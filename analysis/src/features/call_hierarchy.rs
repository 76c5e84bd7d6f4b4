//! The call hierarchy. Handing a function on, as in `transform(f)`, counts as calling it.

use std::sync::Arc;

use kenpali_syntax::ast::{ExprId, Node, PatternId};
use kenpali_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::render::describe::written_signature;
use crate::semantics::symbol::{Symbol, Word};
use crate::semantics::{Scope, forms};
use crate::source::Location;
use crate::workspace::{File, Snapshot};

/// A named function, or else all the code of a file that is outside those.
pub struct CallItem {
    /// A function's name, and its span.
    pub name: Option<(String, TextRange)>,
    pub parameters: Option<String>,
    pub location: Location,
}

pub struct CallEdge {
    /// The other end: who calls, or who is called.
    pub other: CallItem,
    /// In the file of the one who calls.
    pub spans: Vec<TextRange>,
}

pub(crate) fn item_at(snapshot: &Snapshot, file: &Arc<File>, offset: TextSize) -> Option<CallItem> {
    Some(Caller::at(snapshot, file, offset)?.item())
}

pub(crate) fn incoming(snapshot: &Snapshot, file: &Arc<File>, offset: TextSize) -> Vec<CallEdge> {
    Caller::at(snapshot, file, offset).map(|called| called.incoming(snapshot)).unwrap_or_default()
}

pub(crate) fn outgoing(
    snapshot: &Snapshot,
    file: &Arc<File>,
    at: Option<TextSize>,
) -> Vec<CallEdge> {
    let caller = match at {
        Some(offset) => Caller::at(snapshot, file, offset),
        None => Some(Caller { file: file.clone(), binding: None }),
    };
    caller.map(|caller| caller.outgoing(snapshot)).unwrap_or_default()
}

/// What a [`CallItem`] describes.
struct Caller {
    file: Arc<File>,
    binding: Option<PatternId>,
}

impl Caller {
    /// The function that the word at an offset names.
    fn at(snapshot: &Snapshot, file: &Arc<File>, offset: TextSize) -> Option<Self> {
        Self::of(Scope::new(snapshot, file).word_at(offset)?.symbol)
    }

    fn item(&self) -> CallItem {
        CallItem {
            name: self.name().map(|(name, span)| (name.to_owned(), span)),
            parameters: self.parameters(),
            location: Location { source: self.file.source().clone(), span: self.span() },
        }
    }

    fn of(symbol: Symbol) -> Option<Self> {
        let Symbol::Binding(file, binding) = symbol else { return None };
        forms::function_of(&file, binding)
            .is_some()
            .then_some(Self { file, binding: Some(binding) })
    }

    /// A function's name, and its span.
    fn name(&self) -> Option<(&str, TextRange)> {
        self.file.ast().binding(self.binding?).map(|name| (name.text.as_str(), name.span))
    }

    fn parameters(&self) -> Option<String> {
        Some(written_signature("", &self.file, forms::function_of(&self.file, self.binding?)?))
    }

    fn span(&self) -> TextRange {
        let whole = self.binding.and_then(|binding| self.file.definition_of(binding));
        whole.zip(self.name()).map_or(self.file.span(), |(whole, (_, name))| whole.span.cover(name))
    }

    fn incoming(&self, snapshot: &Snapshot) -> Vec<CallEdge> {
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

    fn outgoing(&self, snapshot: &Snapshot) -> Vec<CallEdge> {
        let (scope, owners) = (Scope::new(snapshot, &self.file), owners(&self.file));
        let own = self.file.ast().exprs().filter(|(id, _)| owners[id.index()] == self.binding);
        grouped(own.filter_map(|(id, expr)| Some((Self::of(scope.named(id)?)?, expr.span))))
    }
}

fn grouped(calls: impl IntoIterator<Item = (Caller, TextRange)>) -> Vec<CallEdge> {
    let (mut groups, mut positions) = (Vec::new(), FxHashMap::default());
    for (other, span) in calls {
        let position = *positions.entry((other.file.id(), other.binding)).or_insert_with(|| {
            groups.push(CallEdge { other: other.item(), spans: Vec::new() });
            groups.len() - 1
        });
        groups[position].spans.push(span);
    }
    groups
}

/// For each expression, the innermost named function around it.
fn owners(file: &File) -> Vec<Option<PatternId>> {
    let ast = file.ast();
    let functions = ast.patterns().filter(|&(id, _)| forms::function_of(file, id).is_some());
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
        let shown = |calls: Vec<CallEdge>| {
            let name = |it: &CallItem| {
                it.name.clone().map_or(fixture.name(&it.location.source), |it| it.0)
            };
            calls
                .iter()
                .map(|it| format!("{} {}", name(&it.other), it.spans.len()))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let Fixture { analysis, file, cursor, .. } = &fixture;
        assert_eq!(shown(analysis.incoming_calls(file, *cursor).unwrap()), incoming);
        assert_eq!(shown(analysis.outgoing_calls(file, Some(*cursor))), outgoing);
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
        let Fixture { analysis, file, cursor, .. } = Fixture::new("$0a = 1; a");
        assert!(analysis.call_item(&file, cursor).is_none());
    }
}
