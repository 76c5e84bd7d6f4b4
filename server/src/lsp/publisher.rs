//! Keeping the client's diagnostics up to date, on a thread of its own.
//!
//! An edit, a watcher's event and a timer all do the same thing: they make this thread compare
//! each open document, and what it depends on, with what was last published.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use kenpali_analysis::{Config, Dependencies, Diagnostic, File, Focus, RunFindings, SourceId};
use tokio::runtime::Handle;
use tower_lsp::Client;
use tower_lsp::lsp_types::{self as lsp, Url};

use super::settings::Settings;
use super::state::{CancelOnDrop, Context, State};
use crate::threads::STACK_BYTES;

/// A burst of edits is published once it pauses this long, or has lasted the longer time.
const PAUSE: Duration = Duration::from_millis(5);
const LONGEST_BURST: Duration = Duration::from_millis(200);
/// How often the disk is checked. Watchers miss files outside the workspace folders.
const POLL: Duration = Duration::from_millis(500);
const POLL_WITH_WATCHERS: Duration = Duration::from_secs(3);
const POLL_SHARE: u32 = 10;

#[derive(Clone)]
pub(super) struct Publisher(Sender<Event>);

enum Event {
    Changed,
    Closed(SourceId, Url),
    Evaluated(Box<Evaluation>, RunFindings),
    PullStarted,
    PullEnded,
    Stop,
}

/// While one exists, this thread's work and the runs that it starts wait, for a short while.
pub(super) struct Pull<'a>(&'a Publisher);

impl Drop for Pull<'_> {
    fn drop(&mut self) {
        self.0.send(Event::PullEnded);
    }
}

/// The version of a document that a run was of.
struct Evaluation {
    /// Its cancel flag is set when a newer evaluation is due, or the document closes.
    context: Context,
    file: Arc<File>,
}

impl Publisher {
    pub(super) fn start(client: Client, state: State) -> Self {
        let (sender, events) = mpsc::channel();
        let worker = Worker {
            client,
            state,
            runtime: Handle::current(),
            publisher: Self(sender.clone()),
            documents: HashMap::new(),
            configs: HashMap::new(),
            pulls: 0,
        };
        let thread = thread::Builder::new().name("diagnostics".into()).stack_size(STACK_BYTES);
        if let Err(error) = thread.spawn(move || worker.run(&events)) {
            tracing::error!(%error, "cannot start the thread that publishes diagnostics");
        }
        Self(sender)
    }

    /// Says that something may have changed.
    pub(super) fn wake(&self) {
        self.send(Event::Changed);
    }

    pub(super) fn closed(&self, id: SourceId, uri: Url) {
        self.send(Event::Closed(id, uri));
    }

    /// Leaves the processor to a request for diagnostics, which the user is waiting for.
    pub(super) fn give_way(&self) -> Pull<'_> {
        self.send(Event::PullStarted);
        Pull(self)
    }

    pub(super) fn stop(&self) {
        self.send(Event::Stop);
    }

    fn send(&self, event: Event) {
        _ = self.0.send(event);
    }
}

struct Worker {
    client: Client,
    state: State,
    runtime: Handle,
    publisher: Publisher,
    documents: HashMap<SourceId, Published>,
    /// What is shown on each kenpali.toml that has errors.
    configs: HashMap<Url, Vec<lsp::Diagnostic>>,
    /// How many requests for diagnostics are being answered.
    pulls: usize,
}

/// What a document's diagnostics were computed from.
struct Published {
    /// Holding it also means that an old version is freed here, not while the client waits.
    file: Arc<File>,
    settings: Settings,
    foci: Arc<[Focus]>,
    dependencies: Dependencies,
    run_dependencies: Dependencies,
    shows_evaluation: bool,
    evaluation: CancelOnDrop,
}

