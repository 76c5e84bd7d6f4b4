//! Writing to standard output and standard error, which may be terminals or closed pipes.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::time::Duration;

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{Group, Level, Renderer};
use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// A run that is shorter than this shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

/// Buffers and flushes. A reader that has gone away, as `head` does, is not an error.
pub(super) fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// If this fails, there is nowhere left to say so.
pub(super) fn to_stderr(text: &str) {
    _ = io::stderr().lock().write_all(text.as_bytes());
}

/// Reports a problem that has no place in the source.
pub(super) fn error(message: &str) {
    report(Level::ERROR, message);
}

pub(super) fn warning(message: &str) {
    report(Level::WARNING, message);
}

fn report(level: Level<'_>, message: &str) {
    let group = Group::with_title(level.primary_title(printable(message)));
    to_stderr(&format!("{}\n", stderr_style().render(&[group])));
}

pub(super) fn stdout_style() -> Renderer {
    style(AutoStream::choice(&io::stdout()))
}

pub(super) fn stdout_has_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

pub(super) fn stderr_style() -> Renderer {
    style(AutoStream::choice(&io::stderr()))
}

/// The style of a value that is shown beside source code.
pub(super) fn stdout_accent() -> Style {
    match AutoStream::choice(&io::stdout()) {
        ColorChoice::Never => Style::new(),
        _ => AnsiColor::Cyan.on_default(),
    }
}

fn style(choice: ColorChoice) -> Renderer {
    if choice == ColorChoice::Never { Renderer::plain() } else { Renderer::styled() }
}

/// Whether a terminal would obey a character, or let it reorder or break a line.
pub(super) fn is_terminal_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Text from a user's file or file name, as one line that a terminal only displays.
pub(super) fn printable(text: &str) -> Cow<'_, str> {
    // Each of those characters starts with one of these bytes, which are quick to look for.
    let is_suspect = |byte| matches!(byte, ..0x20 | 0x7F | 0xC2 | 0xE2);
    if !text.bytes().fold(false, |found, byte| found | is_suspect(byte)) {
        return text.into();
    }
    let mut escaped = String::new();
    for character in text.chars() {
        match is_terminal_control(character) {
            true => escaped.extend(character.escape_default()),
            false => escaped.push(character),
        }
    }
    escaped.into()
}

/// Call the result once for each finished file. Dropping it clears the bar.
pub(super) fn progress_bar(total: usize) -> impl Fn() + Sync {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} files");
    let bar = ProgressBar::with_draw_target(Some(total as u64), ProgressDrawTarget::hidden())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    let shown = std::sync::Once::new();
    move || {
        if bar.elapsed() > PROGRESS_DELAY {
            // This target draws nothing unless standard error is a terminal.
            shown.call_once(|| bar.set_draw_target(ProgressDrawTarget::stderr()));
        }
        bar.inc(1);
    }
}

/// `1 error`, `2 errors`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
