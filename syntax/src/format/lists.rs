//! The layout of lists: files, blocks, arrays, objects, arguments, parameters and patterns.

use super::document::{Command, Point};
use super::layout::{Layout, has_many_calls};
use crate::tree::view::{Item, List};
use crate::{Directive, Syntax, SyntaxKind as K, TextRange};

/// An array with more numbers than this fills its lines, if none is longer than `SHORT_NUMBER`.
const FEW_NUMBERS: usize = 10;
const SHORT_NUMBER: usize = 12;
/// The most numbers in a tuple that is filled as a number is.
const SHORT_TUPLE: usize = 4;

/// How a list's last item may break while the list itself does not.
enum Hug {
    Never,
    /// Only where the author has broken it after a bracket.
    AsWritten,
    /// As `AsWritten` if the author has broken it anywhere, and else always.
    UnlessBroken,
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
    /// The pin of the latest item.
    pin: Option<TextRange>,
}

impl<'a> Layout<'a> {
    pub(super) fn list(&mut self, list: Syntax<'a>, starts_pipeline: bool) {
        let mut brackets = list.children().map(Syntax::text);
        let group = self.document.open(true);
        self.document.text(brackets.next().unwrap_or_default());
        let last = self.items(list, starts_pipeline);
        if last.is_some() || self.document.breaks_since(group) {
            self.document.push(Command::ClosingLine);
        }
        self.document.text(brackets.next_back().unwrap_or_default());
        match last.flatten().map(|last| (hug(list), last)) {
            Some((Hug::Always, _)) => self.document.close_hugging(group),
            Some((Hug::UnlessBroken, _)) if !self.document.breaks_since(group) => {
                self.document.close_hugging(group);
            }
            Some((Hug::AsWritten | Hug::UnlessBroken, last))
                if self.document.opens_list_since(last) =>
            {
                self.document.close_loosely(group, last);
            }
            _ => self.document.close(group),
        }
    }

    /// If there are items, gives where the last one starts, unless comments follow it.
    pub(super) fn items(
        &mut self,
        list: Syntax<'a>,
        starts_pipeline: bool,
    ) -> Option<Option<Point>> {
        let kind = list.kind();
        let last_item = list.children().rfind(|child| child.kind().is_item()).map(Syntax::range);
        let has_tuples = holds_many(list, is_short_tuple);
        let is_filled = holds_many(list, is_short_number) || (has_tuples && shares_lines(list));
        let line = if is_filled { Command::FillLine } else { Command::Line };
        // Kenpali 0.17's `(a,)` is a point-free call, and without its comma would be a group.
        let needs_comma = starts_pipeline && List(list).items().nth(1).is_none();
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
            let pin = self.pin_around(child);
            match pin {
                Some(_) if pin == progress.pin && !self.gap.has_line_break() => self.join(" "),
                Some(_) => {
                    self.document.force(progress.last.is_none());
                    self.gap.write_with_break(&mut self.document);
                }
                None if progress.pin.is_some() => self.gap.write_with_break(&mut self.document),
                None => self.before_item(kind, progress.last.is_none(), line),
            }
            (progress.last, progress.pin) = (Some(self.document.point()), pin);
            if pin.is_some() {
                parts.flat_map(Syntax::tokens).for_each(|it| self.document.verbatim(it.text()));
                continue;
            }
            if has_tuples && let Some(tuple) = parts.next() {
                let numbers = List(tuple).items().filter_map(|it| Some(it.value?.text()));
                self.document.text(&format!("[{}]", numbers.collect::<Vec<_>>().join(", ")));
            }
            self.parts(parts);
            match kind.separator() {
                K::Comma if Some(child.range()) != last_item => self.document.text(","),
                K::Comma if needs_comma && child.children().any(|it| it.kind() == K::Comma) => {
                    self.document.text(",")
                }
                K::Comma if self.has_trailing_commas => self.document.push(Command::TrailingComma),
                _ => {}
            }
        }
        let ends_plainly = !self.gap.has_comments() && !progress.is_off && progress.pin.is_none();
        if progress.last.is_none() && self.gap.has_comments() {
            self.document.force(true);
        }
        self.gap.write_comments(&mut self.document);
        self.gap.clear();
        progress.last.map(|last| ends_plainly.then_some(last))
    }

    fn pin_around(&self, item: Syntax<'_>) -> Option<TextRange> {
        let pin = self.pins.get(self.pins.partition_point(|it| it.end() < item.range().end()))?;
        pin.contains_range(Item::new(item).span).then_some(*pin)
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
        let switch = (trivia.kind() != K::Whitespace).then(|| switch(trivia.text())).flatten();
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
pub(super) fn switch(trivia: &str) -> Option<&str> {
    let (_, words) = Directive::of(trivia).filter(|(it, _)| *it == Directive::Format)?;
    words.split_whitespace().next()
}

fn holds_many(list: Syntax<'_>, is_short: fn(Syntax<'_>) -> bool) -> bool {
    list.kind() == K::Array
        && List(list).capacity() > FEW_NUMBERS
        && holds_only(list, is_short)
        && List(list).items().nth(FEW_NUMBERS).is_some()
}

fn holds_only(array: Syntax<'_>, is_short: fn(Syntax<'_>) -> bool) -> bool {
    List(array).items().all(|item| item.kind == K::Element && item.value.is_some_and(is_short))
}

fn is_short_number(value: Syntax<'_>) -> bool {
    value.kind() == K::Number && value.text().len() <= SHORT_NUMBER
}

/// A few numbers, written on one line.
fn is_short_tuple(value: Syntax<'_>) -> bool {
    value.kind() == K::Array
        && List(value).items().nth(SHORT_TUPLE).is_none()
        && holds_only(value, is_short_number)
        && !value.tokens().any(is_line_break)
}

/// Whether any item starts on the line of the one before it.
fn shares_lines(list: Syntax<'_>) -> bool {
    let mut items = list.children().filter(|child| child.kind().is_item()).skip(1);
    items.any(|item| !item.children().take_while(|it| it.kind().is_trivia()).any(is_line_break))
}

fn is_line_break(token: Syntax<'_>) -> bool {
    token.text().contains(['\n', '\r'])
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
    if list.kind() != K::Arguments && !is_function(last) {
        return Hug::Never;
    }
    let mut values = items.filter_map(|item| item.value).peekable();
    let is_alone = values.peek().is_none();
    if list.kind() == K::Group && !is_alone {
        return Hug::Never;
    }
    // Of several callbacks, or several objects, the last is no more important than the others.
    if values.any(|value| is_function(value) || value.kind() == last.kind()) {
        return Hug::AsWritten;
    }
    let (mut end, is_array) = (last, list.kind() == K::Array);
    while is_function(end)
        || (end.kind() == K::Chain
            && (is_alone || is_array)
            && is_function(last)
            && !has_many_calls(end))
    {
        let Some(inner) = end.parts().next_back() else { break };
        end = inner;
    }
    match end.kind().is_list() && List(end).items().next().is_some() {
        true if is_array => Hug::UnlessBroken,
        true => Hug::Always,
        false => Hug::AsWritten,
    }
}
