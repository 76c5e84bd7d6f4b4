//! `--error-format`: how a command that works on one file says why it stopped.

use kenpali_analysis::{
    Analysis, ColumnUnit, Diagnostic, Source, TextRange, TextSize, error_details,
};
use serde::Serialize;
use serde_json::{Value, json};

use super::process::Status;
use super::{output, render};

/// The first mistakes are the ones to mend first, and must not scroll away.
pub(super) const MAX_SHOWN: usize = 20;

#[derive(clap::Args)]
pub(super) struct ErrorFormatArg {
    /// With `json`, the last line of standard error is Kenpali's own error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    error_format: ErrorFormat,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ErrorFormat {
    Text,
    Json,
}

/// A place as users count it: from 1, in code points.
#[derive(Clone, Copy, Serialize)]
pub(super) struct LineColumn {
    pub(super) line: u32,
    pub(super) column: u32,
}

impl LineColumn {
    pub(super) fn at(source: &Source, offset: TextSize) -> Self {
        let position = source.position(offset, ColumnUnit::CodePoint);
        Self { line: position.line + 1, column: position.column + 1 }
    }

    /// A span's first character, and the place just past its last.
    pub(super) fn around(source: &Source, span: TextRange) -> [Self; 2] {
        [span.start(), span.end()].map(|offset| Self::at(source, offset))
    }
}

impl ErrorFormatArg {
    pub(super) fn is_json(&self) -> bool {
        self.error_format == ErrorFormat::Json
    }

    /// Prints errors that were found before running. JSON holds the first.
    pub(super) fn report(
        &self,
        analysis: &Analysis,
        source: &Source,
        errors: &[Diagnostic],
    ) -> Status {
        let json = || errors.first().map_or(Value::Null, |first| error_json(source, first));
        self.report_with(analysis, source, errors, json)
    }

    /// In JSON, each is a line like an error's, with its `severity` and `message`.
    pub(super) fn warn(&self, analysis: &Analysis, source: &Source, warnings: &[Diagnostic]) {
        for warning in warnings {
            self.report_with(analysis, source, std::slice::from_ref(warning), || {
                let mut json = error_json(source, warning);
                json["severity"] = "warning".into();
                json["message"] = warning.message.as_str().into();
                json
            });
        }
    }

    /// Prints errors, or in their place the `{"type", "details"}` that `json` makes.
    pub(super) fn report_with(
        &self,
        analysis: &Analysis,
        source: &Source,
        errors: &[Diagnostic],
        json: impl FnOnce() -> Value,
    ) -> Status {
        output::to_stderr(&match self.error_format {
            ErrorFormat::Json => format!("{}\n", json()),
            ErrorFormat::Text => {
                let text =
                    render::all(&output::stderr_style(), analysis, source, errors, MAX_SHOWN);
                format!("{}\n", text.trim_end())
            }
        });
        Status::Problems
    }
}

fn error_json(source: &Source, error: &Diagnostic) -> Value {
    json!({ "type": error.code.as_str(), "details": error_details(source, error) })
}

/// Prints the errors of the kenpali.toml that applies to a source, if it has any.
pub(super) fn configuration_is_broken(analysis: &Analysis, source: &Source) -> bool {
    let config = analysis.config(source);
    let errors = analysis.config_errors(&config);
    if let Some(source) = config.source.as_ref().filter(|_| !errors.is_empty()) {
        report_configuration(analysis, source, &errors);
    }
    !errors.is_empty()
}

pub(super) fn report_configuration(analysis: &Analysis, source: &Source, errors: &[Diagnostic]) {
    ErrorFormatArg { error_format: ErrorFormat::Text }.report(analysis, source, errors);
}
