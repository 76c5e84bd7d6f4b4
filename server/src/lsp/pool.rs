//! The threads that run code. A thread keeps what it has compiled, so the same few are used again.

use std::sync::Mutex;
use std::sync::mpsc::{self, SendError, Sender};
use std::thread;

use crate::threads::{STACK_BYTES, lock};

const MAX_IDLE: usize = 2;

type Work = Box<dyn FnOnce() + Send>;

/// The thread that finished last is on top.
static IDLE: Mutex<Vec<Sender<Work>>> = Mutex::new(Vec::new());

/// Starts work at once, and tells whether it could.
pub(super) fn spawn(work: impl FnOnce() + Send + 'static) -> bool {
    let mut work: Work = Box::new(work);
    let idle = lock(&IDLE).pop();
    match idle.map(|thread| thread.send(std::mem::replace(&mut work, Box::new(|| {})))) {
        Some(Ok(())) => return true,
        Some(Err(SendError(refused))) => work = refused,
        None => {}
    }
    let thread = thread::Builder::new().name("evaluation".into()).stack_size(STACK_BYTES);
    let started = thread.spawn(move || serve(work));
    started.inspect_err(|error| tracing::error!(%error, "cannot start a run")).is_ok()
}

fn serve(first: Work) {
    let (sender, more) = mpsc::channel();
    for work in std::iter::once(first).chain(more) {
        work();
        let mut idle = lock(&IDLE);
        if idle.len() == MAX_IDLE {
            return;
        }
        idle.push(sender.clone());
    }
}
