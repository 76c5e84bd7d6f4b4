//! Runs cases through kenpali-wasm. One instance runs them all, so none may spoil it for the next.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::{find_all, judge, judge_suites};

/// `runner` answers each line of JSON, which holds a command and its input, with an `Outcome`.
pub(crate) fn run_under_node(runner: &mut Command, paths: &[PathBuf]) -> Result<()> {
    let mut suites = find_all(paths)?;
    suites.retain(|suite| suite.mode.language().is_kenpali());
    ensure!(!suites.is_empty(), "none of these cases is in Kenpali");

    let mut child =
        runner.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().context("cannot start Node")?;
    let (requests, replies) = child.stdin.take().zip(child.stdout.take()).context("no pipes")?;
    let pipes = Mutex::new((requests, BufReader::new(replies).lines()));
    let report = judge_suites(&suites, &|mode, case| {
        let (requests, replies) = &mut *pipes.lock().unwrap_or_else(PoisonError::into_inner);
        writeln!(requests, "{}", json!({ "words": mode.arguments, "source": case.input }))?;
        let reply = replies.next().with_context(|| format!("Node ended at `{}`", case.title))??;
        Ok(judge::find_fault(mode, &case.expected, &serde_json::from_str(&reply)?))
    });
    drop(pipes);
    child.wait()?;
    report?.conclude()
}
