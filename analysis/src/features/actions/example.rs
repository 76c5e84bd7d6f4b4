//! Writing down what the run saw: an example's result, or a whole example of a function.

use kenpali_eval::tooling::{CallSample, Place, Trace, Verdict};
use kenpali_syntax::ast::Node;
use kenpali_syntax::{Edit, TextRange};

use super::{Action, ActionKind};
use crate::edit::example::{outcome, with_result};
use crate::edit::key_text;
use crate::workspace::File;

pub(super) fn result(file: &File, range: TextRange, trace: &Trace) -> Option<Action> {
    let mut examples = file.ast().examples.iter().zip(&trace.verdicts);
    let (example, verdict) = examples.find(|(it, _)| it.span.contains_range(range))?;
    let title = match (&example.expected, verdict) {
        (None, _) => "Add the example's result",
        (Some(_), Verdict::Failed) => "Update the example's result",
        (Some(_), _) => return None,
    };
    let seen = trace.at(Place::Node(Node::Expr(example.expr)))?;
    let result = match (seen.first.first(), &seen.trouble) {
        (Some(value), _) => Ok(&**value),
        (None, trouble) => Err(trouble.as_ref()?),
    };
    Some(Action::new(title, ActionKind::Rewrite, vec![with_result(file, example, result)?]))
}

/// On the name of a top-level function, an example from a call that no example shows yet.
pub(super) fn from_call(file: &File, range: TextRange, trace: &Trace) -> Option<Action> {
    let ast = file.ast();
    let (name, definition) = ast.top_level().iter().find_map(|it| {
        Some((ast.binding(it.pattern).filter(|name| name.span.contains_range(range))?, it))
    })?;
    let start = Some(definition.span.start()).filter(|&start| file.starts_line(start))?;
    let is_new = |call: &str| !ast.examples.iter().any(|it| file.text()[it.span].contains(call));
    let example = trace.calls(definition.value)?.first.iter().find_map(|call| {
        let text = Some(format!("{}({})", name.text, arguments(call)?)).filter(|it| is_new(it))?;
        Some(text + &outcome(call.result.as_deref())?)
    })?;
    let comment = format!("// example: {example}{}{}", file.line_end(), file.indentation(start));
    Some(Action::new(
        "Add an example from the run",
        ActionKind::Rewrite,
        vec![Edit::new(TextRange::empty(start), comment)],
    ))
}

fn arguments(call: &CallSample) -> Option<String> {
    let written = call.arguments.iter().map(|(name, value)| {
        let key = name.as_ref().map_or(String::new(), |name| format!("{}: ", key_text(name)));
        value.is_whole_data().then(|| key + &value.line())
    });
    Some(written.collect::<Option<Vec<_>>>().filter(|_| !call.has_more_arguments)?.join(", "))
}

#[cfg(test)]
mod tests {
    use crate::features::actions::testing::{check, check_absent};

    const ADD: &str = "Add the example's result";
    const UPDATE: &str = "Update the example's result";
    const NEW: &str = "Add an example from the run";

    #[test]
    fn an_example_gets_its_value_or_its_error() {
        check(
            ADD,
            "// example: ([\"a\\n\", {b: 1}]) $0\n1",
            "// example: ([\"a\\n\", {b: 1}]) >> [\"a\\n\", {b: 1}]\n1",
        );
        check(ADD, "// $0example: [] @ 1\n1", "// example: [] @ 1 !! indexOutOfBounds\n1");
        check(ADD, "// $0example: to(1, 2)\n1", "// example: to(1, 2) | toArray >> [1, 2]\n1");
        check(UPDATE, "// example: $0up(1) >> 3\n1", "// example: up(1) >> 2\n1");
        check_absent(UPDATE, "// example: $0up(1) >> 2\n1");
    }

    #[test]
    fn a_value_that_cannot_be_written_is_not() {
        for code in
            ["up", "repeat(1)", "to(1, 500) | toArray", "newVar(1)", "div(1, 0)", "1 // one"]
        {
            check_absent(ADD, &format!("// example:$0 {code}\n1"));
        }
    }

    #[test]
    fn a_function_gets_an_example_from_a_call() {
        let (function, calls) = ("f = (n, by:) => add(n, by);", "\n[f(1, by: 2), f(3, by: 4)]");
        let first = "// Adds.\n// example: f(1, by: 2) >> 3\n";
        check(NEW, &format!("// Adds.\n$0{function}{calls}"), &format!("{first}{function}{calls}"));
        check(
            NEW,
            &format!("{first}$0{function}{calls}"),
            &format!("{first}// example: f(3, by: 4) >> 7\n{function}{calls}"),
        );
        check_absent(NEW, "$0f = (g) => g(1);\nf(up)");
    }
}
