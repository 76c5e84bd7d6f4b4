//! Live values: a short value after each definition, each step of a pipeline and each field of an
//! object that is written over several lines, each last expression and each example.

use kenpali_eval::tooling::{Caught, Place, Trace, Verdict, count};
use kenpali_syntax::ast::{
    Ast, Definition, Dialect, Entry, ExprId, ExprKind, FunctionStyle, Node, Root,
};
use kenpali_syntax::{TextRange, TextSize};

use crate::edit;
use crate::render::hint;
use crate::workspace::File;

const MAX_CLOSERS: usize = 200;

#[derive(Debug, PartialEq, Eq)]
pub struct LiveValue {
    pub offset: TextSize,
    pub label: String,
    /// Plain text.
    pub tooltip: Option<String>,
}

/// Those within a span, in order. Each value takes about `room` characters at most.
pub(crate) fn live_values(
    file: &File,
    trace: &Trace,
    within: TextRange,
    room: usize,
) -> Vec<LiveValue> {
    let (ast, text) = (&**file.ast(), file.text());
    let value_of = |id| Place::Node(Node::Expr(id));
    // Of several at one offset, the first here is shown.
    let mut wanted: Vec<(TextSize, &str, Place)> = Vec::new();
    for definition in definitions(ast).filter(|definition| !ast.is_implicit(definition.pattern)) {
        wanted.push((definition.span.end(), "=", value_of(result_of(ast, definition.value))));
    }
    let steps = steps_on_own_lines(ast, text).into_iter().rev();
    wanted.extend(
        steps.filter_map(|id| Some((end_of_line(text, ast[id].span.end())?, "→", value_of(id)))),
    );
    if ast.dialect == Some(Dialect::Crlf) {
        let steps =
            vo_steps(ast).filter_map(|id| Some((id, end_of_line(text, ast[id].span.end())?)));
        wanted.extend(steps.map(|(id, end)| (end, "→", value_of(id))));
    }
    if let Some(result) = ast.result() {
        let end = ast[result].span.end();
        let end = end_of_line(text, end).unwrap_or(end);
        // What an input that was given from outside comes to.
        wanted.insert(0, (end, "→", Place::SampleCall(ast.sample_calls.len())));
        wanted.push((end, "→", value_of(result)));
    }
    if !file.language().is_json() {
        let endings = last_expressions_and_fields(file).into_iter();
        wanted.extend(
            endings.filter_map(|(id, end)| Some((end_of_line(text, end)?, "→", value_of(id)))),
        );
    }
    let calls = ast.sample_calls.iter().enumerate();
    wanted.extend(calls.map(|(index, call)| (call.span.end(), "→", Place::SampleCall(index))));
    let unchecked = ast.examples.iter().filter(|example| example.expected.is_none());
    wanted.extend(unchecked.map(|example| (example.span.end(), ">>", value_of(example.expr))));

    let shown = wanted.iter().filter(|(offset, ..)| within.contains_inclusive(*offset));
    let mut values = Vec::with_capacity(wanted.len());
    values.extend(shown.filter_map(|&(offset, mark, place)| {
        let value = hint::text(trace, trace.at(place)?, room)?;
        Some(LiveValue { offset, label: [mark, " ", &value].concat(), tooltip: None })
    }));
    for (example, verdict) in ast.examples.iter().zip(&trace.verdicts) {
        let offset = example.span.end();
        if example.expected.is_some()
            && *verdict == Verdict::Passed
            && within.contains_inclusive(offset)
        {
            values.push(LiveValue { offset, label: "✓".to_owned(), tooltip: None });
        }
    }
    values.sort_by_key(|value| value.offset);
    values.dedup_by_key(|value| value.offset);

    let mut catches: Vec<_> = trace.catches().collect();
    catches.sort_by_key(|(call, _)| *call);
    let marks = catches.into_iter().filter_map(|(call, caught)| catch_mark(file, call, caught));
    values.extend(marks.filter(|mark| within.contains_inclusive(mark.offset)));
    values.sort_by_key(|value| value.offset);
    values
}

