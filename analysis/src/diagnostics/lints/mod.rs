//! The lints, one in each file, and the single pass over the tree that feeds them.

mod argument_type;
mod cases;
mod discarded_stream;
mod duplicate_key;
mod early_use;
mod excess_argument;
mod index_zero;
mod misread;
mod missing_argument;
mod missing_property;
mod not_callable;
mod shadowed_name;
mod site;
mod undefined_name;
mod unknown_argument;
mod unused_name;

use kenpali_syntax::ast::{Ast, Block, Call, Dialect, Expected, Expr, ExprId, ExprKind, PatternId};
use kenpali_syntax::{Diagnostic, Edit, Fix, Label, Severity, TextRange, closest};

use crate::semantics::Scope;
use crate::semantics::signature::Destination;
use crate::workspace::File;
use site::CallSite;

/// How many candidates are compared for one file. Without a bound, a file with many names and
/// many errors would take quadratic time.
const SUGGESTION_BUDGET: usize = 50_000;

struct Checker<'a> {
    scope: &'a Scope<'a>,
    file: &'a File,
    ast: &'a Ast,
    found: Vec<Diagnostic>,
    /// The functions that are written as the body of a `try` or `catch`.
    guarded: Vec<TextRange>,
    compared: usize,
    /// Whether the file is free of the errors that stop it from starting.
    can_start: bool,
}

/// What the pass gathers for the lints about names, so that they need no pass of their own.
#[derive(Default)]
struct Scopes<'a> {
    blocks: Vec<(&'a Block, TextRange)>,
    functions: Vec<TextRange>,
    /// Each use of a binding of this file.
    reads: Vec<(PatternId, TextRange)>,
}

/// The names that do not exist, which stop a program from starting.
pub(super) fn undefined_names(scope: &Scope<'_>) -> Vec<Diagnostic> {
    let mut checker = Checker::new(scope);
    undefined_name::check(&mut checker);
    checker.found
}

/// Every other finding, in no order.
pub(super) fn check(scope: &Scope<'_>, can_start: bool) -> Vec<Diagnostic> {
    let mut checker = Checker { can_start, ..Checker::new(scope) };
    // A language with its own prelude has its own rules for calls, keys and indexes.
    let is_kenpali = checker.ast.dialect.is_none_or(Dialect::sees_kenpali);
    let mut scopes = Scopes::default();
    for (id, expr) in checker.ast.exprs() {
        match &expr.kind {
            ExprKind::Literal(_) => continue,
            ExprKind::Name(name) => {
                scopes.reads.extend(checker.file.names().target(id).map(|to| (to, name.span)));
            }
            ExprKind::Block(block) => scopes.blocks.push((block, expr.span)),
            ExprKind::Function(_) => scopes.functions.push(expr.span),
            _ => {}
        }
        if is_kenpali {
            checker.expression(id, expr);
        }
    }
    if is_kenpali {
        early_use::check(&mut checker, &scopes);
        checker.excuse_expected_failures();
    }
    unused_name::check(&mut checker, &scopes);
    shadowed_name::check(&mut checker);
    misread::drop_findings(checker.file, &mut checker.found);
    checker.found
}

impl<'a> Checker<'a> {
    fn new(scope: &'a Scope<'a>) -> Self {
        let file = &**scope.file;
        let (found, guarded) = Default::default();
        Self { scope, file, ast: file.ast(), found, guarded, compared: 0, can_start: false }
    }

    fn expression(&mut self, id: ExprId, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Call(call) => self.call(id, call),
            ExprKind::Object(entries) => duplicate_key::check(self, entries, expr.span),
            ExprKind::Block(block) => {
                discarded_stream::check(self, block);
                missing_property::check_patterns(self, block);
            }
            ExprKind::Index(index) => {
                index_zero::check_index(self, index);
                missing_property::check_index(self, index);
            }
            _ => {}
        }
    }

    fn call(&mut self, id: ExprId, call: &'a Call) {
        let list = call.list.unwrap_or(self.ast[id].span);
        // A syntax error anywhere may have cut a step off from its arguments.
        if self.file.has_syntax_error(call.list.unwrap_or(self.file.span())) {
            return;
        }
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

    /// A failure that the program catches is only a warning, and one that an example expects is
    /// no mistake at all.
    fn excuse_expected_failures(&mut self) {
        let examples = self.ast.examples.iter();
        let expecting =
            examples.filter(|example| matches!(example.expected, Some(Expected::Error(_))));
        let expected = Spans::new(expecting.map(|example| example.span).collect());
        let guarded = Spans::new(std::mem::take(&mut self.guarded));
        self.found.retain(|found| !expected.contain(found.span));
        for found in self.found.iter_mut().filter(|found| guarded.contain(found.span)) {
            found.severity = found.severity.min(Severity::Warning);
        }
    }

    /// Counts work that only serves a suggestion, and tells whether it may still be done.
    fn can_afford(&mut self, candidates: usize) -> bool {
        let is_affordable = self.compared <= SUGGESTION_BUDGET;
        self.compared += candidates;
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
        closest(word, candidates.into_iter().inspect(|_| self.compared += 1))
    }

    /// Adds a fix that may change the program's result, if this is Kenpali Code.
    fn offer(&self, found: Diagnostic, title: impl Into<String>, edits: Vec<Edit>) -> Diagnostic {
        match self.file.language().is_code() {
            true => found.with_fix(Fix { title: title.into(), edits, safe: false }),
            false => found,
        }
    }

    /// Adds a label in any file.
    fn label(&self, mut found: Diagnostic, file: &File, span: TextRange, text: &str) -> Diagnostic {
        let source = (!std::ptr::eq(file, self.file)).then(|| file.id());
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
                Warning missingArgument: `sub` needs an argument for `b`
                  at: [catch($ [catch($ 1), «sub»(3)]), $ sub(4)]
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