impl Worker {
    fn run(mut self, events: &Receiver<Event>) {
        let mut last_refresh = Duration::ZERO;
        loop {
            let watches = self.state.context().client.watches_files;
            let mut evaluated = Vec::new();
            // In a large project, looking for changes must not keep a processor busy.
            let poll =
                if watches { POLL_WITH_WATCHERS } else { POLL }.max(POLL_SHARE * last_refresh);
            for event in self.next_burst(events, poll) {
                match event {
                    Event::Changed | Event::PullStarted | Event::PullEnded => {}
                    Event::Closed(id, uri) => self.clear(id, uri),
                    Event::Evaluated(evaluation, run) => evaluated.push((evaluation, run)),
                    Event::Stop => return,
                }
            }
            let started = Instant::now();
            self.guarded(Self::refresh);
            last_refresh = started.elapsed().min(Duration::from_secs(1));
            for (evaluation, run) in evaluated {
                self.guarded(|this| this.show_evaluation(&evaluation, run));
            }
        }
    }

    /// The events up to the next pause, or none after `timeout`.
    fn next_burst(&mut self, events: &Receiver<Event>, timeout: Duration) -> Vec<Event> {
        let (mut burst, mut next) = (Vec::new(), events.recv_timeout(timeout).ok());
        let started = Instant::now();
        while let Some(event) = next {
            match event {
                Event::PullStarted => self.pulls += 1,
                Event::PullEnded => self.pulls -= 1,
                _ => {}
            }
            burst.push(event);
            let Some(left) = LONGEST_BURST.checked_sub(started.elapsed()) else { break };
            next = events.recv_timeout(if self.pulls > 0 { left } else { PAUSE }).ok();
        }
        burst
    }

    /// A bug that one document triggers must not end the diagnostics of all.
    fn guarded(&mut self, work: impl FnOnce(&mut Self)) {
        _ = catch_unwind(AssertUnwindSafe(|| work(self)));
    }

    fn clear(&mut self, id: SourceId, uri: Url) {
        self.documents.remove(&id);
        let context = self.state.context();
        if context.documents.get(id).is_none() {
            context.evaluator.forget(id);
        }
        // A closed kenpali.toml that still applies gets its errors back.
        self.configs.remove(&uri);
        self.push(uri, Vec::new(), None);
    }

    fn refresh(&mut self) {
        let context = self.state.context();
        let mut dependency_changed = false;
        for file in context.documents.open_ids().filter_map(|id| context.analysis.file(id).ok()) {
            let (analysis, published) = (&context.analysis, self.documents.get(&file.id()));
            let is_stale = published.is_some_and(|old| !analysis.are_current(&old.dependencies));
            let is_same = |old: &&Published| {
                old.file.revision() == file.revision() && old.settings == context.settings
            };
            dependency_changed |= is_stale;
            match published.filter(is_same).filter(|_| !is_stale) {
                None => self.guarded(|this| this.refresh_document(&context, file)),
                Some(old)
                    if old.foci == *analysis.foci()
                        && analysis.are_current(&old.run_dependencies) => {}
                Some(_) => self.guarded(|this| this.evaluate(&context, file)),
            }
        }
        self.refresh_configs(&context);
        if dependency_changed && context.client.refreshes_semantic_tokens {
            let client = self.client.clone();
            self.runtime.spawn(async move { client.semantic_tokens_refresh().await });
        }
        // A client that pulls asks again after its own edits, but cannot know of these.
        let can_refresh = context.client.refreshes_diagnostics;
        if dependency_changed && context.client.pulls_diagnostics && can_refresh {
            let client = self.client.clone();
            self.runtime.spawn(async move { client.workspace_diagnostic_refresh().await });
        }
    }

    fn refresh_document(&mut self, context: &Context, file: Arc<File>) {
        // Recorded before any analysis, so that a version that panics is not tried again.
        let published = Published {
            file: file.clone(),
            settings: context.settings,
            foci: context.analysis.foci().clone(),
            dependencies: Dependencies::default(),
            run_dependencies: Dependencies::default(),
            shows_evaluation: false,
            evaluation: CancelOnDrop::default(),
        };
        let old = self.documents.insert(file.id(), published);
        if !context.client.pulls_diagnostics {
            let found = context.analysis.diagnostics(&file).unwrap_or_default();
            self.push_document(context, &file, &found);
        } else if old.is_some_and(|old| old.shows_evaluation) {
            self.push_document(context, &file, &[]);
        }
        if let Some(published) = self.documents.get_mut(&file.id()) {
            published.dependencies = context.analysis.dependencies(&file);
        }
        self.evaluate(context, file);
    }

