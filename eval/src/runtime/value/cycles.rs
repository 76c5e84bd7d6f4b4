//! Frees values that hold each other.
//!
//! Values are reference counted. A cycle needs something that changed after it was built: a cell,
//! a mutable instance, a remembered result or a shared stream. Those are all watched here, and
//! emptying them when the run ends frees every cycle. A long run also collects as it goes.

use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::compare::identity;
use super::{Callable, CallableKind, Cell, CellState, Holds, Instance, InstanceKind, Value};
use crate::runtime::stream::{Node, Stream};

const MIN_PRUNE_LENGTH: usize = 256;
const MAX_SHORT_LIST: usize = 16;

enum Watched {
    Cell(Weak<Cell>),
    Instance(Weak<Instance>),
    Callable(Weak<Callable>),
    Stream(Weak<Node>),
}

impl Watched {
    fn is_alive(&self) -> bool {
        match self {
            Self::Cell(weak) => weak.strong_count() > 0,
            Self::Instance(weak) => weak.strong_count() > 0,
            Self::Callable(weak) => weak.strong_count() > 0,
            Self::Stream(weak) => weak.strong_count() > 0,
        }
    }

    fn upgrade(&self) -> Option<Value> {
        match self {
            Self::Cell(weak) => weak.upgrade().map(Value::Cell),
            Self::Instance(weak) => weak.upgrade().map(Value::Instance),
            Self::Callable(weak) => weak.upgrade().map(Value::Callable),
            Self::Stream(weak) => weak.upgrade().map(|node| Stream::from(node).into()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Cycles {
    watched: Vec<Watched>,
    prune_length: usize,
}

impl Cycles {
    pub(crate) fn watch(&mut self, value: &Value) {
        match value {
            Value::Cell(cell) => self.add(Watched::Cell(Rc::downgrade(cell))),
            Value::Instance(instance) => self.add(Watched::Instance(Rc::downgrade(instance))),
            Value::Callable(callable) => self.add(Watched::Callable(Rc::downgrade(callable))),
            _ => {}
        }
    }

    pub(crate) fn watch_stream(&mut self, node: &Rc<Node>) {
        self.add(Watched::Stream(Rc::downgrade(node)));
    }

    #[inline]
    fn add(&mut self, watched: Watched) {
        if self.watched.len() >= self.prune_length {
            self.watched.retain(Watched::is_alive);
            self.prune_length = (2 * self.watched.len()).max(MIN_PRUNE_LENGTH);
        }
        self.watched.push(watched);
    }

    /// Frees the cycles that nothing else holds.
    ///
    /// A value with more references than the walk finds is held from outside, and keeps all that it
    /// reaches. So a reference that the walk cannot see only ever keeps a value alive.
    pub(crate) fn collect(&mut self) {
        let mut graph = Graph::default();
        let roots = self.watched.iter().filter(|watched| !matches!(watched, Watched::Stream(_)));
        roots.filter_map(Watched::upgrade).for_each(|value| _ = graph.add(&value));
        graph.explore();
        graph.unreachable().for_each(empty);
    }
}

impl Drop for Cycles {
    fn drop(&mut self) {
        self.watched.iter().filter_map(Watched::upgrade).for_each(|value| empty(&value));
    }
}

#[derive(Default)]
struct Graph {
    positions: FxHashMap<usize, usize>,
    /// Each value, with how many references to it the walk has found.
    values: Vec<(Value, usize)>,
}

impl Graph {
    fn add(&mut self, value: &Value) -> Option<usize> {
        let (address, _) = allocation(value)?;
        let position = *self.positions.entry(address).or_insert(self.values.len());
        if position == self.values.len() {
            // The graph's own reference counts as found.
            self.values.push((value.clone(), 1));
        }
        Some(position)
    }

    fn explore(&mut self) {
        let mut next = 0;
        while let Some((value, _)) = self.values.get(next) {
            for_each_child(&value.clone(), &mut |child| {
                if let Some(position) = self.add(child) {
                    self.values[position].1 += 1;
                }
            });
            next += 1;
        }
    }

    fn unreachable(&self) -> impl Iterator<Item = &Value> {
        let is_held = |(value, found): &(Value, usize)| {
            allocation(value).is_some_and(|(_, references)| references > *found)
        };
        let mut reached: Vec<bool> = self.values.iter().map(is_held).collect();
        let mut pending: Vec<usize> = (0..reached.len()).filter(|&index| reached[index]).collect();
        while let Some(position) = pending.pop() {
            for_each_child(&self.values[position].0, &mut |child| {
                let child = allocation(child).and_then(|(address, _)| self.positions.get(&address));
                if let Some(&child) = child
                    && !std::mem::replace(&mut reached[child], true)
                {
                    pending.push(child);
                }
            });
        }
        let values = self.values.iter().zip(reached);
        values.filter(|(_, reached)| !reached).map(|((value, _), _)| value)
    }
}

/// The address and reference count of a value that could be part of a cycle.
fn allocation(value: &Value) -> Option<(usize, usize)> {
    let references = match value {
        _ if value.holds() == Holds::DATA => return None,
        Value::Instance(instance) if is_short_list_of_data(instance) => return None,
        Value::Array(array) => Rc::strong_count(array),
        Value::Object(object) => Rc::strong_count(object),
        Value::Closure(closure) => Rc::strong_count(closure),
        Value::Instance(instance) => Rc::strong_count(instance),
        Value::Cell(cell) => Rc::strong_count(cell),
        Value::Callable(callable) => {
            return Some((Rc::as_ptr(callable).addr(), Rc::strong_count(callable)));
        }
        _ => return None,
    };
    Some((identity(value), references))
}

/// A graph has a great many of these, and looking through one is quicker than entering it.
fn is_short_list_of_data(instance: &Instance) -> bool {
    let InstanceKind::List(list) = &instance.kind else { return false };
    let list = list.borrow();
    list.len() <= MAX_SHORT_LIST && Holds::of(&**list) == Holds::DATA
}

fn for_each_child(value: &Value, visit: &mut dyn FnMut(&Value)) {
    let visit_table = |table: &super::Table, visit: &mut dyn FnMut(&Value)| {
        table.entries().flat_map(|(key, value)| [key, value]).for_each(visit);
    };
    match value {
        // Versions share their references, so counting them here would count them too often.
        Value::Array(array) if array.overlay().is_some() => {}
        Value::Object(object) if object.overlay().is_some() => {}
        Value::Array(array) => array.iter().for_each(visit),
        Value::Object(object) => object.values().iter().for_each(visit),
        Value::Closure(closure) => closure.captures().for_each(visit),
        Value::Cell(cell) => {
            if let CellState::Assigned(value) | CellState::OnDemand(value) = &*cell.state.borrow() {
                visit(value);
            }
        }
        Value::Instance(instance) => match &instance.kind {
            InstanceKind::List(list) => list.borrow().iter().for_each(visit),
            InstanceKind::Table(table) => visit_table(&table.borrow(), visit),
            _ => {}
        },
        Value::Callable(callable) => match &callable.kind {
            CallableKind::Method { receiver: held, .. } | CallableKind::Constant(held) => {
                visit(held);
            }
            CallableKind::Once { body, result } | CallableKind::Later { body, result } => {
                visit(body);
                visit(&result.borrow());
            }
            CallableKind::Cached { function, results } => {
                visit(function);
                visit_table(&results.borrow(), visit);
            }
            CallableKind::Host { .. } => {}
        },
        _ => {}
    }
}

/// Takes out whatever a value came to hold after it was built.
fn empty(value: &Value) {
    match value {
        Value::Cell(cell) => cell.set(CellState::Unassigned),
        Value::Stream(stream) => stream.abandon(),
        Value::Instance(instance) if instance.holds.has(Holds::MUTABLE) => match &instance.kind {
            InstanceKind::List(list) => drop(list.take()),
            InstanceKind::Table(table) => drop(table.take()),
            _ => {}
        },
        Value::Callable(callable) => match &callable.kind {
            CallableKind::Once { result, .. } | CallableKind::Later { result, .. } => {
                drop(result.take())
            }
            CallableKind::Cached { results, .. } => drop(results.take()),
            _ => {}
        },
        _ => {}
    }
}
