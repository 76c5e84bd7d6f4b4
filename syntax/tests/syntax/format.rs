//! The formatter's style, and what it must never change.

use expect_test::expect_file;
use kenpali_syntax::ast::{Example, Expected, Root};
use kenpali_syntax::{
    Comments, FormatOptions, Language, Parse, TextRange, TextSize, format, format_edits, to_json,
};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::generate::{ejson, json, program, seeded};
use crate::limits::within_limits;
use crate::{SAMPLE, apply, meaning};

const NARROW: FormatOptions = FormatOptions { width: 40, indent: 4, examples: false };

/// Every comment, and every token but the separators.
fn words(parse: &Parse) -> Vec<&str> {
    let words = parse.syntax().tokens().map(|token| token.text().trim_end());
    words.filter(|word| !matches!(*word, "" | "," | ";")).collect()
}

/// The names and literals that each ignore comment covers.
fn ignored<'a>(parse: &'a Parse, text: &str) -> Vec<Vec<&'a str>> {
    let words =
        || parse.syntax().tokens().filter(|it| it.kind().is_name() || it.kind().is_literal());
    let covered = |span: TextRange| {
        words().filter(|it| span.contains(it.range().start())).map(|it| it.text()).collect()
    };
    parse.ignore_comments(text).iter().map(|comment| covered(comment.covers)).collect()
}

