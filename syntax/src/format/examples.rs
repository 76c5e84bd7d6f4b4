//! Laying out the code in `// example:` comments.

use unicode_width::UnicodeWidthStr;

use super::{FormatOptions, format_valid};
use crate::languages::kenpali::examples::{CONTINUATION, Passage, marker, passages};
use crate::{Directive, Edit, Language, Parse, TextRange, TextSize, is_name};

const OPENING: &str = "// example: ";
/// Less than code's own, since the margin of a comment is wide already.
const INDENT: usize = 2;

/// `text` is formatted already, and `parse` is its parse.
pub(super) fn format(text: &str, parse: &Parse, width: usize) -> String {
    let line_end = ["\r\n", "\r"].into_iter().find(|end| text.ends_with(end)).unwrap_or("\n");
    let mut is_off = false;
    let edits = passages(&parse.parsed.comments).filter_map(|passage| {
        let (span, code) = (passage.span(), passage.text());
        is_off = super::lists::switch(&code).map_or(is_off, |word| word == "off");
        let before = &text[..span.start().into()];
        let margin = &before[before.trim_end_matches([' ', '\t']).len()..];
        // On more lines, an example could take an indented comment below it for its own.
        let is_followed = text[span.end().into()..].trim_start().starts_with(CONTINUATION);
        let is_free = passage.starts_line() && !is_off && !is_followed;
        let room = width.saturating_sub(margin.len() + OPENING.len());
        let lines = is_free.then(|| lines(passage, room))??;
        let separator = [line_end, margin, CONTINUATION].concat();
        Some(Edit::new(span, format!("{OPENING}{}", lines.join(&separator))))
    });
    let mut formatted = String::new();
    let mut copied = TextSize::default();
    for Edit { span, text: example } in edits {
        formatted.extend([&text[TextRange::new(copied, span.start())], &example]);
        copied = span.end();
    }
    formatted + &text[copied.into()..]
}

fn lines(passage: Passage<'_>, room: usize) -> Option<Vec<String>> {
    let text = passage.text();
    let Some((Directive::Example, code)) = Directive::of(&text) else { return None };
    let Some(marker) = marker(code, 0) else { return code_lines(code, room) };
    let (mut lines, rest) = (code_lines(&code[..marker.start], room)?, code[marker.end..].trim());
    let mut expected = match &code[marker.clone()] {
        ">>" => code_lines(rest, room.saturating_sub(">> ".len()))?,
        _ => is_name(rest).then(|| vec![rest.to_owned()])?,
    };
    expected[0] = format!("{} {}", &code[marker.clone()], expected[0]);
    let is_apart = code[code[..marker.start].trim_end().len()..marker.start].contains('\n');
    // After a first line that is a whole example, nothing continues.
    let can_share = lines.len() > 1 || expected.len() == 1;
    let last = lines.last_mut()?;
    if !is_apart && can_share && last.width() + 1 + expected[0].width() <= room {
        *last = format!("{last} {}", expected.remove(0));
    }
    lines.append(&mut expected);
    Some(lines)
}

/// Code with a mistake or a comment of its own stays as it is.
fn code_lines(code: &str, width: usize) -> Option<Vec<String>> {
    let parse = Parse::new(code, Language::Kenpali);
    let options = FormatOptions { width, indent: INDENT, examples: false };
    let text = format_valid(&parse, &options).ok().filter(|_| parse.comments().is_empty())?;
    Some(text.lines().filter(|line| !line.is_empty()).map(String::from).collect())
}
