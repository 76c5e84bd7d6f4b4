//! Telling the three dialects of Kenpali JSON apart.

use super::older::{KEYS_017, KEYS_2023};
use super::value::Json;
use crate::ast::{Ast, Dialect, ExprId, ExprKind};
use crate::parser::Parsed;
use crate::{Diagnostic, Language, Names, Severity};

/// The names of 2023 that 0.17 has too, with the same meaning for all but odd arguments.
const SHARED_NAMES: &[&str] = &[
    "at",
    "equals",
    "isDivisibleBy",
    "isEmpty",
    "isLessThan",
    "length",
    "minus",
    "negative",
    "oneOver",
    "plus",
    "times",
    "toNumber",
    "toString",
    "typeOf",
];
/// The other names of 2023.
const DIFFERING_NAMES: &[&str] = &[
    "build",
    "butIf",
    "divideWithRemainder",
    "dividedBy",
    "forEach",
    "if",
    "increment",
    "join",
    "repeat",
    "to",
];

/// `None` is today's dialect.
pub(super) fn detect(root: Json<'_>) -> Option<Dialect> {
    let first_export = || root.elements()?.first()?.elements()?.pop();
    let first = root.object().or_else(|| first_export()?.object())?;
    let is_older = KEYS_017.iter().chain(KEYS_2023).any(|key| first.get(key).is_some());
    if !is_older || first.get("type").is_some() {
        return None;
    }
    let mut unread = vec![root];
    while let Some(json) = unread.pop() {
        unread.extend(json.elements().unwrap_or_default());
        for (key, _, value) in json.object().into_iter().flat_map(|object| object.entries) {
            match &*key {
                "quote" | "optional" => return Some(Dialect::Kenpali2023),
                "defining" | "namedArgs" if value.object().is_some() => {
                    return Some(Dialect::Kenpali2023);
                }
                _ => unread.push(value),
            }
        }
    }
    Some(Dialect::Kenpali017)
}

pub(crate) fn is_name_of_2023(name: &str) -> bool {
    SHARED_NAMES.contains(&name) || DIFFERING_NAMES.contains(&name)
}

/// The warning for a document that is taken for 0.17, but would mean something else in 2023.
pub(crate) fn ambiguity(parse: &Parsed, ast: &Ast, names: &Names) -> Option<Diagnostic> {
    if ast.dialect != Some(Dialect::Kenpali017) || ast.result().is_none() {
        return None;
    }
    let name_of = |id: ExprId| match &ast[id].kind {
        ExprKind::Name(name) if names.target(id).is_none() => Some(name.text.as_str()),
        _ => None,
    };
    if !names.free.iter().all(|&id| name_of(id).is_some_and(is_name_of_2023)) {
        return None;
    }
    let (span, what) = ast.exprs().find_map(|(id, expr)| match &expr.kind {
        ExprKind::Name(name) if name_of(id).is_some_and(|it| DIFFERING_NAMES.contains(&it)) => {
            Some((name.span, format!("`{}`", name.text)))
        }
        ExprKind::Call(call) if call.arguments == Default::default() => {
            let callee = &ast[call.callee];
            let is_data = matches!(
                callee.kind,
                ExprKind::Literal(_) | ExprKind::Array(_) | ExprKind::Object(_)
            );
            is_data.then(|| (callee.span, "a call of this".to_owned()))
        }
        _ => None,
    })?;
    // Whatever 2023 cannot read is a mark of 0.17.
    if !super::lower(parse, Language::KenpaliJson2023).errors.is_empty() {
        return None;
    }
    let message = format!(
        "this is read as Kenpali 0.17, but {what} meant something else in 2023: \
         choose with `--lang kenpali-json-0.17` or `--lang kenpali-json-2023`"
    );
    Some(Diagnostic {
        severity: Severity::Warning,
        ..Diagnostic::error("ambiguousDialect", span, message)
    })
}
