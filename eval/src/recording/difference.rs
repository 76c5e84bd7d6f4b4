//! Where two values differ.

use kenpali_syntax::with_stack;

use crate::runtime::sample::{Sample, Sampler};
use crate::runtime::value::Value;
use crate::runtime::value::compare::is_same;
use crate::runtime::value::display::is_bare_key;

const MAX_DIFFERENCES: usize = 10;
/// Values that share their parts can be far larger than the memory that they hold.
const MAX_PARTS: usize = 10_000_000;
const LINE_CHARACTERS: usize = 70;
/// How much of two long strings is shown before the first character that differs.
const LEAD_CHARACTERS: usize = 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Difference {
    /// Code that would follow the value to reach the part, such as `.items @ 2 |.price`.
    pub path: String,
    /// Each is absent if that value lacks the part.
    pub expected: Option<String>,
    pub actual: Option<String>,
}

/// The first few, in the order of the expected value.
pub(super) fn differences(actual: &Value, expected: &Value) -> Vec<Difference> {
    let mut search = Search { path: Vec::new(), found: Vec::new(), parts: 0 };
    search.compare(Some(actual), Some(expected));
    search.found
}

enum Key<'a> {
    Index(usize),
    Property(&'a str),
}

struct Search<'a> {
    path: Vec<Key<'a>>,
    found: Vec<Difference>,
    parts: usize,
}

impl<'a> Search<'a> {
    fn inside(&mut self, key: Key<'a>, actual: Option<&'a Value>, expected: Option<&'a Value>) {
        self.parts += 1;
        if self.found.len() < MAX_DIFFERENCES && self.parts < MAX_PARTS {
            self.path.push(key);
            with_stack(|| self.compare(actual, expected));
            self.path.pop();
        }
    }

    fn compare(&mut self, actual: Option<&'a Value>, expected: Option<&'a Value>) {
        match (actual, expected) {
            (Some(actual), Some(expected)) if is_same(actual, expected) => {}
            (Some(Value::Array(actual)), Some(Value::Array(expected))) => {
                for index in 0..actual.len().max(expected.len()) {
                    self.inside(Key::Index(index + 1), actual.get(index), expected.get(index));
                }
            }
            (Some(Value::Object(actual)), Some(Value::Object(expected))) => {
                let extra = actual.layout().keys().filter(|key| expected.get(key).is_none());
                for key in expected.layout().keys().chain(extra) {
                    self.inside(Key::Property(key), actual.get(key), expected.get(key));
                }
            }
            _ => {
                let skipped = match actual
                    .and_then(Value::as_str)
                    .zip(expected.and_then(Value::as_str))
                {
                    Some((a, b)) => a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count(),
                    None => 0,
                };
                let show = |value| shown(value, skipped.saturating_sub(LEAD_CHARACTERS));
                let (actual, expected) = (actual.map(show), expected.map(show));
                self.found.push(Difference { path: self.path_text(), expected, actual });
            }
        }
    }

    fn path_text(&self) -> String {
        let mut text = String::new();
        let mut is_tight = true;
        for key in &self.path {
            text += &match key {
                Key::Property(name) if is_bare_key(name) && is_tight => format!(".{name}"),
                Key::Property(name) if is_bare_key(name) => format!(" |.{name}"),
                Key::Property(name) => format!(" @ {}", Sample::String((*name).into(), 0).line()),
                Key::Index(index) => format!(" @ {index}"),
            };
            is_tight &= matches!(key, Key::Property(name) if is_bare_key(name));
        }
        text.trim_start().to_owned()
    }
}

fn shown(value: &Value, skipped: usize) -> String {
    let sample = match value.as_str().filter(|_| skipped > 0) {
        Some(text) => {
            let rest = text.chars().skip(skipped).take(2 * LINE_CHARACTERS);
            Sample::String(['…'].into_iter().chain(rest).collect(), 0)
        }
        None => Sampler::passive().sample(value),
    };
    sample.brief(LINE_CHARACTERS)
}
