//! Errors within one token.

use lean_string::LeanStr;

use super::errors::{guess, quote, replace_with};
use super::{Parser, span};
use crate::ast::literal::{Escapes, Flaw, unescape};
use crate::parser::lexer;
use crate::{Diagnostic, Edit, Fix, SyntaxKind as K, TextRange};

impl Parser<'_> {
    pub(crate) fn check_trivia(&mut self, kind: K, range: TextRange) {
        let text = &self.text[range];
        let error = match kind {
            K::BadSpace => bad_space(text, range),
            K::Comment | K::BadComment => match self.grammar.comment_error(self, kind, range) {
                Some(error) => error,
                None => return,
            },
            _ => return,
        };
        self.report(error);
    }

    /// Reports the token that is next.
    #[cold]
    pub(crate) fn report_token(&mut self, kind: K, range: TextRange) {
        let text = &self.text[range];
        let mut error = match kind {
            K::BadNumber if self.is_being_typed() => return,
            K::BadNumber => bad_number(text, range),
            K::BadName => match self.grammar.name_error(text, range) {
                Some(error) => error,
                None => return,
            },
            _ if !text.starts_with(['"', '`']) => wrong_quotes(text, range, kind == K::BadString),
            K::UnclosedString => unclosed_string(text, range),
            _ => match string_flaw(text, range, self.grammar.escapes()) {
                Some(error) => error,
                None => return,
            },
        };
        if !self.grammar.has_raw_strings() {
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
    pub(crate) fn continues_string(&self) -> bool {
        let is_prose = |kind| matches!(kind, K::Name | K::Number | K::Dot | K::Unknown);
        let before = self.tokens[..self.next].iter().rev().take(40);
        before.map(|token| token.kind).find(|&kind| !is_prose(kind)) == Some(K::UnclosedString)
    }
}

/// Drops the advice to use backticks, which only Kenpali Code has.
fn without_raw_strings(error: &mut Diagnostic) {
    if let Some(help) = &mut error.help {
        *help = help[..help.find(", or use").unwrap_or(help.len())].into();
    }
}

pub(crate) fn invalid_character(
    character: char,
    range: TextRange,
    message: impl Into<String>,
) -> Diagnostic {
    Diagnostic::error("invalidCharacter", range, message)
        .with_detail("character", character.to_string())
}

fn first(text: &str) -> char {
    text.chars().next().unwrap_or_default()
}

/// A fix for text that has only one reading.
pub(crate) fn certain(title: &str, range: TextRange, text: impl Into<LeanStr>) -> Fix {
    Fix { safe: true, ..guess(title, [Edit::new(range, text)]) }
}

/// Names a character that is invisible, or that passes for a space, a quote or a hyphen.
pub fn lookalike(character: char) -> Option<String> {
    let what = match character {
        '\u{a0}' | '\u{202f}' => "a non-breaking space",
        '‘' | '’' | '“' | '”' | '„' => "a curly quote",
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "a dash that is not a hyphen",
        _ if !lexer::is_bad_space(character) => return None,
        _ if character.is_whitespace() => "an unusual space",
        _ => "an invisible character",
    };
    Some(format!("{what} (U+{:04X})", u32::from(character)))
}

fn bad_space(text: &str, range: TextRange) -> Diagnostic {
    let character = first(text);
    let message =
        format!("expected a plain space, but found {}", lookalike(character).unwrap_or_default());
    let spaces = " ".repeat(text.chars().filter(|c| c.is_whitespace()).count());
    let title = if spaces.is_empty() { "Remove it" } else { "Replace with a plain space" };
    invalid_character(character, range, message)
        .with_help("it may have come with text that was pasted")
        .with_fix(certain(title, range, spaces))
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
    Diagnostic { help: help.map(LeanStr::from), ..error }
}

/// The first bad escape or control character in a closed string.
pub(crate) fn string_flaw(text: &str, range: TextRange, escapes: Escapes) -> Option<Diagnostic> {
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
