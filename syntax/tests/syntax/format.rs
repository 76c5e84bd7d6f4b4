//! The formatter's style, and what it must never change.

use expect_test::expect_file;
use kenpali_syntax::{FormatOptions, Language, Parse, TextRange, TextSize, format, format_edits};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::generate::{ejson, json, program, seeded};
use crate::limits::within_limits;
use crate::{SAMPLE, apply, meaning};

const NARROW: FormatOptions = FormatOptions { width: 40, indent: 4 };

/// Every comment, and every token but the separators.
fn words(parse: &Parse) -> Vec<&str> {
    let words = parse.syntax().tokens().map(|token| token.text().trim_end());
    words.filter(|word| !matches!(*word, "" | "," | ";")).collect()
}

/// Formats, and checks that nothing is lost and that a second run changes nothing.
fn formatted(text: &str, language: Language, options: &FormatOptions) -> String {
    let before = Parse::new(text, language);
    let once = format(&before, options).unwrap();
    let after = Parse::new(&once, language);
    assert_eq!(after.errors(), [], "{once}");
    assert!(meaning(&after) == meaning(&before), "the meaning changed:\n{text}\n{once}");
    assert_eq!(words(&after), words(&before));
    let twice = format(&after, options).unwrap();
    assert!(twice == once, "unstable:\n{once}\n{twice}");
    assert_eq!(apply(text, &format_edits(&before, text, None, options).unwrap()), once);
    once
}

fn narrow(text: &str) -> String {
    formatted(text, Language::Kenpali, &NARROW)
}

/// Formats the range between two `~`.
fn in_range(marked: &str) -> String {
    let (start, end) = (marked.find('~').unwrap(), marked.rfind('~').unwrap() - 1);
    let text = marked.replace('~', "");
    let range = TextRange::new(TextSize::of(&text[..start]), TextSize::of(&text[..end]));
    let parse = Parse::new(&text, Language::Kenpali);
    apply(&text, &format_edits(&parse, &text, Some(range), &NARROW).unwrap())
}

#[test]
fn an_ejson_prefix_adds_no_indentation() {
    let text = r#"[--{"first": "a value", "second": "another"}]"#;
    let expected =
        "[\n    --{\n        \"first\": \"a value\",\n        \"second\": \"another\"\n    }\n]\n";
    assert_eq!(formatted(text, Language::Ejson, &NARROW), expected);
}

#[test]
fn edits_follow_the_tokens_of_ejson() {
    assert_eq!(formatted("[7 -1,2]", Language::Ejson, &NARROW), "[7 - 1, 2]\n");
    assert_eq!(formatted("# `\n[1,2]", Language::Ejson, &NARROW), "# `\n[1, 2]\n");
}

#[test]
fn a_broken_ejson_operand_breaks_the_function_around_it() {
    let expected = "func [a]\n    call\n        (\n            f\n        )\n        a\n";
    assert_eq!(formatted("func [a] call (\nf) a", Language::Ejson, &NARROW), expected);
}

#[test]
fn style() {
    let cases = include_str!("unformatted.txt").split("\n---\n");
    let report: Vec<_> = cases.map(narrow).collect();
    expect_file!["snapshots/formatted.txt"].assert_eq(&report.join("---\n"));
}

#[test]
fn well_kept_code_is_left_alone() {
    assert_eq!(formatted(SAMPLE, Language::KenpaliModule, &FormatOptions::default()), SAMPLE);
}

#[test]
fn needed_parentheses_stay() {
    for text in ["x | (f(1))\n", "{(k): 1}\n", "x @ (y | up)\n"] {
        assert_eq!(narrow(text), text);
    }
}

#[test]
fn an_argument_before_a_shorthand_is_not_the_last() {
    assert_eq!(
        narrow("save({name: \"long enough\", size: 1}, into:)"),
        "save(\n    {name: \"long enough\", size: 1},\n    into:,\n)\n"
    );
    narrow("g() | f(// kenpali-fmt: off\n{a: 1},\n// kenpali-fmt: on\nb:)");
}

#[test]
fn comments_are_neither_lost_nor_joined_to_code() {
    assert_eq!(narrow("[\n// none yet\n]"), "[\n    // none yet\n]\n");
    assert_eq!(narrow("[1, // one\n2]"), "[\n    1, // one\n    2,\n]\n");
    assert_eq!(narrow("1\n//"), "1\n//\n");
}

