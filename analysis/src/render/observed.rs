//! The words for what a trace saw at one place.

use kenpali_eval::tooling::{CallSample, Observation, Sample, Trouble, count};
use kenpali_syntax::ast::ExprId;

use crate::render::markup::Markup;
use crate::workspace::File;

const WIDTH: usize = 80;
/// One of several values is laid out only if that takes no more lines than this.
const LINES_AMONG_OTHERS: usize = 8;

/// The values of a place, each after `prefix`, and how often it ran.
pub(crate) fn values(seen: &Observation, prefix: &str) -> Markup {
    let mut markup = Markup::default();
    let is_single = seen.first.len() == 1 && !seen.may_have_others();
    let shown = |sample: &Sample| {
        let lines = sample.lines(WIDTH);
        let is_long = !is_single && lines.lines().count() > LINES_AMONG_OTHERS;
        format!("{prefix}{}", if is_long { sample.brief(2 * WIDTH) } else { lines })
    };
    let mut rows: Vec<_> = seen.first.iter().map(|sample| shown(sample)).collect();
    let last = seen
        .last
        .as_ref()
        .filter(|last| seen.may_have_others() || Some(*last) != seen.first.last());
    rows.extend(seen.may_have_others().then(|| "…".to_owned()));
    rows.extend(last.map(|last| format!("{} // last", shown(last))));
    if !seen.first.is_empty() {
        markup.code(rows.join("\n"));
    }
    let notes: Vec<_> = notes(seen, is_single).collect();
    if !notes.is_empty() {
        markup.prose(notes.join(" "));
    }
    markup
}

fn notes(seen: &Observation, is_single: bool) -> impl Iterator<Item = String> {
    let times = count(seen.count);
    let frequency = match seen.count {
        0 | 1 => None,
        _ if is_single => Some(format!("Ran {times} times, always with this value.")),
        _ if seen.is_partial => {
            Some(format!("Ran {times} times; the later values are still being recorded."))
        }
        _ if seen.last.is_none() => {
            Some(format!("Ran {times} times; the last value was not kept."))
        }
        _ => Some(format!("Ran {times} times.")),
    };
    let trouble = seen.trouble.as_ref().map(|trouble| match (seen.count, trouble) {
        (0, _) => format!("No value: it {}.", happened(trouble)),
        _ => format!("At another time it {}.", happened(trouble)),
    });
    let failure = seen.first.iter().find_map(|sample| sample.stream_failure());
    let failure = failure.map(|message| format!("Reading on fails: {message}."));
    let sampling = "The program does not read this far; this ran only to show a stream's elements.";
    [frequency, trouble, failure, seen.is_from_sampling.then(|| sampling.to_owned())]
        .into_iter()
        .flatten()
}

fn happened(trouble: &Trouble) -> String {
    match trouble {
        Trouble::Failed(kind) => format!("failed with `{kind}`"),
        Trouble::Stopped => "was still running when evaluation stopped".to_owned(),
        Trouble::Dependent => "needed code that has an error".to_owned(),
    }
}

/// `f(2, by: 3) → 6`.
pub(crate) fn call(name: &str, call: &CallSample) -> String {
    let room = (WIDTH / call.arguments.len().max(1)).max(20);
    let arguments = call.arguments.iter().map(|(name, value)| match name {
        Some(name) => format!("{}: {}", name.escape_debug(), value.brief(room)),
        None => value.brief(room),
    });
    let arguments: Vec<_> =
        arguments.chain(call.has_more_arguments.then(|| "…".to_owned())).collect();
    let result = match &call.result {
        Ok(result) => format!("→ {}", result.brief(WIDTH)),
        Err(Trouble::Failed(kind)) => format!("!! {kind}"),
        Err(_) => "// did not finish".to_owned(),
    };
    format!("{name}({}) {result}", arguments.join(", "))
}

/// A function's name as its calls are written, which is empty if it has none.
pub(crate) fn function_name(file: &File, function: ExprId) -> String {
    file.name_of(function).map_or(String::new(), |(name, _)| name.escape_debug().to_string())
}
