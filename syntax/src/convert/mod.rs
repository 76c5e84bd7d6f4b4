//! Any dialect of Kenpali as Kenpali Code, or as today's JSON.

mod new_names;
mod order;
mod rewrite;
mod stand_ins;
mod successors;
mod write;

use crate::ast::Ast;
use crate::{
    Comments, Diagnostic, FormatOptions, Language, Names, Parse, Severity, TextRange, format,
    to_json,
};

type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

/// Formatted Kenpali Code. Code of any version keeps its comments.
pub fn to_code(parse: &Parse, options: &FormatOptions) -> Result<String> {
    if parse.language().is_code() {
        return format(parse, options);
    }
    format(&as_code(parse, &valid_ast(parse)?)?.0, options)
}

/// Today's Kenpali JSON, without a final line end. Given the parse's text, nodes get positions,
/// unless they are rewritten from an older dialect.
pub fn to_current_json(parse: &Parse, positions_in: Option<&str>) -> Result<String> {
    let ast = valid_ast(parse)?;
    Ok(match ast.dialect {
        Some(_) => to_json(&as_code(parse, &ast)?.1, None),
        None => to_json(&ast, positions_in),
    })
}

/// Warnings of what a converted program may do otherwise than the original.
pub fn losses(ast: &Ast, names: &Names) -> Vec<Diagnostic> {
    let mut losses = successors::Successors::of(ast, names).losses;
    losses.extend(order::Order::of(ast, names).cyclic.first().map(|&name| {
        loss(ast[name].span, "if this needs itself, the error is now `callDepthExceeded`")
    }));
    losses
}

pub fn loss(span: TextRange, message: &str) -> Diagnostic {
    Diagnostic { severity: Severity::Warning, ..Diagnostic::error("notCarriedOver", span, message) }
}

fn valid_ast(parse: &Parse) -> Result<Ast> {
    let lowered = parse.lower(Comments::Skip);
    let mut errors = [parse.errors(), &lowered.errors].concat();
    errors.sort_by_key(|error| error.span.start());
    if errors.is_empty() { Ok(lowered.ast) } else { Err(errors) }
}

fn as_code(old: &Parse, ast: &Ast) -> Result<(Parse, Ast)> {
    let names = Names::resolve(ast);
    let language = if ast.result().is_some() { Language::Kenpali } else { Language::KenpaliModule };
    let text = match old.language() {
        Language::Kenpali017 => rewrite::code(&old.text(), ast, &names),
        _ => write::code(ast, &names)?,
    };
    let parse = Parse::new(&text, language);
    // JSON may nest more deeply than code.
    let ast = valid_ast(&parse).map_err(|errors| {
        let message = format!("this cannot be written as Kenpali Code: {}", errors[0].message);
        vec![Diagnostic::error(errors[0].code.clone(), TextRange::default(), message)]
    })?;
    Ok((parse, ast))
}
