//! Refusing a rename that would miss a use, because a syntax error hides it from the AST.

use std::sync::Arc;

use kenpali_syntax::ast::ExprKind;
use kenpali_syntax::{Directive, SyntaxKind as K, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::place;
use crate::semantics::symbol::{Symbol, Word};
use crate::workspace::{File, Snapshot};

pub(super) fn check(snapshot: &Snapshot, from: &Arc<File>, word: &Word) -> Result<(), String> {
    let Some(home) = word.symbol.home() else { return Ok(()) };
    let files = match word.symbol.is_local() {
        true => vec![home.clone()],
        false => snapshot.files_around(&[home, from]),
    };
    let suspects = files.iter().filter(|file| file.text().contains(&*word.text));
    for file in suspects.filter(|file| file.syntax_errors().next().is_some()) {
        let is_home = |other: &Arc<File>| snapshot.is_same_file(other, home);
        let needs_no_module = is_home(file)
            || snapshot.preludes(file).iter().any(is_home)
            || matches!(word.symbol, Symbol::Parameter(..));
        let could_be_it = |span: &TextRange| {
            let before = file.text()[..span.start().into()].trim_end();
            let module = before.strip_suffix('/').map(|it| last_word(it.trim_end()));
            match module.filter(|module| !module.is_empty()) {
                Some(name) => {
                    snapshot.module(file, name).is_ok_and(|it| it.file().is_some_and(is_home))
                }
                None => needs_no_module && !before.ends_with('.'),
            }
        };
        if let Some(span) = unread(file, &word.text).find(could_be_it) {
            let (name, place) = (&word.text, place(file, span));
            return Err(format!("A syntax error hides the `{name}` {place}. Mend that first."));
        }
    }
    Ok(())
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_in_word).len()..]
}

/// Where a word stands in code, and no node of the AST has it.
fn unread<'a>(file: &'a File, word: &'a str) -> impl Iterator<Item = TextRange> + 'a {
    let (text, ast) = (file.text(), file.ast());
    let exprs = ast.exprs().flat_map(|(_, expr)| match &expr.kind {
        ExprKind::Name(name) => [Some(name.span), None],
        ExprKind::Member(member) => [Some(member.module.span), Some(member.name.span)],
        ExprKind::Literal(_) => [Some(expr.span), None],
        _ => [None, None],
    });
    let bindings = ast.patterns().filter_map(|(id, _)| Some(ast.binding(id)?.span));
    let read: FxHashSet<_> = exprs.flatten().chain(bindings).map(TextRange::start).collect();
    let words = text.match_indices(word).filter(move |(start, _)| {
        !text[..*start].ends_with(is_in_word) && !text[start + word.len()..].starts_with(is_in_word)
    });
    let spans = words
        .map(move |(start, _)| TextRange::at(TextSize::of(&text[..start]), TextSize::of(word)));
    spans.filter(move |span| {
        if read.contains(&span.start()) {
            return false;
        }
        match file.syntax_at(span.start()).last().map(|token| (token.kind(), token.range())) {
            Some((K::Comment, _)) => file.comment_around(span.end()).is_some_and(|comment| {
                Directive::of(&text[comment]).is_some_and(|(it, _)| it.is_run())
                    && file.has_syntax_error(comment)
            }),
            // In a JSON document, a name is a whole string.
            Some((K::String, whole)) => {
                file.language().is_json()
                    && whole.len() == span.len() + TextSize::of("\"\"")
                    && !read.contains(&whole.start())
            }
            Some((kind, _)) => !matches!(kind, K::RawString | K::BadString | K::BadComment),
            None => false,
        }
    })
}
