//! The text of one JSON document, straight into a value.

use kenpali_syntax::{DataPart, DataReader, Diagnostic, TextRange};

use crate::runtime::value::{List, ObjectBuilder, Str, Value, recent};

pub(crate) struct Document {
    pub(crate) value: Value,
    /// The first integer that lost digits, and what it became.
    pub(super) rounded: Option<(f64, TextRange)>,
}

enum Open {
    Array(List),
    /// With the key whose value comes next.
    Object(Box<ObjectBuilder>, Option<Str>),
}

/// `pay` is called for each part, and its error ends the reading.
pub(crate) fn read<E: From<Box<Diagnostic>>>(
    mut reader: DataReader<'_>,
    mut pay: impl FnMut() -> Result<(), E>,
) -> Result<Document, E> {
    let mut document = Document { value: Value::Null, rounded: None };
    let mut open = Vec::new();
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
                if let Some(Open::Object(_, key)) = open.last_mut() {
                    *key = Some(recent::word(&text));
                }
                continue;
            }
            DataPart::StartArray => {
                open.push(Open::Array(List::default()));
                continue;
            }
            DataPart::StartObject => {
                open.push(Open::Object(Box::default(), None));
                continue;
            }
            DataPart::End => match open.pop() {
                Some(Open::Array(mut elements)) => {
                    elements.shrink_to_fit();
                    elements.into()
                }
                Some(Open::Object(builder, _)) => builder.finish(),
                None => continue,
            },
        };
        match open.last_mut() {
            Some(Open::Array(elements)) => elements.push(value),
            Some(Open::Object(builder, key)) => {
                builder.insert(key.take().unwrap_or_else(|| "".into()), value);
            }
            None => document.value = value,
        }
    }
    Ok(document)
}
