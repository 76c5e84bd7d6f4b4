//! Arithmetic and comparison without a call. Anything but numbers takes the library's own way.

use kenpali_syntax::ast::ExprId;

use super::{Code, Compiler};
use crate::library::{Builtin, arithmetic};
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::Value;
use crate::runtime::value::compare::{equal, order_numbers};

/// The call that an inlined operation stands for.
#[derive(Clone, Copy)]
pub(super) struct Inlined {
    pub(super) builtin: &'static Builtin,
    pub(super) site: Site,
}

impl Inlined {
    #[inline(never)]
    pub(super) fn call<const N: usize>(
        &self,
        machine: &mut Machine,
        operands: [Value; N],
    ) -> Result<Value> {
        let result = machine.call_with(&Value::Builtin(self.builtin), operands);
        result.map_err(|unwind| machine.passing(unwind, self.site))
    }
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
            ("remainderBy", &[a, b]) => self.binary(call, a, b, arithmetic::remainder),
            ("isDivisibleBy", &[a, b]) => self.binary(call, a, b, arithmetic::is_divisible),
            ("lt", &[a, b]) => self.binary(call, a, b, |a, b| order_numbers(a, b).is_lt()),
            ("le", &[a, b]) => self.binary(call, a, b, |a, b| order_numbers(a, b).is_le()),
            ("gt", &[a, b]) => self.binary(call, a, b, |a, b| order_numbers(a, b).is_gt()),
            ("ge", &[a, b]) => self.binary(call, a, b, |a, b| order_numbers(a, b).is_ge()),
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
        let n = self.expr(n);
        Code::new(move |machine, frame| {
            let value = n.run(machine, frame)?;
            let Some(n) = value.as_number() else { return call.call(machine, [value]) };
            value.discard();
            Ok(operation(n).into())
        })
    }

    fn not(&mut self, call: Inlined, x: ExprId) -> Code {
        let x = self.expr(x);
        Code::new(move |machine, frame| {
            let value = x.run(machine, frame)?;
            let Some(x) = value.as_boolean() else { return call.call(machine, [value]) };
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
        if let Some(b) = b.constant().and_then(Value::as_number) {
            return Code::new(move |machine, frame| {
                let value = a.run(machine, frame)?;
                let Some(a) = value.as_number() else {
                    return call.call(machine, [value, b.into()]);
                };
                value.discard();
                Ok(operation(a, b).into())
            });
        }
        Code::new(move |machine, frame| {
            let (first, second) = (a.run(machine, frame)?, b.run(machine, frame)?);
            let (Some(a), Some(b)) = (first.as_number(), second.as_number()) else {
                return call.call(machine, [first, second]);
            };
            first.discard();
            second.discard();
            Ok(operation(a, b).into())
        })
    }

    fn equality(&mut self, site: Site, a: ExprId, b: ExprId) -> Code {
        let (a, b) = (self.expr(a), self.expr(b));
        Code::new(move |machine, frame| {
            let (a, b) = (a.run(machine, frame)?, b.run(machine, frame)?);
            let result = equal(machine, &a, &b).map_err(|unwind| machine.passing(unwind, site))?;
            a.discard();
            b.discard();
            Ok(result.into())
        })
    }
}
