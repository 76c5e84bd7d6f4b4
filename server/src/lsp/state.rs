//! The server's changing state, and the unchanging view of it that each request gets.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use kenpali_analysis::{Snapshot, lock};
use tower_lsp::jsonrpc::{Error, Result};

use super::capabilities::ClientSupport;
use super::documents::Documents;
use super::evaluator::Evaluator;
use super::settings::Settings;
use super::transport;

#[derive(Clone, Default)]
pub(super) struct State(Arc<Mutex<Session>>);

#[derive(Clone, Default)]
pub(super) struct Session {
    pub(super) client: Arc<ClientSupport>,
    pub(super) documents: Documents,
    pub(super) settings: Settings,
    pub(super) evaluator: Arc<Evaluator>,
    contexts: u64,
}

/// Everything that a handler reads, as it was when its request arrived.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) snapshot: Snapshot,
    pub(super) client: Arc<ClientSupport>,
    pub(super) documents: Documents,
    pub(super) settings: Settings,
    pub(super) evaluator: Arc<Evaluator>,
    /// Greater in a context that was taken later.
    pub(super) sequence: u64,
    /// Set once nobody wants the answer. Long work should check it.
    pub(super) cancelled: Arc<AtomicBool>,
}

/// Sets a cancel flag when dropped.
#[derive(Default)]
pub(super) struct CancelOnDrop(pub(super) Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl State {
    /// A closure cannot hold the lock across an `await`.
    pub(super) fn update<R>(&self, change: impl FnOnce(&mut Session) -> R) -> R {
        change(&mut lock(&self.0))
    }

    pub(super) fn context(&self) -> Context {
        let Session { client, documents, settings, evaluator, contexts } = self.update(|session| {
            session.contexts += 1;
            session.clone()
        });
        Context {
            snapshot: documents.snapshot(),
            client,
            documents,
            settings,
            evaluator,
            sequence: contexts,
            cancelled: Arc::default(),
        }
    }

    /// Runs a handler on a thread of its own, against the state as it is now.
    pub(super) async fn request<P: Send + 'static, R: Send + 'static>(
        &self,
        params: P,
        handler: fn(&Context, P) -> Result<R>,
    ) -> Result<R> {
        let context = self.context();
        // tower-lsp cancels a request by dropping its future.
        let _cancel = CancelOnDrop(context.cancelled.clone());
        let work = tokio::task::spawn_blocking(move || match context.is_cancelled() {
            true => Err(Error::request_cancelled()),
            false => handler(&context, params),
        });
        work.await.unwrap_or_else(|_| Err(transport::panicked()))
    }
}

impl Context {
    pub(super) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}
