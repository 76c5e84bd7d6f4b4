//! Whatever a debugger is asked to do and to show, the program gives what a plain run gives.
#![no_main]

use std::cell::RefCell;
use std::rc::Rc;

use kenpali_analysis::{
    Breakpoints, Command, Event, Frontend, Inspector, Motion, Request, ScopeKind, Stop, Subject,
    VariablePath,
};
use kenpali_fuzz::{Places, STEPS, open};
use kenpali_syntax::Language;

const MOTIONS: [Motion; 6] = [
    Motion::StepIn,
    Motion::StepIn,
    Motion::StepOver,
    Motion::StepOut,
    Motion::StepBack,
    Motion::ReverseContinue,
];

/// Makes some requests, and then lets the run go to its end.
struct User {
    text: String,
    places: Places,
    requests_left: usize,
}

impl Frontend for User {
    fn tell(&mut self, _: Event<'_>) {}

    fn poll(&mut self) -> Option<Command> {
        None
    }

    fn serve(&mut self, inspector: &mut Inspector<'_>) -> Option<Command> {
        let Some(left) = self.requests_left.checked_sub(1) else {
            return Some(Command::Move(Motion::Continue));
        };
        self.requests_left = left;
        let (frame, piece) =
            (self.places.index(inspector.frame_count()), self.places.span(&self.text));
        match self.places.index(4) {
            0 => _ = inspector.evaluate(frame, &self.text[piece], left % 2 == 0),
            1 => {
                let (subject, positions) =
                    (Subject::Scope(ScopeKind::Locals), vec![self.places.index(4)]);
                _ = inspector.variables(&VariablePath { frame, subject, positions }, 0..5);
            }
            _ => return Some(Command::Move(MOTIONS[self.places.index(MOTIONS.len())])),
        }
        None
    }
}

fn request(steps: u64) -> Request {
    let mut request = Request::default();
    (request.limits.steps, request.limits.memory_bytes) = (Some(steps), 16 << 20);
    request
}

fn summary(outcome: Result<String, Stop>) -> Result<String, String> {
    outcome.map_err(|stop| stop.errors[0].1.code.to_string())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (analysis, file) = open(text, Language::Kenpali);
    let Ok(debuggee) = analysis.debuggee(&file, &request(4 * STEPS)) else { return };
    let user = User { text: text.to_owned(), places: Places::new(text), requests_left: 12 };
    let breakpoints = Breakpoints { on_uncaught_errors: true, ..Breakpoints::default() };
    let debugged = debuggee.run(Rc::new(RefCell::new(user)), breakpoints, true);
    let plain = summary(analysis.run(&file, &request(STEPS), |_| {}));
    if !plain.as_ref().is_err_and(|code| code.ends_with("Exceeded")) {
        assert_eq!(debugged.map(summary), Some(plain));
    }
});
