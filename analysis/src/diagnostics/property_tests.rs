//! Tests of what all lints promise together: an error is never a guess, a fix keeps the code
//! parsing, and a safe fix keeps its result.

use std::sync::Arc;

use kenpali_eval::library::{self, Builtin, Class, Types};
use kenpali_eval::{Engine, Limits};
use kenpali_syntax::{Diagnostic, Edit, FormatOptions, Language, Severity, TextRange, TextSize};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::semantics::signature::ParameterKind;
use crate::source::Origin;
use crate::workspace::{File, Workspace};
use crate::{Analysis, MemoryVfs};

const VALUES: &[(&str, Class)] = &[
    ("null", Class::Null),
    ("true", Class::Boolean),
    ("2", Class::Number),
    ("\"é\"", Class::String),
    ("{a: 1}", Class::Object),
    ("($ true)", Class::Function),
    ("newSet()", Class::Set),
    ("to(1, 2)", Class::Stream),
    ("[1]", Class::Array),
];

fn analyse(source: &str) -> (Analysis, Arc<File>, Vec<Diagnostic>) {
    let analysis = Analysis::new(&Workspace::new(Arc::new(MemoryVfs::default())));
    let origin = Origin::Unsaved { name: "test".into(), folder: None };
    let file = analysis.detached_file(origin, source.to_owned().into(), Language::Kenpali);
    let found = analysis.diagnostics(&file).unwrap();
    (analysis, file, found)
}

/// The displayed result, or the type of the error.
fn run(source: &str) -> Result<String, String> {
    let mut engine = Engine::new();
    let mut limits = Limits::default();
    limits.steps = Some(10_000);
    engine.set_limits(limits).on_output(|_| {});
    engine.evaluate(source).and_then(|value| value.display()).map_err(|error| error.kind().into())
}

fn has_error(found: &[Diagnostic]) -> bool {
    found.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}

/// A value that fits a parameter.
fn value_of(types: Types) -> &'static str {
    VALUES.iter().rfind(|(_, class)| types.accepts(*class)).map_or("null", |(value, _)| value)
}

/// Calls of a library function, each with one argument of any class and the others fitting.
fn calls(builtin: &Builtin) -> impl Iterator<Item = String> {
    let odd_ones =
        (0..builtin.parameters.len()).flat_map(|at| VALUES.iter().map(move |it| (at, it.0)));
    odd_ones.map(|(at, odd)| {
        let arguments = builtin.parameters.iter().enumerate().map(|(index, parameter)| {
            let value = if index == at { odd } else { value_of(parameter.types) };
            match parameter.kind {
                ParameterKind::Positional | ParameterKind::Rest => value.to_owned(),
                _ => format!("{}: {value}", parameter.name),
            }
        });
        format!("{}({})", builtin.name, arguments.collect::<Vec<_>>().join(", "))
    })
}

#[test]
fn a_library_call_with_an_error_fails_and_any_other_gives_its_stated_type() {
    let (mut errors, mut results) = (0, 0);
    for builtin in library::core().items() {
        for call in calls(builtin) {
            let class = run(&format!("classOf({call}).name"));
            if has_error(&analyse(&call).2) {
                errors += 1;
                assert!(class.is_err(), "{call}");
            } else if let Some((_, class)) =
                VALUES.iter().find(|(_, it)| class == Ok(format!("{:?}", it.name())))
            {
                results += 1;
                assert!(builtin.returns.accepts(*class), "{call}");
            }
        }
    }
    assert!(errors > 500 && results > 500, "{errors} errors, {results} results");
}

