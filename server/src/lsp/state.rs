//! The server's changing state, and the unchanging view of it that each request gets.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use kenpali_analysis::{Analysis, Cancelled, Focus};
use tower_lsp::jsonrpc::{Error, Result};

use super::client_support::ClientSupport;
use super::documents::Documents;
use super::evaluator::Evaluator;
use super::settings::Settings;
use super::transport;
use crate::threads::lock;

#[derive(Clone, Default)]
pub(super) struct State(Arc<Mutex<Session>>);

#[derive(Clone, Default)]
pub(super) struct Session {
    pub(super) client: Arc<ClientSupport>,
    pub(super) documents: Documents,
    pub(super) settings: Settings,
    pub(super) foci: Arc<[Focus]>,
    pub(super) evaluator: Arc<Evaluator>,
    contexts: u64,
}

/// Everything that a handler reads, as it was when its request arrived.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) analysis: Analysis,
    pub(super) client: Arc<ClientSupport>,
    pub(super) documents: Documents,
    pub(super) settings: Settings,
    pub(super) evaluator: Arc<Evaluator>,
    /// Greater in a context that was taken later.
    pub(super) sequence: u64,
}

/// Sets a cancel flag when dropped.
#[derive(Default)]
pub(super) struct CancelOnDrop(Arc<AtomicBool>);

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
        let Session { client, documents, settings, foci, evaluator, contexts } =
            self.update(|session| {
                session.contexts += 1;
                session.clone()
            });
        Context {
            analysis: documents.analysis().focused_on(foci),
            client,
            documents,
            settings,
            evaluator,
            sequence: contexts,
        }
    }

    /// Runs a handler on a thread of its own, against the state as it is now.
    pub(super) async fn request<P: Send + 'static, R: Send + 'static>(
        &self,
        params: P,
        handler: fn(&Context, P) -> Answer<R>,
    ) -> Result<R> {
        // tower-lsp cancels a request by dropping its future.
        let (context, _guard) = self.context().cancellable();
        let work = tokio::task::spawn_blocking(move || match context.analysis.is_cancelled() {
            true => Err(Error::request_cancelled()),
            false => handler(&context, params).map_err(|Refusal(error)| error),
        });
        work.await.unwrap_or_else(|_| Err(transport::panicked()))
    }
}

impl Context {
    /// The same context, whose work stops when the guard is dropped.
    pub(super) fn cancellable(&self) -> (Self, CancelOnDrop) {
        let guard = CancelOnDrop::default();
        (Self { analysis: self.analysis.cancelled_by(guard.0.clone()), ..self.clone() }, guard)
    }
}

/// Why a handler has no answer.
pub(super) struct Refusal(Error);

pub(super) type Answer<T> = std::result::Result<T, Refusal>;

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Cancelled> for Refusal {
    fn from(_: Cancelled) -> Self {
        Self(Error::request_cancelled())
    }
}
