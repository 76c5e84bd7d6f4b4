//! Runs open documents on threads of their own, and keeps the trace of each one's newest version.
//!
//! Nothing here holds up the protocol. A request that needs values waits a short while for them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use dashmap::DashMap;
use kenpali_analysis::{Analysis, Dependencies, Depth, File, Focus, SourceId, Trace};

use super::pool::Pool;
use super::state::Context;
use crate::threads::lock;

/// How many documents run at once when no request is waiting for one.
const BACKGROUND_RUNS: usize = 2;
/// How long the newest document waits for one of those, which may be looping, before it runs anyway.
const LONGEST_WAIT: Duration = Duration::from_millis(30);

type Listener = Box<dyn FnOnce(Option<&Trace>) + Send>;

#[derive(Default)]
pub(super) struct Evaluator {
    /// No guard on this outlives the statement that takes it.
    newest: DashMap<SourceId, Arc<Job>>,
    queue: Mutex<Queue>,
    pool: Pool,
}

#[derive(Default)]
struct Queue {
    waiting: Vec<Arc<Job>>,
    running: usize,
    is_relief_coming: bool,
}

/// The runs of one version of a document and of what it depends on.
struct Job {
    document: SourceId,
    revision: u64,
    foci: Arc<[Focus]>,
    dependencies: Dependencies,
    /// That of the context that it was made from.
    sequence: u64,
    cancel: Arc<AtomicBool>,
    overview: Run,
    /// Made when a request first needs it.
    full: OnceLock<Run>,
}

struct Run {
    progress: Mutex<Progress>,
    finished: Condvar,
}

enum Progress {
    Waiting(Analysis, Arc<File>, Vec<Listener>),
    Running(Vec<Listener>),
    /// Without a trace if it was cancelled.
    Finished(Option<Arc<Trace>>),
}

impl Evaluator {
    /// Runs a document, newest first, and then calls `listener` from some other thread. There is no
    /// trace if evaluation is off, or if a newer version took this one's place.
    pub(super) fn schedule(
        self: &Arc<Self>,
        context: &Context,
        file: &Arc<File>,
        listener: impl FnOnce(Option<&Trace>) + Send + 'static,
    ) {
        let Some(job) = self.job(context, file) else { return listener(None) };
        match &mut *lock(&job.overview.progress) {
            Progress::Waiting(.., listeners) | Progress::Running(listeners) => {
                listeners.push(Box::new(listener))
            }
            Progress::Finished(trace) => return listener(trace.as_deref()),
        }
        let mut queue = lock(&self.queue);
        queue.waiting.retain(|job| !job.cancel.load(Ordering::Relaxed));
        queue.waiting.push(job);
        if queue.running < BACKGROUND_RUNS {
            self.start_newest(&mut queue);
        } else if !queue.is_relief_coming {
            let this = self.clone();
            queue.is_relief_coming = thread::Builder::new().spawn(move || this.relieve()).is_ok();
        }
    }

    fn relieve(&self) {
        thread::sleep(LONGEST_WAIT);
        let mut queue = lock(&self.queue);
        queue.is_relief_coming = false;
        queue.waiting.pop().inspect(|job| self.start(job, Depth::Overview));
    }

    /// When it ends, the next takes its turn.
    fn start_newest(self: &Arc<Self>, queue: &mut Queue) {
        let Some(job) = queue.waiting.pop() else { return };
        let this = self.clone();
        queue.running += usize::from(self.pool.spawn(job.document, move |busy| {
            job.run(Depth::Overview);
            drop(busy);
            let mut queue = lock(&this.queue);
            queue.running -= 1;
            this.start_newest(&mut queue);
        }));
    }

    /// Out of turn.
    fn start(&self, job: &Arc<Job>, depth: Depth) {
        let job = job.clone();
        self.pool.spawn(job.document, move |_busy| job.run(depth));
    }

    pub(super) fn forget(&self, id: SourceId) {
        if let Some((_, job)) = self.newest.remove(&id) {
            job.cancel.store(true, Ordering::Relaxed);
            self.pool.forget(id);
        }
    }

    /// Stops the run of an earlier version. Its own thread frees its traces, and not one that a
    /// client waits for.
    fn retire(&self, job: Arc<Job>) {
        if !job.cancel.swap(true, Ordering::Relaxed) {
            let document = job.document;
            let runs = move |_busy| {
                job.full.get().into_iter().chain([&job.overview]).for_each(Run::drop_trace)
            };
            self.pool.spawn(document, runs);
        }
    }

