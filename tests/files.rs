//! Which files belong to a project, and one file under several names, for commands and the editor.

use serde_json::{Value, json};

use crate::support::{Client, KENPALI, Output, Project, with};

fn checked(project: &Project, folder: &str, arguments: &[&str]) -> Output {
    let mut command = project.command(KENPALI);
    command.current_dir(project.path(folder)).args(["check", "--output-format", "concise"]);
    Output::of(command.args(arguments), "")
}

fn rename(client: &mut Client, at: &Value) -> Value {
    client.request("textDocument/rename", with(at, json!({ "newName": "sum2" })))
}

#[test]
fn no_gitignore_above_a_repository_applies_inside_it() {
    let project = Project::new("//- .gitignore\n*\n//- shop/.git/HEAD\n//- shop/src/a.kpc\nnope");
    for (folder, path) in [("shop", "."), ("shop/src", "."), ("", "shop")] {
        assert_eq!(checked(&project, folder, &[path]).status, 1, "{folder}");
    }
    project.write(".gitignore", "*.kpc");
    assert_eq!(checked(&project, "", &[]).status, 1);
}

#[test]
fn a_walk_that_finds_no_file_says_so() {
    let project = Project::new("nope\n//- .gitignore\n*");
    for command in ["check", "fmt"] {
        assert!(project.run(&[command]).stderr.starts_with("warning: found no source file"));
    }
}

#[test]
fn exclude_means_the_same_to_walks_named_files_and_the_editor() {
    let files = "//- kenpali.toml\nexclude = ['vendor']\n//- vendor/kenpali.toml\n//- vendor/deep/a.kpc\nb=1;1";
    let mut client = Client::start(files, json!({}));
    let project = &client.project;
    assert_eq!(project.run(&["fmt", "--force-exclude", "vendor/deep/a.kpc"]).status, 0);
    let piped = ["fmt", "--force-exclude", "--stdin-filename", "vendor/deep/a.kpc"];
    assert_eq!(project.run_with_input(&piped, "[ ]").stdout, "[ ]");
    assert_eq!(project.read("vendor/deep/a.kpc"), "b=1;1");
    for arguments in [&[][..], &["--force-exclude", "deep/a.kpc"]] {
        assert!(checked(project, "vendor", arguments).stdout.contains("unusedName"));
    }

    let at = client.open_with("vendor/deep/a.kpc", "b=1;1");
    let options = json!({ "options": { "tabSize": 4, "insertSpaces": true } });
    assert_eq!(client.request("textDocument/formatting", with(&at, options)), json!([]));
    let range = crate::support::range(0, 0, 0);
    let fix_all =
        json!({ "range": range, "context": { "diagnostics": [], "only": ["source.fixAll"] } });
    assert_eq!(client.request("textDocument/codeAction", with(&at, fix_all)), json!([]));
}

#[test]
fn letter_case_never_decides_a_language() {
    let project =
        Project::new("//- DATA.JSON\n[\n1]\n//- MAIN.KPC\ntax/rate\n//- tax.KPCM\nrate=2;");
    assert_eq!(project.run(&["fmt", "DATA.JSON", "."]).status, 0);
    assert_eq!(
        [project.read("DATA.JSON"), project.read("tax.KPCM")],
        ["[\n    1\n]\n", "rate = 2;\n"]
    );
    assert_eq!(project.run(&["run", "MAIN.KPC"]).stdout, "2\n");

    let mut client = Client::start("", json!({}));
    let at = client.open_with("DATA.JSON", "[\n    1\n]\n");
    let options = json!({ "options": { "tabSize": 4, "insertSpaces": true } });
    assert_eq!(client.request("textDocument/formatting", with(&at, options)), json!([]));
}

#[test]
fn a_read_only_view_is_no_part_of_the_project() {
    let mut client = Client::start("money/total\n//- money.kpcm\ntotal = 1;", json!({}));
    let old = client.open_with("git:/main.kpc?ref=HEAD", "money/to$0tal");
    let at = client.open_with("money.kpcm", "$0total = 1;");
    let edit = rename(&mut client, &at);
    let edited: Vec<_> = edit["changes"].as_object().unwrap().keys().collect();
    assert!(edited.len() == 2 && edited.iter().all(|uri| uri.starts_with("file:")), "{edited:?}");
    let refusal = client.refusal("textDocument/rename", with(&old, json!({ "newName": "other" })));
    assert!(refusal["message"].as_str().unwrap().contains("not one of the project's files"));
}

