//! The values of literal tokens.

use std::borrow::Cow;
use std::ops::Range;

use crate::ast::{Exact, Literal};
use crate::{Diagnostic, Syntax, SyntaxKind as K, TextRange};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Escapes {
    Json,
    /// JSON's, and `\u{1f600}`.
    Kenpali,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Flaw {
    UnknownEscape,
    BadCodePoint,
    UnclosedCodePoint,
    HalfOfPair,
    ControlCharacter,
}

/// The value of a valid literal token.
pub(crate) fn value(token: Syntax<'_>) -> Option<Literal> {
    Some(match token.kind() {
        K::Null => Literal::Null,
        K::True => Literal::Boolean(true),
        K::False => Literal::Boolean(false),
        K::Number => Literal::Number(token.text().parse().ok()?),
        _ => Literal::String(string(token)?.into()),
    })
}

/// The value of a valid string token.
pub(crate) fn string(token: Syntax<'_>) -> Option<Cow<'_, str>> {
    let text = token.text();
    match token.kind() {
        K::String => unescape(&text[1..text.len() - 1], Escapes::Kenpali).ok(),
        K::RawString => Some(text[1..text.len() - 1].into()),
        _ => None,
    }
}

/// Reads what stands between a string's quotes, or finds its first flaw.
pub(crate) fn unescape(text: &str, escapes: Escapes) -> Result<Cow<'_, str>, (Flaw, Range<usize>)> {
    let special = |from: usize| text.bytes().skip(from).position(|b| b == b'\\' || b < b' ');
    let mut value = String::new();
    let mut at = 0;
    while let Some(length) = special(at) {
        value.push_str(&text[at..at + length]);
        at += length;
        let (read, length) = escape(&text[at..], escapes);
        value.push(read.map_err(|flaw| (flaw, at..at + length))?);
        at += length;
    }
    Ok(if at == 0 { text.into() } else { (value + &text[at..]).into() })
}

/// Reads the escape that `text` starts with, and gives its length.
fn escape(text: &str, escapes: Escapes) -> (Result<char, Flaw>, usize) {
    let Some(rest) = text.strip_prefix('\\') else { return (Err(Flaw::ControlCharacter), 1) };
    let character = match rest.chars().next() {
        Some(c @ ('"' | '\\' | '/')) => c,
        Some('b') => '\u{8}',
        Some('f') => '\u{c}',
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('u') if escapes == Escapes::Kenpali && rest.starts_with("u{") => return braced(text),
        Some('u') => return utf16(text),
        other => return (Err(Flaw::UnknownEscape), 1 + other.map_or(0, char::len_utf8)),
    };
    (Ok(character), 2)
}

fn hex_digits(text: &str, most: usize) -> &str {
    &text[..text.bytes().take(most).take_while(u8::is_ascii_hexdigit).count()]
}

fn braced(text: &str) -> (Result<char, Flaw>, usize) {
    let digits = hex_digits(&text[3..], usize::MAX);
    let end = 3 + digits.len();
    match text[end..].find('}') {
        None => (Err(Flaw::UnclosedCodePoint), end),
        Some(0) if digits.len() <= 6 => {
            let code = u32::from_str_radix(digits, 16).ok();
            (code.and_then(char::from_u32).ok_or(Flaw::BadCodePoint), end + 1)
        }
        Some(extra) => (Err(Flaw::BadCodePoint), end + extra + 1),
    }
}

fn utf16(text: &str) -> (Result<char, Flaw>, usize) {
    let unit = |text: &str| {
        let digits = hex_digits(text.strip_prefix("\\u")?, 4);
        u16::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 4)
    };
    let Some(first) = unit(text) else {
        return (Err(Flaw::BadCodePoint), 2 + hex_digits(&text[2..], 4).len());
    };
    match char::decode_utf16([Some(first), unit(&text[6..])].into_iter().flatten()).next() {
        Some(Ok(character)) => (Ok(character), 6 * character.len_utf16()),
        _ => (Err(Flaw::HalfOfPair), 6),
    }
}

/// A number as EJSON reads it: an integer if it is written as one and fits.
pub(crate) fn integer_or_real(text: &str, is_negated: bool) -> Option<Exact> {
    let sign = if is_negated { -1 } else { 1 };
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
    let integer = i128::from_str_radix(digits, radix).ok();
    if let Some(integer) = integer.and_then(|it| i64::try_from(i128::from(sign) * it).ok()) {
        return Some(Exact::Integer(integer));
    }
    let digits = digits.chars().filter_map(|digit| digit.to_digit(16)).map(f64::from);
    let by_digits = || digits.fold(0.0, |sum, digit| sum * 16.0 + digit);
    let real = text.parse().ok().or(integer.map(|it| it as f64)).unwrap_or_else(by_digits);
    real.is_finite().then(|| Exact::Real(f64::from(sign) * real))
}

/// A number as VO reads it. Only its exponent has a limit.
pub(crate) fn decimal(text: &str) -> Option<Exact> {
    const MAX_EXPONENT: u64 = 1_000_000_000_000_000_000;
    let exponent = text.split_once(['e', 'E']).map_or(Ok(0), |(_, digits)| digits.parse::<i64>());
    (exponent.ok()?.unsigned_abs() <= MAX_EXPONENT).then(|| Exact::Decimal(text.into()))
}

pub(crate) fn too_large(span: TextRange) -> Diagnostic {
    Diagnostic::error("numberOutOfRange", span, "this number is too large")
}