    /// What the last run found stays on show until this one ends.
    fn evaluate(&mut self, context: &Context, file: Arc<File>) {
        let Some(published) = self.documents.get_mut(&file.id()) else { return };
        let (context, guard) = context.cancellable();
        (published.evaluation, published.foci) = (guard, context.analysis.foci().clone());
        published.run_dependencies = context.analysis.run_dependencies(&file);
        let evaluation = Evaluation { context: context.clone(), file: file.clone() };
        let publisher = self.publisher.clone();
        context.evaluator.schedule(&context, &file, move |trace| {
            let Evaluation { context, file } = &evaluation;
            let run =
                trace.map(|trace| context.analysis.run_findings(file, trace)).unwrap_or_default();
            publisher.send(Event::Evaluated(Box::new(evaluation), run));
        });
    }

    fn show_evaluation(&mut self, Evaluation { context, file }: &Evaluation, run: RunFindings) {
        let published = self.documents.get_mut(&file.id());
        let Some(published) = published.filter(|_| !context.analysis.is_cancelled()) else {
            return;
        };
        if context.client.refreshes_inlay_hints {
            let client = self.client.clone();
            self.runtime.spawn(async move { client.inlay_hint_refresh().await });
        }
        if context.client.refreshes_lenses {
            let client = self.client.clone();
            self.runtime.spawn(async move { client.code_lens_refresh().await });
        }
        // The static findings are shown already, and only an ignore comment could change them.
        if run.diagnostics.is_empty()
            && !published.shows_evaluation
            && !file.text().contains("kenpali-ignore")
        {
            return;
        }
        let Ok(findings) = context.analysis.findings(file, run) else { return };
        if findings.from_running.is_empty() && !published.shows_evaluation {
            return;
        }
        published.shows_evaluation = !findings.from_running.is_empty();
        let pulls = context.client.pulls_diagnostics;
        let shown = if pulls { findings.from_running } else { findings.merged() };
        self.push_document(context, file, &shown);
    }

    /// These are pushed to every client, since none pulls for a file that it has not opened.
    fn refresh_configs(&mut self, context: &Context) {
        let analysis = &context.analysis;
        let sources = context.documents.open_ids().filter_map(|id| analysis.source(id));
        let mut configs: Vec<_> = sources.map(|source| analysis.config(&source)).collect();
        configs.extend(context.documents.folders().map(|folder| analysis.config_in(folder)));
        configs.sort_by_key(Arc::as_ptr);
        configs.dedup_by(|left, right| Arc::ptr_eq(left, right));
        let errors = |config: &Arc<Config>| {
            let source = config.source.as_ref()?;
            let errors = context.diagnostics(source, &analysis.config_errors(config));
            Some((context.documents.uri(source)?, errors)).filter(|(_, errors)| !errors.is_empty())
        };
        let mut old =
            std::mem::replace(&mut self.configs, configs.iter().filter_map(errors).collect());
        for (uri, errors) in &self.configs {
            if old.remove(uri).as_ref() != Some(errors) {
                self.push(uri.clone(), errors.clone(), None);
            }
        }
        old.into_keys().for_each(|mended| self.push(mended, Vec::new(), None));
    }

    fn push_document(&self, context: &Context, file: &File, found: &[Diagnostic]) {
        let Some(document) = context.documents.get(file.id()) else { return };
        self.push(document.uri.clone(), context.diagnostics(file, found), Some(document.version));
    }

    fn push(&self, uri: Url, diagnostics: Vec<lsp::Diagnostic>, version: Option<i32>) {
        self.runtime.block_on(self.client.publish_diagnostics(uri, diagnostics, version));
    }
}
