//! The one place that reads users' files, and remembers how to write them back.

use std::fmt;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE};
use kenpali_syntax::MAX_FILE_BYTES;

use super::{LineIndex, Vfs};

const LIMIT: u64 = MAX_FILE_BYTES as u64;
const BUFFER_BYTES: usize = 64 << 10;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16LittleEndian,
    Utf16BigEndian,
}

impl Encoding {
    fn utf16_decoder(self) -> Option<Decoder> {
        match self {
            Self::Utf8 | Self::Utf8WithMark => None,
            Self::Utf16LittleEndian => Some(UTF_16LE.new_decoder_without_bom_handling()),
            Self::Utf16BigEndian => Some(UTF_16BE.new_decoder_without_bom_handling()),
        }
    }

    /// The bytes of a file that holds `text`, with the byte-order mark that the original had.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let units = || std::iter::once(0xFEFF).chain(text.encode_utf16());
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithMark => ["\u{FEFF}", text].concat().into(),
            Self::Utf16LittleEndian => units().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16BigEndian => units().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// A file's text, without its byte-order mark and with its line ends as they were.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

impl From<String> for Decoded {
    fn from(text: String) -> Self {
        Self { text, encoding: Encoding::Utf8 }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ReadError {
    NotFound,
    TooLarge,
    /// Any other cause, in words that can follow "cannot read FILE: ".
    Other(String),
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFound => f.write_str("there is no such file or folder"),
            Self::TooLarge => write!(f, "the file is larger than the limit of {} MiB", LIMIT >> 20),
            Self::Other(cause) => f.write_str(cause),
        }
    }
}

impl std::error::Error for ReadError {}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Self::NotFound,
            io::ErrorKind::IsADirectory => Self::Other("it is a folder".into()),
            io::ErrorKind::PermissionDenied => Self::Other("permission is denied".into()),
            _ => Self::Other(error.to_string()),
        }
    }
}

impl Decoded {
    /// Reads whatever is at a path, which may be a pipe such as `<(command)`.
    pub fn from_path(vfs: &dyn Vfs, path: &Path) -> Result<Self, ReadError> {
        Self::from_path_of_size(vfs, path, vfs.metadata(path)?.size)
    }

    /// The same, if its size has just been looked up.
    pub fn from_path_of_size(vfs: &dyn Vfs, path: &Path, size: u64) -> Result<Self, ReadError> {
        if size > LIMIT {
            return Err(ReadError::TooLarge);
        }
        read_into(vfs.open(path)?, Vec::with_capacity(size as usize + 1))
    }

    /// Reads a stream such as standard input, and stops at the size limit.
    pub fn from_stream(stream: impl Read) -> Result<Self, ReadError> {
        read_into(stream, Vec::new())
    }
}

fn read_into(stream: impl Read, mut bytes: Vec<u8>) -> Result<Decoded, ReadError> {
    if stream.take(LIMIT + 1).read_to_end(&mut bytes)? as u64 > LIMIT {
        return Err(ReadError::TooLarge);
    }
    decode(bytes)
}

/// The encoding that a file's first four bytes show, and the length of its byte-order mark.
fn detect(start: &[u8]) -> Result<(Encoding, usize), ReadError> {
    match start {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            Err(wrong_encoding("", "starts with the byte-order mark of UTF-32"))
        }
        [0xFF, 0xFE, ..] => Ok((Encoding::Utf16LittleEndian, 2)),
        [0xFE, 0xFF, ..] => Ok((Encoding::Utf16BigEndian, 2)),
        [0xEF, 0xBB, 0xBF, ..] => Ok((Encoding::Utf8WithMark, 3)),
        [0, 0, 0, 1..=0x7F, ..] | [1..=0x7F, 0, 0, 0, ..] => {
            Err(wrong_encoding("", "looks like UTF-32"))
        }
        [0, 1..=0x7F] | [1..=0x7F, 0] | [0, 1..=0x7F, 0, _, ..] | [1..=0x7F, 0, _, 0, ..] => {
            Err(wrong_encoding("", "looks like UTF-16 without a byte-order mark"))
        }
        _ => Ok((Encoding::Utf8, 0)),
    }
}

fn decode(mut bytes: Vec<u8>) -> Result<Decoded, ReadError> {
    let (encoding, mark) = detect(&bytes)?;
    bytes.drain(..mark);
    let text = match encoding.utf16_decoder() {
        Some(decoder) => utf16(&bytes, decoder)?,
        None => utf8(bytes)?,
    };
    Ok(Decoded { text, encoding })
}

