//! One message for each mistake.

use expect_test::expect_file;
use kenpali_syntax::Language;

use crate::{apply, errors};

/// Each source, then its only error, and the source after that error's fix.
pub(crate) fn report(language: Language, sources: &[&str]) -> String {
    let describe = |source: &&str| {
        let all = errors(source, language);
        let [error] = &all[..] else { panic!("{source:?} has not one error, but {all:#?}") };
        let place = &source[error.span];
        let mut lines = format!("{source:?}\n  {} at {place:?}: {}\n", error.code, error.message);
        lines.extend(error.help.iter().map(|help| format!("  help: {help}\n")));
        for fix in &error.fixes {
            let fixed = apply(source, &fix.edits);
            assert_eq!(errors(&fixed, language), [], "{source:?} became {fixed:?}");
            lines += &format!("  {}fix: {fixed:?}\n", if fix.safe { "safe " } else { "" });
        }
        lines
    };
    sources.iter().map(describe).collect()
}

#[test]
fn mistakes() {
    let sources = [
        "",
        "a = 1;",
        "f(a);",
        "(a = 1; f(a);)",
        "a = 1",
        "a = b = 1; a",
        "a = 1\nb = 2;\nb",
        "a = 1, b = 2; b",
        "a = 1;; a",
        "a =\nb = 2;\nb",
        "a = x.\nb = 2;\nb",
        "[1 2]",
        "[1; 2]",
        "[1,, 2]",
        "[1, 2",
        "[1, 2)",
        "f(1))",
        "f(g([1,",
        "a = f(1;\nb = 2;\nb",
        "{a 1}",
        "{a}",
        "{*a}",
        "[**a]",
        "{\"a\":}",
        "f = (a) =>\n    b = a;\n    b\n);\nf",
        "sub 1, 2)",
        "[1{, 2]",
        "[a\", 2]",
        "a[ | up",
        "x.",
        "x |",
        "x |.",
        "x.true",
        "text/",
        "(a, b)",
        "()",
        "(a b) => a",
        "(1) => 2",
        "(a: 1) => a",
        "{a} = b; a",
        "x | (y) => y",
        "_",
        "007",
        "1_000",
        "0x1F",
        ".5",
        "a § b",
        "\"a\\qb\"",
        "\"\\u12\"",
        "\"\\u{110000}\"",
        "\"\\u{41\"",
        "\"\\ud83d\"",
        "\"a\tb\"",
        "a = f(\"b);\nc = 1;\nc",
        "\"two\nlines\"",
        "a = `b;\nc = 1;\nc",
    ];
    expect_file!["snapshots/mistakes.txt"].assert_eq(&report(Language::Kenpali, &sources));
}

#[test]
fn habits_from_other_languages() {
    let sources = [
        "a + b",
        "\"a\" + b",
        "a + b * c",
        "n-1",
        "f(a * 2)",
        "a / 2",
        "a == b",
        "a != b",
        "a && b",
        "a or b",
        "!a",
        "-a",
        "a ? b : c",
        "a |> f",
        "a += 1; a",
        "a[1]",
        "a[i | up]",
        "x => x",
        "(x) -> x",
        "(x) => { y = x; y }",
        "f(a = 1)",
        "{a = 1}",
        "a.b = 1; a",
        "[...a]",
        "{...a}",
        "'it\\'s \"so\"'",
        "“text”",
        "a =\u{a0}1; a",
        "a\u{200b}",
        "my_name",
        "MAX_SIZE",
        "café",
        "let a = 1; a",
        "(x) => (return x)",
        "if a then b else c",
        "if (a) { b } else { c }",
        "\u{2212}1",
        "function f(x) { x }",
        "import text;\n1",
        "/* one\n * two */\n1",
        "f(/* size */ 1)",
        "# note\n1",
    ];
    expect_file!["snapshots/habits.txt"].assert_eq(&report(Language::Kenpali, &sources));
}

#[test]
fn mistakes_in_modules_and_comments() {
    let sources = [
        "a = 1",
        "a = 1; a",
        "f(1);",
        "[a] = b;",
        "// example: f(",
        "// example:",
        "// example: 1 >> ",
        "// example: 1 !! 2",
        "// arguments: 1 2",
    ];
    expect_file!["snapshots/modules.txt"].assert_eq(&report(Language::KenpaliModule, &sources));
}

#[test]
fn separate_mistakes_are_all_reported() {
    let text = "a = [1 2];\nb = 1 + 2;\nc = f(1;\nd = 'x';\n[\n    1\n    2\n    3\n]";
    let found: Vec<_> = errors(text, Language::Kenpali).iter().map(|e| &text[e.span]).collect();
    assert_eq!(found, ["2", "+", "(", "'x'", "1", "2"]);
}

#[test]
fn errors_carry_kenpalis_details() {
    for (text, key, value) in
        [("a ~ b", "character", "~"), ("\"\\z\"", "value", "\\z"), ("\"ab", "value", "\"ab")]
    {
        assert_eq!(errors(text, Language::Kenpali)[0].details, [(key.into(), value.into())]);
    }
}

#[test]
fn a_keyword_shows_that_braces_are_meant_as_a_block() {
    let found = errors("(a) => { return a }", Language::Kenpali);
    assert!(found[0].message.contains("around a block") && found[1].message.contains("`return`"));
}

#[test]
fn a_block_without_a_result_gets_a_short_mark_and_its_last_name() {
    for (end, mark) in [(";", ")"), ("", "up")] {
        let text = format!("f = (n) => (\n  a = n | up;\n  b = [a] | up{end}\n);\nf");
        let [error] = &crate::errors(&text, Language::Kenpali)[..] else { panic!("{text}") };
        assert_eq!(&text[error.span], mark);
        let fixed = crate::apply(&text, &error.fixes[0].edits);
        assert_eq!(fixed, "f = (n) => (\n  a = n | up;\n  b = [a] | up;\n  b\n);\nf");
    }
}
