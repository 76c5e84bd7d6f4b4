//! The stack and the names of a run that has stopped.

use kenpali_syntax::ast::PatternId;
use kenpali_syntax::{SourceId, TextRange};

use super::Debuggee;
use super::question::{Question, Scratch};
use crate::runtime::failure::must_be;
use crate::runtime::machine::{Activation, Trail};
use crate::runtime::program::Natives;
use crate::runtime::sample::Sampler;
use crate::runtime::value::{CellState, Class, Holds, Types, Value};

pub struct StackFrame {
    /// As in the `calls` of an error, such as `$main/total`.
    pub name: String,
    pub source: SourceId,
    pub span: TextRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ScopeKind {
    Locals,
    /// The names that a function uses from the functions around it.
    Closure,
    TopLevel,
}

/// Frames are numbered from the innermost, which is 0.
pub struct Inspector<'a> {
    pub(super) debuggee: &'a Debuggee,
    pub(super) trail: &'a Trail,
    piped: Option<&'a Value>,
    /// Where the error was made that stopped the run, and the error unless it is a spent budget.
    pub(super) error: Option<(SourceId, TextRange, Value)>,
    /// Whether looking may have changed the run, which must then not go on.
    pub(super) is_spoiled: bool,
}

pub(super) type Named = Vec<(String, Value)>;

impl<'a> Inspector<'a> {
    pub(super) fn new(
        debuggee: &'a Debuggee,
        trail: &'a Trail,
        piped: Option<&'a Value>,
        error: Option<(SourceId, TextRange, Value)>,
    ) -> Self {
        Self { debuggee, trail, piped, error, is_spoiled: false }
    }

    pub fn frame_count(&self) -> usize {
        self.trail.callers.len() + 1
    }

    pub fn frame(&self, frame: usize) -> Option<StackFrame> {
        let activation = self.activation(frame)?;
        let (unit, span) = self.place(frame, activation);
        let unit = &self.debuggee.program.units[unit];
        let name = activation.code.as_ref().map(|(body, _)| body.name.to_string());
        Some(StackFrame { name: name.unwrap_or(unit.name.to_string()), source: unit.source, span })
    }

    /// The locals, and each other scope that has a name.
    pub fn scopes(&self, frame: usize) -> Vec<ScopeKind> {
        let is_function = frame < self.trail.callers.len();
        let others = [ScopeKind::Closure, ScopeKind::TopLevel].into_iter();
        let others = others.filter(|&kind| is_function && !self.scope(frame, kind).is_empty());
        [ScopeKind::Locals].into_iter().chain(others).collect()
    }