/// Formats, and checks that nothing is lost and that a second run changes nothing.
fn formatted(text: &str, language: Language, options: &FormatOptions) -> String {
    let before = Parse::new(text, language);
    let once = format(&before, options).unwrap();
    let after = Parse::new(&once, language);
    assert_eq!(after.errors(), [], "{once}");
    assert!(meaning(&after) == meaning(&before), "the meaning changed:\n{text}\n{once}");
    assert_eq!(words(&after), words(&before));
    assert_eq!(ignored(&after, &once), ignored(&before, text), "{text}\n{once}");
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
fn a_pipeline_after_a_dollar_is_laid_out_as_after_an_arrow() {
    assert_eq!(
        narrow("f = $ numbers | where(isEven) | transform(up);\nf"),
        "f = $\n    numbers\n    | where(isEven)\n    | transform(up);\nf\n"
    );
}

#[test]
fn a_last_element_that_is_a_function_hugs() {
    assert_eq!(
        narrow("[\"n\", $ escape(firstArgument, secondArgument)]"),
        "[\"n\", $ escape(\n    firstArgument,\n    secondArgument,\n)]\n"
    );
}

#[test]
fn many_pairs_fill_their_lines() {
    let line = "    [1, 2], [1, 2], [1, 2], [1, 2],\n";
    assert_eq!(narrow(&format!("[{}]", "[1,2],".repeat(40))), format!("[\n{}]\n", line.repeat(10)));
}

#[test]
fn the_plainer_layouts_of_those_stay_if_they_are_written() {
    let pairs = format!("[\n{}]\n", "    [1, 2],\n".repeat(40));
    let function = "[\n    \"n\",\n    $ escape(\n        first,\n    ),\n]\n";
    for text in ["f = $ numbers\n| where(isEven)\n| sum;\nf\n", function, &pairs] {
        assert_eq!(narrow(text), text);
    }
}

#[test]
fn a_line_stays_whole_if_an_ignore_comment_would_lose_a_part_of_it() {
    let ignore = "// kenpali-ignore: unusedName";
    assert_eq!(
        narrow(&format!("{ignore}\na=1; b=2;\nc=3; c")),
        format!("{ignore}\na=1; b=2;\nc = 3;\nc\n")
    );
    assert_eq!(
        narrow(&format!("x=[\n1,2, {ignore}\n3,4];x")),
        format!("x = [\n    1, 2, {ignore}\n    3,\n    4,\n];\nx\n")
    );
    assert_eq!(
        narrow(&format!("{ignore}\nnumbers | where(isEven) | sort(stable: true)")),
        format!("{ignore}\nnumbers\n| where(isEven)\n| sort(stable: true)\n")
    );
}

#[test]
fn examples_are_laid_out_only_on_request() {
    let text = "// example: total([{cents:100},{cents:250}])>>350\n//example:f( 1 )!!oops\n\
                // example: [1,\n//   2]\n//      |sum\n//   >> 3\n// example: (\n1\n";
    assert_eq!(narrow(text), text);
    let options = FormatOptions { examples: true, ..NARROW };
    let parse = Parse::new(text, Language::Kenpali);
    let once = format(&parse, &options).unwrap();
    expect_test::expect![[r#"
        // example: total([
        //     {cents: 100},
        //     {cents: 250},
        //   ]) >> 350
        // example: f(1) !! oops
        // example: [1, 2]
        //   | sum
        //   >> 3
        // example: (
        1
    "#]]
    .assert_eq(&once);
    assert_eq!(apply(text, &format_edits(&parse, text, None, &options).unwrap()), once);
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
    (10..110usize, 1..5usize).prop_map(|(width, indent)| FormatOptions {
        width,
        indent,
        examples: false,
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_program_keeps_its_meaning_and_comments(
        text in program(),
        options in options(),
        line_end in select(&["\n", "\n", "\r\n", "\r"][..]),
        has_switches: bool,
        has_ignores: bool,
    ) {
        let mut text = text.replace('\n', line_end);
        if has_ignores && !has_switches {
            text = text.replace("// note", "// kenpali-ignore: a").replace("// one", "// kenpali-ignore: b");
        }
        if has_switches {
            text = text.replace("// one", "// kenpali-fmt: on").replace("// note", "// kenpali-fmt: off");
        }
        formatted(&text, Language::Kenpali, &options);
    }
}

proptest! {
    #![proptest_config(seeded(700))]

    #[test]
    fn any_example_keeps_its_meaning(code in program(), result in program(), options in options()) {
        let [code, result] = [code, result].map(|text| {
            let parse = Parse::new(&text, Language::Kenpali);
            let is_plain = |word: &&str| !word.starts_with("//") && !word.trim().is_empty();
            let words = parse.syntax().tokens().map(|token| token.text()).filter(is_plain);
            words.collect::<Vec<_>>().join(" ").replace(['\n', '\r'], " ")
        });
        let examples = |text: &str| {
            let mut ast = Parse::new(text, Language::Kenpali).lower(Comments::Read).ast;
            let Example { expr, expected: Some(Expected::Value(value)), .. } = ast.examples[0] else { panic!("{text}") };
            [expr, value].map(|id| { ast.root = Root::Program(id); to_json(&ast, None) })
        };
        let options = FormatOptions { examples: true, ..options };
        let run = |text: &str| format(&Parse::new(text, Language::Kenpali), &options).unwrap();
        let text = format!("// example: {code} >> {result}\n1");
        let once = run(&text);
        prop_assert_eq!(examples(&once), examples(&text), "{}", once);
        prop_assert_eq!(run(&once), once);
    }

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

#[test]
fn an_old_point_free_call_keeps_the_comma_that_makes_it_one() {
    for (text, expected) in [
        ("(a ,)", "(a,)\n"),
        ("[ (a,)(b,) | f(c,), (a, b,), (a:) ]", "[(a,)(b) | f(c), (a, b), (a:)]\n"),
        ("x = // Why.\n((a,)!,); x", "x = // Why.\n    ((a,)!,);\nx\n"),
    ] {
        let before = Parse::new(text, Language::Kenpali017);
        let formatted = format(&before, &NARROW).unwrap();
        assert_eq!(formatted, expected);
        let after = Parse::new(&formatted, Language::Kenpali017);
        let json = |it: &Parse| to_json(&it.lower(Comments::Skip).ast, None);
        assert_eq!(json(&after), json(&before), "{text}");
    }
}