    fn job(&self, context: &Context, file: &Arc<File>) -> Option<Arc<Job>> {
        let Context { analysis, sequence, .. } = context;
        let known = self.newest.get(&file.id()).map(|job| job.clone());
        let is_outdated = known.as_ref().is_some_and(|job| job.sequence > *sequence);
        let is_open = context.documents.get(file.id()).is_some();
        if !(is_open && context.settings.eval && analysis.config(file).eval.enabled) {
            if !is_outdated {
                self.forget(file.id());
            }
            return None;
        }
        let is_for_file =
            |job: &Arc<Job>| job.revision == file.revision() && job.foci == *analysis.foci();
        if let Some(old) = known.clone().filter(|it| !is_outdated && it.revision != file.revision())
        {
            self.retire(old);
        }
        match known.filter(is_for_file) {
            Some(job) if is_outdated || analysis.are_current(&job.dependencies) => {
                return Some(job);
            }
            None if is_outdated => return None,
            _ => {}
        }
        let job = Arc::new(Job {
            document: file.id(),
            revision: file.revision(),
            foci: analysis.foci().clone(),
            dependencies: analysis.run_dependencies(file),
            sequence: *sequence,
            cancel: Arc::default(),
            overview: Run::new(analysis.clone(), file),
            full: OnceLock::new(),
        });
        // Another thread may have got here first.
        let mut newest = self.newest.entry(file.id()).or_insert_with(|| job.clone());
        let is_same = is_for_file(&newest) && newest.dependencies == job.dependencies;
        if !is_same && newest.sequence <= job.sequence {
            std::mem::replace(&mut *newest, job).cancel.store(true, Ordering::Relaxed);
        }
        Some(newest.clone()).filter(is_for_file)
    }
}

impl Job {
    fn run(&self, depth: Depth) {
        match depth {
            Depth::Overview => self.overview.perform(&self.cancel),
            Depth::Full => self.full.get().into_iter().for_each(|it| it.perform(&self.cancel)),
        }
    }
}

impl Run {
    fn new(analysis: Analysis, file: &Arc<File>) -> Self {
        let progress = Mutex::new(Progress::Waiting(analysis, file.clone(), Vec::new()));
        Self { progress, finished: Condvar::new() }
    }

    fn drop_trace(&self) {
        let _unlocked = match &mut *lock(&self.progress) {
            Progress::Finished(trace) => trace.take(),
            _ => None,
        };
    }

    /// Does nothing if another thread has started it.
    fn perform(&self, cancel: &Arc<AtomicBool>) {
        let mut progress = lock(&self.progress);
        let Progress::Waiting(analysis, file, listeners) = &mut *progress else { return };
        let (analysis, file) = (analysis.clone(), file.clone());
        *progress = Progress::Running(std::mem::take(listeners));
        drop(progress);
        let run = || analysis.cancelled_by(cancel.clone()).trace(&file).ok();
        let trace = match cancel.load(Ordering::Relaxed) {
            true => None,
            false => catch_unwind(AssertUnwindSafe(run)).ok().flatten().map(Arc::new),
        };
        let before =
            std::mem::replace(&mut *lock(&self.progress), Progress::Finished(trace.clone()));
        self.finished.notify_all();
        if let Progress::Running(listeners) = before {
            listeners.into_iter().for_each(|listener| listener(trace.as_deref()));
        }
    }
}

impl Context {
    /// The trace of exactly this version of an open document, if it is ready in time.
    pub(super) fn trace(&self, file: &Arc<File>, patience: Duration) -> Option<Arc<Trace>> {
        self.trace_at(Depth::Overview, file, patience)
    }

    /// If it is not ready, it goes on for a later request.
    pub(super) fn trace_at(
        &self,
        depth: Depth,
        file: &Arc<File>,
        patience: Duration,
    ) -> Option<Arc<Trace>> {
        let job = self.evaluator.job(self, file)?;
        let run = match depth {
            Depth::Overview => &job.overview,
            Depth::Full => job.full.get_or_init(|| Run::new(self.analysis.at_depth(depth), file)),
        };
        let progress = lock(&run.progress);
        // It does not wait its turn behind documents that may be looping.
        if matches!(*progress, Progress::Waiting(..)) {
            self.evaluator.start(&job, depth);
        }
        let is_pending = |progress: &mut Progress| !matches!(progress, Progress::Finished(_));
        let waited = run.finished.wait_timeout_while(progress, patience, is_pending);
        match &*waited.unwrap_or_else(PoisonError::into_inner).0 {
            Progress::Finished(trace) => trace.clone(),
            _ => None,
        }
    }
}
