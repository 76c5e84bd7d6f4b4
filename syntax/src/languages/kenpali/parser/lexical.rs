//! Comments and names that are written as in other languages.

use crate::parser::errors::{guess, replace_with};
use crate::parser::lexical::{certain, invalid_character};
use crate::{Diagnostic, Edit, TextRange, is_name};

pub(super) fn bad_comment(text: &str, range: TextRange, ends_line: bool) -> Diagnostic {
    const MESSAGE: &str = "a comment starts with `//`, and ends with its line";
    const TITLE: &str = "Use `//`";
    if text.starts_with('#') {
        let mark = TextRange::at(range.start(), 1.into());
        let fix = guess(TITLE, [Edit::new(mark, "//")]);
        return invalid_character('#', mark, MESSAGE).with_fix(fix);
    }
    let error =
        Diagnostic::error("unexpectedToken", TextRange::at(range.start(), 2.into()), MESSAGE);
    let Some(inside) = text[2..].strip_suffix("*/").filter(|_| ends_line) else { return error };
    let line_end = ["\r\n", "\r"].into_iter().find(|end| inside.contains(end)).unwrap_or("\n");
    let lines = inside.trim_matches(|c: char| c == '*' || c.is_whitespace()).split(line_end);
    let lines = lines.map(|line| line.trim().trim_start_matches("* ").replace(['\n', '\r'], " "));
    let lines: Vec<_> = lines.map(|line| format!("// {line}").trim_end().to_owned()).collect();
    error.with_fix(certain(TITLE, range, lines.join(line_end)))
}

pub(super) fn bad_name(text: &str, range: TextRange) -> Diagnostic {
    let character = text.chars().find(|c| !c.is_ascii_alphanumeric()).unwrap_or_default();
    let error = invalid_character(character, range, format!("a name cannot contain `{character}`"));
    let mut camel_case = String::new();
    for word in text.split('_').filter(|word| !word.is_empty()) {
        let is_shouted = !word.contains(char::is_lowercase);
        let mut word = if is_shouted { word.to_ascii_lowercase() } else { word.to_owned() };
        if let Some(initial) = word.get_mut(..1).filter(|_| !camel_case.is_empty()) {
            initial.make_ascii_uppercase();
        }
        camel_case += &word;
    }
    if !is_name(&camel_case) {
        return error.with_help("a name is a letter from A to Z, then more such letters or digits");
    }
    error.with_help(format!("write `{camel_case}`")).with_fix(replace_with(range, &camel_case))
}
