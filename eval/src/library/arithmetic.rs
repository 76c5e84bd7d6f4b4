//! Arithmetic. The compiler inlines the plain functions at the end of this file.

use super::toolkit::*;
use crate::runtime::value::ROUNDER;

const N: &[Parameter] = &[positional("n", NUMBER)];
const A_AND_B: &[Parameter] = &[positional("a", NUMBER), positional("b", NUMBER)];
const NUMBERS: &[Parameter] = &[rest("numbers", NUMBER)];

pub(super) static ITEMS: &[Builtin] = &[
    function("add", NUMBERS, NUMBER, "Adds up any number of numbers.", |m| total(m, 0.0, add))
        .example("2 | add(3, 4) >> 9"),
    function("sum", &[positional("numbers", COLLECTION)], NUMBER, "Adds up a collection.", sum)
        .gives(After(&Checked(&ELEMENT, NUMBER), &Is(NUMBER)))
        .example("1 | to(4) | sum >> 10"),
    function("sub", A_AND_B, NUMBER, "Takes `b` away from `a`.", |m| binary(m, sub))
        .example("10 | sub(4) >> 6"),
    function("negative", N, NUMBER, "`n` with the opposite sign.", |m| unary(m, negative))
        .example("5 | negative >> -5"),
    function("absolute", N, NUMBER, "How far `n` is from zero.", |m| unary(m, absolute))
        .example("-5 | absolute >> 5"),
    function("up", N, NUMBER, "One more than `n`.", |m| unary(m, up)).example("7 | up >> 8"),
    function("down", N, NUMBER, "One less than `n`.", |m| unary(m, down)).example("7 | down >> 6"),
    function("mul", NUMBERS, NUMBER, "Multiplies any number of numbers.", |m| total(m, 1.0, mul))
        .example("2 | mul(3, 4) >> 24"),
    function(
        "div",
        A_AND_B,
        NUMBER,
        "Divides `a` by `b`.\n\nDividing by zero gives an infinity or NaN, which `display` shows \
         as `null`.",
        |m| binary(m, div),
    )
    .example("7 | div(2) >> 3.5"),
    function("oneOver", &[positional("x", NUMBER)], NUMBER, "Divides 1 by `x`.", |m| {
        unary(m, |x| 1.0 / x)
    })
    .example("4 | oneOver >> 0.25"),
    function("quotientBy", A_AND_B, NUMBER, "Divides `a` by `b`, and rounds down.", |m| {
        binary(m, quotient)
    })
    .example("-7 | quotientBy(2) >> -4"),
    function(
        "remainderBy",
        A_AND_B,
        NUMBER,
        "What is left of `a` after `quotientBy(b)`. It has the sign of `b`.",
        |m| binary(m, remainder),
    )
    .example("-7 | remainderBy(2) >> 1"),
    function("isDivisibleBy", A_AND_B, BOOLEAN, "Whether `b` goes into `a` evenly.", |m| {
        binary(m, |a, b| remainder(a, b) == 0.0)
    })
    .derived()
    .example("12 | isDivisibleBy(4) >> true"),
];

#[inline]
fn unary(machine: &mut Machine, operation: impl Fn(f64) -> f64) -> Result<Value> {
    Ok(operation(machine.argument()?).into())
}

#[inline]
fn binary<T: Into<Value>>(
    machine: &mut Machine,
    operation: impl Fn(f64, f64) -> T,
) -> Result<Value> {
    let (a, b) = machine.arguments()?;
    Ok(operation(a, b).into())
}

#[inline]
fn total(machine: &mut Machine, start: f64, operation: impl Fn(f64, f64) -> f64) -> Result<Value> {
    let numbers: Rc<Array> = machine.argument()?;
    Ok(numbers.iter().filter_map(Value::as_number).fold(start, operation).into())
}

fn sum(machine: &mut Machine) -> Result<Value> {
    let (mut total, mut wrong) = (0.0, None);
    // Every element is computed before any is refused.
    machine.argument::<Cursor>()?.drain(machine, |_, element| {
        match element.as_number() {
            Some(number) => total += number,
            None => _ = wrong.get_or_insert(element),
        }
        Ok(())
    })?;
    wrong.map_or(Ok(total.into()), |wrong| Err(machine.wrong_argument(&wrong, NUMBER)))
}

