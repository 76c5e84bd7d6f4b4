//! The Debug Adapter Protocol, on standard input and output.
//!
//! One thread reads requests. The other runs the program, and answers them when it has stopped and
//! between its steps.

mod adapter;
mod breakpoints;
mod client;
mod inspection;
mod launch;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::{io, thread};

use adapter::{Adapter, Next};
use anyhow::{Context, Result};
use kenpali_analysis::Input;

use crate::framing;

/// Serves one client. `input` is for each launch that names none.
pub(crate) fn run(input: Option<Input>) -> Result<()> {
    let (sender, frames) = mpsc::channel();
    let is_leaving = Arc::new(AtomicBool::new(false));
    let adapter = Rc::new(RefCell::new(Adapter::new(frames, input, is_leaving.clone())));
    let read = move || {
        let mut stdin = io::stdin().lock();
        while let Some(frame) = framing::read(&mut stdin) {
            // A run on its way back to a stop reads no requests, and must still end at once.
            let is_last = frame.as_ref().is_ok_and(|message| message["command"] == "disconnect");
            if sender.send(frame).is_err() || is_last {
                break;
            }
        }
        is_leaving.store(true, Ordering::Relaxed);
    };
    thread::Builder::new().spawn(read).context("cannot start a thread")?;
    loop {
        let next = adapter.borrow_mut().next();
        let Next::Run { debuggee, breakpoints, stops_on_entry } = next else { return Ok(()) };
        let outcome = debuggee.run(adapter.clone(), breakpoints, stops_on_entry);
        adapter.borrow_mut().finish(outcome);
    }
}
