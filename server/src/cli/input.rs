//! The sources that a command is given: files, folders and `-`, with `--lang`.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::{env, io};

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use kenpali_analysis::{
    Analysis, Config, Decoded, Diagnostic, EntryKind, File, Language, Origin, ReadError, Source,
    TextRange, Workspace,
};

use super::output;
use super::process::Status;
use crate::disk;

static CURRENT_FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| env::current_dir().ok());

#[derive(clap::Args)]
pub(super) struct LanguageArg {
    /// The language of the source [default: by file name, else kenpali]
    #[arg(long, value_name = "LANGUAGE", value_parser = language_parser())]
    pub(super) lang: Option<Language>,
}

/// The sources of a command that takes many.
#[derive(clap::Args)]
pub(super) struct PathsArg {
    /// Files and folders, or `-` for standard input [default: the current folder]
    pub(super) paths: Vec<PathBuf>,
    /// Skip even a named file if `exclude` in kenpali.toml matches it
    #[arg(long)]
    force_exclude: bool,
    #[command(flatten)]
    pub(super) language: LanguageArg,
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    ["-", "/dev/stdin", "/dev/fd/0", "/proc/self/fd/0"].iter().any(|name| path == Path::new(name))
}

fn is_configuration(path: &Path) -> bool {
    path.ends_with(Config::FILE_NAME) && path.is_file()
}

/// A tool such as pre-commit passes a file named `-b.kpc` as it is, after the user's options.
pub(super) fn as_path_if_a_source(argument: OsString) -> OsString {
    let path = Path::new(&argument);
    let is_source = Language::for_formatting(&path.to_string_lossy()).is_some() && path.is_file();
    match argument.as_encoded_bytes().starts_with(b"-") && (is_source || is_configuration(path)) {
        true => Path::new(".").join(path).into(),
        false => argument,
    }
}

/// A text that sees the modules and configuration of the current folder.
pub(super) fn unsaved(name: &str) -> Origin {
    Origin::Unsaved { name: name.into(), folder: CURRENT_FOLDER.clone() }
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::ALL.map(Language::name))
        .try_map(|name| Language::from_name(&name).ok_or("unknown language"))
}

/// A source that has not been read yet.
#[derive(Debug, PartialEq)]
pub(super) struct Input {
    pub(super) origin: Origin,
    pub(super) language: Language,
    /// Looked up once, since a folder may hold thousands.
    found: Option<disk::Found>,
}

/// A file, or the diagnostic that refuses it with an empty file to show that against.
pub(super) struct Loaded {
    pub(super) file: Arc<File>,
    pub(super) refusal: Option<Diagnostic>,
}

impl Loaded {
    /// If the process ends after this file, it is never freed, which for a large one takes time.
    pub(super) fn never_freed_if(self, is_last: bool) -> Self {
        std::mem::forget(is_last.then(|| self.file.clone()));
        self
    }
}

impl LanguageArg {
    /// `-` is standard input.
    pub(super) fn input(&self, path: &Path) -> Input {
        let origin = match is_standard_input(path) {
            true => unsaved("<stdin>"),
            false => disk::origin(path),
        };
        Input::new(origin, self.of(path))
    }

    fn of(&self, path: &Path) -> Language {
        let by_name = || Language::from_file_name(&path.to_string_lossy());
        self.lang.or_else(by_name).unwrap_or(Language::Kenpali)
    }

    /// For a command that prints Kenpali, which has no way to say what the other languages do.
    pub(super) fn kenpali_input(&self, path: &Path) -> Result<Input> {
        let input = self.input(path);
        let (name, language) = (display_name(&input.origin), input.language);
        ensure!(
            language.is_kenpali(),
            "{name} is `{}`, which has no Kenpali form; `kenpali run` prints its value as JSON",
            language.name()
        );
        Ok(input)
    }
}

impl PathsArg {
    /// The named paths, or else the current folder.
    fn paths(&self) -> Vec<PathBuf> {
        if self.paths.is_empty() { vec![".".into()] } else { self.paths.clone() }
    }

