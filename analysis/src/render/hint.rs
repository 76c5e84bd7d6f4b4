//! The short text of a place's values, for the end of its line.

use kenpali_eval::tooling::{COLUMNS, Observation, Sample, StreamEnd, Trace, Trouble, count};

/// Stands in the column of a call that did not reach the place.
const NOT_REACHED: &str = "–";
/// Of a smaller collection, a little more of the value says more than its size would.
const LEAST_TOLD_SIZE: usize = 6;
const ROOM_FOR_UNIT: usize = 30;
const MORE: &str = ", …";

/// About `room` characters, and half as many again for several calls. Gives nothing if the place
/// has no value to show.
pub(crate) fn text(trace: &Trace, seen: &Observation, room: usize) -> Option<String> {
    if matches!(**seen.first.first()?, Sample::Function(_)) {
        return None;
    }
    let times = if seen.count > 1 { format!(" (×{})", count(seen.count)) } else { String::new() };
    let room = room.saturating_sub(width(&times));
    let calls = seen.function.and_then(|function| trace.calls(function)).map_or(0, |it| it.count);
    Some(
        if calls > 1 {
            columns(seen, calls, room.saturating_add(room / 2))
        } else {
            distinct_values(seen, room)
        } + &times,
    )
}

/// One value for each of the function's first calls, so that a column is one call on every line.
fn columns(seen: &Observation, calls: u64, room: usize) -> String {
    let shown = calls.min(COLUMNS as u64) as usize;
    let more = if calls > shown as u64 { MORE } else { "" };
    let cell = |column, room| match seen.columns.iter().find(|(at, _)| *at == column) {
        Some((_, Ok(value))) => sized(value, room, false),
        Some((_, Err(Trouble::Failed(kind)))) => format!("!! {kind}"),
        Some((_, Err(_))) | None => NOT_REACHED.to_owned(),
    };
    let mut left = room.saturating_sub(width(more) + ", ".len() * (shown - 1));
    let mut cells: Vec<_> = (0..shown).map(|column| (column, cell(column, left))).collect();
    // The short ones leave what they do not need to the long ones.
    cells.sort_by_key(|(_, text)| width(text));
    for (done, (column, text)) in cells.iter_mut().enumerate() {
        let share = left / (shown - done);
        if width(text) > share {
            *text = cell(*column, share);
        }
        left = left.saturating_sub(width(text));
    }
    cells.sort();
    cells.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(", ") + more
}

fn distinct_values(seen: &Observation, room: usize) -> String {
    let Some((first, others)) = seen.first.split_first() else { return String::new() };
    let varies = seen.may_have_others() || !others.is_empty();
    let room = room.saturating_sub(if varies { width(MORE) } else { 0 });
    let (mut text, mut shown) = (sized(first, room, room >= ROOM_FOR_UNIT), 0);
    for other in others {
        let longer = format!("{text}, {}", other.line());
        if width(&longer) > room {
            break;
        }
        (text, shown) = (longer, shown + 1);
    }
    text + if seen.may_have_others() || shown < others.len() { MORE } else { "" }
}

/// A value, followed by its size if it is a collection of which some is left out.
fn sized(value: &Sample, room: usize, with_unit: bool) -> String {
    let text = value.brief(room);
    let Some((size, unit)) =
        size(value).filter(|&(size, _)| size >= LEAST_TOLD_SIZE && is_cut(value, &text))
    else {
        return text;
    };
    let unit = if with_unit { format!(" {unit}") } else { String::new() };
    let note = format!(" ({}{unit})", count(size as u64));
    value.brief(room.saturating_sub(width(&note))) + &note
}

fn size(value: &Sample) -> Option<(usize, &'static str)> {
    match value {
        Sample::Array(elements, omitted) => Some((elements.len() + omitted, "elements")),
        Sample::Stream(elements, StreamEnd::Ended)
        | Sample::OldStream(elements, StreamEnd::Ended) => Some((elements.len(), "elements")),
        Sample::Object(entries, omitted) | Sample::JsonObject(entries, omitted) => {
            Some((entries.len() + omitted, "keys"))
        }
        _ => size(value.contents()?),
    }
}

fn is_cut(value: &Sample, text: &str) -> bool {
    let ending = text.ends_with("…]") || text.ends_with("…}");
    ending || (value.contents().is_some() && text.ends_with("…]}"))
}

fn width(text: &str) -> usize {
    text.chars().count()
}
