//! Any dialect of Kenpali as Kenpali Code, or as today's JSON.

mod new_names;
mod order;
mod stand_ins;
mod write;

use crate::ast::Ast;
use crate::{
    Comments, Diagnostic, FormatOptions, Language, Names, Parse, TextRange, format, to_json,
};

type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

/// Formatted Kenpali Code. Code is only formatted, so that it keeps its comments.
pub fn to_code(parse: &Parse, options: &FormatOptions) -> Result<String> {
    if parse.language().is_code() {
        return format(parse, options);
    }
    format(&as_code(&valid_ast(parse)?)?.0, options)
}

/// Today's Kenpali JSON, without a final line end. Given the parse's text, nodes get positions,
/// unless they are rewritten from an older dialect.
pub fn to_current_json(parse: &Parse, positions_in: Option<&str>) -> Result<String> {
    let ast = valid_ast(parse)?;
    Ok(match ast.dialect {
        Some(_) => to_json(&as_code(&ast)?.1, None),
        None => to_json(&ast, positions_in),
    })
}

fn valid_ast(parse: &Parse) -> Result<Ast> {
    let lowered = parse.lower(Comments::Skip);
    let mut errors = [parse.errors(), &lowered.errors].concat();
    errors.sort_by_key(|error| error.span.start());
    if errors.is_empty() { Ok(lowered.ast) } else { Err(errors) }
}

fn as_code(ast: &Ast) -> Result<(Parse, Ast)> {
    let names = Names::resolve(ast);
    let language = if ast.result().is_some() { Language::Kenpali } else { Language::KenpaliModule };
    let parse = Parse::new(&write::code(ast, &names)?, language);
    // JSON may nest more deeply than code.
    let ast = valid_ast(&parse).map_err(|errors| {
        let message = format!("this cannot be written as Kenpali Code: {}", errors[0].message);
        vec![Diagnostic::error(errors[0].code.clone(), TextRange::default(), message)]
    })?;
    Ok((parse, ast))
}
