//! `f(g(x), a)` to `x | g | f(a)`, and back. Both forms have the same AST.

use kenpali_syntax::ast::{Call, Element, ExprId, ExprKind, Node};
use kenpali_syntax::{TextRange, TextSize};

use super::{Action, ActionKind};
use crate::edit;
use crate::edit::placing::{self, Fragment, Looseness};
use crate::semantics::navigate;
use crate::workspace::File;

/// A call, taken apart at its first argument.
struct SplitCall<'a> {
    call: &'a Call,
    input: ExprId,
    /// The other arguments, without parentheses.
    others: TextRange,
}

/// The calls that feed each other around a range, outermost first.
struct Chain<'a> {
    whole: ExprId,
    steps: Vec<SplitCall<'a>>,
    start: ExprId,
}

pub(super) fn to_pipeline(file: &File, range: TextRange) -> Option<Action> {
    let Chain { whole, steps, start } = chain(file, range, plain_step)?;
    // Nearly everything is in some call, so a single one must be pointed at.
    if steps.len() == 1 && range.start() > file.ast()[steps[0].call.callee].span.end() {
        return None;
    }
    let mut text = placing::piece(file, start).fitted(Looseness::Pipeline);
    for SplitCall { call, others, .. } in steps.iter().rev() {
        let (callee, others) = (placing::piece(file, call.callee), &file.text()[*others]);
        text += &match others.trim().is_empty() {
            true => format!(" | {}", callee.fitted(Looseness::Tight)),
            false => format!(" | {}({others})", callee.fitted(Looseness::Call)),
        };
    }
    let edit =
        placing::replacement(file, whole, &Fragment { text, looseness: Looseness::Pipeline });
    Some(Action::new("Convert to a pipeline", ActionKind::Rewrite, vec![edit]))
}

pub(super) fn to_calls(file: &File, range: TextRange) -> Option<Action> {
    let Chain { whole, steps, start } = chain(file, range, piped_step)?;
    let callees = steps
        .iter()
        .map(|step| placing::piece(file, step.call.callee).fitted(Looseness::Call) + "(");
    let mut text =
        callees.collect::<String>() + &placing::piece(file, start).fitted(Looseness::Function);
    for step in steps.iter().rev() {
        let others = &file.text()[step.others];
        text += &match others.trim().is_empty() {
            true => ")".to_owned(),
            false if others.starts_with(char::is_whitespace) => format!(",{others})"),
            false => format!(", {others})"),
        };
    }
    let edit = placing::replacement(file, whole, &Fragment { text, looseness: Looseness::Call });
    Some(Action::new("Convert to nested calls", ActionKind::Rewrite, vec![edit]))
}

fn chain(
    file: &File,
    range: TextRange,
    step: fn(&File, ExprId) -> Option<SplitCall<'_>>,
) -> Option<Chain<'_>> {
    let ast = file.ast();
    let around =
        file.ancestors(navigate::node_at(file, range.start())?).map_while(|node| match node {
            Node::Expr(id)
                if !matches!(ast[id].kind, ExprKind::Function(_) | ExprKind::Block(_)) =>
            {
                Some(id)
            }
            _ => None,
        });
    let mut whole = around
        .filter(|&id| step(file, id).is_some())
        .find(|&id| placing::grouped(file, id).contains_range(range))?;
    while let Some((parent, _)) = file.parent(whole)
        && step(file, parent).is_some_and(|outer| outer.input == whole)
    {
        whole = parent;
    }
    let steps: Vec<_> =
        std::iter::successors(step(file, whole), |outer| step(file, outer.input)).collect();
    let (span, start) = (ast[whole].span, steps.last()?.input);
    let in_step = |it: &SplitCall<'_>| {
        placing::comment_count(file, ast[it.call.callee].span)
            + placing::comment_count(file, it.others)
    };
    let kept =
        steps.iter().map(in_step).sum::<usize>() + placing::comment_count(file, ast[start].span);
    let is_possible = kept == placing::comment_count(file, span)
        && !placing::lacks_start(file, whole)
        && !file.has_syntax_error(span);
    is_possible.then_some(Chain { whole, steps, start })
}

