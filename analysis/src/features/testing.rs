//! A file's tests: its examples, and its `// arguments:` and `// input:` comments.

use std::sync::Arc;

use kenpali_eval::tooling::{
    self, Difference, Input, Inputs, Task, TestOptions, TestRun, Tested, Verdict,
};
use kenpali_syntax::{Comments, Diagnostic, Directive, Edit, Severity, SourceId, TextRange};

use crate::diagnostics::startup_errors;
use crate::edit::{example, placing};
use crate::runs;
use crate::workspace::{File, Snapshot};

#[derive(Debug, Clone)]
pub struct Test {
    /// The whole comment.
    pub span: TextRange,
    /// An example's code, or else the comment's text, on one line.
    pub name: String,
    /// A comment with a syntax error has none.
    task: Option<Task>,
}

pub struct TestResult {
    pub test: Test,
    /// Why it failed or did not finish, the main reason first. A test that passed has none.
    pub problems: Vec<Diagnostic>,
    /// Where the value of an example differs from what it says.
    pub differences: Vec<Difference>,
    /// What would make an example say its result, if that was asked for and it says none or another.
    pub update: Option<Edit>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct TestWishes {
    pub coverage: bool,
    pub updates: bool,
}

#[derive(Default)]
pub struct TestResults {
    pub results: Vec<TestResult>,
    /// For each file that the run could reach, what [`crate::Analysis::coverage`] takes.
    pub counts: Vec<(SourceId, Vec<u64>)>,
}

/// In order of position.
pub(crate) fn tests(file: &File) -> Vec<Test> {
    let ast = file.ast();
    let test =
        |span, code: TextRange, task| Test { span, name: one_line(&file.text()[code]), task };
    let examples = ast.examples.iter().enumerate();
    let examples = examples
        .map(|(at, it)| test(it.span, placing::grouped(file, it.expr), Some(Task::Example(at))));
    let calls = ast.sample_calls.iter().enumerate();
    let calls = calls.map(|(at, it)| test(it.span, it.span, Some(Task::SampleCall(at))));
    let mut tests: Vec<_> = examples.chain(calls).collect();
    for error in file.lowering_errors() {
        if let Some(comment) = file.comment_around(error.span.start())
            && Directive::of(&file.text()[comment]).is_some_and(|(it, _)| it.is_run())
            && !tests.iter().any(|known| known.span.intersect(comment).is_some())
        {
            tests.push(test(comment, comment, None));
        }
    }
    tests.sort_by_key(|test| test.span.start());
    tests
}

fn one_line(code: &str) -> String {
    let lines = code.split(['\n', '\r']).map(|line| line.trim().trim_start_matches("//").trim());
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Gives nothing if it is cancelled.
pub(crate) fn run(
    snapshot: &Snapshot,
    file: &Arc<File>,
    tests: Vec<Test>,
    wishes: TestWishes,
) -> Option<TestResults> {
    // Half-typed code runs for the editor's sake, but it passes no test.
    let can_run = file.parse_errors().is_empty() && file.names().errors.is_empty();
    let tasks: Vec<_> = tests.iter().filter_map(|test| test.task).collect();
    let inputs = snapshot.inputs(file);
    let mut run = TestRun::default();
    if can_run && !tasks.is_empty() {
        let readable = inputs.iter().map(|input| input.clone()?.ok()).collect();
        let options = TestOptions {
            tasks: &tasks,
            counts_checkpoints: wishes.coverage,
            samples_results: wishes.updates,
        };
        let limits = runs::limits(snapshot, file, snapshot.config(file).eval.steps);
        let program = runs::program(snapshot, file, Comments::Read);
        run = tooling::test(program, &Inputs::OfComments(readable), &limits, &options)?;
    }
    let flaws = std::cell::LazyCell::new(|| startup_errors(snapshot, file));
    let result = |test: Test| {
        let position = run.tested.iter().position(|it| Some(it.task) == test.task);
        let tested = position.map(|position| run.tested.swap_remove(position));
        let update = tested.as_ref().and_then(|tested| update(file, tested));
        let (has_passed, mut problems, differences) = tested.map_or_else(Default::default, |it| {
            (it.verdict == Verdict::Passed, it.problems, it.differences)
        });
        if let Some(Task::SampleCall(index)) = test.task
            && let Some(Some(Err(error))) = inputs.get(index)
        {
            problems.push(Diagnostic::error(
                Input::ERROR,
                test.span,
                format!("cannot read the input: {error}"),
            ));
        }
        if !has_passed && problems.is_empty() {
            problems.push(likely_cause(&test, flaws.iter().chain(&run.problems)));
        }
        problems.iter_mut().for_each(|problem| problem.severity = Severity::Error);
        TestResult { test, problems, differences, update }
    };
    Some(TestResults { results: tests.into_iter().map(result).collect(), counts: run.counts })
}

/// For a test that did not get to run: a mistake in its own comment, or else the file's first.
fn likely_cause<'a>(
    test: &Test,
    found: impl Iterator<Item = &'a Diagnostic> + Clone,
) -> Diagnostic {
    let own = found.clone().find(|it| test.span.contains_range(it.span));
    let elsewhere = || found.clone().find(|it| it.code != "exampleFailed");
    own.or_else(elsewhere).cloned().unwrap_or_else(|| {
        Diagnostic::error("notCallable", test.span, "this file has no result to call")
    })
}

fn update(file: &File, tested: &Tested) -> Option<Edit> {
    let Task::Example(index) = tested.task else { return None };
    let example = &file.ast().examples[index];
    let is_stale = example.expected.is_none() || tested.verdict == Verdict::Failed;
    example::with_result(file, example, tested.result.as_ref().filter(|_| is_stale)?.as_ref())
}
