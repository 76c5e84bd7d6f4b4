//! Inference in the other languages, each with its own library.

use kenpali_syntax::Language;
use kenpali_syntax::ast::Node;

use super::soundness::check_in;
use crate::fixture::Fixture;
use crate::render::shape::shape_text;
use crate::semantics::Scope;

/// The messages of a program's inferred findings.
fn findings(language: Language, source: &str) -> String {
    let Fixture { analysis, file, .. } = &Fixture::in_language(language, source);
    let found = analysis.diagnostics(file).unwrap().into_iter();
    let found = found.filter(|it| it.code != "unusedName").map(|it| it.message);
    found.collect::<Vec<_>>().join("; ")
}

fn result_shape(language: Language, source: &str) -> String {
    let Fixture { analysis, file, .. } = &Fixture::in_language(language, source);
    let result = Node::Expr(file.ast().result().unwrap());
    shape_text(&Scope::new(&analysis.snapshot, file).shape_at(result).unwrap())
}

#[test]
fn version_0_17_has_its_own_names_and_results() {
    let found = |source| findings(Language::Kenpali017, source);
    assert_eq!(
        found("id = (x) => x; $ id(typeOf(1)) | plus(1)"),
        "`plus` needs a Number, but this is a String"
    );
    assert_eq!(
        found("$ [{width: 1}] | dropFirst(0) | transform(|.widht)"),
        "the object has no property `widht`"
    );
    // Today's `newSet` gives an instance, which has no keys.
    assert_eq!(found("make = $ newSet([1]); make() | keys"), "");
    assert_eq!(found("id = (x) => x; id(1) | length !"), "");
    assert_eq!(result_shape(Language::Kenpali017, "[1.5] | most"), "Null or Number");
}

#[test]
fn the_json_of_2023_has_truthiness_and_definitions_on_demand() {
    let found = |source: &str| findings(Language::KenpaliJson2023, source);
    let slip = r#"{"calling": {"name": "increment"}, "args": [
        {"calling": {"name": "typeOf"}, "args": [{"literal": 1}]}]}"#;
    assert_eq!(found(slip), "`increment` needs a Number, but this is a String");
    let branch = |condition| {
        format!(
            r#"{{"calling": {{"name": "if"}}, "args": [{{"literal": {condition}}}],
                "namedArgs": {{"then": {slip}, "else": {{"literal": 1}}}}}}"#
        )
    };
    assert_eq!(found(&branch("0")), "");
    assert_eq!(found(&branch("2")), found(slip));
    let unneeded = format!(r#"{{"defining": {{"a": {slip}}}, "result": {{"literal": "x"}}}}"#);
    let in_array = format!(r#"{{"array": [{unneeded}]}}"#);
    assert_eq!(result_shape(Language::KenpaliJson2023, &in_array), "[String]");
}

#[test]
fn ejson_has_shapes() {
    let source = r#"
        define row = func [n] {"id": n + 1, "label": format ["%d", n], "bad": n / 0, "big": n > 1};
        define rows = (map row range [2]) + [call row [5]];
        define lazy = [1, "a" * 2];
        [access (access rows 0) "label", access lazy 0 * 2, if true 1 == 1 not true, -1]"#;
    assert!(check_in(Language::Ejson, source) > 10);
    let source = r#"define row = func [n] {"id": n * 2}; (map row range [2]) + [call row [5]]"#;
    assert_eq!(result_shape(Language::Ejson, source), "Array of {id: Number}");
}
