//! `if`, `and`, `or`, `ifs` and `switch` without closures, where their functions are written in
//! the call. An error still lists the functions that it would have left.

use std::rc::Rc;

use kenpali_syntax::ast::{Element, Entry, ExprId, ExprKind, Function};

use super::operands::Inlined;
use super::patterns::Binder;
use super::{Code, Compiler, Frame};
use crate::library::Builtin;
use crate::runtime::machine::{Machine, Result, Site, Unwind};
use crate::runtime::value::compare::is_same;
use crate::runtime::value::{CallName, FunctionName, Types, Value};

/// A function that runs in the frame around it.
struct Branch {
    name: Rc<FunctionName>,
    parameter: Binder,
    body: Code,
}

impl Branch {
    #[inline(always)]
    fn run(&self, machine: &mut Machine, frame: &mut Frame, call: &Inlined) -> Result<Value> {
        self.body.run(machine, frame).map_err(|unwind| self.leaving(machine, unwind, call))
    }

    #[inline(always)]
    fn run_with(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        call: &Inlined,
        value: &Value,
    ) -> Result<Value> {
        if !matches!(self.parameter, Binder::Ignore) {
            self.parameter.bind_out_of_line(machine, frame, value.share())?;
        }
        self.run(machine, frame, call)
    }

    #[cold]
    fn leaving(&self, machine: &mut Machine, unwind: Unwind, call: &Inlined) -> Unwind {
        let unwind = machine.leaving(unwind, CallName::Branch(self.name.clone()));
        machine.leaving(unwind, CallName::Builtin(call.builtin))
    }
}

enum Test {
    Equals(Value),
    Holds(Branch),
}

