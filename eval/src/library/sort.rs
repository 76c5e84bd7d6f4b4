//! Sorting. It is a merge sort of our own, because a comparison can fail or spend the budget.

use super::toolkit::*;
use super::validation;
use crate::runtime::value::compare::order;

pub(super) fn sort(machine: &mut Machine) -> Result<Value> {
    let (collection, by): (Value, Option<Callback>) = machine.arguments()?;
    let elements = access::elements(machine, collection)?;
    let keys = match &by {
        Some(by) => {
            let keys = elements.iter().map(|element| by.call(machine, [element.share()]));
            Array::new(keys.collect::<Result<_>>()?)
        }
        None => elements.clone(),
    };
    let Some(first) = keys.first() else { return Ok(Value::Array(elements)) };
    if !first.is(Types::ORDERED) {
        return Err(machine.wrong_argument(first, Types::ORDERED));
    }
    let class = first.class();
    if by.is_none() {
        validation::check_elements(machine, &keys, class)?;
    } else if let Some(odd) = keys.iter().find(|key| key.class() != class) {
        return Err(machine.wrong_return(odd, Types::of(class)));
    }
    machine.reserve_values(2 * keys.len())?;
    let mut positions: Vec<usize> = (0..keys.len()).collect();
    merge_sort(machine, &keys, &mut positions, &mut Vec::new())?;
    Ok(positions.into_iter().map(|position| elements[position].share()).collect())
}

fn merge_sort(
    machine: &mut Machine,
    keys: &[Value],
    positions: &mut [usize],
    scratch: &mut Vec<usize>,
) -> Result<()> {
    if positions.len() < 2 {
        return Ok(());
    }
    let middle = positions.len() / 2;
    merge_sort(machine, keys, &mut positions[..middle], scratch)?;
    merge_sort(machine, keys, &mut positions[middle..], scratch)?;
    scratch.clear();
    scratch.extend_from_slice(&positions[..middle]);
    let (mut left, mut right) = (0, middle);
    while left < middle {
        machine.charge(1)?;
        let place = left + right - middle;
        if right < positions.len()
            && order(machine, &keys[positions[right]], &keys[scratch[left]])?.is_lt()
        {
            positions[place] = positions[right];
            right += 1;
        } else {
            positions[place] = scratch[left];
            left += 1;
        }
    }
    Ok(())
}
