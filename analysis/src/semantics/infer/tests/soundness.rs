//! Every value that a run sees lies in the shape that is inferred for its place.

use std::sync::Arc;

use kenpali_eval::library::{self, Builtin, Class, ParameterKind, Types};
use kenpali_eval::tooling::{Place, Sample};
use kenpali_eval::{Engine, Limits};
use kenpali_syntax::Language;
use kenpali_syntax::ast::{Dialect, ExprKind, Node};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rustc_hash::FxHashMap;

use super::super::Summaries;
use super::super::query::starts;
use super::super::shape::{Shape, Variant};
use super::super::walk::{Watcher, span_of};
use crate::fixture::Fixture;
use crate::render::shape::shape_text;
use crate::semantics::Scope;
use crate::workspace::File;

const VALUES: &[(Class, &[&str])] = &[
    (Class::Null, &["null"]),
    (Class::Boolean, &["true", "false"]),
    (Class::Number, &["0", "1", "2", "-1", "1.5"]),
    (Class::String, &["\"\"", "\"a\"", "\"12\""]),
    (
        Class::Array,
        &[
            "[]",
            "[3, 1]",
            "[\"a\", \"b\"]",
            "[1, \"a\"]",
            "[[\"a\", 1], [\"b\", [2], 3]]",
            "[{a: 1}, {b: 2}]",
            "[($ true), ($ 1)]",
        ],
    ),
    (
        Class::Object,
        &[
            "{}",
            "{a: 1, b: \"x\"}",
            "{a: Number}",
            "arrayOf(Number)",
            "recordLike({a: optional(Number)})",
        ],
    ),
    (
        Class::Function,
        &[
            "itself",
            "isNumber",
            "($ true)",
            "($ \"a\")",
            "emptyStream",
            "((x) => [x])",
            "((x, state:) => [state, x])",
            "((a, b) => a)",
        ],
    ),
    (Class::Stream, &["to(1, 3)", "emptyStream()", "zip(\"ab\", [1, 2])"]),
    (Class::Error, &["newError(\"e\")"]),
    (Class::Class, &["Number", "Array"]),
    (Class::Protocol, &["Sequence"]),
    (Class::Set, &["newSet([1, \"a\"])"]),
    (Class::Map, &["newMap([[1, \"a\"]])"]),
    (Class::Var, &["newVar(1)"]),
    (Class::MutableArray, &["newMutableArray([1])"]),
    (Class::MutableSet, &["newMutableSet([1])"]),
    (Class::MutableMap, &["newMutableMap([[1, \"a\"]])"]),
    (Class::Regex, &["text/newRegex(\"(a)|(b)\")"]),
];

/// Each `#` is an earlier name or a value.
const FORMS: &[&str] = &[
    "[#, #]",
    "[*#, #]",
    "{a: #, b: #}",
    "{kind: \"x\", a: #}",
    "{**#, a: #}",
    "{a: #, **#}",
    "{(#): #, a: 1}",
    "#.a",
    "# @ #",
    "#(#)",
    "#(*#)",
    "([p, q = #, *r] = #; [p, q, r])",
    "([*p, q] = #; [p, q])",
    "({a: p = #, **r} = #; [p, r])",
    "(p, *q, k: = #) => [p, q, k]",
    "(p) => if(isNumber(p), then: $ up(p), else: $ [p])",
    "if(# | display | length | gt(3), then: $ #, else: $ #)",
    "[#, #, #] | transformArray((p) => if(p | matches(#), then: $ {a: p}, else: $ [p]))",
    "[#, #, #] | transformArray((p) => if(p | eq(#) | or($ isNull(p)), then: $ p, else: $ [p]))",
    "[#, #] | transformArray((p) => p | switch([#, $ [p]], [isObject, keys], else: itself))",
    "[#, #] | transformArray((p) => classOf(p) | switch([Array, $ p], else: $ [p]))",
    "[#, #] | transformArray((p) => ifs([$ isObject(p) | and($ p.a | eq(#)), $ p.a], else: $ p))",
    "[#, #] | transformArray((p) => try($ (up(p); p), onError: $ p))",
    "(go = (n, p) => if(n | lt(1), then: $ p, else: $ {a: go(down(n), [p, #])}); go(length(display(#)), #))",
    "# | build((p) => {a: p, b: #}) | keepFirst(6) | last",
    "(c = newVar(#); p = c.get(); [#, #] | forEach((q) => c.set([q, c.get()])); [p, c.get()])",
    "(c = newMutableArray(); c.append(#); if(# | isString, then: $ c.append(#)); c | toArray)",
    "(c = newMutableMap(); d = c.set(#, #); d.set(#, #); c.entries())",
    "# | properties | transform(([k, p]) => [k, [p]]) | toObject",
];

