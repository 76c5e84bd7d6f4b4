//! Code lenses: where the file or one of its examples can be run, and a function's calls be picked.

use kenpali_eval::tooling::{Calls, Trace, count};
use kenpali_syntax::TextRange;
use kenpali_syntax::ast::ExprId;

use crate::render::observed;
use crate::workspace::File;

#[derive(Debug, PartialEq, Eq)]
pub struct Lens {
    pub span: TextRange,
    pub title: String,
    pub action: LensAction,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LensAction {
    RunFile,
    /// With the example's line.
    RunExample(u32),
    /// Of the function at the start of the span.
    ListCalls,
}

pub(crate) fn lenses(file: &File, trace: Option<&Trace>) -> Vec<Lens> {
    let ast = file.ast();
    let title = match ast.result() {
        Some(_) => Some("Run").filter(|_| !file.text().trim().is_empty()),
        None => Some("Run all examples").filter(|_| ast.examples.len() > 1),
    };
    let (span, action) = (TextRange::default(), LensAction::RunFile);
    let whole = title.map(|title| Lens { span, title: title.into(), action });
    let examples = ast.examples.iter().map(|example| Lens {
        span: example.span,
        title: "Run example".into(),
        action: LensAction::RunExample(file.line_of(example.span.start())),
    });
    let functions = trace.into_iter().flat_map(Trace::functions);
    let functions = functions.filter_map(|(function, calls)| calls_lens(file, function, calls));
    let mut lenses: Vec<_> = whole.into_iter().chain(examples).chain(functions).collect();
    lenses.sort_by_key(|lens| (lens.span.start(), lens.span.end()));
    lenses
}

/// A short callback gets none unless it has a focus, since a lens takes a line of its own.
fn calls_lens(file: &File, function: ExprId, calls: &Calls) -> Option<Lens> {
    let (span, name) = (file.ast()[function].span, file.name_of(function));
    let is_long = file.line_of(span.start()) < file.line_of(span.end());
    let total = count(calls.listed);
    let title = match calls.focused() {
        Some(call) => {
            let label = observed::call(&observed::function_name(file, function), call);
            format!("Call {} of {total}: {label}", count(call.rank + 1))
        }
        None if calls.listed > 1 && (name.is_some() || is_long) => format!("{total} calls"),
        None => return None,
    };
    let span = name.map_or(TextRange::empty(span.start()), |(_, name)| name);
    Some(Lens { span, title, action: LensAction::ListCalls })
}

#[cfg(test)]
mod tests {
    use super::LensAction::{self, *};
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, expected: &[(&str, LensAction)]) {
        let fixture = Fixture::new(source);
        let lenses = fixture.analysis.lenses(&fixture.file, Some(&fixture.trace()));
        assert_eq!(lenses.iter().map(|it| (&*it.title, it.action)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_function_with_several_calls_has_a_lens_unless_it_is_a_short_callback() {
        let source = "once = $ 1;\nf = (n) => n;\n[once(), 2] | transformArray((n) => f(n))";
        check(source, &[("Run", RunFile), ("2 calls", ListCalls)]);
    }

    #[test]
    fn a_program_runs_and_a_module_only_through_its_examples() {
        check("a = 1;\n// example: a\na", &[("Run", RunFile), ("Run example", RunExample(1))]);
        check("//- m.kpcm\na = 1;", &[]);
        check(
            "//- m.kpcm\n// example: a\n// example: a\na = 1;",
            &[
                ("Run all examples", RunFile),
                ("Run example", RunExample(0)),
                ("Run example", RunExample(1)),
            ],
        );
        check("", &[]);
    }
}
