//! Arithmetic, comparison and simple tests without a call. Any unusual operand takes the library's own way.

use kenpali_syntax::ast::ExprId;

use super::operands::{Binary, Inlined, Operand, Rest, Unary, WithConstant, operator};
use super::{Code, Compiler, Frame};
use crate::library::arithmetic::{self, Divisor};
use crate::library::{self, Builtin, Formula, Rule, Types};
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::compare::{equal, order_numbers};
use crate::runtime::value::{Number, Slots, Value};

/// Compiles `$body` once for a name and once for any other code.
macro_rules! by_kind {
    ($code:expr, |$operand:ident| $body:expr) => {
        match $code {
            Code::Name($operand) => $body,
            $operand => $body,
        }
    };
}

impl Compiler<'_, '_> {
    pub(super) fn operator(
        &mut self,
        name: &str,
        builtin: &'static Builtin,
        operands: &[ExprId],
        site: Site,
    ) -> Option<Code> {
        let call = Inlined { builtin, site };
        Some(match (name, operands) {
            ("up", &[n]) => self.unary(call, n, arithmetic::up),
            ("down", &[n]) => self.unary(call, n, arithmetic::down),
            ("negative", &[n]) => self.unary(call, n, arithmetic::negative),
            ("absolute", &[n]) => self.unary(call, n, arithmetic::absolute),
            ("not", &[x]) => self.not(call, x),
            ("add", &[a, b]) => self.binary(call, a, b, arithmetic::add),
            ("sub", &[a, b]) => self.binary(call, a, b, arithmetic::sub),
            ("mul", &[a, b]) => self.binary(call, a, b, arithmetic::mul),
            ("div", &[a, b]) => self.binary(call, a, b, arithmetic::div),
            ("quotientBy", &[a, b]) => self.binary(call, a, b, arithmetic::quotient),
            ("remainderBy", &[a, b]) => self.division(call, [a, b], |remainder| remainder),
            ("isDivisibleBy", &[a, b]) => self.division(call, [a, b], |remainder| remainder == 0.0),
            ("lt", &[a, b]) => self.binary(call, a, b, |a, b| order_numbers(a, b).is_lt()),
            ("le", &[a, b]) => self.binary(call, a, b, |a, b| order_numbers(a, b).is_le()),
            ("gt", &[a, b]) => self.binary(call, a, b, |a, b| order_numbers(a, b).is_gt()),
            ("ge", &[a, b]) => self.binary(call, a, b, |a, b| order_numbers(a, b).is_ge()),
            ("add", [_, _, _, ..]) => self.total(call, operands, 0.0, arithmetic::add),
            ("mul", [_, _, _, ..]) => self.total(call, operands, 1.0, arithmetic::mul),
            ("isBetween", &[n, lower, upper]) => self.between(call, [n, lower, upper]),
            ("eq", &[a, b]) => self.equality(site, a, b),
            ("length", &[x]) => self.query(call, x, |x| known_length(x).map(Value::from)),
            ("isEmpty", &[x]) => self.query(call, x, |x| match x {
                Value::Stream(stream) => Some(stream.is_empty().into()),
                _ => known_length(x).map(|length| (length == 0).into()),
            }),
            (_, &[x]) if let Some(types) = tested_types(name) => {
                self.query(call, x, move |x| Some(x.is(types).into()))
            }
            _ => return None,
        })
    }

    fn unary(
        &mut self,
        call: Inlined,
        n: ExprId,
        operation: impl Fn(f64) -> f64 + 'static,
    ) -> Code {
        by_kind!(self.expr(n), |n| operator(n, Unary { call, operation }))
    }

    fn not(&mut self, call: Inlined, x: ExprId) -> Code {
        let x = self.expr(x);
        Code::new(move |machine, frame| match x.run_compound(machine, frame)?.into_boolean() {
            Ok(x) => Ok((!x).into()),
            Err(other) => call.call(machine, other, None),
        })
    }

    /// A question that a look at the operand may answer.
    fn query(
        &mut self,
        call: Inlined,
        x: ExprId,
        answer: impl Fn(&Value) -> Option<Value> + 'static,
    ) -> Code {
        let x = self.expr(x);
        Code::new(move |machine, frame| {
            let value = x.run(machine, frame)?;
            let Some(answer) = answer(&value) else { return call.call(machine, value, None) };
            value.discard();
            Ok(answer)
        })
    }

    fn binary<T: Into<Value>>(
        &mut self,
        call: Inlined,
        a: ExprId,
        b: ExprId,
        operation: impl Fn(f64, f64) -> T + 'static,
    ) -> Code {
        on_numbers(call, self.expr(a), self.expr(b), operation)
    }

