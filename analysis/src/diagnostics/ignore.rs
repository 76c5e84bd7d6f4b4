//! `// kenpali-ignore: code, code`, and `unusedIgnore` for one that silences nothing.

use kenpali_syntax::{
    Diagnostic, Directive, Edit, Fix, IgnoreComment, Language, TextRange, TextSize, closest,
};
use rustc_hash::FxHashMap;

use crate::codes::{Code, Stage};
use crate::config::Config;
use crate::edit;
use crate::source::BYTE_ORDER_MARK;
use crate::workspace::File;

const DIRECTIVE: &str = "kenpali-ignore";
const UNUSED: &str = "unusedIgnore";
/// The lints that need no name from outside the file.
const SELF_CONTAINED: [&str; 6] = [
    "duplicateKey",
    "duplicateName",
    "nameUsedBeforeAssignment",
    "overlappingRestPatterns",
    "shadowedName",
    "unusedName",
];

/// How much of what a file's checks rest on could be found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Footing {
    Firm,
    /// Nothing is known of the values that come from a name that is not defined.
    UnknownNames,
    /// A module or a prelude that it reaches is missing or has an error.
    BrokenModules,
}

/// A file's ignore comments, and which of their codes have silenced something.
pub(super) struct Ignores<'a> {
    file: &'a File,
    comments: Vec<Comment<'a>>,
    /// By code, in order of where they start.
    covers: FxHashMap<&'a str, Vec<Cover>>,
}

struct Comment<'a> {
    place: IgnoreComment,
    codes: Vec<(&'a str, TextRange)>,
    /// Which of the codes have silenced something.
    is_used: Vec<bool>,
    /// Whether other words follow the codes.
    has_reason: bool,
}

struct Cover {
    span: TextRange,
    /// The furthest end of this and those before it.
    reach: TextSize,
    comment: usize,
    code: usize,
}

impl<'a> Ignores<'a> {
    pub(super) fn new(file: &'a File) -> Self {
        let places = file.ignore_comments().into_iter();
        let comments: Vec<_> = places.filter_map(|place| Comment::parse(file, place)).collect();
        let mut covers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (comment, Comment { place, codes, .. }) in comments.iter().enumerate() {
            for (code, (name, _)) in codes.iter().enumerate() {
                let (span, reach) = (place.covers, place.covers.end());
                covers.entry(*name).or_default().push(Cover { span, reach, comment, code });
            }
        }
        covers.retain(|code, _| Code::named(code).is_none_or(Code::can_be_silenced));
        for covers in covers.values_mut() {
            covers.sort_by_key(|cover| cover.span.start());
            for index in 1..covers.len() {
                covers[index].reach = covers[index].reach.max(covers[index - 1].reach);
            }
        }
        Self { file, comments, covers }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.comments.is_empty()
    }

    /// Drops the diagnostics that a comment silences.
    pub(super) fn apply(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        diagnostics.retain(|diagnostic| {
            let Some(covers) = self.covers.get(diagnostic.code.as_str()) else { return true };
            let start = diagnostic.span.start();
            let earlier = &covers[..covers.partition_point(|cover| cover.span.start() <= start)];
            let near = earlier.iter().rev().take_while(|cover| start <= cover.reach);
            let mut is_kept = true;
            for cover in near.filter(|cover| start <= cover.span.end()) {
                (self.comments[cover.comment].is_used[cover.code], is_kept) = (true, false);
            }
            is_kept
        });
    }

