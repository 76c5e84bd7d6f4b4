//! Functions on objects.

use super::toolkit::*;
use super::validation;
use crate::runtime::value::{Object, ObjectBuilder};

pub(super) static ITEMS: &[Builtin] = &[
    function("keys", &[positional("object", OBJECT)], ARRAY, "An object's keys, in order.", |m| {
        let object: Rc<Object> = m.argument()?;
        m.reserve_values(object.len())?;
        Ok(object.layout().keys().cloned().map(Value::String).collect())
    })
    .gives(array_of(&Side(&ELEMENT, 0)))
    .example(r#"{x: 1, y: 2} | keys >> ["x", "y"]"#),
    function(
        "properties",
        &[positional("object", Types::RECORD)],
        ARRAY,
        "The `[key, value]` pairs of an object or an instance. `toObject` puts them back together.",
        |m| {
            let record = m.pop();
            let object = access::properties(m, &record)?;
            access::pairs(m, &object).map(Value::from)
        },
    )
    .follows(Rule::Properties)
    .example(r#"{x: 1} | properties >> [["x", 1]]"#),
    function(
        "merge",
        &[positional("objects", COLLECTION)],
        OBJECT,
        "One object with the properties of several, where a later key wins.",
        |m| {
            let mut merged = ObjectBuilder::default();
            m.argument::<Cursor>()?.drain(m, |m, record| {
                let object = access::properties(m, &record)?;
                merged.spread(m, object)
            })?;
            Ok(merged.finish())
        },
    )
    .follows(Rule::Merge)
    .example("[{x: 1, y: 2}, {y: 3}] | merge >> {x: 1, y: 3}"),
];

/// An array of pairs, or an instance, as an object.
pub(crate) fn to_object(machine: &mut Machine, value: Value) -> Result<Rc<Object>> {
    let mut builder = ObjectBuilder::default();
    if !value.is(SEQUENCE) {
        builder.insert("#class".into(), value.class().name().into());
        builder.extend(&*access::properties(machine, &value)?);
        return Ok(builder.build());
    }
    let pairs = access::elements(machine, value)?;
    machine.charge(pairs.len())?;
    for pair in pairs.iter() {
        match pair {
            Value::Array(pair) if let [Value::String(key), value, ..] = &pair[..] => {
                machine.charge_bytes(key.len())?;
                builder.insert(key.clone(), value.clone());
            }
            _ => return Err(validation::bad_pairs(machine, &pairs, Value::Class(Class::String))),
        }
    }
    Ok(builder.build())
}
