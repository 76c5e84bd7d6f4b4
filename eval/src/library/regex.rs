//! The regular expressions of the `text` module.

use fancy_regex::{Captures, Regex, RegexBuilder};

use super::text::MODULE;
use super::toolkit::*;
use crate::runtime::value::heap::Charge;
use crate::runtime::value::{Holds, Instance, InstanceKind};

const MAX_PATTERN_BYTES: usize = 64 << 10;
const MAX_BACKTRACKS: usize = 1_000_000;
/// What compiling a pattern costs, in steps and in memory.
const COMPILE_STEPS: usize = 2000;
const COMPILED_BYTES: usize = 32 << 10;

pub(super) static ITEMS: &[Builtin] = &[
    class(Class::Regex, "The class of regular expressions.").in_module(MODULE),
    function(
        "newRegex",
        &[positional("pattern", STRING)],
        Types::of(Class::Regex),
        "A regular expression in JavaScript's syntax, best written as a raw string.\n\nA match is \
         an object with the `match`, its `index`, its `numberedGroups` and its `namedGroups`. A \
         group that took no part is `null`.",
        new_regex,
    )
    .in_module(MODULE)
    .example(r#"text/newRegex(`(\d+)px`).match("12px").numberedGroups >> ["12"]"#),
];

pub(super) static METHODS: &[Builtin] = &[
    function("findAll", &[A_STRING], ARRAY, "Every match in the string, left to right.", |m| {
        with_regex(m, find_all)
    }),
    function(
        "match",
        &[A_STRING],
        Types::union("either(Object, Null)", &[OBJECT, Types::NULL]),
        "The first match if it covers the whole string, and else `null`.",
        |m| with_regex(m, match_whole),
    ),
];

fn new_regex(machine: &mut Machine) -> Result<Value> {
    let pattern: Str = machine.argument()?;
    machine.charge(COMPILE_STEPS + 50 * pattern.len())?;
    let compiled = match pattern.len() {
        ..=MAX_PATTERN_BYTES => RegexBuilder::new(&from_javascript(&pattern))
            .backtrack_limit(MAX_BACKTRACKS)
            .build()
            .map_err(|error| error.to_string()),
        _ => Err(format!("it is longer than {MAX_PATTERN_BYTES} bytes")),
    };
    match compiled {
        Ok(regex) => {
            let kind = InstanceKind::Regex(Box::new((regex, Charge::new(COMPILED_BYTES))));
            Ok(Value::Instance(Instance::new(Class::Regex, Holds::DATA, kind)))
        }
        Err(reason) => {
            let message = format!("this is not a regular expression: {reason}");
            Err(machine.fail_saying("invalidRegex", message, [("value", pattern.into())]))
        }
    }
}

/// Rewrites the parts of JavaScript's syntax that mean something else to the regex crate.
fn from_javascript(pattern: &str) -> String {
    const WORD: &str = "[0-9A-Za-z_]";
    let (mut translated, mut in_class) = (String::new(), false);
    let mut rest = pattern;
    while let Some(first) = rest.chars().next() {
        let escaped = rest[first.len_utf8()..].chars().next().filter(|_| first == '\\');
        let length = match (first, in_class) {
            ('[', false) if rest.starts_with("[^]") => 3,
            ('[', false) if rest.starts_with("[]") => 2,
            _ => first.len_utf8() + escaped.map_or(0, char::len_utf8),
        };
        let (piece, after) = rest.split_at(length);
        translated.push_str(match (piece, in_class) {
            (r"\d", _) => "[0-9]",
            (r"\D", _) => "[^0-9]",
            (r"\w", _) => WORD,
            (r"\W", _) => "[^0-9A-Za-z_]",
            (r"\b", true) => r"\x08",
            (r"\b", false) => {
                "(?:(?<=[0-9A-Za-z_])(?![0-9A-Za-z_])|(?<![0-9A-Za-z_])(?=[0-9A-Za-z_]))"
            }
            (r"\0", _) => r"\x00",
            (r"\<" | r"\>", _) => &piece[1..],
            (".", false) => r"[^\n\r\u{2028}\u{2029}]",
            ("[^]", _) => r"[\s\S]",
            ("[]", _) => r"[^\s\S]",
            ("[", true) => r"\[",
            ("&", true) => r"\x26",
            ("~", true) => r"\x7e",
            _ => piece,
        });
        in_class = if in_class { piece != "]" } else { piece == "[" };
        rest = after;
    }
    translated
}

fn search<'a>(
    machine: &mut Machine,
    regex: &Regex,
    text: &'a str,
    start: usize,
) -> Result<Option<Captures<'a, str>>> {
    let found = regex.captures_from_pos(text, start).map_err(|_| {
        let message = "the regular expression backtracks too much on this string".to_owned();
        // The work is done, so a loop around this must pay for it.
        match machine.charge(MAX_BACKTRACKS) {
            Ok(()) => machine.fail_saying("regexTooComplex", message, []),
            Err(unwind) => unwind,
        }
    })?;
    let end = found.as_ref().and_then(|groups| groups.get(0)).map_or(text.len(), |all| all.end());
    machine.charge(8 + (end - start) / 4)?;
    Ok(found)
}

fn describe_match(regex: &Regex, groups: &Captures<str>, index: usize) -> Value {
    let group = |number| groups.get(number).map_or(Value::Null, |group| group.as_str().into());
    let names = regex.capture_names().enumerate();
    Value::object([
        ("match", group(0)),
        ("index", index.into()),
        ("numberedGroups", (1..groups.len()).map(group).collect()),
        ("namedGroups", Value::object(names.filter_map(|(at, name)| Some((name?, group(at)))))),
    ])
}

fn with_regex(
    machine: &mut Machine,
    run: fn(&mut Machine, &Regex, &str) -> Result<Value>,
) -> Result<Value> {
    let (text, this): (Str, Rc<Instance>) = machine.arguments()?;
    match &this.kind {
        InstanceKind::Regex(regex) => run(machine, &regex.0, &text),
        _ => Ok(Value::Null),
    }
}

fn find_all(machine: &mut Machine, regex: &Regex, text: &str) -> Result<Value> {
    let mut matches = List::default();
    // How far the text has been counted, in bytes and as a one-based index.
    let (mut counted, mut index, mut start) = (0, 1, 0);
    while let Some(groups) = search(machine, regex, text, start)?
        && let Some(whole) = groups.get(0)
    {
        index += text[counted..whole.start()].chars().count();
        counted = whole.start();
        matches.push(describe_match(regex, &groups, index));
        start = match whole.range() {
            range if !range.is_empty() => range.end,
            range if range.end < text.len() => text.ceil_char_boundary(range.end + 1),
            _ => break,
        };
    }
    Ok(matches.into())
}

fn match_whole(machine: &mut Machine, regex: &Regex, text: &str) -> Result<Value> {
    let covers =
        |groups: &Captures<str>| groups.get(0).is_some_and(|all| all.range() == (0..text.len()));
    let found = search(machine, regex, text, 0)?.filter(covers);
    Ok(found.map_or(Value::Null, |groups| describe_match(regex, &groups, 1)))
}
