//! EJSON's tokens, where they differ from those of JSON.

use super::Keyword;
use crate::SyntaxKind as K;
use crate::parser::lexer::{self, line_length};

/// The kind and end of the token at `start`, which is before the end of `text`.
pub(crate) fn token(text: &str, start: usize) -> (K, usize) {
    let rest = &text.as_bytes()[start..];
    let (kind, length) = match rest {
        [b'#', ..] => (K::Comment, line_length(rest)),
        [b'/', b'/', ..] => (K::BadComment, line_length(rest)),
        [b'/', b'*', ..] => return lexer::token(text, start),
        [b'&', b'&', ..] | [b'|', b'|', ..] | [b'*', b'*', ..] => (K::Unknown, 2),
        [b'=' | b'!' | b'<' | b'>', b'=', ..] => (K::Operator, 2),
        [b'+' | b'-' | b'*' | b'/' | b'%' | b'^' | b'&' | b'|' | b'<' | b'>', ..] => {
            (K::Operator, 1)
        }
        [b'=', ..] => (K::Equals, 1),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let end = lexer::token(text, start).1;
            (if is_number(&text[start..end]) { K::Number } else { K::BadNumber }, end - start)
        }
        [b'.' | b'@' | b'$' | b'`', ..] => (K::Unknown, 1),
        _ => {
            let (kind, end) = lexer::token(text, start);
            (reread(kind, &text[start..end]), end - start)
        }
    };
    (kind, start + length)
}

/// Unlike JSON, it has `0xff`, `.5` and `007`. The text starts as a number does.
fn is_number(text: &str) -> bool {
    match text.strip_prefix("0x") {
        Some(digits) => !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_hexdigit()),
        None => text.bytes().all(|it| it.is_ascii_digit()) || text.parse::<f64>().is_ok(),
    }
}

/// What a token of Kenpali's is here.
fn reread(kind: K, text: &str) -> K {
    match kind {
        K::Name if matches!(text, "and" | "or" | "not") => K::Operator,
        K::Name if Keyword::named(text).is_some() => K::Keyword,
        K::BadName | K::Underscore if text.is_ascii() => K::Name,
        kind => kind,
    }
}
