//! Inline a name: `a = g(x); f(a)` to `f(g(x))`.

use kenpali_syntax::ast::{Definition, Element, ExprId, ExprKind, IndexStyle, Node, PatternId};
use kenpali_syntax::{TextRange, with_stack};
use rustc_hash::FxHashSet;

use super::effects::{Effect, Effects, SCALARS};
use super::{Action, ActionKind};
use crate::edit;
use crate::edit::placing::{self, Fragment, reindented};
use crate::semantics::Scope;
use crate::semantics::symbol::Symbol;
use crate::workspace::File;

/// How many uses are tried in search of one that is certain to be evaluated.
const MAX_TRIED: usize = 8;

/// A module's top-level names are its interface, so only those of a block are inlined.
pub(super) fn inline(scope: &Scope<'_>, range: TextRange) -> Option<Action> {
    let (file, ast) = (&**scope.file, scope.file.ast());
    let word = scope.word_at(range.start()).filter(|word| word.span.contains_range(range))?;
    let Symbol::Binding(home, binding) = &word.symbol else { return None };
    let definition = (home.id() == file.id()).then(|| file.definition_of(*binding))??;
    let (block, _) = file.parent(definition.value).filter(|_| definition.pattern == *binding)?;
    let value = ast[definition.value].span;
    let uses: Vec<_> = word.mentions_in(scope).into_iter().filter_map(|it| it.reader).collect();
    let is_in_comment = |&id: &ExprId| file.comment_around(ast[id].span.start()).is_some();
    let piece = placing::piece(file, definition.value);
    let reach = if file.is_top_level(*binding) { file.span() } else { ast[block].span };
    let fits_comments = !piece.text.contains(['\n', '\r']) || !uses.iter().any(is_in_comment);
    let is_possible = !uses.is_empty()
        && !file.has_syntax_error(reach)
        && file.names().errors.is_empty()
        && !uses.iter().any(|&id| value.contains_range(ast[id].span))
        && placing::comment_count(file, definition.span) == placing::comment_count(file, value)
        && fits_comments
        && !is_captured(file, &definition, &uses)
        && keeps_evaluation(scope, block, &definition, &uses);
    is_possible.then(|| {
        let is_multiline = piece.text.contains(file.line_end());
        let replace = |&id: &ExprId| {
            let text = match is_multiline {
                true => reindented(
                    &piece.text,
                    file.indentation(value.start()),
                    file.indentation(ast[id].span.start()),
                ),
                false => piece.text.clone(),
            };
            placing::replacement(file, id, &Fragment { text, looseness: piece.looseness })
        };
        let edits = uses.iter().map(replace).chain([edit::removal(file, definition.span)]);
        Action::new(format!("Inline `{}`", word.text), ActionKind::Inline, edits.collect())
    })
}

/// Whether a name that the value reads means something else at one of the uses, which are in order.
fn is_captured(file: &File, definition: &Definition, uses: &[ExprId]) -> bool {
    let ast = file.ast();
    let value = ast[definition.value].span;
    let is_outer =
        |id| file.names().target(id).is_none_or(|it| !value.contains_range(ast[it].span));
    let read = ast.exprs().filter_map(|(id, expr)| match &expr.kind {
        ExprKind::Name(name) if value.contains_range(name.span) && is_outer(id) => Some(&name.text),
        _ => None,
    });
    let read: FxHashSet<_> = read.collect();
    let hides_from_use = |binding: PatternId| {
        let reach = file.ancestors(Node::Pattern(binding)).find_map(|around| match around {
            Node::Expr(id) => Some(ast[id].span),
            Node::Pattern(_) => None,
        });
        reach.filter(|reach| !reach.contains_range(definition.span)).is_some_and(|reach| {
            let next = uses.partition_point(|&id| ast[id].span.start() < reach.start());
            uses.get(next).is_some_and(|&id| reach.contains_range(ast[id].span))
        })
    };
    let mut namesakes =
        ast.patterns().filter(|&(id, _)| ast.binding(id).is_some_and(|it| read.contains(&it.text)));
    namesakes.any(|(id, _)| hides_from_use(id))
}

fn keeps_evaluation(
    scope: &Scope<'_>,
    block: ExprId,
    definition: &Definition,
    uses: &[ExprId],
) -> bool {
    let (file, value) = (scope.file, definition.value);
    let effects = Effects::new(scope);
    let effect = effects.of(Node::Expr(value));
    let is_in_time = |&id: &ExprId| {
        until_use(file, &effects, block, definition, id)
            .is_some_and(|it| effects.can_swap(effect, it))
    };
    // A copy of a function equals no other, which does not matter where it is only called.
    let is_only_called = |&id: &ExprId| file.call_of(id).is_some() || scope.wants_function(id);
    match effect {
        _ if matches!(uses, [only] if is_in_time(only)) => true,
        Effect::None if matches!(file.ast()[value].kind, ExprKind::Function(_)) => {
            uses.iter().all(is_only_called)
        }
        Effect::None => is_repeatable(scope, value),
        Effect::MayFail => {
            is_repeatable(scope, value) && uses.iter().take(MAX_TRIED).any(is_in_time)
        }
        Effect::Any => false,
    }
}

