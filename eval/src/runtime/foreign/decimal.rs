//! VO's numbers: exact decimals of any size.
//!
//! They are only read, printed, compared and added. Kept as decimal digits, each of those takes
//! linear time, where a binary big number takes quadratic time to read and print.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::Foreign;
use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::Value;
use crate::runtime::value::display::number_text;
use crate::runtime::value::heap::Charge;

/// A whole number with up to this many digits is a plain number.
const PLAIN_DIGITS: i64 = 15;
/// A number that needs more zeros than this is printed with an exponent.
const MAX_PADDING: i64 = 100;

/// `digits × 10^exponent`. The digits have no zero at either end, so equal numbers are identical.
#[derive(Clone, PartialEq)]
pub(crate) struct Decimal {
    is_negative: bool,
    digits: Box<str>,
    exponent: i64,
}

impl Decimal {
    fn new(is_negative: bool, digits: &str, exponent: i64) -> Self {
        let kept = digits.trim_end_matches('0');
        let exponent =
            if kept.is_empty() { 0 } else { exponent + (digits.len() - kept.len()) as i64 };
        let digits = kept.trim_start_matches('0').into();
        Self { is_negative: is_negative && !kept.is_empty(), digits, exponent }
    }

    /// Reads a JSON number, whose exponent the front end has found to fit.
    pub(crate) fn read(text: &str) -> Self {
        let unsigned = text.trim_start_matches('-');
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent.parse::<i64>().unwrap_or_default() - fraction.len() as i64;
        Self::new(text.starts_with('-'), &[whole, fraction].concat(), exponent)
    }

    pub(crate) fn of(value: &Value) -> Option<Cow<'_, Self>> {
        match Foreign::of(value) {
            Some(Foreign::Decimal(decimal)) => Some(Cow::Borrowed(&decimal.0)),
            _ => Some(Cow::Owned(Self::read(&number_text(value.as_number()?)))),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.digits.len()
    }

    /// How many digits stand before the point.
    fn magnitude(&self) -> i64 {
        self.exponent + self.size() as i64
    }

    fn digit_at(&self, power: i64) -> i8 {
        let index = usize::try_from(self.magnitude() - 1 - power).ok();
        index.and_then(|index| self.digits.as_bytes().get(index)).map_or(0, |it| (it - b'0') as i8)
    }

    fn order_unsigned(&self, other: &Self) -> Ordering {
        let key = |it: &Self| (it.size() > 0, it.magnitude());
        key(self).cmp(&key(other)).then_with(|| self.digits.cmp(&other.digits))
    }

    pub(crate) fn is_less_than(&self, other: &Self) -> bool {
        match (self.is_negative, other.is_negative) {
            (false, false) => self.order_unsigned(other).is_lt(),
            (true, true) => self.order_unsigned(other).is_gt(),
            (is_negative, _) => is_negative,
        }
    }

    pub(crate) fn plus(&self, other: &Self, machine: &mut Machine) -> Result<Self> {
        let (large, small) =
            if self.order_unsigned(other).is_lt() { (other, self) } else { (self, other) };
        if small.size() == 0 {
            return Ok(large.clone());
        }
        let powers = large.exponent.min(small.exponent)..large.magnitude() + 1;
        let width = usize::try_from(powers.end - powers.start).unwrap_or(usize::MAX);
        machine.reserve(width.saturating_mul(3))?;
        let sign = if large.is_negative == small.is_negative { 1 } else { -1 };
        let (mut reversed, mut carry) = (String::with_capacity(width), 0);
        for power in powers.clone() {
            if power % 16 == 0 {
                machine.charge(1)?;
            }
            let sum = large.digit_at(power) + sign * small.digit_at(power) + carry;
            reversed.push(char::from(b'0' + sum.rem_euclid(10) as u8));
            carry = sum.div_euclid(10);
        }
        Ok(Self::new(large.is_negative, &reversed.chars().rev().collect::<String>(), powers.start))
    }

    pub(crate) fn text(&self) -> String {
        let (digits, magnitude) = (&self.digits, self.magnitude());
        let sign = if self.is_negative { "-" } else { "" };
        let zeros = |count: i64| "0".repeat(count as usize);
        match self.exponent {
            _ if digits.is_empty() => "0".to_owned(),
            0..=MAX_PADDING => format!("{sign}{digits}{}", zeros(self.exponent)),
            ..0 if magnitude > 0 => {
                let (whole, fraction) = digits.split_at(magnitude as usize);
                format!("{sign}{whole}.{fraction}")
            }
            ..0 if -magnitude <= MAX_PADDING => format!("{sign}0.{}{digits}", zeros(-magnitude)),
            _ => {
                let (first, rest) = digits.split_at(1);
                let point = if rest.is_empty() { "" } else { "." };
                format!("{sign}{first}{point}{rest}e{}", magnitude - 1)
            }
        }
    }
}

impl From<Decimal> for Value {
    fn from(decimal: Decimal) -> Self {
        if decimal.exponent >= 0 && decimal.magnitude() <= PLAIN_DIGITS {
            return decimal.text().parse::<f64>().unwrap_or_default().into();
        }
        let charge = Charge::new(decimal.size());
        Foreign::Decimal(Box::new((decimal, charge))).into()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Limits;
    use crate::runtime::machine::Services;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn sums_and_order_agree_with_scaled_integers(
            (a, a_shift, b, b_shift) in (-1200..1200i64, 0..7u32, -1200..1200i64, 0..7u32),
        ) {
            let read = |number: i64, shift: u32| Decimal::read(&format!("{number}e{}", shift as i32 - 4));
            let (left, right) = (read(a, a_shift), read(b, b_shift));
            let (a, b) = (a * 10i64.pow(a_shift), b * 10i64.pow(b_shift));
            let services = Services { methods: |_| &[], link: |_, _, _| Default::default(), expected_type: |_| Value::Null };
            let mut machine = Machine::new(&Limits::default(), Box::new(|_| {}), services);
            let sum = left.plus(&right, &mut machine).ok().unwrap();
            prop_assert!(sum == read(a + b, 0), "{}", sum.text());
            prop_assert_eq!(sum.text().parse::<f64>().unwrap(), (a + b) as f64 / 1e4);
            prop_assert_eq!(left.is_less_than(&right), a < b);
        }
    }
}
