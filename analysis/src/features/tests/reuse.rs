//! Reuse is invisible: after any series of edits, creations and deletions, every answer equals that
//! of a fresh workspace.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{
    Analysis, Cancelled, Diagnostic, Edit, Language, MemoryVfs, Origin, Severity, SourceId,
    TextRange, TextSize, Workspace,
};

const FILES: [&str; 5] = ["main.kpc", "m.kpcm", "n.kpcm", "host.kpcm", "kenpali.toml"];

/// Few names, so that lines often define, hide, repeat and miss each other's.
const LINES: &[&str] = &[
    "a = 1;\n",
    "a = 2;\n",
    "a = \"one\";\n",
    "a = \"key\";\n",
    "a = [1, 2];\n",
    "a = [b];\n",
    "b = a;\n",
    "b = {key: a, other: 2};\n",
    "b = {kye: 1};\n",
    "c = b.key | up;\n",
    "c = [up(a), a @ 2, b @ a];\n",
    "c = b.kye; // kenpali-ignore: missingProperty\n",
    "f = (x, by:) => x | mul(by);\n",
    "f = (x) => if(x | lt(1), then: $ 0, else: $ f(x | down));\n",
    "f = b;\n",
    "f = (x) => x.key | length;\n",
    "g = [b, m/b] | transform(f);\n",
    "c = [b, {otehr: g}] | transform(|.other);\n",
    "c = catch(g);\n",
    "g = $ f(c);\n",
    "g = (a) => (b = 2; c = c; [a, f()]);\n",
    "g = [1, 2]\n| transform(f)\n| toArray;\n",
    "g = up(\n  1\n| up\n);\n",
    "total = m/f(1, 2) | n/g;\n",
    "total = m/b.key | length;\n",
    "totl = [total, plus(1, 2), a/b];\n",
    "add = 5; up = n/a;\n",
    "[a, {key:}] = [1, b];\n",
    "[1] | transform(write);\n",
    "// example: f(2) >> 2\n",
    "// example: g(\n",
    "// arguments: a, by: c\n",
    "// example: [a,\n",
    "//   b] >> c\n",
    "  c = a();\r\n",
    "\n",
];
const RESULTS: &[&str] = &["g", "[a, total]", "(a = 2; a | f)", "(a = 2; f)", "f(b, c)", ""];
const KEYSTROKES: &[&str] = &["", "", "(", ")", ";", "\n", "\"", "`", "//", "a", "1", " | ", "é"];
const CONFIGS: &[&str] = &[
    "eval.steps = 2000\nprelude = ['host.kpcm']",
    "eval.steps = 2000\nlint.shadowedName = 'warning'",
    "eval.steps = 2000",
    "eval.steps = 2000\nlint = {unusedName = 'error', shadowedName = 'error'}",
];

