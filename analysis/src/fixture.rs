//! Projects for tests, written as one string.
//!
//! A line `//- path` starts a file; text before the first is `main.kpc`. `$0` marks the cursor.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use expect_test::Expect;

use crate::{
    Analysis, Decoded, Diagnostic, File, Language, MemoryVfs, Origin, Source, TextRange, TextSize,
    Trace, Workspace,
};

const FOLDER: &str = "/project";

pub(crate) struct Fixture {
    pub(crate) vfs: Arc<MemoryVfs>,
    pub(crate) workspace: Workspace,
    pub(crate) analysis: Analysis,
    /// The file with the cursor, or else the first.
    pub(crate) file: Arc<File>,
    pub(crate) cursor: TextSize,
}

impl Fixture {
    pub(crate) fn new(files: &str) -> Self {
        let vfs = Arc::new(MemoryVfs::default());
        let files = files.strip_prefix("//- ").map_or(format!("main.kpc\n{files}"), String::from);
        let mut current = None;
        for file in files.split("\n//- ") {
            let (name, text) = file.split_once('\n').unwrap_or((file, ""));
            let path = Path::new(FOLDER).join(name);
            vfs.write(&path, text.replace("$0", ""));
            match text.find("$0") {
                Some(cursor) => current = Some((path, cursor)),
                None => _ = current.get_or_insert((path, 0)),
            }
        }
        let (path, cursor) = current.unwrap();
        let mut workspace = Workspace::new(vfs.clone());
        workspace.set_folders([FOLDER.into()]);
        let analysis = Analysis::new(&workspace);
        let file = analysis.file(analysis.id(&Origin::File(path))).unwrap();
        Self { vfs, workspace, analysis, file, cursor: TextSize::new(cursor as u32) }
    }

    /// One open document, in a language that need not have an extension.
    pub(crate) fn in_language(language: Language, text: &str) -> Self {
        let mut fixture = Self::new(text);
        let decoded = Decoded::from(fixture.file.text().to_owned());
        let id = fixture.workspace.open(fixture.file.origin().clone(), decoded, language);
        let analysis = fixture.now();
        Self { file: analysis.file(id).unwrap(), analysis, ..fixture }
    }

    /// A view that sees what has changed since the fixture was made.
    pub(crate) fn now(&self) -> Analysis {
        Analysis::new(&self.workspace)
    }

    pub(crate) fn trace(&self) -> Arc<Trace> {
        Arc::new(self.analysis.trace(&self.file).unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        Path::new(FOLDER).join(name)
    }

    pub(crate) fn file_named(&self, name: &str) -> Arc<File> {
        self.analysis.file(self.analysis.id(&Origin::File(self.path(name)))).unwrap()
    }

    /// A source's path within the project.
    pub(crate) fn name(&self, source: &Source) -> String {
        let path = source.origin().path().unwrap().strip_prefix(FOLDER).unwrap();
        path.to_string_lossy().replace('\\', "/")
    }

    /// A span in its lines, as in `main.kpc: «a» = 1;`.
    pub(crate) fn describe(&self, source: &Source, span: TextRange) -> String {
        format!("{}: {}", self.name(source), marked(source, span, &source.text()[span]))
    }
}

/// The lines of a span, with `text` in marks in its place.
fn marked(source: &Source, span: TextRange, text: &str) -> String {
    let start = source.line_around(span.start()).start();
    let end = source.line_around(span.end()).end().max(span.end());
    let before = &source.text()[TextRange::new(start, span.start())];
    format!("{before}«{text}»{}", &source.text()[TextRange::new(span.end(), end)])
}

/// Each diagnostic with its place, its help and the result of each edit of its fixes.
pub(crate) fn describe_diagnostics(source: &Source, diagnostics: &[Diagnostic]) -> String {
    let mut out = String::new();
    for Diagnostic { severity, code, message, span, help, fixes, .. } in diagnostics {
        writeln!(out, "{severity:?} {code}: {message}").unwrap();
        writeln!(out, "  at: {}", marked(source, *span, &source.text()[*span])).unwrap();
        help.iter().for_each(|help| writeln!(out, "  help: {help}").unwrap());
        for fix in fixes {
            let kind = if fix.safe { "safe fix" } else { "fix" };
            for edit in &fix.edits {
                writeln!(out, "  {kind}: {}", marked(source, edit.span, &edit.text)).unwrap();
            }
        }
    }
    out
}

/// Compares the static diagnostics of a fixture's file.
pub(crate) fn check_diagnostics(files: &str, expected: Expect) {
    let Fixture { analysis, file, .. } = &Fixture::new(files);
    expected.assert_eq(&describe_diagnostics(file, &analysis.diagnostics(file).unwrap()));
}

/// Asserts that a fixture's file has no static diagnostics.
#[track_caller]
pub(crate) fn check_clean(files: &str) {
    let Fixture { analysis, file, .. } = &Fixture::new(files);
    assert_eq!(describe_diagnostics(file, &analysis.diagnostics(file).unwrap()), "");
}
