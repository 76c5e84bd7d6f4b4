//! A value as Kenpali Code. Data is written so that it evaluates to itself, and whatever is left
//! out is told in a comment.

use kenpali_eval::library::Class;
use kenpali_eval::tooling::{Sample, StreamEnd, count};
use kenpali_syntax::{FormatOptions, Language, Parse, format, is_name};

pub(crate) struct ValueCode {
    pub(crate) text: String,
    pub(crate) is_whole: bool,
}

pub(crate) fn value_code(value: &Sample, options: &FormatOptions) -> ValueCode {
    let mut code = ValueCode { text: String::new(), is_whole: true };
    code.add(value);
    if let Ok(formatted) = format(&Parse::new(&code.text, Language::Kenpali), options) {
        code.text = formatted;
    }
    code
}

fn quoted(text: &str) -> String {
    Sample::String(text.to_owned(), 0).line()
}

impl ValueCode {
    fn add(&mut self, value: &Sample) {
        match value {
            Sample::Number(bits) if !f64::from_bits(*bits).is_finite() => {
                let number = f64::from_bits(*bits);
                self.text +=
                    &format!("div({}, 0)", if number.is_nan() { 0.0 } else { number.signum() });
            }
            Sample::String(text, omitted) => {
                self.leave_out(*omitted, "more characters");
                self.text += &quoted(text);
            }
            Sample::Array(elements, omitted) => {
                self.array(elements, |it| it.leave_out(*omitted, "more"))
            }
            Sample::Object(entries, omitted) | Sample::JsonObject(entries, omitted) => {
                self.text += "{";
                for (index, (key, value)) in entries.iter().enumerate() {
                    self.text += if index == 0 { "" } else { ", " };
                    self.text += &if is_name(key) { key.clone() } else { quoted(key) };
                    self.text += ": ";
                    self.add(value);
                }
                self.leave_out(*omitted, "more");
                self.text += "}";
            }
            Sample::Stream(elements, end) | Sample::OldStream(elements, end) => {
                self.array(elements, |this| this.end_stream(end));
                self.text += " | toStream";
            }
            Sample::Instance(Class::Error, _)
                if let [(_, kind), (_, details)] = value.properties() =>
            {
                self.error(&kind.line(), details)
            }
            Sample::OldError(kind, details) => self.error(&quoted(kind), details),
            Sample::Instance(class, _) if let Some(contents) = value.contents() => {
                self.text += &format!("new{}(", class.name());
                self.add(contents);
                self.text += ")";
            }
            // No code gives these back, so a string stands in.
            Sample::Function(_) | Sample::Instance(..) => {
                self.text += &quoted(&format!("<{}>", value.line()))
            }
            Sample::Null | Sample::Boolean(_) | Sample::Number(_) | Sample::Exact(_) => {
                self.text += &value.line();
            }
        }
    }

    fn error(&mut self, kind: &str, details: &Sample) {
        self.text += &format!("newError({kind}, **");
        self.add(details);
        self.text += ")";
    }

    fn array(&mut self, elements: &[Sample], finish: impl FnOnce(&mut Self)) {
        self.text += "[";
        for (index, element) in elements.iter().enumerate() {
            self.text += if index == 0 { "" } else { ", " };
            self.add(element);
        }
        finish(self);
        self.text += "]";
    }

    fn end_stream(&mut self, end: &StreamEnd) {
        match end {
            StreamEnd::Ended => {}
            StreamEnd::Unknown => {
                self.is_whole = false;
                self.text += "\n// … and perhaps more\n";
            }
            StreamEnd::Fails(error) => {
                self.text += &format!("\n// Reading on fails: {}\n", quoted(&error.1))
            }
        }
    }

    fn leave_out(&mut self, omitted: usize, what: &str) {
        if omitted > 0 {
            self.is_whole = false;
            self.text += &format!("\n// … {} {what}\n", count(omitted as u64));
        }
    }
}
