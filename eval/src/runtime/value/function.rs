//! Function values, and the cells through which closures see names that are defined later.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use lean_string::LeanStr;
use smallvec::SmallVec;

use super::heap::{self, Charge};
use super::{Array, Class, Object, Table, Value};
use crate::runtime::code::{Code, Frame, FunctionCode};
use crate::runtime::machine::{Machine, Result};
use crate::runtime::signature::Builtin;

pub(crate) struct Closure {
    pub(crate) code: Rc<FunctionCode>,
    pub(crate) captures: SmallVec<[Value; 2]>,
}

impl Closure {
    #[inline(always)]
    pub(crate) fn without_captures(code: Rc<FunctionCode>) -> Rc<Self> {
        heap::allocate(heap::boxed_size::<Self>());
        Rc::new(Self { code, captures: SmallVec::new() })
    }

    #[inline(always)]
    pub(crate) fn capturing(
        code: Rc<FunctionCode>,
        captures: &[Code],
        machine: &mut Machine,
        frame: &mut Frame,
    ) -> Result<Rc<Self>> {
        let mut closure = Self::without_captures(code);
        if let Some(Self { captures: values, .. }) = Rc::get_mut(&mut closure) {
            if captures.len() > values.inline_size() {
                *values = SmallVec::with_capacity(captures.len());
            }
            for capture in captures {
                values.push(capture.run(machine, frame)?);
                heap::allocate(size_of::<Value>());
            }
        }
        Ok(closure)
    }

    #[inline]
    fn bytes(&self) -> usize {
        heap::boxed_size::<Self>() + self.captures.len() * size_of::<Value>()
    }
}

impl Drop for Closure {
    #[inline]
    fn drop(&mut self) {
        heap::free(self.bytes());
        heap::drop_values(&mut self.captures);
    }
}

/// A name such as `$main/total/$anon1`, which shares its start with the enclosing function's.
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