fn contains(shape: &Shape, sample: &Sample) -> bool {
    let all = |samples: &[Sample], element: Shape| samples.iter().all(|it| contains(&element, it));
    let fits = |variant: &Variant| match (variant, sample) {
        (Variant::Boolean(own), Sample::Boolean(seen)) => own == seen,
        (Variant::Whole(own), Sample::Number(bits)) => f64::from(*own) == f64::from_bits(*bits),
        (Variant::Count, Sample::Number(bits)) => f64::from_bits(*bits) >= 0.0,
        (Variant::Text(own), Sample::String(seen, _)) => own.starts_with(seen.as_str()),
        (Variant::Tuple(own), Sample::Array(seen, omitted)) => {
            own.len() == seen.len() + omitted && own.iter().zip(seen).all(|(a, b)| contains(a, b))
        }
        (_, Sample::Array(seen, _) | Sample::Stream(seen, _) | Sample::OldStream(seen, _)) => {
            all(seen, variant.element())
        }
        (_, Sample::Object(seen, omitted) | Sample::JsonObject(seen, omitted)) => {
            let is_there = |key: &str| seen.iter().any(|(own, _)| own == key) || *omitted > 0;
            let whole = Shape::from(variant.clone());
            let property = |key: &str| whole.property(&lean_string::LeanStr::from(key).into());
            let fields = variant.to_record().map(|it| it.fields.clone()).unwrap_or_default();
            seen.iter().all(|(key, value)| key.ends_with('…') || contains(&property(key), value))
                && fields.iter().all(|it| it.value.may_be_absent() || is_there(&it.key))
        }
        (Variant::Closure(own), Sample::Function(seen)) => {
            seen.written_at.is_none_or(|it| it.1 == own.id)
        }
        _ => true,
    };
    shape.is_open(Types::of(sample.class()))
        || shape.variants().any(|it| it.class() == sample.class() && fits(it))
}

#[derive(Default)]
struct Unions(FxHashMap<Node, Shape>);

impl Watcher for Unions {
    fn value(&mut self, _: &Arc<File>, node: Node, shape: &Shape) {
        let all = self.0.entry(node).or_default();
        *all = all.join(shape);
    }
}

/// Gives how many values were compared with a shape that says something.
#[track_caller]
fn check(source: &str) -> usize {
    check_in(Language::Kenpali, source)
}

#[track_caller]
pub(super) fn check_in(language: Language, source: &str) -> usize {
    let fixture = Fixture::in_language(language, source);
    let (file, snapshot, trace) = (&fixture.file, &fixture.analysis.snapshot, fixture.trace());
    assert_eq!(file.syntax_errors().next(), None, "{source}");
    let (mut summaries, mut unions) = (Summaries::default(), Unions::default());
    starts(file.ast()).for_each(|start| summaries.add_start(file, start));
    summaries.link(&Scope::new(snapshot, file));
    summaries.update(snapshot, Some(&mut unions));
    let ast = file.ast();
    let exprs = ast.exprs().filter(|(_, it)| {
        matches!(
            it.kind,
            ExprKind::Name(_) | ExprKind::Call(_) | ExprKind::Index(_) | ExprKind::Object(_)
        )
    });
    let mut count = 0;
    for node in exprs.map(|(id, _)| Node::Expr(id)) {
        let Some(seen) = trace.at(Place::Node(node)) else { continue };
        let shape = unions.0.remove(&node).unwrap_or_default();
        for sample in seen.first.iter().chain(&seen.last) {
            let (span, line) = (span_of(ast, node), file.line_around(span_of(ast, node).start()));
            assert!(
                contains(&shape, sample),
                "`{}` was {}, not {}, in {}\n\n{source}",
                &source[span],
                sample.brief(200),
                shape_text(&shape),
                &source[line],
            );
            count += usize::from(!shape.is_unknown() && sample.stream_failure().is_none());
        }
    }
    count
}

struct Dice(TestRng);

impl Dice {
    fn new() -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]))
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.0.next_u32() as usize % items.len()]
    }

    fn value(&mut self, types: Types) -> String {
        let fitting = VALUES.iter().filter(|it| types.accepts(it.0)).flat_map(|it| it.1);
        self.pick(&Vec::from_iter(fitting)).to_string()
    }

    /// A call's parentheses, with a `value` for most parameters.
    fn arguments(
        &mut self,
        builtin: &Builtin,
        mut value: impl FnMut(&mut Self, Types) -> String,
    ) -> String {
        let mut written = Vec::new();
        for parameter in builtin.parameters {
            let counts: &[_] = match parameter.kind {
                ParameterKind::Rest => &[0, 1, 2],
                _ if parameter.is_required() => &[1],
                _ => &[0, 1],
            };
            for _ in 0..*self.pick(counts) {
                written.push(match parameter.kind {
                    ParameterKind::Positional | ParameterKind::Rest => value(self, parameter.types),
                    _ => format!("{}: {}", parameter.name, value(self, parameter.types)),
                });
            }
        }
        format!("({})", written.join(", "))
    }
}

