//! Kenpali data literals, which include JSON. This reader shares no code with the product, so a
//! fault in the product's parser cannot cancel itself out.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};

#[derive(Debug)]
pub(crate) enum Data {
    /// `null`, `true` or `false`.
    Keyword(String),
    /// As it was written, since each language has its own idea of equal numbers.
    Number(String),
    String(String),
    Array(Vec<Data>),
    Object {
        entries: BTreeMap<String, Data>,
        repeats_key: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Numbers {
    /// Kenpali: every number is a double.
    Doubles,
    /// EJSON: `6` and `6.0` differ, and integers are exact.
    IntegersAndReals,
    /// crlf: exact decimals of any size.
    Decimals,
}

impl Data {
    pub(crate) fn read(text: &str) -> Result<Data> {
        let mut reader = Reader { rest: text };
        let data = reader.value()?;
        reader.skip_trivia();
        ensure!(reader.rest.is_empty(), "unexpected `{:.20}`", reader.rest);
        Ok(data)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Data> {
        let Data::Object { entries, .. } = self else { return None };
        entries.get(key)
    }

    pub(crate) fn repeats_key(&self) -> bool {
        match self {
            Data::Array(elements) => elements.iter().any(Data::repeats_key),
            Data::Object { entries, repeats_key } => {
                *repeats_key || entries.values().any(Data::repeats_key)
            }
            _ => false,
        }
    }

    pub(crate) fn equals(&self, other: &Data, numbers: Numbers) -> bool {
        self.is_within(other, numbers) && other.is_within(self, numbers)
    }

    /// Equality, except that objects of `other`, at any depth, may have more keys.
    pub(crate) fn is_within(&self, other: &Data, numbers: Numbers) -> bool {
        match (self, other) {
            (Data::Keyword(a), Data::Keyword(b)) | (Data::String(a), Data::String(b)) => a == b,
            (Data::Number(a), Data::Number(b)) => numbers.equal(a, b),
            (Data::Array(a), Data::Array(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_within(b, numbers))
            }
            (Data::Object { entries, .. }, Data::Object { .. }) => entries
                .iter()
                .all(|(key, a)| other.get(key).is_some_and(|b| a.is_within(b, numbers))),
            _ => false,
        }
    }
}

impl Numbers {
    fn equal(self, a: &str, b: &str) -> bool {
        let same_double = a.parse::<f64>() == b.parse::<f64>();
        match self {
            Numbers::Doubles => same_double,
            Numbers::IntegersAndReals => same_double && a.parse::<i64>().ok() == b.parse().ok(),
            Numbers::Decimals => same_double && significant_digits(a) == significant_digits(b),
        }
    }
}

/// The digits without their outer zeros, and the power of ten of the last of them.
fn significant_digits(number: &str) -> Option<(String, i128)> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{whole}{fraction}");
    let trimmed = all.trim_end_matches('0');
    let power = exponent.parse::<i128>().unwrap_or(i128::from(i64::MAX)) - fraction.len() as i128
        + (all.len() - trimmed.len()) as i128;
    let digits = trimmed.trim_start_matches(['-', '0']);
    (!digits.is_empty()).then(|| (digits.to_owned(), power))
}

struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn value(&mut self) -> Result<Data> {
        if self.eat('[') {
            return Ok(Data::Array(self.list(']', Self::value)?));
        }
        if self.eat('{') {
            let pairs = self.list('}', Self::entry)?;
            let written = pairs.len();
            let entries = BTreeMap::from_iter(pairs);
            return Ok(Data::Object { repeats_key: entries.len() < written, entries });
        }
        if self.rest.starts_with(['"', '`']) {
            return Ok(Data::String(self.string()?));
        }
        let place = self.rest;
        let word = self.take_while(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
        if matches!(word, "null" | "true" | "false") {
            return Ok(Data::Keyword(word.to_owned()));
        }
        let is_number = word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        ensure!(is_number && word.parse::<f64>().is_ok(), "expected a value at `{place:.20}`");
        Ok(Data::Number(word.to_owned()))
    }

    fn list<T>(&mut self, closer: char, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            let continues = self.eat(',') || self.rest.starts_with(closer);
            ensure!(continues, "expected `,` or `{closer}` at `{:.20}`", self.rest);
        }
        Ok(items)
    }

    fn entry(&mut self) -> Result<(String, Data)> {
        let key = match self.take_while(|c| c.is_ascii_alphanumeric()) {
            "" => self.string()?,
            name => name.to_owned(),
        };
        ensure!(self.eat(':'), "expected `:` at `{:.20}`", self.rest);
        Ok((key, self.value()?))
    }

    fn string(&mut self) -> Result<String> {
        if self.eat('`') {
            let text = self.take_while(|c| c != '`');
            ensure!(self.eat('`'), "a raw string is never closed");
            return Ok(text.to_owned());
        }
        ensure!(self.eat('"'), "expected a string at `{:.20}`", self.rest);
        // UTF-16, so that the two escapes of a surrogate pair join up.
        let mut units = Vec::new();
        loop {
            match self.next_character()? {
                '"' => return String::from_utf16(&units).context("half of a surrogate pair"),
                '\\' => self.escape(&mut units)?,
                '\0'..' ' => bail!("a string holds a raw control character"),
                other => units.extend_from_slice(other.encode_utf16(&mut [0; 2])),
            }
        }
    }

    fn escape(&mut self, units: &mut Vec<u16>) -> Result<()> {
        let character = match self.next_character()? {
            'b' => '\u{8}',
            'f' => '\u{c}',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            same @ ('"' | '\\' | '/') => same,
            'u' if self.rest.starts_with('{') => {
                let (digits, rest) = self.rest[1..].split_once('}').context("unclosed `\\u{`")?;
                self.rest = rest;
                char::try_from(u32::from_str_radix(digits, 16)?)?
            }
            'u' => {
                let (digits, rest) = self.rest.split_at_checked(4).context("short `\\u`")?;
                self.rest = rest;
                units.push(u16::from_str_radix(digits, 16)?);
                return Ok(());
            }
            other => bail!("unknown escape `\\{other}`"),
        };
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
        Ok(())
    }

    fn next_character(&mut self) -> Result<char> {
        let character = self.rest.chars().next().context("a string is never closed")?;
        self.rest = &self.rest[character.len_utf8()..];
        Ok(character)
    }

    fn eat(&mut self, token: char) -> bool {
        self.skip_trivia();
        let Some(rest) = self.rest.strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    fn skip_trivia(&mut self) {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with("//") {
            self.take_while(|c| c != '\n');
            self.rest = self.rest.trim_start();
        }
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }
}

#[cfg(test)]
mod tests {
    use super::Numbers::*;
    use super::*;

    fn equal(a: &str, b: &str, numbers: Numbers) -> bool {
        Data::read(a).unwrap().equals(&Data::read(b).unwrap(), numbers)
    }

    #[test]
    fn spelling_and_key_order_do_not_matter() {
        assert!(equal("{b: [1,], // c\n a: `\\`}", r#"{"a": "\\", "b": [1.0]}"#, Doubles));
        assert!(equal(r#""\u{1f600}\n""#, r#""\ud83d\ude00\u000a""#, Doubles));
    }

    #[test]
    fn content_does() {
        for (a, b) in [("[1, 2]", "[2, 1]"), ("{}", "{a: 1}"), ("null", "\"null\""), ("[]", "[1]")]
        {
            assert!(!equal(a, b, Doubles), "{a} and {b}");
        }
    }

    #[test]
    fn each_language_has_its_own_numbers() {
        assert!(!equal("6", "6.0", IntegersAndReals));
        assert!(equal("6e0", "6.0", IntegersAndReals));
        assert!(equal("9007199254740993", "9007199254740992", Doubles));
        assert!(!equal("9007199254740993", "9007199254740992", IntegersAndReals));
        assert!(!equal("0.1", "0.10000000000000000001", Decimals));
        assert!(!equal("1e400", "1e401", Decimals));
        assert!(equal("[-1.50e3, 0]", "[-1500, 0.00]", Decimals));
    }

    #[test]
    fn refuses_what_is_not_data() {
        for text in ["", "[1 2]", "[1", "{a}", "\"a", "1 1", "inf", "Set {}", "\"\\ud83d\"", "[,]"]
        {
            assert!(Data::read(text).is_err(), "{text}");
        }
    }
}