impl<'p> Compiler<'_, 'p> {
    pub(super) fn branching(
        &mut self,
        name: &str,
        builtin: &'static Builtin,
        positional: &[ExprId],
        named: &[Entry],
        site: Site,
    ) -> Option<Code> {
        let (ast, call) = (self.ast, Inlined { builtin, site });
        let argument = |entry: &Entry| match *entry {
            Entry::Pair { key, value } => Some((ast.string(key)?.as_str(), value)),
            Entry::Spread(..) => None,
        };
        let named: Vec<_> = named.iter().map(argument).collect::<Option<_>>()?;
        match (name, positional, &*named) {
            ("if", &[condition], &[("then", then)]) if !builtin.parameters[2].is_required() => {
                self.conditional(call, condition, then, None)
            }
            ("if", &[condition], &[("then", then), ("else", otherwise)]) => {
                self.conditional(call, condition, then, Some(otherwise))
            }
            ("try", &[body], &[("onError", _)]) if ast.is_implicit(body) => self.catching(body),
            ("and", [first, rest @ ..], []) => self.connective(call, false, *first, rest),
            ("or", [first, rest @ ..], []) => self.connective(call, true, *first, rest),
            ("ifs", cases, &[("else", otherwise)]) => self.choice(call, None, cases, otherwise),
            ("switch", [value, cases @ ..], &[("else", otherwise)]) => {
                self.choice(call, Some(*value), cases, otherwise)
            }
            _ => None,
        }
    }

    /// A function expression that takes at most this many plain parameters.
    fn inlinable(&self, id: ExprId, arity: usize) -> Option<&'p Function> {
        let ExprKind::Function(function) = &self.ast[id].kind else { return None };
        let fits = function.named.is_empty()
            && function.positional.len() <= arity
            && function.positional.iter().all(|&parameter| self.is_plain(parameter));
        fits.then_some(function)
    }

    fn branch(&mut self, function: &Function) -> Branch {
        self.named_after(None, |this| {
            this.scoped(|this| {
                let parameter = function.positional.first().map_or(Binder::Ignore, |&parameter| {
                    this.declare(parameter, &mut Vec::new());
                    this.binder(parameter)
                });
                Branch { name: this.naming.name.clone(), parameter, body: this.expr(function.body) }
            })
        })
    }

    fn conditional(
        &mut self,
        call: Inlined,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    ) -> Option<Code> {
        let then = self.inlinable(then, 0)?;
        let otherwise = match otherwise {
            Some(otherwise) => Some(self.inlinable(otherwise, 0)?),
            None => None,
        };
        let (condition, then) = (self.expr(condition), self.branch(then));
        let otherwise = match otherwise {
            Some(otherwise) => self.branch(otherwise),
            None => Branch { name: then.name.clone(), parameter: Binder::Ignore, body: Code::NULL },
        };
        Some(Code::new(
            #[inline(always)]
            move |machine, frame| match condition.run_compound(machine, frame)?.into_boolean() {
                Ok(true) => then.run(machine, frame, &call),
                Ok(false) => otherwise.run(machine, frame, &call),
                Err(other) => call.call(machine, other, None),
            },
        ))
    }

    /// The `!` of Kenpali 0.17. Lowering wraps its operand in a function, which errors must not show.
    fn catching(&mut self, wrapper: ExprId) -> Option<Code> {
        let body = self.inlinable(wrapper, 0)?.body;
        let body = self.scoped(|this| this.expr(body));
        Some(Code::new(move |machine, frame| {
            Ok(machine.catch(|machine| body.run(machine, frame))?.unwrap_or_else(Value::Instance))
        }))
    }

    fn connective(
        &mut self,
        call: Inlined,
        decisive: bool,
        first: ExprId,
        rest: &[ExprId],
    ) -> Option<Code> {
        let rest: Vec<_> = rest.iter().map(|&id| self.inlinable(id, 0)).collect::<Option<_>>()?;
        let first = self.expr(first);
        let rest: Box<[Branch]> = rest.into_iter().map(|function| self.branch(function)).collect();
        Some(Code::new(move |machine, frame| {
            let mut result = match first.run_compound(machine, frame)?.into_boolean() {
                Ok(result) => result,
                Err(other) => return call.call(machine, other, None),
            };
            for branch in &rest {
                if result == decisive {
                    break;
                }
                let value = branch.run(machine, frame, &call)?;
                result = decision(machine, &call, value)?;
            }
            Ok(result.into())
        }))
    }

    fn choice(
        &mut self,
        call: Inlined,
        value: Option<ExprId>,
        cases: &[ExprId],
        otherwise: ExprId,
    ) -> Option<Code> {
        let ast = self.ast;
        let case = |&id: &ExprId| {
            let ExprKind::Array(pair) = &ast[id].kind else { return None };
            let [Element::Single(test), Element::Single(result)] = **pair else { return None };
            let test = match &ast[test].kind {
                ExprKind::Literal(literal) => Ok(literal),
                _ => Err(self.inlinable(test, 1)?),
            };
            Some((test, self.inlinable(result, 1)?))
        };
        let cases: Vec<_> = cases.iter().map(case).collect::<Option<_>>()?;
        let otherwise = self.inlinable(otherwise, 1)?;
        let value = value.map_or(Code::NULL, |value| self.expr(value));
        let cases = cases.into_iter().map(|(test, result)| {
            let test = match test {
                Ok(literal) => Test::Equals(self.literal(literal)),
                Err(function) => Test::Holds(self.branch(function)),
            };
            (test, self.branch(result))
        });
        let cases: Box<[_]> = cases.collect();
        let otherwise = self.branch(otherwise);
        Some(Code::new(move |machine, frame| {
            let (value, mut chosen) = (value.run(machine, frame)?, &otherwise);
            for (test, result) in &cases {
                let matches = match test {
                    Test::Equals(expected) => is_same(expected, &value),
                    Test::Holds(test) => {
                        let answer = test.run_with(machine, frame, &call, &value)?;
                        decision(machine, &call, answer)?
                    }
                };
                if matches {
                    chosen = result;
                    break;
                }
            }
            let result = chosen.run_with(machine, frame, &call, &value);
            value.discard();
            result
        }))
    }
}

#[inline(always)]
fn decision(machine: &mut Machine, call: &Inlined, answer: Value) -> Result<bool> {
    answer.into_boolean().map_err(|other| no_decision(machine, call, other))
}

#[cold]
#[inline(never)]
fn no_decision(machine: &mut Machine, call: &Inlined, answer: Value) -> Unwind {
    let unwind = machine.wrong_return(&answer, Types::BOOLEAN);
    let unwind = machine.leaving(unwind, CallName::Builtin(call.builtin));
    machine.passing(unwind, call.site)
}
