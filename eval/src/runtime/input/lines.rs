//! JSON Lines as a lazy stream, which holds one line at a time.

use std::cell::RefCell;
use std::io::{self, BufRead};
use std::rc::Rc;

use kenpali_syntax::MAX_FILE_BYTES;

use super::{Input, InputProblem};
use crate::runtime::machine::{Machine, Result};
use crate::runtime::stream::{Source, Step, Stream};
use crate::runtime::value::Value;

pub(super) fn stream(
    machine: &mut Machine,
    input: &Input,
    bytes: Box<dyn BufRead>,
) -> Result<Stream> {
    let reader = Reader { input: input.clone(), bytes, count: 0, follows_cr: false, failure: None };
    let mut line = Line { reader: Rc::new(RefCell::new(reader)), number: 0, text: Rc::default() };
    Ok(Stream::new_if(line.move_on(machine)?, line))
}

/// A stream moves past each element once, so its elements can share one reader.
#[derive(Clone)]
struct Line {
    reader: Rc<RefCell<Reader>>,
    number: u64,
    text: Rc<Vec<u8>>,
}

struct Reader {
    input: Input,
    bytes: Box<dyn BufRead>,
    count: u64,
    follows_cr: bool,
    /// Reading again after a failure would start in the middle of a line.
    failure: Option<String>,
}

impl Reader {
    /// Whether there was another line. It ends in LF, CRLF or CR.
    fn read_line(&mut self, line: &mut Vec<u8>) -> io::Result<bool> {
        line.clear();
        loop {
            let buffer = match self.bytes.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                buffer => buffer?,
            };
            if std::mem::take(&mut self.follows_cr) && buffer.first() == Some(&b'\n') {
                self.bytes.consume(1);
                continue;
            }
            if buffer.is_empty() {
                return Ok(!line.is_empty());
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            line.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            if line.len() > MAX_FILE_BYTES {
                let limit = MAX_FILE_BYTES >> 20;
                return Err(io::Error::other(format!(
                    "it is longer than the limit of {limit} MiB"
                )));
            }
            self.follows_cr = end.is_some_and(|end| buffer[end] == b'\r');
            let length = end.map_or(buffer.len(), |end| end + 1);
            self.bytes.consume(length);
            if end.is_some() {
                return Ok(true);
            }
        }
    }
}

impl Line {
    /// Becomes the next line that is not blank, if there is one.
    fn move_on(&mut self, machine: &mut Machine) -> Result<bool> {
        let (mut reader, text) = (self.reader.borrow_mut(), Rc::make_mut(&mut self.text));
        loop {
            if let Some(cause) = &reader.failure {
                return Err(reader.input.fail(machine, reader.input.unreadable(cause)));
            }
            match reader.read_line(text) {
                Ok(false) => return Ok(false),
                Ok(true) => reader.count += 1,
                Err(error) => {
                    reader.failure = Some(format!("line {}: {error}", reader.count + 1));
                    continue;
                }
            }
            if !text.iter().all(|byte| matches!(byte, b' ' | b'\t')) {
                self.number = reader.count;
                return Ok(true);
            }
            machine.charge(1)?;
            machine.charge_bytes(text.len())?;
        }
    }

    fn not_utf8(&self, input: &Input, byte: u8) -> InputProblem {
        input.unreadable(&format!(
            "line {} is not valid UTF-8 (byte 0x{byte:02X}, perhaps from a code page such as \
             Windows-1252); save the file as UTF-8",
            self.number
        ))
    }
}

impl Source for Line {
    fn value(&self, machine: &mut Machine) -> Result<Value> {
        let input = &self.reader.borrow().input;
        match std::str::from_utf8(&self.text) {
            Ok(text) => input.read(machine, text, self.number),
            Err(error) => {
                Err(input.fail(machine, self.not_utf8(input, self.text[error.valid_up_to()])))
            }
        }
    }

    fn advance(&mut self, machine: &mut Machine, value: Value) -> Result<Step> {
        value.discard();
        self.move_on(machine).map(Step::moved_if)
    }

    /// So that counting the lines does not pass over a bad one.
    fn needs_value(&self) -> bool {
        true
    }
}
