//! `// kenpali-ignore: code, code`, and `unusedIgnore` for one that silences nothing.

use kenpali_syntax::{Diagnostic, Directive, Edit, Fix, Language, TextRange, TextSize, closest};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes::{Code, Stage};
use crate::config::Config;
use crate::edit;
use crate::source::BYTE_ORDER_MARK;
use crate::workspace::File;

const DIRECTIVE: &str = "kenpali-ignore";
const UNUSED: &str = "unusedIgnore";

/// A file's ignore comments, and which of their codes have silenced something.
pub(super) struct Ignores<'a> {
    file: &'a File,
    comments: Vec<Comment<'a>>,
    /// By line and code.
    is_used: FxHashMap<(u32, &'a str), bool>,
}

struct Comment<'a> {
    span: TextRange,
    /// The line that it speaks of.
    line: u32,
    codes: Vec<(&'a str, TextRange)>,
    /// Whether other words follow the codes.
    has_reason: bool,
}

impl<'a> Ignores<'a> {
    pub(super) fn new(file: &'a File) -> Self {
        let mut comments = Vec::new();
        if memchr::memmem::find(file.text().as_bytes(), DIRECTIVE.as_bytes()).is_some() {
            // From the bottom up, so that a run of comment lines learns the line of code below it.
            let mut below = (u32::MAX, u32::MAX);
            for &span in file.comments().iter().rev() {
                let own = file.line_of(span.start());
                let line = match file.starts_line(span.start()) {
                    true if below.0 == own + 1 => below.1,
                    true => own + 1,
                    false => own,
                };
                let body = file.text()[span].trim_start_matches(['/', '#']).trim_start();
                let holds_code =
                    Directive::of(&file.text()[span]).is_some_and(|(it, _)| it.is_run());
                below = (own, if holds_code { own } else { line });
                comments.extend(Comment::parse(span, body, line));
            }
        }
        let codes =
            comments.iter().flat_map(|it| it.codes.iter().map(|(code, _)| (it.line, *code)));
        Self { file, is_used: codes.map(|key| (key, false)).collect(), comments }
    }

    /// Drops the diagnostics that a comment silences.
    pub(super) fn apply(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        if self.is_used.is_empty() {
            return;
        }
        let codes: FxHashSet<_> = self.is_used.keys().map(|&(_, code)| code).collect();
        diagnostics.retain(|diagnostic| {
            let Some(&code) = codes.get(diagnostic.code.as_str()) else { return true };
            let is_used = self.is_used.get_mut(&(self.file.line_of(diagnostic.span.start()), code));
            let can_be_silenced = Code::named(code).is_none_or(Code::can_be_silenced);
            is_used.filter(|_| can_be_silenced).map(|is_used| *is_used = true).is_none()
        });
    }

    /// The codes that silenced nothing. Those that a run can report are only judged after a
    /// complete one, and then alone.
    pub(super) fn unused(&mut self, config: &Config, after_run: bool) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for comment in &self.comments {
            let is_unused = |code: &str| {
                !self.is_used[&(comment.line, code)]
                    && code != UNUSED
                    && !config.is_off(code)
                    && needs_run(code) == after_run
            };
            let is_all_unused = comment.codes.iter().all(|(code, _)| is_unused(code));
            let remove_all =
                || fix("Remove the comment", edit::removal(self.file, comment.span), comment);
            if comment.codes.is_empty() && !after_run {
                let warning = Diagnostic::error(UNUSED, comment.span, "this comment names no code")
                    .with_help(format!(
                        "write `{DIRECTIVE}: unusedName`, with the codes to silence"
                    ));
                found.push(warning);
            }
            for (index, &(code, span)) in comment.codes.iter().enumerate() {
                if !is_unused(code) {
                    continue;
                }
                let message = format!("there is no `{code}` to silence here");
                let warning = Diagnostic::error(UNUSED, span, message);
                found.push(match misspelled(code) {
                    Some(meant) => {
                        let (title, edits) =
                            (format!("Change to `{meant}`"), vec![Edit::new(span, meant)]);
                        let help = format!("did you mean `{meant}`?");
                        warning.with_help(help).with_fix(Fix { title, edits, safe: false })
                    }
                    None if is_all_unused => warning.with_fix(remove_all()),
                    None => {
                        warning.with_fix(fix("Remove the code", comment.without(index), comment))
                    }
                });
            }
        }
        self.apply(&mut found);
        found
    }
}

/// Silences a diagnostic in a comment that speaks of its line, or else in a new one above it.
pub(crate) fn ignore_edit(file: &File, diagnostic: &Diagnostic) -> Option<Edit> {
    let code = diagnostic.code.as_str();
    let marker = match file.language() {
        Language::Ejson => "#",
        language if language.is_code() => "//",
        _ => return None,
    };
    // An unused ignore comment is better removed, and a program's own error type can be any text.
    let is_known = Code::named(code).map_or(code.chars().all(is_in_code), Code::can_be_silenced);
    if !is_known || code == UNUSED {
        return None;
    }
    let line = file.line_of(diagnostic.span.start());
    let ignores = Ignores::new(file);
    let mut comments = ignores.comments.iter().filter(|comment| comment.line == line);
    if let Some((_, last)) = comments.find_map(|comment| comment.codes.last()) {
        return Some(Edit::new(TextRange::empty(last.end()), format!(", {code}")));
    }
    let text = file.line_span(line);
    let start = text.end() - TextSize::of(file.text()[text].trim_start_matches(BYTE_ORDER_MARK));
    let token = file.syntax_at(start).last()?;
    let is_in_string =
        token.is_token() && token.range().start() < start && !token.kind().is_trivia();
    let comment =
        format!("{}{marker} {DIRECTIVE}: {code}{}", file.indentation(start), file.line_end());
    (!is_in_string).then(|| Edit::new(TextRange::empty(start), comment))
}

