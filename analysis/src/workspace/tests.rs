use kenpali_syntax::TextRange;

use super::*;
use crate::fixture::Fixture;
use crate::workspace::Module;

fn module(fixture: &Fixture, name: &str) -> String {
    match fixture.now().snapshot.module(&fixture.file, name) {
        Ok(Module::File(file)) => fixture.name(&file),
        Ok(Module::Builtin(_)) => "built in".into(),
        Err(error) => error.to_string(),
    }
}

fn listed(fixture: &Fixture) -> Vec<String> {
    let snapshot = fixture.now().snapshot;
    snapshot.all_files().iter().map(|&id| fixture.name(&snapshot.file(id).unwrap())).collect()
}

#[test]
fn modules_are_looked_up_in_order() {
    let mut fixture =
        Fixture::new("1\n//- kenpali.toml\nmodule-paths = ['lib']\n//- lib/other.kpcm\n");
    assert_eq!(module(&fixture, "text"), "built in");
    for name in ["lib/text.kpcm", "text.kpcm"] {
        fixture.vfs.write(fixture.path(name), "");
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
    assert!(Arc::ptr_eq(&fixture.now().snapshot.file(id).unwrap(), &fixture.file));

    fixture.vfs.write(&path, "2");
    assert_eq!(text(&fixture.analysis.snapshot), "1");
    assert_eq!(text(&fixture.now().snapshot), "2");

    fixture.workspace.open(Origin::File(path.clone()), "3".to_owned().into(), Language::Kenpali);
    let opened = fixture.now().snapshot;
    fixture.workspace.edit(id, &Edit::new(TextRange::default(), "4"));
    assert_eq!([text(&opened), text(&fixture.now().snapshot)], ["3", "43"]);

    fixture.workspace.close(id);
    assert_eq!(text(&fixture.now().snapshot), "2");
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
        let dependencies = Dependencies::of(&fixture.analysis.snapshot, &fixture.file);
        fixture.vfs.write(fixture.path(changed), "");
        assert_eq!(dependencies.are_current(&fixture.now().snapshot), !matters, "{changed}");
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
        let origin = Origin::File(fixture.path(name));
        let text = fixture.analysis.source(fixture.analysis.id(&origin)).unwrap().text().to_owned();
        fixture.workspace.open(origin, text.into(), Language::Kenpali);
    }
    assert_eq!(listed(&fixture), ["lib/b.kp.json", "main.kpc", "build/a.kpc"]);
}

#[test]
fn threads_that_read_a_file_at_once_get_one_version() {
    const READERS: usize = 4;
    let fixture = Fixture::new("1");
    let path = fixture.path("shared.kpcm");
    let start = std::sync::Barrier::new(READERS);
    for round in 0..200 {
        fixture.vfs.write(&path, format!("round = {round};{}", " ".repeat(100_000)));
        let read = || {
            let snapshot = fixture.now().snapshot;
            let id = snapshot.id(&Origin::File(path.clone()));
            start.wait();
            snapshot.file(id).unwrap().revision()
        };
        let revisions = std::thread::scope(|scope| {
            [(); READERS].map(|()| scope.spawn(read)).map(|reader| reader.join().unwrap())
        });
        assert_eq!(revisions, [revisions[0]; READERS], "in round {round}");
    }
}

#[test]
fn a_gitignore_applies_down_to_the_next_repository() {
    let files = "1\n//- .gitignore\n*.gen.kpc\n//- app/a.gen.kpc\n\n//- app/b.kpc\n\n\
                 //- repo/.git/info/exclude\nd.kpc\n//- repo/c.gen.kpc\n\n//- repo/d.kpc\n";
    let fixture = Fixture::new(files);
    let listed = |folder| fixture.analysis.list(&[fixture.path(folder)]).files;
    assert_eq!(listed("app"), [fixture.path("app/b.kpc")]);
    assert_eq!(listed("repo"), [fixture.path("repo/c.gen.kpc")]);
}

#[test]
fn users_are_found_through_closed_files_nearest_first() {
    let fixture = Fixture::new(
        "//- lib/base.kpcm\nx = $ mid/y;\n//- lib/mid.kpcm\ny = base/x;\n//- lib/z.kpc\nbase/x\n\
         //- app/kenpali.toml\nmodule-paths = ['../lib']\n//- app/far.kpc\nmid/y\n\
         //- other/base.kpcm\nx = 1;\n//- other/namesake.kpc\nbase/x",
    );
    let users = fixture.analysis.users(&fixture.file).unwrap();
    let names: Vec<_> = users.iter().map(|user| fixture.name(user)).collect();
    assert_eq!(names, ["lib/mid.kpcm", "lib/z.kpc", "app/far.kpc"]);
}
