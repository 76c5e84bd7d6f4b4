//! Writing the new name, where the shorthand `x:` may have to open up or can close again.

use kenpali_syntax::ast::{Entry, ExprId, ExprKind, PatternEntry, PatternKind};
use kenpali_syntax::{Edit, TextRange, TextSize};

use super::Changes;
use crate::edit;
use crate::semantics::navigate;
use crate::workspace::File;

/// `key: name` or `name:`, in an object, a call, a pattern or a parameter list.
struct Pair {
    key: ExprId,
    /// All of `name` or `module/name`.
    value: TextRange,
    name: TextRange,
}

pub(super) fn edits(file: &File, changes: &Changes, new: &str) -> Vec<Edit> {
    let (ast, text) = (file.ast(), file.text());
    let (mut names, mut keys) = (changes.names.clone(), changes.keys.clone());
    let mut edits = Vec::new();
    let is_changed =
        |pair: &Pair| changes.keys.contains(&pair.key) || changes.names.contains(&pair.name);
    for Pair { key, value, name } in pairs(file).into_iter().filter(is_changed) {
        let Some(old_key) = ast.string(key) else { continue };
        let new_key = if keys.contains(&key) { new } else { old_key };
        let new_name = if names.contains(&name) { new } else { &text[name] };
        let key_span = ast[key].span;
        if key_span == value && new_key != new_name {
            let module = &text[TextRange::new(value.start(), name.start())];
            let colon = TextRange::empty(edit::through_colon(file, value).end());
            edits.extend((text[value] != *new_key).then(|| Edit::new(value, new_key)));
            edits.push(Edit::new(colon, format!(" {module}{new_name}")));
        } else if key_span == value {
            edits.push(Edit::new(name, new));
        } else if new_key == new_name
            && text[TextRange::new(key_span.start(), name.start())].trim_end().strip_suffix(':')
                == Some(old_key)
        {
            edits.push(Edit::new(key_span.cover(name), format!("{new}:")));
        } else {
            continue;
        }
        keys.remove(&key);
        names.remove(&name);
    }
    for (key, name) in json_shorthands(file) {
        if keys.contains(&key) == names.contains(&name) {
            continue;
        }
        let (span, old) = (ast[key].span, &text[name]);
        let [property, name] =
            [keys.remove(&key), names.remove(&name)].map(|it| if it { new } else { old });
        let alias = format!(r#""{name}", "property": "{property}""#);
        let is_in_object = edit::token_before(file, span.start(), ':').is_some();
        edits.push(Edit::new(
            span,
            if is_in_object { alias } else { format!(r#"{{"name": {alias}}}"#) },
        ));
    }
    let keys = keys.into_iter().map(|key| without_quotes(file, ast[key].span));
    edits.extend(names.into_iter().chain(keys).map(|span| Edit::new(span, new)));
    edits.sort_by_key(|edit| edit.span.start());
    edits.dedup();
    edits
}

pub(super) fn without_quotes(file: &File, span: TextRange) -> TextRange {
    let quote = TextSize::from(u32::from(file.text()[span].starts_with(['"', '`'])));
    TextRange::new(span.start() + quote, span.end() - quote)
}

/// In the older Kenpali JSON, one string can be both a key and the name that it is bound to.
fn json_shorthands(file: &File) -> Vec<(ExprId, TextRange)> {
    let ast = file.ast();
    let parameters = ast.exprs().flat_map(|(_, expr)| match &expr.kind {
        ExprKind::Function(function) => &*function.named,
        _ => &[],
    });
    let entries = ast.patterns().flat_map(|(_, pattern)| match &pattern.kind {
        PatternKind::Object(entries) => &**entries,
        _ => &[],
    });
    let shorthand = |entry: &PatternEntry| {
        let PatternEntry::Pair { key, pattern } = *entry else { return None };
        let name = ast.binding(navigate::without_default(file, pattern))?.span;
        (file.language().is_json() && ast[key].span.contains_range(name)).then_some((key, name))
    };
    parameters.chain(entries).filter_map(shorthand).collect()
}

/// Only Kenpali Code has this shorthand.
fn pairs(file: &File) -> Vec<Pair> {
    let ast = file.ast();
    let of_entry = |entry: &Entry| {
        let Entry::Pair { key, mut value } = *entry else { return None };
        if let ExprKind::Broken(parts) = &ast[value].kind {
            value = *parts.first()?;
        }
        let name = match &ast[value].kind {
            ExprKind::Name(name) => name.span,
            ExprKind::Member(member) => member.name.span,
            _ => return None,
        };
        Some(Pair { key, value: ast[value].span, name })
    };
    let of_pattern = |entry: &PatternEntry| {
        let PatternEntry::Pair { key, pattern } = *entry else { return None };
        let name = ast.binding(navigate::without_default(file, pattern))?.span;
        Some(Pair { key, value: name, name })
    };
    let mut pairs = Vec::new();
    if !file.language().is_code() {
        return pairs;
    }
    for (_, expr) in ast.exprs() {
        match &expr.kind {
            ExprKind::Object(entries) => pairs.extend(entries.iter().filter_map(of_entry)),
            ExprKind::Call(call) => pairs.extend(call.arguments.named.iter().filter_map(of_entry)),
            ExprKind::Function(function) => {
                pairs.extend(function.named.iter().filter_map(of_pattern))
            }
            _ => {}
        }
    }
    for (_, pattern) in ast.patterns() {
        if let PatternKind::Object(entries) = &pattern.kind {
            pairs.extend(entries.iter().filter_map(of_pattern));
        }
    }
    pairs.extend(
        ast.sample_calls
            .iter()
            .filter_map(|call| call.arguments())
            .flat_map(|it| &it.named)
            .filter_map(of_entry),
    );
    pairs
}
