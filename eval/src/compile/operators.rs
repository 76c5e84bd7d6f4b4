//! Arithmetic and comparison without a call. Anything but numbers takes the library's own way.

use kenpali_syntax::ast::{ExprId, ExprKind, Literal};

use super::operands::{Inlined, Operand, on_numbers};
use super::{Code, Compiler};
use crate::library::Builtin;
use crate::library::arithmetic::{self, Divisor};
use crate::runtime::machine::Site;
use crate::runtime::value::Value;
use crate::runtime::value::compare::{equal, order_numbers};

/// Compiles `$body` once for a local name and once for any other code.
macro_rules! by_kind {
    ($code:expr, |$operand:ident| $body:expr) => {
        match $code {
            Code::Slot($operand) => $body,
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
            ("eq", &[a, b]) => self.equality(site, a, b),
            _ => return None,
        })
    }

    fn unary(
        &mut self,
        call: Inlined,
        n: ExprId,
        operation: impl Fn(f64) -> f64 + 'static,
    ) -> Code {
        by_kind!(self.expr(n), |n| on_numbers(call, n, 0.0, move |n, _| operation(n)))
    }

    fn not(&mut self, call: Inlined, x: ExprId) -> Code {
        let x = self.expr(x);
        Code::new(move |machine, frame| {
            let value = x.run(machine, frame)?;
            let Some(x) = value.as_boolean() else { return call.call_unary(machine, value) };
            value.discard();
            Ok((!x).into())
        })
    }

    fn binary<T: Into<Value>>(
        &mut self,
        call: Inlined,
        a: ExprId,
        b: ExprId,
        operation: impl Fn(f64, f64) -> T + 'static,
    ) -> Code {
        let (a, b) = (self.expr(a), self.expr(b));
        by_kind!(a, |a| match b.constant().and_then(Value::as_number) {
            Some(b) => on_numbers(call, a, b, operation),
            None => by_kind!(b, |b| on_numbers(call, a, b, operation)),
        })
    }

    /// By a whole number that is written out, which can then be prepared for.
    fn division<T: Into<Value>>(
        &mut self,
        call: Inlined,
        [a, b]: [ExprId; 2],
        finish: impl Fn(f64) -> T + 'static,
    ) -> Code {
        let divisor = match self.ast[b].kind {
            ExprKind::Literal(Literal::Number(number)) => Divisor::new(number),
            _ => None,
        };
        let Some(divisor) = divisor else {
            return self.binary(call, a, b, move |a, b| finish(arithmetic::remainder(a, b)));
        };
        let (a, b) = (self.expr(a), self.expr(b));
        let operation = move |a, _| finish(divisor.remainder_of(a));
        match b.constant().and_then(Value::as_number) {
            Some(b) => by_kind!(a, |a| on_numbers(call, a, b, operation)),
            None => on_numbers(call, a, b, operation),
        }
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
                let value = operand.run(machine, frame)?;
                match value.as_number() {
                    Some(number) => total = operation(total, number),
                    None => _ = wrong.get_or_insert(value),
                }
            }
            wrong.map_or(Ok(total.into()), |wrong| call.call_unary(machine, wrong))
        })
    }

    fn equality(&mut self, site: Site, a: ExprId, b: ExprId) -> Code {
        let (a, b) = (self.expr(a), self.expr(b));
        if let Some(b) = b.constant().and_then(Value::as_number) {
            return by_kind!(a, |a| Code::new(move |machine, frame| {
                let a = a.get(machine, frame)?;
                let result = a.as_number() == Some(b);
                a.discard();
                Ok(result.into())
            }));
        }
        Code::new(move |machine, frame| {
            let (a, b) = (a.run(machine, frame)?, b.run(machine, frame)?);
            let result = equal(machine, &a, &b).map_err(|unwind| machine.passing(unwind, site))?;
            a.discard();
            b.discard();
            Ok(result.into())
        })
    }
}
