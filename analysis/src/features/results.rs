//! The text that the editor's commands show: the result of a file, an example or a selection.

use std::sync::Arc;

use kenpali_eval::tooling::{Detail, Observation, Place, Trace, Verdict};
use kenpali_syntax::ast::{ExprKind, Node};
use kenpali_syntax::convert::{to_code, to_current_json};
use kenpali_syntax::{Diagnostic, Edit, FormatOptions, Severity, TextRange};

use crate::diagnostics::startup_errors;
use crate::render::observed;
use crate::runs::{self, Replay};
use crate::semantics::navigate;
use crate::workspace::{File, Snapshot};

/// How much larger than a hover's the samples are.
const SCALE: usize = 50;
const WIDTH: usize = 100;
const CANCELLED: &str = "The run was cancelled.";
const NOT_AN_EXPRESSION: &str = "The selection is not one whole expression.";

/// The text, and whether it tells of success.
pub type Outcome = Result<String, String>;

pub(crate) struct Runner<'a> {
    pub snapshot: &'a Snapshot,
    pub file: &'a Arc<File>,
}

impl Runner<'_> {
    /// What the program prints and gives, with its sample calls, and how its examples fare.
    pub(crate) fn file(&self) -> Outcome {
        let ast = self.file.ast();
        let mut places: Vec<_> = (0..ast.sample_calls.len()).map(Place::SampleCall).collect();
        let trace = self.trace(self.file, &[&places[..], &[Place::Result]].concat())?;
        if places.iter().all(|&call| trace.at(call).is_none()) {
            places = vec![Place::Result];
        }
        let mut lines = trace.output.lines();
        lines.extend(places.iter().filter_map(|&place| only_value(trace.at(place)?)));
        if !ast.examples.is_empty() || ast.result().is_none() {
            let passed =
                trace.verdicts.iter().filter(|verdict| **verdict == Verdict::Passed).count();
            lines.push(format!("{passed} of {} examples passed", ast.examples.len()));
        }
        let problems = self.problems(&trace, |_| true);
        let text = [&lines[..], &problems].concat().join("\n");
        if problems.is_empty() { Ok(text) } else { Err(text) }
    }

    /// The example on a line, counted from 0.
    pub(crate) fn example(&self, line: u32) -> Outcome {
        let mut examples = self.file.ast().examples.iter().enumerate();
        let found = examples.find(|(_, it)| {
            (self.file.line_of(it.span.start())..=self.file.line_of(it.span.end())).contains(&line)
        });
        let (index, example) = found.ok_or("There is no `// example:` on this line.")?;
        let place = Place::Node(Node::Expr(example.expr));
        let trace = self.trace(self.file, &[place])?;
        if trace.verdicts.get(index) == Some(&Verdict::Passed) {
            let value = trace.at(place).and_then(only_value);
            return Ok(value.unwrap_or_else(|| "It fails, as it should.".to_owned()));
        }
        Err(self.why_not(&trace, example.span))
    }

    /// The values that the selected expression had in the run. One that did not run there is
    /// evaluated by itself, if it needs only top-level names.
    pub(crate) fn selection(&self, selected: TextRange) -> Outcome {
        let span = self.file.trimmed(selected);
        if span.is_empty() {
            return Err("Select an expression to evaluate.".to_owned());
        }
        if let Some(node) = self.node_at(span) {
            // In a module, the values may come from the files that use it.
            let replay = Replay { snapshot: self.snapshot, file: self.file, foci: Vec::new() };
            let trace = replay.trace(closely(&[Place::Node(node)])).ok_or(CANCELLED)?;
            match trace.at(Place::Node(node)) {
                Some(seen)
                    if seen.count == 1
                        && let Some(value) = only_value(seen) =>
                {
                    return Ok(value);
                }
                Some(seen) if seen.count > 0 => return Ok(observed::values(seen, "").to_plain()),
                Some(seen) if seen.trouble.is_some() => return Err(self.why_not(&trace, span)),
                _ => {}
            }
        }
        self.by_itself(span)
    }

    /// An expression, perhaps in parentheses, a name being defined, or a statement's value.
    fn node_at(&self, span: TextRange) -> Option<Node> {
        let ast = self.file.ast();
        let pattern = || {
            let (id, pattern) = ast
                .patterns()
                .find(|&(id, it)| !ast.is_implicit(id) && it.span.start() == span.start())?;
            let statement = self.file.definition_of(id).map(|whole| self.file.trimmed(whole.span));
            (pattern.span == span || statement == Some(span)).then_some(Node::Pattern(id))
        };
        navigate::expr_filling(self.file, span).map(Node::Expr).or_else(pattern)
    }

    fn by_itself(&self, span: TextRange) -> Outcome {
        let (ast, text) = (self.file.ast(), self.file.text());
        let local = ast.exprs().find_map(|(id, expr)| {
            let ExprKind::Name(name) = &expr.kind else { return None };
            let binding =
                self.file.names().target(id).filter(|_| span.contains_range(expr.span))?;
            let is_top_level =
                self.file.exports().get(&name.text).is_some_and(|it| it.binding == binding);
            (!is_top_level && !span.contains_range(ast[binding].span)).then_some(&name.text)
        });
        if let Some(name) = local {
            return Err(format!(
                "This needs `{name}`, which has a value only where it runs. Select one whole \
                 expression, and add an `// example:` that reaches it."
            ));
        }
        if !self.file.language().is_code() {
            return self.as_the_result(span);
        }
        let mut code = text[span].to_owned();
        for comment in self.file.comments().iter().rev().filter(|it| span.contains_range(**it)) {
            code.replace_range(std::ops::Range::<usize>::from(*comment - span.start()), "");
        }
        let comment = format!("\n// example: ({})", code.replace(['\n', '\r'], " "));
        let end = self.file.span().end();
        let file = Arc::new(self.file.edited(&Edit::new(TextRange::empty(end), comment)));
        let is_whole = |_: &_| file.syntax_errors().all(|error| error.span.start() <= end);
        let example = file.ast().examples.last().filter(|example| example.span.start() > end);
        let example = example.filter(is_whole).ok_or(NOT_AN_EXPRESSION)?;
        let place = Place::Node(Node::Expr(example.expr));
        let trace = self.trace(&file, &[place])?;
        let extended = Runner { file: &file, ..*self };
        trace.at(place).and_then(only_value).ok_or_else(|| extended.why_not(&trace, example.span))
    }

    /// For a language without examples, a selection takes the place of the document's result.
    fn as_the_result(&self, span: TextRange) -> Outcome {
        let ast = self.file.ast();
        let result = ast[ast.result().ok_or(NOT_AN_EXPRESSION)?].span;
        let file = Arc::new(self.file.edited(&Edit::new(result, &self.file.text()[span])));
        if file.syntax_errors().count() > self.file.syntax_errors().count() {
            return Err(NOT_AN_EXPRESSION.to_owned());
        }
        Runner { file: &file, ..*self }.file()
    }

    fn trace(&self, file: &Arc<File>, places: &[Place]) -> Result<Trace, String> {
        runs::trace_alone(self.snapshot, file, closely(places)).ok_or_else(|| CANCELLED.to_owned())
    }

    /// The problems that involve a span, or else all of them.
    fn why_not(&self, trace: &Trace, span: TextRange) -> String {
        let involves = |problem: &Diagnostic| {
            let labels = problem.labels.iter().filter(|label| label.source.is_none());
            labels
                .map(|label| label.span)
                .chain([problem.span])
                .any(|it| span.intersect(it).is_some())
        };
        let own = self.problems(trace, involves);
        if own.is_empty() { self.problems(trace, |_| true) } else { own }.join("\n")
    }

    /// With its callers and its help, as in the terminal.
    fn describe_fully(&self, problem: &Diagnostic) -> String {
        let labels = problem.labels.iter().filter_map(|label| {
            let source = match label.source {
                Some(other) => self.snapshot.source(other)?,
                None => self.file.source().clone(),
            };
            let file = label.source.and(source.origin().file_name());
            let file = file.map_or(String::new(), |name| format!(" of {name}"));
            let (line, code) = (source.line_of(label.span.start()) + 1, source.excerpt(label.span));
            Some(format!("\n  line {line}{file}, `{code}`: {}", label.message))
        });
        let help = problem.help.iter().map(|help| format!("\n  help: {help}"));
        describe(self.file, problem) + &labels.chain(help).collect::<String>()
    }

    fn problems(&self, trace: &Trace, is_wanted: impl Fn(&Diagnostic) -> bool) -> Vec<String> {
        let before_running = startup_errors(self.snapshot, self.file);
        let all = before_running.iter().chain(&trace.diagnostics);
        all.filter(|problem| is_wanted(problem))
            .take(20)
            .map(|it| self.describe_fully(it))
            .collect()
    }
}

