//! The editor's features, in the languages that are not Kenpali Code.

use std::sync::Arc;

use expect_test::{Expect, expect};
use kenpali_syntax::{Edit, TextRange, TextSize};

use crate::LinkTarget;
use crate::fixture::Fixture;

const EJSON: &str = "a.ejson";
const KENPALI: &str = "a.kp.json";
const CRLF: &str = "a.crlf.json";

/// Single quotes stand for double ones.
fn fixture(name: &str, source: &str) -> Fixture {
    Fixture::new(&format!("//- {name}\n{}", source.replace('\'', "\"")))
}

fn vo(expression: &str) -> String {
    format!("{{'lang': 'VO', 'ast': {expression}}}")
}

/// An expression in which `price` is 1.5.
fn with_price(body: &str) -> String {
    let start =
        "'kind': 'function', 'names': ['price'], 'arguments': [{'kind': 'value', 'value': 1.5}]";
    vo(&format!("{{{start}, 'body': [{body}]}}"))
}

fn variable(name: &str) -> String {
    format!("{{'kind': 'variable', 'name': '{name}'}}")
}

fn method(target: &str, name: &str) -> String {
    format!(
        "{{'kind': 'method', 'target': {target}, 'selector': {{'kind': 'value', 'value': '{name}'}}}}"
    )
}

fn combination(operative: &str, parameter: &str) -> String {
    format!("{{'kind': 'combination', 'operative': {operative}, 'parameter': {parameter}}}")
}

fn labels(name: &str, source: &str) -> String {
    let fixture = fixture(name, source);
    let found =
        fixture.analysis.completions(&fixture.file, fixture.cursor, || Some(fixture.trace()));
    found.items.into_iter().map(|item| item.label).collect::<Vec<_>>().join(" ")
}

#[test]
fn ejson_completes_earlier_names_keywords_and_keys() {
    let words = "define func call range access map format if and or not null true false";
    let source = "define a = 1; define b = func [x] $0; define c = 2; c";
    assert_eq!(labels(EJSON, source), format!("x a {words}"));
    assert_eq!(labels(EJSON, "define mapping = 1; map$0"), format!("mapping {words}"));
    assert_eq!(labels(EJSON, "true an$0"), words);
    assert_eq!(
        labels(EJSON, "define d = {'port': 1 + 1, 'host': 'h'}; access d '$0'"),
        "port host"
    );
    for nothing in ["define na$0", "# a$0\n1", "'a$0'", "'a'$0"] {
        assert_eq!(labels(EJSON, nothing), "", "{nothing}");
    }
}

#[test]
fn kenpali_json_completes_kinds_keys_and_names() {
    assert!(labels(KENPALI, "{'type': 'li$0'}").starts_with("literal name array"));
    assert_eq!(labels(KENPALI, "{'$0'}"), "type");
    assert_eq!(labels(KENPALI, "{'type': 'call', 'posArgs': [], '$0'}"), "callee namedArgs");
    assert!(labels(KENPALI, "{'array': [{'$0'}]}").starts_with("literal name array"));
    assert_eq!(
        labels(KENPALI, "{'given': {'$0'}, 'result': {'literal': 1}}"),
        "params namedParams"
    );
    let old = labels(KENPALI, "{'defining': [['a-b', {'literal': 1}]], 'result': {'name': '$0'}}");
    assert!(old.starts_with("a-b plus ") && old.contains(" typeOf ") && !old.contains(" add "));
    assert!(labels(KENPALI, "{'name': '$0', 'from': 'text'}").contains("trim"));
    assert_eq!(
        labels(KENPALI, "{'defining': {'$0': {'literal': 1}}, 'result': {'literal': 1}}"),
        ""
    );
}

#[test]
fn vo_completes_the_methods_of_the_target() {
    let of = |target: &str| labels(CRLF, &with_price(&method(target, "$0")));
    assert_eq!(of(&variable("price")), "lessThan plus equals hasType toJSON");
    assert_eq!(of(&variable("VO")), "throw ensure equals hasType toJSON");
    assert_eq!(of("{'kind': 'value', 'value': true}"), "not and or if equals hasType toJSON");
    assert!(of(&variable("unknown")).starts_with("not and or if lessThan plus length"));
}

