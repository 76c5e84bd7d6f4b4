//! The formatter. [`layout`] turns the tree into a [`document`], and [`printer`] breaks its lines.
//!
//! It changes only whitespace and trailing commas. A break that the printer chooses reads as the
//! author's own in the next run and is kept, which is what makes formatting stable.

mod document;
mod edits;
mod ejson;
mod gaps;
mod layout;
mod lists;
mod printer;

use crate::{Diagnostic, Edit, Language, Parse, Syntax, TextRange};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FormatOptions {
    /// The columns that a line should fit in.
    pub width: usize,
    /// The spaces in one level of indentation.
    pub indent: usize,
}

impl Default for FormatOptions {
    fn default() -> Self {
        Self { width: 100, indent: 4 }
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
    let whole = parse.syntax().range();
    let range = range.map_or(Some(whole), |range| edits::items_touching(parse.syntax(), range));
    let grammar = parse.grammar();
    Ok(range.map_or_else(Vec::new, |range| edits::between(grammar, text, &formatted, range)))
}

fn format_valid(parse: &Parse, options: &FormatOptions) -> Result<String, Vec<Diagnostic>> {
    if !parse.errors().is_empty() {
        return Err(parse.errors().to_vec());
    }
    let document = layout::document(parse.syntax(), parse.language().is_code());
    Ok(printer::print(&document, options))
}

/// The parse of a program as a module or the other way round, if that has fewer errors.
fn as_other_kind(parse: &Parse) -> Option<Parse> {
    let language = match parse.language() {
        _ if parse.errors().is_empty() => return None,
        Language::Kenpali => Language::KenpaliModule,
        Language::KenpaliModule => Language::Kenpali,
        _ => return None,
    };
    let text: String = parse.syntax().tokens().map(Syntax::text).collect();
    Some(Parse::new(&text, language)).filter(|other| other.errors().len() < parse.errors().len())
}