/// A file as Kenpali JSON.
pub(crate) fn kenpali_json(file: &File) -> Outcome {
    has_kenpali_form(file)?;
    to_current_json(file.parse(), None).map_err(|errors| describe(file, &errors[0]))
}

/// A Kenpali JSON document as Kenpali Code.
pub(crate) fn kenpali_code(file: &File, options: &FormatOptions) -> Outcome {
    has_kenpali_form(file)?;
    to_code(file.parse(), options).map_err(|errors| describe(file, &errors[0]))
}

fn has_kenpali_form(file: &File) -> Result<(), String> {
    if !file.language().is_kenpali() {
        return Err(format!("A document in `{}` has no Kenpali form.", file.language().name()));
    }
    Ok(())
}

fn describe(file: &File, problem: &Diagnostic) -> String {
    let kind = if problem.severity == Severity::Error { "error" } else { "note" };
    let line = file.line_of(problem.span.start()) + 1;
    format!("{kind}[{}] on line {line}: {}", problem.code, problem.message)
}

fn closely(places: &[Place]) -> Detail {
    Detail::Closely { places: places.to_vec(), scale: SCALE }
}

fn only_value(seen: &Observation) -> Option<String> {
    Some(seen.first.first()?.lines(WIDTH))
}

#[cfg(test)]
mod tests {
    use kenpali_syntax::TextSize;

