use super::*;
use crate::fixture::Fixture;

fn complete(source: &str, runs: bool) -> Completions {
    let fixture = Fixture::new(source);
    let trace = || runs.then(|| fixture.trace());
    fixture.analysis.completions(&fixture.file, fixture.cursor, trace)
}

fn labels(source: &str, runs: bool) -> Vec<String> {
    complete(source, runs).items.into_iter().map(|item| item.label).collect()
}

#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(labels(source, true).join(" "), expected);
}

#[track_caller]
fn check_first(source: &str, expected: &str) {
    assert_eq!(labels(source, true)[..expected.split(' ').count()].join(" "), expected);
}

#[track_caller]
fn item(source: &str, label: &str) -> Completion {
    complete(source, true).items.into_iter().find(|item| item.label == label).unwrap()
}

#[track_caller]
fn check_inserted(source: &str, label: &str, expected: &str) {
    let item = item(source, label);
    assert_eq!(item.snippet.unwrap_or(item.text), expected);
}

#[test]
fn names_in_scope_come_innermost_first_and_once() {
    check_first("a = 1; f = (x, a:) => (y = 1; $0); g = (hidden) => 1; g", "y x a f g add");
    check_first("a = 1; f = | add(a$0", "a f add");
    check_first("total = 1;\nb = [$0\nc = 2;\nc", "total b c");
    check_first("nullable = 1; null$0", "nullable");
    check_first(
        "$0\n//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nuser = 1;",
        "user add",
    );
}

#[test]
fn functions_come_with_signature_and_documentation() {
    let sort = item("so$0", "sort");
    assert_eq!(sort.detail.unwrap(), "sort(collection, by: = null)");
    assert!(sort.documentation.to_plain().contains(">>"));
    let own = item("// Twice.\ndouble = (n, by: = 2) => n; $0", "double");
    assert_eq!(own.detail.unwrap(), "double(n, by: = 2)");
    assert_eq!(own.documentation.to_plain(), "Twice.");
}

#[test]
fn modules_and_their_members() {
    check("geo/$0\n//- geo.kpcm\npi = 3; area = $ 1;", "area pi");
    check("x = geo/a$0\ny = 1; y\n//- geo.kpcm\narea = 1;", "area");
    check("g$0/area\n//- geo.kpcm\n", "geo text");
    check_first("text/$0", "trim");
    check("nope/$0", "");
    assert_eq!(item("$0\n//- geo.kpcm\n", "geo/").kind, CompletionKind::Module);
    assert_eq!(item("tri$0", "text/trim").filter.unwrap(), "trim");
}

#[test]
fn named_parameters_not_yet_given() {
    check_first("if(true, $0", "then: else: add");
    check_first("true | if(then: $ 1, e$0)", "else: add");
    check_first("f = (a:, b:) => 1; f(b: 1, $0)", "a: f");
    check_first("if(true, then: $0)", "add");
    check_first("if(true, [$0])", "add");
    check("if(true, th$0: $ 1, else: $ 2)", "then:");
    check_inserted("if(true, th$0: $ 1)", "then:", "then");
    check_inserted("if(true, $0)", "then:", "then: $ ");
    check_inserted("[1] | sort($0)", "by:", "by: ");
}

#[test]
fn properties_are_those_that_the_run_saw() {
    let people = "people = [[\"name\", \"age\"] | zip([\"Ada\", 36]) | toObject];\n";
    check(&format!("{people}(people @ 1).$0"), "name age");
    check(&format!("{people}people | first |.n$0"), "name age");
    check(&format!("{people}people | transform(|.$0"), "name age");
    check(&format!("{people}people | where((p) => p.$0) | toArray"), "name age");
    check(&format!("{people}people @ 1 @ \"$0\""), "name age");
    check(&format!("{people}{{$0:}} = people @ 1; 1").replace("$0", "n$0"), "name age");
    check("//- a.kpcm\n// example: f({id: 1})\nf = (row) => row.$0;", "id");
    check("f = (v) => v.$0; f(newVar(1))", "get set display");
    check("try($ [] @ 1, onError: |.$0)", "type details calls");
    assert_eq!(item(&format!("{people}(people @ 1).$0"), "name").detail.unwrap(), "\"Ada\"");
}

#[test]
fn without_a_run_the_text_tells_the_properties() {
    let source = "base = {id: 1}; f = $ {size: 2, **base}; f().$0";
    assert_eq!(labels(source, false), ["size", "id"]);
    assert_eq!(labels("newVar(1).$0", false), ["get", "set", "display"]);
    assert_eq!(labels("box = {size: 1}; {$0} = box; 1", false), ["size"]);
    assert_eq!(labels("a = {x: 1, **a}; a.$0", false), ["x"]);
    check("f = (unknown) => unknown.$0; 1", "");
}

#[test]
fn of_an_unknown_value_the_file_tells_what_it_reads() {
    check(
        "//- a.kpcm\nf = (node) => [node.kind, node |.size];\ng = (node, row) => [row.id, node.k$0];",
        "kind size",
    );
    check("f = (n) => n.kind; n = 1; n.$0", "");
}

