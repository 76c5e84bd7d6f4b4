//! `kenpali check`.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{KENPALI, Output, Project, savings};

const MISTAKES: &str = "//- b.kpc\ntotal = 1;\ntotal = 2;\n[\"£😀\", totl]\n//- a/fine.kpc\n1\n//- a/z.kpcm\nx = geo/area;";

fn concise(project: &Project, paths: &[&str]) -> Output {
    project.run(&[&["check", "--output-format", "concise"], paths].concat())
}

#[test]
fn text_output() {
    Project::new(MISTAKES).run(&["check"]).check(expect![[r#"
        error[nameNotDefined]: there is no module `geo`
         --> a/z.kpcm:1:5
          |
        1 | x = geo/area;
          |     ^^^
          |
          = help: a module is a file `geo.kpcm` beside this one, or in a folder of `module-paths` in kenpali.toml

        warning[unusedName]: `total` is never used
         --> b.kpc:1:1
          |
        1 | total = 1;
          | ^^^^^
          |
          = help: remove the definition

        error[duplicateName]: `total` is defined twice in the same scope
         --> b.kpc:2:1
          |
        1 | total = 1;
          | ----- first defined here
        2 | total = 2;
          | ^^^^^
          |
          = help: a name cannot be reassigned, so give this one a new name

        error[nameNotDefined]: `totl` is not defined
         --> b.kpc:3:8
          |
        3 | ["£😀", totl]
          |         ^^^^
          |
          = help: did you mean `total`?

        Checked 3 files: 3 errors, 1 warning.
        --- status 1
    "#]]);
}

#[test]
fn concise_and_github_output() {
    let project = Project::new(MISTAKES);
    concise(&project, &["b.kpc", ".", "a"]).check(expect![[r#"
        a/z.kpcm:1:5: error[nameNotDefined]: there is no module `geo`
        b.kpc:1:1: warning[unusedName]: `total` is never used
        b.kpc:2:1: error[duplicateName]: `total` is defined twice in the same scope
        b.kpc:3:8: error[nameNotDefined]: `totl` is not defined
        Checked 3 files: 3 errors, 1 warning.
        --- status 1
    "#]]);
    project.run(&["check", "b.kpc", "--output-format", "github"]).check(expect![[r#"
        ::warning file=b.kpc,line=1,endLine=1,col=1,endColumn=6,title=unusedName::`total` is never used%0Ahelp: remove the definition
        ::error file=b.kpc,line=2,endLine=2,col=1,endColumn=6,title=duplicateName::`total` is defined twice in the same scope%0Ahelp: a name cannot be reassigned, so give this one a new name
        ::error file=b.kpc,line=3,endLine=3,col=8,endColumn=12,title=nameNotDefined::`totl` is not defined%0Ahelp: did you mean `total`?
        --- status 1
    "#]]);
}

#[test]
fn json_output() {
    let project = Project::new(MISTAKES);
    project.run(&["check", "b.kpc", "--output-format", "json"]).check(expect![[r#"
        [
          {"file":"b.kpc","code":"unusedName","severity":"warning","message":"`total` is never used","start":{"line":1,"column":1},"end":{"line":1,"column":6},"help":"remove the definition","fixes":[{"title":"Remove the definition","safe":false,"edits":[{"start":{"line":1,"column":1},"end":{"line":2,"column":1},"text":""}]},{"title":"Change to `_`","safe":false,"edits":[{"start":{"line":1,"column":1},"end":{"line":1,"column":6},"text":"_"}]}]},
          {"file":"b.kpc","code":"duplicateName","severity":"error","message":"`total` is defined twice in the same scope","start":{"line":2,"column":1},"end":{"line":2,"column":6},"help":"a name cannot be reassigned, so give this one a new name"},
          {"file":"b.kpc","code":"nameNotDefined","severity":"error","message":"`totl` is not defined","start":{"line":3,"column":8},"end":{"line":3,"column":12},"help":"did you mean `total`?","fixes":[{"title":"Change to `total`","safe":false,"edits":[{"start":{"line":3,"column":8},"end":{"line":3,"column":12},"text":"total"}]}]}
        ]
        --- status 1
    "#]]);
    project.run(&["check", "a/fine.kpc", "--output-format", "json"]).check(expect![[r#"
        []
        --- status 0
    "#]]);
}

#[test]
fn sarif_output() {
    let output = Project::new("//- é #1/a.kpc\na = 1;\na = 2; a").run(&[
        "check",
        "--output-format",
        "sarif",
    ]);
    let log: Value = serde_json::from_str(&output.stdout).unwrap();
    let run = &log["runs"][0];
    assert_eq!(log["version"], "2.1.0");
    assert_eq!(run["tool"]["driver"]["rules"][0]["id"], "duplicateName");
    let place = |line| {
        json!({
            "artifactLocation": { "uri": "%C3%A9%20%231/a.kpc" },
            "region": { "startLine": line, "startColumn": 1, "endLine": line, "endColumn": 2 },
        })
    };
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"], place(2));
    assert_eq!(run["results"][0]["relatedLocations"][0]["physicalLocation"], place(1));
}

#[cfg(unix)]
#[test]
fn names_and_source_stay_text_in_every_format() {
    let project = Project::new("");
    let name = "a\u{1b}[2J\u{9b}\n::error::,%.kpc";
    project.write(name, "nope // \u{1b}[2J \u{9b}2J \u{202E} \u{7}");
    for format in ["text", "concise", "json", "github", "sarif"] {
        let printed = project.run(&["check", "--output-format", format]).stdout;
        assert!(
            printed.contains("nameNotDefined") && !printed.contains("\n::error::"),
            "{printed}"
        );
        assert!(!printed.contains(['\u{1b}', '\u{9b}', '\u{202E}', '\u{7}']), "{printed:?}");
        if format == "json" {
            assert_eq!(serde_json::from_str::<Value>(&printed).unwrap()[0]["file"], name);
        }
    }
    let printed = project.run(&["check", "--output-format", "github"]).stdout;
    assert!(printed.contains("%0A%3A%3Aerror%3A%3A%2C%25.kpc,line=1"), "{printed}");
}

#[test]
fn files_give_the_same_result_however_they_were_saved() {
    let project = Project::new("");
    let report = |bytes: &[u8]| {
        project.write("a.kpc", bytes);
        project.run(&["check"]).stdout
    };
    let text = "a = \"é\";\na = 2;\n[a, nope]\n";
    let expected = report(text.as_bytes());
    assert!(expected.contains("a.kpc:3:5"));
    savings(text).iter().for_each(|bytes| assert_eq!(report(bytes), expected));
}

#[test]
fn a_configuration_means_the_same_however_it_was_saved() {
    let project = Project::new("spare = 1;\nnope");
    for bytes in savings("# É\n[lint]\nunusedName = 'off'\nnameNotDefined = 'hint'\n") {
        project.write("kenpali.toml", bytes);
        let output = project.run(&["check", "--deny-warnings"]);
        assert!(output.status == 0 && output.stdout.ends_with(": 1 hint.\n"), "{output:?}");
    }
    project.write("kenpali.toml", b"\n# caf\xE9");
    let output = concise(&project, &[]);
    assert!(
        output.status == 2 && output.stdout.contains("line 2 is not valid UTF-8"),
        "{output:?}"
    );
}

#[test]
fn an_unreadable_file_does_not_stop_the_rest() {
    let project = Project::new("//- z.kpc\n[nope, old/name]");
    project.write("old.kpcm", b"\nname = \"caf\xE9\";");
    std::fs::File::create(project.path("huge.kpc")).unwrap().set_len(65 << 20).unwrap();
    concise(&project, &[".", "absent.kpc"]).check(expect![[r#"
        huge.kpc:1:1: error[fileTooLarge]: the file is larger than the limit of 64 MiB
        z.kpc:1:2: error[nameNotDefined]: `nope` is not defined
        z.kpc:1:8: error[nameNotDefined]: cannot read module `old`: line 2 is not valid UTF-8 (byte 0xE9, perhaps from a code page such as Windows-1252); save the file as UTF-8
        Checked 2 of 4 files: 3 errors.
        --- stderr
        error: cannot read absent.kpc: there is no such file or folder
        error: cannot read old.kpcm: line 2 is not valid UTF-8 (byte 0xE9, perhaps from a code page such as Windows-1252); save the file as UTF-8
        --- status 2
    "#]]);
}

#[test]
fn a_broken_configuration_is_a_failure_at_its_place() {
    Project::new("1\n//- kenpali.toml\n[format]\nwidht = 80").run(&["check"]).check(expect![[r#"
        error[invalidConfiguration]: unknown key `widht`
         --> kenpali.toml:2:1
          |
        2 | widht = 80
          | ^^^^^
          |
          = help: did you mean `width`?

        Checked 1 file: 1 error.
        --- status 2
    "#]]);
}

#[test]
fn only_errors_fail_unless_warnings_are_denied() {
    let project = Project::new("nope");
    for (level, plain, denied) in
        [("error", 1, 1), ("warning", 0, 1), ("hint", 0, 0), ("off", 0, 0)]
    {
        project.write(
            "kenpali.toml",
            format!("lint.nameNotDefined = '{level}'\neval.enabled = false"),
        );
        assert_eq!(project.run(&["check"]).status, plain, "{level}");
        assert_eq!(project.run(&["check", "--deny-warnings"]).status, denied, "{level}");
    }
}

#[test]
fn a_named_file_is_checked_even_if_excluded_unless_that_is_forced() {
    let project = Project::new("//- gen/a.kpc\nnope\n//- kenpali.toml\nexclude = ['gen']");
    assert_eq!(project.run(&["check"]).status, 0);
    assert_eq!(project.run(&["check", "gen/a.kpc"]).status, 1);
    assert_eq!(project.run(&["check", "--force-exclude", "gen/a.kpc"]).status, 0);
}

#[test]
fn standard_input_sees_the_current_folder() {
    let arguments = ["check", "-", "--lang", "kenpali-module", "--output-format", "concise"];
    Project::new("//- geo.kpcm\narea = 1;")
        .run_with_input(&arguments, "x = [geo/area, geo/size];")
        .check(expect![[r#"
            <stdin>:1:20: error[nameNotDefined]: module `geo` does not define `size`
            Checked 1 file: 1 error.
            --- status 1
        "#]]);
}

#[test]
fn a_huge_line_with_thousands_of_errors_gives_bounded_text() {
    let project = Project::new(&format!("[{}{}]", "\"é\", ".repeat(5000), "nope, ".repeat(5000)));
    let printed = project.run(&["check"]).stdout;
    assert!(printed.contains("main.kpc:1:25002\n"), "{printed}");
    assert!(printed.contains("4900 more problems") && printed.len() < 100_000);
    assert_eq!(concise(&project, &[]).stdout.lines().count(), 5001);
}

#[test]
fn colour_can_be_forced_and_forbidden() {
    let project = Project::new("nope");
    let is_coloured = |variables: &[(&str, &str)]| {
        let output =
            Output::of(project.command(KENPALI).arg("check").envs(variables.iter().copied()), "");
        output.stdout.contains('\u{1b}')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}
