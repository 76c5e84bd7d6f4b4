//! The one-token slips that can be made in a file.

use std::fmt;

use kenpali_syntax::ast::{Ast, Call, Element, Entry, ExprId, ExprKind, FunctionStyle};
use kenpali_syntax::{Comments, Edit, Language, Parse, TextRange, TextSize, is_name};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SlipKind {
    Property,
    Key,
    Call,
    Step,
    Dollar,
    Swap,
}

impl SlipKind {
    pub(super) const ALL: [Self; 6] =
        [Self::Property, Self::Key, Self::Call, Self::Step, Self::Dollar, Self::Swap];
}

impl fmt::Display for SlipKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Property => "misspelt property",
            Self::Key => "misspelt key",
            Self::Call => "call left out",
            Self::Step => "step left out",
            Self::Dollar => "`$` left out",
            Self::Swap => "swapped arguments",
        })
    }
}

/// In order of position. Each leaves the file without a syntax error.
pub(super) fn slips(text: &str, language: Language) -> Vec<(SlipKind, Edit)> {
    let ast = Parse::new(text, language).lower(Comments::Skip).ast;
    let mut slips = Vec::new();
    for (_, expr) in ast.exprs() {
        match &expr.kind {
            ExprKind::Index(index) => {
                slips.extend(misspelt(text, &ast, index.index).map(|it| (SlipKind::Property, it)));
            }
            ExprKind::Object(entries) => {
                slips.extend(
                    entries.iter().filter_map(|it| Some((SlipKind::Key, key(text, &ast, it)?))),
                );
            }
            ExprKind::Function(function) if function.style == FunctionStyle::Constant => {
                let dollar = TextRange::at(expr.span.start(), TextSize::of('$'));
                slips.push((SlipKind::Dollar, Edit::new(dollar, "")));
            }
            ExprKind::Call(call) => {
                slips.extend(match (call.pipe(), call.list()) {
                    (Some(pipe), _) => {
                        Some((SlipKind::Step, Edit::new(TextRange::new(pipe, expr.span.end()), "")))
                    }
                    (None, list) => list.map(|list| (SlipKind::Call, Edit::new(list, ""))),
                });
                slips.extend(swapped(text, &ast, call).map(|it| (SlipKind::Swap, it)));
            }
            _ => {}
        }
    }
    slips.retain(|(_, edit)| Parse::new(&applied(text, edit), language).errors().is_empty());
    slips.sort_by_key(|(_, edit)| edit.span.start());
    slips
}

pub(super) fn applied(text: &str, edit: &Edit) -> String {
    let mut text = text.to_owned();
    text.replace_range(std::ops::Range::<usize>::from(edit.span), &edit.text);
    text
}

/// With two letters exchanged or, where that changes nothing, one doubled.
fn misspelt(text: &str, ast: &Ast, name: ExprId) -> Option<Edit> {
    let span = ast[name].span;
    let word = ast.string(name).filter(|it| is_name(it) && text[span] == ***it)?;
    let mut letters: Vec<char> = word.chars().collect();
    let middle = letters.len() / 2;
    match letters.get(middle + 1) {
        Some(next) if *next != letters[middle] => letters.swap(middle, middle + 1),
        _ => letters.insert(middle, letters[middle]),
    }
    Some(Edit::new(span, String::from_iter(letters)))
}

fn key(text: &str, ast: &Ast, entry: &Entry) -> Option<Edit> {
    let Entry::Pair { key, value } = *entry else { return None };
    let edit = misspelt(text, ast, key)?;
    if ast[key].span != ast[value].span {
        return Some(edit);
    }
    let colon = TextSize::try_from(text[usize::from(edit.span.end())..].find(':')? + 1).ok()?;
    let whole = TextRange::new(edit.span.start(), edit.span.end() + colon);
    Some(Edit::new(whole, format!("{}: {}", edit.text, &text[edit.span])))
}

/// The first two positional arguments in the parentheses.
fn swapped(text: &str, ast: &Ast, call: &Call) -> Option<Edit> {
    let listed = call.arguments.positional.get(usize::from(call.pipe().is_some())..)?;
    let [Element::Single(first), Element::Single(second), ..] = *listed else { return None };
    let (first, second) = (ast[first].span, ast[second].span);
    let between = &text[TextRange::new(first.end(), second.start())];
    let is_plain = between.trim() == ",";
    is_plain
        .then(|| Edit::new(first.cover(second), [&text[second], between, &text[first]].concat()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_changes_one_thing() {
        let text = "f({size:}, $ a.name) | g";
        let planted = slips(text, Language::Kenpali).into_iter();
        let planted: Vec<_> = planted.map(|(kind, edit)| (kind, applied(text, &edit))).collect();
        let expected = [
            (SlipKind::Call, "f | g"),
            (SlipKind::Swap, "f($ a.name, {size:}) | g"),
            (SlipKind::Key, "f({siez: size}, $ a.name) | g"),
            (SlipKind::Dollar, "f({size:},  a.name) | g"),
            (SlipKind::Property, "f({size:}, $ a.naem) | g"),
            (SlipKind::Step, "f({size:}, $ a.name) "),
        ];
        assert_eq!(planted, expected.map(|(kind, text)| (kind, text.to_owned())));
    }
}
