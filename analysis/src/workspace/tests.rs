use std::fs;

use kenpali_syntax::TextRange;

use super::*;
use crate::fixture::Fixture;
use crate::{Module, Scope};

fn module(fixture: &Fixture, name: &str) -> String {
    match Scope::new(&fixture.workspace.snapshot(), &fixture.file).module(name) {
        Ok(Module::File(file)) => fixture.name(&file),
        Ok(Module::Builtin(_)) => "built in".into(),
        Err(error) => error.to_string(),
    }
}

fn listed(fixture: &Fixture) -> Vec<String> {
    let snapshot = fixture.workspace.snapshot();
    snapshot.all_files().iter().map(|&id| fixture.name(&snapshot.file(id).unwrap())).collect()
}

#[test]
fn modules_are_looked_up_in_order() {
    let mut fixture =
        Fixture::new("1\n//- kenpali.toml\nmodule-paths = ['lib']\n//- lib/other.kpcm\n");
    assert_eq!(module(&fixture, "text"), "built in");
    for name in ["lib/text.kpcm", "text.kpcm"] {
        fs::write(fixture.path(name), "").unwrap();
        assert_eq!(module(&fixture, "text"), name);
    }
    fixture.workspace.use_module(&fixture.path("far/text.kpcm"), Decoded::default());
    assert_eq!(module(&fixture, "text"), "far/text.kpcm");
}

#[test]
fn a_module_name_is_never_a_path() {
    let fixture = Fixture::new("//- app/main.kpc\n1\n//- secret.kpcm\n\n//- app/sub/inner.kpcm\n");
    let absolute = fixture.path("secret");
    for name in ["../secret", "..\\secret", "sub/inner", absolute.to_str().unwrap(), "", "a\0"] {
        assert_eq!(module(&fixture, name), "there is no such file or folder", "{name}");
    }
}

#[test]
fn a_snapshot_keeps_its_view_and_the_next_one_sees_the_change() {
    let mut fixture = Fixture::new("1");
    let (id, path) = (fixture.file.id(), fixture.path("main.kpc"));
    let text = |snapshot: &Snapshot| snapshot.file(id).unwrap().text().to_owned();
    assert!(Arc::ptr_eq(&fixture.workspace.snapshot().file(id).unwrap(), &fixture.file));

    fs::write(&path, "2").unwrap();
    assert_eq!(text(&fixture.snapshot), "1");
    assert_eq!(text(&fixture.workspace.snapshot()), "2");

    fixture.workspace.open(Origin::file(&path), "3".to_owned().into(), Language::Kenpali);
    let opened = fixture.workspace.snapshot();
    fixture.workspace.edit(id, &Edit::new(TextRange::default(), "4"));
    assert_eq!([text(&opened), text(&fixture.workspace.snapshot())], ["3", "43"]);

    fixture.workspace.close(id);
    assert_eq!(text(&fixture.workspace.snapshot()), "2");
}

#[test]
fn dependencies_reach_through_cycles_and_include_what_is_missing() {
    let files =
        "//- app/main.kpc\n[a/x, absent/x]\n//- app/a.kpcm\nx = b/y;\n//- app/b.kpcm\ny = $ a/x;";
    for (changed, matters) in [
        ("app/b.kpcm", true),
        ("app/absent.kpcm", true),
        ("kenpali.toml", true),
        ("app/unrelated.kpcm", false),
    ] {
        let fixture = Fixture::new(files);
        let dependencies = Dependencies::of(&fixture.snapshot, &fixture.file);
        fs::write(fixture.path(changed), "").unwrap();
        assert_eq!(dependencies.are_current(&fixture.workspace.snapshot()), !matters, "{changed}");
    }
}

#[test]
fn listing_obeys_gitignore_and_exclude_but_keeps_open_files() {
    let mut fixture = Fixture::new(
        "1\n//- .gitignore\nbuild\n//- build/a.kpc\n\n//- notes.txt\n\n//- lib/b.kp.json\n\n\
         //- kenpali.toml\nexclude = ['generated/**', '*.old.kpc']\n\
         //- generated/deep/c.kpc\n\n//- lib/d.old.kpc\n",
    );
    assert_eq!(listed(&fixture), ["lib/b.kp.json", "main.kpc"]);
    for name in ["build/a.kpc", "main.kpc", "kenpali.toml"] {
        let origin = Origin::file(&fixture.path(name));
        let text = fs::read_to_string(fixture.path(name)).unwrap();
        fixture.workspace.open(origin, text.into(), Language::Kenpali);
    }
    assert_eq!(listed(&fixture), ["lib/b.kp.json", "main.kpc", "build/a.kpc"]);
}

#[cfg(unix)]
#[test]
fn link_cycles_and_pipes_do_not_hang() {
    use std::os::unix::fs::symlink;

    let fixture = Fixture::new("1\n//- folder.kpc/inner.kpc\n");
    symlink(fixture.path(""), fixture.path("cycle")).unwrap();
    symlink("self.kpc", fixture.path("self.kpc")).unwrap();
    symlink("main.kpc", fixture.path("alias.kpc")).unwrap();
    let made = std::process::Command::new("mkfifo").arg(fixture.path("pipe.kpcm")).status();
    assert!(made.unwrap().success());
    assert_eq!(listed(&fixture), ["alias.kpc", "folder.kpc/inner.kpc", "main.kpc"]);
    assert_eq!(module(&fixture, "pipe"), "it is not a regular file");
}

#[test]
fn threads_that_read_a_file_at_once_get_one_version() {
    const READERS: usize = 4;
    let fixture = Fixture::new("1");
    let path = fixture.path("shared.kpcm");
    let start = std::sync::Barrier::new(READERS);
    for round in 0..200 {
        fs::write(&path, format!("round = {round};{}", " ".repeat(100_000))).unwrap();
        let read = || {
            let snapshot = fixture.workspace.snapshot();
            let id = snapshot.id(&Origin::file(&path));
            start.wait();
            snapshot.file(id).unwrap().revision()
        };
        let revisions = std::thread::scope(|scope| {
            [(); READERS].map(|()| scope.spawn(read)).map(|reader| reader.join().unwrap())
        });
        assert_eq!(revisions, [revisions[0]; READERS], "in round {round}");
    }
}
