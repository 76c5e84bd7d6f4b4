//! The lints, one in each file, and the pass over a section that feeds them.

mod argument_type;
mod cases;
mod discarded_stream;
mod duplicate_key;
mod duplicate_name;
mod early_use;
mod excess_argument;
mod index_zero;
pub(super) mod misread;
mod missing_argument;
mod missing_property;
mod not_callable;
mod shadowed_name;
pub(super) mod site;
mod undefined_name;
mod unknown_argument;
pub(super) mod unused_name;

use kenpali_syntax::ast::{
    Ast, Block, Call, Definition, Dialect, Expected, Expr, ExprId, ExprKind, Ident, Member,
    PatternId, Root,
};
use kenpali_syntax::{Diagnostic, Edit, Fix, Label, Severity, TextRange, closest};
use lean_string::LeanStr;

use super::inferred;
use crate::semantics::Scope;
use crate::semantics::graph::{Report, Section, TopLevel};
use crate::semantics::signature::Destination;
use crate::workspace::File;
use site::CallSite;

/// How many candidates are compared for one file. Without a bound, a file with many names and
/// many errors would take quadratic time.
pub(super) const SUGGESTION_BUDGET: usize = 50_000;

/// Lints one section. It may look at any other only through `scope`, which notes what is read.
struct Checker<'a> {
    scope: &'a Scope<'a>,
    section: &'a Section,
    /// The section's home.
    file: &'a File,
    ast: &'a Ast,
    found: Vec<Diagnostic>,
    /// See [`Report::lints_if_sound`].
    found_if_sound: Vec<Diagnostic>,
    /// The functions that are written as the body of a `try` or `catch`.
    guarded: Vec<TextRange>,
    may_suggest: bool,
    /// `None` until a suggestion is wanted.
    compared: Option<usize>,
}