/// The effect of all that runs between a definition and a use, if the use runs exactly once.
fn until_use(
    file: &File,
    effects: &Effects<'_>,
    block: ExprId,
    definition: &Definition,
    mut part: ExprId,
) -> Option<Effect> {
    let ast = file.ast();
    if ast[part].span.start() < definition.span.end() {
        return None;
    }
    let is_earlier = |node| match node {
        Node::Expr(id) => ast[id].span.start() < definition.span.end(),
        Node::Pattern(id) => ast[id].span.start() < definition.span.end(),
    };
    let mut effect = Effect::None;
    while part != block {
        let (parent, _) =
            file.parent(part).filter(|(_, kind)| !matches!(kind, ExprKind::Function(_)))?;
        effect = effect.max(effects.before(parent, part, is_earlier));
        part = parent;
    }
    Some(effect)
}

/// Whether two evaluations give equal values. Two streams or functions are never equal.
fn is_repeatable(scope: &Scope<'_>, id: ExprId) -> bool {
    let all = |id| with_stack(|| is_repeatable(scope, id));
    match &scope.file.ast()[id].kind {
        ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Member(_) => true,
        ExprKind::Array(elements) => elements.iter().map(|it: &Element| it.value()).all(all),
        ExprKind::Object(entries) => entries.iter().all(|entry| all(entry.value())),
        ExprKind::Index(index) if index.style != IndexStyle::At => all(index.collection),
        _ => SCALARS.contains(&scope.types(id)),
    }
}

#[cfg(test)]
mod tests {
    use crate::features::actions::testing;

    #[track_caller]
    fn check(before: &str, after: &str) {
        testing::check("Inline `a`", before, after);
    }

    #[track_caller]
    fn check_absent(sources: &[&str]) {
        sources.iter().for_each(|source| testing::check_absent("Inline `a`", source));
    }

    #[test]
    fn every_use_gets_the_value_and_the_definition_goes() {
        check("$0a = 1;\n[a, {a:}, {(a): a}, $ a]", "[1, {a: 1}, {(1): 1}, $ 1]");
        check("a = add(1, 2); [$0a, a]", "[add(1, 2), add(1, 2)]");
        check("// example: up(a)\n$0a = 1;\na", "// example: up(1)\n1");
        check("$0a = [\n  1,\n];\n[\n  a,\n]", "[\n  [\n    1,\n  ],\n]");
    }

    #[test]
    fn parentheses_are_added_where_needed() {
        check("$0a = 1 | up; a | up", "1 | up | up");
        check("$0a = {} | keys; a.b", "({} | keys).b");
        check("$0a = toFunction(1); 2 | a", "2 | (toFunction(1))");
        check("$0a = | up; [1 | a, [] | transform(a)]", "[1 | (| up), [] | transform(| up)]");
        check("$0a = (b = 1; b); [a]", "[(b = 1; b)]");
        check("k = \"x\"; $0a = k; {(a): 1}", "k = \"x\"; {(k): 1}");
    }

    #[test]
    fn no_name_may_be_captured() {
        check_absent(&[
            "b = 1; $0a = [b]; (b) => a",
            "$0a = up; (up = 1; a)",
            "pipelineArg = 1; $0a = pipelineArg; | add(a)",
        ]);
        check("b = 1; $0a = [b]; [a, (b) => b]", "b = 1; [[b], (b) => b]");
    }

    #[test]
    fn nothing_may_run_more_often_less_often_or_out_of_turn() {
        check_absent(&[
            "$0a = newVar(1); [a, a]",
            "$0a = write(1); write(2); a",
            "v = newVar(1); $0a = v.get(); [v.set(2), a]",
            "$0a = div(1, 0); if(false, then: $ a)",
            "$0a = to(1, 3); eq(a, a)",
            "$0a = $ 1; eq(a, a)",
            "$0a = $ a(); a()",
        ]);
        check("$0a = write(1); [a, write(2)]", "[write(1), write(2)]");
    }

    #[test]
    fn other_bindings_stay() {
        check_absent(&[
            "[$0a] = [1]; a",
            "($0a) => a",
            "$0a = 1; 2",
            "//- m.kpcm\n$0a = 1; b = a;",
            "$0a = // why\n1; a",
            "$0a = 1; [a, ",
        ]);
    }
}