/// At the end of the line that says `try`.
fn catch_mark(file: &File, call: ExprId, caught: &Caught) -> Option<LiveValue> {
    let ExprKind::Call(call) = &file.ast()[call].kind else { return None };
    let offset = file.line_around(file.ast()[call.callee].span.end()).end();
    let times =
        if caught.count > 1 { format!(" (×{})", count(caught.count)) } else { String::new() };
    let label = format!("↯ {}{times}", caught.kind);
    Some(LiveValue { offset, label, tooltip: Some(format!("Caught: {}", caught.message)) })
}

/// Each with where its text ends: a block's result, the body of a function over several lines, and
/// an object's fields that start their lines. Outer ones come first.
fn last_expressions_and_fields(file: &File) -> Vec<(ExprId, TextSize)> {
    let (ast, mut found) = (file.ast(), Vec::new());
    let is_multiline = |span: TextRange| file.line_of(span.start()) < file.line_of(span.end());
    let ending = |id: ExprId| (result_of(ast, id), ast[id].span.end());
    for (_, expr) in ast.exprs().rev().filter(|&(id, _)| !ast.is_implicit(id)) {
        match &expr.kind {
            ExprKind::Block(block) => found.push(ending(block.result)),
            ExprKind::Function(function)
                if function.style != FunctionStyle::Constant && is_multiline(expr.span) =>
            {
                found.push(ending(function.body));
            }
            ExprKind::Object(entries) if is_multiline(expr.span) => {
                found.extend(entries.iter().filter_map(|entry| {
                    let Entry::Pair { key, value } = *entry else { return None };
                    let is_computed = !matches!(ast[value].kind, ExprKind::Literal(_));
                    let end = || match ast[value].span == ast[key].span {
                        true => edit::through_colon(file, ast[key].span).end(),
                        false => ast[value].span.end(),
                    };
                    (is_computed && file.starts_line(ast[key].span.start()))
                        .then(|| (result_of(ast, value), end()))
                }));
            }
            _ => {}
        }
    }
    found
}

fn definitions(ast: &Ast) -> impl Iterator<Item = &Definition> {
    let in_blocks = ast.exprs().flat_map(|(_, expr)| match &expr.kind {
        ExprKind::Block(block) => &block.definitions[..],
        _ => &[],
    });
    in_blocks.chain(match &ast.root {
        Root::Module(definitions) => &definitions[..],
        Root::Program(_) => &[],
    })
}

/// A block whose statements were all constant leaves no record of its own.
fn result_of(ast: &Ast, mut id: ExprId) -> ExprId {
    while let ExprKind::Block(block) = &ast[id].kind {
        id = block.result;
    }
    id
}

/// The start and the steps of each pipeline in which some step starts a line. Inner ones come first.
fn steps_on_own_lines(ast: &Ast, text: &str) -> Vec<ExprId> {
    let starts_line = |operator: TextRange| {
        let before = text[..operator.start().into()].trim_end_matches([' ', '\t']);
        !operator.is_empty() && before.ends_with(['\n', '\r'])
    };
    let mut is_shown = vec![false; ast.exprs().len()];
    for (id, expr) in ast.exprs() {
        let (input, operator) = match &expr.kind {
            ExprKind::Call(call) => match (call.pipe_span(), call.arguments.positional.first()) {
                (Some(pipe), Some(input)) => (input.value(), Some(pipe)),
                _ => (call.callee, None),
            },
            ExprKind::Index(index) => (index.collection, Some(index.operator)),
            // A step whose operand is still to be typed.
            ExprKind::Broken(parts) if let [input] = **parts => {
                let rest = TextRange::new(
                    ast[input].span.end(),
                    expr.span.end().max(ast[input].span.end()),
                );
                is_shown[input.index()] |= text[rest].contains(['\n', '\r'])
                    && text[rest].trim_start().starts_with(['|', '@']);
                continue;
            }
            _ => continue,
        };
        let is_broken = operator.is_some_and(starts_line);
        is_shown[id.index()] = is_broken || is_shown[input.index()];
        is_shown[input.index()] |= is_broken;
    }
    ast.exprs()
        .filter(|&(id, _)| is_shown[id.index()] && !ast.is_implicit(id))
        .map(|(id, _)| id)
        .collect()
}

