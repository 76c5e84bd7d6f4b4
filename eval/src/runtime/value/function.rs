//! Function values, and the cells through which closures see names that are defined later.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use lean_string::LeanStr;

use super::heap::{self, Charge};
use super::{Array, Class, List, Object, Slots, Table, Value};
use crate::runtime::code::{Code, Frame, FunctionCode};
use crate::runtime::machine::{Machine, Result, View};
use crate::runtime::signature::Builtin;

/// So many captures need no allocation of their own.
const FEW_CAPTURES: usize = 3;

pub(crate) struct Closure {
    pub(crate) code: Rc<FunctionCode>,
    /// That of the code that made it.
    pub(crate) view: View,
    count: u32,
    first: Slots<FEW_CAPTURES>,
    others: Option<Box<List>>,
}

impl Closure {
    #[inline(always)]
    pub(crate) fn without_captures(code: Rc<FunctionCode>, view: View) -> Rc<Self> {
        heap::boxed(|| Self { code, view, count: 0, first: Slots::new(), others: None })
    }

    #[inline(always)]
    pub(crate) fn capturing(
        code: Rc<FunctionCode>,
        captures: &[Code],
        machine: &mut Machine,
        frame: &mut Frame,
    ) -> Result<Rc<Self>> {
        let mut closure = Self::without_captures(code, machine.view);
        if let Some(Self { count, first, others, .. }) = Rc::get_mut(&mut closure) {
            *count = captures.len() as u32;
            Code::fill(captures, &mut **first, machine, frame)?;
            if let Some(rest @ [_, ..]) = captures.get(FEW_CAPTURES..) {
                Code::fill(rest, others.insert(Box::new(List::unset(rest.len()))), machine, frame)?;
            }
        }
        Ok(closure)
    }

    #[inline(always)]
    pub(crate) fn capture(&self, index: usize) -> &Value {
        self.first.get(index).unwrap_or_else(|| {
            std::hint::cold_path();
            &self.others.as_deref().map_or(&[][..], |others| others)[index - FEW_CAPTURES]
        })
    }

    pub(crate) fn captures(&self) -> impl ExactSizeIterator<Item = &Value> {
        (0..self.count as usize).map(|index| self.capture(index))
    }
}

impl Drop for Closure {
    #[inline]
    fn drop(&mut self) {
        heap::free(heap::boxed_size::<Self>());
    }
}

/// A name such as `$main/total/$anon1`, which shares its start with the enclosing function's.
#[derive(Clone)]
pub(crate) struct FunctionName {
    pub(crate) outer: Option<Rc<FunctionName>>,
    pub(crate) own: LeanStr,
}

impl fmt::Display for FunctionName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chain = std::iter::successors(Some(self), |name| name.outer.as_deref());
        let mut parts: Vec<&str> = chain.map(|name| name.own.as_str()).collect();
        parts.reverse();
        out.write_str(&parts.join("/"))
    }
}

impl Drop for FunctionName {
    fn drop(&mut self) {
        heap::drop_contents(self.outer.take());
    }
}

pub(crate) type HostFunction = dyn Fn(&mut Machine, Rc<Array>, Rc<Object>) -> Result<Value>;

/// A native function with state of its own.
pub(crate) struct Callable {
    pub(crate) kind: CallableKind,
    _charge: Charge,
}

pub(crate) enum CallableKind {
    Method {
        receiver: Value,
        method: &'static Builtin,
    },
    /// From `toFunction`.
    Constant(Value),
    /// From `callOnce`. The result is unset until the first call returns.
    Once {
        body: Value,
        result: RefCell<Value>,
    },
    /// The same for an element of an EJSON list, which programs never see as a function.
    Later {
        body: Value,
        result: RefCell<Value>,
    },
    /// From `cache`.
    Cached {
        function: Value,
        results: RefCell<Table>,
    },
    Host {
        name: LeanStr,
        body: Rc<HostFunction>,
    },
}

impl Callable {
    pub(crate) fn value(kind: CallableKind) -> Value {
        Value::Callable(Rc::new(Self { kind, _charge: Charge::new(heap::boxed_size::<Self>()) }))
    }

    pub(crate) fn name(&self) -> String {
        match &self.kind {
            CallableKind::Method { receiver, method } => method_name(receiver.class(), method),
            CallableKind::Constant(_) => "toFunction/$anon2/$anon1".to_owned(),
            CallableKind::Once { .. } | CallableKind::Later { .. } => String::new(),
            CallableKind::Cached { .. } => "cache/$anon1".to_owned(),
            CallableKind::Host { name, .. } => name.to_string(),
        }
    }
}

/// Kenpali names a method after the constructor of its class.
pub(crate) fn method_name(class: Class, method: &Builtin) -> String {
    match class {
        _ if method.module.is_some() => method.full_name(),
        Class::Stream | Class::Class | Class::Protocol => method.name.to_owned(),
        Class::Regex => format!("text/newRegex/{}", method.name),
        _ => format!("new{}/{}", class.name(), method.name),
    }
}

impl Drop for Callable {
    fn drop(&mut self) {
        heap::drop_contents(std::mem::replace(&mut self.kind, CallableKind::Constant(Value::Null)));
    }
}

pub(crate) struct Cell {
    pub(crate) state: RefCell<CellState>,
    _charge: Charge,
}

#[derive(Clone)]
pub(crate) enum CellState {
    /// Its definition has not been reached, or is being evaluated now.
    Unassigned,
    Assigned(Value),
    /// The function that computes it on first use.
    OnDemand(Value),
    /// Its definition failed, and the run went on without it.
    Failed,
}

impl Cell {
    /// A cell can come to hold a closure that holds it, so the machine keeps track of each one.
    pub(crate) fn new(machine: &mut Machine) -> Rc<Self> {
        let cell = Self::unwatched();
        machine.cycles.watch(&Value::Cell(cell.clone()));
        cell
    }

    /// One that outlives a run. Each machine that fills it must watch it.
    pub(crate) fn unwatched() -> Rc<Self> {
        let state = RefCell::new(CellState::Unassigned);
        Rc::new(Self { state, _charge: Charge::new(heap::boxed_size::<Self>()) })
    }

    pub(crate) fn set(&self, state: CellState) {
        self.state.replace(state);
    }
}

impl Drop for Cell {
    fn drop(&mut self) {
        heap::drop_contents(self.state.replace(CellState::Failed));
    }
}