/// What the pass gathers for the lints about names, so that they need no pass of their own.
#[derive(Default)]
struct Scopes<'a> {
    /// Without the top level.
    blocks: Vec<(&'a Block, TextRange)>,
    functions: Vec<TextRange>,
    /// Each use of a binding below the top level.
    inner_reads: Vec<(PatternId, TextRange)>,
    top_level_reads: Vec<(TopLevel<'a>, TextRange)>,
    /// The names that the file does not define.
    free: Vec<(ExprId, &'a Ident)>,
    members: Vec<&'a Member>,
}

/// Which findings someone asks for. They may be given more.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    StartupErrors,
    Errors,
    Everything,
}

/// `parses` says whether the whole file does.
pub(super) fn check(
    scope: &Scope<'_>,
    section: &Section,
    may_suggest: bool,
    parses: bool,
    wanted: Wanted,
) -> Report {
    let mut checker = Checker::new(scope, section, may_suggest);
    // Another language has its own rules for calls, keys and indexes.
    let is_kenpali = checker.ast.dialect.is_none_or(Dialect::sees_kenpali);
    let scopes = checker.scopes();

    duplicate_name::check(&mut checker);
    let divided_names = undefined_name::check(&mut checker, &scopes);
    let name_errors = std::mem::take(&mut checker.found);
    let mut caught = Vec::new();
    if is_kenpali && wanted != Wanted::StartupErrors {
        section.exprs().for_each(|(id, expr)| checker.expression(id, expr));
        checker.statements(checker.top_level_block());
        early_use::check(&mut checker, &scopes);
        caught = checker.excuse_expected_failures();
    }
    let is_wanted = |code| match wanted {
        Wanted::StartupErrors => false,
        Wanted::Errors => scope.config.level(code) == Some(Severity::Error),
        Wanted::Everything => true,
    };
    let is_partial =
        is_wanted(unused_name::CODE) && unused_name::check(&mut checker, &scopes, parses);
    if is_wanted(shadowed_name::CODE) {
        shadowed_name::check(&mut checker);
    }
    Report {
        lowering_errors: section.select(checker.file.lowering_errors(), |it| it.span).to_vec(),
        name_errors,
        lints: checker.found,
        lints_if_sound: checker.found_if_sound,
        is_partial,
        caught,
        divided_names,
        suggesting: checker.compared.map(|work| (may_suggest, work)),
    }
}

impl<'a> Checker<'a> {
    fn new(scope: &'a Scope<'a>, section: &'a Section, may_suggest: bool) -> Self {
        let (file, ast) = (&**scope.file, &**scope.file.ast());
        let (found, found_if_sound, guarded, compared) = Default::default();
        Self { scope, section, file, ast, found, found_if_sound, guarded, may_suggest, compared }
    }

    fn scopes(&self) -> Scopes<'a> {
        let (names, mut scopes) = (self.file.names(), Scopes::default());
        for (id, expr) in self.section.exprs() {
            match &expr.kind {
                ExprKind::Name(name) if names.is_outer(id) => {
                    match self.scope.resolved_top_level(&name.text, names.target(id)) {
                        Some(definition) => scopes.top_level_reads.push((definition, name.span)),
                        None => scopes.free.push((id, name)),
                    }
                }
                ExprKind::Name(name) => {
                    scopes.inner_reads.extend(names.target(id).map(|to| (to, name.span)));
                }
                ExprKind::Member(member) => scopes.members.push(member),
                ExprKind::Block(block) if !self.is_root(id) => {
                    scopes.blocks.push((block, expr.span));
                }
                ExprKind::Function(_) => scopes.functions.push(expr.span),
                _ => {}
            }
        }
        scopes
    }

    fn is_root(&self, id: ExprId) -> bool {
        self.ast.root == Root::Program(id)
    }

    /// The section's statements, if they run in a block. A module's are its exports.
    fn top_level_block(&self) -> &'a [Definition] {
        if self.ast.result().is_some() { self.section.statements() } else { &[] }
    }

    /// Sets what `lint` finds aside, for a file without any syntax error.
    fn if_sound(&mut self, lint: impl FnOnce(&mut Self)) {
        let certain = self.found.len();
        lint(self);
        self.found_if_sound.extend(self.found.drain(certain..));
    }

    fn expression(&mut self, id: ExprId, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Call(call) => match call.list() {
                Some(list) if self.file.has_syntax_error(list) => {}
                Some(list) => self.call(call, list),
                // A syntax error anywhere may have cut a step off from its arguments.
                None => self.if_sound(|this| this.call(call, expr.span)),
            },
            ExprKind::Object(entries) => duplicate_key::check(self, entries, expr.span),
            ExprKind::Block(block) if !self.is_root(id) => self.statements(&block.definitions),
            ExprKind::Index(index) => {
                index_zero::check_index(self, index);
                missing_property::check_index(self, index);
            }
            _ => {}
        }
    }

    fn statements(&mut self, statements: &[Definition]) {
        discarded_stream::check(self, statements);
        missing_property::check_patterns(self, statements);
    }

    fn call(&mut self, call: &'a Call, list: TextRange) {
        duplicate_key::check(self, &call.arguments.named, list);
        let Some(callee) = self.scope.known(call.callee) else { return };
        let Some(signature) = self.scope.signature_of(&callee) else {
            return not_callable::check(self, call, &callee);
        };
        let site = CallSite { ast: self.ast, call, list, signature: &signature };
        let mut has_excess = false;
        for argument in site.arguments() {
            match (argument.destination, argument.key) {
                (Destination::Parameter(index), _) => {
                    let parameter = &signature.parameters[index];
                    argument_type::check(self, &site, argument, parameter);
                    index_zero::check_argument(self, &site, argument, parameter);
                }
                (Destination::Dropped, Some(key)) => {
                    unknown_argument::check(self, &site, key, argument.value);
                }
                (Destination::Dropped, None) => has_excess = true,
                (Destination::Unknown, _) => {}
            }
        }
        if has_excess {
            excess_argument::check(self, &site);
        }
        missing_argument::check(self, &site);
        match site.builtin_name() {
            "ifs" | "switch" => cases::check(self, &site),
            "try" | "catch" => {
                let body = call.arguments.positional.first().map(|body| &self.ast[body.value()]);
                let body = body.filter(|body| matches!(body.kind, ExprKind::Function(_)));
                self.guarded.extend(body.map(|body| body.span));
            }
            _ => {}
        }
    }

    /// A wrong value is meant where the program catches the failure, or an example expects it.
    /// Gives those that are caught.
    fn excuse_expected_failures(&mut self) -> Vec<Diagnostic> {
        let mut caught = Vec::new();
        if self.found.is_empty() && self.found_if_sound.is_empty() {
            return caught;
        }
        let examples = self.section.select(&self.ast.examples, |example| example.span).iter();
        let expecting =
            examples.filter(|example| matches!(example.expected, Some(Expected::Error(_))));
        let expected = Spans::new(expecting.map(|example| example.span).collect());
        let guarded = Spans::new(std::mem::take(&mut self.guarded));
        let is_meant =
            |it: &Diagnostic| self.ast.dialect.is_none() && inferred::CODES.contains(&&*it.code);
        for list in [&mut self.found, &mut self.found_if_sound] {
            list.retain(|found| !expected.contain(found.span));
            caught.extend(list.extract_if(.., |it| is_meant(it) && guarded.contain(it.span)));
            for found in list.iter_mut().filter(|found| guarded.contain(found.span)) {
                found.severity = found.severity.min(Severity::Warning);
            }
        }
        caught
    }

    /// The binding of the same file that one below the top level hides, with its home.
    fn hidden_by(&self, binding: PatternId, name: &Ident) -> Option<(&'a File, PatternId)> {
        let names = self.file.names();
        match names.hidden_by(binding) {
            Some(outer) if !names.is_top_level(outer) => Some((self.file, outer)),
            outer => {
                let found = self.scope.resolved_top_level(&name.text, outer)?;
                Some((found.home, found.export.binding))
            }
        }
    }

    /// Counts work that only serves a suggestion, and tells whether it may still be done.
    fn can_afford(&mut self, candidates: usize) -> bool {
        let compared = self.compared.get_or_insert(0);
        let is_affordable = self.may_suggest && *compared <= SUGGESTION_BUDGET;
        *compared += candidates;
        is_affordable
    }

    /// The candidate that a word is a slip for, until the budget is spent.
    fn closest<'c>(
        &mut self,
        word: &str,
        candidates: impl IntoIterator<Item = &'c str>,
    ) -> Option<&'c str> {
        if !self.can_afford(0) {
            return None;
        }
        closest(word, candidates.into_iter().inspect(|_| _ = self.can_afford(1)))
    }

    /// Adds a fix that may change the program's result, if this is Kenpali Code.
    fn offer(&self, found: Diagnostic, title: impl Into<LeanStr>, edits: Vec<Edit>) -> Diagnostic {
        match self.file.language().is_code() {
            true => found.with_fix(Fix::new(title, edits, false)),
            false => found,
        }
    }

    /// Adds a label in any file.
    fn label(&self, mut found: Diagnostic, file: &File, span: TextRange, text: &str) -> Diagnostic {
        let is_own =
            std::ptr::eq(file, self.file) && self.section.span_at_home.contains_range(span);
        // A label that names its source does not move with the section.
        let (source, span) =
            if is_own { (None, span) } else { (Some(file.id()), self.scope.present(file, span)) };
        found.labels.push(Label { source, span, message: text.into() });
        found
    }
}

