//! How a function is shown in hovers, completions, signature help and outlines.

use kenpali_eval::library::Builtin;
use kenpali_syntax::ast::{Function, FunctionStyle, PatternId, PatternKind};

use crate::render::markup::Markup;
use crate::semantics::signature::Callee;
use crate::semantics::{forms, navigate};
use crate::workspace::File;

const MAX_SIGNATURE_CHARACTERS: usize = 400;

pub(crate) fn library_item(builtin: &Builtin) -> Markup {
    let mut markup = Markup::default();
    let module = builtin.full_name().strip_suffix(builtin.name).unwrap_or_default().to_owned();
    markup.code(format!("{module}{}", builtin.signature()));
    markup.library_doc(builtin);
    markup
}

/// The doc comment of the statement that makes a binding.
pub(crate) fn documentation(file: &File, binding: PatternId) -> Markup {
    let mut markup = Markup::default();
    if let Some(comment) =
        file.definition_of(binding).and_then(|whole| navigate::doc_comment(file, &whole))
    {
        markup.doc_comment(&comment);
    }
    markup
}

/// A function under the name that it has in some place. The library's keep their own.
pub(crate) fn signature_line(name: &str, callee: &Callee) -> Option<String> {
    match callee {
        Callee::Builtin(builtin) => Some(builtin.signature()),
        Callee::Written(file, id) => {
            Some(written_signature(name, file, forms::as_function(file, *id)?))
        }
    }
}

/// `name(a, b = 1, by:)`, on one line.
pub(crate) fn written_signature(name: &str, file: &File, function: &Function) -> String {
    format!("{name}({})", one_line(&written_parameters(file, function).join(", ")))
}

/// Each parameter as it is written, positional ones first.
pub(crate) fn written_parameters(file: &File, function: &Function) -> Vec<String> {
    let ast = file.ast();
    let written = |pattern: PatternId| match function.style {
        FunctionStyle::Arrow(_) if file.language().is_code() => {
            one_line(&file.text()[ast[pattern].span])
        }
        FunctionStyle::PointFree => "input".to_owned(),
        _ => ast.describe_pattern(pattern),
    };
    let named = function.named.iter().map(|entry| match ast[entry.pattern()].kind {
        PatternKind::Optional { default, .. } if file.language().is_code() => {
            format!("{} = {}", ast.describe_entry(entry), one_line(&file.text()[ast[default].span]))
        }
        _ => ast.describe_entry(entry),
    });
    function.positional.iter().copied().map(written).chain(named).collect()
}

fn one_line(text: &str) -> String {
    let end = text.floor_char_boundary(MAX_SIGNATURE_CHARACTERS);
    let line = text[..end].lines().map(str::trim).collect::<Vec<_>>().join(" ");
    if end < text.len() { line + "…" } else { line }
}
