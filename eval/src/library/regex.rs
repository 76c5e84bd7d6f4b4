//! The regular expressions of the `text` module.

use super::text::MODULE;
use super::toolkit::*;
use crate::runtime::regex::{BYTES_PER_BYTE, Extent, Match, Regex};
use crate::runtime::value::{Holds, Instance, InstanceKind};

const MAX_PATTERN_BYTES: usize = 64 << 10;
/// What compiling costs for each byte of a pattern.
const STEPS_PER_BYTE: usize = 10;
const MATCH: Formula = Record(&[
    ("match", Is(STRING)),
    ("index", Is(NUMBER)),
    ("numberedGroups", array_of(&Either(&[Is(STRING), Is(Types::NULL)]))),
    ("namedGroups", Is(OBJECT)),
]);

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
        matches(m, Extent::All).map(Value::from)
    })
    .gives(array_of(&MATCH)),
    function(
        "match",
        &[A_STRING],
        Types::either("either(Object, Null)", &[OBJECT, Types::NULL]),
        "The first match if it covers the whole string, and else `null`.",
        |m| Ok(matches(m, Extent::Whole)?.pop().unwrap_or(Value::Null)),
    )
    .gives(Either(&[MATCH, Is(Types::NULL)])),
];

fn new_regex(machine: &mut Machine) -> Result<Value> {
    let pattern: Str = machine.argument()?;
    let compiled = if pattern.len() <= MAX_PATTERN_BYTES {
        machine.charge(STEPS_PER_BYTE * pattern.len())?;
        machine.ensure_room(BYTES_PER_BYTE * pattern.len())?;
        Regex::new(&pattern)
    } else {
        Err(format!("it is longer than {MAX_PATTERN_BYTES} bytes"))
    };
    match compiled {
        Ok(regex) => {
            let kind = InstanceKind::Regex(Box::new(regex));
            Ok(Value::Instance(Instance::new(Class::Regex, Holds::DATA, kind)))
        }
        Err(reason) => {
            let message = format!("this is not a regular expression: {reason}");
            Err(machine.fail_saying("invalidRegex", message, [("value", pattern.into())]))
        }
    }
}

fn matches(machine: &mut Machine, extent: Extent) -> Result<List> {
    let (text, this): (Str, Rc<Instance>) = machine.arguments()?;
    let InstanceKind::Regex(regex) = &this.kind else { return Ok(List::default()) };
    let mut matches = List::default();
    // How far the text has been counted, in bytes and as a one-based index.
    let (mut counted, mut index) = (0, 1);
    for groups in regex.find(machine, &text, extent)? {
        let start = groups[0].as_ref().map_or(counted, |whole| whole.start);
        index += text[counted..start].chars().count();
        counted = start;
        machine.reserve(groups.iter().flatten().map(|group| group.len()).sum())?;
        matches.push(describe_match(regex, &text, &groups, index));
    }
    Ok(matches)
}

fn describe_match(regex: &Regex, text: &str, groups: &Match, index: usize) -> Value {
    let group = |number: usize| groups[number].clone().map_or(Value::Null, |it| text[it].into());
    let named = regex.names().iter().map(|(name, number)| (name.as_str(), group(*number)));
    Value::object([
        ("match", group(0)),
        ("index", index.into()),
        ("numberedGroups", (1..groups.len()).map(group).collect()),
        ("namedGroups", Value::object(named)),
    ])
}
