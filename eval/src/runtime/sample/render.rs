//! A sample as Kenpali text: on one line of a given length, or laid out over several.

use super::{Sample, StreamEnd};
use crate::runtime::value::display::{is_bare_key, number_text, write_string};

/// The parts of a container, ready to be put on one line or on several.
struct Listing<'a> {
    open: String,
    /// Each with its key and colon, if it has a key.
    items: Vec<(String, &'a Sample)>,
    /// What stands for the parts that the sample lacks.
    ending: Option<String>,
    close: char,
}

impl Sample {
    /// One line, with all that the sample holds.
    pub fn line(&self) -> String {
        let Some(listing) = self.listing() else { return self.atom() };
        let items = listing.items.iter().map(|(key, item)| format!("{key}{}", item.line()));
        let items: Vec<String> = items.chain(listing.ending).collect();
        format!("{}{}{}", listing.open, items.join(", "), listing.close)
    }

    /// One line of about `room` characters at most. Brackets and quotes are always closed.
    pub fn brief(&self, room: usize) -> String {
        let Some(listing) = self.listing() else { return self.brief_atom(room) };
        let ending = match self {
            _ if self.stream_failure().is_some() => listing.ending,
            _ => listing.ending.map(|_| "…".to_owned()),
        };
        let mut left = room.saturating_sub(width(&listing.open) + 1);
        let mut items = Vec::new();
        for (index, (key, item)) in listing.items.iter().enumerate() {
            let is_last = index + 1 == listing.items.len() && ending.is_none();
            let available =
                left.saturating_sub(width(key) + if is_last { 0 } else { ", …".chars().count() });
            let text = item.brief(available);
            // A later item is worth cutting only if a fair part of it shows.
            let is_cut = text.contains('…');
            if width(&text) > available || (is_cut && index > 0 && available < 16) {
                break;
            }
            left = left.saturating_sub(width(key) + width(&text) + 2);
            items.push(format!("{key}{text}"));
        }
        let is_whole = items.len() == listing.items.len();
        items.extend(if is_whole { ending } else { Some("…".to_owned()) });
        format!("{}{}{}", listing.open, items.join(", "), listing.close)
    }

    /// Lines of at most `room` characters where that can be done, indented as the formatter does.
    pub fn lines(&self, room: usize) -> String {
        self.laid_out(0, 0, room)
    }

    fn laid_out(&self, indent: usize, taken: usize, room: usize) -> String {
        let line = self.line();
        let Some(listing) = self.listing().filter(|_| indent + taken + width(&line) > room) else {
            return line;
        };
        let inner = indent + 4;
        let fills = listing.items.iter().all(|(key, item)| key.is_empty() && item.is_short());
        let mut rows: Vec<String> = Vec::new();
        let part_count = listing.items.len() + usize::from(listing.ending.is_some());
        for (index, (key, item)) in listing.items.iter().enumerate() {
            // A comma after the last item would be wrong in the languages that print JSON.
            let comma = if index + 1 < part_count { "," } else { "" };
            let text = format!("{key}{}{comma}", item.laid_out(inner, width(key) + 1, room));
            match rows.last_mut() {
                Some(row) if fills && inner + width(row) + 1 + width(&text) <= room => {
                    *row = format!("{row} {text}");
                }
                _ => rows.push(text),
            }
        }
        rows.extend(listing.ending);
        let rows: String = rows.iter().map(|row| format!("{:inner$}{row}\n", "")).collect();
        format!("{}\n{rows}{:indent$}{}", listing.open, "", listing.close)
    }

    fn is_short(&self) -> bool {
        match self {
            Self::String(text, _) => text.len() <= 12,
            _ => matches!(self, Self::Null | Self::Boolean(_) | Self::Number(_) | Self::Exact(_)),
        }
    }

    fn listing(&self) -> Option<Listing<'_>> {
        fn unkeyed(elements: &[Sample]) -> Vec<(String, &Sample)> {
            elements.iter().map(|element| (String::new(), element)).collect()
        }
        let more =
            |omitted: usize| (omitted > 0).then(|| format!("… {} more", count(omitted as u64)));
        Some(match self {
            Self::Array(elements, omitted) => Listing {
                open: "[".into(),
                items: unkeyed(elements),
                ending: more(*omitted),
                close: ']',
            },
            Self::Object(entries, omitted) | Self::JsonObject(entries, omitted) => {
                let is_json = matches!(self, Self::JsonObject(..));
                let items =
                    entries.iter().map(|(key, value)| (key_text(key, is_json), value)).collect();
                Listing { open: "{".into(), items, ending: more(*omitted), close: '}' }
            }
            Self::Stream(elements, end) | Self::OldStream(elements, end) => {
                let ending = match end {
                    StreamEnd::Ended => None,
                    StreamEnd::Unknown => Some("…".to_owned()),
                    StreamEnd::Fails(error) => Some(format!("!! {}", visible(&error.0))),
                };
                let open = if matches!(self, Self::Stream(..)) { "Stream [" } else { "stream [" };
                Listing { open: open.into(), items: unkeyed(elements), ending, close: ']' }
            }
            Self::OldError(kind, details) => {
                Listing { open: format!("error {} {{", visible(kind)), ..details.listing()? }
            }
            Self::Instance(class, shown) => {
                Listing { open: format!("{} {{", class.name()), ..shown.listing()? }
            }
            _ => return None,
        })
    }

    fn atom(&self) -> String {
        match self {
            Self::Boolean(boolean) => boolean.to_string(),
            Self::Number(bits) => match f64::from_bits(*bits) {
                number if number.is_nan() => "NaN".to_owned(),
                f64::INFINITY => "Infinity".to_owned(),
                f64::NEG_INFINITY => "-Infinity".to_owned(),
                number => number_text(number).into(),
            },
            Self::Exact(text) => text.clone(),
            Self::String(text, 0) => quoted(text),
            Self::String(text, omitted) => {
                format!("{} … {} more", quoted(text), count(*omitted as u64))
            }
            Self::Function(function) => {
                let word = if function.is_old { "function" } else { "Function" };
                let gap = if function.name.is_empty() { "" } else { " " };
                [word, gap, &visible(&function.name)].concat()
            }
            _ => "null".to_owned(),
        }
    }

    fn brief_atom(&self, room: usize) -> String {
        let whole = self.atom();
        let Self::String(text, _) = self else { return whole };
        if width(&whole) <= room {
            return whole;
        }
        let mut left = room.saturating_sub(3);
        let fits = |character: &char| {
            let needed = width(&quoted(character.encode_utf8(&mut [0; 4]))) - 2;
            left.checked_sub(needed).inspect(|rest| left = *rest).is_some()
        };
        quoted(&text.chars().take_while(fits).chain(['…']).collect::<String>())
    }
}

fn width(text: &str) -> usize {
    text.chars().count()
}

fn key_text(key: &str, is_json: bool) -> String {
    if is_bare_key(key) && !is_json { format!("{key}: ") } else { format!("{}: ", quoted(key)) }
}

fn quoted(text: &str) -> String {
    let mut out = String::new();
    write_string(&mut out, text);
    visible(&out)
}

/// Escapes the characters that would break or reorder the line that they are shown in.
pub(crate) fn visible(text: &str) -> String {
    let is_hidden = |character: char| {
        character.is_control()
            || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match is_hidden(character) {
            true => out.push_str(&format!("\\u{:04x}", u32::from(character))),
            false => out.push(character),
        }
    }
    out
}

/// A count with its thousands set apart.
pub fn count(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}