#[test]
fn line_ends_and_the_byte_order_mark_stay() {
    assert_eq!(
        narrow("\u{feff}a=1;\r\n\r\n\r\n[a,`x\ny`,1]"),
        "\u{feff}a = 1;\r\n\r\n[\r\n    a,\r\n    `x\ny`,\r\n    1,\r\n]\r\n"
    );
    assert_eq!(narrow("a=`\r\n`; // c\rb=2;\nb"), "a = `\r\n`; // c\rb = 2;\rb\r");
}

#[test]
fn programs_and_modules_are_formatted_as_either() {
    let run = |text, language| format(&Parse::new(text, language), &NARROW);
    assert_eq!(run("a=1;", Language::Kenpali).unwrap(), "a = 1;\n");
    assert_eq!(run("a=1;a", Language::KenpaliModule).unwrap(), "a = 1;\na\n");
    assert_eq!(run(" \n", Language::Kenpali).unwrap(), "");
    assert_eq!(run("a=[1 2];", Language::Kenpali).unwrap_err().len(), 1);
}

#[test]
fn json_gets_no_trailing_commas() {
    let text = formatted("{\n\"a\":[1,2],\"b\":{}}", Language::KenpaliJson, &NARROW);
    assert_eq!(text, "{\n    \"a\": [1, 2],\n    \"b\": {}\n}\n");
}

#[test]
fn a_range_is_widened_to_whole_items() {
    assert_eq!(in_range("a=1;\n  b=[~1~,2] ;\n\n\n  c=3;\nc"), "a=1;\nb = [1, 2];\n\n\n  c=3;\nc");
    assert_eq!(
        in_range("f=$(\n a=1;\n~ b=2;\n~ b|g\n);\nf"),
        "f=$(\n a=1;\n    b = 2;\n b|g\n);\nf"
    );
    assert_eq!(in_range("a=1;\n~\n~\na"), "a=1;\n\n\na");
}

#[test]
fn edits_touch_only_what_changes() {
    let text = "a =1; // é  \r\n\r\n\r\na\r\n";
    let edits = format_edits(&Parse::new(text, Language::Kenpali), text, None, &NARROW).unwrap();
    let changes: Vec<_> = edits.iter().map(|edit| (&text[edit.span], edit.text.as_str())).collect();
    assert_eq!(changes, [("", " "), ("  \r\n", "")]);
}

#[test]
fn deep_and_long_programs_give_output_in_proportion() {
    let callbacks = format!("{}1{}", "f((x) => (".repeat(200), "))".repeat(200));
    for text in within_limits().chain([callbacks]) {
        assert!(narrow(&text).len() < 60 * text.len());
    }
}

fn options() -> impl Strategy<Value = FormatOptions> {
    (10..110usize, 1..5usize).prop_map(|(width, indent)| FormatOptions { width, indent })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_program_keeps_its_meaning_and_comments(
        text in program(),
        options in options(),
        line_end in select(&["\n", "\n", "\r\n", "\r"][..]),
        has_switches: bool,
    ) {
        let mut text = text.replace('\n', line_end);
        if has_switches {
            text = text.replace("// one", "// kenpali-fmt: on").replace("// note", "// kenpali-fmt: off");
        }
        formatted(&text, Language::Kenpali, &options);
    }
}

proptest! {
    #![proptest_config(seeded(700))]

    #[test]
    fn any_json_stays_json(text in json(), options in options()) {
        formatted(&text, Language::KenpaliJson, &options);
    }

    #[test]
    fn any_ejson_keeps_its_meaning_and_comments(text in ejson(), options in options()) {
        formatted(&text, Language::Ejson, &options);
    }

    #[test]
    fn any_range_keeps_the_meaning(
        (text, language) in prop_oneof![
            4 => (program(), Just(Language::Kenpali)),
            2 => (ejson(), Just(Language::Ejson)),
            1 => (json(), Just(Language::KenpaliJson)),
        ],
        ends: [Index; 2],
        options in options(),
    ) {
        let [a, b] = ends.map(|end| TextSize::of(&text[..text.floor_char_boundary(end.index(text.len()))]));
        let before = Parse::new(&text, language);
        let edits = format_edits(&before, &text, Some(TextRange::new(a.min(b), a.max(b))), &options);
        let after = Parse::new(&apply(&text, &edits.unwrap()), language);
        prop_assert_eq!(after.errors(), []);
        prop_assert_eq!(meaning(&after), meaning(&before));
        prop_assert_eq!(words(&after), words(&before));
    }
}
