//! Tests of parsing, lowering and formatting, through the crate's API.
#![expect(clippy::unwrap_used, reason = "helpers of tests may panic too")]

mod convert;
mod data;
mod digest;
mod errors;
mod format;
mod generate;
mod json;
mod limits;
mod lowering;
mod properties;

use kenpali_syntax::{Comments, Diagnostic, Edit, Language, Parse, to_json};

/// A module in the style of real code, which uses every construct.
const SAMPLE: &str = include_str!("sample.kpcm");

/// The errors of parsing and then of lowering.
fn errors(text: &str, language: Language) -> Vec<Diagnostic> {
    let parse = Parse::new(text, language);
    [parse.errors(), &parse.lower(Comments::Read).errors].concat()
}

/// The AST without its spans.
fn meaning(parse: &Parse) -> String {
    to_json(&parse.lower(Comments::Skip).ast, None)
}

/// `edits` are in the order of the text.
fn apply(text: &str, edits: &[Edit]) -> String {
    let mut text = text.to_owned();
    for edit in edits.iter().rev() {
        text.replace_range(std::ops::Range::<usize>::from(edit.span), &edit.text);
    }
    text
}
