//! Decides where a debugged run stops, and when it starts again.

use std::cell::RefCell;
use std::rc::Rc;

use super::breakpoints::{Breakpoints, Reaction};
use super::inspector::Inspector;
use super::{Command, Debuggee, Event, Frontend, Motion, Reason};
use crate::runtime::failure::Failure;
use crate::runtime::machine::{Cause, Fault, Machine, Stepper, Trail};
use crate::runtime::value::Value;

enum Goal {
    /// The next breakpoint.
    Run,
    /// That, or the next checkpoint with fewer callers than this.
    Step(usize),
    /// The next checkpoint, wherever it is. With the time of the last poll that found none.
    Pause(Option<u64>),
    /// The first event from `quiet_until` on. Without a reason, the frontend believes that the run
    /// never left it.
    Arrive(Option<Reason>),
    /// The last breakpoint before a time.
    Search {
        before: u64,
        found: (u64, Reason),
    },
    End,
}

pub(super) struct Driver {
    debuggee: Rc<Debuggee>,
    frontend: Rc<RefCell<dyn Frontend>>,
    breakpoints: Breakpoints,
    /// The checkpoint of each of their places, if the program has it.
    checkpoints: Vec<Option<usize>>,
    goal: Goal,
    /// Earlier events have been dealt with.
    quiet_until: u64,
    /// The times that the latest steps in a row started from.
    steps: Vec<u64>,
    has_left_run: bool,
}

impl Driver {
    pub(super) fn new(
        debuggee: Rc<Debuggee>,
        frontend: Rc<RefCell<dyn Frontend>>,
        breakpoints: Breakpoints,
        stops_on_entry: bool,
    ) -> Self {
        let mut driver = Self {
            debuggee,
            frontend,
            breakpoints: Breakpoints::default(),
            checkpoints: Vec::new(),
            goal: if stops_on_entry { Goal::Arrive(Some(Reason::Entry)) } else { Goal::Run },
            quiet_until: 0,
            steps: Vec::new(),
            has_left_run: false,
        };
        driver.set_breakpoints(breakpoints);
        driver
    }

    /// Whether there is to be a run.
    pub(super) fn begin(&mut self, trail: &mut Trail) -> bool {
        self.has_left_run = false;
        self.listen();
        self.arm(trail);
        !matches!(self.goal, Goal::End)
    }

    /// Whether the run was cut short, to start again or for good.
    pub(super) fn has_left_run(&self) -> bool {
        self.has_left_run
    }

    fn set_breakpoints(&mut self, breakpoints: Breakpoints) {
        let Debuggee { program, checkpoints, .. } = &*self.debuggee;
        let found = breakpoints.places.iter().map(|wanted| {
            let unit = program.units.iter().position(|unit| unit.source == wanted.source)?;
            let (first, own) = &checkpoints.units[unit];
            Some(first + own.all.iter().position(|it| it.is_stop && it.span == wanted.span)?)
        });
        self.checkpoints = found.collect();
        self.breakpoints = breakpoints;
    }

    fn arm(&self, trail: &mut Trail) {
        trail.armed.fill(false);
        self.checkpoints.iter().flatten().for_each(|&index| trail.armed[index] = true);
        trail.wake_at = match self.goal {
            Goal::Run => u64::MAX,
            Goal::Search { before, .. } => before,
            _ => self.quiet_until,
        };
    }

    /// Whether the run goes on. Every answer to the machine ends here.
    fn answer(&mut self, machine: &mut Machine) -> bool {
        self.has_left_run |= matches!(self.goal, Goal::End);
        machine.trail.iter_mut().for_each(|trail| self.arm(trail));
        !self.has_left_run
    }

    fn start_again(&mut self, quiet_until: u64, goal: Goal) {
        (self.quiet_until, self.goal, self.has_left_run) = (quiet_until, goal, true);
    }

    /// Takes a command while the program runs, and tells whether there was one. A run on its way
    /// to a stop takes none, since the next request is about that stop.
    fn listen(&mut self) -> bool {
        if matches!(self.goal, Goal::Arrive(None | Some(Reason::Step)) | Goal::End) {
            return false;
        }
        let command = self.frontend.borrow_mut().poll();
        match command {
            Some(Command::Pause) if !matches!(self.goal, Goal::Arrive(_)) => {
                self.goal = Goal::Pause(None);
            }
            Some(Command::Use(breakpoints)) => self.set_breakpoints(breakpoints),
            Some(Command::End) => self.goal = Goal::End,
            Some(Command::Pause | Command::Move(_)) | None => return false,
        }
        true
    }

    /// The first breakpoint here that stops.
    fn breakpoint(&self, index: usize, inspector: &mut Inspector<'_>) -> Option<Reason> {
        let (arrivals, mut reason) = (inspector.trail.counts[index], None);
        let here = self.breakpoints.places.iter().zip(&self.checkpoints);
        for (breakpoint, _) in here.filter(|(_, at)| **at == Some(index)) {
            let reaction = breakpoint.react(arrivals, inspector);
            if let Reaction::Log(text) | Reaction::Complain(text) = &reaction
                && !matches!(self.goal, Goal::Search { .. })
            {
                let event = Event::Logged(breakpoint.source, breakpoint.span, text);
                self.frontend.borrow_mut().tell(event);
            }
            if let Reaction::Stop | Reaction::Complain(_) = reaction {
                reason.get_or_insert(Reason::Breakpoint(breakpoint.id));
            }
        }
        reason
    }

