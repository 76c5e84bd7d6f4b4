//! EJSON's operators, on exact integers and on reals.

use std::cmp::Ordering;

use super::{as_integer, complete, described, length, wrong};
use crate::languages::json::equal;
use crate::languages::{ONE, TWO, fail, operation_of, quote};
use crate::library::toolkit::*;
use crate::runtime::body::Popping;
use crate::runtime::foreign::lazy::{element, join};
use crate::runtime::foreign::{Foreign, integer};
use crate::runtime::value::{Holds, compare};

pub(super) static ITEMS: &[Builtin] = &[
    test("or", TWO, |m| logical(m, "or", |a, b| a || b)),
    test("and", TWO, |m| logical(m, "and", |a, b| a && b)),
    test("not", ONE, |m| {
        let operand = m.pop();
        match operand.as_boolean() {
            Some(holds) => Ok((!holds).into()),
            None => wrong(m, "`not` needs a boolean", &operand),
        }
    }),
    test("==", TWO, |m| equality(m, "==").map(Value::from)),
    test("!=", TWO, |m| equality(m, "!=").map(|is_equal| (!is_equal).into())),
    test(">", TWO, |m| comparison(m, ">", Ordering::is_gt)),
    test(">=", TWO, |m| comparison(m, ">=", Ordering::is_ge)),
    test("<", TWO, |m| comparison(m, "<", Ordering::is_lt)),
    test("<=", TWO, |m| comparison(m, "<=", Ordering::is_le)),
    calculation("|", TWO, |m| bitwise(m, "|", |a, b| a | b)),
    calculation("&", TWO, |m| bitwise(m, "&", |a, b| a & b)),
    operation_of("+", TWO, add).follows(Rule::AddOrJoin),
    calculation("-", TWO, |m| arithmetic(m, "-", Some(i64::checked_sub), |a, b| a - b)),
    calculation("*", TWO, |m| arithmetic(m, "*", Some(i64::checked_mul), |a, b| a * b)),
    calculation("/", TWO, |m| arithmetic(m, "/", None, |a, b| a / b)),
    calculation("%", TWO, |m| {
        arithmetic(m, "%", Some(|a, b| Some(a.wrapping_rem_euclid(b))), |a, b| a % b)
    }),
    calculation("^", TWO, |m| arithmetic(m, "^", None, f64::powf)),
    calculation("negate", ONE, |m| {
        let operand = m.pop();
        match Number::of(&operand) {
            Some(Number::Real(real)) => Ok(Foreign::Real(-real).into()),
            Some(Number::Integer(number)) if let Some(negated) = number.checked_neg() => {
                Ok(integer(negated))
            }
            Some(_) => overflow(m, &format!("the negation of {}", quote(&operand))),
            None => wrong(m, "`-` needs a number", &operand),
        }
    }),
];

const fn test(name: &'static str, operands: &'static [Parameter], body: Popping) -> Builtin {
    operation_of(name, operands, body).gives(Is(BOOLEAN))
}

const fn calculation(name: &'static str, operands: &'static [Parameter], body: Popping) -> Builtin {
    operation_of(name, operands, body).gives(Is(NUMBER))
}

#[derive(Clone, Copy)]
enum Number {
    Integer(i64),
    Real(f64),
}

impl Number {
    fn of(value: &Value) -> Option<Self> {
        match Foreign::of(value) {
            Some(Foreign::Real(real)) => Some(Self::Real(*real)),
            _ => as_integer(value).map(Self::Integer).or(value.as_number().map(Self::Real)),
        }
    }

    fn real(self) -> f64 {
        match self {
            Self::Integer(integer) => integer as f64,
            Self::Real(real) => real,
        }
    }

    /// Where two are the same as reals, they are whole unless both are reals, and compare exactly.
    fn order(self, other: Self) -> Ordering {
        let whole = |number| match number {
            Self::Integer(integer) => i128::from(integer),
            Self::Real(real) => real as i128,
        };
        compare::order_numbers(self.real(), other.real()).then(whole(self).cmp(&whole(other)))
    }
}

/// Both operands, which `read` must accept.
fn operands<T>(
    machine: &mut Machine,
    operator: &str,
    needs: &str,
    read: fn(&Value) -> Option<T>,
) -> Result<(T, T)> {
    let (left, right): (Value, Value) = machine.arguments()?;
    read(&left).zip(read(&right)).ok_or_else(|| {
        let (left, right) = (described(&left), described(&right));
        let message = format!("`{operator}` needs {needs}, but has {left} and {right}");
        machine.fail_saying("wrongType", message, [])
    })
}

