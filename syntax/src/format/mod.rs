//! The formatter. [`layout`] turns the tree into a [`document`], and [`printer`] breaks its lines.
//!
//! It changes only whitespace and trailing commas. A break that the printer chooses reads as the
//! author's own in the next run and is kept, which is what makes formatting stable.

mod document;
mod edits;
mod ejson;
mod examples;
mod gaps;
mod layout;
mod lists;
mod pins;
mod printer;

use self::pins::{Coverage, Reach};
use crate::{Diagnostic, Edit, Language, Parse, TextRange};

const MAX_PASSES: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FormatOptions {
    /// The columns that a line should fit in.
    pub width: usize,
    /// The spaces in one level of indentation.
    pub indent: usize,
    /// Whether the code in `// example:` comments is laid out too.
    pub examples: bool,
}

impl Default for FormatOptions {
    fn default() -> Self {
        Self { width: 100, indent: 4, examples: false }
    }
}

/// The formatted text, or the syntax errors that prevent it. A valid program or module is
/// formatted whichever of the two it was parsed as.
pub fn format(parse: &Parse, options: &FormatOptions) -> Result<String, Vec<Diagnostic>> {
    let other = as_other_kind(parse);
    format_valid(other.as_ref().unwrap_or(parse), options)
}

/// The smallest edits that format `text`, whose parse this is. Given a range, they cover only the
/// statements or elements that it touches.
pub fn format_edits(
    parse: &Parse,
    text: &str,
    range: Option<TextRange>,
    options: &FormatOptions,
) -> Result<Vec<Edit>, Vec<Diagnostic>> {
    let formatted = format(parse, options)?;
    if formatted == text {
        return Ok(Vec::new());
    }
    let whole = parse.syntax().range();
    let range = range.map_or(Some(whole), |range| edits::items_touching(parse.syntax(), range));
    let grammar = parse.grammar();
    Ok(range.map_or_else(Vec::new, |range| edits::between(grammar, text, &formatted, range)))
}

fn format_valid(parse: &Parse, options: &FormatOptions) -> Result<String, Vec<Diagnostic>> {
    if !parse.errors().is_empty() {
        return Err(parse.errors().to_vec());
    }
    let language = parse.language();
    let (mut formatted, mut has_pins) = lay_out(parse, options);
    // What moved around a pinned part can make its pin needless, which the next run would see.
    for _ in 0..MAX_PASSES {
        if !has_pins {
            break;
        }
        let again = lay_out(&Parse::new(&formatted, language), options);
        (has_pins, formatted) = (again.1 && again.0 != formatted, again.0);
    }
    if options.examples && language.is_code() {
        formatted = examples::format(&formatted, &Parse::new(&formatted, language), options.width);
    }
    Ok(formatted)
}

/// The text, and whether a part of it was left as written for the sake of an ignore comment.
fn lay_out(parse: &Parse, options: &FormatOptions) -> (String, bool) {
    let (root, language) = (parse.syntax(), parse.language());
    let has_trailing_commas = language.is_code() || language == Language::Kenpali017;
    let print =
        |pins: &[_]| printer::print(&layout::document(root, has_trailing_commas, pins), options);
    let (mut formatted, mut pins) = (print(&[]), Vec::new());
    if parse.has_ignore_comments() {
        let before = Coverage::of(parse, &parse.text());
        for reach in [Reach::Nearest, Reach::TopLevel, Reach::TopLevel] {
            let after = Coverage::of(&Parse::new(&formatted, language), &formatted);
            let more = before.pins(&after, root, reach);
            if more.is_empty() {
                break;
            }
            pins = pins::merged([pins, more].concat());
            formatted = print(&pins);
        }
    }
    (formatted, !pins.is_empty())
}

/// The parse of a program as a module or the other way round, if that has fewer errors.
fn as_other_kind(parse: &Parse) -> Option<Parse> {
    let language = match parse.language() {
        _ if parse.errors().is_empty() => return None,
        Language::Kenpali => Language::KenpaliModule,
        Language::KenpaliModule => Language::Kenpali,
        _ => return None,
    };
    Some(Parse::new(&parse.text(), language))
        .filter(|other| other.errors().len() < parse.errors().len())
}
