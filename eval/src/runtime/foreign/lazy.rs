//! EJSON's lists, and the elements that are computed only when needed.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::Foreign;
use crate::runtime::machine::{Callback, Machine, Result};
use crate::runtime::value::heap::{self, Charge};
use crate::runtime::value::{CallableKind, Value};

/// Arrays up to this length are joined by copying.
const MAX_COPIED: usize = 32;

/// The results of `map`.
pub(crate) struct Mapped {
    input: Value,
    function: Callback,
    length: u128,
    results: RefCell<Results>,
}

#[derive(Default)]
struct Results {
    /// Those from the start, without a gap.
    leading: Vec<Value>,
    others: FxHashMap<u128, Value>,
    charge: Charge,
}

/// Two lists end to end. Joins form a balanced tree, so that a long chain of them is quick to index.
pub(crate) struct Joined {
    halves: [Value; 2],
    length: u128,
    height: u32,
}

impl Mapped {
    pub(crate) fn list(function: Callback, input: Value, length: u128) -> Value {
        Foreign::Mapped(Box::new(Self { input, function, length, results: RefCell::default() }))
            .into()
    }

    fn known(&self, index: u128) -> Option<Value> {
        let results = self.results.borrow();
        let leading = usize::try_from(index).ok().and_then(|index| results.leading.get(index));
        leading.or_else(|| results.others.get(&index)).cloned()
    }

    fn result(&self, machine: &mut Machine, index: u128) -> Result<Value> {
        if let Some(known) = self.known(index) {
            return Ok(known);
        }
        let argument = machine.deeper(|machine| element(machine, &self.input, index))?;
        let result = self.function.call(machine, [argument])?;
        let Results { leading, others, charge } = &mut *self.results.borrow_mut();
        if index == leading.len() as u128 {
            leading.push(result.clone());
        } else {
            others.insert(index, result.clone());
        }
        charge.resize((leading.capacity() + 2 * others.capacity()) * size_of::<Value>());
        Ok(result)
    }
}

impl Drop for Mapped {
    fn drop(&mut self) {
        let held = [&mut self.input, &mut self.function.function].map(std::mem::take);
        heap::drop_contents((held, self.results.take()));
    }
}

/// The length of a value that is a list.
pub(crate) fn length(list: &Value) -> Option<u128> {
    match (list, Foreign::of(list)) {
        (Value::Array(array), _) => Some(array.len() as u128),
        (_, Some(Foreign::Range(range))) => Some(range.length),
        (_, Some(Foreign::Mapped(mapped))) => Some(mapped.length),
        (_, Some(Foreign::Joined(joined))) => Some(joined.length),
        _ => None,
    }
}

/// The list that is no join and has the element at `index`, and the element's index there.
fn locate(mut list: &Value, mut index: u128) -> (&Value, u128) {
    while let Some([left, right]) = halves(list) {
        (list, index) = match index.checked_sub(length(left).unwrap_or_default()) {
            Some(further) => (right, further),
            None => (left, index),
        };
    }
    (list, index)
}

/// Computes the element at an index below the list's length.
pub(crate) fn element(machine: &mut Machine, list: &Value, index: u128) -> Result<Value> {
    let (list, index) = locate(list, index);
    match (list, Foreign::of(list)) {
        (Value::Array(array), _) => force(machine, &array[index as usize]),
        (_, Some(Foreign::Mapped(mapped))) => mapped.result(machine, index),
        _ => Ok(known_element(list, index).unwrap_or(Value::Null)),
    }
}

/// The same without computing anything. It may be an element that still waits.
pub(crate) fn known_element(list: &Value, index: u128) -> Option<Value> {
    let (list, index) = locate(list, index);
    match (list, Foreign::of(list)) {
        (Value::Array(array), _) => array.get(index as usize).cloned(),
        (_, Some(Foreign::Range(range))) => Some(range.at(index)),
        (_, Some(Foreign::Mapped(mapped))) => mapped.known(index),
        _ => None,
    }
}

/// The value of a list's element or a dictionary's entry.
pub(crate) fn force(machine: &mut Machine, part: &Value) -> Result<Value> {
    match part {
        Value::Callable(it) if matches!(it.kind, CallableKind::Later { .. }) => {
            machine.call_with(part, [])
        }
        _ => Ok(part.share()),
    }
}

fn joined(list: &Value) -> Option<&Joined> {
    match Foreign::of(list)? {
        Foreign::Joined(joined) => Some(joined),
        _ => None,
    }
}

fn halves(list: &Value) -> Option<&[Value; 2]> {
    joined(list).map(|joined| &joined.halves)
}

fn height(list: &Value) -> u32 {
    joined(list).map_or(0, |joined| joined.height)
}

/// The lengths must have a sum that fits.
pub(crate) fn join(left: &Value, right: &Value) -> Value {
    match (left, right) {
        _ if length(left) == Some(0) => right.clone(),
        _ if length(right) == Some(0) => left.clone(),
        (Value::Array(left), Value::Array(right)) if left.len() + right.len() <= MAX_COPIED => {
            left.iter().chain(right.iter()).cloned().collect()
        }
        _ if height(left) > height(right) + 1
            && let Some([outer, inner]) = halves(left) =>
        {
            balanced(outer, &join(inner, right))
        }
        _ if height(right) > height(left) + 1
            && let Some([inner, outer]) = halves(right) =>
        {
            balanced(&join(left, inner), outer)
        }
        _ => pair(left, right),
    }
}

/// Joins two trees whose heights differ by two at most, as an AVL tree does.
fn balanced(left: &Value, right: &Value) -> Value {
    if height(left) > height(right) + 1
        && let Some([outer, inner]) = halves(left)
    {
        return match halves(inner).filter(|_| height(inner) > height(outer)) {
            Some([first, second]) => pair(&pair(outer, first), &pair(second, right)),
            None => pair(outer, &pair(inner, right)),
        };
    }
    if height(right) > height(left) + 1
        && let Some([inner, outer]) = halves(right)
    {
        return match halves(inner).filter(|_| height(inner) > height(outer)) {
            Some([first, second]) => pair(&pair(left, first), &pair(second, outer)),
            None => pair(&pair(left, inner), outer),
        };
    }
    pair(left, right)
}

fn pair(left: &Value, right: &Value) -> Value {
    let length = [left, right].into_iter().filter_map(length).sum();
    let height = height(left).max(height(right)) + 1;
    Foreign::Joined(Box::new(Joined { halves: [left.clone(), right.clone()], length, height }))
        .into()
}

impl Drop for Joined {
    fn drop(&mut self) {
        heap::drop_contents(std::mem::take(&mut self.halves));
    }
}