fn logical(machine: &mut Machine, operator: &str, apply: fn(bool, bool) -> bool) -> Result<Value> {
    let (left, right) = operands(machine, operator, "two booleans", Value::as_boolean)?;
    Ok(apply(left, right).into())
}

fn bitwise(machine: &mut Machine, operator: &str, apply: fn(i64, i64) -> i64) -> Result<Value> {
    let (left, right) = operands(machine, operator, "two integers", as_integer)?;
    Ok(integer(apply(left, right)))
}

fn comparison(machine: &mut Machine, operator: &str, holds: fn(Ordering) -> bool) -> Result<Value> {
    let (left, right) = operands(machine, operator, "two numbers", Number::of)?;
    Ok(holds(left.order(right)).into())
}

fn add(machine: &mut Machine) -> Result<Value> {
    if !machine.stack.iter().rev().take(2).all(|operand| operand.is(ARRAY)) {
        return arithmetic(machine, "+", Some(i64::checked_add), |a, b| a + b);
    }
    let (left, right): (Value, Value) = machine.arguments()?;
    if length(machine, "", &left)?.checked_add(length(machine, "", &right)?).is_none() {
        return fail(machine, "numberOutOfRange", "the joined list is too long".to_owned());
    }
    machine.charge(4)?;
    Ok(join(&left, &right))
}

/// Without `on_integers`, the result is always a real.
fn arithmetic(
    machine: &mut Machine,
    operator: &str,
    on_integers: Option<fn(i64, i64) -> Option<i64>>,
    on_reals: fn(f64, f64) -> f64,
) -> Result<Value> {
    let needs = if operator == "+" { "two numbers or two lists" } else { "two numbers" };
    let (left, right) = operands(machine, operator, needs, Number::of)?;
    if matches!(operator, "/" | "%") && right.real() == 0.0 {
        return fail(machine, "divisionByZero", format!("`{operator}` cannot divide by zero"));
    }
    if let (Number::Integer(a), Number::Integer(b), Some(apply)) = (left, right, on_integers) {
        return match apply(a, b) {
            Some(result) => Ok(integer(result)),
            None => overflow(machine, &format!("`{a} {operator} {b}`")),
        };
    }
    let result = on_reals(left.real(), right.real());
    if result.is_finite() {
        return Ok(Foreign::Real(result).into());
    }
    let what = if result.is_nan() { "not a real number" } else { "too large for JSON" };
    fail(machine, "numberOutOfRange", format!("the result of this `{operator}` is {what}"))
}

fn overflow(machine: &mut Machine, what: &str) -> Result<Value> {
    fail(machine, "numberOutOfRange", format!("{what} does not fit in a 64-bit integer"))
}

fn equality(machine: &mut Machine, operator: &str) -> Result<bool> {
    let (left, right): (Value, Value) = machine.arguments()?;
    let (left, right) = (complete(machine, left)?, complete(machine, right)?);
    if Holds::of([&left, &right]).has(Holds::FUNCTION) {
        return fail(machine, "wrongType", format!("`{operator}` cannot compare functions"));
    }
    equal(machine, &left, &right, equal_numbers_or_ranges)
}

fn equal_numbers_or_ranges(
    machine: &mut Machine,
    left: &Value,
    right: &Value,
) -> Result<Option<bool>> {
    if let Some((left, right)) = Number::of(left).zip(Number::of(right)) {
        return Ok(Some(left.order(right).is_eq()));
    }
    let ranges = [left, right].into_iter().filter_map(Foreign::of).count();
    if ranges == 0 || !left.is(ARRAY) || !right.is(ARRAY) {
        return Ok(None);
    }
    let count = length(machine, "", left)?;
    if count != length(machine, "", right)? {
        return Ok(Some(false));
    }
    // Two elements of a range tell all the rest.
    for index in 0..if ranges == 2 { count.min(2) } else { count } {
        let (left, right) = (element(machine, left, index)?, element(machine, right, index)?);
        if !equal(machine, &left, &right, equal_numbers_or_ranges)? {
            return Ok(Some(false));
        }
    }
    Ok(Some(true))
}
