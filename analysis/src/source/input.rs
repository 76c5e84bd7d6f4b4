//! A program's input, from a file or from any other bytes.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kenpali_eval::tooling::Input;

use super::read::as_utf8;
use super::{Decoded, EntryKind, ReadError, Vfs};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InputFormat {
    Json,
    JsonLines,
}

impl InputFormat {
    pub fn of_path(path: &Path) -> Self {
        let is = |extension| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension));
        if is("jsonl") || is("ndjson") { Self::JsonLines } else { Self::Json }
    }

    /// An input in any of the encodings that source files may have. `open` starts it again for
    /// each run.
    pub fn input(
        self,
        name: String,
        open: impl Fn() -> io::Result<Box<dyn Read>> + Send + Sync + 'static,
    ) -> Input {
        let words = |error: ReadError| error.to_string();
        let open = move || open().map_err(ReadError::from);
        match self {
            Self::Json => Input::document(name, move || {
                Ok(open().and_then(Decoded::from_stream).map_err(words)?.text)
            }),
            Self::JsonLines => Input::lines(name, move || open().and_then(as_utf8).map_err(words)),
        }
    }

    /// A pipe or a device is refused, since it could keep a run waiting for ever.
    pub fn stored_input(self, name: String, vfs: Arc<dyn Vfs>, absolute: PathBuf) -> Input {
        let check = |vfs: &dyn Vfs, path: &Path| match vfs.metadata(path)?.kind {
            EntryKind::Special => Err(io::Error::other("it is not a regular file")),
            EntryKind::Folder => Err(io::ErrorKind::IsADirectory.into()),
            _ => Ok(()),
        };
        match self {
            // Knowing the size saves copying the text as it grows.
            Self::Json => Input::document(name, move || {
                let checked = check(&*vfs, &absolute).map_err(ReadError::from);
                let read = checked.and_then(|()| Decoded::from_path(&*vfs, &absolute));
                read.map(|read| read.text).map_err(|error| error.to_string())
            }),
            Self::JsonLines => {
                self.input(name, move || check(&*vfs, &absolute).and_then(|()| vfs.open(&absolute)))
            }
        }
    }
}
