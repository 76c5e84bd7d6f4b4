//! Text with the places where it may break. It is flat, and measured as it is built, so that
//! printing neither recurses nor tries alternatives.

use unicode_width::UnicodeWidthStr;

const MAX_RESERVED_BYTES: usize = 4 << 20;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Command {
    /// Starts a group, whose own lines either all break or all do not.
    Open {
        fit: Fit,
        indents: bool,
    },
    Close,
    /// A line break if the group breaks, and otherwise a space.
    Line,
    /// A line break if the group breaks.
    SoftLine,
    /// A soft line that goes back to the indentation outside the group.
    ClosingLine,
    /// A line break if the text up to the next command does not fit, and otherwise a space.
    FillLine,
    HardLine,
    /// A comma if the group breaks.
    TrailingComma,
    /// Follows a line break that is part of the text.
    LineStart,
}

/// What must fit on the line for a group not to break.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fit {
    Never,
    Always,
    /// Its first so many columns. What follows them may break on its own.
    Start(u32),
    /// All up to the `Close` at this index, and what follows until a line can break.
    Whole(u32),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Placed {
    pub(super) command: Command,
    /// Its place in the text.
    pub(super) offset: u32,
    /// Its column, if the whole document were one line.
    pub(super) column: u32,
}

/// A point in the building of a document.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    index: usize,
    column: u32,
    forced: usize,
}

/// A break that is made however wide the lines are.
#[derive(Clone, Copy)]
struct Forced {
    column: u32,
    opens_list: bool,
}

#[derive(Default)]
pub(super) struct Document {
    pub(super) text: String,
    pub(super) commands: Vec<Placed>,
    pub(super) line_end: Option<&'static str>,
    column: u32,
    forced: Vec<Forced>,
    last_closed: Point,
}

impl Document {
    /// Growing would leave copies behind. A very large text may need far fewer commands than most.
    pub(super) fn for_text(bytes: usize) -> Self {
        let bytes = bytes.min(MAX_RESERVED_BYTES);
        let (text, commands) =
            (String::with_capacity(bytes + bytes / 4), Vec::with_capacity(bytes / 2));
        Self { text, commands, ..Self::default() }
    }

    pub(super) fn point(&self) -> Point {
        Point { index: self.commands.len(), column: self.column, forced: self.forced.len() }
    }

    pub(super) fn breaks_since(&self, point: Point) -> bool {
        self.forced.len() > point.forced
    }

    /// Whether the first forced break since `point` follows an opening bracket.
    pub(super) fn opens_list_since(&self, point: Point) -> bool {
        self.forced.get(point.forced).is_some_and(|forced| forced.opens_list)
    }

    /// Adds text that is on one line.
    pub(super) fn text(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += if text.is_ascii() { text.len() } else { text.width() } as u32;
    }

    /// Adds text that takes no part in fitting, such as a comment.
    pub(super) fn unmeasured(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Adds text whose line breaks stay as they are.
    pub(super) fn verbatim(&mut self, text: &str) {
        let Some((first, last)) = text.find(['\n', '\r']).zip(text.rfind(['\n', '\r'])) else {
            return self.text(text);
        };
        self.text(&text[..first]);
        self.force(true);
        self.unmeasured(&text[first..=last]);
        self.push(Command::LineStart);
        self.text(&text[last + 1..]);
    }

    pub(super) fn push(&mut self, command: Command) {
        self.commands.push(Placed { command, offset: self.text.len() as u32, column: self.column });
        self.column += u32::from(matches!(command, Command::Line | Command::FillLine));
    }

    /// Breaks the groups that are open.
    pub(super) fn force(&mut self, opens_list: bool) {
        self.forced.push(Forced { column: self.column, opens_list });
    }

    pub(super) fn hard_line(&mut self) {
        self.force(false);
        self.push(Command::HardLine);
    }

    pub(super) fn open(&mut self, indents: bool) -> Point {
        let group = self.point();
        self.push(Command::Open { fit: Fit::Never, indents });
        group
    }

    /// Ends a group that breaks unless all of it fits on the line.
    pub(super) fn close(&mut self, group: Point) {
        let whole = Fit::Whole(self.commands.len() as u32);
        self.close_with(group, if self.breaks_since(group) { Fit::Never } else { whole });
    }

    /// Ends a group that need not break for the forced breaks in its last part, from `last` on.
    pub(super) fn close_loosely(&mut self, group: Point, last: Point) {
        match self.forced.get(last.forced) {
            Some(forced) if last.forced == group.forced => {
                self.close_with(group, Fit::Start(forced.column - group.column));
            }
            _ => self.close(group),
        }
    }

    /// Ends a group that keeps its own lines whole if something in it is broken by force.
    pub(super) fn close_unless_forced(&mut self, group: Point) {
        if self.breaks_since(group) {
            self.close_with(group, Fit::Always)
        } else {
            self.close(group)
        }
    }

    /// Ends a group that lets the list that it ends with break in its stead.
    pub(super) fn close_hugging(&mut self, group: Point) {
        let list = self.last_closed;
        let up_to_bracket = Fit::Start(list.column + 1 - group.column);
        self.close_with(group, if list.forced > group.forced { Fit::Never } else { up_to_bracket });
    }

    /// If a closed group must break, its first `line` will be a forced break in the next run. The
    /// groups around it have to see that already, or they would change then.
    pub(super) fn anticipate_break(&mut self, group: Point, line: Point) {
        let must_break =
            matches!(self.commands[group.index].command, Command::Open { fit: Fit::Never, .. });
        if must_break && let Some(next) = self.forced.get_mut(line.forced) {
            *next = Forced { column: line.column, opens_list: false };
        }
    }

    fn close_with(&mut self, group: Point, how: Fit) {
        if let Command::Open { fit, .. } = &mut self.commands[group.index].command {
            *fit = how;
        }
        self.push(Command::Close);
        self.last_closed = group;
    }
}
