//! New names for those that Kenpali Code cannot spell, or that the conversion needs for itself.

use lean_string::{LeanStr, ToLeanStr};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Ast, ExprKind};
use crate::is_name;

/// Each new name differs from every other name of the program, so none can capture another.
pub(super) fn new_names<'a>(
    ast: &'a Ast,
    reserved: &FxHashSet<LeanStr>,
) -> FxHashMap<&'a str, LeanStr> {
    let bound = || ast.patterns().filter_map(|(id, _)| Some(&ast.binding(id)?.text));
    let read = ast.exprs().filter_map(|(_, expr)| match &expr.kind {
        ExprKind::Name(name) => Some(&name.text),
        _ => None,
    });
    let mut taken: FxHashSet<LeanStr> =
        bound().chain(read).cloned().chain(reserved.iter().cloned()).collect();
    let mut last_numbers = FxHashMap::<LeanStr, usize>::default();
    let mut new_names = FxHashMap::default();
    for name in bound().filter(|&name| !is_name(name) || reserved.contains(name)) {
        new_names.entry(name.as_str()).or_insert_with(|| {
            let stem = camel_case(name);
            let number = last_numbers.entry(stem.clone()).or_insert(1);
            let mut candidate = stem.clone();
            while !is_name(&candidate) || !taken.insert(candidate.clone()) {
                *number += 1;
                candidate = format_args!("{stem}{number}").to_lean_str();
            }
            candidate
        });
    }
    new_names
}

/// `unit-price` becomes `unitPrice`.
fn camel_case(name: &str) -> LeanStr {
    let mut result = String::new();
    for word in name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty()) {
        let (first, rest) = word.split_at(1);
        result += &if result.is_empty() { first.to_owned() } else { first.to_ascii_uppercase() };
        result += rest;
    }
    if !result.starts_with(|first: char| first.is_ascii_alphabetic()) {
        result.insert_str(0, "name");
    }
    result.into()
}
