//! The layout of lists: files, blocks, arrays, objects, arguments, parameters and patterns.

use super::document::{Command, Point};
use super::layout::{Layout, has_many_calls};
use crate::tree::view::{Item, List};
use crate::{Syntax, SyntaxKind as K};

/// An array with more numbers than this fills its lines, if none is longer than `SHORT_NUMBER`.
const FEW_NUMBERS: usize = 10;
const SHORT_NUMBER: usize = 12;

/// How a list's last item may break while the list itself does not.
enum Hug {
    Never,
    /// Only where the author has broken it after a bracket.
    AsWritten,
    Always,
}

/// The state of one list while its items are written.
#[derive(Default)]
struct Progress<'a> {
    /// Where the latest item starts.
    last: Option<Point>,
    /// Whether a `kenpali-fmt: off` is in force.
    is_off: bool,
    /// While it is, the whitespace that is yet to be copied.
    whitespace: &'a str,
}

impl<'a> Layout<'a> {
    pub(super) fn list(&mut self, list: Syntax<'a>) {
        let mut brackets = list.children().map(Syntax::text);
        let group = self.document.open(true);
        self.document.text(brackets.next().unwrap_or_default());
        let last = self.items(list);
        if last.is_some() || self.document.breaks_since(group) {
            self.document.push(Command::ClosingLine);
        }
        self.document.text(brackets.next_back().unwrap_or_default());
        match last.flatten().map(|last| (hug(list), last)) {
            Some((Hug::Always, _)) => self.document.close_hugging(group),
            Some((Hug::AsWritten, last)) if self.document.opens_list_since(last) => {
                self.document.close_loosely(group, last);
            }
            _ => self.document.close(group),
        }
    }

    /// If there are items, gives where the last one starts, unless comments follow it.
    pub(super) fn items(&mut self, list: Syntax<'a>) -> Option<Option<Point>> {
        let kind = list.kind();
        let last_item = list.children().rfind(|child| child.kind().is_item()).map(Syntax::range);
        let line = if is_filled(list) { Command::FillLine } else { Command::Line };
        let mut progress = Progress::default();
        self.gap.starts_list = true;
        for child in list.children() {
            if child.kind().is_trivia() {
                self.between_items(child, &mut progress);
            }
            if !child.kind().is_item() {
                continue;
            }
            let mut parts = child.children();
            while let Some(trivia) = parts.clone().next().filter(|part| part.kind().is_trivia()) {
                self.between_items(trivia, &mut progress);
                parts.next();
            }
            if progress.is_off {
                self.document.verbatim(std::mem::take(&mut progress.whitespace));
                progress.last = Some(self.document.point());
                parts
                    .flat_map(Syntax::tokens)
                    .for_each(|token| self.document.verbatim(token.text()));
                self.gap.clear();
                continue;
            }
            self.before_item(kind, progress.last.is_none(), line);
            progress.last = Some(self.document.point());
            self.parts(parts);
            match kind.separator() {
                K::Comma if Some(child.range()) != last_item => self.document.text(","),
                K::Comma if self.has_trailing_commas => self.document.push(Command::TrailingComma),
                _ => {}
            }
        }
        let ends_plainly = !self.gap.has_comments() && !progress.is_off;
        if progress.last.is_none() && self.gap.has_comments() {
            self.document.force(true);
        }
        self.gap.write_comments(&mut self.document);
        self.gap.clear();
        progress.last.map(|last| ends_plainly.then_some(last))
    }

    fn before_item(&mut self, list: K, is_first: bool, line: Command) {
        let is_kept = self.gap.has_line_break() && (is_first || list == K::Group);
        if is_kept && is_first {
            self.document.force(true);
        }
        if is_kept || list == K::Root || self.gap.has_comments() || self.gap.has_blank_line() {
            return self.gap.write_with_break(&mut self.document);
        }
        self.document.push(if is_first { Command::SoftLine } else { line });
        self.gap.clear();
    }

    fn between_items(&mut self, trivia: Syntax<'a>, progress: &mut Progress<'a>) {
        let switch = switch(trivia.text());
        if !progress.is_off || switch == Some("on") || trivia.kind() == K::Whitespace {
            self.gap.read(trivia, &mut self.document);
        }
        match (progress.is_off, switch) {
            (false, Some("off")) => {
                self.document.force(progress.last.is_none());
                self.gap.write_comments(&mut self.document);
                *progress = Progress { is_off: true, whitespace: "", ..*progress };
            }
            (false, _) => {}
            (true, Some("on")) => progress.is_off = false,
            (true, _) if trivia.kind() == K::Whitespace => progress.whitespace = trivia.text(),
            (true, _) => {
                self.document.verbatim(std::mem::take(&mut progress.whitespace));
                self.document.unmeasured(trivia.text());
                self.gap.clear();
            }
        }
    }
}

/// The word after `// kenpali-fmt:`.
fn switch(trivia: &str) -> Option<&str> {
    let words = trivia.strip_prefix("//").or(trivia.strip_prefix('#'))?;
    words.trim_start().strip_prefix("kenpali-fmt:")?.split_whitespace().next()
}

fn is_filled(list: Syntax<'_>) -> bool {
    let is_short_number = |item: Item<'_>| {
        let number =
            item.value.filter(|value| item.kind == K::Element && value.kind() == K::Number);
        number.is_some_and(|number| number.text().len() <= SHORT_NUMBER)
    };
    let mut items = List(list).items();
    list.kind() == K::Array
        && items.clone().all(is_short_number)
        && items.nth(FEW_NUMBERS).is_some()
}

fn is_function(syntax: Syntax<'_>) -> bool {
    matches!(syntax.kind(), K::Arrow | K::Constant)
}

fn hug(list: Syntax<'_>) -> Hug {
    if !matches!(list.kind(), K::Arguments | K::Array | K::Group) {
        return Hug::Never;
    }
    let mut items = List(list).items().rev();
    let Some(last) = items.next().and_then(|item| item.value) else { return Hug::Never };
    let mut values = items.filter_map(|item| item.value).peekable();
    let is_alone = values.peek().is_none();
    match list.kind() {
        K::Arguments => {}
        K::Group if is_alone && is_function(last) => {}
        K::Array if is_function(last) => return Hug::AsWritten,
        _ => return Hug::Never,
    }
    // Of several callbacks, or several objects, the last is no more important than the others.
    if values.any(|value| is_function(value) || value.kind() == last.kind()) {
        return Hug::AsWritten;
    }
    let mut end = last;
    while is_function(end)
        || (end.kind() == K::Chain && is_alone && is_function(last) && !has_many_calls(end))
    {
        let Some(inner) = end.parts().next_back() else { break };
        end = inner;
    }
    if end.kind().is_list() && List(end).items().next().is_some() {
        Hug::Always
    } else {
        Hug::AsWritten
    }
}
