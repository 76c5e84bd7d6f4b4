//! Reading and comparing JSON values whose numbers are exact.

use kenpali_syntax::ast::{Dialect, Entry, ExprId, ExprKind, Literal};
use kenpali_syntax::{Diagnostic, lower_data};

use crate::library::toolkit::*;
use crate::runtime::value::{ObjectBuilder, compare};

pub(super) fn read_json(
    text: &str,
    language: Option<Dialect>,
) -> std::result::Result<Value, Box<Diagnostic>> {
    let ast = lower_data(text, language)?;
    // Parts come before the array or object that holds them, and the whole comes last.
    let mut values: Vec<Value> = Vec::with_capacity(ast.exprs().len());
    for (_, expr) in ast.exprs() {
        let mut take = |id: ExprId| std::mem::take(&mut values[id.index()]);
        let value = match &expr.kind {
            ExprKind::Literal(Literal::Boolean(boolean)) => (*boolean).into(),
            ExprKind::Literal(Literal::Number(number)) => (*number).into(),
            ExprKind::Literal(Literal::Exact(number)) => number.into(),
            ExprKind::Literal(Literal::String(text)) => text.as_str().into(),
            ExprKind::Array(elements) => elements.iter().map(|it| take(it.value())).collect(),
            ExprKind::Object(entries) => {
                let mut builder = ObjectBuilder::default();
                for entry in entries {
                    if let Entry::Pair { key, value } = *entry
                        && let Value::String(key) = take(key)
                    {
                        builder.insert(key, take(value));
                    }
                }
                builder.finish()
            }
            _ => Value::Null,
        };
        values.push(value);
    }
    Ok(values.pop().unwrap_or(Value::Null))
}

/// Compares a pair of a language's own values, and leaves any other pair undecided.
type OwnEquality = fn(&mut Machine, &Value, &Value) -> Result<Option<bool>>;

pub(super) fn equal(
    machine: &mut Machine,
    left: &Value,
    right: &Value,
    own: OwnEquality,
) -> Result<bool> {
    machine.charge(1)?;
    if let Some(is_equal) = own(machine, left, right)? {
        return Ok(is_equal);
    }
    if let Value::Object(object) = left {
        machine.charge_bytes(object.layout.key_bytes)?;
    }
    let mut all = |pairs: &mut dyn Iterator<Item = (&Value, Option<&Value>)>| {
        machine.nested(|machine| {
            for (left, right) in pairs {
                if !right.map_or(Ok(false), |right| equal(machine, left, right, own))? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    };
    match (left, right) {
        (Value::Array(left), Value::Array(right)) if left.len() == right.len() => {
            all(&mut left.iter().zip(right.iter().map(Some)))
        }
        (Value::Object(left), Value::Object(right)) if left.len() == right.len() => {
            all(&mut left.entries().map(|(key, value)| (value, right.get(key))))
        }
        _ => compare::equal(machine, left, right),
    }
}