/// VO has no definitions, so each computed expression shows its value. Outer ones come first, and
/// a method that is about to be combined is left out.
fn vo_steps(ast: &Ast) -> impl Iterator<Item = ExprId> {
    let mut is_operative = vec![false; ast.exprs().len()];
    ast.exprs().rev().filter_map(move |(id, expr)| {
        let ExprKind::Call(call) = &expr.kind else { return None };
        if let ExprKind::Member(callee) = &ast[call.callee].kind
            && callee.operation() == Some("send")
        {
            is_operative[call.arguments.positional.first()?.value().index()] = true;
        }
        (!ast.is_implicit(id) && !is_operative[id.index()]).then_some(id)
    })
}

/// Where the code of a line ends, if only closing punctuation follows an offset.
fn end_of_line(text: &str, offset: TextSize) -> Option<TextSize> {
    let after = &text[offset.into()..];
    // Every node of a deep nest is followed by the closers of all those around it.
    let closers = after.bytes().take(MAX_CLOSERS).take_while(|byte| b")]},; \t".contains(byte));
    let rest = &after[closers.count()..];
    let punctuation = after[..after.len() - rest.len()].trim_end();
    let is_end = rest.is_empty() || rest.starts_with(['\n', '\r', '#']) || rest.starts_with("//");
    is_end.then(|| offset + TextSize::of(punctuation))
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::fixture::Fixture;

    fn check(source: &str, expected: Expect) {
        let Fixture { analysis, file, .. } = &Fixture::new(source);
        let trace = analysis.trace(file).unwrap();
        let mut text = file.text().to_owned();
        for value in analysis.live_values(file, &trace, file.span(), 40).iter().rev() {
            text.insert_str(value.offset.into(), &format!(" «{}»", value.label));
        }
        expected.assert_eq(&text);
    }

    #[test]
    fn definitions_and_the_result_but_no_literals_or_functions() {
        check(
            "a = 1;\nb = [a, 2];\nc = {x: [1]};\nf = (x) => x;\n[d] = b;\nf(d)",
            expect![[r#"
            a = 1;
            b = [a, 2]; «= [1, 2]»
            c = {x: [1]};
            f = (x) => x;
            [d] = b; «= [1, 2]»
            f(d) «→ 1»"#]],
        );
    }

    #[test]
    fn each_line_of_a_pipeline() {
        check(
            "xs = [3, 1, 2];\ntop = xs // input\n    | sort | reverse\n    | transform((n) => (\n        n\n        | mul(2)\n    ))\n    |.value();\n1 | build(up) | where(| gt(top))",
            expect![[r#"
                xs = [3, 1, 2];
                top = xs «→ [3, 1, 2]» // input
                    | sort | reverse «→ [3, 2, 1]»
                    | transform((n) => (
                        n «→ 3»
                        | mul(2) «→ 6»
                    )) «→ Stream [6, 4, 2]»
                    |.value(); «= 6»
                1 | build(up) | where(| gt(top)) «→ Stream [7, 8, 9, 10, 11, 12, 13, 14, …]»"#]],
        );
    }

    #[test]
    fn a_place_that_runs_often_shows_its_first_values_and_a_count() {
        check(
            "f = (n) => (square = n | mul(n); same = up(1); square);\n1 | to(2000) | transform(f) | sum",
            expect![[r#"
                f = (n) => (square = n | mul(n); «= 1, 4, 9, … (×2,000)» same = up(1); «= 2, 2, 2, … (×2,000)» square); «→ 1, 4, 9, … (×2,000)»
                1 | to(2000) | transform(f) | sum «→ 2668667000»"#]],
        );
    }

    #[test]
    fn trouble_takes_away_only_what_depends_on_it() {
        check(
            "a = up(1);\nb = [a] @ 2;\nc = up(b);\nd = up(a,,);\nf = $ f();\ne = f();\ng = up(a);\ng",
            expect![[r#"
                a = up(1); «= 2»
                b = [a] @ 2;
                c = up(b);
                d = up(a,,);
                f = $ f();
                e = f();
                g = up(a); «= 3»
                g «→ 3»"#]],
        );
    }

    #[test]
    fn comments_that_run() {
        check(
            "// example: f(1) >> 2\n// example: f(1) >> 3\n// example: f(5)\nf = up;\n// arguments: 9\n(n) => f(n)",
            expect![[r#"
                // example: f(1) >> 2 «✓»
                // example: f(1) >> 3
                // example: f(5) «>> 6»
                f = up;
                // arguments: 9 «→ 10»
                (n) => f(n)"#]],
        );
    }
}
