//! An example over several lines is code to every feature.

use kenpali_syntax::TextRange;

use crate::TokenKind;
use crate::fixture::Fixture;

const MODULE: &str = "//- m.kpcm
// Adds up.
// example: total([
//     {cents: price},
//     {cents: 250},
//   ]) >> 350
total = | transform(|.cents) | sum;
price = 100;
";

fn with(old: &str, new: &str) -> Fixture {
    Fixture::new(&MODULE.replacen(old, new, 1))
}

fn findings(fixture: &Fixture) -> Vec<(String, &str)> {
    let found = fixture.analysis.check(&fixture.file, true).into_iter();
    found.map(|it| (it.code.to_string(), &fixture.file.text()[it.span])).collect()
}

#[test]
fn it_runs_and_its_mistakes_are_at_their_places() {
    assert_eq!(findings(&Fixture::new(MODULE)), []);
    assert_eq!(
        findings(&Fixture::new(&MODULE.replace("\n// ", "\r\n\t// ").replacen("\r", "", 1))),
        []
    );
    assert_eq!(findings(&with("350", "351"))[0].0, "exampleFailed");
    assert_eq!(findings(&with("250", "nope")), [("nameNotDefined".into(), "nope")]);
    assert_eq!(findings(&with("250", "25%")), [("invalidCharacter".into(), "%")]);
}

#[test]
fn hover_shows_its_values_and_shows_it_as_documentation() {
    let hover = |fixture: Fixture| {
        let hover =
            fixture.analysis.hover(&fixture.file, fixture.cursor, |_| Some(fixture.trace()));
        hover.map(|it| it.contents.to_markdown())
    };
    assert!(hover(with("price}", "pri$0ce}")).unwrap().contains("100"));
    let code =
        "Adds up.\n\n```kenpali\ntotal([\n  {cents: price},\n  {cents: 250},\n]) >> 350\n```";
    assert!(hover(with("total =", "to$0tal =")).unwrap().contains(code));
}

#[test]
fn a_half_typed_one_gets_completions() {
    for (old, new) in [("250}", "pri$0}"), ("250},\n//   ]) >> 350", "pri$0")] {
        let Fixture { analysis, file, cursor, .. } = &with(old, new);
        let items = analysis.completions(file, *cursor, || None).items;
        assert!(items.iter().any(|item| item.label == "price"), "{new}");
    }
}

#[test]
fn rename_reaches_each_line() {
    let Fixture { analysis, file, cursor, .. } = &with("price =", "$0price =");
    let edits = analysis.rename(file, *cursor, "cost").unwrap().unwrap().remove(0).edits;
    assert_eq!(file.with_edits(edits).text(), file.text().replace("price", "cost"));
}

#[test]
fn it_has_one_lens_and_its_names_have_tokens() {
    let Fixture { analysis, file, .. } = &Fixture::new(MODULE);
    assert_eq!(
        analysis
            .lenses(file, None)
            .iter()
            .map(|it| file.line_of(it.span.start()))
            .collect::<Vec<_>>(),
        [1]
    );
    assert_eq!(analysis.show_example(file, 3), Ok("350".to_owned()));
    let tokens = analysis.semantic_tokens(file, file.line_span(2), true);
    let names = tokens.iter().filter(|it| it.kind != TokenKind::Comment);
    assert_eq!(names.map(|it| &file.text()[it.span]).collect::<Vec<_>>(), ["cents", "price"]);
}

#[test]
fn its_result_is_added_after_its_last_line() {
    let sources = [
        (MODULE.replace(" >> 350", "").replace("250", "$0250"), "//   ]) >> 350\n"),
        ("// example: (\n//   $0up(1)\n//   )\n1".to_owned(), "//   ) >> 2\n"),
    ];
    for (source, last_line) in sources {
        let fixture = Fixture::new(&source);
        let (file, cursor) = (&fixture.file, TextRange::empty(fixture.cursor));
        let actions = fixture.analysis.actions(file, cursor, |_| Some(fixture.trace())).unwrap();
        let add = actions.into_iter().find(|it| it.title == "Add the example's result").unwrap();
        assert!(file.with_edits(add.edits).text().contains(last_line), "{source}");
    }
}