/// Programs that are full of mistakes, and in which every part is evaluated.
fn program() -> impl Strategy<Value = String> {
    let name = || select(&["a", "b", "up", "sub", "sort", "if", "at", "plus", "transform"][..]);
    let leaf =
        prop_oneof![select(VALUES).prop_map(|(value, _)| value), name()].prop_map(String::from);
    leaf.prop_recursive(3, 16, 3, move |inner| {
        let key = || select(&["a", "by", "then", "key", "\"a\""][..]);
        let gap = || {
            let ignores = [" // kenpali-ignore: unusedName\n", "\n// kenpali-ignore: unusedName\n"];
            select([&[" ", "", "\r\n", " // (c,\n"][..], &ignores].concat())
        };
        let entry = prop_oneof![
            4 => (key(), inner.clone()).prop_map(|(key, value)| format!("{key}: {value}")),
            1 => Just("a:".to_owned()),
        ];
        let argument = prop_oneof![inner.clone(), entry.clone()];
        let list = |item: BoxedStrategy<String>| {
            let spaced = (gap(), item).prop_map(|(gap, item)| format!("{gap}{item}"));
            prop::collection::vec(spaced, 0..3).prop_map(|items| items.join(","))
        };
        let arguments = list(argument.boxed());
        let pattern = select(&["a =", "b =", "[a, b] =", "{a:} =", "{aa: b} =", ""][..]);
        let parameters = select(&["", "a", "a, b = 1", "*a, b", "a, by:", "**a"][..]);
        prop_oneof![
            (name(), arguments.clone()).prop_map(|(name, list)| format!("{name}({list})")),
            (inner.clone(), name(), arguments.clone())
                .prop_map(|(input, name, list)| format!("({input} | {name}({list}))")),
            (parameters, inner.clone(), arguments)
                .prop_map(|(names, body, list)| format!("(({names}) => {body})({list})")),
            (pattern, inner.clone(), gap(), inner.clone())
                .prop_map(|(left, right, gap, result)| format!("({left} {right};{gap}{result})")),
            list(entry.boxed()).prop_map(|entries| format!("{{{entries}}}")),
            (inner, select(&[".a", ".by", " @ 0"][..]))
                .prop_map(|(of, it)| format!("(({of}){it})")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn errors_are_true_and_fixes_keep_their_word(source in program()) {
        let (analysis, file, found) = analyse(&source);
        prop_assert_eq!(file.syntax_errors().next(), None);
        let result = run(&source);
        prop_assert!(result.is_err() || !has_error(&found), "{:#?}", found);
        for fix in found.iter().flat_map(|diagnostic| &diagnostic.fixes) {
            let fixed = file.edited(&Edit::merged(&source, &fix.edits).unwrap());
            prop_assert_eq!(fixed.syntax_errors().next(), None, "{}", fixed.text());
        }
        if result.is_ok() {
            prop_assert_eq!(run(analysis.fixed(&file, false).file.text()), result);
        }
    }

    #[test]
    fn formatting_and_fixing_silence_the_same_findings(source in program(), width in 20..100usize) {
        let codes = "unusedName, unknownArgument, nameNotDefined, missingArgument, duplicateKey";
        let source = source.replace("ignore: unusedName", &format!("ignore: {codes}"));
        let (analysis, file, found) = analyse(&source);
        let kinds = |found: &[Diagnostic]| -> Vec<_> {
            found.iter().map(|it| it.code.clone()).collect()
        };
        let options = FormatOptions { width, ..FormatOptions::default() };
        let formatted = kenpali_syntax::format(file.parse(), &options).unwrap();
        prop_assert_eq!(kinds(&analyse(&formatted).2), kinds(&found), "{}", formatted);

        // With the comments disarmed, the difference is what they silence.
        let silenced = |text: &str| {
            let mut all = kinds(&analyse(&text.replace("kenpali-ignore", "note")).2);
            for shown in kinds(&analyse(text).2) {
                _ = all.iter().position(|it| *it == shown).map(|at| all.remove(at));
            }
            all
        };
        let fixed = analysis.fixed(&file, false).file;
        let after = silenced(fixed.text());
        prop_assert!(silenced(&source).iter().all(|it| after.contains(it) || it == "nameNotDefined"), "{}", fixed.text());
    }

    #[test]
    fn damaged_code_gets_spans_within_its_text(
        source in program(),
        at: prop::sample::Index,
        length in 0..4usize,
        text in "[(){}\\[\\],:;|$=.*\"é\n]{0,2}",
    ) {
        let (analysis, file, _) = analyse(&source);
        let start = at.index(source.len());
        let [start, end] = [start, start + length].map(|at| TextSize::new(source.floor_char_boundary(at) as u32));
        let file = Arc::new(file.edited(&Edit::new(TextRange::new(start, end), text)));
        for found in analysis.diagnostics(&file).unwrap() {
            let edits = found.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.span);
            for span in edits.chain(found.labels.iter().map(|label| label.span)).chain([found.span]) {
                prop_assert!(file.text().get(std::ops::Range::from(span)).is_some(), "{:?}", found);
            }
        }
    }
}
