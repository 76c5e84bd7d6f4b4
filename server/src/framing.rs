//! The base protocol of LSP and DAP: JSON messages behind a `Content-Length` header.
//!
//! tower-lsp's own reader stops for good at the first bad frame. This one reports it and goes on.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

/// Room for the largest source file, escaped.
const MAX_BODY_BYTES: u64 = 512 << 20;
const MAX_HEADER_BYTES: u64 = 64 << 10;

/// A message, or why a frame does not hold one.
pub(crate) type Frame = Result<Value, String>;

/// The next frame, or `None` at the end of the input.
pub(crate) fn read(input: &mut impl BufRead) -> Option<Frame> {
    let Some(length) = read_headers(input)? else {
        return Some(Err("a message has no valid Content-Length header".into()));
    };
    let mut content = input.take(length);
    if length > MAX_BODY_BYTES {
        io::copy(&mut content, &mut io::sink()).ok()?;
        return Some(Err(format!("a message is larger than {} MiB", MAX_BODY_BYTES >> 20)));
    }
    let mut body = Vec::new();
    let is_whole = content.read_to_end(&mut body).ok()? as u64 == length;
    is_whole.then(|| {
        let repaired = |_| serde_json::from_str(&repair_text(&body));
        serde_json::from_slice(&body).or_else(repaired).map_err(|error| error.to_string())
    })
}

fn read_headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a frame with a wrong length runs into the next one's header.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        }
        let is_blank = line.trim().is_empty();
        if is_blank && has_headers {
            return Some(length);
        }
        has_headers |= !is_blank;
    }
}

/// Editors send what their buffers hold, even bytes that are not UTF-8 or half of a surrogate
/// pair. Dropping such an edit would leave the two sides with different texts.
fn repair_text(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut repaired, mut rest) = (String::new(), &*text);
    while let Some(backslash) = rest.find('\\') {
        repaired += &rest[..backslash];
        rest = &rest[backslash..];
        let (escape, length) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (&rest[..12], 12),
            (Some(0xD800..0xE000), _) => ("\u{FFFD}", 6),
            _ if rest.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        repaired += escape;
        rest = &rest[length..];
    }
    repaired + rest
}

pub(crate) fn write(output: &mut impl Write, message: &Value) -> io::Result<()> {
    write_body(output, &serde_json::to_string(message)?)
}

pub(crate) fn write_body(output: &mut impl Write, body: &str) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn frames(mut input: &[u8]) -> Vec<Option<Value>> {
        std::iter::from_fn(|| read(&mut input)).map(Result::ok).collect()
    }

    #[test]
    fn reading_goes_on_after_a_bad_frame() {
        let bad_frames = [
            "Content-Length: 1\r\n\r\n{",
            "Content-Length: 2\r\n\r\n[1, 2]",
            "Content-Length: many\r\n\r\n{}",
            "Content-Type: text\r\n\r\n",
        ];
        for bad in bad_frames {
            let input = format!("{bad}content-length: 1\r\nContent-Type: x\r\n\r\n7");
            assert_eq!(frames(input.as_bytes()), [None, Some(json!(7))], "{bad}");
        }
    }

    #[test]
    fn broken_text_keeps_its_length_in_utf16() {
        let body = br#""\ud83d \ud83d\ude00 \\ud83d \ude00 "#;
        let input = [b"Content-Length: 38\r\n\r\n", &body[..], b"\xE9\""].concat();
        assert_eq!(frames(&input), [Some(json!("\u{FFFD} 😀 \\ud83d \u{FFFD} \u{FFFD}"))]);
    }
}