#[test]
fn a_function_in_an_object_comes_as_a_call() {
    let source = "log = {timed: (name, work) => work()}; f = (log) => log.$0; f(log)";
    assert_eq!(item(source, "timed").detail.unwrap(), "timed(name, work)");
    check_inserted(source, "timed", "timed(${1:name}, \\$ $2)");
    check_inserted("v = newVar(1); [] | forEach(v.$0)", "set", "set");
}

#[test]
fn a_key_that_is_no_name_turns_the_dot_into_an_at() {
    let item = item("{\"first name\": 1}.f$0", "first name");
    assert_eq!((item.text.as_str(), item.span.len()), (" @ \"first name\"", 2.into()));
}

#[test]
fn a_blank_key_is_shown_in_quotes() {
    assert_eq!(item("{\"\": 1}.$0", "\"\"").text, " @ \"\"");
    assert_eq!(item("{\" \": 1}.$0", "\" \"").text, " @ \" \"");
}

#[test]
fn after_a_pipe_functions_that_take_the_value_come_first() {
    let is_before = |source: &str, early: &str, late: &str| {
        let labels = labels(source, true);
        let place = |label| labels.iter().position(|it| it == label).unwrap();
        place(early) < place(late)
    };
    assert!(is_before("\"a\" | $0", "split", "add"));
    assert!(is_before("\"a\" | $0", "text/trim", "isNull"));
    assert!(is_before("1 | $0", "add", "split"));
    assert!(is_before("[\"a\"] | first | $0", "split", "add"));
    check_first("n = 1; none = $ 1; f = (x) => x; n | $0", "f add");
}

#[test]
fn snippets_delay_what_must_be_delayed() {
    check_inserted("$0", "if", "if(${1:condition}, then: \\$ $2, else: \\$ $3)");
    check_inserted("true | $0", "and", "and(\\$ $1)");
    check_inserted("$0", "try", "try(\\$ $1, onError: $2)");
    check_inserted("twice = (work, n) => [work(), n]; $0", "twice", "twice(\\$ $1, ${2:n})");
    check_inserted("f = ({a:}) => a; $0", "f", "f(${1:{a:\\}})");
    check_inserted("newVar(1).$0", "get", "get()");
    check_inserted("$0", "newSet", "newSet($1)");
}

#[test]
fn a_function_comes_bare_where_no_arguments_are_wanted() {
    check_inserted("[1] | $0", "length", "length");
    check_inserted("[1] | transform($0)", "up", "up");
    check_inserted("su$0b(1, 2)", "add", "add");
}

#[test]
fn comments_with_code_or_codes() {
    check_first("//- a.kpcm\n// example: f($0\nf = (by:) => 1;", "by: f");
    assert!(labels("1 // kenpali-ignore: duplicateKey, $0", true).contains(&"unusedName".into()));
}

#[test]
fn nothing_in_prose_strings_numbers_or_new_names() {
    check("a = 1;\n/$0\na", "");
    for source in
        ["a = 1; // a$0\na", "\"a$0\"", "[\"$0", "12$0", "1.$0", "(a$0) => 1", "a$0 = 1; 1"]
    {
        check(source, "");
    }
}

#[test]
fn kenpali_json_gets_its_names() {
    let source = "//- a.kp.json\n{\"type\": \"name\", \"name\": \"$0\"}";
    check_inserted(source, "sort", "sort");
}

#[test]
fn a_huge_scope_is_cut_to_the_best_matches() {
    let definitions: String = (0..2 * MAX_ITEMS).map(|n| format!("item{n} = 1;")).collect();
    let found = complete(&format!("{definitions} item999$0"), false);
    assert!(found.is_incomplete);
    assert_eq!(found.items[0].label, "item999");
}

#[test]
fn keys_are_inferred_where_no_run_has_been() {
    let unrun = |source: &str| labels(source, false).join(" ");
    assert_eq!(unrun("$ [{id: 1, name: 2}] | transform((item) => item.$0)"), "id name");
    assert_eq!(unrun("f = (item) => item @ \"$0\"; $ f({id: 1})"), "id");
    assert_eq!(unrun("cost = |.price | up; (item) => [cost(item), item.$0]"), "price");
    assert_eq!(unrun("$ m/make() | itself |.$0\n//- m.kpcm\nmake = $ {**{a: 1}, b: 2};"), "a b");
}

#[test]
fn after_a_pipe_the_functions_that_take_the_inferred_value_come_first() {
    let source = "twice = (n) => mul(n, 2); shout = (s) => text/trim(s); $ [\"a\"] | first | $0";
    let labels = labels(source, false);
    let place = |name| labels.iter().position(|it| it == name);
    assert!(place("shout") < place("splitLines") && place("splitLines") < place("twice"));
    assert!(place("splitLines") < place("up"));
}