#[cfg(unix)]
mod links {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, symlink};

    use super::*;

    const FILES: &str = "//- lib/money.kpcm\ntotal = (by:) => by;\n//- lib/own.kpc\nmoney/total(by: 1)\n//- app/main.kpc\nmoney/total(by: 2)";

    /// A project in which `app/main.kpc` reaches `lib/money.kpcm` by each kind of other name.
    fn clients() -> impl Iterator<Item = Client> {
        (0..3).map(|kind| {
            let client = Client::start(FILES, json!({}));
            let path = |name| client.project.path(name);
            match kind {
                0 => symlink("../lib/money.kpcm", path("app/money.kpcm")).unwrap(),
                1 => fs::hard_link(path("lib/money.kpcm"), path("app/money.kpcm")).unwrap(),
                _ => {
                    symlink("../lib", path("app/shared")).unwrap();
                    client.project.write("app/kenpali.toml", "module-paths = ['shared']");
                }
            }
            client
        })
    }

    #[test]
    fn a_rename_reaches_the_users_of_each_name_and_edits_no_file_twice() {
        let starts = [
            ("lib/money.kpcm", "$0total = (by:) => by;"),
            ("lib/money.kpcm", "total = ($0by:) => by;"),
            ("app/main.kpc", "money/$0total(by: 2)"),
        ];
        for (name, text) in starts {
            for mut client in clients() {
                let at = client.open_with(name, text);
                let edit = rename(&mut client, &at);
                assert_eq!(edit["changes"].as_object().unwrap().len(), 3, "{edit}");
                client.project.apply(&edit);
                let results = ["lib/own.kpc", "app/main.kpc"]
                    .map(|it| client.project.run(&["run", it]).stdout);
                assert_eq!(results, ["1\n", "2\n"], "{edit}");
            }
        }
    }

    #[test]
    fn unsaved_text_is_seen_under_each_name() {
        for mut client in clients() {
            client.open_with("lib/money.kpcm", "\n\ncount = 1;");
            let at = client.open_with("app/main.kpc", "money/$0count");
            assert_eq!(client.pull("app/main.kpc"), [""; 0]);
            let edit = rename(&mut client, &at);
            assert_eq!(
                edit["changes"][client.uri("lib/money.kpcm")][0]["range"]["start"]["line"],
                2
            );
        }
    }

    #[test]
    fn formatting_keeps_hard_links_and_attributes_and_takes_a_file_once() {
        let project = Project::new("[  1  ]\n//- own.kpc\n[ ]");
        fs::hard_link(project.path("main.kpc"), project.path("hard.kpc")).unwrap();
        symlink("main.kpc", project.path("soft.kpc")).unwrap();
        // Not every file system has attributes, and only the superuser may give a file away.
        _ = xattr::set(project.path("own.kpc"), "user.origin", b"shop");
        _ = std::os::unix::fs::chown(project.path("own.kpc"), Some(12), Some(34));
        let marks = || {
            let metadata = fs::metadata(project.path("own.kpc")).unwrap();
            (
                metadata.uid(),
                metadata.gid(),
                xattr::get(project.path("own.kpc"), "user.origin").ok(),
            )
        };
        let before = marks();
        assert_eq!(project.run(&["fmt"]).stderr, "Reformatted 2 files; 0 already formatted.\n");
        assert_eq!(
            ["main.kpc", "hard.kpc", "soft.kpc"].map(|name| project.read(name)),
            ["[1]\n"; 3]
        );
        assert_eq!(marks(), before);
        assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 4);
    }

    #[test]
    fn a_pipe_is_read_and_printed_as_standard_input_is() {
        let project = Project::new("");
        symlink("/dev/stdin", project.path("pipe")).unwrap();
        for path in ["/dev/stdin", "pipe"] {
            assert_eq!(project.run_with_input(&["fmt", path], "[ ]").stdout, "[]\n");
            assert_eq!(project.run_with_input(&["check", "--fix", path], "a = 1; 2").stdout, "2");
        }
    }
}
