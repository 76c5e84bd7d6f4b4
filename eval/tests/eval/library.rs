//! The table that describes the library tells the truth.

use kenpali_eval::Engine;
use kenpali_eval::library::{self, Builtin, Class, ParameterKind};

use crate::{engine_with, outcome};

const PLAIN_CLASSES: [Class; 10] = [
    Class::Null,
    Class::Boolean,
    Class::Number,
    Class::String,
    Class::Array,
    Class::Object,
    Class::Function,
    Class::Error,
    Class::Class,
    Class::Protocol,
];

/// One of each kind of value, and some awkward numbers.
const VALUES: [&str; 17] = [
    "null",
    "true",
    "0",
    "-1.5",
    "1e300",
    "div(0, 0)",
    "\"\"",
    "\"é😀\"",
    "[]",
    "[[1, 2], \"b\"]",
    "{a: 1}",
    "to(1, 3)",
    "itself",
    "($ true)",
    "Number",
    "newSet([1])",
    "newError(\"e\")",
];

/// Each with the name that a program calls it by.
fn functions() -> impl Iterator<Item = (String, &'static Builtin)> {
    let in_modules = library::modules()
        .flat_map(|module| module.items().map(|it| (format!("{}/{}", module.name, it.name), it)));
    let core = library::core().items().map(|item| (item.name.to_owned(), item));
    core.chain(in_modules).filter(|(_, item)| item.is_function)
}

#[test]
fn the_core_has_all_of_its_names_once() {
    let mut names: Vec<_> = library::core().items().map(|item| item.name).collect();
    names.sort_unstable();
    names.dedup();
    assert_eq!((names.len(), library::core().items().count()), (154, 154));
}

#[test]
fn every_function_has_an_example_and_every_example_is_true() {
    let without: Vec<_> =
        functions().filter(|(_, item)| item.example.is_none()).map(|(name, _)| name).collect();
    assert_eq!(without, [""; 0]);
    let methods = library::CLASSES_WITH_METHODS.into_iter().flat_map(library::methods);
    let engine = Engine::new();
    for example in functions().map(|(_, item)| item).chain(methods).filter_map(|it| it.example) {
        let (source, expected) = match example.split_once(" >> ") {
            Some((source, value)) => (source, outcome(&engine, value)),
            None => {
                example.split_once(" !! ").map(|(it, kind)| (it, format!("!! {kind}"))).unwrap()
            }
        };
        assert_eq!(outcome(&engine, source), expected, "{example}");
    }
}

/// The lints call a result's type certain, so it must be.
#[test]
fn any_two_arguments_give_an_error_or_a_result_of_the_stated_type() {
    let engine = engine_with(|limits| limits.steps = Some(2_000));
    for (name, item) in functions() {
        let label = |index: usize| match item.parameters.get(index) {
            Some(it) if it.kind == ParameterKind::Named => format!("{}: ", it.name),
            _ => String::new(),
        };
        let source = format!(
            "values = [{}]; (i, j) => {name}({}values @ i, {}values @ j)",
            VALUES.join(", "),
            label(0),
            label(1),
        );
        let call = engine.evaluate(&source).unwrap();
        for (i, j) in (0..VALUES.len()).flat_map(|i| (0..VALUES.len()).map(move |j| (i, j))) {
            let arguments = kenpali_eval::Arguments::new().with(i + 1).with(j + 1);
            if let Ok(result) = call.call(&arguments) {
                let mut classes = PLAIN_CLASSES.iter().chain(&library::CLASSES_WITH_METHODS);
                let class = classes.find(|class| class.name() == result.class_name()).unwrap();
                assert!(item.returns.accepts(*class), "{name}({}, {})", VALUES[i], VALUES[j]);
            }
        }
    }
}
