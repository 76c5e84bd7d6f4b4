//! The threads that run code. A thread keeps what it has compiled and computed, so a document goes
//! back to the one that ran it before.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use kenpali_analysis::SourceId;

use crate::threads::{STACK_BYTES, lock};

const MAX_KEPT: usize = 4;

/// It is given a token, which it drops when its thread may take other documents' work.
type Work = Box<dyn FnOnce(Busy) + Send>;
pub(super) type Busy = Arc<()>;

/// The thread that was given work last is at the end.
#[derive(Default)]
pub(super) struct Pool(Mutex<Vec<Worker>>);

struct Worker {
    /// Dropping it ends the thread, after the work that it has.
    sender: Sender<(Work, Busy)>,
    busy: Busy,
    /// Those that come back to it. The last is the one that it is running, if it is busy.
    documents: Vec<SourceId>,
}

impl Pool {
    /// Tells whether it could. The work waits only for earlier work on the same document.
    pub(super) fn spawn(
        &self,
        document: SourceId,
        work: impl FnOnce(Busy) + Send + 'static,
    ) -> bool {
        let mut workers = lock(&self.0);
        let is_own = |it: &Worker| match it.is_idle() {
            true => it.documents.contains(&document),
            false => it.documents.last() == Some(&document),
        };
        let shared =
            || workers.iter().position(Worker::is_idle).filter(|_| workers.len() == MAX_KEPT);
        let found = workers.iter().position(is_own).or_else(shared);
        let Some(mut worker) = found.map(|index| workers.remove(index)).or_else(Worker::start)
        else {
            return false;
        };
        let is_sent = worker.sender.send((Box::new(work), worker.busy.clone())).is_ok();
        if is_sent && workers.len() < MAX_KEPT {
            worker.documents.retain(|&it| it != document);
            worker.documents.push(document);
            forget(&mut workers, document);
            workers.push(worker);
        }
        is_sent
    }

    /// Frees what is kept for a document, unless others share its thread.
    pub(super) fn forget(&self, document: SourceId) {
        forget(&mut lock(&self.0), document);
    }
}

fn forget(workers: &mut Vec<Worker>, document: SourceId) {
    workers.retain_mut(|worker| {
        worker.documents.retain(|&it| it != document);
        !worker.documents.is_empty()
    });
}

impl Worker {
    fn start() -> Option<Self> {
        let (sender, queue) = mpsc::channel::<(Work, Busy)>();
        let thread = thread::Builder::new().name("evaluation".into()).stack_size(STACK_BYTES);
        let started = thread.spawn(move || queue.into_iter().for_each(|(work, busy)| work(busy)));
        started.inspect_err(|error| tracing::error!(%error, "cannot start a run")).ok()?;
        Some(Self { sender, busy: Busy::default(), documents: Vec::new() })
    }

    fn is_idle(&self) -> bool {
        Arc::strong_count(&self.busy) == 1
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::Receiver;
    use std::thread::ThreadId;

    use super::*;

    /// The work lasts until the sender is dropped, and then tells which thread it was on.
    fn begin(pool: &Pool, document: u32) -> (Sender<()>, Receiver<ThreadId>) {
        let ((hold, held), (tell, told)) = (mpsc::channel(), mpsc::channel());
        assert!(pool.spawn(SourceId(document), move |busy| {
            _ = held.recv();
            drop(busy);
            _ = tell.send(thread::current().id());
        }));
        (hold, told)
    }

    fn thread_of(pool: &Pool, document: u32) -> Option<ThreadId> {
        let (_, told) = begin(pool, document);
        told.recv().ok()
    }

    #[test]
    fn a_document_keeps_its_thread_until_it_is_forgotten() {
        let pool = Pool::default();
        let threads = || (0..9).map(|document| thread_of(&pool, document)).collect::<Vec<_>>();
        let first = threads();
        assert_eq!(threads(), first);
        assert_eq!(first.iter().collect::<std::collections::HashSet<_>>().len(), MAX_KEPT);

        let ((hold, _), (_, next)) = (begin(&pool, 1), begin(&pool, 1));
        drop(hold);
        assert_eq!(next.recv().ok(), first[1]);

        (0..9).for_each(|document| pool.forget(SourceId(document)));
        assert!(!first.contains(&thread_of(&pool, 0)));
    }

    #[test]
    fn no_document_waits_for_another() {
        let pool = Pool::default();
        let own = thread_of(&pool, 0);
        let _looping: Vec<_> = (1..9).map(|document| begin(&pool, document)).collect();
        assert!(thread_of(&pool, 0).is_some_and(|other| Some(other) != own));
    }
}