    /// The codes that silenced nothing, of those whose checks could run. Those that a run can
    /// report are only judged after a complete one, and then alone.
    pub(super) fn unused(
        &mut self,
        config: &Config,
        footing: Footing,
        after_run: bool,
    ) -> Vec<Diagnostic> {
        let was_checked = |code: &str| match code {
            "nameNotDefined" => footing != Footing::BrokenModules,
            _ => {
                footing == Footing::Firm
                    || SELF_CONTAINED.contains(&code)
                    || misspelled(code).is_some()
            }
        };
        let mut found = Vec::new();
        for comment in &self.comments {
            let is_unused = |index: usize| {
                let code = comment.codes[index].0;
                !comment.is_used[index]
                    && code != UNUSED
                    && !config.is_off(code)
                    && was_checked(code)
                    && needs_run(code) == after_run
            };
            let (whole, is_all_unused) =
                (comment.place.span, (0..comment.codes.len()).all(is_unused));
            let remove_all = || fix("Remove the comment", edit::removal(self.file, whole), comment);
            if comment.codes.is_empty() && !after_run {
                let warning = Diagnostic::error(UNUSED, whole, "this comment names no code")
                    .with_help(format!(
                        "write `{DIRECTIVE}: unusedName`, with the codes to silence"
                    ));
                found.push(warning);
            }
            for (index, &(code, span)) in comment.codes.iter().enumerate() {
                if !is_unused(index) {
                    continue;
                }
                let message = format!("there is no `{code}` to silence here");
                let warning = Diagnostic::error(UNUSED, span, message);
                found.push(match misspelled(code) {
                    Some(meant) => {
                        let (title, edits) =
                            (format!("Change to `{meant}`"), vec![Edit::new(span, meant)]);
                        let help = format!("did you mean `{meant}`?");
                        warning.with_help(help).with_fix(Fix::new(title, edits, false))
                    }
                    None if is_all_unused => warning.with_fix(remove_all()),
                    None => {
                        warning.with_fix(fix("Remove the code", comment.without(index), comment))
                    }
                });
            }
        }
        // A comment that stands alone may also speak of itself.
        let is_excused = |comment: &Comment<'_>| comment.codes.iter().any(|it| it.0 == UNUSED);
        found.retain(|warning| {
            let own =
                self.comments.partition_point(|it| it.place.span.end() < warning.span.start());
            !is_excused(&self.comments[own])
        });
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
    // No comment can go between the lines of an example.
    let start = diagnostic.span.start();
    let line = file.line_of(file.comment_around(start).map_or(start, TextRange::start));
    let ignores = Ignores::new(file);
    let mut comments = ignores.comments.iter().filter(|it| it.place.line.contains_inclusive(start));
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
    Fix::new(title, [edit], !comment.has_reason)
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
    fn parse(file: &'a File, place: IgnoreComment) -> Option<Self> {
        let (span, (_, after)) = (place.span, Directive::of(&file.text()[place.span])?);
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
        Some(Self { place, is_used: vec![false; codes.len()], codes, has_reason: !rest.is_empty() })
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
    fn a_comment_covers_all_of_what_it_stands_by() {
        check_clean("// kenpali-ignore: unknownArgument\n[2, 1]\n| reverse\n| sort(stable: true)");
        check_clean("a = sort(\n[1],\nstable: true,\n); // kenpali-ignore: unknownArgument\na");
        check_clean("// kenpali-ignore: nameNotDefined\n// example: [\n//   nope]\n1");
        check_diagnostics(
            "[\n// kenpali-ignore: nameNotDefined\nup(\nx1),\nx2,\n]",
            expect![[r#"
                Error nameNotDefined: `x2` is not defined
                  at: «x2»,
            "#]],
        );
    }

    #[test]
    fn a_code_whose_check_could_not_run_is_not_called_unused() {
        let call = "// kenpali-ignore: unknownArgument\nlegacy/total(1, old: true)";
        let codes = |files: &str| {
            let fixture = crate::fixture::Fixture::new(files);
            let found = fixture.analysis.check(&fixture.file, true);
            found.iter().map(|it| it.code.to_string()).collect::<Vec<_>>()
        };
        assert_eq!(codes(call), ["nameNotDefined"]);
        for module in [
            "total = (n) => (;",
            "total = older/total;",
            "total = inner/total;\n//- inner.kpcm\ntotal = nope;",
        ] {
            let found = codes(&format!("{call}\n//- legacy.kpcm\n{module}"));
            assert!(!found.contains(&"unusedIgnore".to_owned()), "{module}");
        }
        assert_eq!(
            codes(&format!("{call}\n//- legacy.kpcm\ntotal = (n, old:) => [n, old];")),
            ["unusedIgnore"]
        );
        check_clean("// kenpali-ignore: unusedName, unusedIgnore\n1");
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
    fn a_comment_on_a_caught_failure_is_in_use() {
        let codes = |code: &str, failure: &str| {
            let source = format!("// kenpali-ignore: {code}\ntry($ {failure}, onError: $ 0)");
            let fixture = crate::fixture::Fixture::new(&source);
            Vec::from_iter(
                fixture.analysis.check(&fixture.file, true).into_iter().map(|it| it.code),
            )
        };
        for (code, failure) in [
            ("wrongArgumentType", "1 | length"),
            ("missingArgument", "sub(1)"),
            ("missingProperty", "{a: 1}.b"),
            ("notCallable", "[]()"),
            ("wrongType", "[].a"),
        ] {
            assert_eq!(codes(code, failure), [""; 0], "{failure}");
            assert_eq!(codes(code, "1"), ["unusedIgnore"]);
        }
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