    /// The named files and those in the named folders, sorted. A folder that cannot be listed is
    /// reported, and makes the status a failure.
    pub(super) fn inputs(&self, analysis: &Analysis) -> (Vec<Input>, Status) {
        let is_folder = |path: &PathBuf| !is_standard_input(path) && path.is_dir();
        let (folders, files): (Vec<_>, Vec<_>) = self.paths().into_iter().partition(is_folder);
        let folders: Vec<_> = folders.iter().map(|folder| disk::absolute(folder)).collect();
        let listing = analysis.list(&folders);
        listing.errors.iter().for_each(|error| output::error(&format!("cannot list {error}")));
        if listing.files.is_empty() && listing.errors.is_empty() && files.is_empty() {
            output::warning(
                "found no source file; hidden files and those that .gitignore or `exclude` names \
                 are skipped",
            );
        }
        let named = files.iter().filter(|path| !is_configuration(path));
        let named = named.map(|path| self.language.input(path));
        let named = named.filter(|input| !self.skips(analysis, &input.origin));
        let listed = listing.files.into_iter().map(|path| {
            let language = self.language.of(&path);
            Input::new(Origin::File(path), language)
        });
        let mut inputs: Vec<_> = named.chain(listed).collect();
        inputs.sort_by(|left, right| left.origin.path().cmp(&right.origin.path()));
        inputs.dedup_by(|left, right| left.origin == right.origin);
        drop_other_names(&mut inputs);
        (inputs, if listing.errors.is_empty() { Status::Success } else { Status::Failure })
    }

    /// Whether `--force-exclude` skips a file.
    pub(super) fn skips(&self, analysis: &Analysis, origin: &Origin) -> bool {
        let path = origin.path().filter(|_| self.force_exclude);
        path.is_some_and(|path| analysis.is_excluded(path, CURRENT_FOLDER.as_ref()))
    }

    /// Each kenpali.toml that applies and has errors, once.
    pub(super) fn configuration_errors(
        &self,
        analysis: &Analysis,
        inputs: &[Input],
    ) -> Vec<(Arc<Source>, Vec<Diagnostic>)> {
        // A mistake in `exclude` can be the reason that a folder has no inputs.
        let named: Vec<_> = self
            .paths()
            .iter()
            .filter(|path| path.is_dir() || is_configuration(path))
            .map(|path| disk::origin(path))
            .filter(|origin| {
                origin.path().is_some_and(Path::is_dir) || !self.skips(analysis, origin)
            })
            .collect();
        let folders =
            named.iter().filter_map(|it| it.path().filter(|it| it.is_dir()).or(it.folder()));
        let input_folders = inputs.iter().filter_map(|input| input.origin.folder());
        let mut folders: Vec<_> = folders.chain(input_folders).collect();
        folders.dedup();
        let configs: BTreeMap<_, _> = folders
            .into_iter()
            .map(|folder| analysis.config_in(folder))
            .filter_map(|config| {
                Some((config.source.as_ref()?.origin().path()?.to_owned(), config))
            })
            .collect();
        let errors = configs
            .into_values()
            .filter_map(|config| Some((config.source.clone()?, analysis.config_errors(&config))));
        errors.filter(|(_, errors)| !errors.is_empty()).collect()
    }
}

/// Of a file's names, the first that is not a link stays, and so gives its configuration.
fn drop_other_names(inputs: &mut Vec<Input>) {
    let (mut best, mut is_kept) = (HashMap::new(), vec![true; inputs.len()]);
    for (index, input) in inputs.iter().enumerate() {
        let Some(disk::Found { identity: Some(identity), is_linked, .. }) = input.found else {
            continue;
        };
        let name = (is_linked, index);
        if let Some(other) = best.insert(identity, name) {
            is_kept[name.max(other).1] = false;
            best.insert(identity, name.min(other));
        }
    }
    let mut is_kept = is_kept.into_iter();
    inputs.retain(|_| is_kept.next() == Some(true));
}

impl Input {
    pub(super) fn new(origin: Origin, language: Language) -> Self {
        Self { found: origin.path().and_then(disk::Found::at), origin, language }
    }

