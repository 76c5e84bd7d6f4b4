use crate::fixture::Fixture;

/// The new text of each changed file, in order of name.
fn renamed(source: &str, new: &str) -> Result<String, String> {
    let fixture = Fixture::new(source);
    let mut files = fixture.analysis.rename(&fixture.file, fixture.cursor, new).unwrap()?;
    files.sort_by_key(|changed| fixture.name(&changed.file));
    let texts = files.into_iter().map(|it| it.file.with_edits(it.edits).text().to_owned());
    Ok(texts.collect::<Vec<_>>().join("\n"))
}

#[track_caller]
fn check(source: &str, new: &str, expected: &str) {
    assert_eq!(renamed(source, new).as_deref(), Ok(expected));
}

#[track_caller]
fn check_refused(source: &str, new: &str, reason: &str) {
    let refusal = renamed(source, new).unwrap_err();
    assert!(refusal.contains(reason), "{refusal}");
}

#[test]
fn a_name_its_uses_and_its_examples() {
    check("$0a = 1; [a, (a) => a, {a: 1}.a]", "b", "b = 1; [b, (a) => a, {a: 1}.a]");
    check(
        "// example: {a:}\n// arguments: a:\na = 1; a$0",
        "b",
        "// example: {a: b}\n// arguments: a: b\nb = 1; b",
    );
    check("a = 1; add(a$0, {a:", "b", "b = 1; add(b, {a: b");
    check("$0a = 1; a", "a", "");
}

#[test]
fn shorthands_open_up_and_close_again() {
    check("box = 1; {$0size:} = box; {size:}", "n", "box = 1; {size: n} = box; {size: n}");
    check("box = 1; {size: $0n} = box; {size: n}", "size", "box = 1; {size:} = box; {size:}");
    check("{$0size: = 1} = {}; up(size:)", "n", "{size: n = 1} = {}; up(size: n)");
    check("$0a = 1; {a // why\n:}", "b", "b = 1; {a // why\n: b}");
    check("$0a = 1; {(a): 1, 1 | a: 2, \"b\": a}", "b", "b = 1; {(b): 1, 1 | b: 2, \"b\": b}");
}

#[test]
fn across_files() {
    check(
        "[geo/$0pi, {geo/pi:}]\n//- geo.kpcm\npi = 3; tau = pi;",
        "p",
        "p = 3; tau = p;\n[geo/p, {pi: geo/p}]",
    );
    let host = "\n//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nuser = 1; other = 2;";
    check(&format!("$0user{host}"), "me", "me = 1; other = 2;\nme");
    check_refused(&format!("(me) => $0user{host}"), "me", "would be captured");
    check_refused(&format!("$0user{host}"), "other", "already defined on line 1 of host.kpcm");
}

#[test]
fn a_named_parameter_takes_its_callers_along() {
    check(
        "f = ($0x:) => f(x:); x = 1; [f(x:), f(x: 2)]",
        "y",
        "f = (y:) => f(y:); x = 1; [f(y: x), f(y: 2)]",
    );
    check("f = (x: = 1) => x; f($0x: 2)", "y", "f = (y: = 1) => y; f(y: 2)");
    check("f = ($0x: n) => n; f(\"x\": 2)", "y", "f = (y: n) => n; f(\"y\": 2)");
    check("f = (x: $0n) => n; f(x: 2)", "y", "f = (x: y) => y; f(x: 2)");
    check("((x:) => $0x)(x: 1)", "y", "((y:) => y)(y: 1)");
    check(
        "1 | m/f($0x: 2)\n//- m.kpcm\nf = (a, x:) => x;",
        "y",
        "f = (a, y:) => y;\n1 | m/f(y: 2)",
    );
}

#[test]
fn with_unknown_callers_the_key_stays() {
    check("($0x:) => x", "y", "(x: y) => y");
    check("f = ($0x:) => x; [f, f(x: 1)]", "y", "f = (x: y) => y; [f, f(x: 1)]");
    check("f = ($0x:) => x; f(**{x: 1})", "y", "f = (x: y) => y; f(**{x: 1})");
    check("f = ($0x:, **more) => x; f(x: 1, y: 2)", "y", "f = (x: y, **more) => y; f(x: 1, y: 2)");
    check_refused("f = (x:) => x; [f, f($0x: 1)]", "y", "used as a value on line 1");
    check_refused("f = ($0x: a, y: b) => a; 1", "y", "another parameter `y:`");
}