fn works(source: &str) -> bool {
    let (mut engine, mut limits) = (Engine::new(), Limits::default());
    limits.steps = Some(5000);
    engine.set_limits(limits).on_output(|_| {});
    engine.evaluate(source).is_ok()
}

#[test]
fn each_library_function_gives_what_its_formula_says() {
    let modules = library::modules().chain([library::core()]).flat_map(|module| module.items());
    let functions = modules.filter(|it| it.is_function).map(|it| (it.full_name(), it));
    let methods = VALUES.iter().flat_map(|(class, values)| {
        library::methods(*class).iter().map(|it| (format!("{}.{}", values[0], it.name), it))
    });
    let mut dice = Dice::new();
    for (name, builtin) in functions.chain(methods) {
        let calls = (0..400).map(|_| format!("{name}{}", dice.arguments(builtin, Dice::value)));
        let calls: Vec<_> = calls.filter(|call| works(call)).take(30).collect();
        assert_eq!(calls.is_empty(), builtin.returns.bits() == 0, "{name}");
        check(&format!("[\n{}\n]", calls.join(",\n")));
    }
}

#[test]
fn each_function_of_0_17_gives_what_its_formula_says() {
    let (mut dice, mut compared) = (Dice::new(), 0);
    for builtin in kenpali_eval::languages::names(Dialect::Kenpali017).items() {
        let call = |_| format!("{}{} !", builtin.name, dice.arguments(builtin, Dice::value));
        let calls: Vec<_> = (0..25).map(call).collect();
        compared += check_in(Language::Kenpali017, &format!("[\n{}\n]", calls.join(",\n")));
    }
    assert!(compared > 4000, "{compared}");
}

#[test]
fn each_function_of_2023_gives_what_its_formula_says() {
    let values = ["null", "true", "0", "1", "-1", "\"\"", "\"a\""]
        .map(|it| format!(r#"{{"literal": {it}}}"#));
    let others = [
        r#"{"array": [{"literal": 2}, {"literal": "b"}]}"#,
        r#"{"object": [["a", {"literal": 2}]]}"#,
        r#"{"name": "increment"}"#,
    ];
    let values: Vec<_> = values.iter().map(String::as_str).chain(others).collect();
    let (mut dice, mut compared) = (Dice::new(), 0);
    for builtin in kenpali_eval::languages::names(Dialect::Kenpali2023).items() {
        for _ in 0..if matches!(builtin.name, "at" | "if") { 150 } else { 15 } {
            let [a, b, c] = [(); 3].map(|()| dice.pick(&values));
            let (name, rest) = (
                builtin.name,
                match builtin.name {
                    "if" => format!(r#"], "namedArgs": {{"then": {b}, "else": {c}}}"#),
                    _ => format!(", {b}, {c}]"),
                },
            );
            let call = format!(r#"{{"calling": {{"name": "{name}"}}, "args": [{a}{rest}}}"#);
            compared += check_in(Language::KenpaliJson2023, &call);
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn each_value_of_a_generated_program_lies_in_its_shape() {
    let functions: Vec<_> = library::core().items().filter(|it| it.is_function).collect();
    let (mut dice, mut compared) = (Dice::new(), 0);
    for round in 0..50 {
        let (mut statements, mut names) = (String::new(), vec!["null".to_owned()]);
        for _ in 0..50 {
            let operand = |dice: &mut Dice, types| match dice.pick(&[true, true, false]) {
                true => dice.pick(&names).clone(),
                false => dice.value(types),
            };
            let value = if *dice.pick(&[true, false]) {
                let function = dice.pick(&functions);
                format!("{}{}", function.name, dice.arguments(function, operand))
            } else {
                let mut pieces = dice.pick(FORMS).split('#');
                let first = pieces.next().unwrap().to_owned();
                pieces.fold(first, |text, piece| {
                    format!("{text}({}){piece}", operand(&mut dice, Types::ANY))
                })
            };
            let name = format!("v{}", names.len());
            let statement = format!("{name} = {value};\n");
            if works(&format!("{statements}{statement}null")) {
                statements += &statement;
                names.push(name);
            }
        }
        compared += check(&match round % 2 {
            0 => format!("{statements}null"),
            _ => format!("main = $ (\n{statements}null);\nmain()"),
        });
    }
    assert!(compared > 4000, "{compared}");
}
