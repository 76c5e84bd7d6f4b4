//! Code that leaves a trail: it reports its checkpoints, and for a debugger its calls and names.

use std::rc::Rc;

use kenpali_syntax::ast::{Definition, ExprId, ExprKind, PatternId};

use super::patterns::Binder;
use super::{Code, Compiler};
use crate::runtime::machine::Body;
use crate::runtime::value::FunctionName;

impl Compiler<'_, '_> {
    /// A recorded run has checkpoints only to count them.
    pub(super) fn is_debugged(&self) -> bool {
        self.linker.checkpoints.is_some() && self.linker.planning.is_none()
    }

    /// The code of an expression, with the checkpoints before and after it.
    pub(super) fn with_checkpoints(&self, id: ExprId, mut code: Code) -> Code {
        let Some(checkpoints) = self.linker.checkpoints else { return code };
        let (first, own) = &checkpoints.units[self.unit_index];
        let numbered = |&at: &usize| (first + at, own.all[at].is_stop && self.is_debugged());
        if let Some((index, is_stop)) = own.before.get(&id).map(numbered) {
            let (inner, is_argument) = (code, own.inner_calls.contains(&id));
            code = Code::new(move |machine, frame| {
                if !is_stop {
                    machine.count_checkpoint(index);
                    return inner.run(machine, frame);
                }
                let outer = machine.reach(index, None)?;
                let value = inner.run(machine, frame)?;
                // A call that takes this as an argument is made from the checkpoint around it.
                if let Some(trail) = machine.trail.as_mut().filter(|_| is_argument) {
                    trail.current.checkpoint = outer;
                }
                Ok(value)
            });
        }
        let Some((index, is_stop)) = own.after.get(&id).map(numbered) else { return code };
        Code::new(move |machine, frame| {
            let value = code.run(machine, frame)?;
            match is_stop {
                true => _ = machine.reach(index, Some(&value))?,
                false => machine.count_checkpoint(index),
            }
            Ok(value)
        })
    }

    pub(super) fn stepped_binder(&self, id: PatternId, binder: Binder) -> Binder {
        if !self.is_debugged() {
            return binder;
        }
        Binder::new(move |machine, frame, value| {
            if let Some(trail) = &mut machine.trail {
                trail.locals.push((id, value.share()));
            }
            binder.bind(machine, frame, value)
        })
    }

    /// Its first `plain` parameters are its first slots, and have no binder.
    pub(super) fn stepped_function(&self, id: ExprId, plain: usize, code: Code) -> Code {
        let (ExprKind::Function(function), true) = (&self.ast[id].kind, self.is_debugged()) else {
            return code;
        };
        let captures = self.function.captures.iter().copied().collect();
        let (name, span) = (self.naming.name.clone(), self.ast[id].span);
        let body = Body { name, unit: self.unit_index, span, captures };
        activated(body, function.parameters().take(plain).collect(), code)
    }

    /// A definition that is computed on first use shows as a call.
    pub(super) fn stepped_definition(&self, definition: Definition, code: Code) -> Code {
        let (pattern, unit) = (definition.pattern, self.unit_index);
        let Some(own) = self.ast.binding(pattern).filter(|_| self.is_debugged()) else {
            return code;
        };
        let name = FunctionName { outer: Some(self.naming.name.clone()), own: own.text.clone() };
        let captures = self.function.captures.iter().copied().collect();
        let body = Body { name: Rc::new(name), unit, span: definition.span, captures };
        let code = match self.ast[definition.value].kind {
            ExprKind::Function(_) => code,
            _ => activated(body, Box::default(), code),
        };
        if !self.unit.names.is_top_level(pattern) {
            return code;
        }
        Code::new(move |machine, frame| {
            let value = code.run(machine, frame)?;
            if let Some(trail) = &mut machine.trail {
                trail.definitions.push((unit, pattern, value.clone()));
            }
            Ok(value)
        })
    }
}

fn activated(body: Body, parameters: Box<[PatternId]>, code: Code) -> Code {
    let body = Rc::new(body);
    Code::new(move |machine, frame| {
        if let Some(trail) = &mut machine.trail {
            trail.enter(&body, frame.closure);
            let arguments = parameters.iter().zip(&*frame.slots);
            trail.locals.extend(arguments.map(|(&id, value)| (id, value.share())));
        }
        let result = code.run(machine, frame).map_err(|unwind| machine.announcing(unwind));
        if let Some(trail) = &mut machine.trail {
            trail.leave(result.as_ref().ok());
        }
        result
    })
}
