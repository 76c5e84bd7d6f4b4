//! `kenpali check --fix`.

use expect_test::expect;

use crate::support::{Project, savings};

const BEFORE: &str =
    "spare = [1];\nsize = 1 | plus(2); // kenpali-ignore: duplicateKey\n[size, `é`]\n";
const AFTER: &str = "size = 1 | add(2);\n[size, `é`]\n";

#[test]
fn safe_fixes_are_applied_and_counted() {
    let project = Project::new(BEFORE);
    project.run(&["check", "--output-format", "concise"]).check(expect![[r#"
        main.kpc:1:1: warning[unusedName]: `spare` is never used
        main.kpc:2:12: error[nameNotDefined]: `plus` is not defined
        main.kpc:2:40: warning[unusedIgnore]: there is no `duplicateKey` to silence here
        Checked 1 file: 1 error, 2 warnings. `--fix` can mend 2.
        --- status 1
    "#]]);
    project.run(&["check", "--fix"]).check(expect![[r#"
        Checked 1 file: no problems. Fixed 3 problems.
        --- status 0
    "#]]);
    assert_eq!(project.read("main.kpc"), AFTER);
}

#[test]
fn a_fixed_file_keeps_its_encoding_and_line_ends() {
    let project = Project::new("");
    for (before, after) in savings(BEFORE).into_iter().zip(savings(AFTER)) {
        project.write("a.kpc", before);
        assert_eq!(project.run(&["check", "--fix"]).status, 0);
        assert_eq!(std::fs::read(project.path("a.kpc")).unwrap(), after);
    }
}

#[test]
fn a_definition_stays_while_an_error_may_be_its_use() {
    let project = Project::new("total = 1;\ntotl");
    assert_eq!(project.run(&["check", "--fix"]).status, 1);
    assert_eq!(project.read("main.kpc"), "total = 1;\ntotl");
}

#[test]
fn nothing_is_fixed_under_a_broken_configuration() {
    let project = Project::new(&format!("{BEFORE}\n//- kenpali.toml\nlint.unusedNames = 'off'"));
    assert_eq!(project.run(&["check", "--fix"]).status, 2);
    assert_eq!(project.read("main.kpc"), BEFORE);
}

#[test]
fn fix_leaves_a_guess_to_the_user() {
    let project = Project::new("lenght([])");
    assert_eq!(project.run(&["check", "--fix"]).status, 1);
    assert_eq!(project.read("main.kpc"), "lenght([])");
    let piped = project.run_with_input(&["check", "--fix", "-"], "lenght([])");
    assert_eq!(piped.stdout, "lenght([])");
    assert!(piped.stderr.contains("did you mean `length`?"));
}

#[test]
fn an_ignore_that_only_a_run_can_judge_is_removed_only_after_one() {
    let source = "toNumber(\"1\") // kenpali-ignore: notNumeric";
    let project = Project::new(source);
    project.run(&["check", "--fix", "--no-eval"]);
    assert_eq!(project.read("main.kpc"), source);
    project.run(&["check", "--fix"]);
    assert_eq!(project.read("main.kpc"), "toNumber(\"1\")");
}
