//! The answers of `Analysis`, in the shapes that `js/answers.ts` declares.

use kenpali_analysis::{
    Analysis, Block, ColumnUnit, Completion, Diagnostic, Edit, File, Hover, Label, LiveValue,
    Markup, Source, TextRange, Token, error_details,
};
use serde_json::{Value, json};

use super::offsets::Offsets;
use crate::reply::Refusal;

pub(super) struct Converter<'a> {
    pub(super) analysis: &'a Analysis,
    pub(super) file: &'a File,
    pub(super) offsets: &'a Offsets,
}

impl Converter<'_> {
    pub(super) fn diagnostic(&self, diagnostic: &Diagnostic) -> Value {
        let fixes = diagnostic.fixes.iter();
        let fixes = fixes.map(
            |it| json!({ "title": it.title.as_str(), "edits": self.edits(&it.edits), "safe": it.safe }),
        );
        let labels = diagnostic.labels.iter().filter_map(|label| self.label(label));
        let fields = json!({
            "code": diagnostic.code.as_str(),
            "severity": variant_name(diagnostic.severity),
            "message": diagnostic.message,
            "help": diagnostic.help.as_deref(),
            "location": self.location(self.file, diagnostic.span),
            "labels": labels.collect::<Value>(),
            "fixes": fixes.collect::<Value>(),
        });
        self.spanning(diagnostic.span, fields)
    }

    /// The first of the errors that keep a text from being parsed or formatted.
    pub(super) fn refusal(&self, errors: &[Diagnostic]) -> Refusal {
        let error = |first: &Diagnostic| {
            json!({
                "kind": first.code.as_str(),
                "message": first.message,
                "details": error_details(self.file, first),
                "locations": [self.location(self.file, first.span)],
            })
        };
        Refusal::Error(errors.first().map(error).into())
    }

    pub(super) fn edits(&self, edits: &[Edit]) -> Value {
        edits
            .iter()
            .map(|edit| self.spanning(edit.span, json!({ "insert": edit.text.as_str() })))
            .collect()
    }

    pub(super) fn token(&self, token: &Token) -> Value {
        let fields = json!({
            "kind": variant_name(token.kind),
            "isDeclaration": token.is_declaration,
            "isLibrary": token.is_library,
        });
        self.spanning(token.span, fields)
    }

    pub(super) fn live_value(&self, LiveValue { offset, label, tooltip }: LiveValue) -> Value {
        json!({ "at": self.offsets.to_units(offset), "label": label, "tooltip": tooltip })
    }

    pub(super) fn hover(&self, hover: &Hover) -> Value {
        self.spanning(hover.span, json!({ "contents": blocks(&hover.contents) }))
    }

    pub(super) fn completion(&self, completion: &Completion) -> Value {
        let fields = json!({
            "label": completion.label,
            "kind": variant_name(completion.kind),
            "insert": completion.text,
            "snippet": completion.snippet,
            "detail": completion.detail,
            "documentation": blocks(&completion.documentation),
        });
        self.spanning(completion.span, fields)
    }

    fn label(&self, label: &Label) -> Option<Value> {
        let source = self.analysis.source(label.source.unwrap_or(self.file.id()))?;
        Some(json!({ "message": label.message, "location": self.location(&source, label.span) }))
    }

    fn location(&self, source: &Source, span: TextRange) -> Value {
        let module = source.origin().path().and_then(|path| path.file_stem()?.to_str());
        let start = source.position(span.start(), ColumnUnit::CodePoint);
        json!({ "module": module, "line": start.line + 1, "column": start.column + 1 })
    }

    fn spanning(&self, span: TextRange, mut fields: Value) -> Value {
        fields["from"] = self.offsets.to_units(span.start()).into();
        fields["to"] = self.offsets.to_units(span.end()).into();
        fields
    }
}

fn blocks(markup: &Markup) -> Value {
    let block = |block: &Block| match block {
        Block::Code(text) => json!({ "kind": "code", "text": text }),
        Block::Output(text) => json!({ "kind": "output", "text": text }),
        Block::Markdown(text) | Block::Prose(text) => json!({ "kind": "prose", "text": text }),
        Block::Rule => json!({ "kind": "rule", "text": "" }),
    };
    markup.blocks().iter().map(block).collect()
}

/// For an enum whose variants are single words.
fn variant_name(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}
