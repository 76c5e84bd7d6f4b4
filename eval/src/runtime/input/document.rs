//! The text of one JSON document, straight into a value.

use kenpali_syntax::{DataPart, DataReader, Diagnostic, TextRange};

use crate::runtime::value::{List, Object, ObjectBuilder, Str, Value, recent};

/// An object with more keys is a table, whose keys no other object is likely to have.
const MAX_SHARED_KEYS: usize = 256;

pub(crate) struct Document {
    pub(crate) value: Value,
    /// The first integer that lost digits, and what it became.
    pub(super) rounded: Option<(f64, TextRange)>,
}

enum Open {
    Array(List),
    /// With the position of its first key among the [`Properties`].
    Object(usize),
}

/// Those of every open object, outermost first.
#[derive(Default)]
struct Properties {
    keys: Vec<Str>,
    values: Vec<Value>,
}

impl Properties {
    /// Makes an object of the last ones.
    fn take_from(&mut self, start: usize) -> Value {
        let count = self.keys.len() - start;
        // The objects around it each have a key that is waiting for its value.
        let values = self.values.drain(self.values.len() - count..);
        let shared = (count <= MAX_SHARED_KEYS).then(|| recent::layout(&self.keys[start..]));
        // A repeated key makes the layout shorter.
        if let Some(layout) = shared.filter(|layout| layout.len() == count) {
            self.keys.truncate(start);
            return Value::Object(Object::new(layout, values));
        }
        let mut builder = ObjectBuilder::default();
        let entries = self.keys.drain(start..).zip(values);
        entries.for_each(|(key, value)| builder.insert(key, value));
        builder.finish()
    }
}

/// `pay` is called for each part, and its error ends the reading.
pub(crate) fn read<E: From<Box<Diagnostic>>>(
    mut reader: DataReader<'_>,
    mut pay: impl FnMut() -> Result<(), E>,
) -> Result<Document, E> {
    let mut document = Document { value: Value::Null, rounded: None };
    let (mut open, mut properties) = (Vec::new(), Properties::default());
    while let Some(part) = reader.next_part()? {
        pay()?;
        let value = match part {
            DataPart::Null => Value::Null,
            DataPart::Boolean(boolean) => boolean.into(),
            DataPart::Number(number) => number.into(),
            DataPart::Rounded(number, span) => {
                document.rounded.get_or_insert((number, span));
                number.into()
            }
            DataPart::Exact(number) => (&number).into(),
            DataPart::String(text) => recent::word(&text).into(),
            DataPart::Key(text) => {
                properties.keys.push(recent::word(&text));
                continue;
            }
            DataPart::StartArray => {
                open.push(Open::Array(List::default()));
                continue;
            }
            DataPart::StartObject => {
                open.push(Open::Object(properties.keys.len()));
                continue;
            }
            DataPart::End => match open.pop() {
                Some(Open::Array(mut elements)) => {
                    elements.shrink_to_fit();
                    elements.into()
                }
                Some(Open::Object(start)) => properties.take_from(start),
                None => continue,
            },
        };
        match open.last_mut() {
            Some(Open::Array(elements)) => elements.push(value),
            Some(Open::Object(_)) => properties.values.push(value),
            None => document.value = value,
        }
    }
    Ok(document)
}