#[derive(Debug, Clone)]
enum Change {
    InsertLine(Index, &'static str),
    DeleteLine(Index),
    /// Replaces a line by another that starts with the same word.
    Redefine(Index, Index),
    Type(Index, usize, &'static str),
    Store(String),
    Delete,
    Open,
    Close,
}

fn lines() -> impl Strategy<Value = String> {
    prop::collection::vec(select(LINES), 0..7).prop_map(|lines| lines.concat())
}

fn change() -> impl Strategy<Value = (usize, Change)> {
    let at = any::<Index>;
    let change = prop_oneof![
        6 => (at(), select(LINES)).prop_map(|(at, line)| Change::InsertLine(at, line)),
        4 => at().prop_map(Change::DeleteLine),
        6 => (at(), at()).prop_map(|(at, choice)| Change::Redefine(at, choice)),
        3 => (at(), 0..3usize, select(KEYSTROKES)).prop_map(|(a, n, s)| Change::Type(a, n, s)),
        2 => lines().prop_map(Change::Store),
        1 => Just(Change::Delete),
        2 => Just(Change::Open),
        1 => Just(Change::Close),
    ];
    (select(&[0, 0, 0, 0, 1, 1, 2, 3, 4][..]), change)
}

struct Project {
    vfs: Arc<MemoryVfs>,
    workspace: Workspace,
    stored: BTreeMap<&'static str, String>,
    open: BTreeMap<&'static str, SourceId>,
}

fn path(name: &str) -> PathBuf {
    PathBuf::from("/project").join(name)
}

impl Project {
    fn new() -> Self {
        let vfs = Arc::new(MemoryVfs::default());
        let mut workspace = Workspace::new(vfs.clone());
        workspace.set_folders([path("")]);
        // So that both workspaces of a comparison number their files alike.
        FILES.iter().for_each(|name| _ = Analysis::new(&workspace).id(&Origin::File(path(name))));
        Self { vfs, workspace, stored: BTreeMap::new(), open: BTreeMap::new() }
    }

    fn store(&mut self, name: &'static str, text: String) {
        self.vfs.write(path(name), &text);
        self.stored.insert(name, text);
    }

    fn open(&mut self, name: &'static str, text: String) {
        let language = Language::from_file_name(name).unwrap_or(Language::Kenpali);
        self.open
            .insert(name, self.workspace.open(Origin::File(path(name)), text.into(), language));
    }

    fn text(&self, name: &str) -> String {
        let open = self.open.get(name).map(|&id| self.workspace.open_source(id).unwrap().text());
        open.or(self.stored.get(name).map(String::as_str)).unwrap_or_default().to_owned()
    }

    fn apply(&mut self, name: &'static str, change: Change) {
        let text = self.text(name);
        let starts: Vec<_> =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let line = |at: Index| {
            let line = at.index(starts.len());
            starts[line]..starts.get(line + 1).copied().unwrap_or(text.len())
        };
        let (span, new) = match change {
            _ if name == "kenpali.toml" => {
                let current = CONFIGS.iter().position(|it| *it == text).unwrap_or(0);
                return self.store(name, CONFIGS[(current + 1) % CONFIGS.len()].into());
            }
            Change::InsertLine(at, line) => (*at.get(&starts)..*at.get(&starts), line),
            Change::DeleteLine(at) => (line(at), ""),
            Change::Redefine(at, choice) => {
                let word = text[line(at)].split(' ').next();
                let alike = Vec::from_iter(LINES.iter().filter(|it| it.split(' ').next() == word));
                (line(at), if alike.is_empty() { "" } else { *choice.get(&alike) })
            }
            Change::Type(at, deleted, typed) => {
                let start = text.floor_char_boundary(at.index(text.len() + 1));
                (start..text.floor_char_boundary(start + deleted), typed)
            }
            Change::Store(text) => return self.store(name, text),
            Change::Delete => {
                self.stored.remove(name);
                return self.vfs.remove(&path(name));
            }
            Change::Open => return self.open(name, text),
            Change::Close => {
                return self.open.remove(name).into_iter().for_each(|id| self.workspace.close(id));
            }
        };
        match self.open.get(name) {
            Some(&id) => {
                let [start, end] = [span.start, span.end].map(|at| TextSize::new(at as u32));
                self.workspace.edit(id, &Edit::new(TextRange::new(start, end), new));
            }
            None => self.store(name, [&text[..span.start], new, &text[span.end..]].concat()),
        }
    }

    fn fresh(&self) -> Self {
        let mut fresh = Self::new();
        self.stored.iter().for_each(|(name, text)| fresh.store(name, text.clone()));
        self.open.keys().for_each(|name| fresh.open(name, self.text(name)));
        fresh
    }

    /// A new thread has no compiled code to reuse either.
    fn fresh_answers(&self) -> String {
        std::thread::scope(|it| it.spawn(|| self.fresh().answers()).join()).unwrap().unwrap()
    }

    fn answers(&self) -> Result<String, Cancelled> {
        let (analysis, mut out) = (Analysis::new(&self.workspace), String::new());
        for file in analysis.all_files().into_iter().filter_map(|id| analysis.file(id).ok()) {
            let trace = Arc::new(analysis.trace(&file)?);
            let found = analysis.findings(&file, analysis.run_findings(&file, &trace))?.merged();
            let values = analysis.live_values(&file, &trace, file.span(), 40);
            let users: Vec<_> = analysis.users(&file)?.iter().map(|user| user.id()).collect();
            let fixed = analysis.fix_all(&file)?;
            writeln!(out, "{:?}\n{found:#?}\n{values:?}\n{users:?}\n{fixed:?}", file.text())
                .unwrap();
            let middle = file.line_around(TextSize::new(u32::from(file.span().len()) / 2)).start();
            let hover = analysis.hover(&file, middle, |_| Some(trace.clone()));
            let references = analysis.references(&file, middle)?;
            let places: Vec<_> =
                references.iter().map(|it| (it.place.source.id(), it.place.span)).collect();
            writeln!(out, "{:?}\n{places:?}", hover.map(|hover| hover.contents)).unwrap();
        }
        Ok(out)
    }
}

#[test]
fn a_stray_bracket_below_a_definition_can_change_what_that_gives() {
    let mut project = Project::new();
    project.open("main.kpc", "a = up(\n  1\n| up\n);\nb = [a] | length;\n{k: b , j: a}".into());
    project.answers().unwrap();
    let at = TextSize::of(&project.text("main.kpc")) - TextSize::of(", j: a}");
    project.workspace.edit(project.open["main.kpc"], &Edit::new(TextRange::empty(at), "("));
    assert_eq!(project.answers().unwrap(), project.fresh_answers());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(12),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_check_without_the_tree_finds_what_an_editor_is_told(
        texts in prop::array::uniform4(lines()),
        result in select(RESULTS),
        config in select(CONFIGS),
    ) {
        let mut project = Project::new();
        project.store("kenpali.toml", config.into());
        FILES.into_iter().zip(texts).for_each(|(name, text)| project.store(name, text));
        project.store("main.kpc", project.text("main.kpc") + result);
        let [batch, editor] = [project.fresh(), project].map(|it| Analysis::new(&it.workspace));
        let errors = |found: &[Diagnostic]| {
            Vec::from_iter(found.iter().filter(|it| it.severity == Severity::Error).cloned())
        };
        for id in batch.all_files() {
            let told = editor.diagnostics(&editor.file(id).unwrap()).unwrap();
            let file = batch.file(id).unwrap();
            prop_assert_eq!(&batch.check(&file, false), &told);
            let without_warnings = batch.errors(&file, Default::default()).unwrap();
            prop_assert_eq!(errors(&without_warnings), errors(&told));
        }
    }

    #[test]
    fn every_answer_equals_a_fresh_workspaces(
        texts in prop::array::uniform4(lines()),
        result in select(RESULTS),
        changes in prop::collection::vec(change(), 1..16),
    ) {
        let mut project = Project::new();
        project.store("kenpali.toml", CONFIGS[2].into());
        FILES.into_iter().zip(texts).for_each(|(name, text)| project.store(name, text));
        project.open("main.kpc", project.text("main.kpc") + result);
        project.open("m.kpcm", project.text("m.kpcm"));
        project.answers().unwrap();
        for (file, change) in changes {
            project.apply(FILES[file], change);
            prop_assert_eq!(project.answers().unwrap(), project.fresh_answers());
        }
    }
}
