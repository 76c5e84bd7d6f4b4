//! The language service: documents, and the questions that `Analysis` answers about one.

mod convert;
mod offsets;
mod project;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use kenpali_analysis::{Analysis, Depth, Diagnostic, File, RunFindings, Trace};
use serde::Deserialize;
use serde_json::{Value, json};

use self::convert::Converter;
use self::offsets::Offsets;
use self::project::{Options, Project};
use crate::Handle;
use crate::reply::{Refusal, Reply};

/// About the most characters of a live value.
const VALUE_ROOM: usize = 60;

thread_local! {
    static DOCUMENTS: RefCell<BTreeMap<Handle, Document>> = const { RefCell::new(BTreeMap::new()) };
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Request {
    Open {
        document: Handle,
        options: Box<Options>,
    },
    /// `text` is there if it has changed.
    Ask {
        document: Handle,
        text: Option<String>,
        question: Question,
    },
    Close(Handle),
}

/// Offsets count UTF-16 code units.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Question {
    Diagnostics,
    Tokens,
    LiveValues,
    Hover(u32),
    Completions(u32),
    FormatEdits,
    Format,
    Parse { positions: bool },
}

struct Document {
    project: Project,
    version: Version,
}

/// One text, and what has been worked out about it.
struct Version {
    analysis: Analysis,
    file: Arc<File>,
    offsets: Offsets,
    /// One for each depth.
    traces: [OnceCell<Option<Arc<Trace>>>; 2],
}

pub(crate) fn answer(request: Request) -> Reply {
    DOCUMENTS.with_borrow_mut(|documents| {
        match request {
            Request::Open { document, options } => {
                let project = Project::new(*options)?;
                documents.insert(document, Document { version: Version::of(&project)?, project });
            }
            Request::Ask { document, text, question } => {
                let closed = || Refusal::Misuse("this language service has been freed".to_owned());
                let document = documents.get_mut(&document).ok_or_else(closed)?;
                if let Some(text) = text {
                    document.project.set_text(&document.version.file, text);
                    document.version = Version::of(&document.project)?;
                }
                return document.answer(&question);
            }
            Request::Close(document) => drop(documents.remove(&document)),
        }
        Ok(Value::Null)
    })
}

impl Version {
    fn of(project: &Project) -> Result<Self, Refusal> {
        let (analysis, file) = project.view()?;
        Ok(Self { offsets: Offsets::new(file.text()), analysis, file, traces: Default::default() })
    }
}

impl Document {
    fn answer(&self, question: &Question) -> Reply {
        let Version { analysis, file, offsets, .. } = &self.version;
        let convert = Converter { analysis, file, offsets };
        let offset = |units| offsets.to_bytes(units).min(file.span().end());
        Ok(match *question {
            Question::Diagnostics => {
                self.diagnostics().iter().map(|it| convert.diagnostic(it)).collect()
            }
            Question::Tokens => {
                let tokens = analysis.semantic_tokens(file, file.span(), true);
                tokens.iter().map(|it| convert.token(it)).collect()
            }
            Question::LiveValues => {
                let values = |it: Arc<_>| analysis.live_values(file, &it, file.span(), VALUE_ROOM);
                self.trace(Depth::Overview)
                    .into_iter()
                    .flat_map(values)
                    .map(|it| convert.live_value(it))
                    .collect()
            }
            Question::Hover(at) => analysis
                .hover(file, offset(at), |depth| self.trace(depth))
                .map(|it| convert.hover(&it))
                .into(),
            Question::Completions(at) => {
                let found = analysis.completions(file, offset(at), || self.trace(Depth::Overview));
                let items: Value = found.items.iter().map(|it| convert.completion(it)).collect();
                json!({ "items": items, "isIncomplete": found.is_incomplete })
            }
            Question::FormatEdits => {
                analysis.format_edits(file, None).map(|it| convert.edits(&it)).into()
            }
            Question::Format => json!(analysis.format(file).map_err(|it| convert.refusal(&it))?),
            Question::Parse { positions } => {
                if !file.language().is_kenpali() {
                    let name = file.language().name();
                    return Err(Refusal::Misuse(format!("`{name}` has no Kenpali JSON")));
                }
                json!(analysis.to_json(file, positions).map_err(|it| convert.refusal(&it))?)
            }
        })
    }

    fn diagnostics(&self) -> Vec<Diagnostic> {
        let Version { analysis, file, .. } = &self.version;
        let run = self
            .trace(Depth::Overview)
            .map_or_else(RunFindings::default, |it| analysis.run_findings(file, &it));
        analysis.findings(file, run).map(|findings| findings.merged()).unwrap_or_default()
    }

    /// Runs the text once, if the configuration allows it.
    fn trace(&self, depth: Depth) -> Option<Arc<Trace>> {
        let Version { analysis, file, traces, .. } = &self.version;
        let analysis = analysis.at_depth(depth);
        let run = || match &self.project.input {
            _ if !analysis.config(file).eval.enabled => None,
            Some(input) => analysis.trace_with_input(file, input.clone()).ok(),
            None => analysis.trace(file).ok(),
        };
        traces[depth as usize].get_or_init(|| run().map(Arc::new)).clone()
    }
}
