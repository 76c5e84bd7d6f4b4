//! The evaluator and `Analysis`, behind one function from a JSON request to a JSON reply.
//!
//! Only `js/` calls it, and `test/` tests the two together.
#![cfg(any(target_family = "wasm", clippy))]

mod abi;
mod reply;
mod scripts;
mod service;

use serde::Deserialize;

use crate::reply::{Refusal, Reply};

/// JavaScript gives out the numbers of values and of documents.
type Handle = u32;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    Script(scripts::Request),
    Service(service::Request),
}

fn answer(request: &[u8]) -> Reply {
    match serde_json::from_slice(request).map_err(Refusal::from)? {
        Request::Script(request) => scripts::answer(request),
        Request::Service(request) => service::answer(request),
    }
}
