//! A small DAP client that drives the real adapter. Files are named by their path in the project.

use std::collections::VecDeque;
use std::process::{Child, Stdio};
use std::sync::mpsc::Receiver;

use serde_json::{Value, json};

use super::client::{PATIENCE, messages_of, write_frame};
use super::{KENPALI, Project, with};

pub(crate) struct Debugger {
    pub(crate) project: Project,
    process: Child,
    messages: Receiver<Value>,
    events: VecDeque<Value>,
    last_seq: u64,
}

impl Debugger {
    pub(crate) fn new(files: &str) -> Self {
        Self::with_client(Project::new(files), json!({ "adapterID": "kenpali" }))
    }

    pub(crate) fn with_client(project: Project, client: Value) -> Self {
        let mut process =
            project.command(KENPALI).arg("dap").stderr(Stdio::inherit()).spawn().unwrap();
        let messages = messages_of(&mut process);
        let mut debugger =
            Self { project, process, messages, events: VecDeque::new(), last_seq: 0 };
        debugger.request("initialize", client);
        debugger.event(&["initialized"]);
        debugger
    }

    pub(crate) fn send_frame(&mut self, body: &str) {
        write_frame(&mut self.process, body);
    }

    /// The body, or the message of a failure.
    pub(crate) fn attempt(&mut self, command: &str, arguments: Value) -> Result<Value, String> {
        self.last_seq += 1;
        let request = json!({ "seq": self.last_seq, "type": "request", "command": command, "arguments": arguments });
        self.send_frame(&request.to_string());
        loop {
            let message = self.messages.recv_timeout(PATIENCE).unwrap();
            if message["type"] == "event" {
                self.events.push_back(message);
                continue;
            }
            assert_eq!(
                (&message["request_seq"], &message["command"]),
                (&request["seq"], &request["command"])
            );
            return match message["success"] == true {
                true => Ok(message["body"].clone()),
                false => Err(self.relative(text(&message["message"]))),
            };
        }
    }

    #[track_caller]
    pub(crate) fn request(&mut self, command: &str, arguments: Value) -> Value {
        self.attempt(command, arguments).unwrap()
    }

    fn relative(&self, text: &str) -> String {
        text.replace(self.project.path("").to_str().unwrap(), "")
    }

    /// The next event with one of these names, and the output before it.
    pub(crate) fn event(&mut self, names: &[&str]) -> (Value, String) {
        let mut output = String::new();
        loop {
            let next = || self.messages.recv_timeout(PATIENCE).unwrap();
            let event = self.events.pop_front().unwrap_or_else(next);
            if names.contains(&text(&event["event"])) {
                return (event, self.relative(&output));
            }
            output += event["body"]["output"].as_str().unwrap_or_default();
        }
    }

    /// Gives what the adapter made of each.
    pub(crate) fn break_at(&mut self, file: &str, breakpoints: Value) -> Value {
        let arguments =
            json!({ "source": { "path": self.project.path(file) }, "breakpoints": breakpoints });
        self.request("setBreakpoints", arguments)["breakpoints"].take()
    }

    /// The program is `main.kpc` unless the options name another.
    pub(crate) fn start(&mut self, options: Value) {
        self.request("launch", with(&json!({ "program": self.project.path("main.kpc") }), options));
        self.request("configurationDone", json!({}));
    }

    pub(crate) fn launch(&mut self, options: Value) -> String {
        self.start(options);
        self.outcome()
    }

    pub(crate) fn go(&mut self, command: &str) -> String {
        self.request(command, json!({ "threadId": 1 }));
        self.outcome()
    }

    /// The output up to the next stop, and then its reason and stack, or else the exit code.
    pub(crate) fn outcome(&mut self) -> String {
        let (event, output) = self.event(&["stopped", "exited"]);
        if event["event"] == "exited" {
            self.event(&["terminated"]);
            return format!("{output}exited {}", event["body"]["exitCode"]);
        }
        let stack = self.request("stackTrace", json!({ "threadId": 1, "levels": 4 }));
        let frames = stack["stackFrames"].as_array().unwrap().iter();
        let frames: Vec<_> = frames
            .map(|it| format!("{} {}:{}", text(&it["name"]), it["line"], it["column"]))
            .collect();
        format!("{output}{}: {}", text(&event["body"]["reason"]), frames.join(" < "))
    }

    /// Each scope of a frame, counted from 1, with its variables.
    pub(crate) fn scopes(&mut self, frame: u32) -> String {
        let scopes = self.request("scopes", json!({ "frameId": frame }));
        let scopes = scopes["scopes"].as_array().unwrap().iter();
        let scopes = scopes
            .map(|scope| format!("{}: {}", text(&scope["name"]), self.parts(scope, json!({}))));
        scopes.collect::<Vec<_>>().join(" / ")
    }

    pub(crate) fn variables(&mut self, parent: &Value, options: Value) -> Vec<Value> {
        let reference = json!({ "variablesReference": parent["variablesReference"] });
        self.request("variables", with(&reference, options))["variables"]
            .as_array()
            .unwrap()
            .clone()
    }

    pub(crate) fn parts(&mut self, parent: &Value, options: Value) -> String {
        let variables = self.variables(parent, options);
        let variables =
            variables.iter().map(|it| format!("{} = {}", text(&it["name"]), text(&it["value"])));
        variables.collect::<Vec<_>>().join("; ")
    }

    pub(crate) fn local(&mut self, name: &str) -> Value {
        let scopes = self.request("scopes", json!({ "frameId": 1 }));
        self.variables(&scopes["scopes"][0], json!({}))
            .into_iter()
            .find(|it| it["name"] == name)
            .unwrap()
    }

    /// In the innermost frame. A failure starts with `!!`.
    pub(crate) fn evaluate(&mut self, expression: &str) -> String {
        let answer = self.attempt("evaluate", json!({ "expression": expression, "frameId": 1 }));
        answer.map_or_else(|why| format!("!! {why}"), |body| text(&body["result"]).to_owned())
    }

    /// Closes the adapter's input, and tells whether it then ends well.
    pub(crate) fn hang_up(&mut self) -> bool {
        self.process.stdin.take();
        self.process.wait().unwrap().success()
    }
}

impl Drop for Debugger {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}
