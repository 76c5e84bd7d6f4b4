//! One session with a client: each request, and what the run reports.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Receiver;

use anyhow::{Context, Result, bail, ensure};
use kenpali_analysis::{
    Analysis, Breakpoints, Command, Debuggee, Event, Frontend, Input, Inspector, Motion, Reason,
    Stop,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::breakpoints::{self, BreakpointTable};
use super::client::{Client, Request};
use super::inspection::{self, References};
use super::launch::{Launch, describe_stop};
use crate::disk;
use crate::framing::Frame;

/// A program has only one.
const THREAD: u32 = 1;

pub(super) enum Next {
    Run { debuggee: Box<Debuggee>, breakpoints: Breakpoints, stops_on_entry: bool },
    Exit,
}

#[derive(Deserialize)]
struct Restart {
    arguments: Option<Launch>,
}

pub(super) struct Adapter {
    frames: Receiver<Frame>,
    client: Client,
    /// What every run's request starts from.
    defaults: kenpali_analysis::Request,
    is_leaving: Arc<AtomicBool>,
    /// The files as they were at the last launch.
    analysis: Analysis,
    launch: Option<Launch>,
    /// It runs when the client has set its breakpoints, and any earlier run has ended.
    waiting: Option<Debuggee>,
    is_configured: bool,
    has_disconnected: bool,
    breakpoints: BreakpointTable,
    references: References,
    last_stop: Option<Reason>,
}

impl Adapter {
    pub(super) fn new(
        frames: Receiver<Frame>,
        input: Option<Input>,
        is_leaving: Arc<AtomicBool>,
    ) -> Self {
        let mut defaults = kenpali_analysis::Request { input, ..Default::default() };
        defaults.limits.cancel = Some(is_leaving.clone());
        Self {
            frames,
            client: Client::default(),
            defaults,
            is_leaving,
            analysis: Analysis::new(&disk::workspace()),
            launch: None,
            waiting: None,
            is_configured: false,
            has_disconnected: false,
            breakpoints: BreakpointTable::default(),
            references: References::default(),
            last_stop: None,
        }
    }

    /// Answers requests while nothing runs.
    pub(super) fn next(&mut self) -> Next {
        while !self.has_disconnected {
            if let Some(debuggee) = self.waiting.take_if(|_| self.is_configured) {
                let stops_on_entry =
                    self.launch.as_ref().is_some_and(|it| it.stop_on_entry && !it.no_debug);
                let (debuggee, breakpoints) = (Box::new(debuggee), self.breakpoints_for_run());
                return Next::Run { debuggee, breakpoints, stops_on_entry };
            }
            self.wait(None);
        }
        Next::Exit
    }

    pub(super) fn finish(&mut self, outcome: Option<Result<String, Stop>>) {
        let status = match outcome.filter(|_| !self.is_leaving.load(Ordering::Relaxed)) {
            None => return,
            Some(Ok(result)) => {
                self.client.print("stdout", &result);
                0
            }
            Some(Err(stop)) => {
                self.client.print("stderr", &describe_stop(&self.analysis, &stop));
                if stop.bad_input.is_some() { 2 } else { 1 }
            }
        };
        self.client.event("exited", json!({ "exitCode": status }));
        self.client.event("terminated", json!({}));
    }

    fn breakpoints_for_run(&self) -> Breakpoints {
        match &self.launch {
            Some(launch) if launch.no_debug => Breakpoints::default(),
            _ => self.breakpoints.for_run(),
        }
    }

    fn wait(&mut self, inspector: Option<&mut Inspector<'_>>) -> Option<Command> {
        let Ok(frame) = self.frames.recv() else {
            self.has_disconnected = true;
            return Some(Command::End);
        };
        self.receive(frame, inspector)
    }

    fn receive(&mut self, frame: Frame, inspector: Option<&mut Inspector<'_>>) -> Option<Command> {
        let request = frame.and_then(|it| Request::deserialize(it).map_err(|why| why.to_string()));
        let complain =
            |why: &String| self.client.print("console", &format!("Not a request: {why}"));
        let request = request.inspect_err(complain).ok()?;
        let (answer, command) = match self.answer(&request, inspector) {
            Ok((body, command)) => (Ok(body), command),
            Err(error) => (Err(error), None),
        };
        let has_succeeded = answer.is_ok();
        self.client.respond(&request, answer);
        match &*request.command {
            "initialize" if has_succeeded => self.client.event("initialized", json!({})),
            "terminate" => self.client.event("terminated", json!({})),
            _ => {}
        }
        command
    }

    fn answer(
        &mut self,
        request: &Request,
        inspector: Option<&mut Inspector<'_>>,
    ) -> Result<(Value, Option<Command>)> {
        let (counting, nothing) = (self.client.counting, json!({}));
        Ok(match &*request.command {
            "initialize" => {
                self.client.counting = request.arguments()?;
                (capabilities(), None)
            }
            "launch" => {
                ensure!(self.launch.is_none(), "a program has been launched already");
                self.prepare(request.arguments()?)?;
                (nothing, None)
            }
            "restart" => {
                let given = request.arguments::<Restart>()?.arguments;
                self.prepare(
                    given.or(self.launch.clone()).context("no program has been launched")?,
                )?;
                (nothing, Some(Command::End))
            }
            "configurationDone" => {
                self.is_configured = true;
                (nothing, None)
            }
            "terminate" | "disconnect" => {
                (self.waiting, self.has_disconnected) = (None, request.command == "disconnect");
                (nothing, Some(Command::End))
            }
            "setBreakpoints" => {
                let body = self.breakpoints.set(&self.analysis, counting, request.arguments()?);
                (body, Some(Command::Use(self.breakpoints_for_run())))
            }
            "setExceptionBreakpoints" => {
                let body = self.breakpoints.set_filters(request.arguments()?);
                (body, Some(Command::Use(self.breakpoints_for_run())))
            }
            "breakpointLocations" => {
                (breakpoints::locations(&self.analysis, counting, &request.arguments()?)?, None)
            }
            "threads" => (json!({ "threads": [{ "id": THREAD, "name": "main" }] }), None),
            "pause" => (nothing, Some(Command::Pause)),
            name if let Some(motion) = motion(name) => {
                stopped(inspector)?;
                (json!({ "allThreadsContinued": true }), Some(Command::Move(motion)))
            }
            _ => (self.look(request, inspector)?, None),
        })
    }

    fn look(&mut self, request: &Request, inspector: Option<&mut Inspector<'_>>) -> Result<Value> {
        match &*request.command {
            "stackTrace" => {
                let (counting, wanted) = (self.client.counting, request.arguments()?);
                Ok(inspection::stack_trace(stopped(inspector)?, &self.analysis, counting, &wanted))
            }
            "scopes" => self.references.scopes(stopped(inspector)?, &request.arguments()?),
            "variables" => self.references.variables(stopped(inspector)?, &request.arguments()?),
            "evaluate" => self.references.evaluate(stopped(inspector)?, request.arguments()?),
            "exceptionInfo" => match self.last_stop.as_ref().filter(|_| inspector.is_some()) {
                Some(Reason::Error { error, is_caught }) => Ok(json!({
                    "exceptionId": error.code.as_str(),
                    "description": error.message,
                    "breakMode": if *is_caught { "always" } else { "unhandled" },
                })),
                _ => bail!("the program has not stopped for an error"),
            },
            name => bail!("`{name}` is not supported"),
        }
    }

    fn prepare(&mut self, launch: Launch) -> Result<()> {
        let (analysis, debuggee) = launch.prepare(self.defaults.clone())?;
        for breakpoint in self.breakpoints.renew(&analysis, self.client.counting) {
            self.client
                .event("breakpoint", json!({ "reason": "changed", "breakpoint": breakpoint }));
        }
        (self.analysis, self.launch, self.waiting) = (analysis, Some(launch), Some(debuggee));
        Ok(())
    }

    fn announce_stop(&mut self, reason: &Reason) {
        (self.references, self.last_stop) = (References::default(), Some(reason.clone()));
        let mut body = match reason {
            Reason::Entry => json!({ "reason": "entry" }),
            Reason::Step => json!({ "reason": "step" }),
            Reason::Pause => json!({ "reason": "pause" }),
            Reason::Breakpoint(id) => json!({ "reason": "breakpoint", "hitBreakpointIds": [id] }),
            Reason::Error { error, .. } => json!({ "reason": "exception", "text": error.message }),
        };
        (body["threadId"], body["allThreadsStopped"]) = (THREAD.into(), true.into());
        self.client.event("stopped", body);
    }
}

impl Frontend for Adapter {
    fn tell(&mut self, event: Event<'_>) {
        match event {
            Event::Printed(line) => self.client.print("stdout", line),
            Event::Logged(source, span, line) => {
                let place =
                    self.analysis.source(source).map(|it| self.client.counting.place(&it, span));
                let mut body = place.unwrap_or_default();
                (body["category"], body["output"]) = ("console".into(), format!("{line}\n").into());
                self.client.event("output", body);
            }
            Event::Stopped(reason) => self.announce_stop(reason),
        }
    }

    fn poll(&mut self) -> Option<Command> {
        let frame = self.frames.try_recv().ok()?;
        self.receive(frame, None)
    }

    fn serve(&mut self, inspector: &mut Inspector<'_>) -> Option<Command> {
        self.wait(Some(inspector))
    }
}

fn stopped<T>(inspector: Option<T>) -> Result<T> {
    inspector.context("the program has not stopped")
}

fn motion(command: &str) -> Option<Motion> {
    Some(match command {
        "continue" => Motion::Continue,
        "next" => Motion::StepOver,
        "stepIn" => Motion::StepIn,
        "stepOut" => Motion::StepOut,
        "stepBack" => Motion::StepBack,
        "reverseContinue" => Motion::ReverseContinue,
        _ => return None,
    })
}

fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsConditionalBreakpoints": true,
        "supportsHitConditionalBreakpoints": true,
        "supportsLogPoints": true,
        "supportsBreakpointLocationsRequest": true,
        "supportsEvaluateForHovers": true,
        "supportsClipboardContext": true,
        "supportsStepBack": true,
        "supportsRestartRequest": true,
        "supportsTerminateRequest": true,
        "supportsExceptionInfoRequest": true,
        "supportsDelayedStackTraceLoading": true,
        "exceptionBreakpointFilters": [
            { "filter": "uncaught", "label": "Uncaught errors", "default": true },
            { "filter": "caught", "label": "Caught errors", "default": false },
        ],
    })
}
