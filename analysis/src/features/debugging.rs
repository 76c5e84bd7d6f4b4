//! Where breakpoints go, and what a line of a file means as something to debug.

use std::sync::Arc;

use kenpali_eval::tooling::{Checkpoints, Request, Task};
use kenpali_syntax::{TextRange, TextSize};

use crate::workspace::{File, Snapshot};

/// Where a run of a file can stop, in order of position.
pub struct Stops {
    file: Arc<File>,
    spans: Vec<TextRange>,
}

impl Stops {
    pub(crate) fn of(file: &Arc<File>) -> Self {
        let Checkpoints { all, in_code, .. } = Checkpoints::of(file.ast(), file.names());
        let mut spans: Vec<_> =
            all[..in_code].iter().filter(|it| it.is_stop).map(|it| it.span).collect();
        spans.sort_by_key(|span| span.start());
        Self { file: file.clone(), spans }
    }

    pub fn file(&self) -> &Arc<File> {
        &self.file
    }

    pub fn all(&self) -> &[TextRange] {
        &self.spans
    }

    /// The last one that starts on the same line up to an offset, or else the next.
    pub fn nearest(&self, offset: TextSize) -> Option<TextRange> {
        let (before, after) =
            self.spans.split_at(self.spans.partition_point(|it| it.start() <= offset));
        let line = self.file.line_around(offset);
        before.last().filter(|it| it.start() >= line.start()).or(after.first()).copied()
    }
}

/// Makes a request run the example or the sample call on a line, counted from 0.
pub(crate) fn aim_at_comment(
    snapshot: &Snapshot,
    file: &File,
    line: u32,
    request: &mut Request,
) -> Result<(), String> {
    let is_here =
        |span: TextRange| (file.line_of(span.start())..=file.line_of(span.end())).contains(&line);
    let ast = file.ast();
    if let Some(index) = ast.examples.iter().position(|example| is_here(example.span)) {
        request.task = Task::Example(index);
        return Ok(());
    }
    let Some(index) = ast.sample_calls.iter().position(|call| is_here(call.span)) else {
        let mistake = file.syntax_errors().find(|error| is_here(error.span));
        return Err(match mistake {
            Some(error) => format!("line {} has a mistake: {}", line + 1, error.message),
            None => format!("there is no `// example:` on line {}", line + 1),
        });
    };
    request.task = Task::SampleCall(index);
    if let Some(Some(input)) = snapshot.inputs(file).into_iter().nth(index) {
        request.input = Some(input.map_err(|error| format!("cannot read the input: {error}"))?);
    }
    Ok(())
}
