//! Paths as Windows and macOS have them. Only on Windows does `Path` know drives and backslashes,
//! so there the same tests have those too.

use std::ffi::OsString;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use kenpali_analysis::{
    Analysis, EntryKind, File, FileIdentity, Language, MemoryVfs, Metadata, Origin, TextSize, Vfs,
    Workspace,
};
use serde_json::json;

use crate::support::{Client, Project, with};

/// It keeps the letter case of names, and ignores it when it looks for them.
#[derive(Default)]
struct Caseless(MemoryVfs);

impl Caseless {
    fn stored(&self, path: &Path) -> PathBuf {
        path.components().fold(PathBuf::new(), |folder, part| {
            let Component::Normal(wanted) = part else { return folder.join(part) };
            let mut names = self.0.entries(&folder).unwrap().into_iter().map(|(name, _)| name);
            folder.join(names.find(|it| it.eq_ignore_ascii_case(wanted)).unwrap_or(wanted.into()))
        })
    }
}

impl Vfs for Caseless {
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.0.metadata(&self.stored(path))
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        self.0.open(&self.stored(path))
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<(OsString, EntryKind)>> {
        self.0.entries(&self.stored(folder))
    }

    fn link_target(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn identity(&self, path: &Path) -> Option<FileIdentity> {
        self.metadata(path).ok()?;
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(self.stored(path));
        Some(FileIdentity(hash.into()))
    }
}

fn path(name: &str) -> PathBuf {
    let root = if cfg!(windows) { r"C:\" } else { "/" };
    Path::new(root).join(name.replace('/', std::path::MAIN_SEPARATOR_STR))
}

/// The folder `Shop`, with these files.
fn shop(files: &[(&str, &str)]) -> Workspace {
    let vfs = Caseless::default();
    files.iter().for_each(|(name, text)| vfs.0.write(path(&format!("Shop/{name}")), text));
    let mut workspace = Workspace::new(Arc::new(vfs));
    workspace.set_folders([path("Shop")]);
    workspace
}

fn open(workspace: &mut Workspace, path: PathBuf, text: &str) -> Arc<File> {
    let language = Language::from_file_name(&path.to_string_lossy()).unwrap();
    let id = workspace.open(Origin::File(path), text.to_owned().into(), language);
    Analysis::new(workspace).file(id).unwrap()
}

fn stored(workspace: &Workspace, path: PathBuf) -> Arc<File> {
    let analysis = Analysis::new(workspace);
    analysis.file(analysis.id(&Origin::File(path))).unwrap()
}

fn result(workspace: &Workspace, program: PathBuf) -> String {
    Analysis::new(workspace).show_result(&stored(workspace, program)).unwrap()
}

fn problems(workspace: &Workspace, file: PathBuf) -> Vec<String> {
    let found = Analysis::new(workspace).check(&stored(workspace, file), true);
    found.into_iter().map(|it| it.message.to_string()).collect()
}

/// Each file that renaming a module's first definition changes, with its number of edits.
fn renamed(workspace: &Workspace, module: &Arc<File>) -> Vec<(PathBuf, usize)> {
    let all = Analysis::new(workspace).rename(module, TextSize::new(0), "other").unwrap().unwrap();
    let mut counts: Vec<_> = all
        .iter()
        .map(|it| (it.file.origin().path().unwrap().to_owned(), it.edits.len()))
        .collect();
    counts.sort();
    counts
}

#[test]
fn a_program_sees_the_unsaved_text_of_a_module_that_is_open_in_another_case() {
    let mut workspace = shop(&[("main.kpc", "money/rate"), ("money.kpcm", "rate = 1;")]);
    assert_eq!(result(&workspace, path("Shop/main.kpc")).trim(), "1");
    open(&mut workspace, path("SHOP/Money.kpcm"), "rate = 2;");
    assert_eq!(result(&workspace, path("Shop/main.kpc")).trim(), "2");
}

#[test]
fn a_rename_edits_each_file_once_under_the_name_that_it_is_open_by() {
    let main = "[money/rate, Money/rate]";
    let files = [("main.kpc", main), ("money.kpcm", "rate = 1;"), ("shut.kpc", "money/rate")];
    let mut workspace = shop(&files);
    open(&mut workspace, path("shop/MAIN.kpc"), main);
    let module = open(&mut workspace, path("Shop/money.kpcm"), "rate = 1;");
    let mut expected = [("shop/MAIN.kpc", 2), ("Shop/money.kpcm", 1), ("Shop/shut.kpc", 1)]
        .map(|(name, count)| (path(name), count));
    expected.sort();
    assert_eq!(renamed(&workspace, &module), expected);
}

#[test]
fn a_module_is_run_by_programs_that_spell_it_in_another_case() {
    let mut workspace = shop(&[("main.kpc", "money/twice(21)"), ("Money.kpcm", "")]);
    let text = "twice = (n) => (\n    both = n | mul(2);\n    both\n);";
    let module = open(&mut workspace, path("Shop/Money.kpcm"), text);
    let analysis = Analysis::new(&workspace);
    let users = analysis.users(&module).unwrap();
    let users: Vec<_> = users.iter().map(|user| user.origin().path().unwrap()).collect();
    assert_eq!(users, [path("Shop/main.kpc")]);
    let trace = analysis.trace(&module).unwrap();
    let values = analysis.live_values(&module, &trace, module.span(), 80);
    assert!(values.iter().any(|value| value.label.contains("42")));
}

#[test]
fn a_configuration_and_what_it_names_are_found_in_any_case() {
    let workspace = shop(&[
        ("Kenpali.TOML", "prelude = ['HOST.kpcm']\nmodule-paths = ['LIB']"),
        ("host.kpcm", "tax = 3;"),
        ("lib/money.kpcm", "rate = 4;"),
        ("data/basket.json", "5"),
        ("app/MAIN.KPC", "// input: ../Data/Basket.json\n(n) => [tax, money/rate, n]"),
    ]);
    assert_eq!(problems(&workspace, path("shop/app/main.kpc")), [""; 0]);
    assert_eq!(result(&workspace, path("shop/app/main.kpc")).trim(), "[3, 4, 5]");
}

#[test]
#[cfg(windows)]
fn a_drive_letter_has_no_case_and_either_slash_will_do() {
    let mut workspace = shop(&[
        ("kenpali.toml", r"module-paths = ['lib\shared']"),
        ("lib/shared/money.kpcm", ""),
        ("data/n.json", "5"),
        ("app/main.kpc", "// input: ..\\data\\n.json\n(n) => [money/rate, n]"),
    ]);
    let module = open(&mut workspace, r"c:/Shop\lib/shared\money.kpcm".into(), "rate = 2;");
    assert_eq!(module.id(), stored(&workspace, path("Shop/lib/shared/money.kpcm")).id());
    assert_eq!(result(&workspace, "c:/Shop/app/main.kpc".into()).trim(), "[2, 5]");
    let edited = [(path("Shop/app/main.kpc"), 1), (path("Shop/lib/shared/money.kpcm"), 1)];
    assert_eq!(renamed(&workspace, &module), edited);
}

#[test]
#[cfg(windows)]
fn an_input_cannot_leave_the_project_by_a_drive_or_a_backslash() {
    for input in [
        r"D:\Shop\n.json",
        r"D:n.json",
        r"\n.json",
        r"..\n.json",
        r"C:\Shops\n.json",
        r"\\host\share\n.json",
    ] {
        let workspace = shop(&[("main.kpc", &format!("// input: {input}\n(n) => n"))]);
        let problems = problems(&workspace, path("Shop/main.kpc")).concat();
        assert!(problems.contains("outside the project"), "{input}: {problems}");
    }
}

/// VS Code writes `file:///c%3A/shop` for `C:\shop`. Elsewhere, a folder has the drive's name.
#[test]
fn a_drive_in_a_uri_may_have_an_escaped_colon() {
    let (project, inner) = (Project::new(""), if cfg!(windows) { "shop" } else { "C:/shop" });
    project.write(&format!("{inner}/money.kpcm"), "rate = 1;");
    project.write(&format!("{inner}/shut.kpc"), "money/rate");
    let plain = project.uri(inner);
    let (before, after) = plain.rsplit_once(':').unwrap();
    let before = if cfg!(windows) { before.to_lowercase() } else { before.to_owned() };
    let folder = format!("{before}%3A{after}");

    let mut client = Client::spawn(project);
    client.initialize(json!({ "capabilities": {}, "rootUri": folder }));
    let at = client.open_with(&format!("{folder}/main.kpc"), "money/$0rate");
    let found = client.request("textDocument/definition", at.clone());
    assert!(found.to_string().contains(&format!("\"{folder}/money.kpcm\"")), "{found}");

    // The same file, as another part of the editor may spell it.
    client.open_with(&format!("{plain}/money.kpcm"), "rate = 1; spare = rate;");
    let edit = client.request("textDocument/rename", with(&at, json!({ "newName": "other" })));
    let mut edited: Vec<_> = edit["changes"].as_object().unwrap().iter().collect();
    edited.sort_by_key(|(uri, _)| uri.rsplit('/').next());
    let edited =
        edited.iter().map(|(uri, edits)| (uri.to_string(), edits.as_array().unwrap().len()));
    let expected = [
        (format!("{folder}/main.kpc"), 1),
        (format!("{plain}/money.kpcm"), 2),
        (format!("{folder}/shut.kpc"), 1),
    ];
    assert_eq!(edited.collect::<Vec<_>>(), expected);
}
