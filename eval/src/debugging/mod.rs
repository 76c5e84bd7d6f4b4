//! A run that can be stopped, looked at, and moved backwards.
//!
//! Nothing of the past is stored: going back is running again, quietly, to an earlier time. A look
//! that may have changed the run is undone in the same way.

mod breakpoints;
mod driver;
mod inspector;
mod question;
mod variables;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub use breakpoints::{Breakpoint, Breakpoints};
use driver::Driver;
pub use inspector::{Inspector, ScopeKind, StackFrame};
use kenpali_syntax::{Diagnostic, SourceId, TextRange};
pub use variables::{Contents, Subject, Variable, VariablePath};

use crate::compile::ProgramCheckpoints;
use crate::host::session::{self, Request, Stop};
use crate::runtime::machine::{Output, Trail};
use crate::runtime::program::Program;

/// Whoever controls a debugged run.
pub trait Frontend {
    fn tell(&mut self, event: Event<'_>);

    /// Called now and then while the program runs. It must not wait.
    fn poll(&mut self) -> Option<Command>;

    /// Called again and again while the program is stopped. It waits for one request, and looks
    /// at most once.
    fn serve(&mut self, inspector: &mut Inspector<'_>) -> Option<Command>;
}

pub enum Event<'a> {
    /// Each line comes once, however often the run passes it.
    Printed(&'a str),
    /// A breakpoint's message, or why its condition has no answer.
    Logged(SourceId, TextRange, &'a str),
    Stopped(&'a Reason),
}

#[derive(Debug, Clone)]
pub enum Reason {
    Entry,
    Step,
    Pause,
    /// With its [`Breakpoint::id`].
    Breakpoint(u64),
    Error {
        error: Box<Diagnostic>,
        is_caught: bool,
    },
}

pub enum Command {
    Move(Motion),
    Pause,
    Use(Breakpoints),
    End,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Continue,
    StepOver,
    StepIn,
    StepOut,
    /// Undoes the last step. Without one, it steps over backwards.
    StepBack,
    ReverseContinue,
}

/// A program that is known to start.
pub struct Debuggee {
    program: Program,
    request: Request,
    checkpoints: ProgramCheckpoints,
}

impl Debuggee {
    pub fn new(program: Program, request: Request) -> Result<Self, Stop> {
        session::start(program.clone(), &request, Box::new(|_| {}), None)?;
        Ok(Self { checkpoints: ProgramCheckpoints::of(&program), program, request })
    }

    /// Gives what a plain run gives, or nothing if the frontend ends it first.
    pub fn run(
        self,
        frontend: Rc<RefCell<dyn Frontend>>,
        breakpoints: Breakpoints,
        stops_on_entry: bool,
    ) -> Option<Result<String, Stop>> {
        let this = Rc::new(self);
        let driver = Driver::new(this.clone(), frontend.clone(), breakpoints, stops_on_entry);
        let (driver, lines_told) = (Rc::new(RefCell::new(driver)), Rc::new(Cell::new(0)));
        loop {
            let mut trail = Trail::new(this.checkpoints.count, Some(driver.clone()));
            if !driver.borrow_mut().begin(&mut trail) {
                return None;
            }
            let output = new_lines_only(frontend.clone(), lines_told.clone());
            let stepping = Some((&this.checkpoints, trail));
            let outcome = session::start(this.program.clone(), &this.request, output, stepping)
                .and_then(|(mut session, main)| session.finish(&main, &this.request));
            if !driver.borrow().has_left_run() {
                return Some(outcome);
            }
        }
    }
}

fn new_lines_only(frontend: Rc<RefCell<dyn Frontend>>, lines_told: Rc<Cell<u64>>) -> Output {
    let mut lines = 0;
    Box::new(move |line| {
        lines += 1;
        if lines > lines_told.get() {
            lines_told.set(lines);
            frontend.borrow_mut().tell(Event::Printed(line));
        }
    })
}
