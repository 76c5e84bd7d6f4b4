//! The breakpoints that the client has asked for, and where they stand in the files being run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use kenpali_analysis::{Analysis, Breakpoint, Breakpoints, Stops};
use serde::Deserialize;
use serde_json::{Value, json};

use super::client::Counting;
use crate::disk;

#[derive(Deserialize)]
struct SourceArgument {
    path: PathBuf,
}

#[derive(Deserialize)]
pub(super) struct SetBreakpoints {
    source: SourceArgument,
    #[serde(default)]
    breakpoints: Vec<Wanted>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Wanted {
    line: u32,
    column: Option<u32>,
    condition: Option<String>,
    hit_condition: Option<String>,
    log_message: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct SetExceptionBreakpoints {
    filters: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct BreakpointLocations {
    source: SourceArgument,
    line: u32,
    column: Option<u32>,
    end_line: Option<u32>,
    end_column: Option<u32>,
}

struct Entry {
    id: u64,
    wanted: Wanted,
    placed: Option<Breakpoint>,
    /// What the client was last told of it.
    told: Value,
}

pub(super) struct BreakpointTable {
    files: BTreeMap<PathBuf, Vec<Entry>>,
    filters: Vec<String>,
    last_id: u64,
}

impl Default for BreakpointTable {
    fn default() -> Self {
        Self { files: BTreeMap::new(), filters: vec!["uncaught".to_owned()], last_id: 0 }
    }
}

impl BreakpointTable {
    pub(super) fn set(
        &mut self,
        analysis: &Analysis,
        counting: Counting,
        given: SetBreakpoints,
    ) -> Value {
        let path = disk::absolute(&given.source.path);
        let entries = given.breakpoints.into_iter().map(|wanted| {
            self.last_id += 1;
            Entry { id: self.last_id, wanted, placed: None, told: Value::Null }
        });
        let mut entries: Vec<_> = entries.collect();
        let answers = place(&mut entries, &stops(analysis, &path), counting);
        self.files.insert(path, entries);
        json!({ "breakpoints": answers })
    }

    pub(super) fn set_filters(&mut self, given: SetExceptionBreakpoints) -> Value {
        let answer = |name: &String| json!({ "verified": name == "caught" || name == "uncaught" });
        let answers: Vec<_> = given.filters.iter().map(answer).collect();
        self.filters = given.filters;
        json!({ "breakpoints": answers })
    }

    /// Places them all in a new view of the files, and gives those that have changed.
    pub(super) fn renew(&mut self, analysis: &Analysis, counting: Counting) -> Vec<Value> {
        let files = self.files.iter_mut();
        files.flat_map(|(path, entries)| place(entries, &stops(analysis, path), counting)).collect()
    }

    pub(super) fn for_run(&self) -> Breakpoints {
        let has = |name: &str| self.filters.iter().any(|filter| filter == name);
        Breakpoints {
            places: self.files.values().flatten().filter_map(|it| it.placed.clone()).collect(),
            on_caught_errors: has("caught"),
            on_uncaught_errors: has("uncaught"),
        }
    }
}

pub(super) fn locations(
    analysis: &Analysis,
    counting: Counting,
    given: &BreakpointLocations,
) -> Result<Value> {
    let stops = stops(analysis, &given.source.path)?;
    let start = counting.offset(stops.file(), given.line, given.column);
    let last_column = Some(given.end_column.unwrap_or(u32::MAX));
    let end = counting.offset(stops.file(), given.end_line.unwrap_or(given.line), last_column);
    let starts =
        stops.all().iter().map(|span| span.start()).filter(|it| (start..=end).contains(it));
    let mut places: Vec<_> = starts.map(|start| counting.start(stops.file(), start)).collect();
    places.dedup();
    Ok(json!({ "breakpoints": places }))
}

fn stops(analysis: &Analysis, path: &Path) -> Result<Stops> {
    let file = analysis.file(analysis.id(&disk::origin(path)));
    Ok(analysis.stops(&file.with_context(|| format!("cannot read {}", path.display()))?))
}

/// Gives what the client does not know yet.
fn place(entries: &mut [Entry], stops: &Result<Stops>, counting: Counting) -> Vec<Value> {
    let place = |Entry { id, wanted, .. }: &Entry| {
        let stops = stops.as_ref().map_err(|error| format!("{error:#}"))?;
        let span = stops.nearest(counting.offset(stops.file(), wanted.line, wanted.column));
        let span = span.ok_or("nothing runs on this line or after it")?;
        let [condition, hits, message] =
            [&wanted.condition, &wanted.hit_condition, &wanted.log_message]
                .map(|term| term.as_deref().unwrap_or_default());
        let placed = Breakpoint::new(*id, (stops.file().id(), span), condition, hits, message)?;
        Ok::<_, String>((placed, counting.place(stops.file(), span)))
    };
    let changed = entries.iter_mut().filter_map(|entry| {
        let (placed, mut answer) = match place(entry) {
            Ok((placed, answer)) => (Some(placed), answer),
            Err(why) => (None, json!({ "message": why, "reason": "failed" })),
        };
        (answer["id"], answer["verified"]) = (entry.id.into(), placed.is_some().into());
        entry.placed = placed;
        (std::mem::replace(&mut entry.told, answer.clone()) != answer).then_some(answer)
    });
    changed.collect()
}
