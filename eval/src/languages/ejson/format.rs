//! EJSON's `format`: the `%d` and `%s` of C's `printf`.

use super::{as_integer, length, wrong};
use crate::languages::fail;
use crate::library::toolkit::*;
use crate::runtime::foreign::lazy::element;

/// One `%…d` or `%…s`.
struct Conversion<'a> {
    written: &'a str,
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
}

impl<'a> Conversion<'a> {
    /// Reads the start of a text that begins with `%`, up to and including its letter.
    fn read(text: &'a str) -> Self {
        let digits = |text: &'a str| {
            let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
            let number = &text[..text.len() - rest.len()];
            (if number.is_empty() { 0 } else { number.parse().unwrap_or(usize::MAX) }, rest)
        };
        let after_flags = text[1..].trim_start_matches(['-', '+', '0', ' ']);
        let (width, rest) = digits(after_flags);
        let (precision, rest) = match rest.strip_prefix('.').map(digits) {
            Some((precision, rest)) => (Some(precision), rest),
            None => (None, rest),
        };
        let end = text.len() - rest.len() + rest.chars().next().map_or(0, char::len_utf8);
        let flags = &text[1..text.len() - after_flags.len()];
        Self { written: &text[..end], flags, width, precision }
    }

    fn apply(&self, machine: &mut Machine, value: &Value, out: &mut String) -> Result<()> {
        let written = self.written;
        if written.ends_with('s') {
            let Value::String(text) = value else {
                return wrong(machine, &format!("`{written}` in `format` needs a string"), value);
            };
            return self.pad(machine, text.chars_in(0..self.precision.unwrap_or(usize::MAX)), out);
        }
        let Some(integer) = as_integer(value) else {
            return wrong(machine, &format!("`{written}` in `format` needs an integer"), value);
        };
        let positive = ["+", " "].into_iter().find(|sign| self.flags.contains(sign));
        let sign = if integer < 0 { "-" } else { positive.unwrap_or_default() };
        let is_filled = self.flags.contains('0') && !self.flags.contains('-');
        let filled = if is_filled { self.width.saturating_sub(sign.len()) } else { 0 };
        let digits = integer.unsigned_abs().to_string();
        let zeros = self.precision.unwrap_or(filled).saturating_sub(digits.len());
        machine.reserve(zeros)?;
        self.pad(machine, &[sign, &"0".repeat(zeros), &digits].concat(), out)
    }

    fn pad(&self, machine: &mut Machine, text: &str, out: &mut String) -> Result<()> {
        let added = self.width.saturating_add(text.len());
        machine.ensure_room(out.len().saturating_add(added))?;
        machine.charge_bytes(added)?;
        let spaces = " ".repeat(self.width.saturating_sub(text.chars().count()));
        out.extend(if self.flags.contains('-') { [text, &spaces] } else { [&spaces, text] });
        Ok(())
    }
}

pub(super) fn format(machine: &mut Machine) -> Result<Value> {
    let (first, second): (Value, Value) = machine.arguments()?;
    let first_length = length(machine, "`format` needs a list", &first)?;
    let second_length = length(machine, "`format` needs its values in a list", &second)?;
    // A value that the template has no place for is never evaluated.
    let mut places =
        (0..first_length).map(|at| (&first, at)).chain((0..second_length).map(|at| (&second, at)));
    let mut next = |machine: &mut Machine| {
        places.next().map(|(list, at)| element(machine, list, at)).transpose()
    };
    let template = next(machine)?;
    let mut rest = match &template {
        Some(Value::String(template)) => &**template,
        Some(other) => {
            return wrong(machine, "the first value of `format` must be a string", other);
        }
        None => {
            let message = "`format` needs a list that starts with a string, but this one is empty";
            return fail(machine, "wrongArgumentCount", message.to_owned());
        }
    };
    machine.reserve(rest.len())?;
    let mut out = String::new();
    while let Some(start) = rest.find('%') {
        machine.charge(1)?;
        out.push_str(&rest[..start]);
        let conversion = Conversion::read(&rest[start..]);
        let written = conversion.written;
        rest = &rest[start + written.len()..];
        if written == "%%" {
            out.push('%');
        } else if !written.ends_with(['d', 's']) {
            let written = crate::runtime::sample::visible(written);
            let message = format!("`format` knows `%d`, `%s` and `%%`, but not `{written}`");
            return fail(machine, "invalidFormat", message);
        } else if let Some(value) = next(machine)? {
            conversion.apply(machine, &value, &mut out)?;
        } else {
            return fail(
                machine,
                "wrongArgumentCount",
                format!("`format` has no value left for `{written}`"),
            );
        }
    }
    Ok((out + rest).into())
}
