//! Writing a key so that the code reads it, wherever it is being typed.

use kenpali_syntax::ast::{ExprId, IndexExpr, IndexStyle};
use kenpali_syntax::{SyntaxKind as K, TextRange, TextSize, is_name};

use super::{Completer, Completion};
use crate::edit::placing::{self, Looseness};
use crate::edit::{self, key_text};
use crate::workspace::File;

/// The cursor is in a string after `@`.
#[derive(Clone, Copy)]
pub(super) struct Quoted {
    /// From just after the opening quote to the cursor.
    pub(super) typed: TextRange,
    pub(super) closing_quote: Option<TextSize>,
}

impl Quoted {
    /// By the text of the line, since a string without its end swallows the tokens after it.
    pub(super) fn at(file: &File, offset: TextSize) -> Option<Self> {
        let line = file.line_around(offset);
        let all = quotes(&file.text()[line]).map(|at| line.start() + at);
        let (before, after): (Vec<_>, Vec<_>) = all.partition(|&quote| quote < offset);
        let opening = *before.last().filter(|_| before.len() % 2 == 1)?;
        edit::token_before(file, opening, '@').filter(|_| file.language().is_code())?;
        Some(Self {
            typed: TextRange::new(opening + TextSize::of('"'), offset),
            closing_quote: after.first().copied().filter(|_| after.len() % 2 == 1),
        })
    }
}

fn quotes(line: &str) -> impl Iterator<Item = TextSize> {
    let mut is_escaped = false;
    line.char_indices().filter_map(move |(at, character)| {
        let is_quote = character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        is_quote.then(|| TextSize::of(&line[..at]))
    })
}

impl Completer<'_, '_> {
    /// The item for a key, unless it cannot be written here. `access` is the `.name` being typed.
    pub(super) fn spelled(
        &self,
        mut item: Completion,
        access: Option<(ExprId, &IndexExpr)>,
    ) -> Option<Completion> {
        if let Some(Quoted { closing_quote, .. }) = self.quoted {
            let string = serde_json::Value::from(item.label.as_str()).to_string();
            item.text = string[1..string.len() - usize::from(closing_quote.is_some())].to_owned();
            item.filter = Some(item.text.clone());
        } else if !is_name(&item.label) {
            let (step, index) = access?;
            self.through_at(&mut item, step, index)?;
        }
        if item.label.trim().is_empty() {
            item.label = key_text(&item.label);
        }
        Some(item)
    }

    /// No dot can reach the key, so the dot becomes an `@`, which holds less tightly.
    fn through_at(&self, item: &mut Completion, step: ExprId, index: &IndexExpr) -> Option<()> {
        let file = &**self.scope.file;
        let gap = if index.style == IndexStyle::Dot { " " } else { "" };
        let mut start = index.operator.start();
        item.text = format!("{gap}@ {}", key_text(&item.label));
        let is_grouped = placing::grouped(file, step) != file.ast()[step].span;
        if !is_grouped && placing::loosest_at(file, step) < Looseness::Pipeline {
            // Parentheses would cut a pipeline without a start in two.
            if placing::lacks_start(file, step) {
                return None;
            }
            let record = TextRange::new(file.ast()[step].span.start(), start);
            let record = record.cover(placing::grouped(file, index.collection));
            item.text = format!("({}{})", &file.text()[record], item.text);
            start = record.start();
        }
        // An editor takes an edit of only one line.
        let written = &file.text()[TextRange::new(start, self.word.start())];
        item.filter = Some(format!("{written}{}", item.label));
        item.span = self.word.cover_offset(start);
        (!written.contains(['\n', '\r'])).then_some(())
    }

    /// In braces, a name alone is short for a key and its value only with a colon after it.
    pub(super) fn add_missing_colons(&mut self) {
        let file = &**self.scope.file;
        let path: Vec<_> = file.syntax_at(self.word.start()).collect();
        let [.., list, entry, name] = path[..] else { return };
        let mut parts = entry.parts().filter(|part| !matches!(part.kind(), K::Error | K::Comma));
        let is_alone = matches!(list.kind(), K::Object | K::ObjectPattern)
            && name.kind() == K::Name
            && parts.all(|part| part.range() == name.range());
        for item in self.found.items.iter_mut().filter(|it| is_alone && !it.text.ends_with('/')) {
            item.text.push(':');
            item.snippet = None;
        }
        self.found.items.retain(|it| !is_alone || it.kind != super::CompletionKind::Keyword);
    }
}
