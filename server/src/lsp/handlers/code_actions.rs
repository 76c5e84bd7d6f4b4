//! `textDocument/codeAction`.

use std::time::Duration;

use kenpali_analysis::{Action, ActionKind};
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::state::{Answer, Context};

const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.kenpali");

pub(in crate::lsp) const KINDS: [CodeActionKind; 5] = [
    CodeActionKind::QUICKFIX,
    CodeActionKind::REFACTOR_EXTRACT,
    CodeActionKind::REFACTOR_INLINE,
    CodeActionKind::REFACTOR_REWRITE,
    FIX_ALL,
];

pub(in crate::lsp) fn handle(
    context: &Context,
    params: CodeActionParams,
) -> Answer<Option<CodeActionResponse>> {
    let Some(file) = context.file(&params.text_document.uri) else { return Ok(None) };
    let range = convert::span(&file, params.range, context.client.column_unit());
    let patience = |is_needed| if is_needed { super::PATIENCE } else { Duration::ZERO };
    let trace = |is_needed| context.trace(&file, patience(is_needed));
    let action = |Action { title, kind, edits }| {
        let edit = Some(context.workspace_edit([(&**file, &edits[..])]));
        let of_kind = |kind| CodeAction { title, kind: Some(kind), edit, ..Default::default() };
        match kind {
            ActionKind::Fix { diagnostic, is_preferred } => CodeAction {
                diagnostics: Some(context.diagnostics(&file, &[*diagnostic])),
                is_preferred: (is_preferred && context.client.takes_preferred_actions)
                    .then_some(true),
                ..of_kind(CodeActionKind::QUICKFIX)
            },
            ActionKind::Extract => of_kind(CodeActionKind::REFACTOR_EXTRACT),
            ActionKind::Inline => of_kind(CodeActionKind::REFACTOR_INLINE),
            ActionKind::Rewrite => of_kind(CodeActionKind::REFACTOR_REWRITE),
        }
    };
    let found = context.analysis.actions(&file, range, trace)?;
    let mut found: Vec<_> = found.into_iter().map(action).collect();
    if let Some(only) = params.context.only.filter(|only| !only.is_empty()) {
        let is_wanted = |kind: &CodeActionKind| only.iter().any(|wanted| includes(wanted, kind));
        found.retain(|action| action.kind.as_ref().is_some_and(is_wanted));
        let edit = if is_wanted(&FIX_ALL) { context.analysis.fix_all(&file)? } else { None };
        found.extend(edit.map(|edit| CodeAction {
            title: "Apply every safe fix".into(),
            kind: Some(FIX_ALL),
            edit: Some(context.workspace_edit([(&**file, &[edit][..])])),
            ..Default::default()
        }));
    }
    Ok(Some(found.into_iter().map(Into::into).collect()))
}

/// `refactor` includes `refactor.inline`.
fn includes(general: &CodeActionKind, kind: &CodeActionKind) -> bool {
    let rest = kind.as_str().strip_prefix(general.as_str());
    general.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
