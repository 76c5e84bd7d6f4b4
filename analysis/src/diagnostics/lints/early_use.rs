//! `nameUsedBeforeAssignment`: a name that is certainly read before its definition has run.
//!
//! A function's body runs later, so only a read in the same function as the definition counts.

use std::cmp::Reverse;

use kenpali_syntax::ast::PatternId;
use kenpali_syntax::{Diagnostic, Severity, TextRange};

use super::{Checker, Scopes};

pub(super) fn check(checker: &mut Checker<'_>, scopes: &Scopes<'_>) {
    let ast = checker.ast;
    // What runs before a binding has its value: the definitions above it, and its own right side.
    let mut too_early = vec![[TextRange::default(); 2]; ast.patterns().len()];
    for &(block, span) in &scopes.blocks {
        // A syntax error may be in what was meant to be a function.
        if block.on_demand || checker.file.has_syntax_error(span) {
            continue;
        }
        let mut above = None;
        for definition in &block.definitions {
            let spans = [above.unwrap_or_default(), ast[definition.value].span];
            ast.for_each_binding(definition.pattern, &mut |id, _| too_early[id.index()] = spans);
            above = Some(definition.span.cover(above.unwrap_or(definition.span)));
        }
    }
    let is_early = |(binding, read): &&(PatternId, TextRange)| {
        too_early[binding.index()].iter().any(|span| span.contains_range(*read))
    };
    let mut reads: Vec<_> = scopes.reads.iter().filter(is_early).collect();
    if reads.is_empty() {
        return;
    }
    reads.sort_by_key(|(_, read)| read.start());

    let mut delayed = scopes.functions.clone();
    delayed.extend(scopes.blocks.iter().filter(|(block, _)| block.on_demand).map(|(_, span)| span));
    delayed.extend(ast.examples.iter().map(|example| example.span));
    delayed.extend(ast.sample_calls.iter().map(|call| call.span));
    delayed.sort_by_key(|span| (span.start(), Reverse(span.end())));
    let (mut ahead, mut around) = (delayed.into_iter().peekable(), Vec::new());
    for &(binding, read) in reads {
        around.extend(std::iter::from_fn(|| ahead.next_if(|span| span.start() <= read.start())));
        while around.pop_if(|span| !span.contains_range(read)).is_some() {}
        match around.last() {
            None => report(checker, read, binding, Severity::Error),
            // A function may never be called.
            Some(function) if function.contains_range(ast[binding].span) => {
                report(checker, read, binding, Severity::Warning);
            }
            Some(_) => {}
        }
    }
}

fn report(checker: &mut Checker<'_>, read: TextRange, binding: PatternId, severity: Severity) {
    let Some(name) = checker.ast.binding(binding) else { return };
    let (text, shadows) = (&name.text, &checker.file.names().shadows);
    let hides = checker.scope.global(text).is_some()
        || (checker.can_afford(shadows.len())
            && shadows.iter().any(|(inner, _)| *inner == binding));
    let value = checker.file.value_of(binding).map(|value| checker.ast[value].span);
    let help = match value {
        _ if hides => {
            format!("this definition hides the outer `{text}` in its whole scope, so rename it")
        }
        Some(value) if value.contains_range(read) => {
            "only a function can refer to itself, since its body runs later".into()
        }
        _ => "definitions run in order, so move that one up".into(),
    };
    let message = format!("`{text}` is used before it has a value");
    let error = Diagnostic::error("nameUsedBeforeAssignment", read, message)
        .with_severity(severity)
        .with_label(checker.ast[binding].span, "it gets its value here")
        .with_help(help)
        .with_detail("name", text.as_str());
    checker.found.push(error);
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn later_own_and_hiding_definitions() {
        check_diagnostics(
            "a = (inner = b; inner);
b = [b];
sum = [1] | sum;
f = (x, y) => (x = [x]; [x, y]);
[a, sum, f]",
            expect![[r#"
                Error nameUsedBeforeAssignment: `b` is used before it has a value
                  at: a = (inner = «b»; inner);
                  help: definitions run in order, so move that one up
                Error nameUsedBeforeAssignment: `b` is used before it has a value
                  at: b = [«b»];
                  help: only a function can refer to itself, since its body runs later
                Error nameUsedBeforeAssignment: `sum` is used before it has a value
                  at: sum = [1] | «sum»;
                  help: this definition hides the outer `sum` in its whole scope, so rename it
                Warning nameUsedBeforeAssignment: `x` is used before it has a value
                  at: f = (x, y) => (x = [«x»]; [x, y]);
                  help: this definition hides the outer `x` in its whole scope, so rename it
            "#]],
        );
    }

    #[test]
    fn functions_modules_and_examples_run_later() {
        check_clean(
            "// example: b\nf = (x = b) => [f, x]; g = | add(b); b = 1; [c, d = c] = [f]; [g, d]",
        );
        check_clean("//- a.kpcm\na = b; b = 1;");
    }
}