/// A sum starts from zero, so it is never -0.
pub(crate) fn add(a: f64, b: f64) -> f64 {
    0.0 + a + b
}

pub(crate) fn sub(a: f64, b: f64) -> f64 {
    a - b
}

pub(crate) fn mul(a: f64, b: f64) -> f64 {
    a * b
}

pub(crate) fn div(a: f64, b: f64) -> f64 {
    a / b
}

pub(crate) fn negative(n: f64) -> f64 {
    -n
}

pub(crate) fn absolute(n: f64) -> f64 {
    if n < 0.0 { -n } else { n }
}

pub(crate) fn up(n: f64) -> f64 {
    n + 1.0
}

pub(crate) fn down(n: f64) -> f64 {
    n - 1.0
}

/// Up to here, `ROUNDER` works, and whole numbers multiply and subtract exactly.
const MAX_SMALL: f64 = (1u64 << 51) as f64;

/// `floor` is a call on many processors.
#[inline(always)]
fn nearest_whole(small: f64) -> f64 {
    small + ROUNDER - ROUNDER
}

#[inline(always)]
fn is_small_and_whole(n: f64) -> bool {
    n.abs() < MAX_SMALL && nearest_whole(n) == n
}

#[inline]
pub(crate) fn quotient(a: f64, b: f64) -> f64 {
    let exact = a / b;
    if !(exact > 0.0 && exact < MAX_SMALL) {
        return exact.floor();
    }
    let nearest = nearest_whole(exact);
    nearest - f64::from(u8::from(nearest > exact))
}

#[inline]
pub(crate) fn remainder(a: f64, b: f64) -> f64 {
    Divisor::new(b).map_or_else(|| any_remainder(a, b), |divisor| divisor.remainder_of(a))
}

#[inline(never)]
fn any_remainder(a: f64, b: f64) -> f64 {
    (a % b + b) % b
}

/// A positive whole number. Dividing whole numbers by one is the usual case, and `%` is very slow.
#[derive(Clone, Copy)]
pub(crate) struct Divisor {
    number: f64,
    inverse: f64,
}

impl Divisor {
    #[inline(always)]
    pub(crate) fn new(number: f64) -> Option<Self> {
        (number > 0.0 && is_small_and_whole(number)).then(|| Self { number, inverse: 1.0 / number })
    }

    #[inline(always)]
    pub(crate) fn remainder_of(self, dividend: f64) -> f64 {
        if !is_small_and_whole(dividend) {
            return self.remainder_of_other(dividend);
        }
        // The rounded quotient is less than one away from the true one.
        let rest = dividend - nearest_whole(dividend * self.inverse) * self.number;
        rest + if rest < 0.0 { self.number } else { 0.0 }
    }

    #[inline(never)]
    fn remainder_of_other(self, dividend: f64) -> f64 {
        match dividend as i64 {
            whole if whole as f64 == dividend && whole != i64::MAX => {
                whole.rem_euclid(self.number as i64) as f64
            }
            _ => any_remainder(dividend, self.number),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn numbers() -> impl Strategy<Value = f64> {
        let whole = (any::<i64>(), 0..64u32).prop_map(|(bits, shift)| (bits >> shift) as f64);
        let near_a_power = (0..55i32, -3..3i32).prop_map(|(n, by)| 2f64.powi(n) + f64::from(by));
        prop_oneof![6 => whole, 2 => near_a_power, 1 => -9.0..9.0, 1 => prop::num::f64::ANY]
    }

    proptest! {
        #![proptest_config(Config {
            cases: 20_000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn quick_division_is_exact(a in numbers(), b in numbers()) {
            let shown = |number: f64| format!("{number:?}");
            prop_assert_eq!(shown(remainder(a, b)), shown(any_remainder(a, b)));
            prop_assert_eq!(shown(quotient(a, b)), shown((a / b).floor()));
        }
    }
}
