//! Function expressions and their parameters.

use std::cell::Cell;
use std::rc::Rc;

use kenpali_syntax::ast::{ExprId, Function, PatternEntry, PatternId, PatternKind};
use lean_string::{LeanStr, ToLeanStr};
use rustc_hash::FxHashSet;

use super::blocks::Statement;
use super::patterns::Source;
use super::scope::State;
use super::{Code, Compiler, FunctionCode, NamedSlots, Naming, Parameters, PositionalSlots};
use crate::runtime::code::Guarded;
use crate::runtime::machine::{SMALL_FRAME, View};
use crate::runtime::value::{Closure, FunctionName, Str, Value};

const NODES_PER_STEP: usize = 8;

impl Compiler<'_, '_> {
    pub(super) fn function(
        &mut self,
        id: ExprId,
        function: &Function,
        name: Option<&LeanStr>,
    ) -> Code {
        let inside = |this: &mut Self| {
            let mut declared = Vec::new();
            let (signature, prologue) = this.parameters(function, &mut declared);
            let body = Statement::sequence(prologue, this.expr(function.body));
            let body = this.with_cells(&declared, body);
            let body = this.recorded_body(id, function, signature.required.len(), body);
            let body = this.stepped_function(id, signature.required.len(), body);
            (signature, body)
        };
        self.named_after(name, |this| this.owning(id, |this| this.closure(Some(id), inside)))
    }

    /// A function without parameters, which the source does not show as one.
    pub(super) fn thunk(&mut self, body: impl FnOnce(&mut Self) -> Code) -> Code {
        self.closure(None, |this| {
            let body = body(this);
            (Parameters::none(), this.in_makers_view(body))
        })
    }

    pub(super) fn outermost_function(&mut self, body: Code) -> Value {
        let code = self.function_code(None, Parameters::none(), body);
        Value::Closure(Closure::without_captures(code, View::UNWATCHED))
    }

    /// Compiles the inside of a function, which is numbered if it has no name.
    pub(super) fn named_after<T>(
        &mut self,
        name: Option<&LeanStr>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let own = name.cloned().unwrap_or_else(|| {
            self.naming.anonymous_count += 1;
            format_args!("$anon{}", self.naming.anonymous_count).to_lean_str()
        });
        let name = Rc::new(FunctionName { outer: Some(self.naming.name.clone()), own });
        let outer = std::mem::replace(&mut self.naming, Naming { name, anonymous_count: 0 });
        let result = inside(self);
        self.naming = outer;
        result
    }

    fn closure(
        &mut self,
        id: Option<ExprId>,
        inside: impl FnOnce(&mut Self) -> (Parameters, Code),
    ) -> Code {
        self.enclosing.push(std::mem::take(&mut self.function));
        let outer_bindings = self.bindings.count();
        let (signature, body) = inside(self);
        self.bindings.truncate(outer_bindings);
        let code = self.function_code(id, signature, body);
        let outer = self.enclosing.pop().unwrap_or_default();
        let captured = std::mem::replace(&mut self.function, outer).captures;
        // Each evaluation makes a function of its own, but outside any function there is only one.
        if captured.is_empty() && self.enclosing.is_empty() && self.recording.is_none() {
            return Code::of(Value::Closure(Closure::without_captures(code, View::UNWATCHED)));
        }
        self.function.node_count += captured.len();
        let captures: Box<[Code]> = captured.into_iter().map(|name| self.storage(name)).collect();
        if captures.is_empty() {
            let usual_view = if self.may_be_watched() { View::WATCHED } else { View::UNWATCHED };
            let spare = Closure::without_captures(code.clone(), usual_view);
            // Nothing can tell it from a new one, unless something still holds it.
            return Code::new(move |machine, _| match Rc::strong_count(&spare) {
                1 if machine.view == spare.view => Ok(Value::Closure(spare.clone())),
                _ => Ok(Value::Closure(Closure::without_captures(code.clone(), machine.view))),
            });
        }
        Code::new(move |machine, frame| {
            Closure::capturing(code.clone(), &captures, machine, frame).map(Value::Closure)
        })
    }