fn plain_step(file: &File, id: ExprId) -> Option<SplitCall<'_>> {
    let ExprKind::Call(call) = &file.ast()[id].kind else { return None };
    let (None, Some(Element::Single(input))) = (call.pipe(), call.arguments.positional.first())
    else {
        return None;
    };
    let (inside, first) = (inside(file, call.list()?)?, placing::grouped(file, *input));
    let is_first = edit::token_before(file, first.start(), '(').is_some();
    // The `f(1)` of `x |.f(1)` is part of a step.
    let is_whole = placing::grouped(file, call.callee) != file.ast()[call.callee].span
        || placing::looseness(file, call.callee) != Looseness::Pipeline;
    let after = edit::token_after(file, first.end(), ',').map_or(inside.end(), TextRange::end);
    let others = TextRange::new(after.min(inside.end()), inside.end());
    let spaces = file.text()[others].bytes().take_while(|&byte| byte == b' ').count() as u32;
    let others = TextRange::new(others.start() + TextSize::new(spaces), others.end());
    (is_first && is_whole).then_some(SplitCall { call, input: *input, others })
}

fn piped_step(file: &File, id: ExprId) -> Option<SplitCall<'_>> {
    let ExprKind::Call(call) = &file.ast()[id].kind else { return None };
    let others = call
        .list()
        .map_or(Some(TextRange::empty(call.pipe_span()?.end())), |list| inside(file, list))?;
    Some(SplitCall { call, input: call.arguments.positional.first()?.value(), others })
}

/// Nothing, if the list is not closed.
fn inside(file: &File, list: TextRange) -> Option<TextRange> {
    let bracket = TextSize::new(1);
    file.text()[list]
        .ends_with(')')
        .then(|| TextRange::new(list.start() + bracket, list.end() - bracket))
}

#[cfg(test)]
mod tests {
    use crate::features::actions::testing::{check, check_absent};

    const TO: &str = "Convert to a pipeline";
    const BACK: &str = "Convert to nested calls";

    #[track_caller]
    fn check_both(calls: &str, pipeline: &str) {
        check(BACK, pipeline, &calls.replace("$0", ""));
        check(TO, calls, &pipeline.replace("$0", ""));
    }

    #[test]
    fn the_whole_chain_changes_wherever_the_cursor_is() {
        check_both("join(sort(to($01, 3)), on: s)", "1 | to(3) | $0sort | join(on: s)");
        check_both("$0up(a @ 1)", "a @ 1 | $0up");
        check_both("// example: $0up(1) >> 2\n1", "// example: 1 $0| up >> 2\n1");
    }

    #[test]
    fn parentheses_come_and_go() {
        check_both("$0f(x).a", "(x | $0f).a");
        check_both("f()$0(x)", "$0x | (f())");
        check_both("$0f((x) => x, 1)", "((x) => x) | $0f(1)");
        check_both("$0f((a = 1; a))", "(a = 1; a) | $0f");
        check(TO, "y | ($0f(x))", "y | (x | f)");
        check(TO, "y @ $0f(x)", "y @ (x | f)");
        check(BACK, "y | (x | $0f)", "y | (f(x))");
    }

    #[test]
    fn only_what_has_both_forms() {
        for source in [
            "$0f(*x)",
            "$0f()",
            "$0f(by: 1, x)",
            "x |.$0f(1)",
            "f(1, $02)",
            "$0f(x, ",
            "$0f(\"é",
            "$0f(x // why\n)",
        ] {
            check_absent(TO, source);
        }
        for source in ["| $0f", "x // why\n| $0f", "x | f((y) => $0y)"] {
            check_absent(BACK, source);
        }
        check(TO, "$0f(x,\n  1, // one\n)", "x | f(\n  1, // one\n)");
    }
}
