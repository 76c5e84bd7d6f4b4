//! Diagnostics as a person reads them in a terminal.
//!
//! The snippet library only sees a bounded excerpt, so that neither a long file nor a huge line
//! makes a diagnostic slow.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use kenpali_analysis::{Analysis, Diagnostic, InputProblem, Severity, Source, TextRange, TextSize};

use super::input::display_name;
use super::output::{count, is_terminal_control, printable};
use super::report::LineColumn;

/// The most that is kept of the text before a span, of the span, and of the text after it.
const CONTEXT_BYTES: u32 = 400;
/// Places in one file share a snippet if they lie within this many bytes.
const SNIPPET_BYTES: u32 = 4000;
const MAX_LABELS: usize = 20;

pub(super) fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Hint => "hint",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}

/// At most `limit` of a source's diagnostics, errors before others, each followed by a blank line.
pub(super) fn all(
    style: &Renderer,
    analysis: &Analysis,
    source: &Source,
    diagnostics: &[Diagnostic],
    limit: usize,
) -> String {
    let of = |level| diagnostics.iter().enumerate().filter(move |(_, it)| it.severity == level);
    let by_severity = [Severity::Error, Severity::Warning, Severity::Hint].into_iter().flat_map(of);
    let mut shown: Vec<_> = by_severity.take(limit).collect();
    shown.sort_by_key(|&(index, _)| index);
    let mut text: String = shown
        .iter()
        .map(|(_, diagnostic)| one(style, analysis, source, diagnostic) + "\n\n")
        .collect();
    if diagnostics.len() > limit {
        text += &format!(
            "... and {} in {}; `kenpali check --output-format concise` lists them all\n\n",
            count(diagnostics.len() - limit, "more problem"),
            printable(&display_name(source.origin())),
        );
    }
    text
}

fn one(style: &Renderer, analysis: &Analysis, source: &Source, diagnostic: &Diagnostic) -> String {
    let labels = &diagnostic.labels[..diagnostic.labels.len().min(MAX_LABELS)];
    let others: Vec<_> = labels.iter().map(|label| analysis.source(label.source?)).collect();
    let mut excerpts = Vec::new();
    add_mark(&mut excerpts, source, diagnostic.span, None);
    for (label, other) in labels.iter().zip(&others) {
        let is_here = label.source.is_none_or(|id| id == source.id());
        if let Some(source) = if is_here { Some(source) } else { other.as_deref() } {
            add_mark(&mut excerpts, source, label.span, Some(&label.message));
        }
    }

    let title = level(diagnostic.severity).primary_title(printable(&diagnostic.message));
    let title = title.id(diagnostic.code.as_str());
    let mut group =
        excerpts.iter().fold(Group::with_title(title), |group, excerpt| excerpt.add_to(group));
    if diagnostic.labels.len() > MAX_LABELS {
        let rest = count(diagnostic.labels.len() - MAX_LABELS, "more place");
        group = group.element(Level::NOTE.message(format!("and {rest}")));
    }
    if let Some(help) = &diagnostic.help {
        let lines: Vec<_> = help.lines().map(printable).collect();
        group = group.element(Level::HELP.message(lines.join("\n")));
    }
    style.render(&[group])
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Hint => Level::NOTE.with_name("hint"),
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    }
}

/// A problem in a program's input, with a line end.
pub(super) fn in_input(style: &Renderer, problem: &InputProblem) -> String {
    let title = level(problem.severity).primary_title(printable(&problem.message));
    let mut group = Group::with_title(problem.code.iter().fold(title, |it, code| it.id(&**code)));
    if let Some(place) = &problem.place {
        let (name, line) = (printable(&problem.name), place.line as usize);
        let snippet = Snippet::source(displayable(&place.excerpt))
            .line_start(line)
            .annotation(AnnotationKind::Primary.span(place.span.clone()));
        let is_whole = place.excerpt[..place.span.start].chars().count() + 1 == place.column;
        let origin = Origin::path(name.clone()).line(line).char_column(place.column);
        group = match (place.excerpt.is_empty(), is_whole) {
            (true, _) => group.element(origin),
            (false, true) => group.element(snippet.path(name)),
            (false, false) => group.element(origin).element(snippet),
        };
    }
    let help = problem.help.iter().map(|help| Level::HELP.message(printable(help)));
    style.render(&[group.elements(help)]) + "\n"
}

/// A stretch of one source, with spans to underline. The one without a label is the main one.
struct Excerpt<'a> {
    source: &'a Source,
    window: TextRange,
    marks: Vec<(TextRange, Option<&'a str>)>,
}

fn add_mark<'a>(
    excerpts: &mut Vec<Excerpt<'a>>,
    source: &'a Source,
    span: TextRange,
    label: Option<&'a str>,
) {
    let boundary =
        |offset: u32| TextSize::new(source.text().floor_char_boundary(offset as usize) as u32);
    let start = boundary(span.start().into());
    let end = boundary(u32::from(span.end()).min(u32::from(start) + CONTEXT_BYTES));
    let lines = source.line_around(start).cover(source.line_around(end));
    let window = TextRange::new(
        lines.start().max(boundary(u32::from(start).saturating_sub(CONTEXT_BYTES))),
        lines.end().min(boundary(u32::from(end) + CONTEXT_BYTES)).max(end),
    );
    let mark = (TextRange::new(start, end), label);
    let near = excerpts.iter_mut().find(|excerpt| {
        excerpt.source.id() == source.id()
            && excerpt.window.cover(window).len() <= SNIPPET_BYTES.into()
    });
    match near {
        Some(excerpt) => {
            excerpt.window = excerpt.window.cover(window);
            excerpt.marks.push(mark);
        }
        None => excerpts.push(Excerpt { source, window, marks: vec![mark] }),
    }
}

impl<'a> Excerpt<'a> {
    fn add_to(&self, group: Group<'a>) -> Group<'a> {
        let name = printable(&display_name(self.source.origin())).into_owned();
        let first = LineColumn::at(self.source, self.window.start());
        let annotations = self.marks.iter().map(|&(span, label)| {
            let kind =
                if label.is_none() { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span((span - self.window.start()).into()).label(label.map(printable))
        });
        let snippet = Snippet::source(displayable(&self.source.text()[self.window]))
            .line_start(first.line as usize)
            .annotations(annotations);
        if first.column == 1 && !self.window.is_empty() {
            return group.element(snippet.path(name));
        }
        // The library would count the column from the start of the excerpt.
        let at = LineColumn::at(self.source, self.marks[0].0.start());
        let origin = Origin::path(name).line(at.line as usize).char_column(at.column as usize);
        let group = group.element(origin);
        if self.window.is_empty() { group } else { group.element(snippet) }
    }
}

/// Source text with the same offsets, whose line ends the library knows and whose control
/// characters do nothing. The library itself shows the ASCII ones as pictures.
fn displayable(text: &str) -> String {
    let mut characters = text.chars().peekable();
    let mut shown = String::with_capacity(text.len());
    while let Some(character) = characters.next() {
        shown.push(match character {
            '\r' if characters.peek() != Some(&'\n') => '\n',
            '\u{80}'..='\u{9F}' => '¤',
            _ if !character.is_ascii() && is_terminal_control(character) => '\u{FFFD}',
            _ => character,
        });
    }
    shown
}
