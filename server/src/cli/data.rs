//! `--input` and `--lines`: the data that a program is called with.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use kenpali_analysis::{Input, InputFormat};

use super::input::is_standard_input;
use super::{output, render};
use crate::disk;

#[derive(clap::Args)]
pub(super) struct InputArg {
    /// Pass a JSON document as the first argument, or JSON Lines (.jsonl, .ndjson) as a stream;
    /// `-` is standard input
    #[arg(long, value_name = "FILE")]
    pub(super) input: Option<PathBuf>,
    /// Read the input as JSON Lines, whatever its name
    #[arg(long, requires = "input")]
    lines: bool,
}

impl InputArg {
    /// With `is_replayed`, what is read from a pipe is kept in memory for the next run.
    pub(super) fn input(&self, is_replayed: bool) -> Option<Input> {
        let path = self.input.as_deref()?;
        let format = if self.lines { InputFormat::JsonLines } else { InputFormat::of_path(path) };
        Some(from_path(path, format, is_replayed))
    }
}

pub(super) fn from_path(path: &Path, format: InputFormat, is_replayed: bool) -> Input {
    let (is_piped, path) = (is_standard_input(path), path.to_owned());
    let name = if is_piped { "<stdin>".to_owned() } else { path.to_string_lossy().into_owned() };
    if !is_piped && path.is_file() {
        return disk::input(format, name, &path);
    }
    let open = move || -> io::Result<Box<dyn Read + Send>> {
        Ok(if is_piped { Box::new(io::stdin()) } else { Box::new(fs::File::open(&path)?) })
    };
    if !is_replayed {
        return format.input(name, move || Ok(open()?));
    }
    let pipe = Arc::new(Mutex::new(Pipe { open: Box::new(open), stream: None, kept: Vec::new() }));
    format.input(name, move || Ok(Box::new(Replay { pipe: pipe.clone(), offset: 0 })))
}

/// Says so if a number of an input lost digits.
pub(super) fn warn(input: &Input) {
    if let Some(warning) = input.warning() {
        output::to_stderr(&render::in_input(&output::stderr_style(), warning));
    }
}

struct Pipe {
    open: Box<dyn Fn() -> io::Result<Box<dyn Read + Send>> + Send>,
    stream: Option<Box<dyn Read + Send>>,
    kept: Vec<u8>,
}

/// Reads what a pipe has given so far, and then more of it.
struct Replay {
    pipe: Arc<Mutex<Pipe>>,
    offset: usize,
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let pipe = &mut *self.pipe.lock().unwrap_or_else(PoisonError::into_inner);
        if self.offset == pipe.kept.len() {
            let stream = match &mut pipe.stream {
                Some(stream) => stream,
                none => none.insert((pipe.open)()?),
            };
            let length = stream.read(buffer)?;
            pipe.kept.extend_from_slice(&buffer[..length]);
        }
        let length = (&pipe.kept[self.offset..]).read(buffer)?;
        self.offset += length;
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pipe_gives_the_same_bytes_to_each_reader() {
        let stream: Box<dyn Read + Send> = Box::new(&b"abcdef"[..]);
        let open = Box::new(|| Err(io::Error::other("it is open already")));
        let pipe = Arc::new(Mutex::new(Pipe { open, stream: Some(stream), kept: Vec::new() }));
        let read = |length| {
            io::read_to_string(Replay { pipe: pipe.clone(), offset: 0 }.take(length)).unwrap()
        };
        assert_eq!([read(2), read(99), read(4)], ["ab", "abcdef", "abcd"]);
    }
}
