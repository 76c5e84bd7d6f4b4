//! The methods of the protocol. Notifications change the state before any `await`, and requests
//! go to their handlers.

use std::sync::Arc;

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::background::Background;
use super::capabilities::server_capabilities;
use super::client_support::ClientSupport;
use super::publisher::Publisher;
use super::settings::Settings;
use super::state::State;
use super::{handlers, parent};

pub(super) struct Backend {
    client: Client,
    state: State,
    publisher: Publisher,
    background: Background,
}

impl Backend {
    pub(super) fn new(client: Client) -> Self {
        let state = State::default();
        let publisher = Publisher::start(client.clone(), state.clone());
        let background = Background::new(client.clone(), state.clone(), publisher.clone());
        Self { client, state, publisher, background }
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let client = Arc::new(ClientSupport::new(&params));
        let capabilities = server_capabilities(&client);
        let folders = match params.workspace_folders.filter(|folders| !folders.is_empty()) {
            Some(folders) => uris(folders),
            #[expect(deprecated, reason = "the protocol still lets a client send only the path")]
            None => params
                .root_uri
                .or_else(|| Url::from_file_path(params.root_path?).ok())
                .into_iter()
                .collect(),
        };
        self.state.update(|session| {
            session.settings = Settings::default().with(&client.initial_settings);
            session.client = client;
            session.documents.change_folders(folders, &[]);
        });
        if let Some(process_id) = params.process_id {
            parent::exit_with(process_id);
        }
        let version = Some(env!("CARGO_PKG_VERSION").into());
        Ok(InitializeResult {
            capabilities,
            server_info: Some(ServerInfo { name: "kenpali".into(), version }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.background.register();
        self.background.fetch_settings();
        self.background.index();
    }

    async fn shutdown(&self) -> Result<()> {
        self.publisher.stop();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.state.update(|session| session.documents.open(params.text_document));
        self.publisher.wake();
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.state.update(|session| session.documents.change(params, session.client.column_unit()));
        self.publisher.wake();
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.publisher.wake();
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let uri = params.text_document.uri;
        let id = self.state.update(|session| {
            let id = session.documents.close(&uri);
            session.foci = session.foci.iter().filter(|it| it.source() != id).cloned().collect();
            id
        });
        self.publisher.closed(id, uri);
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.publisher.wake();
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.background.settings_changed(&params.settings);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let WorkspaceFoldersChangeEvent { added, removed } = params.event;
        self.state.update(|session| session.documents.change_folders(uris(added), &uris(removed)));
        self.publisher.wake();
        self.background.index();
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let _pull = self.publisher.give_way();
        self.state.request(params, handlers::diagnostics::handle).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.state.request(params, handlers::hover::handle).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.state.request(params, handlers::inlay_hints::handle).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<LSPAny>> {
        let reply = self.state.request(params, handlers::commands::handle).await?;
        if let Some(foci) = reply.foci {
            self.state.update(|session| session.foci = foci.into());
            self.publisher.wake();
        }
        if let Some(text) = reply.json["text"].as_str()
            && !self.state.context().client.shows_command_results
        {
            let kind =
                if reply.json["ok"] == true { MessageType::INFO } else { MessageType::ERROR };
            self.client.show_message(kind, text).await;
        }
        Ok(Some(reply.json))
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.state.request(params, handlers::formatting::document).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.state.request(params, handlers::formatting::range).await
    }

    async fn on_type_formatting(
        &self,
        params: DocumentOnTypeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.state.request(params, handlers::formatting::on_new_line).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.state.request(params, handlers::definition::handle).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.state.request(params, handlers::completion::handle).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.state.request(params, handlers::signature_help::handle).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.state.request(params, handlers::references::all).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.state.request(params, handlers::references::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.state.request(params, handlers::rename::prepare).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.state.request(params, handlers::rename::handle).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.state.request(params, handlers::code_actions::handle).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.state.request(params, handlers::symbols::in_document).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.state.request(params, handlers::symbols::in_workspace).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.state.request(params, handlers::call_hierarchy::prepare).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.state.request(params, handlers::call_hierarchy::incoming).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.state.request(params, handlers::call_hierarchy::outgoing).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.state.request(params, handlers::semantic_tokens::full).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.state.request(params, handlers::semantic_tokens::range).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.state.request(params, handlers::folding::handle).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.state.request(params, handlers::selection::handle).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.state.request(params, handlers::code_lens::handle).await
    }
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}
