//! Errors within one token.

use super::errors::{guess, quote, replace_with};
use super::{Grammar, Parser, span};
use crate::literal::{Escapes, Flaw, unescape};
use crate::{Diagnostic, Edit, Fix, SyntaxKind as K, TextRange, is_name, lexer};

impl Parser<'_> {
    pub(super) fn check_trivia(&mut self, kind: K, range: TextRange) {
        let text = &self.text[range];
        let error = match kind {
            K::Comment | K::BadComment if self.grammar == Grammar::Json => {
                Diagnostic::error("unexpectedToken", range, "JSON has no comments")
            }
            K::BadComment if self.grammar == Grammar::Ejson => {
                super::ejson::bad_comment(text, range)
            }
            K::BadSpace => bad_space(text, range),
            K::BadComment => {
                let rest = self.text[range.end().into()..].trim_start_matches([' ', '\t']);
                bad_comment(text, range, rest.is_empty() || rest.starts_with(['\n', '\r']))
            }
            _ => return,
        };
        self.report(error);
    }

    /// Reports the token that is next.
    #[cold]
    pub(super) fn report_token(&mut self, kind: K, range: TextRange) {
        let text = &self.text[range];
        let mut error = match kind {
            K::BadNumber if self.is_being_typed() => return,
            K::BadNumber => bad_number(text, range),
            K::BadName if self.grammar == Grammar::Json => return,
            K::BadName if self.grammar == Grammar::Ejson => {
                let character = text.chars().find(|c| !c.is_ascii()).unwrap_or_default();
                invalid_character(
                    character,
                    range,
                    format!("an identifier cannot contain `{character}`"),
                )
            }
            K::BadName => bad_name(text, range),
            _ if !text.starts_with(['"', '`']) => wrong_quotes(text, range, kind == K::BadString),
            K::UnclosedString => unclosed_string(text, range),
            _ => match string_flaw(text, range, Escapes::Kenpali) {
                Some(error) => error,
                None => return,
            },
        };
        if self.grammar.is_strict() {
            without_raw_strings(&mut error);
        }
        if kind == K::UnclosedString {
            self.errors.is_recovering = true;
            self.errors.cut_off = Some(self.next + 1);
            if !self.continues_string() {
                self.report_opening(error);
            }
            return;
        }
        self.report(error);
    }

    /// Whether only words lie between an unclosed string and here, as in a string of two lines.
    pub(super) fn continues_string(&self) -> bool {
        let is_prose = |kind| matches!(kind, K::Name | K::Number | K::Dot | K::Unknown);
        let before = self.tokens[..self.next].iter().rev().take(40);
        before.map(|token| token.kind).find(|&kind| !is_prose(kind)) == Some(K::UnclosedString)
    }
}

/// Drops the advice to use backticks, which only Kenpali Code has.
fn without_raw_strings(error: &mut Diagnostic) {
    if let Some(help) = &mut error.help {
        help.truncate(help.find(", or use").unwrap_or(help.len()));
    }
}

fn invalid_character(character: char, range: TextRange, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("invalidCharacter", range, message)
        .with_detail("character", character.to_string())
}

fn first(text: &str) -> char {
    text.chars().next().unwrap_or_default()
}

/// A fix for text that has only one reading.
fn certain(title: &str, range: TextRange, text: impl Into<String>) -> Fix {
    Fix { safe: true, ..guess(title, [Edit::new(range, text)]) }
}

fn bad_space(text: &str, range: TextRange) -> Diagnostic {
    let character = first(text);
    let what = match character {
        '\u{a0}' | '\u{202f}' => "a non-breaking space",
        _ if character.is_whitespace() => "an unusual space",
        _ => "an invisible character",
    };
    let message =
        format!("expected a plain space, but found {what} (U+{:04X})", u32::from(character));
    let spaces = " ".repeat(text.chars().filter(|c| c.is_whitespace()).count());
    let title = if spaces.is_empty() { "Remove it" } else { "Replace with a plain space" };
    invalid_character(character, range, message)
        .with_help("it may have come with text that was pasted")
        .with_fix(certain(title, range, spaces))
}

