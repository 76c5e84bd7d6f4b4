//! From the arguments of `launch` to a program that is ready to run.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use kenpali_analysis::{
    Analysis, ColumnUnit, Debuggee, Diagnostic, Input, InputFormat, Language, Request, Source,
    Stop, TextRange, Workspace,
};
use serde::Deserialize;

use crate::{arguments, disk};

/// Enough to start mending.
const ERRORS_SHOWN: usize = 5;

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Launch {
    program: PathBuf,
    args: Option<Vec<String>>,
    input: Option<PathBuf>,
    /// A line, from 1.
    example: Option<u32>,
    cwd: Option<PathBuf>,
    #[serde(default)]
    pub(super) stop_on_entry: bool,
    #[serde(default)]
    pub(super) no_debug: bool,
}

impl Launch {
    /// With the view of the files that the run will keep. `request` holds the defaults.
    pub(super) fn prepare(&self, mut request: Request) -> Result<(Analysis, Debuggee)> {
        let resolve = |path: &Path| self.cwd.clone().unwrap_or_default().join(path);
        let (mut workspace, path) = (disk::workspace(), resolve(&self.program));
        let (id, language) = open(&mut workspace, &path)?;
        let analysis = Analysis::new(&workspace);
        let file = analysis.file(id)?;
        let config = analysis.config(&file);
        if let Some((source, error)) =
            config.source.as_ref().zip(analysis.config_errors(&config).first())
        {
            bail!(describe(&analysis, source, error));
        }

        let words = self.args.as_deref().unwrap_or_default();
        if let Some(line) = self.example {
            ensure!(
                words.is_empty() && self.input.is_none(),
                "`example` takes no `args` or `input`"
            );
            let line = line.checked_sub(1).context("`example` is a line, counted from 1")?;
            request.input = None;
            analysis.aim_at_comment(&file, line, &mut request).map_err(|why| anyhow!(why))?;
        } else {
            let is_module = language == Language::KenpaliModule;
            ensure!(
                !is_module || !words.is_empty(),
                "a module has no result, so debug one of its examples, or name a definition in `args`"
            );
            arguments::add_to(&mut request, words, is_module)?;
        }
        if let Some(path) = &self.input {
            request.input = Some(kept_input(&resolve(path))?);
        }
        let debuggee = analysis.debuggee(&file, &request);
        let debuggee = debuggee.map_err(|stop| anyhow!(describe_stop(&analysis, &stop)))?;
        Ok((analysis, debuggee))
    }
}

fn regular(path: &Path) -> Result<&Path> {
    // A pipe could keep the adapter waiting for ever, and standard input is the protocol's.
    let is_special = path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir());
    ensure!(!is_special, "cannot read {}: it is not a regular file", path.display());
    Ok(path)
}

fn open(workspace: &mut Workspace, path: &Path) -> Result<(kenpali_analysis::SourceId, Language)> {
    let text =
        disk::read(regular(path)?).with_context(|| format!("cannot read {}", path.display()))?;
    let language = Language::from_file_name(&path.to_string_lossy()).unwrap_or(Language::Kenpali);
    Ok((workspace.open(disk::origin(path), text, language), language))
}

/// Every replay must read the same, whatever happens to the file.
fn kept_input(path: &Path) -> Result<Input> {
    let name = path.display().to_string();
    let bytes = fs::read(regular(path)?).map_err(kenpali_analysis::ReadError::from);
    let bytes: Arc<[u8]> = bytes.with_context(|| format!("cannot read {name}"))?.into();
    Ok(InputFormat::of_path(path).input(name, move || Ok(Box::new(Cursor::new(bytes.clone())))))
}

pub(super) fn describe_stop(analysis: &Analysis, stop: &Stop) -> String {
    if let Some(problem) = &stop.bad_input {
        return problem.to_string();
    }
    let errors = stop.errors.iter().take(ERRORS_SHOWN);
    let errors =
        errors.filter_map(|(id, error)| Some(describe(analysis, &*analysis.source(*id)?, error)));
    errors.collect::<Vec<_>>().join("\n")
}

/// Editors turn `path:line:column` into a link.
fn describe(analysis: &Analysis, source: &Source, error: &Diagnostic) -> String {
    let place = |source: &Source, span: TextRange| {
        let at = source.position(span.start(), ColumnUnit::Utf16);
        let path = source.origin().path().unwrap_or(Path::new(""));
        format!("{}:{}:{}", path.display(), at.line + 1, at.column + 1)
    };
    let mut text =
        format!("{}: error[{}]: {}", place(source, error.span), error.code, error.message);
    for label in &error.labels {
        let other = label.source.and_then(|id| analysis.source(id));
        text += &format!(
            "\n  {}: {}",
            place(other.as_deref().unwrap_or(source), label.span),
            label.message
        );
    }
    text.extend(error.help.iter().map(|help| format!("\n  help: {help}")));
    text
}