    /// Whether it is a pipe or a device, so that new text for it goes to standard output.
    pub(super) fn is_stream(&self) -> bool {
        self.origin.path().is_none() || self.found.is_some_and(|it| it.kind == EntryKind::Special)
    }

    /// Reads the source for one look, without the workspace keeping it.
    pub(super) fn load(&self, analysis: &Analysis) -> Result<Loaded> {
        let (text, refusal) = self.read()?;
        let file = analysis.detached_file(self.origin.clone(), text, self.language);
        Ok(Loaded { file, refusal })
    }

    /// The same, but a module is the workspace's, so that it is parsed once for itself and its users.
    pub(super) fn load_sharing(&self, analysis: &Analysis) -> Result<Loaded> {
        let by_name = self.origin.file_name().and_then(|name| Language::from_file_name(&name));
        let is_module = self.language == Language::KenpaliModule && by_name == Some(self.language);
        match is_module.then(|| analysis.file(analysis.id(&self.origin)).ok()).flatten() {
            Some(file) => Ok(Loaded { file, refusal: None }),
            None => self.load(analysis),
        }
    }

    /// Reads the source into the workspace, where modules and labels can refer to it.
    pub(super) fn open(&self, workspace: &mut Workspace) -> Result<(Analysis, Loaded)> {
        let (text, refusal) = self.read()?;
        self.open_with(workspace, text, refusal)
    }

    pub(super) fn open_with(
        &self,
        workspace: &mut Workspace,
        text: Decoded,
        refusal: Option<Diagnostic>,
    ) -> Result<(Analysis, Loaded)> {
        let id = workspace.open(self.origin.clone(), text, self.language);
        let analysis = Analysis::new(workspace);
        let file = analysis.file(id).with_context(|| self.cannot_read())?;
        Ok((analysis, Loaded { file, refusal }))
    }

    fn read(&self) -> Result<(Decoded, Option<Diagnostic>)> {
        self.origin.path().map_or(Ok(()), refuse_bytecode)?;
        let read = match self.origin.path() {
            Some(path) => self.found.map_or_else(|| disk::read(path), |found| found.read(path)),
            None => Decoded::from_stream(io::stdin().lock()),
        };
        match read {
            Err(error @ ReadError::TooLarge) => {
                let refusal =
                    Diagnostic::error("fileTooLarge", TextRange::default(), error.to_string());
                Ok((Decoded::default(), Some(refusal)))
            }
            read => Ok((read.with_context(|| self.cannot_read())?, None)),
        }
    }

    fn cannot_read(&self) -> String {
        format!("cannot read {}", display_name(&self.origin))
    }
}

pub(super) fn refuse_bytecode(path: &Path) -> Result<()> {
    ensure!(
        path.extension().is_none_or(|extension| extension != "kpb" && extension != "kpbm"),
        "{} is bytecode of kenpali-js, which only that can run; name the source that it was compiled from",
        path.display()
    );
    Ok(())
}

/// A source's path, relative to the current folder if it is inside it.
pub(super) fn display_path(origin: &Origin) -> &Path {
    match origin {
        Origin::Unsaved { name, .. } => Path::new(name),
        Origin::File(path) => {
            let relative =
                CURRENT_FOLDER.as_ref().and_then(|folder| path.strip_prefix(folder).ok());
            relative.filter(|relative| !relative.as_os_str().is_empty()).unwrap_or(path)
        }
    }
}

/// [`display_path`] as text, which is not yet safe for a terminal.
pub(super) fn display_name(origin: &Origin) -> String {
    display_path(origin).to_string_lossy().into_owned()
}

/// A source's path from the root of the repository that the current folder is in, which is how
/// GitHub and other services know it.
pub(super) fn repository_path<'a>(analysis: &Analysis, origin: &'a Origin) -> &'a Path {
    let in_repository = |path: &'a Path| {
        let outer = CURRENT_FOLDER.as_deref().and_then(|it| analysis.repository_root(it));
        let root =
            outer.filter(|it| path.starts_with(it)).or_else(|| analysis.repository_root(path));
        path.strip_prefix(root?).ok()
    };
    origin.path().and_then(in_repository).unwrap_or_else(|| display_path(origin))
}
