//! What each `kenpali-ignore` comment covers. The lints and the formatter both ask here.
//!
//! A comment after code covers its line, and all that ends there. One that stands alone covers the
//! next line of code, and all that starts there.

use crate::languages::kenpali::examples::{Passage, passages};
use crate::parser::Comment;
use crate::tree::view::Item;
use crate::{Directive, Parse, Syntax, TextRange, TextSize, with_stack};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct IgnoreComment {
    pub span: TextRange,
    /// The line that it speaks of, without the indentation.
    pub line: TextRange,
    /// A finding is covered if it starts in here, or at the end.
    pub covers: TextRange,
    stands_alone: bool,
}

impl Parse {
    /// In order. `text` is the text that was parsed.
    pub fn ignore_comments(&self, text: &str) -> Vec<IgnoreComment> {
        ignore_comments(self.syntax(), &self.parsed.comments, text)
    }

    pub(crate) fn has_ignore_comments(&self) -> bool {
        self.parsed.comments.iter().any(is_ignore)
    }
}

fn is_ignore(comment: &Comment) -> bool {
    comment.directive == Some(Directive::Ignore)
}

/// Those among the comments of some whole lines of a text.
pub(crate) fn ignore_comments(
    root: Syntax<'_>,
    comments: &[Comment],
    text: &str,
) -> Vec<IgnoreComment> {
    let mut found = Vec::new();
    if !comments.iter().any(is_ignore) {
        return found;
    }
    let spans: Vec<_> = passages(comments).map(Passage::span).collect();
    // From the bottom up, so that a run of comment lines learns the line of code below it.
    let mut below: Option<(TextSize, TextRange)> = None;
    for span in spans.into_iter().rev() {
        let own = line_around(text, span.start()).cover(span);
        let stands_alone = own.start() == span.start();
        let line = match line_after(text, span.end()) {
            _ if !stands_alone => own,
            next => below.filter(|it| it.0 == next.start()).map_or(next, |(_, line)| line),
        };
        let directive = Directive::of(&text[span]).map(|(directive, _)| directive);
        below =
            Some((span.start(), if directive.is_some_and(Directive::is_run) { own } else { line }));
        if directive == Some(Directive::Ignore) {
            found.push(IgnoreComment { span, line, covers: line, stands_alone });
        }
    }
    found.reverse();
    widen(root, &mut found);
    found
}

fn line_around(text: &str, offset: TextSize) -> TextRange {
    let (before, after) = text.split_at(offset.into());
    let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let end = before.len() + after.find(['\n', '\r']).unwrap_or(after.len());
    let words = text[start..end].trim_start_matches([' ', '\t', '\u{feff}']);
    TextRange::at(TextSize::of(&text[..end]) - TextSize::of(words), TextSize::of(words))
}

fn line_after(text: &str, line_end: TextSize) -> TextRange {
    let rest = &text[line_end.into()..];
    match ["\r\n", "\n", "\r"].into_iter().find(|end| rest.starts_with(end)) {
        Some(end) => line_around(text, line_end + TextSize::of(end)),
        None => TextRange::empty(line_end),
    }
}

/// Extends each comment over the nodes in `syntax` that start or end on its line.
fn widen(syntax: Syntax<'_>, comments: &mut [IgnoreComment]) {
    for child in syntax.children().filter(|child| !child.is_token()) {
        let first = comments.partition_point(|it| it.line.end() < child.range().start());
        let count = comments[first..].partition_point(|it| it.line.start() <= child.range().end());
        if count == 0 {
            continue;
        }
        let code = if child.kind().is_item() { Item::new(child).span } else { child.range() };
        for comment in &mut comments[first..][..count] {
            let is_its_own = match comment.stands_alone {
                true => comment.line.contains(code.start()),
                false => comment.line.start() < code.end() && code.end() <= comment.line.end(),
            };
            if is_its_own {
                comment.covers = comment.covers.cover(code);
            }
        }
        with_stack(|| widen(child, &mut comments[first..][..count]));
    }
}
