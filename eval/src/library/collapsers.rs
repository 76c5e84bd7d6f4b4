//! Functions that run a whole collection to one result.

use super::sort::sort;
use super::toolkit::*;
use super::utilities::ITSELF;
use crate::runtime::value::{Key, Table};

const TESTED: &[Parameter] = &[A_COLLECTION, A_CONDITION];
pub(crate) const ON_GROUP: Parameter =
    named("onGroup", FUNCTION).or(DefaultValue::Function(ITSELF)).checked_on_use();
const MET: Formula = Meeting(1, &ELEMENT);
const PAIR: Formula = Checked(&ELEMENT, Types::TUPLE);

pub(super) static ITEMS: &[Builtin] = &[
    function("length", &[A_SEQUENCE], NUMBER, "How many elements or characters there are.", |m| {
        let sequence = m.pop();
        length(m, sequence).map(Value::from)
    })
    .follows(Rule::Length)
    .example(r#""café" | length >> 4"#),
    function(
        "isEmpty",
        &[A_COLLECTION],
        BOOLEAN,
        "Whether there are no elements. It computes none of a stream's.",
        |m| {
            Ok(match m.pop() {
                Value::Object(object) => object.len() == 0,
                Value::Instance(instance) => access::instance_size(&instance) == 0,
                sequence => access::cursor(m, sequence)?.is_empty(),
            }
            .into())
        },
    )
    .follows(Rule::IsEmpty)
    .example("[] | isEmpty >> true"),
    function("count", TESTED, NUMBER, "How many elements meet a condition.", |m| {
        Ok(tally(m)?.met.into())
    })
    .gives(After(&MET, &Is(NUMBER)))
    .derived()
    .example("[5, 12, 8] | count(| gt(6)) >> 2"),
    function(
        "forAll",
        TESTED,
        BOOLEAN,
        "Whether every element meets a condition. It tests them all, even after one fails.",
        |m| Ok((tally(m)?.failed == 0).into()),
    )
    .gives(After(&MET, &Is(BOOLEAN)))
    .derived()
    .example("[5, 12, 8] | forAll(| gt(6)) >> false"),
    function(
        "forSome",
        TESTED,
        BOOLEAN,
        "Whether any element meets a condition. It tests them all, even after one does.",
        |m| Ok((tally(m)?.met > 0).into()),
    )
    .gives(After(&MET, &Is(BOOLEAN)))
    .derived()
    .example("[5, 12, 8] | forSome(| gt(6)) >> true"),
    function("reverse", &[AN_INPUT], ARRAY, "An array of the elements, last first.", |m| {
        let sequence = m.pop();
        let elements = access::elements(m, sequence)?;
        m.reserve_values(elements.len())?;
        Ok(elements.iter().rev().cloned().collect())
    })
    .gives(array_of(&ELEMENT))
    .example("1 | to(3) | reverse >> [3, 2, 1]"),
    function(
        "sort",
        &[A_COLLECTION, named("by", Types::OPTIONAL_FUNCTION).or(Null)],
        ARRAY,
        "An array of the elements from smallest to largest, or by what `by` gives for each.\n\n\
         Ties keep their order. To sort on several things, let `by` give an array.",
        sort,
    )
    .gives(After(&Checked(&MAPPED, Types::ORDERED), &array_of(&ELEMENT)))
    .example("[3, 10, 2] | sort(by: negative) >> [10, 3, 2]"),
    function(
        "sift",
        TESTED,
        OBJECT,
        "Sorts the elements into the arrays `yes` and `no`. Each element is tested twice.",
        sift,
    )
    .gives(Record(&[("yes", array_of(&MET)), ("no", array_of(&ELEMENT))]))
    .derived()
    .example("[5, 12, 8] | sift(| gt(6)) >> {yes: [12, 8], no: [5]}"),
    function(
        "group",
        &[positional("pairs", COLLECTION), ON_GROUP],
        ARRAY,
        "Gathers `[key, value]` pairs into one `[key, onGroup(values)]` pair for each key.",
        |m| {
            let (pairs, on_group): (Value, Callback) = m.arguments()?;
            let mut groups = Groups::default();
            for pair in access::elements(m, pairs)?.iter() {
                let [key, value] = access::pair(m, pair.clone(), ["key", "value"])?;
                groups.add(m, key, value)?;
            }
            groups.finish(m, &on_group)
        },
    )
    .gives(array_of(&Tuple(&[Side(&PAIR, 0), Call(1, &[array_of(&Side(&PAIR, 1))])])))
    .example(r#"[["a", 1], ["b", 2], ["a", 3]] | group(onGroup: sum) >> [["a", 4], ["b", 2]]"#),
    function(
        "groupBy",
        &[A_COLLECTION, positional("by", FUNCTION).checked_on_use(), ON_GROUP],
        ARRAY,
        "Gathers elements by what `by` gives, into `[key, onGroup(elements)]` pairs.",
        |m| {
            let (input, by, on_group): (Cursor, Callback, Callback) = m.arguments()?;
            let mut groups = Groups::default();
            input.drain(m, |m, element| {
                let key = by.call(m, [element.share()])?;
                groups.add(m, key, element)
            })?;
            groups.finish(m, &on_group)
        },
    )
    .gives(array_of(&Tuple(&[MAPPED, Call(2, &[array_of(&ELEMENT)])])))
    .derived()
    .example("[1, 2, 3] | groupBy(| remainderBy(2)) >> [[1, [1, 3]], [0, [2]]]"),
    function(
        "forEach",
        &[A_COLLECTION, positional("action", FUNCTION)],
        ARRAY,
        "Calls `action` on each element, and gives an array of the elements.\n\nThe whole \
         collection is computed before the first call.",
        for_each,
    )
    .gives(After(&MAPPED, &array_of(&ELEMENT)))
    .example("(seen = newMutableArray(); [1, 2] | forEach(seen.append); seen.size()) >> 2"),
    function(
        "transformArray",
        &[A_COLLECTION, positional("f", FUNCTION)],
        ARRAY,
        "An array of what `f` gives for each element. Unlike `transform`, it runs at once.",
        |m| {
            let (input, function): (Cursor, Callback) = m.arguments()?;
            let mut results = List::default();
            input.drain(m, |m, element| function.call(m, [element]).map(|r| results.push(r)))?;
            Ok(results.into())
        },
    )
    .gives(array_of(&MAPPED))
    .derived()
    .example("[1, 2] | transformArray(up) >> [2, 3]"),
];

pub(crate) fn length(machine: &mut Machine, sequence: Value) -> Result<usize> {
    match sequence {
        Value::String(text) => Ok(text.char_count()),
        Value::Array(array) => Ok(array.len()),
        Value::Instance(instance) => Ok(access::instance_size(&instance)),
        _ => {
            let mut length = 0;
            access::cursor(machine, sequence)?.drain(machine, |_, element| {
                element.discard();
                length += 1;
                Ok(())
            })?;
            Ok(length)
        }
    }
}

fn for_each(machine: &mut Machine) -> Result<Value> {
    let (input, action): (Cursor, Callback) = machine.arguments()?;
    let elements = match input {
        Cursor::Range(range) if let Some(counted) = range.counted(machine)? => {
            for number in counted.numbers() {
                action.call(machine, [number])?.discard();
            }
            return Ok(Value::Array(Array::counted(counted)));
        }
        Cursor::Array(elements, _) => elements,
        _ => Array::new(input.collect(machine)?),
    };
    for element in elements.iter() {
        action.call(machine, [element.share()])?.discard();
    }
    Ok(Value::Array(elements))
}

#[derive(Default)]
struct Tally {
    met: usize,
    failed: usize,
}

fn tally(machine: &mut Machine) -> Result<Tally> {
    let (input, condition): (Cursor, Callback) = machine.arguments()?;
    let mut tally = Tally::default();
    input.drain(machine, |machine, element| {
        *if condition.test(machine, element)? { &mut tally.met } else { &mut tally.failed } += 1;
        Ok(())
    })?;
    Ok(tally)
}

fn sift(machine: &mut Machine) -> Result<Value> {
    let (collection, condition): (Value, Callback) = machine.arguments()?;
    let mut select = |wanted: bool| {
        let mut selected = List::default();
        access::cursor(machine, collection.clone())?.drain(machine, |machine, element| {
            if condition.test(machine, element.share())? == wanted {
                selected.push(element);
            }
            Ok(())
        })?;
        Ok(selected.into())
    };
    Ok(Value::object([("yes", select(true)?), ("no", select(false)?)]))
}

#[derive(Default)]
struct Groups {
    /// Maps each key to its place in `members`.
    positions: Table,
    members: Vec<List>,
}

impl Groups {
    fn add(&mut self, machine: &mut Machine, key: Value, value: Value) -> Result<()> {
        let key = Key::new(machine, key)?;
        match self.positions.get(&key).and_then(Value::as_number) {
            Some(position) => self.members[position as usize].push(value),
            None => {
                self.positions.insert(key, self.members.len().into());
                self.members.push(List::from_iter([value]));
            }
        }
        Ok(())
    }

    fn finish(self, machine: &mut Machine, on_group: &Callback) -> Result<Value> {
        let groups = self.positions.entries().zip(self.members).map(|((key, _), members)| {
            Ok(Value::pair(key.clone(), on_group.call(machine, [members.into()])?))
        });
        groups.collect::<Result<List>>().map(Value::from)
    }
}
