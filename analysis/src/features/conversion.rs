//! What `kenpali convert` cannot carry over from an older dialect.

use std::sync::Arc;

use kenpali_eval::tooling::{self, Request};
use kenpali_syntax::convert::{loss, losses, to_code};
use kenpali_syntax::{Comments, Diagnostic, Language, TextRange};

use crate::runs;
use crate::workspace::{File, Snapshot};

/// The JSON of a result, or else the error, with its place if that is in the file.
type Ending = Result<String, (Diagnostic, Option<TextRange>)>;

const QUOTED_CHARACTERS: usize = 200;

/// What the text shows that it may lose, and what a run of both programs shows that it does.
pub(crate) fn warnings(snapshot: &Snapshot, file: &Arc<File>) -> Vec<Diagnostic> {
    if file.language().is_code() {
        return Vec::new();
    }
    let mut found = losses(file.ast(), file.names());
    found.extend(changed_ending(snapshot, file));
    found
}

fn changed_ending(snapshot: &Snapshot, file: &Arc<File>) -> Option<Diagnostic> {
    let (config, ast) = (snapshot.config(file), file.ast());
    let result = ast.result().filter(|_| ast.dialect.is_some() && config.eval.enabled)?;
    let before = ending(snapshot, file)?;
    let code = to_code(file.parse(), &config.format).ok()?;
    let converted = snapshot.detached_file(file.origin().clone(), code.into(), Language::Kenpali);
    let after = ending(snapshot, &converted)?;
    let (was, is) = match (&before, &after) {
        (Ok(old), Ok(new)) if old == new => return None,
        (Err((old, _)), Err((new, _))) if old.code == new.code => {
            let changed = |own: &Diagnostic, other: &Diagnostic| {
                let details = own.details.iter().filter(|it| !other.details.contains(it));
                serde_json::Value::from_iter(details.map(|(key, it)| (key.as_str(), it.clone())))
            };
            let (was, is) = (changed(old, new), changed(new, old));
            (was != is).then_some(())?;
            let was = format!("fails with `{}` and the details {}", old.code, quoted(&was));
            (was, format!("has {}", quoted(&is)))
        }
        _ => (described(&before), described(&after)),
    };
    let span = before.err().and_then(|(_, span)| span).unwrap_or(ast[result].span);
    Some(loss(span, &format!("this {was}, but the converted program {is}")))
}

/// Nothing if the budget ends the run, or if JSON cannot hold the result.
fn ending(snapshot: &Snapshot, file: &Arc<File>) -> Option<Ending> {
    let limits = runs::limits(snapshot, file, snapshot.config(file).eval.steps);
    let request = Request { prints_json: true, limits, ..Request::default() };
    match tooling::run(runs::program(snapshot, file, Comments::Skip), &request, |_| {}) {
        Ok(json) => Some(Ok(json)),
        Err(stop) => {
            let (source, error) = stop.errors.into_iter().next()?;
            let span = (source == file.id()).then_some(error.span);
            let tells = error.code != "notJson" && !error.code.ends_with("LimitExceeded");
            tells.then_some(Err((error, span)))
        }
    }
}

fn described(ending: &Ending) -> String {
    match ending {
        Ok(json) => format!("gives {}", quoted(json)),
        Err((error, _)) => format!("fails with `{}`", error.code),
    }
}

fn quoted(json: &impl ToString) -> String {
    let json = json.to_string();
    match json.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("`{}…`", &json[..end]),
        None => format!("`{json}`"),
    }
}
