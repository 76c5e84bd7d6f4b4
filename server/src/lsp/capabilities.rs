//! What the client says it supports, and what the server offers in return.

use kenpali_analysis::ColumnUnit;
use serde_json::Value;
use tower_lsp::lsp_types::*;

use super::handlers;

/// The client's side of `initialize`.
#[derive(Default)]
pub(super) struct ClientSupport {
    capabilities: Value,
    /// The `initializationOptions`.
    pub(super) options: Value,
    encoding: Option<(PositionEncodingKind, ColumnUnit)>,
    is_neovim: bool,
}

impl ClientSupport {
    pub(super) fn new(params: &InitializeParams) -> Self {
        let known = [
            (PositionEncodingKind::UTF8, ColumnUnit::Utf8),
            (PositionEncodingKind::UTF16, ColumnUnit::Utf16),
            (PositionEncodingKind::UTF32, ColumnUnit::CodePoint),
        ];
        // The transport puts them here, exactly as the client sent them.
        let capabilities = params.capabilities.experimental.clone().unwrap_or_default();
        // The client lists them in its order of preference.
        let mut offered =
            capabilities["general"]["positionEncodings"].as_array().into_iter().flatten();
        let encoding =
            offered.find_map(|kind| known.iter().find(|(known, _)| kind == known.as_str()));
        Self {
            capabilities,
            options: params.initialization_options.clone().unwrap_or_default(),
            encoding: encoding.cloned(),
            is_neovim: params.client_info.as_ref().is_some_and(|info| info.name == "Neovim"),
        }
    }

    /// A capability by its path, such as `textDocument.hover.contentFormat`, or null.
    pub(super) fn get(&self, path: &str) -> &Value {
        path.split('.').fold(&self.capabilities, |value, key| &value[key])
    }

    /// Whether a capability is there, and is not `false`.
    pub(super) fn has(&self, path: &str) -> bool {
        !matches!(self.get(path), Value::Null | Value::Bool(false))
    }

    pub(super) fn column_unit(&self) -> ColumnUnit {
        self.encoding.as_ref().map_or(ColumnUnit::Utf16, |(_, unit)| *unit)
    }

    /// Neovim 0.11 pulls only after an edit of the same buffer, and cannot be asked to pull again.
    /// It would keep stale errors when a module changes, so it is not offered pulling.
    pub(super) fn pulls_diagnostics(&self) -> bool {
        self.has("textDocument.diagnostic") && (self.refreshes_diagnostics() || !self.is_neovim)
    }

    pub(super) fn refreshes_diagnostics(&self) -> bool {
        self.has("workspace.diagnostics.refreshSupport")
    }

    pub(super) fn refreshes_inlay_hints(&self) -> bool {
        self.has("workspace.inlayHint.refreshSupport")
    }

    pub(super) fn watches_files(&self) -> bool {
        self.has("workspace.didChangeWatchedFiles.dynamicRegistration")
    }
}

pub(super) fn server_capabilities(client: &ClientSupport) -> ServerCapabilities {
    ServerCapabilities {
        position_encoding: client.encoding.clone().map(|(kind, _)| kind),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        })),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        diagnostic_provider: client.pulls_diagnostics().then(|| {
            DiagnosticServerCapabilities::Options(DiagnosticOptions {
                identifier: Some("kenpali".into()),
                inter_file_dependencies: true,
                ..Default::default()
            })
        }),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: handlers::commands::ALL.map(String::from).into(),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(handlers::completion::TRIGGERS.map(String::from).into()),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(["(", ","].map(String::from).into()),
            retrigger_characters: Some([":", ")"].map(String::from).into()),
            ..Default::default()
        }),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(match client.has("textDocument.rename.prepareSupport") {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        // Other clients take only commands, not edits.
        code_action_provider: client.has("textDocument.codeAction.codeActionLiteralSupport").then(
            || {
                let kinds = handlers::code_actions::KINDS.into();
                CodeActionOptions { code_action_kinds: Some(kinds), ..Default::default() }.into()
            },
        ),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        semantic_tokens_provider: Some(
            SemanticTokensOptions {
                legend: handlers::semantic_tokens::legend(client),
                range: Some(true),
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            }
            .into(),
        ),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}
