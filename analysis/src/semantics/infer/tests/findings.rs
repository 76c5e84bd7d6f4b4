//! What is reported, and what is not.

use expect_test::expect;

use crate::fixture::{Fixture, check_clean, check_diagnostics};
use crate::{Code, Severity};

/// Puts code in a function that nothing calls.
fn uncalled(code: &str) -> String {
    format!("//- lib.kpcm\nunused = $ ({code});")
}

/// The code and the underlined text of each finding.
#[track_caller]
fn check(files: &str, expected: &str) {
    let Fixture { analysis, file, .. } = &Fixture::new(files);
    let found = analysis.diagnostics(file).unwrap().into_iter();
    let found: Vec<_> = found.map(|it| format!("{} {}", it.code, &file.text()[it.span])).collect();
    assert_eq!(found.join("; "), expected, "{files}");
}

/// In a function, and as a program whose definitions are summarised one by one.
#[track_caller]
fn check_both(code: &str, expected: &str) {
    check(&uncalled(code), expected);
    check(code, expected);
}

#[test]
fn slips_in_code_that_never_runs() {
    for (code, expected) in [
        (r#"id = (x) => x; id("a") | up"#, r#"wrongArgumentType id("a")"#),
        ("total = (xs) => xs | sum; total(5)", "wrongArgumentType 5"),
        ("[{width: 1}] | transform(|.widht)", "missingProperty widht"),
        ("box = (w) => {width: w}; box(1).widht", "missingProperty widht"),
        (
            "area = ({width:, height:}) => mul(width, height); area({width: 1})",
            "missingProperty {width: 1}",
        ),
        ("v = newVar(0); v.get | up", "wrongArgumentType get"),
        ("[1, 2] | where(up)", "wrongReturnType up"),
        ("[1, 2] | transform(up) | eq([2, 3])", "neverEqual transform(up)"),
    ] {
        check_both(code, expected);
    }
}

#[test]
fn working_code_stays_quiet() {
    for code in [
        r#"f = (x) => if(isNumber(x), then: $ up(x), else: $ length(x)); [f(1), f("a")]"#,
        "v = newVar(null); v.set({a: 1}); v.get().a",
        r#"[{kind: "a", x: 1}, {kind: "b"}] | where(|.kind | eq("a")) | transform(|.x)"#,
        "try($ 1 | length, onError: $ 0)",
        "(defaults, given) => {**defaults, **given}.port",
        "[] | transform(|.anything)",
    ] {
        check_both(code, "");
    }
}

#[test]
fn a_finding_has_its_origin_its_need_and_a_fix() {
    check_diagnostics(
        r#"rows = [{width: 1}];
a = rows | transform(|.widht);
b = rows | transform(|.width) | eq([1]);
half = (n) => n | div(2);
c = half("4");
d = (n) => if(n | gt(0), then: half(n) | itself);
e = (s) => (head = s | toStream | itself |.value; half(head));
[a, b, c, d, e]"#,
        expect![[r#"
            Warning missingProperty: the object has no property `widht`
              at: a = rows | transform(|.«widht»);
              help: did you mean `width`?
              fix: a = rows | transform(|.«width»);
            Warning neverEqual: a Stream never equals an Array
              at: b = rows | «transform(|.width)» | eq([1]);
              help: a stream equals only itself, so collect it with `| toArray`
              fix: b = rows | transform(|.width)« | toArray» | eq([1]);
            Warning wrongArgumentType: this call fails: `div` needs a Number, but gets a String
              at: c = half(«"4"»);
            Warning wrongArgumentType: `then:` needs a function, but this is a Number
              at: d = (n) => if(n | gt(0), then: half(n) | «itself»);
              help: write `$ half(n) | itself`, so that it is evaluated only when it is needed
              fix: d = (n) => if(n | gt(0), then: «$ »half(n) | itself);
            Warning wrongArgumentType: this call fails: `div` needs a Number, but gets a function
              at: e = (s) => (head = s | toStream | itself |.value; half(«head»));
              help: to call the function, write `s | toStream | itself |.value()`
              fix: e = (s) => (head = s | toStream | itself |.value«()»; half(head));
        "#]],
    );
    let Fixture { analysis, file, .. } =
        &Fixture::new("f = (p) => p.x | up;\nq = \"a\";\n$ f(({x: \"1\"}) | itself)");
    let found = analysis.diagnostics(file).unwrap().pop().unwrap();
    let labels = found.labels.iter().map(|it| (&file.text()[it.span], it.message.as_str()));
    assert_eq!(
        Vec::from_iter(labels),
        [("\"1\"", "a String comes from here"), ("x", "it is needed here")]
    );
}

#[test]
fn the_rarer_spelling_of_a_key_is_the_slip() {
    check("f = (p) => p.widht; [f({width: 1}), {width: 2}]", "missingProperty widht");
    check("f = (p) => p.width; [f({widht: 1}), f({width: 2})]", "missingProperty widht");
}

#[test]
fn uses_of_an_unknown_value_must_agree() {
    check("(x) => [up(x), length(x)]", "wrongArgumentType x");
    check("(p) => [p.x | up, p.x | length]", "wrongArgumentType x");
    check("f = (s) => length(s); (x) => [f(x), up(x)]", "wrongArgumentType x");
    check("(x) => if(isString(x), then: $ up(x))", "wrongArgumentType x");
    check("(x) => (validate(x, arrayOf(Number)); x | join)", "wrongArgumentType x");
    check("(x, c) => if(c, then: $ up(x), else: $ length(x))", "");
    check("(x) => [try($ up(x), onError: $ 0), length(x)]", "");
}

#[test]
fn values_pass_through_closures_patterns_spreads_and_recursion() {
    for (code, expected) in [
        (r#"adder = (n) => (x) => add(x, n); adder(1)("a")"#, r#"wrongArgumentType "a""#),
        ("[a, b] = [1] | itself; [a, b]", "missingElement [a, b]"),
        ("{a:, **rest} = {a: 1, count: 2} | itself; [a, rest.a]", "missingProperty a"),
        ("f = (*parts) => parts | join; f(\"a\", 1)", "wrongArgumentType 1"),
        ("[1] | transform((a, b) => [a, b])", "missingArgument (a, b) => [a, b]"),
        ("apply = (f) => f(); apply(1)", "notCallable 1"),
        (
            "go = (n) => if(n | lt(1), then: $ \"\", else: $ go(down(n))); (n) => go(n) | up",
            "wrongArgumentType go(n)",
        ),
        (
            "(xs) => xs | running(start: {total: 0}, next: (n, state:) => {total: add(n, state.total)}) | last |.totla",
            "missingProperty totla",
        ),
    ] {
        check_both(code, expected);
    }
}

#[test]
fn a_recursive_structure_keeps_its_keys() {
    let grow = "grow = (n) => if(n | lt(1), then: $ {leaf: 1}, else: $ {left: grow(down(n)), right: grow(down(n))});";
    check(&format!("{grow} (n) => grow(n).left.left.right.left.lfet"), "missingProperty lfet");
    check(&format!("{grow} (n) => grow(n).left.left.right.left.leaf | up"), "");
}

#[test]
fn a_cell_holds_what_is_put_in_it_until_it_escapes() {
    check("$ (v = newVar(0); v.set(1); v.get() | length)", "wrongArgumentType v.get()");
    check(
        "(xs) => (all = newMutableArray(); xs | forEach((x) => all.append({id: x})); all.at(1).name)",
        "missingProperty name",
    );
    for leak in [
        "f(v)",
        "f(v.set)",
        "f($ v.set(\"a\"))",
        "w = v; w.set(\"a\")",
        "g = $ v.set(\"a\"); f(g)",
        "[\"a\"] | forEach(v.set)",
    ] {
        check(&format!("(f) => (v = newVar(0); {leak}; v.get() | length)"), "");
    }
    check("$ (a = newMutableArray([1]); b = a.append(2); b.append(\"a\"); a.at(3) | length)", "");
}

#[test]
fn guards_rule_values_out() {
    for code in [
        r#"f = (x, n) => if(n | up | gt(1), then: $ up(x), else: $ x); f("a", 0)"#,
        r#"f = (o) => if(o | keys | forSome(| eq("x")), then: $ o.x, else: $ 0); f({y: 1})"#,
        r#"[{y: 1}] | transform((o) => if(o | keys | length | gt(1), then: $ o.note))"#,
        r#"isA = |.kind | eq("a"); [{kind: "a", x: 1}] | transform((s) => if(isA(s), then: $ s.x, else: $ s.y | up))"#,
        r#"[1, "a"] | transform((x) => ifs([$ isNumber(x), $ 1], [$ isString(x), $ 2], else: $ x()))"#,
        r#"f = (x) => classOf(x) | switch([Number, $ up(x)], else: $ x()); f(1)"#,
        r#"f = (x) => x | matches(recordLike({a: Number})) | and($ x.a | gt(1)); f(2)"#,
        r#"f = (x) => x | butIf(isString, length) | up; [f(1), f("a")]"#,
        r#"f = (x) => (if(isNull(x), then: $ throw(newError("e"))); x.a); $ f(null)"#,
        r#"(xs) => xs | running(start: null, next: (x, state:) => if(x, then: $ {a: 1}, else: $ state.a))"#,
        r#"when = (c, f) => if(c, then: f); x = [1] | first; when(isString(x), $ length(x))"#,
        r#"isBlank = (v) => v | eq(""); isBlank({})"#,
        r#"(c) => if(c, then: $ 1, else: $ "a") | up"#,
    ] {
        check_both(code, "");
    }
}

#[test]
fn behind_a_guard_only_a_plain_slip_counts() {
    let call = "(c) => f({count: 1} | repeat, c)";
    check(
        &format!("f = (s, c) => if(c, then: $ s.value().cuont); {call}"),
        "missingProperty cuont",
    );
    check(&format!("f = (s, c) => if(c, then: $ s.count); {call}"), "missingProperty count");
    check(&format!("f = (s, c) => if(c, then: $ s.value().counts); {call}"), "");
}

#[test]
fn arguments_in_each_others_places_count_behind_a_guard() {
    let f = "cut = (text, size) => keepFirst(text, size); f = (text, size, c) => if(c, then: $";
    check(&format!("{f} cut(size, text)); (c) => f(\"a\", 1, c)"), "wrongArgumentType text");
}

#[test]
fn one_value_that_works_is_enough() {
    check_both("(c) => ([a, _] = if(c, then: $ [1, 2], else: $ 3); a)", "");
    check_both("[{width: 1}, {depth: 2}] | transform(|.width)", "");
}

#[test]
fn a_key_that_is_mistyped_in_one_object_is_a_slip() {
    check_diagnostics(
        "[{width: 1}, {widht: 2}] | transform(|.width)",
        expect![[r#"
            Warning missingProperty: this key is `widht`, but the object is read for `width`
              at: [{width: 1}, {«widht»: 2}] | transform(|.width)
              help: did you mean `width`?
              fix: [{width: 1}, {«width»: 2}] | transform(|.width)
        "#]],
    );
    let grow = "grow = (n) => if(n | lt(1), then: $ {kidn: 0, a: 0}, else: $ {kind: 1, a: grow(down(n))});";
    check_both(&format!("{grow} (n) => grow(n).a.a.a.a.a.kind"), "missingProperty kidn");
    check_both("[{size: 1}, {siez: 2}] | transform(({size:}) => size)", "missingProperty siez");
    let tagged = r#"(size) => [{tag: "a", size:}, {tag: "b", siez: size}] | transform(|.size)"#;
    check_both(tagged, "missingProperty siez");
    let rows =
        r#"[{name: "a", age: 1, size: 1}, {name: "b", age: 2, siez: 2}] | transform(|.size)"#;
    check_both(rows, "missingProperty siez");
}

#[test]
fn a_near_key_with_a_use_of_its_own_is_no_slip() {
    for code in [
        "rows = [{from: 1}, {form: 2}]; [rows | transform(|.from), rows | transform(|.form)]",
        "[{from: 1}, {form: 2}, {form: 3}] | transform(|.from)",
        "[{from: 1, form: 2}, {}] | transform(|.from)",
        "[{minX: 1}, {minY: 2}] | transform(|.minX)",
        r#"[{type: "mail", from: 1}, {type: "post", form: 2}] | transform(|.from)"#,
        "[{from: 1, size: 2}, {form: 2, fields: []}] | transform(|.from)",
        "[{size: 1}, {siez: 2}] | transform(({size: = 0}) => size)",
        "[{size: 1}, {siez: 2}] | transform((it) => try($ it.size, onError: $ 0))",
        "all = $ [{size: 1}, {siez: 2}] | transformArray(|.size); catch(all)",
        r#"[{tag: "a", size: 1}, {tag: "b", siez: 2}] | where(|.tag | eq("a")) | transform(|.size)"#,
    ] {
        check_both(code, "");
    }
}

#[test]
fn a_mistyped_key_of_a_module_is_shown_where_it_matters() {
    let modules =
        "\n//- make.kpcm\nall = [{size: 1}, {siez: 2}];\n//- use.kpcm\nsizes = | transform(|.size);
//- both.kpcm\nsizes = $ use/sizes(make/all);";
    check(&format!("make/all | transform(|.size){modules}"), "missingProperty size");
    check(&format!("use/sizes(make/all){modules}"), "missingProperty use/sizes");
    check(&format!("both/sizes(){modules}"), "");
}

#[test]
fn a_branch_that_gives_a_function_to_a_pattern_is_a_slip() {
    let pick = "pick = (c) => if(c, then: $ [1, 2], else: $ pick);";
    check_diagnostics(
        &format!("{pick}\n(c) => ([a, _] = pick(c | isString); a)"),
        expect![[r#"
            Warning wrongType: the pattern needs an Array or a Stream, but this branch gives a function
              at: pick = (c) => if(c, then: $ [1, 2], else: $ «pick»);
              help: call the function, with its arguments
        "#]],
    );
    let pair = "pair = (x) => [x, x]; choice = (c) => if(c, then: $ pair(1), else: $ pair);";
    check_both(
        &format!("{pair} (c) => ([a, _] = if(c, then: $ choice(c) | itself, else: $ 0); a)"),
        "",
    );
    check_both("f = (x, c) => ([a, _] = if(c, then: $ x, else: $ [x, x]); a); (c) => f(up, c)", "");
    check_both(
        "pair = (x) => {x:}; (c) => ({x:} = if(c, then: $ pair(1), else: $ pair); x)",
        "wrongType pair",
    );
    for code in [
        "[a, _] = pick(c) | butIf(isFunction, (f) => f(true)); a",
        "r = pick(c); if(c | display | length | eq(4), then: $ ([a, _] = r; a))",
        "[a, _] = [pick(c), pick(c)] @ length(display(c)); a",
        "[a, _] = pick(true); a",
        "try($ ([a, _] = pick(c | isString); a), onError: $ 0)",
    ] {
        check_both(&format!("{pick} (c) => ({code})"), "");
    }
}

#[test]
fn a_name_for_a_property_tells_about_its_object() {
    let shapes = r#"[{kind: "a", x: 1}, {kind: "b", x: "one", y: 0}]"#;
    check_both(
        &format!(
            r#"{shapes} | transform((s) => ({{kind:}} = s; if(kind | eq("b"), then: $ up(s.x))))"#
        ),
        "wrongArgumentType x",
    );
}

#[test]
fn a_failure_that_is_caught_elsewhere_is_meant() {
    check_both("bad = $ itself(1) | length; catch(bad)", "");
    check_both("s = [\"a\"] | transform(up); catch($ s | toArray)", "");
    check("try($ itself(1) | length, onError: throw)", "wrongArgumentType itself(1)");
}

#[test]
fn modules_are_followed_and_preludes_prove_nothing() {
    let geo = "\n//- geo.kpcm\nbox = (w) => {width: w} | itself; area = (b) => b.width | mul(2); bad = $ itself(1) | length;";
    check(&format!("geo/box(1).depth{geo}"), "missingProperty depth");
    check(&format!("geo/box(\"1\") | geo/area{geo}"), "wrongArgumentType geo/box(\"1\")");
    check(&format!("geo/bad(){geo}"), "");
    check_clean(
        "f = (u) => u.boss.name; [f(user), price(1) | length]
//- kenpali.toml
prelude = ['host.kpcm']
//- host.kpcm
user = {boss: null}; price = (n) => up(n);",
    );
}

#[test]
fn what_is_inferred_is_at_most_a_warning_and_gives_way_to_a_run() {
    let source = "[1] | where(up) | toArray\n//- kenpali.toml\nlint.wrongReturnType = 'error'";
    let Fixture { analysis, file, .. } = &Fixture::new(source);
    let levels = |runs| Vec::from_iter(analysis.check(file, runs).iter().map(|it| it.severity));
    assert_eq!((levels(false), levels(true)), (vec![Severity::Warning], vec![Severity::Error]));
}

#[test]
fn one_code_that_is_on_is_enough_to_infer() {
    let slips = [
        ("neverEqual", "[1] | transform(up) | eq([2])", "transform(up)"),
        ("notCallable", "apply = (f) => f(); apply(1)", "1"),
    ];
    for (code, source, place) in slips {
        let others = Code::all().filter(|it| it.can_be_silenced() && it.name != code);
        let off: String = others.map(|it| format!("lint.{} = 'off'\n", it.name)).collect();
        check(&format!("{source}\n//- kenpali.toml\n{off}"), &format!("{code} {place}"));
    }
}
