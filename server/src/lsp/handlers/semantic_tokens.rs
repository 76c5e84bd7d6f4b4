//! `textDocument/semanticTokens/full` and `textDocument/semanticTokens/range`.

use kenpali_analysis::Scope;
use kenpali_analysis::features::semantic_tokens::{Kind, semantic_tokens};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::capabilities::ClientSupport;
use crate::lsp::convert;
use crate::lsp::state::Context;

const TYPES: [(Kind, SemanticTokenType); 12] = [
    (Kind::Function, SemanticTokenType::FUNCTION),
    (Kind::Method, SemanticTokenType::METHOD),
    (Kind::Parameter, SemanticTokenType::PARAMETER),
    (Kind::Variable, SemanticTokenType::VARIABLE),
    (Kind::Property, SemanticTokenType::PROPERTY),
    (Kind::Class, SemanticTokenType::CLASS),
    (Kind::Namespace, SemanticTokenType::NAMESPACE),
    (Kind::Keyword, SemanticTokenType::KEYWORD),
    (Kind::String, SemanticTokenType::STRING),
    (Kind::Number, SemanticTokenType::NUMBER),
    (Kind::Comment, SemanticTokenType::COMMENT),
    (Kind::Operator, SemanticTokenType::OPERATOR),
];
const DECLARATION: SemanticTokenModifier = SemanticTokenModifier::DECLARATION;
const LIBRARY: SemanticTokenModifier = SemanticTokenModifier::DEFAULT_LIBRARY;

/// The types and modifiers that the client knows. One that lists none gets all.
pub(in crate::lsp) fn legend(client: &ClientSupport) -> SemanticTokensLegend {
    let knows = |list: &str, name: &str| {
        let known = client.get("textDocument.semanticTokens")[list].as_array();
        known.is_none_or(|known| known.is_empty() || known.iter().any(|it| it == name))
    };
    let (types, modifiers) =
        (TYPES.into_iter().map(|(_, it)| it), [DECLARATION, LIBRARY].into_iter());
    SemanticTokensLegend {
        token_types: types.filter(|it| knows("tokenTypes", it.as_str())).collect(),
        token_modifiers: modifiers.filter(|it| knows("tokenModifiers", it.as_str())).collect(),
    }
}

pub(in crate::lsp) fn full(
    context: &Context,
    params: SemanticTokensParams,
) -> Result<Option<SemanticTokensResult>> {
    Ok(tokens(context, &params.text_document.uri, None).map(Into::into))
}

pub(in crate::lsp) fn range(
    context: &Context,
    params: SemanticTokensRangeParams,
) -> Result<Option<SemanticTokensRangeResult>> {
    Ok(tokens(context, &params.text_document.uri, Some(params.range)).map(Into::into))
}

fn tokens(context: &Context, uri: &Url, range: Option<Range>) -> Option<SemanticTokens> {
    let file = context.file(uri)?;
    let within =
        range.map_or(file.span(), |it| convert::span(&file, it, context.client.column_unit()));
    let has_grammar = context.client.has("textDocument.semanticTokens.augmentsSyntaxTokens");
    let legend = legend(&context.client);
    let types =
        TYPES.map(|(kind, name)| (kind, legend.token_types.iter().position(|it| *it == name)));
    let [declaration, library] = [DECLARATION, LIBRARY].map(|name| {
        legend.token_modifiers.iter().position(|it| *it == name).map_or(0, |bit| 1 << bit)
    });
    let mut previous = Position::default();
    let found = semantic_tokens(&Scope::new(&context.snapshot, &file), within, !has_grammar);
    let data = found.into_iter().filter_map(|token| {
        let token_type = types.iter().find(|(kind, _)| *kind == token.kind)?.1? as u32;
        let Range { start, end } = context.range(&file, token.span);
        let before = std::mem::replace(&mut previous, start);
        Some(SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character
                - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset: u32::from(token.is_declaration) * declaration
                + u32::from(token.is_library) * library,
        })
    });
    Some(SemanticTokens { result_id: None, data: data.collect() })
}
