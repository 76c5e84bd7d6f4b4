//! An ordinary run of a program, as `kenpali run` or a debugger asks for it.

use std::sync::Arc;

use kenpali_eval::tooling::{self, Debuggee, Program, Request, Stop, Task};
use kenpali_syntax::{Comments, Diagnostic, TextRange};

use crate::codes::Code;
use crate::diagnostics::startup_errors;
use crate::runs;
use crate::workspace::{File, Snapshot};

pub(crate) fn run(
    snapshot: &Snapshot,
    file: &Arc<File>,
    request: &Request,
    print: impl FnMut(&str) + 'static,
) -> Result<String, Stop> {
    start(snapshot, file, request, |program| tooling::run(program, request, print))
}

pub(crate) fn debuggee(
    snapshot: &Snapshot,
    file: &Arc<File>,
    request: &Request,
) -> Result<Debuggee, Stop> {
    start(snapshot, file, request, |program| Debuggee::new(program, request.clone()))
}

/// If it stops, the errors are those of the first file that has any.
fn start<T>(
    snapshot: &Snapshot,
    file: &Arc<File>,
    request: &Request,
    run: impl FnOnce(Program) -> Result<T, Stop>,
) -> Result<T, Stop> {
    file.lower_without_tree();
    if let Some(error) = request.definition.as_ref().and_then(|it| missing_definition(file, it)) {
        return Err(Stop { errors: vec![(file.id(), error)], has_started: false, bad_input: None });
    }
    let comments = if request.task == Task::TopLevel { Comments::Skip } else { Comments::Read };
    run(runs::program(snapshot, file, comments)).map_err(|mut stop| {
        let Some(&(source, _)) = stop.errors.first() else { return stop };
        stop.errors.retain(|(other, _)| *other == source);
        if !stop.has_started
            && let Ok(file) = snapshot.file(source)
        {
            let advised = startup_errors(snapshot, &file);
            stop.errors.iter_mut().for_each(|(_, error)| advise(error, &advised));
            // Syntax errors come first, as in the reference.
            stop.errors.sort_by_key(|(_, error)| Code::is_about_names(&error.code));
        }
        stop
    })
}

fn missing_definition(file: &File, name: &str) -> Option<Diagnostic> {
    if file.exports().contains_key(name) || !file.parse_errors().is_empty() {
        return None;
    }
    let message = format!("this module does not define `{name}`");
    let mut error = Diagnostic::error("nameNotDefined", TextRange::default(), message);
    let nearest = kenpali_syntax::closest(name, file.exports().keys().map(|name| name.as_str()));
    error.help = nearest.map(|nearest| format!("did you mean `{nearest}`?").into());
    Some(error.with_detail("name", name))
}

/// The lints word an undefined name better than the evaluator does.
fn advise(error: &mut Diagnostic, advised: &[Diagnostic]) {
    if error.code != "nameNotDefined" {
        return;
    }
    let start = advised.partition_point(|other| other.span.start() < error.span.start());
    let mut inside = advised[start..].iter().take_while(|it| error.span.contains_range(it.span));
    if let Some(better) = inside.find(|other| other.code == error.code) {
        *error = Diagnostic { details: std::mem::take(&mut error.details), ..better.clone() };
    }
}