#[test]
fn capture_is_refused_in_both_directions() {
    check_refused("$0a = 1; (b) => add(a, b)", "b", "`a` on line 1 of main.kpc would be captured");
    check_refused("a = 1;\n($0b) => add(a, b)", "a", "capture the `a` that is used on line 2");
    check_refused("$0a = 1; [a, nope]", "nope", "would capture");
    check_refused("$0a = 1; | add(a)", "pipelineArg", "would be captured");
    check_refused("$0a = 1; b = 2; a", "b", "already defined in the same scope");
    check("$0a = 1; [a, (b) => b]", "b", "b = 1; [b, (b) => b]");
}

#[test]
fn invalid_and_core_names_are_refused() {
    for new in ["", "2x", "my_name", "a b", "é"] {
        check_refused("$0a = 1; a", new, "not a valid name");
    }
    check_refused("$0a = 1; a", "null", "is a literal");
    check_refused("$0a = 1; a", "sum", "core library");
    check_refused("$0up(1)", "next", "belongs to the library");
    check_refused("sort([], $0by: up)", "key", "belongs to the library");
    check_refused("$0text/trim", "words", "named after its file");
    check_refused("| add($0pipelineArg)", "x", "language's own name");
    check_refused("$01", "x", "no defined name");
}

#[test]
fn kenpali_json() {
    let name = |name: &str| format!(r#"{{"type": "name", "name": "{name}"}}"#);
    let function = |a: &str, b: &str| {
        format!(r#"{{"type": "function", "posParams": [{}], "body": {}}}"#, name(a), name(b))
    };
    let source = format!("//- a.kp.json\n{}", function("x", "$0x"));
    check(&source, "any text", &function("any text", "any text"));
    check_refused(&source, "a\"b", "not a valid name in a.kp.json");
}

#[test]
fn preparing_gives_the_word_or_the_reason() {
    let prepared = |source| {
        let fixture = Fixture::new(source);
        let span = fixture.analysis.prepare_rename(&fixture.file, fixture.cursor).unwrap();
        span.map(|span| fixture.describe(&fixture.file, span))
    };
    assert_eq!(prepared("geo/p$0i\n//- geo.kpcm\npi = 3;").unwrap(), "main.kpc: geo/«pi»");
    assert!(prepared("($0x: y) => y").unwrap_err().contains("Not every caller"));
}

#[test]
fn a_use_that_a_syntax_error_hides_stops_it() {
    let refusal = |source: &str| {
        let crate::fixture::Fixture { analysis, file, cursor, .. } =
            &crate::fixture::Fixture::new(source);
        analysis.rename(file, *cursor, "other").unwrap().err()
    };
    let hidden = [
        "$0rate = 1;\n{a rate}",
        "$0rate = 1;\n[\"a, rate]",
        "// example: [rate\n$0rate = 1;\nrate",
        "{a m/rate}\n//- m.kpcm\n$0rate = 1;",
    ];
    for source in hidden {
        assert!(refusal(source).is_some_and(|it| it.contains("syntax error hides")), "{source}");
    }
    assert_eq!(refusal("// The rate.\n$0rate = 1;\n[rate, \"rate\", {rate: 1}.rate, 1 +]"), None);
    assert_eq!(refusal("{a rate}\n//- m.kpcm\n$0rate = 1;"), None);
}

#[test]
fn a_key_across_functions_and_modules() {
    check(
        "f = (b) => b.$0width; [f(geo/box(1)), {width: 2}.width]\n//- geo.kpcm\nbox = (width) => {width:};",
        "w",
        "box = (width) => {w: width};\nf = (b) => b.w; [f(geo/box(1)), {width: 2}.width]",
    );
    check(
        "grow = (b) => {**b, size: b @ \"size\" | up}; {size:} = grow({$0size: 1}); size",
        "n",
        "grow = (b) => {**b, n: b @ \"n\" | up}; {n: size} = grow({n: 1}); size",
    );
    check(
        "//- m.kpcm\n// example: box() >> {size: 1}\nbox = $ {$0size: 1};",
        "n",
        "// example: box() >> {n: 1}\nbox = $ {n: 1};",
    );
}

#[test]
fn a_key_is_refused_where_its_uses_are_not_certain() {
    check_refused("f = (b) => b.size; (input) => [f({$0size: 1}), f(input)]", "n", "not certain");
    check_refused("(input) => input.$0size", "n", "not certain");
    for exposure in [
        "b | keys",
        "b",
        "$ b",
        "b | display",
        "(k) => b @ k",
        "b | eq({size: 1})",
        "up(1, **b)",
        "(f) => f(b)",
    ] {
        check_refused(&format!("b = {{$0size: 1}}; {exposure}"), "n", "by name");
    }
    check_refused("{$0size: 1, n: 2}.size", "n", "already has the key");
    check_refused("b = {$0size: 1}; {n: = 0} = b; n", "n", "already has the key");
    check_refused(
        "user.$0name\n//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nuser = {name: 1};",
        "n",
        "prelude",
    );
}
