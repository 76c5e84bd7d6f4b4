//! After any edits to a project of several files, its answers equal those of a fresh process.
#![no_main]

use std::path::PathBuf;
use std::sync::Arc;

use kenpali_analysis::{Analysis, Edit, Language, MemoryVfs, Origin, Workspace};
use kenpali_fuzz::{Places, STEPS};

/// Each holds the input, and uses the next in some way.
const FILES: [(&str, &str, &str); 3] = [
    ("main.kpc", "given = [near/value, near/far(1)];\n", ""),
    ("near.kpcm", "far = (n) => [n, deep/value];\nvalue = (", "\n);"),
    ("deep.kpcm", "// example: value\nvalue = (", "\n);"),
];

fn path(file: usize) -> PathBuf {
    PathBuf::from("/fuzz").join(FILES[file].0)
}

fn project(texts: &[String]) -> (Arc<MemoryVfs>, Workspace) {
    let vfs = Arc::new(MemoryVfs::default());
    vfs.write("/fuzz/kenpali.toml", format!("[eval]\nsteps = {STEPS}\nmemory-mib = 16"));
    texts.iter().enumerate().for_each(|(file, text)| vfs.write(path(file), text));
    let mut workspace = Workspace::new(vfs.clone());
    workspace.set_folders(["/fuzz".into()]);
    (vfs, workspace)
}

/// Without labels, which name files by numbers that depend on the order of reading.
fn findings(workspace: &Workspace) -> Vec<String> {
    let analysis = Analysis::new(workspace);
    let files = (0..FILES.len()).map(|it| analysis.file(analysis.id(&Origin::File(path(it)))));
    let found = files.flat_map(|file| analysis.check(&file.expect("it was written"), true));
    found.map(|it| format!("{:?} {} {} {:?}", it.span, it.code, it.message, it.help)).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut places = Places::new(text);
    let mut texts = FILES.map(|(_, before, after)| [before, text, after].concat());
    let (vfs, mut workspace) = project(&texts);
    let open = [(0, Language::Kenpali), (1, Language::KenpaliModule)].map(|(file, language)| {
        workspace.open(Origin::File(path(file)), texts[file].clone().into(), language)
    });
    findings(&workspace);
    for file in [2, 1, 0, 1] {
        let edit = Edit::new(places.span(&texts[file]), &text[places.span(text)]);
        texts[file].replace_range(std::ops::Range::<usize>::from(edit.span), &edit.text);
        match open.get(file) {
            Some(&id) => workspace.edit(id, &edit),
            None => vfs.write(path(file), &texts[file]),
        }
        // A closed file loses its byte-order mark as it is read, and may look like UTF-16.
        if texts.iter().any(|it| it.contains(['\u{feff}', '\0'])) {
            return;
        }
        assert_eq!(findings(&workspace), findings(&project(&texts).1), "{texts:#?}");
    }
});
