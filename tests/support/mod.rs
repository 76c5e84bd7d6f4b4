//! Projects on disk, and ways to run the real binaries on them.

mod client;
mod debugger;
pub(crate) mod values;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

pub(crate) use client::{Client, range, with};
pub(crate) use debugger::Debugger;

pub(crate) const KENPALI: &str = env!("CARGO_BIN_EXE_kenpali");

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A temporary folder of files.
pub(crate) struct Project(TempDir);

#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Project {
    /// A line `//- path` starts a file; text before the first is `main.kpc`.
    pub(crate) fn new(files: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        let named = files.strip_prefix("//- ").map_or(format!("main.kpc\n{files}"), String::from);
        for file in named.split("\n//- ").filter(|_| !files.is_empty()) {
            let (name, text) = file.split_once('\n').unwrap_or((file, ""));
            project.write(name, text);
        }
        project
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.path(name)).unwrap().into()
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Makes the `changes` of a workspace edit on disk. Columns are in UTF-16.
    pub(crate) fn apply(&self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let path = Url::parse(uri).unwrap().to_file_path().unwrap();
            let mut text = fs::read_to_string(&path).unwrap();
            for edit in edits.as_array().unwrap().iter().rev() {
                let [start, end] = ["start", "end"].map(|end| offset(&text, &edit["range"][end]));
                text.replace_range(start..end, edit["newText"].as_str().unwrap());
            }
            fs::write(path, text).unwrap();
        }
    }

    /// A binary, set to run in this folder with every stream piped.
    pub(crate) fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("XDG_CACHE_HOME", self.path(".cache"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        for variable in ["CLICOLOR_FORCE", "NO_COLOR", "KENPALI_LOG"] {
            command.env_remove(variable);
        }
        command
    }

    /// Runs `kenpali`.
    pub(crate) fn run(&self, arguments: &[&str]) -> Output {
        self.run_with_input(arguments, "")
    }

    pub(crate) fn run_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
        Output::of(self.command(KENPALI).args(arguments), input)
    }
}

impl Output {
    pub(crate) fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let mut child = command.spawn().unwrap();
        // A command that does not read its input may have exited already.
        _ = child.stdin.take().unwrap().write_all(input.as_ref());
        let output = child.wait_with_output().unwrap();
        Self {
            status: output.status.code().expect("killed by a signal"),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Compares standard output, then standard error, then the status.
    pub(crate) fn check(&self, expected: expect_test::Expect) {
        let heading = if self.stderr.is_empty() { "" } else { "--- stderr\n" };
        let Self { status, stdout, stderr } = self;
        expected.assert_eq(&format!("{stdout}{heading}{stderr}--- status {status}\n"));
    }
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let rest = text.trim_start_matches('\u{FEFF}').splitn(line + 1, '\n').last().unwrap();
    let before: Vec<_> = rest.encode_utf16().take(column).collect();
    text.len() - rest.len() + String::from_utf16(&before).unwrap().len()
}

/// A text with LF line ends, as each other kind of editor would save it.
pub(crate) fn savings(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{FEFF}{text}");
    [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
    ]
}
