//! The language server: it translates between LSP and `kenpali-analysis`.
//!
//! A feature is a file in `handlers/`, a route in `questions.rs` and a line in `capabilities.rs`.

mod backend;
mod background;
mod capabilities;
mod client_support;
mod convert;
mod documents;
mod evaluator;
mod handlers;
mod library_pages;
mod parent;
mod pool;
mod publisher;
mod questions;
mod settings;
mod state;
mod transport;
mod uris;

use std::sync::Arc;
use std::{env, io, thread};

use anyhow::Result;
use tokio::sync::mpsc;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::framing;
use crate::threads::STACK_BYTES;

/// How many requests are worked on at once. Others wait their turn, and can be cancelled meanwhile.
const REQUEST_THREADS: usize = 8;

/// Serves on standard input and output, and tells whether the client asked for a shutdown first.
pub(crate) fn run(client_process_id: Option<u32>) -> Result<bool> {
    start_logging();
    if let Some(process_id) = client_process_id {
        parent::exit_with(process_id);
    }
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(STACK_BYTES)
        .max_blocking_threads(REQUEST_THREADS)
        .build()?;

    let (received, incoming) = mpsc::unbounded_channel();
    let (outgoing, mut to_send) = mpsc::unbounded_channel();
    // Nothing waits for this thread, so an input that stays open cannot keep the process alive.
    thread::Builder::new().name("input".into()).spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = framing::read(&mut input) {
            _ = received.send(message);
        }
    })?;
    let client_uris = Arc::new(uris::ClientUris::default());
    let uris_to_restore = client_uris.clone();
    let writer = thread::Builder::new().name("output".into()).spawn(move || {
        while let Some(message) = to_send.blocking_recv() {
            let body = questions::body(message, &uris_to_restore);
            if framing::write_body(&mut io::stdout().lock(), &body).is_err() {
                break;
            }
        }
    })?;

    let was_shut_down = runtime.block_on(async {
        let (service, socket) = backend::service(client_uris.clone());
        transport::serve(service, socket, incoming, outgoing, &client_uris).await
    });
    runtime.shutdown_background();
    _ = writer.join();
    Ok(was_shut_down)
}

/// `KENPALI_LOG` is a level such as `debug`, or a list such as `warn,kenpali=trace`.
fn start_logging() {
    let setting = env::var("KENPALI_LOG").ok().filter(|setting| !setting.is_empty());
    let filter = setting.and_then(|setting| setting.parse::<Targets>().ok());
    let filter = filter.unwrap_or_else(|| Targets::new().with_default(LevelFilter::ERROR));
    let format = tracing_subscriber::fmt().with_writer(io::stderr).log_internal_errors(false);
    _ = format.with_max_level(LevelFilter::TRACE).finish().with(filter).try_init();
}
