//! A program in an older dialect of Kenpali JSON has the same value after `kenpali convert`.

use std::cell::Cell;

use kenpali_eval::tooling::{Program, Request, Unit, run};
use kenpali_syntax::{FormatOptions, Language, Parse, convert};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Map, Value, json};

/// Ones that code cannot spell, and ones that the conversion brings in.
const NAMES: &[&str] = &[
    "a",
    "add",
    "unit-price",
    "unitPrice",
    "null",
    "2nd",
    "try",
    "callOnce",
    "joinAll",
    "eq",
    "toFunction",
    "switch",
    "é",
    "first",
];

/// Makes programs that mostly work. Once its choices run out, it gives only literals.
struct Generator {
    choices: std::vec::IntoIter<u8>,
    is_2023: bool,
    /// The names in scope, which all stand for numbers.
    scope: Vec<&'static str>,
}

fn call(function: &str, arguments: impl IntoIterator<Item = Value>) -> Value {
    json!({"calling": {"name": function}, "args": Vec::from_iter(arguments)})
}

fn literal(value: impl Into<Value>) -> Value {
    json!({"literal": value.into()})
}

impl Generator {
    fn choose(&mut self, options: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % options
    }

    fn one_of(&mut self, options: &[&'static str]) -> &'static str {
        options[self.choose(options.len())]
    }

    fn with_names(
        &mut self,
        count: usize,
        make: impl FnOnce(&mut Self, &[&str]) -> Value,
    ) -> Value {
        let (outer, start) = (self.scope.len(), self.choose(NAMES.len()));
        let names: Vec<_> = NAMES.iter().copied().cycle().skip(start).take(count).collect();
        self.scope.extend(&names);
        let made = make(self, &names);
        self.scope.truncate(outer);
        made
    }

    fn number(&mut self) -> Value {
        match self.choose(10) {
            1..=3 if !self.scope.is_empty() => json!({"name": self.one_of(&self.scope.clone())}),
            4 => call(self.one_of(&["plus", "times"]), [self.number(), self.number()]),
            5 => self.block(),
            6 => {
                let function = self.with_names(
                    1,
                    |this, names| json!({"given": {"params": names}, "result": this.number()}),
                );
                json!({"calling": function, "args": [self.number()]})
            }
            7 => call("length", [call(self.one_of(&["typeOf", "toString"]), [self.data()])]),
            8 | 9 if self.is_2023 => self.number_2023(),
            8 | 9 => self.number_017(),
            _ => literal(self.choose(5)),
        }
    }

    fn failure() -> Value {
        call("toNumber", [literal("x")])
    }

    fn block(&mut self) -> Value {
        self.with_names(3, |this, names| {
            // In 0.17 a name is seen by what follows it. In 2023 it is by what comes before it.
            let outer = this.scope.clone();
            this.scope.retain(|name| !names.contains(name));
            let mut definitions = Vec::new();
            for &name in &outer[outer.len() - names.len()..] {
                let fails = this.is_2023 && this.choose(8) == 1;
                definitions
                    .push((name.to_owned(), if fails { Self::failure() } else { this.number() }));
                this.scope.push(name);
            }
            this.scope = outer;
            let definitions = match this.is_2023 {
                true => json!(Map::from_iter(definitions.into_iter().rev())),
                false => json!(definitions),
            };
            json!({"defining": definitions, "result": this.number()})
        })
    }

    fn condition(&mut self) -> Value {
        call(self.one_of(&["equals", "isLessThan"]), [self.number(), self.number()])
    }

    fn number_2023(&mut self) -> Value {
        match self.choose(6) {
            0 => json!({"calling": self.number(), "args": [{"optional": self.number()}]}),
            1 => call("repeat", self.counting_loop()),
            2 => {
                let parts = call("divideWithRemainder", [self.number(), literal(-3)]);
                call("at", [parts, literal(self.one_of(&["quotient", "remainder"]))])
            }
            choice => {
                let by_name = json!({"name": "if"});
                let as_value = call("at", [json!({"array": [by_name]}), literal(1)]);
                let otherwise = if choice == 3 { Self::failure() } else { self.number() };
                json!({
                    "calling": if choice == 4 { as_value } else { by_name },
                    "args": [self.condition()],
                    "namedArgs": {"then": self.number(), "else": otherwise},
                })
            }
        }
    }

    fn counting_loop(&mut self) -> [Value; 2] {
        let step = self.with_names(1, |this, names| {
            let state = json!({"name": names[0]});
            let mut entries = vec![
                json!(["while", call("isLessThan", [state.clone(), literal(3)])]),
                json!(["next", call("plus", [state, literal(1)])]),
            ];
            entries.extend((this.choose(2) == 1).then(|| json!(["out", this.number()])));
            json!({"given": {"params": names}, "result": {"object": entries}})
        });
        [literal(self.choose(5)), step]
    }

    fn number_017(&mut self) -> Value {
        match self.choose(4) {
            0 => call(self.one_of(&["minus", "dividedBy"]), [self.number(), literal(2)]),
            1 => call("most", [json!({"array": [self.number(), self.number()]})]),
            2 => {
                let variable = call("variable", [self.number()]);
                json!({"calling": {"indexing": variable, "at": literal("get")}})
            }
            _ => {
                let default = self.scope.is_empty().then(|| self.number());
                let function = self.with_names(2, |this, names| {
                    let optional =
                        json!({"name": names[1], "defaultValue": default.unwrap_or(literal(7))});
                    let parameters = json!([{"name": names[0], "property": "x y"}, optional]);
                    json!({"given": {"namedParams": parameters}, "result": this.number()})
                });
                json!({"calling": function, "namedArgs": [["x y", self.number()]]})
            }
        }
    }

    fn data(&mut self) -> Value {
        match (self.choose(9), self.is_2023) {
            (1, _) => json!({"array": [self.data(), self.data()]}),
            (2, _) => json!({"object": [[self.one_of(NAMES), self.data()]]}),
            (3, _) => self.condition(),
            (4, _) => call("typeOf", [self.function()]),
            (5, true) => call("build", self.counting_loop()),
            (6, true) => call("join", [literal("é"), call("toString", [self.data()])]),
            (7, true) => json!({"quote": {"array": [{"unquote": self.data()}, self.number()]}}),
            (5, false) => call("typeOf", [json!({"catching": self.fallible()})]),
            (6, false) => call("matches", [self.data(), self.schema()]),
            (7, false) => call(self.one_of(&["isGiven", "isBuiltin"]), [self.function()]),
            _ => self.number(),
        }
    }

    fn function(&mut self) -> Value {
        match self.choose(2) {
            0 => json!({"name": self.one_of(&["plus", "typeOf", "length"])}),
            _ => json!({"given": {}, "result": self.number()}),
        }
    }

    fn fallible(&mut self) -> Value {
        match self.choose(4) {
            0 => Self::failure(),
            1 => call("most", [json!({"array": []})]),
            2 => call("mutableSet", []),
            _ => call("validate", [self.data(), self.schema()]),
        }
    }

    fn schema(&mut self) -> Value {
        match self.choose(8) {
            1 => call("either", [self.schema(), self.schema()]),
            2 => call("arrayOf", [self.schema()]),
            3 => call("oneOf", [literal("number"), self.number()]),
            4 => call(
                "recordLike",
                [json!({"object": [["form", call("optional", [self.schema()])]]})],
            ),
            5 => json!({
                "calling": {"name": "is"},
                "args": [literal("number")],
                "namedArgs": [["where", {"given": {}, "result": self.condition()}]],
            }),
            _ => literal(self.one_of(&["number", "array", "any", "sequence", "object", "boolean"])),
        }
    }
}

/// The result as it is displayed, or the type of the error.
fn outcome(source: &str, language: Language) -> Result<String, String> {
    let program =
        Program { units: vec![Unit::parse(Unit::MAIN, source, language)], prelude: vec![] };
    run(program, &Request::default(), |_| {}).map_err(|stop| stop.errors[0].1.code.to_string())
}

fn keeps_its_value(language: Language) {
    const CASES: u32 = 150;
    let config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(CASES)
    };
    let values = Cell::new(0);
    let test = |choices: Vec<u8>| {
        let is_2023 = language == Language::KenpaliJson2023;
        let mut generator = Generator { choices: choices.into_iter(), is_2023, scope: Vec::new() };
        let source =
            json!({"array": [generator.data(), generator.block(), generator.data()]}).to_string();
        let (parse, before) = (Parse::new(&source, language), outcome(&source, language));
        let code = convert::to_code(&parse, &FormatOptions::default()).unwrap();
        prop_assert_eq!(&outcome(&code, Language::Kenpali), &before, "{}\n{}", source, code);
        let json = convert::to_current_json(&parse, None).unwrap();
        prop_assert_eq!(&outcome(&json, Language::KenpaliJson), &before);
        values.set(values.get() + u32::from(before.is_ok()));
        Ok(())
    };
    TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 10..150), test).unwrap();
    assert!(values.get() > CASES / 2, "only {} programs had a value", values.get());
}

#[test]
fn a_program_of_0_17_keeps_its_value() {
    keeps_its_value(Language::KenpaliJson017);
}

#[test]
fn a_program_of_2023_keeps_its_value() {
    keeps_its_value(Language::KenpaliJson2023);
}