    /// Deals with an event. `reason` is given if a breakpoint stops there.
    fn decide(&mut self, now: u64, reason: Option<Reason>, inspector: &mut Inspector<'_>) {
        let is_checkpoint = inspector.error.is_none();
        let reason = match &mut self.goal {
            Goal::Search { before, found } if now >= *before => {
                let (time, reason) = found.clone();
                return self.start_again(time, Goal::Arrive(Some(reason)));
            }
            Goal::Search { found, .. } => {
                reason.into_iter().for_each(|reason| *found = (now, reason));
                None
            }
            Goal::Arrive(reason) => Some(reason.take()),
            _ if reason.is_some() => Some(reason),
            Goal::Pause(_) if is_checkpoint => Some(Some(Reason::Pause)),
            Goal::Step(depth) if is_checkpoint && inspector.trail.callers.len() < *depth => {
                Some(Some(Reason::Step))
            }
            _ => None,
        };
        match reason {
            Some(reason) if inspector.is_spoiled => self.start_again(now, Goal::Arrive(reason)),
            Some(reason) => self.stop(now, reason, inspector),
            None if inspector.is_spoiled => (self.quiet_until, self.has_left_run) = (now + 1, true),
            None => {}
        }
    }

    fn stop(&mut self, now: u64, reason: Option<Reason>, inspector: &mut Inspector<'_>) {
        if let Some(reason) = &reason {
            self.frontend.borrow_mut().tell(Event::Stopped(reason));
        }
        while !inspector.is_spoiled {
            let command = self.frontend.borrow_mut().serve(inspector);
            match command {
                Some(Command::Move(motion)) => return self.set_off(now, motion, inspector.trail),
                Some(Command::Use(breakpoints)) => self.set_breakpoints(breakpoints),
                Some(Command::End) => return self.goal = Goal::End,
                Some(Command::Pause) | None => {}
            }
        }
        self.start_again(now, Goal::Arrive(None));
    }

    fn set_off(&mut self, now: u64, motion: Motion, trail: &Trail) {
        let depth = match motion {
            Motion::StepIn => usize::MAX,
            Motion::StepOver => trail.callers.len() + 1,
            Motion::StepOut => trail.callers.len(),
            Motion::Continue => {
                self.steps.clear();
                return self.goal = Goal::Run;
            }
            Motion::StepBack => {
                let callers = trail.callers.iter().rev().map(|caller| caller.time);
                let mut earlier =
                    [trail.current.time, trail.previous_time].into_iter().chain(callers);
                let time = self.steps.pop().or_else(|| earlier.find(|it| (1..now).contains(it)));
                return self.start_again(time.unwrap_or(0), Goal::Arrive(Some(Reason::Step)));
            }
            Motion::ReverseContinue => {
                self.steps.clear();
                return self
                    .start_again(0, Goal::Search { before: now, found: (0, Reason::Entry) });
            }
        };
        self.steps.push(now);
        self.goal = Goal::Step(depth);
    }
}

impl Stepper for RefCell<Driver> {
    fn at_checkpoint(&self, machine: &mut Machine, index: usize, piped: Option<&Value>) -> bool {
        let (now, driver) = (machine.clock.get(), &mut *self.borrow_mut());
        let Some(trail) = machine.trail.as_deref().filter(|_| now >= driver.quiet_until) else {
            return true;
        };
        let is_deeper = matches!(driver.goal, Goal::Step(depth) if trail.callers.len() >= depth);
        if is_deeper && !trail.armed[index] {
            return true;
        }
        let (debuggee, was_armed) = (driver.debuggee.clone(), trail.armed[index]);
        let mut inspector = Inspector::new(&debuggee, trail, piped, None);
        let is_asked = was_armed && !matches!(driver.goal, Goal::Arrive(_));
        let reason = is_asked.then(|| driver.breakpoint(index, &mut inspector)).flatten();
        driver.decide(now, reason, &mut inspector);
        driver.answer(machine)
    }

    fn at_fault(&self, machine: &mut Machine, fault: &Fault) -> bool {
        let (now, driver) = (machine.clock.get(), &mut *self.borrow_mut());
        // The session's own handler takes the error that ends the run.
        let is_caught = matches!(fault.cause, Cause::Error(_)) && machine.handlers > 1;
        let Breakpoints { on_caught_errors, on_uncaught_errors, .. } = driver.breakpoints;
        let stops = if is_caught { on_caught_errors } else { on_uncaught_errors };
        let matters = stops || matches!(driver.goal, Goal::Arrive(_) | Goal::Search { .. });
        let Some(trail) = machine.trail.as_deref().filter(|_| matters && now >= driver.quiet_until)
        else {
            return true;
        };
        let debuggee = driver.debuggee.clone();
        let (source, error) = Failure::new(fault, machine).at_its_source(&debuggee.program);
        let thrown = match &fault.cause {
            Cause::Error(instance) => Value::Instance(instance.clone()),
            _ => Value::Unset,
        };
        let mut inspector =
            Inspector::new(&debuggee, trail, None, Some((source, error.span, thrown)));
        let reason = Reason::Error { error: Box::new(error), is_caught };
        if let Goal::Arrive(Some(given)) = &mut driver.goal {
            *given = reason.clone();
        }
        driver.decide(now, stops.then_some(reason), &mut inspector);
        driver.answer(machine)
    }

    fn poll(&self, machine: &mut Machine) -> bool {
        let (now, driver) = (machine.clock.get(), &mut *self.borrow_mut());
        let latest = machine.trail.as_ref().map_or(0, |trail| trail.latest_time);
        // The library may never come back to a checkpoint, so the run goes back to the last one.
        if let Goal::Pause(last_poll) = &mut driver.goal
            && last_poll.replace(now) == Some(now)
            && latest > 0
            && now + 1 >= driver.quiet_until
        {
            driver.start_again(latest, Goal::Arrive(Some(Reason::Pause)));
            return false;
        }
        !driver.listen() || driver.answer(machine)
    }
}
