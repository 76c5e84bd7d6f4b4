//! How long the debugger takes to step back, far into a run.

use std::fs;
use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Bench;
use super::client::{read_message, write_message};

const EVENTS: usize = 1_000_000;
/// Its body and its two steps.
const EVENTS_PER_CALL: usize = 3;

pub(super) fn step_back(bench: &Bench) {
    bench.report.attempt("a step back", |name| {
        let calls = bench.size(EVENTS).div_ceil(EVENTS_PER_CALL);
        let source = format!(
            "total = 1 | to({calls}) | transform((n) => n | mul(n) | remainderBy(7)) | sum;\ntotal\n| up\n"
        );
        fs::write(bench.scratch.join("back.kpc"), source)?;
        let mut adapter = Command::new(&bench.binary);
        adapter.arg("dap").current_dir(bench.scratch).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut adapter = adapter.spawn()?;
        let input = adapter.stdin.take().context("the adapter has no input")?;
        let output = BufReader::new(adapter.stdout.take().context("the adapter has no output")?);
        let times = Session { input, output }.race(bench);
        adapter.wait()?;
        let (back, plain) = times?;
        bench.report.times(name, back, plain, 2.0);
        Ok(())
    });
}

/// Dropping it ends the adapter.
struct Session {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Session {
    /// The best times of a step back from the program's last line, and of a plain run.
    fn race(mut self, bench: &Bench) -> Result<(f64, f64)> {
        let last_line = json!({"source": {"path": "back.kpc"}, "breakpoints": [{"line": 3}]});
        self.ask("initialize", json!({"adapterID": "kenpali"}), "initialized")?;
        self.ask("launch", json!({"program": "back.kpc"}), "launch")?;
        self.ask("setBreakpoints", last_line, "setBreakpoints")?;
        self.ask("configurationDone", json!({}), "stopped")?;
        let (mut back, mut plain) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..bench.options.runs {
            let start = Instant::now();
            self.ask("stepBack", json!({"threadId": 1}), "stopped")?;
            back = back.min(start.elapsed().as_secs_f64());
            let stack = self.ask("stackTrace", json!({"threadId": 1}), "stackTrace")?;
            ensure!(stack["stackFrames"][0]["line"] == 2, "the step back went to {stack}");
            self.ask("continue", json!({"threadId": 1}), "stopped")?;
            plain = plain.min(bench.kenpali(&["run", "back.kpc"]).run()?.usage.seconds);
        }
        Ok((back, plain))
    }

    /// Gives the body of the awaited response or event.
    fn ask(&mut self, command: &str, arguments: Value, awaited: &str) -> Result<Value> {
        let request =
            json!({"seq": 1, "type": "request", "command": command, "arguments": arguments});
        write_message(&mut self.input, &request)?;
        loop {
            let mut message = read_message(&mut self.output).context("the adapter has ended")?;
            ensure!(message["success"] != false, "{command} was refused: {}", message["message"]);
            ensure!(message["event"] != "terminated", "the program did not stop");
            if message["event"] == awaited || message["command"] == awaited {
                return Ok(message["body"].take());
            }
        }
    }
}
