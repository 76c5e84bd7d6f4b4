//! `kenpali-fmt` and `kenpali fmt`.

use std::fs;

use expect_test::expect;

use crate::support::{Output, Project, savings};

const MESSY: &str = "a=[\n1,2];// é\na";
const TIDY: &str = "a = [\n    1,\n    2,\n]; // é\na\n";

fn fmt(project: &Project, arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    Output::of(project.command(env!("CARGO_BIN_EXE_kenpali-fmt")).args(arguments), input)
}

#[test]
fn a_folder_is_formatted_in_place_by_its_configuration() {
    let project = Project::new(
        "//- kenpali.toml\nexclude = [\"made/**\"]\n[format]\nindent = 2\n//- a.kpc\n[\n1]\n//- lib/b.kpcm\nb=1;\n\
         //- c.kp.json\n{\n\"type\":\"literal\",\"value\":1}\n//- d.kpc\nd = 1;\n\n//- made/e.kpc\n[ ]\n//- f.ejson\n1+1",
    );
    project.run(&["fmt"]).check(expect![[r#"
        --- stderr
        Reformatted 4 files; 1 already formatted.
        --- status 0
    "#]]);
    let texts = ["a.kpc", "lib/b.kpcm", "c.kp.json", "made/e.kpc", "f.ejson"]
        .map(|name| project.read(name));
    let json = "{\n  \"type\": \"literal\",\n  \"value\": 1\n}\n";
    assert_eq!(texts, ["[\n  1,\n]\n", "b = 1;\n", json, "[ ]", "1 + 1\n"]);
    assert_eq!(fmt(&project, &["--check"], "").status, 0);
}

#[test]
fn check_and_diff_change_nothing() {
    let project = Project::new("//- a.kpc\nx=1;\nx\n\n//- b.kpc\n1\n");
    fmt(&project, &["--check"], "").check(expect![[r#"
        a.kpc
        --- stderr
        Would reformat 1 file; 1 already formatted.
        --- status 1
    "#]]);
    fmt(&project, &["--diff"], "").check(expect![[r#"
        --- a.kpc
        +++ a.kpc
        @@ -1,2 +1,2 @@
        -x=1;
        +x = 1;
         x
        --- stderr
        Would reformat 1 file; 1 already formatted.
        --- status 1
    "#]]);
    assert_eq!(project.read("a.kpc"), "x=1;\nx\n");
}

#[test]
fn standard_input_is_printed() {
    let project =
        Project::new("//- sub/kenpali.toml\nexclude = [\"made.kpc\"]\n[format]\nindent = 1");
    let printed = |arguments: &[&str], input| {
        let output = fmt(&project, arguments, input);
        assert_eq!((output.status, output.stderr.as_str()), (0, ""));
        output.stdout
    };
    assert_eq!(printed(&["-"], MESSY), TIDY);
    assert_eq!(printed(&["--stdin-filename", "sub/a.kpc", "-"], "[\n1]"), "[\n 1,\n]\n");
    assert_eq!(printed(&["--stdin-filename", "data.json"], "[\n1]"), "[\n    1\n]\n");
    assert_eq!(printed(&["--stdin-filename", "sub/made.kpc", "--force-exclude"], MESSY), MESSY);
    assert_eq!(fmt(&project, &["--check", "-"], MESSY).status, 1);
    assert_eq!(fmt(&project, &["-", "a.kpc"], MESSY).status, 2);
    let broken = fmt(&project, &["-"], "[1 2]");
    assert_eq!((broken.status, broken.stdout.as_str()), (1, ""));
}

#[test]
fn a_bad_file_is_left_alone_and_stops_no_other() {
    let project = Project::new("//- a.kpc\nx=[1 2];x\n//- c.kpc\n[ ]");
    fmt(&project, &[], "").check(expect![[r#"
        --- stderr
        error[unclosedArray]: expected `,`, but found `2`
         --> a.kpc:1:6
          |
        1 | x=[1 2];x
          |      ^

        Reformatted 1 file; 0 already formatted, 1 could not be formatted.
        --- status 1
    "#]]);
    assert_eq!([project.read("a.kpc"), project.read("c.kpc")], ["x=[1 2];x", "[]\n"]);

    project.write("b.kpc", b"1;\n\"caf\xe9\"");
    project.write("c.kpc", "[ ]");
    fmt(&project, &["b.kpc", "c.kpc", "gone.kpc"], "").check(expect![[r#"
        --- stderr
        error: cannot read b.kpc: line 2 is not valid UTF-8 (byte 0xE9, perhaps from a code page such as Windows-1252); save the file as UTF-8
        error: cannot read gone.kpc: there is no such file or folder
        Reformatted 1 file; 0 already formatted, 2 could not be formatted.
        --- status 2
    "#]]);
    assert_eq!(fs::read(project.path("b.kpc")).unwrap(), b"1;\n\"caf\xe9\"");
    assert_eq!(project.read("c.kpc"), "[]\n");
}

#[test]
fn a_broken_configuration_formats_nothing_under_it() {
    let project = Project::new(
        "//- sub/kenpali.toml\n[format]\nwdith = 80\n//- sub/a.kpc\n[ ]\n//- b.kpc\n[ ]",
    );
    let output = fmt(&project, &[], "");
    assert!(output.status == 2 && output.stderr.contains("wdith"), "{output:?}");
    assert_eq!([project.read("sub/a.kpc"), project.read("b.kpc")], ["[ ]", "[]\n"]);
}

#[test]
fn a_file_is_written_back_as_it_was_saved() {
    let project = Project::new("");
    for (messy, tidy) in savings(MESSY).into_iter().zip(savings(TIDY)) {
        project.write("a.kpc", messy);
        assert_eq!(fmt(&project, &["a.kpc"], "").status, 0);
        assert_eq!(fs::read(project.path("a.kpc")).unwrap(), tidy);
    }
}