fn bad_comment(text: &str, range: TextRange, ends_line: bool) -> Diagnostic {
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

fn bad_number(text: &str, range: TextRange) -> Diagnostic {
    let error =
        Diagnostic::error("unexpectedToken", range, format!("{} is not a number", quote(text)));
    if text.starts_with('.') {
        return error.with_help("write `0.5` for a fraction, and `array @ 1` for an element");
    }
    let error = error.with_help("numbers are written as in JSON, such as `1000`, `-0.5` or `1e6`");
    let plain = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok().map(|number| number.to_string()),
        None => Some(text.replace('_', "").trim_start_matches('0').to_owned()),
    };
    match plain {
        Some(plain) if !plain.is_empty() && lexer::token(&plain, 0) == (K::Number, plain.len()) => {
            error.with_fix(replace_with(range, &plain))
        }
        _ => error,
    }
}

fn bad_name(text: &str, range: TextRange) -> Diagnostic {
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

fn wrong_quotes(text: &str, range: TextRange, is_closed: bool) -> Diagnostic {
    let opening = first(text);
    let found = if opening == '\'' { "single quotes" } else { "curly quotes" };
    let message = format!("expected straight double quotes around a string, but found {found}");
    let error = invalid_character(opening, range, message).with_help("write `\"text\"`");
    if !is_closed {
        return error;
    }
    let mut inside = text.chars();
    inside.next();
    inside.next_back();
    let mut string = String::from('"');
    while let Some(c) = inside.next() {
        match (c, if c == '\\' { inside.next() } else { None }) {
            ('"', _) => string.push_str("\\\""),
            (_, Some('\'')) => string.push('\''),
            (_, escaped) => string.extend([c].into_iter().chain(escaped)),
        }
    }
    string.push('"');
    error.with_fix(certain("Use double quotes", range, string))
}

fn unclosed_string(text: &str, range: TextRange) -> Diagnostic {
    let (message, help) = match first(text) {
        '`' => ("expected a backtick to close this raw string", None),
        _ if text.contains(['”', '“']) => {
            ("expected `\"` to close this string", Some("a curly quote does not close a string"))
        }
        _ => (
            "expected `\"` to close this string",
            Some("a string ends on its line: write `\\n` for a line break, or use backticks"),
        ),
    };
    let error =
        Diagnostic::error("unclosedStringLiteral", range, message).with_detail("value", text);
    Diagnostic { help: help.map(str::to_owned), ..error }
}

/// The first bad escape or control character in a closed string.
pub(super) fn string_flaw(text: &str, range: TextRange, escapes: Escapes) -> Option<Diagnostic> {
    let inside = &text[1..text.len() - 1];
    let (flaw, place) = unescape(inside, escapes).err()?;
    let found = &inside[place.clone()];
    let range = span(place.start + 1..place.end + 1) + range.start();
    let invalid = |message: String, help: &str| {
        Diagnostic::error("invalidEscapeSequence", range, message).with_help(help)
    };
    let error = match flaw {
        Flaw::UnknownEscape => invalid(
            format!("{} is not an escape sequence", quote(found)),
            "write `\\\\` for a backslash, or use a raw string in backticks",
        )
        .with_fix(guess("Escape the backslash", [Edit::new(range, format!("\\{found}"))])),
        Flaw::BadCodePoint => invalid(
            format!("{} does not name a character", quote(found)),
            match escapes {
                Escapes::Json => "write four hexadecimal digits, as in `\\u00e9`",
                Escapes::Kenpali => "write hexadecimal digits, as in `\\u00e9` or `\\u{1f600}`",
            },
        ),
        Flaw::HalfOfPair => invalid(
            format!("`{found}` is only half of a character"),
            "write both halves of the pair, as in `\\ud83d\\ude00`",
        ),
        Flaw::UnclosedCodePoint => {
            let message = "expected `}` to close this escape sequence";
            Diagnostic::error("unclosedUnicodeEscapeSequence", range, message)
        }
        Flaw::ControlCharacter => {
            let escaped = serde_json::Value::from(found).to_string().replace('"', "");
            let message = "a control character in a string must be escaped";
            let error = Diagnostic::error("invalidStringLiteral", range, message)
                .with_help(format!("write `{escaped}`"))
                .with_fix(certain("Escape it", range, escaped));
            return Some(error.with_detail("value", text));
        }
    };
    Some(error.with_detail("value", found))
}
