//! Shapes as short text: `Stream of {name: String, age?: Number}`.

use kenpali_eval::library::{Class, Types};
use kenpali_syntax::ast::{ExprId, PatternEntry, PatternKind};
use kenpali_syntax::is_name;

use crate::semantics::forms::as_function;
use crate::semantics::infer::Shape;
use crate::semantics::infer::shape::{Contract, Field, RecordShape, Variant};
use crate::workspace::File;

const MAX_LEVELS: usize = 4;
const MAX_FIELDS: usize = 8;
const MAX_ALTERNATIVES: usize = 5;
const MAX_TAG_BYTES: usize = 24;
/// A longer text is tried again with fewer levels.
const ROOM: usize = 160;

/// The sets of classes that have a name, widest first.
const FAMILIES: [(Types, &str); 4] = [
    (Types::INDEXABLE, "Sequence or Object"),
    (Types::RECORD, "Object or Instance"),
    (Types::COLLECTION, "Collection"),
    (Types::SEQUENCE, "Sequence"),
];

pub(crate) fn shape_text(shape: &Shape) -> String {
    let mut texts = (1..=MAX_LEVELS).rev().map(|levels| text(shape, levels, false));
    texts.find(|text| text.len() <= ROOM).unwrap_or_else(|| text(shape, 0, false))
}

/// `scale(point is {x: Number, …}, by: is Number) → Number`. A colon would read as a named parameter.
pub(crate) fn contract_text(
    name: &str,
    home: &File,
    function: ExprId,
    contract: &Contract,
) -> String {
    let with_need = |(label, need): (String, &Shape)| match need.is_unknown() || need.is_never() {
        true => label,
        false => format!("{label} is {}", shape_text(need)),
    };
    let parameters =
        parameter_labels(home, function).into_iter().zip(&contract.needs).map(with_need);
    format!(
        "{name}({}) → {}",
        parameters.collect::<Vec<_>>().join(", "),
        shape_text(&contract.result)
    )
}

fn parameter_labels(home: &File, function: ExprId) -> Vec<String> {
    let (ast, Some(function)) = (home.ast(), as_function(home, function)) else {
        return Vec::new();
    };
    let positional = function.positional.iter().map(|&it| match ast[it].kind {
        _ if ast.is_implicit(it) => "input".to_owned(),
        PatternKind::Rest(_) => format!("*{}", ast.describe_pattern(it)),
        _ => ast.describe_pattern(it),
    });
    let named = function.named.iter().map(|entry| match *entry {
        PatternEntry::Pair { key, .. } if let Some(key) = ast.string(key) => format!("{key}:"),
        _ => ast.describe_entry(entry),
    });
    positional.chain(named).collect()
}

/// The names of a shape's classes.
pub(crate) fn class_names(shape: &Shape) -> Vec<&'static str> {
    names_of(shape.classes().collect())
}

fn names_of(mut classes: Vec<Class>) -> Vec<&'static str> {
    let mut families = Vec::new();
    for (types, name) in FAMILIES {
        if Class::ALL.iter().all(|it| !types.accepts(*it) || classes.contains(it)) {
            classes.retain(|it| !types.accepts(*it));
            families.push(name);
        }
    }
    classes.iter().map(|class| class.name()).chain(families).collect()
}

/// A single string is shown only as a tag, which tells one record from another.
fn text(shape: &Shape, levels: usize, is_tag: bool) -> String {
    match shape {
        _ if shape.is_unknown() => return "Any".into(),
        _ if shape.clone().present().is_never() => return "Never".into(),
        _ => {}
    }
    let count = |class| shape.variants().filter(|it| it.class() == class).count();
    let is_short = |it: &Variant| !matches!(it, Variant::Text(text) if text.len() > MAX_TAG_BYTES);
    let shows_texts = (if is_tag { 1 } else { 2 }..MAX_ALTERNATIVES)
        .contains(&count(Class::String))
        && shape.variants().all(is_short);
    // What is needed of an unknown value is a property, which some instances have too.
    let is_open =
        shape.variants().any(|it| matches!(it, Variant::Record(it) if it.others.is_unknown()));
    let plain = shape
        .plain_classes()
        .filter(|&it| !(is_open && Types::INSTANCE.accepts(it) && it != Class::Stream));
    let mut parts: Vec<String> = Vec::new();
    let variants = shape.variants().map(|variant| match variant {
        Variant::Text(text) if shows_texts => serde_json::Value::from(text.as_str()).to_string(),
        _ if levels == 0 => variant.class().name().into(),
        Variant::Record(record) => record_text(record, levels - 1, count(Class::Object) > 1),
        _ => variant_text(variant, levels - 1),
    });
    for part in variants.chain(names_of(plain.collect()).into_iter().map(String::from)) {
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    abridged(parts, MAX_ALTERNATIVES).join(" or ")
}

fn variant_text(variant: &Variant, levels: usize) -> String {
    let inner = |shape: &Shape| match text(shape, levels, false) {
        text if shape.alternative_count() > 1 && text.contains(" or ") => format!("({text})"),
        text => text,
    };
    match variant {
        Variant::Tuple(elements) if elements.len() <= 3 => {
            let parts: Vec<_> = elements.iter().map(|it| text(it, levels, false)).collect();
            format!("[{}]", parts.join(", "))
        }
        Variant::Tuple(_) | Variant::Holding(..) => match variant.element() {
            element if element.is_never() => format!("empty {}", variant.class().name()),
            element => format!("{} of {}", variant.class().name(), inner(&element)),
        },
        Variant::Closure(closure) => {
            let result = closure.contract.as_ref().map_or("…".into(), |it| inner(&it.result));
            format!("({}) → {result}", parameter_labels(&closure.home, closure.id).join(", "))
        }
        _ => variant.class().name().into(),
    }
}

fn record_text(record: &RecordShape, levels: usize, has_tags: bool) -> String {
    let field = |field: &Field| {
        let key = match is_name(&field.key) {
            true => field.key.to_string(),
            false => serde_json::Value::from(field.key.as_str()).to_string(),
        };
        let mark = if field.value.may_be_absent() { "?" } else { "" };
        format!("{key}{mark}: {}", text(&field.value, levels, has_tags))
    };
    if record.fields.is_empty() && !record.others.is_never() {
        return format!("Object of {}", text(&record.others, levels, false));
    }
    let mut parts: Vec<_> = record.fields.iter().take(MAX_FIELDS).map(field).collect();
    if record.fields.len() > MAX_FIELDS || !record.others.is_never() {
        parts.push("…".into());
    }
    format!("{{{}}}", parts.join(", "))
}

fn abridged(mut parts: Vec<String>, most: usize) -> Vec<String> {
    if parts.len() > most {
        parts.truncate(most - 1);
        parts.push("…".into());
    }
    parts
}
