//! Work that asks the client something: registering, fetching settings and indexing.
//!
//! Each runs as a task of its own. Waiting for the client inside a handler would hold that
//! handler up, and tower-lsp panics if the reply comes after the handler was cancelled.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use kenpali_analysis::Config;
use serde_json::{Value, json};
use tokio::task::spawn_blocking;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use super::publisher::Publisher;
use super::settings::{SECTION, Settings};
use super::state::{Context, State};

const PROGRESS_REPORTS: usize = 20;
/// Indexing goes ahead without progress if the client takes longer than this to accept it.
const PROGRESS_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub(super) struct Background {
    client: Client,
    state: State,
    publisher: Publisher,
    indexing_runs: Arc<AtomicU32>,
}

impl Background {
    pub(super) fn new(client: Client, state: State, publisher: Publisher) -> Self {
        Self { client, state, publisher, indexing_runs: Arc::default() }
    }

    /// Asks to be told of changed files and settings.
    pub(super) fn register(&self) {
        let support = self.state.context().client;
        let mut wanted = Vec::new();
        if support.watches_files {
            let patterns = [
                "**/*.kpcm".into(),
                "**/*.kpc".into(),
                "**/*.KPCM".into(),
                "**/*.{json,jsonl,ndjson}".into(),
                format!("**/{}", Config::FILE_NAME),
            ];
            let watchers = patterns.map(|pattern| json!({ "globPattern": pattern }));
            wanted.push(("workspace/didChangeWatchedFiles", json!({ "watchers": watchers })));
        }
        if support.registers_for_settings {
            wanted.push(("workspace/didChangeConfiguration", json!({ "section": SECTION })));
        }
        for (method, options) in wanted {
            let registration = Registration {
                id: method.into(),
                method: method.into(),
                register_options: Some(options),
            };
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    /// Some clients send the new settings, and others only say that they changed.
    pub(super) fn settings_changed(&self, settings: &Value) {
        if settings.get(SECTION).is_some() || !self.state.context().client.answers_for_settings {
            self.apply_settings(settings);
        } else {
            self.fetch_settings();
        }
    }

    pub(super) fn fetch_settings(&self) {
        if !self.state.context().client.answers_for_settings {
            return;
        }
        let this = self.clone();
        tokio::spawn(async move {
            let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
            if let Ok([section]) = this.client.configuration(vec![item]).await.as_deref() {
                this.apply_settings(section);
            }
        });
    }

    fn apply_settings(&self, section: &Value) {
        if section.is_null() {
            return;
        }
        self.state.update(|session| {
            session.settings =
                Settings::default().with(&session.client.initial_settings).with(section);
        });
        self.publisher.wake();
    }

    /// Reads and resolves the workspace's files, so that the first request about them is quick.
    pub(super) fn index(&self) {
        let run = self.indexing_runs.fetch_add(1, Ordering::Relaxed) + 1;
        tokio::spawn(self.clone().index_files(self.state.context(), run));
    }

    async fn index_files(self, context: Context, run: u32) {
        let analysis = context.analysis.clone();
        let files = spawn_blocking(move || analysis.all_files()).await.unwrap_or_default();
        if files.is_empty() {
            return;
        }
        let token = self.begin_progress(&context, run).await;
        let batch_size = files.len().div_ceil(PROGRESS_REPORTS);
        for (number, batch) in files.chunks(batch_size).enumerate() {
            if self.indexing_runs.load(Ordering::Relaxed) != run {
                break;
            }
            let done = number * batch_size;
            let report = WorkDoneProgressReport {
                message: Some(format!("{done}/{} files", files.len())),
                percentage: Some((done * 100 / files.len()) as u32),
                cancellable: None,
            };
            self.report(token.as_ref(), WorkDoneProgress::Report(report)).await;
            let (analysis, batch) = (context.analysis.clone(), batch.to_vec());
            let work = spawn_blocking(move || batch.into_iter().for_each(|id| analysis.index(id)));
            _ = work.await;
        }
        self.report(token.as_ref(), WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
    }

    async fn begin_progress(&self, context: &Context, run: u32) -> Option<ProgressToken> {
        if !context.client.shows_progress {
            return None;
        }
        let token = ProgressToken::String(format!("kenpali/indexing/{run}"));
        let (client, params) =
            (self.client.clone(), WorkDoneProgressCreateParams { token: token.clone() });
        // The task outlives the timeout, and takes a late reply.
        let created =
            tokio::spawn(
                async move { client.send_request::<WorkDoneProgressCreate>(params).await },
            );
        tokio::time::timeout(PROGRESS_PATIENCE, created).await.ok()?.ok()?.ok()?;
        let begin = WorkDoneProgressBegin {
            title: "Indexing".into(),
            percentage: Some(0),
            ..Default::default()
        };
        self.report(Some(&token), WorkDoneProgress::Begin(begin)).await;
        Some(token)
    }

    async fn report(&self, token: Option<&ProgressToken>, progress: WorkDoneProgress) {
        let Some(token) = token.cloned() else { return };
        let value = ProgressParamsValue::WorkDone(progress);
        self.client.send_notification::<Progress>(ProgressParams { token, value }).await;
    }
}
