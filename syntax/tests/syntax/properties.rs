//! What holds for any text and any edit.

use kenpali_syntax::ast::ExprKind;
use kenpali_syntax::{
    Comments, Edit, Language, Names, Parse, Syntax, SyntaxKind, TextRange, TextSize,
};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::generate::{json, program, seeded};
use crate::{SAMPLE, apply, errors, meaning};

const PIECES: &[&str] = &[
    "",
    "",
    " ",
    "\n",
    "\r",
    "a",
    "1",
    "-",
    "_",
    "é",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ";",
    ":",
    "=",
    "=>",
    "|",
    ".",
    "@",
    "$",
    "*",
    "/",
    "//",
    "/*",
    "*/",
    "#",
    "\"",
    "`",
    "'",
    "\\",
    "\\u{",
    "+",
    "?",
    "...",
    "\u{a0}",
    "\u{feff}",
    "let ",
    "define ",
    "func ",
    "()",
    "[1]",
    "x = 1;",
    "k: 2,",
    "\"s\"",
    "// example: ",
];

type Change = (Index, usize, &'static str);

fn changes() -> impl Strategy<Value = Vec<Change>> {
    prop::collection::vec(
        (any::<Index>(), select(&[0, 0, 0, 1, 1, 2, 9][..]), select(PIECES)),
        1..8,
    )
}

fn edit(text: &str, (place, removed, typed): Change) -> Edit {
    let start = text.floor_char_boundary(place.index(text.len() + 1));
    let end = text.floor_char_boundary(start + removed);
    Edit::new(TextRange::new(TextSize::of(&text[..start]), TextSize::of(&text[..end])), typed)
}

fn document() -> impl Strategy<Value = (String, Language)> {
    let soup = prop::collection::vec(select(PIECES), 0..30).prop_map(|pieces| pieces.concat());
    let any_language = select(&Language::ALL[..]);
    prop_oneof![
        3 => (program(), Just(Language::Kenpali)),
        1 => (json(), Just(Language::KenpaliJson)),
        1 => Just((SAMPLE.to_owned(), Language::KenpaliModule)),
        1 => (program(), Just(Language::Ejson)),
        1 => (soup, any_language.clone()),
        1 => (".{0,30}", any_language),
    ]
}

fn check_sound(parse: &Parse, text: &str) {
    assert_eq!(parse.syntax().tokens().map(Syntax::text).collect::<String>(), text);
    let lowered = parse.lower(Comments::Read);
    Names::resolve(&lowered.ast);
    let errors = [parse.errors(), &lowered.errors].concat();
    let edits = errors.iter().flat_map(|error| &error.fixes).flat_map(|fix| &fix.edits);
    let spans = errors.iter().map(|error| error.span).chain(edits.map(|edit| edit.span));
    for span in spans.chain(lowered.ast.exprs().map(|(_, expr)| expr.span)) {
        assert!(text.get(span.start().into()..span.end().into()).is_some(), "{span:?} in {text:?}");
    }
    let is_broken = lowered.ast.exprs().any(|(_, expr)| matches!(expr.kind, ExprKind::Broken(_)));
    assert!(!is_broken || !errors.is_empty(), "no error explains {text:?}");

    let has_bad_trivia =
        |token: Syntax<'_>| matches!(token.kind(), SyntaxKind::BadSpace | SyntaxKind::BadComment);
    if parse.language() == Language::Kenpali && !parse.syntax().tokens().any(has_bad_trivia) {
        assert!(is_broken || parse.errors().is_empty(), "a value could be computed from {text:?}");
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_text_prints_back_and_reparsing_equals_parsing(
        (mut text, language) in document(),
        changes in changes(),
    ) {
        let mut parse = Parse::new(&text, language);
        for change in changes {
            let edit = edit(&text, change);
            text = apply(&text, std::slice::from_ref(&edit));
            parse = parse.reparse(&edit, &text);
            let full = Parse::new(&text, language);
            check_sound(&full, &text);
            prop_assert_eq!(format!("{:?}", parse.syntax()), format!("{:?}", full.syntax()));
            prop_assert_eq!(parse.errors(), full.errors(), "in {:?}", text);
            prop_assert_eq!(parse.comments(), full.comments());
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_valid_program_reads_back_from_its_json(text in program()) {
        let parse = Parse::new(&text, Language::Kenpali);
        prop_assert_eq!(parse.errors(), []);
        let json = meaning(&parse);
        prop_assert_eq!(errors(&json, Language::KenpaliJson), []);
        prop_assert_eq!(meaning(&Parse::new(&json, Language::KenpaliJson)), json);
    }
}

#[test]
fn reparsing_keeps_the_items_that_an_edit_leaves_alone() {
    let address = |parse: &Parse| {
        let name = parse.syntax().tokens().find(|token| token.text() == "firstName");
        name.unwrap().text().as_ptr()
    };
    let parse = Parse::new(SAMPLE, Language::KenpaliModule);
    let place = TextSize::of(SAMPLE.split_once("| toArray").unwrap().0);
    for typed in ["| sort ", "+", "\"x", "// "] {
        let edit = Edit::new(TextRange::empty(place), typed);
        let reparsed = parse.reparse(&edit, &apply(SAMPLE, std::slice::from_ref(&edit)));
        assert_eq!(address(&reparsed), address(&parse), "after typing {typed}");
    }
}

#[test]
fn a_sound_edit_does_not_reparse_the_next_item() {
    let address = |parse: &Parse| {
        let name = parse.syntax().tokens().find(|token| token.text() == "data");
        name.unwrap().text().as_ptr()
    };
    let parse = Parse::new("a = 1;\n[data]", Language::Kenpali);
    let edit = Edit::new(TextRange::empty(5.into()), "2");
    assert_eq!(address(&parse.reparse(&edit, "a = 12;\n[data]")), address(&parse));
}

#[test]
fn a_semicolon_ends_the_reach_of_an_ejson_mistake() {
    let places: Vec<_> = errors("a; b = 1; c", Language::Ejson).iter().map(|it| it.span).collect();
    assert_eq!(places, [1, 5].map(|start| TextRange::at(start.into(), 1.into())));
}

#[test]
fn a_prefix_has_at_most_one_error() {
    for (end, _) in SAMPLE.char_indices() {
        let parse = Parse::new(&SAMPLE[..end], Language::KenpaliModule);
        assert!(parse.errors().len() <= 1, "{}\n{:#?}", &SAMPLE[..end], parse.errors());
    }
}

#[test]
fn a_lost_bracket_or_separator_spares_the_other_definitions() {
    let parse = Parse::new(SAMPLE, Language::KenpaliModule);
    let is_punctuation = |token: &Syntax<'_>| token.kind().is_closer() || token.text() == ";";
    for token in parse.syntax().tokens().filter(is_punctuation) {
        let text = apply(SAMPLE, &[Edit::new(token.range(), "")]);
        let broken = Parse::new(&text, Language::KenpaliModule);
        assert_eq!(broken.errors().len(), 1, "{text}\n{:#?}", broken.errors());
        assert_eq!(broken.lower(Comments::Skip).ast.top_level().len(), 5, "{text}");
    }
}