/// Spans that are nested or apart, of which the outermost are kept.
struct Spans(Vec<TextRange>);

impl Spans {
    fn new(mut spans: Vec<TextRange>) -> Self {
        spans.sort_by_key(|span| (span.start(), std::cmp::Reverse(span.end())));
        spans.dedup_by(|inner, outer| outer.contains_range(*inner));
        Self(spans)
    }

    fn contain(&self, inner: TextRange) -> bool {
        let before = &self.0[..self.0.partition_point(|span| span.start() <= inner.start())];
        before.last().is_some_and(|span| span.contains_range(inner))
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{Fixture, check_diagnostics};

    #[test]
    fn a_failure_that_is_caught_or_expected_is_no_error() {
        check_diagnostics(
            "// example: sub(1) !! missingArgument
// example: sub(2) >> 2
[catch($ [catch($ 1), sub(3)]), $ sub(4)]",
            expect![[r#"
                Error missingArgument: `sub` needs an argument for `b`
                  at: // example: «sub»(2) >> 2
                  help: its signature is `sub(a, b)`
                Error missingArgument: `sub` needs an argument for `b`
                  at: [catch($ [catch($ 1), sub(3)]), $ «sub»(4)]
                  help: its signature is `sub(a, b)`
            "#]],
        );
    }

    #[test]
    fn half_typed_code_gets_no_lints_on_top_of_its_error() {
        let program = "limit = 3;\nscale = (n, by:) => n | mul(by);\n\
                       if(limit | gt(2), then: $ scale(limit, by: 2), else: $ {a: 1}.a)";
        let Fixture { analysis, mut file, .. } = Fixture::new("");
        for (at, character) in program.char_indices() {
            let end = kenpali_syntax::TextRange::empty((at as u32).into());
            file = file.edited(&kenpali_syntax::Edit::new(end, character)).into();
            let mut found = analysis.diagnostics(&file).unwrap();
            found
                .retain(|it| it.code != "nameNotDefined" && !file.syntax_errors().any(|e| e == it));
            let is_broken = file.syntax_errors().next().is_some();
            assert!(!is_broken || found.is_empty(), "{}\n{found:#?}", file.text());
        }
    }

    #[test]
    fn kenpali_json_gets_the_same_lints_without_edits_that_would_break_it() {
        let name = |name: &str| format!(r#"{{"type": "name", "name": "{name}"}}"#);
        let one = r#"{"type": "literal", "value": 1}"#;
        let source = format!(
            r#"//- a.kp.json
{{"type": "block", "defs": [[
{spare},
{one}]], "result": {{"type": "call", "callee":
{not}, "posArgs": [
{one},
{plus}
]}}}}"#,
            spare = name("spare"),
            not = name("not"),
            plus = name("plus"),
        );
        check_diagnostics(
            &source,
            expect![[r#"
            Warning unusedName: `spare` is never used
              at: {"type": "name", "name": "«spare»"},
            Error wrongArgumentType: `not` needs a Boolean here, but this is a Number
              at: «{"type": "literal", "value": 1}»,
              help: its signature is `not(x)`
            Warning excessArgument: `not` takes 1 positional argument, so it drops this one
              at: «{"type": "name", "name": "plus"}»
              help: its signature is `not(x)`
            Error nameNotDefined: `plus` is not defined
              at: {"type": "name", "name": "«plus»"}
              help: an older Kenpali's `plus` is now `add`
              safe fix: {"type": "name", "name": "«add»"}
        "#]],
        );
    }
}
