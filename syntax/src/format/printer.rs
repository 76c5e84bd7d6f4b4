//! Breaks a document into lines, in one pass.

use super::FormatOptions;
use super::document::{Command, Document, Fit, Placed};

const SPACES: &str = "                                                                ";

#[derive(Clone, Copy, Default)]
struct Group {
    is_broken: bool,
    indent: usize,
    outer_indent: usize,
}

struct Printer<'a> {
    document: &'a Document,
    options: &'a FormatOptions,
    groups: Vec<Group>,
    out: String,
    column: usize,
    /// Indentation is written with the line's first text, so that blank lines have none.
    owed_indent: usize,
}

pub(super) fn print(document: &Document, options: &FormatOptions) -> String {
    let out = String::with_capacity(document.text.len() * 3 / 2);
    let mut printer =
        Printer { document, options, groups: Vec::new(), out, column: 0, owed_indent: 0 };
    let (mut offset, mut column) = (0, 0);
    for (index, placed) in document.commands.iter().enumerate() {
        printer.write(
            &document.text[offset..placed.offset as usize],
            (placed.column - column) as usize,
        );
        printer.run(index, placed.command);
        offset = placed.offset as usize;
        column =
            placed.column + u32::from(matches!(placed.command, Command::Line | Command::FillLine));
    }
    printer.write(&document.text[offset..], 0);
    printer.out
}

impl Printer<'_> {
    fn write(&mut self, text: &str, width: usize) {
        if !text.is_empty() {
            while self.owed_indent > 0 {
                let spaces = &SPACES[..self.owed_indent.min(SPACES.len())];
                self.out.push_str(spaces);
                self.owed_indent -= spaces.len();
            }
            self.out.push_str(text);
            self.column += width;
        }
    }

    fn new_line(&mut self, indent: usize) {
        self.out.push_str(self.document.line_end.unwrap_or("\n"));
        (self.column, self.owed_indent) = (indent, indent);
    }

    fn run(&mut self, index: usize, command: Command) {
        let group = self.groups.last().copied().unwrap_or_default();
        match command {
            Command::Open { fit, indents } => {
                let is_broken = !self.fits(index, fit);
                // Indenting past the width shows nothing, and would make deep nesting quadratic.
                let is_deeper = is_broken && indents && group.indent < self.options.width;
                let indent = group.indent + if is_deeper { self.options.indent } else { 0 };
                self.groups.push(Group { is_broken, indent, outer_indent: group.indent });
            }
            Command::Close => _ = self.groups.pop(),
            Command::HardLine => self.new_line(group.indent),
            Command::Line | Command::SoftLine if group.is_broken => self.new_line(group.indent),
            Command::ClosingLine if group.is_broken => self.new_line(group.outer_indent),
            Command::FillLine if group.is_broken && !self.next_fits(index) => {
                self.new_line(group.indent)
            }
            Command::Line | Command::FillLine => self.write(" ", 1),
            Command::TrailingComma if group.is_broken => self.write(",", 1),
            Command::LineStart => self.column = 0,
            Command::SoftLine | Command::ClosingLine | Command::TrailingComma => {}
        }
    }

    fn has_room(&self, width: u32) -> bool {
        self.column + width as usize <= self.options.width
    }

    fn next_fits(&self, index: usize) -> bool {
        let [line, next, ..] = self.document.commands[index..] else { return true };
        self.has_room(next.column - line.column + u32::from(next.command == Command::TrailingComma))
    }

    fn fits(&self, index: usize, fit: Fit) -> bool {
        match fit {
            Fit::Never => false,
            Fit::Always => true,
            Fit::Start(width) => self.has_room(width),
            Fit::Whole(close) => {
                let commands = &self.document.commands;
                self.fits_until_break(commands[index].column, &commands[close as usize + 1..])
            }
        }
    }

    /// Whether the text from the column `start` fits, up to the first break that `rest` allows.
    /// This looks no further than the end of the line.
    fn fits_until_break(&self, start: u32, rest: &[Placed]) -> bool {
        let mut enclosing = &self.groups[..];
        let (mut undecided, mut commas) = (0, 0);
        for placed in rest {
            if !self.has_room(placed.column - start + commas) {
                return false;
            }
            let is_broken = enclosing.last().is_none_or(|group| group.is_broken);
            match placed.command {
                Command::Open { .. } => undecided += 1,
                Command::Close if undecided > 0 => undecided -= 1,
                Command::Close => enclosing = &enclosing[..enclosing.len().saturating_sub(1)],
                Command::TrailingComma => commas += u32::from(is_broken),
                Command::HardLine | Command::LineStart => break,
                _ if undecided > 0 || is_broken => break,
                _ => {}
            }
        }
        true
    }
}
