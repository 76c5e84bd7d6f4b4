//! All that a stretch can read: its code, the values of its names, and so on through the functions
//! among those. Written out as a list, it is equal in two runs only if no program could tell them
//! apart.

use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Sealed;
use super::code_map::CodeMap;
use crate::compile::{Piece, Read};
use crate::runtime::value::compare::identity;
use crate::runtime::value::{Cell, CellState, Class, Holds, InstanceKind, Str, Value};

#[derive(PartialEq)]
pub(super) enum Token {
    Number(u64),
    Text(Str),
    /// A value without parts, or a closure's code. With its address, if it needs one.
    Atom(Discriminant<Value>, usize),
    /// This many parts follow.
    Container(Class, usize),
    /// One of [`Inputs::nodes`] again.
    Again(usize),
    Cell(Discriminant<CellState>),
    /// These keep alive what the addresses in the list point to.
    Piece(usize),
    Sealed(usize),
}

#[derive(Default)]
pub(super) struct Inputs {
    pub(super) tokens: Vec<Token>,
    /// Each value that has an address, in the order met.
    pub(super) nodes: IndexMap<usize, Value, FxBuildHasher>,
    pub(super) pieces: Vec<Rc<Piece>>,
    pub(super) sealed: Vec<Value>,
    /// The top-level cells that may still be read after the stretch, when its streams are.
    pub(super) late_reads: Vec<Rc<Cell>>,
}

pub(super) enum Refusal {
    /// This cell holds something that can change, or whose cost can.
    State(Rc<Cell>),
    TooLarge,
}

pub(super) struct Survey<'a> {
    pub(super) code: &'a CodeMap,
    /// With how many of them there were when the stretch began.
    pub(super) sealed: (&'a Sealed, usize),
    /// A cell's state when the stretch began, unless it is one that can change.
    pub(super) state: &'a dyn Fn(&Rc<Cell>) -> Option<CellState>,
    pub(super) max_tokens: usize,
}

#[derive(Default)]
struct Walk {
    inputs: Inputs,
    /// The addresses of the pieces and cells that have been met.
    met: FxHashSet<usize>,
    cells: Vec<Rc<Cell>>,
    values: Vec<Value>,
}

impl Survey<'_> {
    pub(super) fn of(&self, pieces: &[Rc<Piece>]) -> Result<Inputs, Refusal> {
        let mut walk = Walk::default();
        pieces.iter().for_each(|piece| walk.reach(piece, true));
        while let Some(cell) = walk.cells.pop() {
            let has_state = || Refusal::State(cell.clone());
            let state = (self.state)(&cell).ok_or_else(has_state)?;
            walk.inputs.tokens.push(Token::Cell(discriminant(&state)));
            match state {
                CellState::Assigned(value) | CellState::OnDemand(value) => walk.values.push(value),
                CellState::Unassigned | CellState::Failed => {}
            }
            while let Some(value) = walk.values.pop() {
                let token = self.token(&mut walk, value).ok_or_else(has_state)?;
                walk.inputs.tokens.push(token);
                if walk.inputs.tokens.len() + walk.values.len() > self.max_tokens {
                    return Err(Refusal::TooLarge);
                }
            }
        }
        Ok(walk.inputs)
    }

    /// Its parts are left for the walk. There is none for a value with state.
    fn token(&self, walk: &mut Walk, value: Value) -> Option<Token> {
        let address = identity(&value);
        match &value {
            Value::Number(number) => return Some(Token::Number(number.get().to_bits())),
            Value::String(text) => return Some(Token::Text(text.clone())),
            _ if !value.owns_memory() => return Some(Token::Atom(discriminant(&value), address)),
            Value::Callable(_) => return None,
            _ if value.holds().has(Holds::CHANGING) => return None,
            _ => {}
        }
        if let (index, Some(_)) = walk.inputs.nodes.insert_full(address, value.clone()) {
            return Some(Token::Again(index));
        }
        if self.sealed.0.get_index_of(&address).is_some_and(|index| index < self.sealed.1) {
            walk.inputs.sealed.push(value);
            return Some(Token::Sealed(address));
        }
        let before = walk.values.len();
        match &value {
            // An overlay is flattened at the cost of its first reader.
            Value::Array(array) if array.overlay().is_none() => {
                walk.values.extend(array.one_by_one().take(self.max_tokens + 1));
            }
            Value::Object(object) if object.overlay().is_none() => {
                let entries = object.entries().take(self.max_tokens + 1);
                walk.values.extend(entries.flat_map(|(key, it)| [key.clone().into(), it.clone()]));
            }
            Value::Instance(instance) if let InstanceKind::Table(table) = &instance.kind => {
                let table = table.borrow();
                let entries = table.entries().take(self.max_tokens + 1);
                walk.values.extend(entries.flat_map(|(key, it)| [key.clone(), it.clone()]));
            }
            Value::Closure(closure) => {
                walk.reach(self.code.owner(closure)?, false);
                walk.values.extend(closure.captures().cloned());
                walk.values.push(f64::from(closure.view.0).into());
                return Some(Token::Atom(discriminant(&value), Rc::as_ptr(&closure.code).addr()));
            }
            Value::Cell(cell) if let CellState::Assigned(value) = &*cell.state.borrow() => {
                walk.values.push(value.clone());
            }
            _ => return None,
        }
        Some(Token::Container(value.class(), walk.values.len() - before))
    }
}

impl Walk {
    /// Of a statement that has run, only the functions can still read anything.
    fn reach(&mut self, piece: &Rc<Piece>, is_in_stretch: bool) {
        if !self.met.insert(Rc::as_ptr(piece).addr()) {
            return;
        }
        self.inputs.tokens.push(Token::Piece(Rc::as_ptr(piece).addr()));
        self.inputs.pieces.push(piece.clone());
        for Read { cell, is_last, .. } in &piece.parts.reads {
            let is_late = is_last.is_none();
            if is_late && !piece.parts.locals.iter().any(|local| Rc::ptr_eq(local, cell)) {
                self.inputs.late_reads.push(cell.clone());
            }
            if (is_late || is_in_stretch) && self.met.insert(Rc::as_ptr(cell).addr()) {
                self.cells.push(cell.clone());
            }
        }
    }
}
