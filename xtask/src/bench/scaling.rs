//! Ten times the input may cost at most twelve times the time and memory.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::Bench;
use super::client::{Client, Position};
use super::directions::{DIRECTIONS, Direction, Kind};
use super::measure::Job;

const LIMIT: f64 = 12.0;
/// Below a millisecond, a request's time is mostly the scheduler's.
const SHORTEST_SECONDS: f64 = 0.001;
/// The server rereads a file until it is two seconds old, which would slow only the first timed.
const SETTLING: Duration = Duration::from_millis(2100);

const COMMANDS: [(&str, &[&str]); 6] = [
    ("run", &["run", "main.kpc"]),
    ("trace", &["trace", "main.kpc"]),
    ("parse", &["parse", "--positions", "main.kpc"]),
    ("convert", &["convert", "--to", "code", "main.kpc"]),
    ("check", &["check"]),
    ("fmt", &["fmt"]),
];

const REQUESTS: [&str; 13] = [
    "textDocument/diagnostic",
    "textDocument/hover",
    "textDocument/definition",
    "textDocument/references",
    "textDocument/rename",
    "textDocument/completion",
    "textDocument/codeAction",
    "textDocument/inlayHint",
    "textDocument/documentSymbol",
    "textDocument/foldingRange",
    "textDocument/semanticTokens/full",
    "textDocument/formatting",
    "workspace/symbol",
];

struct Workspace {
    folder: TempDir,
    size: usize,
    main: String,
}

/// The workspace at ten times its size, and at its size.
fn workspaces(bench: &Bench, direction: &Direction) -> Result<[Workspace; 2]> {
    let create = |size| -> Result<Workspace> {
        let folder = tempfile::tempdir_in(bench.scratch)?;
        Ok(Workspace { main: direction.write(folder.path(), size)?, size, folder })
    };
    let size = bench.size(direction.size);
    Ok([create(size * 10)?, create(size)?])
}

/// Formatted code indents each level, so its size alone grows a hundredfold with the depth.
fn limit(direction: &Direction, name: &str) -> f64 {
    let indents = ["fmt", "convert", "formatting"].iter().any(|it| name.ends_with(it));
    if direction.kind == Kind::Deep && indents { LIMIT * 10.0 } else { LIMIT }
}

pub(super) fn commands(bench: &Bench) {
    for direction in &DIRECTIONS {
        for (command, arguments) in COMMANDS {
            let Some(status) = expected_status(direction.kind, command) else { continue };
            bench.report.attempt(&format!("{}: {command}", direction.name), |name| {
                let mut best = [(f64::INFINITY, None); 2];
                let workspaces = workspaces(bench, direction)?;
                for _ in 0..bench.options.runs {
                    for (workspace, best) in workspaces.iter().zip(&mut best) {
                        // `fmt` changes the files.
                        direction.write(workspace.folder.path(), workspace.size)?;
                        let job = Job::new(&bench.binary, workspace.folder.path());
                        let usage = job.arguments(arguments).expect_status(status).run()?.usage;
                        let seconds = usage.processor_seconds.unwrap_or(usage.seconds);
                        *best = (seconds.min(best.0), usage.peak_bytes);
                    }
                }
                let [large, small] = best;
                bench.report.times(name, large.0, small.0, limit(direction, name));
                bench.report.memory(name, large.1, small.1, limit(direction, name));
                Ok(())
            });
        }
    }
}

/// `None` if growing this way gives the command no more to do.
fn expected_status(kind: Kind, command: &str) -> Option<i32> {
    match (kind, command) {
        (Kind::Work, "parse" | "convert" | "fmt") => None,
        (Kind::SyntaxErrors, _) | (Kind::UndefinedNames, "run" | "trace" | "check") => Some(1),
        _ => Some(0),
    }
}

pub(super) fn requests(bench: &Bench) {
    for direction in DIRECTIONS.iter().filter(|direction| direction.kind != Kind::Work) {
        if let Err(error) = compare_servers(bench, direction) {
            bench.report.fail(direction.name, &error);
        }
    }
}

fn compare_servers(bench: &Bench, direction: &Direction) -> Result<()> {
    let row = |method: &str| format!("{}: {}", direction.name, method.replace("textDocument/", ""));
    let edits_code = |method: &str| method.ends_with("formatting") || method.ends_with("rename");
    let methods: Vec<_> = REQUESTS
        .into_iter()
        .filter(|method| bench.report.wants(&row(method)))
        .filter(|method| !(direction.kind == Kind::SyntaxErrors && edits_code(method)))
        .collect();
    if methods.is_empty() {
        return Ok(());
    }
    let [large, small] = workspaces(bench, direction)?;
    std::thread::sleep(SETTLING);
    let (large_times, large_memory) = time_requests(bench, &large, &methods)?;
    let (small_times, small_memory) = time_requests(bench, &small, &methods)?;
    for ((method, large), small) in methods.iter().zip(large_times).zip(small_times) {
        bench.report.attempt(&row(method), |name| {
            bench.report.times(name, large?, small?.max(SHORTEST_SECONDS), limit(direction, name));
            Ok(())
        });
    }
    bench.report.memory(&row("server"), large_memory, small_memory, LIMIT);
    Ok(())
}

/// The best time of each request, and the server's peak memory.
fn time_requests(
    bench: &Bench,
    Workspace { folder, main, .. }: &Workspace,
    methods: &[&str],
) -> Result<(Vec<Result<f64>>, Option<u64>)> {
    let last_use = Position::of(main, main.rfind("base").context("no `base` to ask about")? + 2);
    let start = Position::of(main, 0);
    let parameters = json!({
        "position": last_use,
        "range": {"start": start, "end": Position::of(main, main.len())},
        "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1},
        "options": {"tabSize": 4, "insertSpaces": true},
        "newName": "origin",
        "query": "s",
    });
    let server = Job::new(&bench.binary, folder.path()).arguments(["lsp"]);
    let mut client = Client::open(&server, &folder.path().join("main.kpc"), "kenpali", main)?;
    client.error_lines()?;

    let value_of_base = Position::of(main, "base = ".len());
    let mut digits = ["2", "3"].into_iter().cycle();
    let mut time = |method: &str| {
        let mut best = f64::INFINITY;
        for digit in digits.by_ref().take(bench.options.runs as usize) {
            // After an edit, the answer cannot come from a cache.
            let start = Instant::now();
            client.edit(value_of_base, 1, digit)?;
            let (answer, read_at) = client.timed_request(method, parameters.clone())?;
            best = best.min((read_at - start).as_secs_f64());
            ensure!(answer != Value::Null || may_be_empty(method), "the answer is null");
        }
        Ok(best)
    };
    let times = methods.iter().map(|method| time(method)).collect();
    Ok((times, client.close()?))
}

fn may_be_empty(method: &str) -> bool {
    ["codeAction", "inlayHint", "foldingRange", "formatting"].iter().any(|it| method.ends_with(it))
}
