//! The words for which run a value is from, and for why there is none.

use std::sync::Arc;

use kenpali_eval::tooling::{Provenance, Task, Trace, count};
use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{ExprId, Node, SampleData};

use crate::workspace::{File, Snapshot};

/// A file and its trace. What this gives may hold a user's words, so it is prose and not Markdown.
#[derive(Clone, Copy)]
pub(crate) struct Narrator<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) file: &'a Arc<File>,
    pub(crate) trace: &'a Trace,
}

impl Narrator<'_> {
    /// `main.kpc`, or `the example on line 3 of money.kpcm`.
    pub(crate) fn run(&self, Provenance { entry, task }: Provenance) -> String {
        let is_own = entry == self.file.id();
        let file = if is_own { Ok(self.file.clone()) } else { self.snapshot.file(entry) };
        let Ok(file) = file else { return "a file that is gone".to_owned() };
        let name = file.origin().file_name().unwrap_or_else(|| "an unsaved file".to_owned());
        let line = |span: TextRange| file.line_of(span.start()) + 1;
        let place = match task {
            Task::TopLevel => None,
            Task::Example(index) => file
                .ast()
                .examples
                .get(index)
                .map(|it| format!("the example on line {}", line(it.span))),
            Task::SampleCall(index) if index == file.ast().sample_calls.len() => {
                Some("the input".to_owned())
            }
            Task::SampleCall(index) => {
                file.ast().sample_calls.get(index).map(|it| match &it.with {
                    SampleData::Arguments(_) => format!("the arguments on line {}", line(it.span)),
                    SampleData::Input(path) => format!("the input {}", path.text),
                })
            }
        };
        let Some(place) = place else { return name };
        if is_own { place } else { format!("{place} of {name}") }
    }

    /// What a reader needs to know about the values of a node, which are from some runs.
    pub(crate) fn context(
        &self,
        node: Node,
        runs: impl Iterator<Item = Provenance>,
    ) -> Option<String> {
        let sentences = [self.focus(node), self.sources(runs), self.left_out()];
        sentences.into_iter().flatten().reduce(|before, next| format!("{before} {next}"))
    }

    /// A sentence on where some values are from. That the file itself ran goes without saying.
    fn sources(&self, all: impl IntoIterator<Item = Provenance>) -> Option<String> {
        let mut distinct = Vec::new();
        all.into_iter().for_each(|it| distinct.extend((!distinct.contains(&it)).then_some(it)));
        let own = Provenance { entry: self.file.id(), task: Task::TopLevel };
        let runs: Vec<_> = distinct.iter().map(|&run| self.run(run)).collect();
        distinct.iter().any(|run| *run != own).then(|| format!("From {}.", runs.join(", then ")))
    }

    fn left_out(&self) -> Option<String> {
        match self.trace.runs_left_out {
            0 => None,
            1 => Some("One more file uses this module, and was left out.".to_owned()),
            many => Some(format!(
                "{} more files use this module, and were left out.",
                count(many as u64)
            )),
        }
    }

    /// The innermost function around a node that shows one call alone.
    fn focus_around(&self, node: Node) -> Option<ExprId> {
        self.functions_around(node).find(|&id| self.trace.calls(id).is_some_and(|it| it.is_focused))
    }

    fn focus(&self, node: Node) -> Option<String> {
        let function = self.focus_around(node)?;
        let calls = self.trace.calls(function)?;
        let (rank, total) = (count(calls.focused()?.rank + 1), count(calls.listed));
        let name =
            self.file.name_of(function).map_or(String::new(), |(it, _)| format!(" of `{it}`"));
        Some(format!("Call {rank} of {total}{name} is in focus."))
    }

    /// Why a node has no value, and how to give it one.
    pub(crate) fn absence(&self, node: Node) -> String {
        if let Some(focus) = self.focus(node) {
            return format!("{focus} It did not reach this.");
        }
        let fact = match self.left_out() {
            Some(left_out) => format!("No run so far reached this. {left_out}"),
            None if self.trace.has_spent_budget => "Evaluation stopped before this ran.".to_owned(),
            None => "This never ran.".to_owned(),
        };
        [Some(fact), self.remedy(node)].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn remedy(&self, node: Node) -> Option<String> {
        let ast = self.file.language().is_code().then(|| self.file.ast())?;
        let outermost = self.functions_around(node).last();
        let is_called =
            outermost.and_then(|id| self.trace.calls(id)).is_some_and(|it| it.count > 0);
        let that_reaches = if is_called { " with arguments that lead here" } else { "" };
        let named = ast.top_level().iter().find(|definition| Some(definition.value) == outermost);
        Some(match named.and_then(|definition| ast.binding(definition.pattern)) {
            Some(name) => {
                format!("To see values here, add `// example: {}(…)`{that_reaches}.", name.text)
            }
            None if outermost.is_some() && ast.result() == outermost => {
                format!(
                    "To see values here, add `// arguments: …` or `// input: FILE`{that_reaches}."
                )
            }
            None => "To see values here, add an `// example:` that reaches it.".to_owned(),
        })
    }

    /// Innermost first, and without the branches.
    fn functions_around(&self, node: Node) -> impl Iterator<Item = ExprId> {
        self.file.ancestors(node).filter_map(|node| match node {
            Node::Expr(id) => self.trace.calls(id).map(|_| id),
            Node::Pattern(_) => None,
        })
    }
}