    use super::*;
    use crate::Analysis;
    use crate::fixture::Fixture;

    fn ask(source: &str, command: impl Fn(&Analysis, &Arc<File>) -> Outcome) -> Outcome {
        let Fixture { analysis, file, .. } = &Fixture::new(source);
        command(analysis, file)
    }

    /// The selection is between `«` and `»`.
    fn selection(source: &str) -> Outcome {
        let [start, end] = ['«', '»'].map(|mark| TextSize::new(source.find(mark).unwrap() as u32));
        let span = TextRange::new(start, end - TextSize::of('«'));
        ask(&source.replace(['«', '»'], ""), |analysis, file| analysis.show_selection(file, span))
    }

    #[test]
    fn a_file_gives_its_output_and_result_or_its_errors() {
        let file = |source| ask(source, Analysis::show_result);
        assert_eq!(file("write(\"hi\"); 1 | to(3)").unwrap(), "hi\nStream [1, 2, 3]");
        assert_eq!(file("// arguments: 2\n(n) => up(n)").unwrap(), "3");
        assert_eq!(
            file("//- m.kpcm\n// example: a >> 1\na = 1;").unwrap(),
            "1 of 1 examples passed"
        );
        assert!(file("1 | to(500) | toArray").unwrap().ends_with("499, 500\n]"));
        assert_eq!(
            file("\nnope").unwrap_err(),
            "error[nameNotDefined] on line 2: `nope` is not defined"
        );
    }

    #[test]
    fn a_long_result_of_a_json_language_is_json() {
        let source = "//- a.ejson\n{\"numbers\": range [100], \"more\": [range [100]]}";
        let text = ask(source, Analysis::show_result).unwrap();
        let json: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert!(text.lines().count() > 1);
        assert_eq!(json["more"][0].as_array().unwrap().len(), 100);
    }

    #[test]
    fn one_example_runs_whatever_the_others_do() {
        let source = "// example: up(1) >> 2\n// example: up(1) >> 3\n0";
        assert_eq!(ask(source, |analysis, file| analysis.show_example(file, 0)).unwrap(), "2");
        assert!(
            ask(source, |analysis, file| analysis.show_example(file, 1))
                .unwrap_err()
                .contains("exampleFailed")
        );
        assert!(ask(source, |analysis, file| analysis.show_example(file, 2)).is_err());
    }

    #[test]
    fn a_selection_is_evaluated_in_its_scope() {
        assert_eq!(selection("x = 1; f = (x) => «(x | up)» | up; f(5)").unwrap(), "6");
        assert_eq!(selection("«a = up(1);» a").unwrap(), "2");
        assert_eq!(selection("a = 4; f = (x) => add(x, «a // four\n| up»); 0").unwrap(), "5");
        assert_eq!(selection("[«[1, 2]»]").unwrap(), "[1, 2]");
        assert_eq!(
            selection("[1, 2] | transformArray((n) => «n»)").unwrap(),
            "1\n2\n\nRan 2 times."
        );
    }

    #[test]
    fn a_selection_without_a_value_says_why() {
        assert!(selection("x = 1; f = (x) => «up(x)»; 0").unwrap_err().contains("needs `x`"));
        assert!(selection("«add(1, »2)").unwrap_err().contains("not one whole expression"));
        assert!(selection("«[] @ 1»").unwrap_err().contains("indexOutOfBounds"));
    }
}
