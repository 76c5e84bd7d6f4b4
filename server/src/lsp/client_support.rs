//! What the client says it supports, read once from `initialize`.

use kenpali_analysis::ColumnUnit;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{DiagnosticTag, InitializeParams, MarkupKind, PositionEncodingKind};

#[derive(Default)]
pub(super) struct ClientSupport {
    /// The editor's settings, as far as they came with `initialize`.
    pub(super) initial_settings: Value,
    pub(super) shows_command_results: bool,
    /// The first that the client lists and that we know.
    pub(super) encoding: Option<(PositionEncodingKind, ColumnUnit)>,

    pub(super) pulls_diagnostics: bool,
    pub(super) shows_related_information: bool,
    pub(super) fades_unnecessary_code: bool,

    pub(super) refreshes_diagnostics: bool,
    pub(super) refreshes_inlay_hints: bool,
    pub(super) refreshes_lenses: bool,
    pub(super) refreshes_semantic_tokens: bool,
    pub(super) watches_files: bool,
    pub(super) registers_for_settings: bool,
    pub(super) answers_for_settings: bool,
    pub(super) shows_progress: bool,
    pub(super) takes_versioned_edits: bool,

    /// Each is `None` if the client lists no formats there, and so takes only a string.
    pub(super) hover_format: Option<MarkupKind>,
    pub(super) completion_format: Option<MarkupKind>,
    pub(super) signature_format: Option<MarkupKind>,

    pub(super) takes_snippets: bool,
    pub(super) takes_replace_ranges: bool,
    pub(super) takes_parameter_offsets: bool,
    pub(super) takes_definition_links: bool,
    pub(super) prepares_rename: bool,
    pub(super) takes_action_edits: bool,
    pub(super) takes_preferred_actions: bool,
    pub(super) nests_symbols: bool,
    pub(super) max_folds: Option<usize>,

    /// Whether it highlights by a grammar too.
    pub(super) has_grammar: bool,
    /// Empty if the client lists none.
    pub(super) token_types: Vec<String>,
    pub(super) token_modifiers: Vec<String>,
}

impl ClientSupport {
    pub(super) fn new(params: &InitializeParams) -> Self {
        // The transport puts them here, exactly as the client sent them.
        let capabilities = params.capabilities.experimental.as_ref().unwrap_or(&Value::Null);
        let options = params.initialization_options.as_ref().unwrap_or(&Value::Null);
        let (workspace, document) = (&capabilities["workspace"], &capabilities["textDocument"]);
        let (diagnostics, tokens) = (&document["publishDiagnostics"], &document["semanticTokens"]);
        let completion = &document["completion"]["completionItem"];
        let signature = &document["signatureHelp"]["signatureInformation"];
        let refreshes = |feature: &str| is_on(&workspace[feature]["refreshSupport"]);
        let registers = |feature: &str| is_on(&workspace[feature]["dynamicRegistration"]);

        // A client that cannot be asked to pull again would keep stale errors when a module
        // changes, and so would Neovim in the buffers that it is not showing.
        let is_neovim = params.client_info.as_ref().is_some_and(|info| info.name == "Neovim");
        let would_go_stale = is_neovim || !refreshes("diagnostics");
        let unnecessary = json!(DiagnosticTag::UNNECESSARY);
        let max_folds = document["foldingRange"]["rangeLimit"].as_u64();

        Self {
            initial_settings: options["settings"].clone(),
            shows_command_results: options["showsCommandResults"] == true,
            encoding: items(&capabilities["general"]["positionEncodings"]).find_map(encoding),
            pulls_diagnostics: is_on(&document["diagnostic"]) && !would_go_stale,
            shows_related_information: is_on(&diagnostics["relatedInformation"]),
            fades_unnecessary_code: items(&diagnostics["tagSupport"]["valueSet"])
                .any(|tag| *tag == unnecessary),
            refreshes_diagnostics: refreshes("diagnostics"),
            refreshes_inlay_hints: refreshes("inlayHint"),
            refreshes_lenses: refreshes("codeLens"),
            refreshes_semantic_tokens: refreshes("semanticTokens"),
            watches_files: registers("didChangeWatchedFiles"),
            registers_for_settings: registers("didChangeConfiguration"),
            answers_for_settings: is_on(&workspace["configuration"]),
            shows_progress: is_on(&capabilities["window"]["workDoneProgress"]),
            takes_versioned_edits: is_on(&workspace["workspaceEdit"]["documentChanges"]),
            hover_format: markup_kind(&document["hover"]["contentFormat"]),
            completion_format: markup_kind(&completion["documentationFormat"]),
            signature_format: markup_kind(&signature["documentationFormat"]),
            takes_replace_ranges: is_on(&completion["insertReplaceSupport"]),
            takes_snippets: is_on(&completion["snippetSupport"]),
            takes_parameter_offsets: is_on(
                &signature["parameterInformation"]["labelOffsetSupport"],
            ),
            takes_definition_links: is_on(&document["definition"]["linkSupport"]),
            prepares_rename: is_on(&document["rename"]["prepareSupport"]),
            takes_action_edits: is_on(&document["codeAction"]["codeActionLiteralSupport"]),
            takes_preferred_actions: is_on(&document["codeAction"]["isPreferredSupport"]),
            nests_symbols: is_on(&document["documentSymbol"]["hierarchicalDocumentSymbolSupport"]),
            max_folds: max_folds.and_then(|limit| limit.try_into().ok()),
            has_grammar: is_on(&tokens["augmentsSyntaxTokens"]),
            token_types: strings(&tokens["tokenTypes"]),
            token_modifiers: strings(&tokens["tokenModifiers"]),
        }
    }

    pub(super) fn column_unit(&self) -> ColumnUnit {
        self.encoding.as_ref().map_or(ColumnUnit::Utf16, |(_, unit)| *unit)
    }
}

/// Whether a capability is there, and is not `false`.
fn is_on(capability: &Value) -> bool {
    !matches!(capability, Value::Null | Value::Bool(false))
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn strings(list: &Value) -> Vec<String> {
    items(list).filter_map(|item| Some(item.as_str()?.to_owned())).collect()
}

fn encoding(name: &Value) -> Option<(PositionEncodingKind, ColumnUnit)> {
    let known = [
        (PositionEncodingKind::UTF8, ColumnUnit::Utf8),
        (PositionEncodingKind::UTF16, ColumnUnit::Utf16),
        (PositionEncodingKind::UTF32, ColumnUnit::CodePoint),
    ];
    known.into_iter().find(|(kind, _)| name == kind.as_str())
}

/// A client lists its formats best first.
fn markup_kind(formats: &Value) -> Option<MarkupKind> {
    let best = items(formats).find_map(|format| serde_json::from_value(format.clone()).ok());
    is_on(formats).then(|| best.unwrap_or(MarkupKind::PlainText))
}
