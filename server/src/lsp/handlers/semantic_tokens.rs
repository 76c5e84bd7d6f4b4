//! `textDocument/semanticTokens/full` and `textDocument/semanticTokens/range`.

use kenpali_analysis::TokenKind;
use tower_lsp::lsp_types::*;

use crate::lsp::client_support::ClientSupport;
use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

const TYPES: [(TokenKind, SemanticTokenType); 12] = [
    (TokenKind::Function, SemanticTokenType::FUNCTION),
    (TokenKind::Method, SemanticTokenType::METHOD),
    (TokenKind::Parameter, SemanticTokenType::PARAMETER),
    (TokenKind::Variable, SemanticTokenType::VARIABLE),
    (TokenKind::Property, SemanticTokenType::PROPERTY),
    (TokenKind::Class, SemanticTokenType::CLASS),
    (TokenKind::Namespace, SemanticTokenType::NAMESPACE),
    (TokenKind::Keyword, SemanticTokenType::KEYWORD),
    (TokenKind::String, SemanticTokenType::STRING),
    (TokenKind::Number, SemanticTokenType::NUMBER),
    (TokenKind::Comment, SemanticTokenType::COMMENT),
    (TokenKind::Operator, SemanticTokenType::OPERATOR),
];
const DECLARATION: SemanticTokenModifier = SemanticTokenModifier::DECLARATION;
const LIBRARY: SemanticTokenModifier = SemanticTokenModifier::DEFAULT_LIBRARY;

/// The types and modifiers that the client knows. One that lists none gets all.
pub(in crate::lsp) fn legend(client: &ClientSupport) -> SemanticTokensLegend {
    let knows =
        |known: &[String], name: &str| known.is_empty() || known.iter().any(|it| it == name);
    let (types, modifiers) =
        (TYPES.into_iter().map(|(_, it)| it), [DECLARATION, LIBRARY].into_iter());
    SemanticTokensLegend {
        token_types: types.filter(|it| knows(&client.token_types, it.as_str())).collect(),
        token_modifiers: modifiers
            .filter(|it| knows(&client.token_modifiers, it.as_str()))
            .collect(),
    }
}

pub(in crate::lsp) fn full(
    context: &Context,
    params: SemanticTokensParams,
) -> Answer<Option<SemanticTokensResult>> {
    Ok(tokens(context, &params.text_document.uri, None).map(Into::into))
}

pub(in crate::lsp) fn range(
    context: &Context,
    params: SemanticTokensRangeParams,
) -> Answer<Option<SemanticTokensRangeResult>> {
    Ok(tokens(context, &params.text_document.uri, Some(params.range)).map(Into::into))
}

fn tokens(context: &Context, uri: &Url, range: Option<Range>) -> Option<SemanticTokens> {
    let file = context.file(uri)?;
    let within =
        range.map_or(file.span(), |it| convert::span(&file, it, context.client.column_unit()));
    let has_grammar = context.client.has_grammar;
    let legend = legend(&context.client);
    let types =
        TYPES.map(|(kind, name)| (kind, legend.token_types.iter().position(|it| *it == name)));
    let [declaration, library] = [DECLARATION, LIBRARY].map(|name| {
        legend.token_modifiers.iter().position(|it| *it == name).map_or(0, |bit| 1 << bit)
    });
    let mut previous = Position::default();
    let found = context.analysis.semantic_tokens(&file, within, !has_grammar);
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