    /// A divisor that is constant and whole can be prepared for.
    fn division<T: Into<Value>>(
        &mut self,
        call: Inlined,
        [a, b]: [ExprId; 2],
        finish: impl Fn(f64) -> T + 'static,
    ) -> Code {
        let (a, b) = (self.expr(a), self.expr(b));
        let constant = b.constant().and_then(Value::as_number);
        let Some((b, divisor)) = constant.zip(constant.and_then(Divisor::new)) else {
            return on_numbers(call, a, b, move |a, b| finish(arithmetic::remainder(a, b)));
        };
        let rest = WithConstant { call, b, operation: move |a, _| finish(divisor.remainder_of(a)) };
        by_kind!(a, |a| operator(a, rest))
    }

    fn between(&mut self, call: Inlined, operands: [ExprId; 3]) -> Code {
        let codes = operands.map(|id| self.expr(id));
        Code::new(move |machine, frame| {
            let mut operands = Slots::<3>::new();
            Code::fill(&codes, &mut *operands, machine, frame)?;
            if let [Value::Number(n), Value::Number(lower), Value::Number(upper)] = *operands {
                let order = |bound: Number| order_numbers(n.get(), bound.get());
                return Ok((order(lower).is_ge() && order(upper).is_le()).into());
            }
            let base = machine.stack.len();
            machine.stack.extend(operands.iter_mut().map(Value::take));
            call.call_from(machine, base)
        })
    }

    /// `add` or `mul` of more than two.
    fn total(
        &mut self,
        call: Inlined,
        operands: &[ExprId],
        start: f64,
        operation: impl Fn(f64, f64) -> f64 + 'static,
    ) -> Code {
        let operands: Box<[Code]> = operands.iter().map(|&id| self.expr(id)).collect();
        Code::new(move |machine, frame| {
            let (mut total, mut wrong) = (start, None);
            for operand in &operands {
                match operand.run(machine, frame)?.into_number() {
                    Ok(number) => total = operation(total, number),
                    Err(other) => _ = wrong.get_or_insert(other),
                }
            }
            wrong.map_or(Ok(total.into()), |wrong| call.call(machine, wrong, None))
        })
    }

    fn equality(&mut self, site: Site, a: ExprId, b: ExprId) -> Code {
        let (a, b) = (self.expr(a), self.expr(b));
        match b.constant() {
            Some(Value::Number(b)) => {
                let rest = EqualsNumber(b.get());
                by_kind!(a, |a| operator(a, rest))
            }
            _ => by_kind!(b, |b| by_kind!(a, |a| operator(a, Equals(b, site)))),
        }
    }
}

fn on_numbers<T: Into<Value>>(
    call: Inlined,
    a: Code,
    b: Code,
    operation: impl Fn(f64, f64) -> T + 'static,
) -> Code {
    match b.constant().and_then(Value::as_number) {
        Some(b) => {
            let rest = WithConstant { call, b, operation };
            by_kind!(a, |a| operator(a, rest))
        }
        None => by_kind!(b, |b| by_kind!(a, |a| operator(a, Binary { call, b, operation }))),
    }
}

#[inline(always)]
fn known_length(sequence: &Value) -> Option<usize> {
    match sequence {
        Value::Array(array) => Some(array.len()),
        Value::String(text) => Some(text.char_count()),
        _ => None,
    }
}

/// Those of a function such as `isNull`.
fn tested_types(name: &str) -> Option<Types> {
    match library::core().get(name)?.formula {
        Formula::Rule(Rule::Test(types)) => Some(types),
        _ => None,
    }
}

struct EqualsNumber(f64);

impl Rest for EqualsNumber {
    #[inline(always)]
    fn after_number(&self, _: &mut Machine, _: &mut Frame, a: f64) -> Result<Value> {
        Ok((a == self.0).into())
    }

    #[inline(always)]
    fn after_other(&self, _: &mut Machine, _: &mut Frame, a: Value) -> Result<Value> {
        a.discard();
        Ok(Value::False)
    }
}

struct Equals<B>(B, Site);

impl<B: Operand> Rest for Equals<B> {
    #[inline(always)]
    fn after_number(&self, machine: &mut Machine, frame: &mut Frame, a: f64) -> Result<Value> {
        match self.0.number(machine, frame) {
            Some(b) => Ok((a == b).into()),
            None if B::IS_SIMPLE => self.after_other(machine, frame, a.into()),
            None => match self.0.get(machine, frame)?.into_number() {
                Ok(b) => Ok((a == b).into()),
                Err(other) => EqualsNumber(a).after_other(machine, frame, other),
            },
        }
    }

    #[inline(never)]
    fn after_other(&self, machine: &mut Machine, frame: &mut Frame, a: Value) -> Result<Value> {
        let b = self.0.get(machine, frame)?;
        let result = equal(machine, &a, &b);
        a.discard();
        b.discard();
        result.map(Value::from).map_err(|unwind| machine.passing(unwind, self.1))
    }
}
