//! Splits text into tokens. What other languages would write becomes one token too, so that it
//! gets one message.

use crate::SyntaxKind as K;
use crate::ast::literal::{Escapes, unescape};

/// Longer ones come first.
const FOREIGN_OPERATORS: [&str; 21] = [
    "===", "!==", "...", "==", "!=", "<=", ">=", "&&", "||", "->", "|>", "+=", "-=", "*=", "++",
    "--", ">>", "<<", "!!", "??", "..",
];

/// The kind and end of the token at `start`, which is before the end of `text`.
#[inline]
pub(crate) fn token(text: &str, start: usize) -> (K, usize) {
    let rest = &text.as_bytes()[start..];
    let (kind, length) = match rest {
        [b' ' | b'\t' | b'\n' | b'\r', ..] => {
            (K::Whitespace, count(rest, |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r')))
        }
        [b'(', ..] => (K::OpenParen, 1),
        [b')', ..] => (K::CloseParen, 1),
        [b'[', ..] => (K::OpenBracket, 1),
        [b']', ..] => (K::CloseBracket, 1),
        [b'{', ..] => (K::OpenBrace, 1),
        [b'}', ..] => (K::CloseBrace, 1),
        [b',', ..] => (K::Comma, 1),
        [b';', ..] => (K::Semicolon, 1),
        [b':', ..] => (K::Colon, 1),
        [b'@', ..] => (K::At, 1),
        [b'$', ..] => (K::Dollar, 1),
        [b'"', ..] => string(&text[start..]),
        [b'`', ..] => match text[start + 1..].find('`') {
            Some(length) => (K::RawString, length + 2),
            None => (K::UnclosedString, line_length(rest)),
        },
        [b'0'..=b'9', ..] | [b'-' | b'.', b'0'..=b'9', ..] => number(rest),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => word(&text[start..]),
        [b'/', b'/', ..] => (K::Comment, line_length(rest)),
        [b'/', b'*', ..] => {
            (K::BadComment, text[start + 2..].find("*/").map_or(rest.len(), |length| length + 4))
        }
        [b'#', ..] => (K::BadComment, line_length(rest)),
        [b'/', ..] => (K::Slash, 1),
        [b'=', b'=', ..] | [b'|', b'|' | b'>', ..] | [b'.', b'.', ..] | [b'*', b'=', ..] => {
            unusual(text, start)
        }
        [b'=', b'>', ..] => (K::FatArrow, 2),
        [b'=', ..] => (K::Equals, 1),
        [b'|', b'.', ..] => (K::PipeDot, 2),
        [b'|', ..] => (K::Pipe, 1),
        [b'.', ..] => (K::Dot, 1),
        [b'*', b'*', ..] => (K::DoubleStar, 2),
        [b'*', ..] => (K::Star, 1),
        _ => unusual(text, start),
    };
    (kind, start + length)
}

/// Whether `text` can be written as a name or a bare key.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && token(text, 0) == (K::Name, text.len())
}

fn count(bytes: &[u8], accept: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !accept(byte)).unwrap_or(bytes.len())
}

pub(crate) fn line_length(bytes: &[u8]) -> usize {
    count(bytes, |byte| !matches!(byte, b'\n' | b'\r'))
}

/// How many bytes stand before the first quote, backslash or control character. It tests eight at once.
#[inline(always)]
pub(crate) fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    // This sets the top bit of the first byte that is less, and of none before it.
    let less = |word: u64, than: u8| word.wrapping_sub(ONES * u64::from(than)) & !word & ONES << 7;
    let equal = |word: u64, to: u8| less(word ^ (ONES * u64::from(to)), 1);
    let mut length = 0;
    while let Some(word) = bytes[length..].first_chunk().copied().map(u64::from_le_bytes) {
        let special = less(word, b' ') | equal(word, b'"') | equal(word, b'\\');
        if special != 0 {
            return length + special.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + count(&bytes[length..], |byte| byte >= b' ' && byte != b'"' && byte != b'\\')
}

fn string(rest: &str) -> (K, usize) {
    let bytes = rest.as_bytes();
    let mut is_plain = true;
    let mut end = 1;
    loop {
        end += plain_length(&bytes[end..]);
        match &bytes[end..] {
            [b'"', ..] => break,
            [] | [b'\n' | b'\r', ..] => return (K::UnclosedString, end),
            [b'\\', b'"' | b'\\', ..] => end += 2,
            _ => end += 1,
        }
        is_plain = false;
    }
    let is_valid = is_plain || unescape(&rest[1..end], Escapes::Kenpali).is_ok();
    (if is_valid { K::String } else { K::BadString }, end + 1)
}

fn number(bytes: &[u8]) -> (K, usize) {
    let digits_from = |at: usize| at + count(&bytes[at..], |byte| byte.is_ascii_digit());
    let first = usize::from(bytes[0] == b'-');
    let mut end = digits_from(first);
    let is_valid = end == first + 1 || (end > first && bytes[first] != b'0');
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = digits_from(end + 1);
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
        bytes[end..]
    {
        end = digits_from(end + 2);
    }
    let suffix = count(&bytes[end..], |byte| byte.is_ascii_alphanumeric() || byte == b'_');
    (if is_valid && suffix == 0 { K::Number } else { K::BadNumber }, end + suffix)
}

fn word(rest: &str) -> (K, usize) {
    let valid = count(rest.as_bytes(), |byte| byte.is_ascii_alphanumeric());
    let length = match rest.as_bytes().get(valid) {
        Some(b'_' | 0x80..) => valid + foreign_word_length(&rest[valid..]),
        _ => valid,
    };
    let kind = match &rest.as_bytes()[..length] {
        b"null" => K::Null,
        b"true" => K::True,
        b"false" => K::False,
        b"_" => K::Underscore,
        _ if length == valid => K::Name,
        _ => K::BadName,
    };
    (kind, length)
}

#[cold]
fn foreign_word_length(rest: &str) -> usize {
    rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())
}

#[cold]
fn unusual(text: &str, start: usize) -> (K, usize) {
    let rest = &text[start..];
    if let Some(operator) = FOREIGN_OPERATORS.iter().find(|operator| rest.starts_with(**operator)) {
        return (K::Unknown, operator.len());
    }
    let first = rest.chars().next().unwrap_or_default();
    match first {
        '\u{feff}' if start == 0 => (K::ByteOrderMark, first.len_utf8()),
        '\'' | '‘' | '’' => foreign_string(rest, &['\'', '‘', '’']),
        '“' | '”' | '„' => foreign_string(rest, &['"', '“', '”']),
        _ if is_bad_space(first) => {
            (K::BadSpace, rest.find(|c| !is_bad_space(c)).unwrap_or(rest.len()))
        }
        _ if first.is_alphabetic() => word(rest),
        _ => (K::Unknown, first.len_utf8()),
    }
}

pub(super) fn is_bad_space(c: char) -> bool {
    let is_invisible = matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}');
    is_invisible || (c.is_whitespace() && !matches!(c, ' ' | '\t' | '\n' | '\r'))
}

fn foreign_string(rest: &str, quotes: &[char]) -> (K, usize) {
    let mut is_escaped = false;
    for (at, c) in rest.char_indices().skip(1) {
        if matches!(c, '\n' | '\r') {
            return (K::UnclosedString, at);
        }
        if !is_escaped && quotes.contains(&c) {
            return (K::BadString, at + c.len_utf8());
        }
        is_escaped = !is_escaped && c == '\\';
    }
    (K::UnclosedString, rest.len())
}