    fn function_code(
        &mut self,
        id: Option<ExprId>,
        signature: Parameters,
        body: Code,
    ) -> Rc<FunctionCode> {
        let is_small = self.function.frame_size <= SMALL_FRAME;
        let quick_arities = signature.direct_arities.clone().take_while(|_| is_small);
        let code = Rc::new(FunctionCode {
            quick_arities: quick_arities.fold(0, |bits, arity| bits | 1 << arity),
            name: FunctionName::clone(&self.naming.name),
            written_at: Cell::new(id.map(|id| (self.unit.source, id))),
            // The outermost code runs once, so it need not pay for its size.
            cost: match self.enclosing.is_empty() {
                true => 0,
                false => {
                    1 + ((self.function.node_count + self.function.frame_size) / NODES_PER_STEP)
                        as u32
                }
            },
            frame_size: self.function.frame_size as u32,
            body: Guarded(body),
            parameters: self.linker.parameters(signature),
        });
        if let Some((recording, id)) = self.recording.as_mut().zip(id) {
            recording.parts.written.push((code.clone(), id));
        }
        code
    }

    /// Plain parameters at the start use their argument's slot. The statements bind the others.
    fn parameters(
        &mut self,
        function: &Function,
        declared: &mut Vec<PatternId>,
    ) -> (Parameters, Vec<Statement>) {
        let ast = self.ast;
        let has_rest =
            function.positional.iter().any(|&p| matches!(ast[p].kind, PatternKind::Rest(_)));
        let keys = self.fixed_keys(&function.named);
        let mut singles: Vec<(usize, PatternId, Str)> = Vec::new();
        let gathered_positional = has_rest.then(|| self.new_slot());
        for &pattern in function.positional.iter().filter(|_| !has_rest) {
            singles.push((self.new_slot(), pattern, ast.describe_pattern(pattern).into()));
        }
        let gathered_named = keys.is_none().then(|| self.new_slot());
        for (key, entry) in keys.iter().flatten().zip(&function.named) {
            singles.push((self.new_slot(), entry.pattern(), key.clone()));
        }
        let plain = singles.iter().take_while(|single| !has_rest && self.is_plain(single.1));
        let others = singles.split_off(plain.count());
        function.parameters().skip(singles.len()).for_each(|other| self.declare(other, declared));

        for &(slot, pattern, _) in &singles {
            self.declare_at(pattern, slot, State::Assigned);
        }
        let mut prologue = Vec::new();
        if let Some(slot) = gathered_positional {
            let binder = self.array_binder(&function.positional, Source::Arguments);
            prologue.push(Statement::new(Code::slot(slot, true), binder));
        }
        for (slot, pattern, name) in others {
            prologue
                .push(Statement::new(Code::slot(slot, true), self.argument_binder(pattern, name)));
        }
        if let Some(slot) = gathered_named {
            let binder = self.object_binder(&function.named, Source::Arguments);
            prologue.push(Statement::new(Code::slot(slot, true), binder));
        }
        let positional = match has_rest {
            true => PositionalSlots::Gathered,
            false => PositionalSlots::Each(function.positional.len()),
        };
        let named = keys.map_or(NamedSlots::Gathered, |keys| NamedSlots::Each(keys.into()));
        let required = singles.into_iter().map(|(_, _, name)| name).collect();
        (Parameters::new(positional, named, required), prologue)
    }

    pub(super) fn is_plain(&self, pattern: PatternId) -> bool {
        matches!(self.ast[pattern].kind, PatternKind::Name(_) | PatternKind::Ignore)
    }

    /// The keys of an object pattern, if they are all written out and different.
    pub(super) fn fixed_keys(&mut self, entries: &[PatternEntry]) -> Option<Vec<Str>> {
        let (ast, mut seen) = (self.ast, FxHashSet::default());
        let key = |entry: &PatternEntry| match *entry {
            PatternEntry::Pair { key, .. } => {
                ast.string(key).filter(|&key| seen.insert(key)).map(|key| self.linker.intern(key))
            }
            PatternEntry::Rest(..) => None,
        };
        entries.iter().map(key).collect()
    }
}