/// A stream of any length, as UTF-8 without a byte-order mark. Its reader must check it.
pub(super) fn as_utf8(mut stream: Box<dyn Read>) -> Result<Box<dyn BufRead>, ReadError> {
    let mut start = Vec::new();
    stream.by_ref().take(4).read_to_end(&mut start)?;
    let (encoding, mark) = detect(&start)?;
    let rest = io::Cursor::new(start.split_off(mark)).chain(stream);
    let bytes = BufReader::with_capacity(BUFFER_BYTES, rest);
    Ok(match encoding.utf16_decoder() {
        Some(decoder) => {
            Box::new(BufReader::new(Utf16Stream { bytes, decoder: Ok(Some(decoder)) }))
        }
        None => Box::new(bytes),
    })
}

struct Utf16Stream<R> {
    bytes: R,
    /// `None` at the end, and an error once the text before a flaw has been given.
    decoder: Result<Option<Decoder>, &'static str>,
}

impl<R: BufRead> Read for Utf16Stream<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = self.decoder.as_mut().map_err(|cause| io::Error::other(*cause))? {
            let bytes = self.bytes.fill_buf()?;
            let is_last = bytes.is_empty();
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, buffer, is_last);
            self.bytes.consume(read);
            if matches!(result, DecoderResult::Malformed(..)) {
                self.decoder = Err("it is not valid UTF-16 (it has half of a character)");
            } else if is_last {
                self.decoder = Ok(None);
            }
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}

fn utf8(bytes: Vec<u8>) -> Result<String, ReadError> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let cause = format!(
            "is not valid UTF-8 (byte 0x{:02X}, perhaps from a code page such as Windows-1252)",
            rest[0]
        );
        wrong_encoding(&String::from_utf8_lossy(valid), &cause)
    })
}

fn utf16(bytes: &[u8], mut decoder: Decoder) -> Result<String, ReadError> {
    let capacity = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(capacity.ok_or(ReadError::TooLarge)?);
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(wrong_encoding(&text, "is not valid UTF-16 (it has half of a character)")),
    }
}

fn wrong_encoding(valid_prefix: &str, cause: &str) -> ReadError {
    let line = LineIndex::new(valid_prefix).line_count();
    ReadError::Other(format!("line {line} {cause}; save the file as UTF-8"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(bytes: &[u8]) -> String {
        Decoded::from_stream(bytes).unwrap_err().to_string()
    }

    #[test]
    fn each_encoding_reads_and_writes_back_the_same_bytes() {
        let files: [&[u8]; 4] = [
            b"\xC3\xA9\r\n",
            b"\xEF\xBB\xBF\xC3\xA9\r\n",
            b"\xFF\xFE\xE9\0\r\0\n\0",
            b"\xFE\xFF\0\xE9\0\r\0\n",
        ];
        for bytes in files {
            let decoded = Decoded::from_stream(bytes).unwrap();
            assert_eq!(decoded.text, "é\r\n");
            assert_eq!(decoded.encoding.encode(&decoded.text), bytes);
        }
    }

    #[test]
    fn other_encodings_are_refused_with_cause_and_line() {
        assert!(
            refusal(b"1\r2\r\n\"caf\xE9\"").starts_with("line 3 is not valid UTF-8 (byte 0xE9")
        );
        assert!(refusal(b"\xFF\xFE1\0\n\0\x3D\xD8").starts_with("line 2 is not valid UTF-16"));
        assert!(refusal(b"\xFF\xFE1\0\n").starts_with("line 1 is not valid UTF-16"));
        assert!(refusal(b"[\0]\0").contains("UTF-16 without a byte-order mark"));
        assert!(refusal(b"\xFF\xFE\0\x001\0\0\0").contains("UTF-32"));
    }

    #[test]
    fn the_size_limit_holds_for_files_and_endless_streams() {
        let vfs = crate::MemoryVfs::default();
        vfs.write("/large", vec![0; MAX_FILE_BYTES + 1]);
        assert_eq!(Decoded::from_path(&vfs, Path::new("/large")), Err(ReadError::TooLarge));
        assert_eq!(Decoded::from_stream(io::repeat(b' ')), Err(ReadError::TooLarge));
    }
}
