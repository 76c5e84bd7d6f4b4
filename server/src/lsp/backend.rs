//! The methods of the protocol. Notifications change the state before any `await`, and requests
//! go to their handlers.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService};

use super::background::Background;
use super::capabilities::server_capabilities;
use super::client_support::ClientSupport;
use super::publisher::Publisher;
use super::questions::{self, Question};
use super::settings::Settings;
use super::state::State;
use super::uris::ClientUris;
use super::{handlers, parent};

pub(super) struct Backend {
    client: Client,
    client_uris: Arc<ClientUris>,
    state: State,
    publisher: Publisher,
    background: Background,
}

pub(super) fn service(client_uris: Arc<ClientUris>) -> (LspService<Backend>, ClientSocket) {
    LspService::build(|client| Backend::new(client, client_uris))
        .custom_method(questions::METHOD, Backend::answer)
        .finish()
}

impl Backend {
    fn new(client: Client, client_uris: Arc<ClientUris>) -> Self {
        let state = State::default();
        let publisher = Publisher::start(client.clone(), state.clone());
        let background = Background::new(client.clone(), state.clone(), publisher.clone());
        Self { client, client_uris, state, publisher, background }
    }

    async fn answer(&self, question: Question) -> Result<Value> {
        let _pull = question.pulls_diagnostics().then(|| self.publisher.give_way());
        let asked = (question, self.client_uris.clone());
        self.state.request(asked, |context, (question, uris)| question.answer(context, &uris)).await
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
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}
