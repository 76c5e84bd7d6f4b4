//! The trees of both parsers in one form: each named node of the grammar, with its place.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use kenpali_syntax::{Syntax, SyntaxKind as K, TextRange};

/// Start, end and kind.
pub(super) type Outline = BTreeSet<(usize, usize, String)>;

/// Reads what `tree-sitter parse` prints for `text`, a line like `key: (name [0, 1] - [0, 2])`
/// for each node.
pub(super) fn of_printed(printed: &[&str], text: &str) -> Result<Outline> {
    let line_starts: Vec<_> = [0].into_iter().chain(line_ends(text)).collect();
    let node = |line: &str| {
        let (kind, place) = line.split_once('(')?.1.split_once(' ')?;
        let mut numbers = place.split(|it: char| !it.is_ascii_digit()).flat_map(str::parse);
        let mut offset = || Some(line_starts.get::<usize>(numbers.next()?)? + numbers.next()?);
        let kind = match kind {
            "property_name" | "module_name" | "member_name" => "name",
            "code_comment" => "comment",
            kind => kind,
        };
        Some((offset()?, offset()?, kind.to_owned()))
    };
    let nodes =
        printed.iter().map(|line| node(line).with_context(|| format!("cannot read {line}")));
    let mut outline = nodes.collect::<Result<Outline>>()?;
    // Our tokens have no parts.
    outline.retain(|(.., kind)| {
        !matches!(kind.as_str(), "source_file" | "escape_sequence" | "directive" | "code")
    });
    Ok(outline)
}

fn line_ends(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices('\n').map(|(at, _)| at + 1)
}

/// The tree must be free of errors.
pub(super) fn of_ours(root: Syntax<'_>) -> Outline {
    let mut outline = Outline::new();
    let mut add = |span: TextRange, kind: &str| {
        outline.insert((span.start().into(), span.end().into(), kind.to_owned()));
    };
    for node in root.descendants() {
        if let Some(kind) = kind_of(node) {
            add(span_of(node), kind);
        }
        // Our chain is flat, and the grammar's nests.
        if node.kind() == K::Chain {
            for step in node.parts().skip(1) {
                let kind = if step.kind() == K::Arguments { "call" } else { "property_access" };
                add(TextRange::new(span_of(node).start(), step.range().end()), kind);
            }
        }
    }
    outline
}

/// Our items hold the trivia before them, and the comma after them.
fn span_of(node: Syntax<'_>) -> TextRange {
    let parts = node.parts().filter(|part| part.kind() != K::Comma);
    parts.map(Syntax::range).reduce(TextRange::cover).unwrap_or(node.range())
}

fn kind_of(node: Syntax<'_>) -> Option<&'static str> {
    let has_one_star = || node.parts().any(|part| part.kind() == K::Star);
    Some(match node.kind() {
        K::Comment => "comment",
        K::Null => "null",
        K::True => "true",
        K::False => "false",
        K::Number => "number",
        K::String => "string",
        K::RawString => "raw_string",
        K::Name => "name",
        K::Underscore => "ignore",
        K::Group => "block",
        K::Array => "array",
        K::Object => "object",
        K::Arguments => "arguments",
        K::Parameters => "parameters",
        K::ArrayPattern => "array_pattern",
        K::ObjectPattern => "object_pattern",
        K::Definition => "definition",
        K::Statement => "statement",
        K::Spread if has_one_star() => "array_spread",
        K::Spread => "object_spread",
        K::Entry => "entry",
        K::PatternElement => "pattern_element",
        K::PatternEntry => "pattern_entry",
        K::Rest if has_one_star() => "array_rest",
        K::Rest => "object_rest",
        K::Member => "member",
        K::Pipeline => "pipeline",
        K::PipeStep => "pipe_step",
        K::PipeDotStep => "property_step",
        K::AtStep => "index_step",
        K::Arrow => "function",
        K::Constant => "constant_function",
        _ => return None,
    })
}