#[test]
fn crlf_completes_its_structure_and_whole_names() {
    assert_eq!(labels(CRLF, "{'lang': '$0'}"), "VO JSON");
    assert_eq!(labels(CRLF, &vo("{'kind': '$0'}")), "value variable method combination function");
    assert_eq!(labels(CRLF, &vo("{'kind': 'value', 'value': {'$0': 1}}")), "");
    let Fixture { analysis, file, cursor, .. } =
        &fixture(CRLF, &with_price(&variable("string->$0")));
    let items = analysis.completions(file, *cursor, || None).items;
    assert_eq!([&*items[0].label, &items[1].label], ["price", "equal"]);
    assert_eq!(&file.text()[items[0].span], "string->");
}

fn check_hover(name: &str, source: &str, expected: Expect) {
    let fixture = fixture(name, source);
    let found =
        fixture.analysis.hover(&fixture.file, fixture.cursor, |_| Some(fixture.trace())).unwrap();
    let contents = found.contents.to_plain().replace("\n\n", "\n");
    expected.assert_eq(&format!("«{}»\n{contents}", &fixture.file.text()[found.span]));
}

#[test]
fn hover_shows_values_and_explains_words() {
    check_hover(
        EJSON,
        "# Half.\ndefine h = 1 / 2; {'a': $0h}",
        expect![[r#"
        «h»
        h = 0.5
        Half."#]],
    );
    check_hover(
        EJSON,
        "ra$0nge [2, 4]",
        expect![[r#"
        «range»
        → [2, 3, 4]
        ---
        range list
        A list of integers: `[count]` from 0, `[first, last]`, or `[first, step, last]`."#]],
    );
    check_hover(
        CRLF,
        &with_price(&variable("pri$0ce")),
        expect![[r#"
        «price»
        price = 1.5"#]],
    );
    let sum =
        combination(&method(&variable("price"), "pl$0us"), &format!("[{}]", variable("price")));
    check_hover(
        CRLF,
        &with_price(&sum),
        expect![[r#"
        «"plus"»
        → 3
        ---
        <number>.plus [number]
        The exact sum."#]],
    );
    check_hover(
        KENPALI,
        "{'call$0ing': {'name': 'plus'}, 'args': [{'literal': 2}]}",
        expect![[r#"
            «"calling"»
            → 2
            ---
            Calls a function, with positional and named arguments."#]],
    );
    check_hover(
        KENPALI,
        "{'calling': {'name': 'type$0Of'}, 'args': [{'literal': 2}]}",
        expect![[r#"
            «typeOf»
            → "number"
            ---
            typeOf(value)
            The name of a value's type, such as `"number"`. A function is `"given"` or `"builtin"`."#]],
    );
}

/// The cursor is on a use of `price`, and every `price` in the source is the same name.
#[track_caller]
fn check_navigation(name: &str, source: &str) {
    let Fixture { analysis, file, cursor, .. } = &fixture(name, source);
    let places: Vec<_> =
        file.text().match_indices("price").map(|(at, _)| TextSize::new(at as u32)).collect();
    let to = analysis.definition(file, *cursor, || None).unwrap().to;
    assert!(matches!(to, LinkTarget::Written { name, .. } if name.span.start() == places[0]));
    let found = analysis.references(file, *cursor).unwrap();
    assert_eq!(found.iter().map(|it| it.place.span.start()).collect::<Vec<_>>(), places);
    assert_eq!(
        renamed(name, source, "cost"),
        Ok(file.text().replace("price", "cost").replace('"', "'"))
    );
}

fn renamed(name: &str, source: &str, new: &str) -> Result<String, String> {
    let Fixture { analysis, file, cursor, .. } = &fixture(name, source);
    let changed = analysis.rename(file, *cursor, new).unwrap()?.remove(0);
    Ok(file.with_edits(changed.edits).text().replace('"', "'"))
}

#[test]
fn definition_references_and_rename() {
    check_navigation(EJSON, "define price = 1; [price, func [x] x * pri$0ce]");
    check_navigation(
        KENPALI,
        "{'defining': [['price', {'literal': 1}]], 'result': {'name': 'pri$0ce'}}",
    );
    check_navigation(
        KENPALI,
        "{'defining': {'price': {'literal': 1}}, 'result': {'name': 'pri$0ce'}}",
    );
    let branches =
        format!("{{'then': {}, 'else': {}}}", vo(&variable("price")), vo(&variable("pri$0ce")));
    let choice = combination(&method("{'kind': 'value', 'value': true}", "if"), &branches);
    check_navigation(CRLF, &with_price(&choice));
}

#[test]
fn rename_keeps_to_the_rules_of_ejson() {
    for new in ["map", "a b", "x", "later"] {
        let source = "define $0a = 1; define later = func [x] x; [a, later]";
        assert!(renamed(EJSON, source, new).is_err(), "{new}");
    }
    assert_eq!(renamed(EJSON, "define $0a = 1; a", "a_1").unwrap(), "define a_1 = 1; a_1");
}

#[test]
fn rename_keeps_the_key_of_a_0_17_shorthand() {
    let block = |entry: &str, name: &str| {
        format!(
            "{{'defining': [[{{'objectPattern': [{entry}]}}, {{'object': []}}]], 'result': {{'name': '{name}'}}}}"
        )
    };
    let check = |before, after| {
        assert_eq!(renamed(KENPALI, &block(before, "$0a"), "b"), Ok(block(after, "b")))
    };
    check("'a'", "{'name': 'b', 'property': 'a'}");
    check(
        "{'name': 'a', 'defaultValue': {'literal': 1}}",
        "{'name': 'b', 'property': 'a', 'defaultValue': {'literal': 1}}",
    );
}

#[test]
fn commands_work_or_say_why_not() {
    let Fixture { analysis, file, cursor, .. } = &fixture(EJSON, "define a = 2; if true 1 $0a * 3");
    assert_eq!(analysis.show_result(file).as_deref(), Ok("1"));
    assert_eq!(
        analysis.show_selection(file, TextRange::new(*cursor, file.span().end())).as_deref(),
        Ok("6")
    );
    assert!(
        analysis
            .show_selection(file, TextRange::at(*cursor, 3.into()))
            .unwrap_err()
            .contains("not one whole")
    );
    assert!(analysis.show_json(file).unwrap_err().contains("no Kenpali form"));
    let json = analysis.show_json(&fixture(KENPALI, "{'name': 'plus'}").file);
    assert_eq!(json.as_deref(), Ok(r#"{"type": "name", "name": "add"}"#));
}

#[test]
fn every_request_answers_in_half_typed_text() {
    let sum = combination(&method(&variable("price"), "plus"), "[{'kind': 'value', 'value': 'é'}]");
    for (name, source) in [
        (EJSON, "# é\ndefine f = func [x] format ['%d', -x ^ 2];\n{'é': access map f range [3] 1}"),
        (
            KENPALI,
            "{'defining': {'é': {'quote': {'unquote': {'literal': 1}}}}, 'result': {'name': 'é'}}",
        ),
        (CRLF, &with_price(&sum)),
    ] {
        let Fixture { analysis, file: whole, .. } = &fixture(name, source);
        for (at, character) in whole.text().char_indices() {
            let cursor = TextSize::new(at as u32);
            for end in [cursor, cursor + TextSize::of(character), whole.span().end()] {
                let file = &Arc::new(whole.edited(&Edit::new(TextRange::new(cursor, end), "")));
                let trace = || analysis.trace(file).ok().map(Arc::new);
                let mut spans =
                    Vec::from_iter(analysis.hover(file, cursor, |_| trace()).map(|it| it.span));
                spans.extend(
                    analysis.completions(file, cursor, || None).items.iter().map(|it| it.span),
                );
                spans.extend(
                    analysis.references(file, cursor).unwrap().iter().map(|it| it.place.span),
                );
                spans.extend(analysis.diagnostics(file).unwrap().iter().map(|it| it.span));
                let is_in_text = |span: &TextRange| {
                    file.text().get(std::ops::Range::<usize>::from(*span)).is_some()
                };
                assert!(spans.iter().all(is_in_text), "{}", file.text());
            }
        }
    }
}

#[test]
fn values_of_0_17_are_in_its_notation() {
    let source = "s = 1 | to(2);\ne = [error(\"late\", by: s)];\n{f: plus, s:, e:} |.f | repeat | keepFirst(1)";
    let fixture = Fixture::in_language(crate::Language::Kenpali017, source);
    let (file, trace) = (&fixture.file, fixture.trace());
    let values = fixture.analysis.live_values(file, &trace, file.span(), 80);
    let labels: Vec<_> = values.iter().map(|it| it.label.as_str()).collect();
    expect![[r#"
        = stream [1, 2]
        = [error late {by: stream [1, 2]}]
        → stream [function plus]"#]]
    .assert_eq(&labels.join("\n"));
}
