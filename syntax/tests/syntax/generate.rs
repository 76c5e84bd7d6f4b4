//! Seeded valid programs, with any layout and with comments between any two tokens.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}

/// Once its choices run out, it takes the first and simplest of each set of options.
struct Generator {
    choices: std::vec::IntoIter<u8>,
    tokens: Vec<&'static str>,
}

pub(crate) fn program() -> impl Strategy<Value = String> {
    let gaps = ["\n", "\n\n", "\n    ", " // note\n", "\n// one\n\n//two \n", " //\n\n", "\t"];
    laid_out(Generator::block, gaps.to_vec())
}

pub(crate) fn json() -> impl Strategy<Value = String> {
    laid_out(Generator::json, vec!["\n", "\n\n", "\n  "])
}

pub(crate) fn ejson() -> impl Strategy<Value = String> {
    laid_out(Generator::ejson_document, vec!["\n", "\n\n", " # a \"note\n", "\n# `one, \n\n#two\n"])
}

fn laid_out(start: fn(&mut Generator), gaps: Vec<&'static str>) -> impl Strategy<Value = String> {
    let bytes = |length| prop::collection::vec(any::<u8>(), length);
    let sparseness = prop::sample::select(vec![1, 4, 16, 255]);
    (bytes(0..120), bytes(97..98), sparseness).prop_map(move |(choices, layout, sparseness)| {
        let mut generator = Generator { choices: choices.into_iter(), tokens: Vec::new() };
        start(&mut generator);
        let tokens = [""].into_iter().chain(generator.tokens).zip(layout.into_iter().cycle());
        let gap = |choice: u8| gaps.get(usize::from(choice) % (gaps.len() * sparseness + 1));
        tokens.flat_map(|(token, choice)| [token, gap(choice).unwrap_or(&" ")]).collect()
    })
}

impl Generator {
    fn choose(&mut self, options: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % options
    }

    fn put(&mut self, token: &'static str) -> &mut Self {
        self.tokens.push(token);
        self
    }

    fn one_of(&mut self, tokens: &[&'static str]) -> &mut Self {
        let choice = self.choose(tokens.len());
        self.put(tokens[choice])
    }

    fn name(&mut self) -> &mut Self {
        self.one_of(&["a", "b2", "items", "aRatherLongNameThatFillsTheLine"])
    }

    fn list(&mut self, brackets: [&'static str; 2], may_trail: bool, item: fn(&mut Self)) {
        self.put(brackets[0]);
        for left in (0..self.choose(4)).rev() {
            item(self);
            if left > 0 || (may_trail && self.choose(2) == 1) {
                self.put(",");
            }
        }
        self.put(brackets[1]);
    }

    fn block(&mut self) {
        for _ in 0..self.choose(5) {
            if self.choose(4) != 3 {
                self.pattern();
                self.put("=");
            }
            self.expression();
            self.put(";");
        }
        self.expression();
    }

    fn expression(&mut self) {
        match self.choose(10) {
            0..=4 => self.chain(),
            5 => self.put("$").expression(),
            6 => {
                self.list(["(", ")"], true, |this| match this.choose(2) {
                    0 => this.pattern_element(),
                    _ => this.pattern_entry(),
                });
                self.put("=>").expression();
            }
            7 => self.steps(),
            _ => {
                self.chain();
                self.steps();
            }
        }
    }

    fn steps(&mut self) {
        for _ in 0..=self.choose(3) {
            match self.choose(4) {
                2 => self.put("|.").name().tight_steps(),
                3 => self.put("@").chain(),
                _ => self.put("|").chain(),
            }
        }
    }

    fn chain(&mut self) {
        match self.choose(10) {
            0..=3 => _ = self.name(),
            4 => _ = self.one_of(&["0", "-1.50", "2E3", "null", "true"]),
            5 => _ = self.one_of(&["\"é // \\\"\"", "`a\\`", "`two \n  lines`"]),
            6 => self.list(["[", "]"], true, Self::element),
            7 => self.list(["{", "}"], true, Self::entry),
            8 => {
                self.put("(").block();
                self.put(")");
            }
            _ => _ = self.name().put("/").name(),
        }
        self.tight_steps();
    }

    fn tight_steps(&mut self) {
        loop {
            match self.choose(9) {
                5 => _ = self.put(".").name(),
                8 => {
                    (0..3).for_each(|_| self.put(".").name().list(["(", ")"], true, Self::element))
                }
                6 | 7 => self.list(["(", ")"], true, |this| match this.choose(3) {
                    2 => this.entry(),
                    _ => this.element(),
                }),
                _ => return,
            }
        }
    }

    fn element(&mut self) {
        if self.choose(6) == 5 {
            self.put("*");
        }
        self.expression();
    }

    fn entry(&mut self) {
        match self.choose(6) {
            0 => _ = self.name().put(":"),
            1 => self.put("**").expression(),
            2 => {
                self.expression();
                self.put(":").expression();
            }
            _ => self.name().put(":").expression(),
        }
    }

    fn pattern(&mut self) {
        match self.choose(7) {
            4 => _ = self.put("_"),
            5 => self.list(["[", "]"], true, Self::pattern_element),
            6 => self.list(["{", "}"], true, Self::pattern_entry),
            _ => _ = self.name(),
        }
    }

    fn pattern_element(&mut self) {
        if self.choose(6) == 5 {
            return self.put("*").pattern();
        }
        self.pattern();
        self.default();
    }

    fn pattern_entry(&mut self) {
        match self.choose(5) {
            0 | 1 => _ = self.name().put(":"),
            2 => self.name().put(":").pattern(),
            3 => {
                self.expression();
                self.put(":").pattern();
            }
            _ => return self.put("**").pattern(),
        }
        self.default();
    }

    fn default(&mut self) {
        if self.choose(3) == 2 {
            self.put("=").expression();
        }
    }

    fn json(&mut self) {
        match self.choose(4) {
            0 => {
                _ = self.one_of(&["1", "-2.5e3", "null", "\"a rather long string, with \\u00e9\""])
            }
            1 => self.list(["{", "}"], false, |this| this.put("\"key\"").put(":").json()),
            _ => self.list(["[", "]"], false, Self::json),
        }
    }

    fn ejson_document(&mut self) {
        for _ in 0..self.choose(3) {
            self.put("define").name().put("=").ejson();
            self.put(";");
        }
        self.ejson();
    }

    fn ejson(&mut self) {
        match self.choose(10) {
            0 => _ = self.one_of(&["1", "0xff", "-2.5e3", "\"a rather long # string\""]),
            1 => _ = self.name(),
            2 => self.list(["[", "]"], false, Self::ejson),
            3 => self.list(["{", "}"], false, |this| this.put("\"key\"").put(":").ejson()),
            4 => self.put("-").ejson_operand(),
            5 => self.put("func").put("[").name().put("]").ejson(),
            6 => {
                self.one_of(&["call", "map", "access"]).ejson_operand();
                self.ejson_operand();
            }
            7 => self.name().put("-1").put("*").ejson_operand(),
            _ => {
                self.ejson_operand();
                self.one_of(&["+", "-", "^", "<=", "==", "and", "|"]).ejson_operand();
            }
        }
    }

    fn ejson_operand(&mut self) {
        if self.choose(2) == 0 {
            self.name();
        } else {
            self.put("(").ejson();
            self.put(")");
        }
    }
}
