//! What the module exports and imports. Messages cross in one buffer, as JSON.
//!
//! This is written by hand because an instance that has trapped must be replaced, and several must
//! live side by side. The glue of wasm-bindgen holds a single one.
#![allow(unsafe_code, reason = "naming a symbol is unsafe")]

use std::cell::RefCell;
use std::time::Duration;

use kenpali_eval::tooling::Platform;
use serde_json::Value;

use crate::reply;

/// The linker puts the stack first in memory, so it ends at address 0.
const STACK_RED_ZONE: usize = 256 << 10;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Reads a message, and leaves its reply in the buffer.
    safe fn ask(message: *const u8, length: usize);
    safe fn panicked(message: *const u8, length: usize);
    safe fn milliseconds() -> f64;
    safe fn has_stack_room() -> bool;
}

#[unsafe(no_mangle)]
extern "C" fn start() {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string();
        panicked(message.as_ptr(), message.len());
    }));
    let now = || Duration::from_secs_f64(milliseconds() / 1000.0);
    Platform { now, has_stack_room: both_stacks_have_room }.install();
}

/// Makes the buffer this long, for JavaScript to fill.
#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    BUFFER.set(vec![0; length]);
    BUFFER.with_borrow_mut(Vec::as_mut_ptr)
}

/// Replaces the request in the buffer with its reply.
#[unsafe(no_mangle)]
extern "C" fn answer() -> *const u8 {
    BUFFER.set(reply::encode(crate::answer(&BUFFER.take())).into_bytes());
    BUFFER.with_borrow(Vec::as_ptr)
}

#[unsafe(no_mangle)]
extern "C" fn length() -> usize {
    BUFFER.with_borrow(Vec::len)
}

pub(crate) fn ask_host(message: &Value) -> Vec<u8> {
    let message = message.to_string();
    ask(message.as_ptr(), message.len());
    BUFFER.take()
}

fn both_stacks_have_room() -> bool {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr() > STACK_RED_ZONE && has_stack_room()
}
