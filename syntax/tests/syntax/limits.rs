//! Deep and long input, on the small stack of a test's thread.

use kenpali_syntax::{Comments, Language, MAX_FILE_BYTES, Names, Parse};

use crate::{errors, meaning};

const NESTINGS: [[&str; 2]; 7] = [
    ["[", "]"],
    ["{a: ", "}"],
    ["(a = ", "; a)"],
    ["x | f(k: $ ", ").y"],
    ["(a = ", ") => a"],
    ["$ ", ""],
    ["(x) => ", ""],
];
const STEPS: [&str; 5] = [" | f(1)", " @ 1", ".a", "()", " |.a"];

pub(crate) fn within_limits() -> impl Iterator<Item = String> {
    let nested =
        NESTINGS.map(|[open, close]| format!("{}1{}", open.repeat(1000), close.repeat(1000)));
    let pattern = format!("{}a{} = 1; a", "{k: [".repeat(500), "] = 1}".repeat(500));
    nested.into_iter().chain([pattern]).chain(STEPS.map(|step| format!("x{}", step.repeat(5000))))
}

fn codes(text: &str, language: Language) -> Vec<String> {
    errors(text, language).iter().map(|error| error.code.to_string()).collect()
}

#[test]
fn deep_programs_parse_and_read_back_from_json() {
    for text in within_limits() {
        let parse = Parse::new(&text, Language::Kenpali);
        let lowered = parse.lower(Comments::Skip);
        assert_eq!(
            [parse.errors(), &lowered.errors, &Names::resolve(&lowered.ast).errors].concat(),
            []
        );
        let json = meaning(&parse);
        assert!(meaning(&Parse::new(&json, Language::KenpaliJson)) == json, "{}", &text[..20]);
    }
}

#[test]
fn deeper_programs_are_refused_once() {
    const DEPTH: usize = 30_000;
    let closed =
        NESTINGS.map(|[open, close]| format!("{}1{}", open.repeat(DEPTH), close.repeat(DEPTH)));
    let unclosed = ["[", "(", "f($ "].map(|open| open.repeat(DEPTH));
    let long = STEPS.map(|step| format!("x{}", step.repeat(DEPTH)));
    for text in closed.iter().chain(&unclosed).chain(&long) {
        assert_eq!(codes(text, Language::Kenpali), ["nestingTooDeep"], "{}", &text[..20]);
    }
    assert_eq!(codes(&"[".repeat(110_000), Language::KenpaliJson), ["nestingTooDeep"]);
}

#[test]
fn long_runs_of_mistakes_do_not_nest() {
    for piece in ["a = ", "1 + ", "- ", "! x ", "a[1]", ") ", "x | $ ", "x => ", "(a, b) "] {
        assert!(!errors(&piece.repeat(20_000), Language::Kenpali).is_empty());
    }
}

#[test]
fn a_huge_file_is_refused() {
    assert_eq!(codes(&" ".repeat(MAX_FILE_BYTES + 1), Language::Kenpali), ["fileTooLarge"]);
}