    fn activation(&self, frame: usize) -> Option<&'a Activation> {
        [&self.trail.current].into_iter().chain(self.trail.callers.iter().rev()).nth(frame)
    }

    /// Its unit, and what it is running.
    fn place(&self, frame: usize, activation: &Activation) -> (usize, TextRange) {
        let Debuggee { program, checkpoints, .. } = self.debuggee;
        let body = activation.code.as_ref().map(|(body, _)| (body.unit, body.span));
        let unit = body.map_or(0, |(unit, _)| unit);
        let failed = self.error.as_ref().filter(|(source, span, _)| {
            frame == 0 && *source == program.units[unit].source && !span.is_empty()
        });
        let reached = activation.checkpoint.map(|index| checkpoints.get(index).1.span);
        let ast = &program.units[unit].ast;
        let whole = body.map(|(_, span)| span).or(ast.result().map(|result| ast[result].span));
        (unit, failed.map(|it| it.1).or(reached).or(whole).unwrap_or_default())
    }

    /// What has just happened comes first, under names that no program can have.
    pub(super) fn scope(&self, frame: usize, kind: ScopeKind) -> Named {
        let mut named = Named::new();
        if (frame, kind) == (0, ScopeKind::Locals) {
            let thrown = self.error.iter().map(|it| &it.2).filter(|it| !it.is_unset());
            named.extend(thrown.map(|error| ("(error)".to_owned(), error.clone())));
            named.extend(
                self.trail
                    .returned
                    .iter()
                    .map(|(body, value)| (format!("({} gave)", body.name.own), value.clone())),
            );
            named.extend(self.piped.map(|value| ("(piped)".to_owned(), value.clone())));
        }
        named.extend(self.bound(frame, kind).map(|(name, value)| (name.to_owned(), value)));
        named
    }

    /// In the order that they were bound, so a name comes after any that it hides.
    fn bound(&self, frame: usize, kind: ScopeKind) -> impl Iterator<Item = (&'a str, Value)> {
        let (trail, mut found) = (self.trail, Vec::<(PatternId, Value)>::new());
        let activation = self.activation(frame);
        let (unit, span) = activation.map(|it| self.place(frame, it)).unwrap_or_default();
        let scopes = &self.debuggee.checkpoints.units[unit].1.scopes;
        let definitions = trail.definitions.iter().filter(|(owner, ..)| *owner == unit);
        let definitions = definitions.map(|(_, id, value)| (*id, value.clone()));
        match (kind, activation) {
            (_, None) => {}
            (ScopeKind::Locals, Some(activation)) => {
                found.extend(definitions.filter(|_| activation.code.is_none()));
                let is_visible = |id| scopes.get(id).is_none_or(|it| it.contains_range(span));
                found.extend(self.locals(frame).iter().filter(|(id, _)| is_visible(id)).cloned());
            }
            (ScopeKind::Closure, Some(Activation { code: Some((body, closure)), .. })) => {
                let captures = body.captures.iter().zip(closure.captures());
                let inner = captures.filter(|(id, _)| scopes.contains_key(id));
                found.extend(inner.filter_map(|(id, value)| Some((*id, assigned(value)?))));
            }
            (ScopeKind::Closure, _) => {}
            (ScopeKind::TopLevel, _) => {
                let outermost = self.locals(trail.callers.len()).iter();
                let own = outermost.filter(|(id, _)| unit == 0 && !scopes.contains_key(id));
                found.extend(own.cloned().chain(definitions));
            }
        }
        let ast = &self.debuggee.program.units[unit].ast;
        found.into_iter().filter_map(|(id, value)| Some((ast.binding(id)?.text.as_str(), value)))
    }

    fn locals(&self, frame: usize) -> &'a [(PatternId, Value)] {
        let start = |frame| self.activation(frame).map(|activation| activation.first_local);
        let end = frame.checked_sub(1).and_then(start).unwrap_or(self.trail.locals.len());
        &self.trail.locals[start(frame).unwrap_or(end)..end]
    }

    pub(super) fn ask(
        &mut self,
        scratch: &mut Scratch,
        frame: usize,
        question: &Question,
    ) -> Result<Value, String> {
        let (unit, _) = self.place(frame, self.activation(frame).ok_or("there is no such frame")?);
        let mut known = Natives::default();
        for name in question.names() {
            let scopes = [ScopeKind::Locals, ScopeKind::Closure, ScopeKind::TopLevel];
            let in_scope = |kind| self.bound(frame, kind).filter(|it| it.0 == name).last();
            let Some((_, value)) = scopes.into_iter().find_map(in_scope) else { continue };
            if value.is_unset() {
                return Err(format!("the value of `{name}` is no longer kept"));
            }
            known.insert(name.clone(), self.lend(value));
        }
        // It may throw an error that lies inside plain data.
        self.is_spoiled |= question.names().any(|name| name == "throw");
        let (program, definitions) = (&self.debuggee.program, &self.trail.definitions);
        question.answer(scratch, (program, unit), &known, |unit, name| {
            let (.., value) = definitions.iter().find(|it| (it.0, it.1) == (unit, name))?;
            Some(self.lend(value.clone()))
        })
    }

    /// Only plain data is safe in other hands. A function may reach a stream or a mutable value,
    /// and throwing an error adds to its `calls`.
    fn lend(&mut self, value: Value) -> Value {
        self.is_spoiled |= value.holds() != Holds::DATA || value.class() == Class::Error;
        value
    }

    pub(super) fn holds(&mut self, condition: &Question) -> Result<bool, String> {
        let value = self.ask(&mut Scratch::new(&self.debuggee.program), 0, condition)?;
        value.as_boolean().ok_or_else(|| must_be("it", &value, Types::BOOLEAN.name))
    }

    /// A string is its own text.
    pub(super) fn text(&mut self, question: &Question) -> Result<String, String> {
        let mut scratch = Scratch::new(&self.debuggee.program);
        let value = self.ask(&mut scratch, 0, question)?;
        let line = || Sampler::new(Some(&mut scratch.0), 1).sample(&value).line();
        Ok(value.as_str().map_or_else(line, str::to_owned))
    }
}

/// A name that was captured before it had a value is in a cell.
fn assigned(captured: &Value) -> Option<Value> {
    let Value::Cell(cell) = captured else { return Some(captured.clone()) };
    match &*cell.state.borrow() {
        CellState::Assigned(value) => Some(value.clone()),
        _ => None,
    }
}
