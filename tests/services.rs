//! What other tools need of ours: GitHub, SARIF readers, pre-commit and `patch`.

use serde_json::Value;

use crate::support::{KENPALI, Output, Project};

#[test]
fn annotations_name_files_from_the_root_of_the_repository() {
    let project = Project::new(
        "//- .git/HEAD\n//- app/a.kpc\n{a: 1}.b\n//- lib/b.kpc\nthrow(newError(\"own\"))",
    );
    let output = |format| {
        let mut command = project.command(KENPALI);
        command.current_dir(project.path("app")).args([
            "check",
            ".",
            "../lib",
            "--output-format",
            format,
        ]);
        Output::of(&mut command, "").stdout
    };
    let github = output("github");
    assert!(github.contains("file=app/a.kpc,") && github.contains("file=lib/b.kpc,"), "{github}");

    let log: Value = serde_json::from_str(&output("sarif")).unwrap();
    let (run, first) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(first["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "app/a.kpc");
    let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
    assert_eq!(rules.len(), 2);
    for part in ["shortDescription", "fullDescription", "help"] {
        assert!(rules.iter().all(|rule| rule[part]["text"].is_string()), "{part}");
    }
}

#[test]
fn braces_in_a_sarif_message_are_no_placeholders() {
    let thrown = Project::new("throw(newError(\"own\", n: 0))")
        .run(&["check", "--output-format", "sarif"])
        .stdout;
    assert!(thrown.contains("`{{n: 0}}`"), "{thrown}");
}

#[test]
fn a_hook_may_pass_any_file_name_and_the_configuration() {
    let project = Project::new("//- -b.kpc\nb=1;nope\n//- sub/kenpali.toml\nformat.width = 80");
    let hook = |command, file| project.run(&[command, "--force-exclude", file]);
    assert!(hook("check", "-b.kpc").stdout.contains("nameNotDefined"));
    assert_eq!(
        (hook("fmt", "-b.kpc").status, project.read("-b.kpc")),
        (0, "b = 1;\nnope\n".into())
    );
    assert_eq!(["check", "fmt"].map(|command| hook(command, "sub/kenpali.toml").status), [0, 0]);
    project.write("sub/kenpali.toml", "format.wdith = 80");
    assert_eq!(["check", "fmt"].map(|command| hook(command, "sub/kenpali.toml").status), [2, 2]);
}

#[test]
fn a_pasted_character_in_the_configuration_is_named() {
    let cases = [
        ("format.width\u{a0}= 80", "a non-breaking space (U+00A0)"),
        ("[format]\nwidth =\u{a0}80", "a non-breaking space (U+00A0)"),
        ("exclude = [\"\u{a0}\", “made”]", "a curly quote (U+201C)"),
        ("module–paths = []", "a dash that is not a hyphen (U+2013)"),
        ("\u{200b}[lint]", "an invisible character (U+200B)"),
    ];
    for (text, name) in cases {
        let output = Project::new(&format!("1\n//- kenpali.toml\n{text}")).run(&["check"]);
        assert!(output.stdout.contains(name), "{}", output.stdout);
    }
}

#[test]
fn a_diff_has_the_lines_and_names_that_patch_reads() {
    let diff = |name: &str, text| {
        let project = Project::new("");
        project.write(name, text);
        project.run(&["fmt", "--diff"]).stdout
    };
    let no_end = "\n\\ No newline at end of file\n";
    assert_eq!(
        diff("my file.kpc", "a=1;\ra\r"),
        format!(
            "--- my file.kpc\t\n+++ my file.kpc\t\n@@ -1 +1 @@\n-a=1;\ra\r{no_end}+a = 1;\ra\r{no_end}"
        )
    );
    #[cfg(unix)]
    assert!(diff("a\t\"b.kpc", "[ ]\n").starts_with("--- \"a\\011\\042b.kpc\"\n"));
}