/// A reason may be worth keeping, so then its author decides.
fn fix(title: &str, edit: Edit, comment: &Comment<'_>) -> Fix {
    Fix { title: title.into(), edits: vec![edit], safe: !comment.has_reason }
}

/// A program can throw an error of any type, so an unknown code may be one that a run reports.
fn needs_run(code: &str) -> bool {
    match Code::named(code) {
        Some(code) => matches!(code.stage, Stage::Run | Stage::LintOrRun),
        None => misspelled(code).is_none(),
    }
}

fn misspelled(code: &str) -> Option<&'static str> {
    closest(code, Code::all().map(|code| code.name)).filter(|_| Code::named(code).is_none())
}

impl<'a> Comment<'a> {
    /// `body` is the end of the comment, from its first word.
    fn parse(span: TextRange, body: &'a str, line: u32) -> Option<Self> {
        let after = body.strip_prefix(DIRECTIVE).filter(|it| !it.starts_with(is_in_code))?;
        let mut codes = Vec::new();
        let mut rest = after.trim_start();
        let mut separator = ':';
        while let Some(item) = rest.strip_prefix(separator).map(str::trim_start) {
            let (code, tail) = item.split_at(item.find(|it| !is_in_code(it)).unwrap_or(item.len()));
            let start = span.end() - TextSize::of(item);
            codes.extend(
                (!code.is_empty()).then(|| (code, TextRange::at(start, TextSize::of(code)))),
            );
            (rest, separator) = (tail.trim_start(), ',');
        }
        Some(Self { span, line, codes, has_reason: !rest.is_empty() })
    }

    /// Removes one of several codes, with a comma.
    fn without(&self, index: usize) -> Edit {
        let span = self.codes[index].1;
        let span = match self.codes.get(index + 1) {
            Some((_, next)) => TextRange::new(span.start(), next.start()),
            None => TextRange::new(self.codes[index - 1].1.end(), span.end()),
        };
        Edit::new(span, "")
    }
}

fn is_in_code(character: char) -> bool {
    character.is_alphanumeric() || "_-".contains(character)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn a_comment_speaks_of_its_own_line_or_the_next_line_of_code() {
        check_clean("a = nope; // kenpali-ignore: unusedName,nameNotDefined\n1");
        check_clean("//kenpali-ignore: unusedName (for the debugger)\r// Doc.\ra = 1;\r1");
        check_clean("// kenpali-ignore: nameNotDefined\n// example: nope\n1");
    }

    #[test]
    fn it_speaks_of_no_other_line_or_code() {
        check_diagnostics(
            "a = 1; // kenpali-ignore: duplicateKey, unusedName
b = `// kenpali-ignore: unusedName`;
// kenpali-ignore: unusedName

c = [1]; // kenpali-ignore: unusedNmae
1 // kenpali-ignore",
            expect![[r#"
                Warning unusedIgnore: there is no `duplicateKey` to silence here
                  at: a = 1; // kenpali-ignore: «duplicateKey», unusedName
                  safe fix: a = 1; // kenpali-ignore: «»unusedName
                Warning unusedName: `b` is never used
                  at: «b» = `// kenpali-ignore: unusedName`;
                  help: remove the definition
                  safe fix: «»// kenpali-ignore: unusedName
                  fix: «_» = `// kenpali-ignore: unusedName`;
                Warning unusedIgnore: there is no `unusedName` to silence here
                  at: // kenpali-ignore: «unusedName»
                  safe fix: «»
                Warning unusedName: `c` is never used
                  at: «c» = [1]; // kenpali-ignore: unusedNmae
                  help: remove the definition
                  fix: «»// kenpali-ignore: unusedNmae
                  fix: «_» = [1]; // kenpali-ignore: unusedNmae
                Warning unusedIgnore: there is no `unusedNmae` to silence here
                  at: c = [1]; // kenpali-ignore: «unusedNmae»
                  help: did you mean `unusedName`?
                  fix: c = [1]; // kenpali-ignore: «unusedName»
                Warning unusedIgnore: this comment names no code
                  at: 1 «// kenpali-ignore»
                  help: write `kenpali-ignore: unusedName`, with the codes to silence
            "#]],
        );
    }

    #[test]
    fn what_was_not_looked_for_is_not_called_unused() {
        check_clean(
            "1 // kenpali-ignore: exampleFailed, missingArgument, myOwnError, shadowedName",
        );
        check_clean("1 // kenpali-ignore: duplicateKey, unusedIgnore");
    }

    #[test]
    fn a_syntax_error_cannot_be_silenced() {
        check_diagnostics(
            "25% // kenpali-ignore: invalidCharacter, unusedName",
            expect![[r#"
            Error invalidCharacter: Kenpali has no `%` operator
              at: 25«%» // kenpali-ignore: invalidCharacter, unusedName
              help: write `remainderBy(a, b)`
        "#]],
        );
    }
}
