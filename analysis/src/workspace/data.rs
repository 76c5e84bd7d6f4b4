//! The file that an `// input:` comment names.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kenpali_eval::tooling::Input;
use kenpali_syntax::ast::SampleData;

use super::{File, Snapshot};
use crate::source::{InputFormat, Origin, ReadError, Source, normalize};

struct Bytes(Arc<Source>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self.0.text().as_bytes()
    }
}

impl Snapshot {
    /// For each of a program's sample calls, its input if it names one.
    pub(crate) fn inputs(&self, file: &File) -> Vec<Option<Result<Input, ReadError>>> {
        let calls = file.ast().sample_calls.iter().filter(|_| file.ast().result().is_some());
        let input = |with: &SampleData| match with {
            SampleData::Input(path) => Some(self.input(file, &path.text)),
            SampleData::Arguments(_) => None,
        };
        calls.map(|call| input(&call.with)).collect()
    }

    /// Opening a file must not show its reader what lies outside the project.
    fn input(&self, user: &Source, written: &str) -> Result<Input, ReadError> {
        let folder = user.origin().folder().ok_or(ReadError::NotFound)?;
        let outside = || ReadError::Other("it lies outside the project".into());
        let path = folder.join(written);
        // On Windows, even a look at a network path sends the user's credentials to its host.
        if path.components().next() != folder.components().next() {
            return Err(outside());
        }
        let path = normalize(self.vfs(), &path);
        if !self.without_links(&path).starts_with(self.without_links(&self.root_of(folder))) {
            return Err(outside());
        }
        let (format, name) = (InputFormat::of_path(&path), written.to_owned());
        match self.content(self.id(&Origin::File(path.clone()))) {
            Ok(content) => {
                let source = content.source().clone();
                Ok(format.input(name, move || Ok(Box::new(Cursor::new(Bytes(source.clone()))))))
            }
            // Lines are read only as they are needed.
            Err(ReadError::TooLarge) if format == InputFormat::JsonLines => {
                Ok(format.stored_input(name, self.workspace().store.shared_vfs(), path))
            }
            Err(error) => Err(error),
        }
    }

    /// The folder of the kenpali.toml, else of the repository, else of the workspace, else itself.
    fn root_of(&self, folder: &Path) -> PathBuf {
        let config = self.config_in(folder);
        let is_repository = |outer: &&Path| self.vfs().metadata(&outer.join(".git")).is_ok();
        let mut workspace = self.workspace().folders.iter().map(PathBuf::as_path);
        let root = config.source.as_ref().and_then(|source| source.origin().folder());
        let root = root.or_else(|| folder.ancestors().find(is_repository));
        root.or_else(|| workspace.find(|it| folder.starts_with(it))).unwrap_or(folder).to_owned()
    }

    fn without_links(&self, path: &Path) -> PathBuf {
        path.components().fold(PathBuf::new(), |before, part| {
            let path = before.join(part);
            self.vfs().link_target(&path).unwrap_or(path)
        })
    }
}
