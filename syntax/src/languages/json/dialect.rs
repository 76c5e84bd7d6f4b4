//! Telling the three dialects of Kenpali JSON apart.

use super::older::{KEYS_017, KEYS_2023};
use super::value::Json;
use crate::ast::Dialect;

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
