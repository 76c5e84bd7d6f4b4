//! The requests that look at a program that has stopped.

use anyhow::{Context, Result, anyhow};
use kenpali_analysis::{
    Analysis, Contents, Inspector, ScopeKind, StackFrame, Subject, Variable, VariablePath,
};
use serde::Deserialize;
use serde_json::{Value, json};

use super::client::Counting;

/// How many parts a client gets that does not page.
const UNPAGED_PARTS: usize = 10_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct StackTrace {
    start_frame: Option<usize>,
    levels: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Scopes {
    frame_id: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Variables {
    variables_reference: usize,
    filter: Option<String>,
    start: Option<usize>,
    count: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Evaluate {
    expression: String,
    frame_id: Option<usize>,
    context: Option<String>,
}

pub(super) fn stack_trace(
    inspector: &Inspector<'_>,
    analysis: &Analysis,
    counting: Counting,
    wanted: &StackTrace,
) -> Value {
    let frame = |number: usize| {
        let StackFrame { name, source, span } = inspector.frame(number)?;
        let source = analysis.source(source)?;
        let (mut frame, end) = (counting.place(&source, span), counting.start(&source, span.end()));
        (frame["id"], frame["name"]) = ((number + 1).into(), name.into());
        (frame["endLine"], frame["endColumn"]) = (end["line"].clone(), end["column"].clone());
        Some(frame)
    };
    let numbers = wanted.start_frame.unwrap_or(0)..inspector.frame_count();
    let levels = wanted.levels.filter(|&levels| levels > 0).unwrap_or(UNPAGED_PARTS);
    let frames: Vec<_> = numbers.take(levels).filter_map(frame).collect();
    json!({ "stackFrames": frames, "totalFrames": inspector.frame_count() })
}

/// What the client can unfold, until the program moves. A reference is a position here, from 1.
#[derive(Default)]
pub(super) struct References(Vec<(VariablePath, Contents)>);

impl References {
    fn add(&mut self, path: VariablePath, contents: Contents) -> usize {
        if contents == Contents::Nothing {
            return 0;
        }
        self.0.push((path, contents));
        self.0.len()
    }

    pub(super) fn scopes(&mut self, inspector: &Inspector<'_>, wanted: &Scopes) -> Result<Value> {
        let frame = frame_number(inspector, wanted.frame_id)?;
        let scope = |kind| {
            let path = VariablePath { frame, subject: Subject::Scope(kind), positions: Vec::new() };
            let mut scope = match kind {
                ScopeKind::Locals => json!({ "name": "Locals", "presentationHint": "locals" }),
                ScopeKind::Closure => json!({ "name": "Closure" }),
                ScopeKind::TopLevel => json!({ "name": "Top level" }),
            };
            scope["variablesReference"] = self.add(path, Contents::Named).into();
            scope["expensive"] = false.into();
            scope
        };
        Ok(json!({ "scopes": inspector.scopes(frame).into_iter().map(scope).collect::<Vec<_>>() }))
    }

    pub(super) fn variables(
        &mut self,
        inspector: &mut Inspector<'_>,
        wanted: &Variables,
    ) -> Result<Value> {
        let found = wanted.variables_reference.checked_sub(1).and_then(|at| self.0.get(at));
        let (path, contents) = found.context("there is no such variable")?.clone();
        let kind = if contents == Contents::Named { "named" } else { "indexed" };
        if wanted.filter.as_ref().is_some_and(|filter| filter != kind) {
            return Ok(json!({ "variables": [] }));
        }
        let start = wanted.start.unwrap_or(0);
        let end = start.saturating_add(wanted.count.filter(|&it| it > 0).unwrap_or(UNPAGED_PARTS));
        let parts = inspector.variables(&path, start..end).map_err(|why| anyhow!(why))?;
        let variables = parts.into_iter().enumerate().map(|(index, part)| {
            let positions = [&path.positions[..], &[start + index]].concat();
            let mut variable = self.describe(&part, VariablePath { positions, ..path.clone() });
            (variable["name"], variable["value"]) = (part.name.into(), part.text.into());
            variable
        });
        Ok(json!({ "variables": variables.collect::<Vec<_>>() }))
    }

    pub(super) fn evaluate(
        &mut self,
        inspector: &mut Inspector<'_>,
        wanted: Evaluate,
    ) -> Result<Value> {
        let frame = frame_number(inspector, wanted.frame_id.unwrap_or(inspector.frame_count()))?;
        let is_whole = wanted.context.as_deref() == Some("clipboard");
        let value =
            inspector.evaluate(frame, &wanted.expression, is_whole).map_err(|why| anyhow!(why))?;
        let subject = Subject::Expression(wanted.expression);
        let mut answer =
            self.describe(&value, VariablePath { frame, subject, positions: Vec::new() });
        answer["result"] = value.text.into();
        Ok(answer)
    }

    fn describe(&mut self, variable: &Variable, path: VariablePath) -> Value {
        let reference = self.add(path, variable.contents);
        let mut described = json!({ "type": variable.class, "variablesReference": reference });
        if let Contents::Elements(count) = variable.contents {
            described["indexedVariables"] = count.into();
        }
        described
    }
}

fn frame_number(inspector: &Inspector<'_>, id: usize) -> Result<usize> {
    id.checked_sub(1).filter(|&it| it < inspector.frame_count()).context("there is no such frame")
}
