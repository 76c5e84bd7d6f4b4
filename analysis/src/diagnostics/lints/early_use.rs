//! `nameUsedBeforeAssignment`: a name that is certainly read before its definition has run.
//!
//! A function's body runs later, so only a read in the same function as the definition counts.

use std::cmp::Reverse;

use kenpali_syntax::ast::{ExprKind, PatternId, Root};
use kenpali_syntax::{Diagnostic, Severity, TextRange};
use rustc_hash::FxHashMap;

use super::{Checker, Scopes};
use crate::semantics::graph::TopLevel;
use crate::workspace::File;

struct EarlyRead<'a> {
    span: TextRange,
    /// The home of the binding.
    file: &'a File,
    binding: PatternId,
    is_top_level: bool,
    /// Whether it is on the right side of the binding's own definition.
    is_circular: bool,
}

pub(super) fn check(checker: &mut Checker<'_>, scopes: &Scopes<'_>) {
    let mut reads = inner_reads(checker, scopes);
    reads.extend(top_level_reads(checker, scopes));
    if reads.is_empty() {
        return;
    }
    reads.sort_by_key(|read| read.span.start());

    let (ast, section) = (checker.ast, checker.section);
    let mut delayed = scopes.functions.clone();
    delayed.extend(scopes.blocks.iter().filter(|(block, _)| block.on_demand).map(|(_, span)| span));
    delayed.extend(section.select(&ast.examples, |it| it.span).iter().map(|it| it.span));
    delayed.extend(section.select(&ast.sample_calls, |it| it.span).iter().map(|it| it.span));
    delayed.sort_by_key(|span| (span.start(), Reverse(span.end())));
    let (mut ahead, mut around) = (delayed.into_iter().peekable(), Vec::new());
    for read in &reads {
        let has_begun = |span: &TextRange| span.start() <= read.span.start();
        around.extend(std::iter::from_fn(|| ahead.next_if(has_begun)));
        while around.pop_if(|span| !span.contains_range(read.span)).is_some() {}
        match (around.last(), read.is_top_level) {
            // A syntax error may be in what was meant to be a function.
            (None, true) => checker.if_sound(|checker| report(checker, read, Severity::Error)),
            (None, false) => report(checker, read, Severity::Error),
            // A function may never be called.
            (Some(function), false) if function.contains_range(ast[read.binding].span) => {
                report(checker, read, Severity::Warning);
            }
            (Some(_), _) => {}
        }
    }
}

/// What runs before a binding has its value: the definitions above it, and its own right side.
fn inner_reads<'a>(checker: &Checker<'a>, scopes: &Scopes<'_>) -> Vec<EarlyRead<'a>> {
    let Checker { ast, file, .. } = *checker;
    let mut too_early = FxHashMap::default();
    for &(block, span) in &scopes.blocks {
        if block.on_demand || file.has_syntax_error(span) {
            continue;
        }
        let mut above = None;
        for definition in &block.definitions {
            let spans = (above.unwrap_or_default(), ast[definition.value].span);
            ast.for_each_binding(definition.pattern, &mut |id, _| _ = too_early.insert(id, spans));
            above = Some(definition.span.cover(above.unwrap_or(definition.span)));
        }
    }
    let early = scopes.inner_reads.iter().filter_map(|&(binding, span)| {
        let (above, own) = too_early.get(&binding)?;
        let is_circular = own.contains_range(span);
        let read = EarlyRead { span, file, binding, is_top_level: false, is_circular };
        (is_circular || above.contains_range(span)).then_some(read)
    });
    early.collect()
}

fn top_level_reads<'a>(checker: &Checker<'a>, scopes: &Scopes<'a>) -> Vec<EarlyRead<'a>> {
    let runs_in_order = matches!(checker.ast.root, Root::Program(root)
        if matches!(&checker.ast[root].kind, ExprKind::Block(block) if !block.on_demand));
    let reads = scopes.top_level_reads.iter().filter(|_| runs_in_order);
    let early = reads.filter_map(|&(read @ TopLevel { export, .. }, span)| {
        let file = &**read.home;
        let is_above = checker.section.present(span).start() < read.start;
        let is_circular = read.is_in(checker.section)
            && file.ast()[export.definition.value].span.contains_range(span);
        let binding = export.binding;
        let read = EarlyRead { span, file, binding, is_top_level: true, is_circular };
        (is_above || is_circular).then_some(read)
    });
    early.collect()
}

fn report(checker: &mut Checker<'_>, read: &EarlyRead<'_>, severity: Severity) {
    let EarlyRead { file, binding, .. } = *read;
    let Some(name) = file.ast().binding(binding) else { return };
    let text = &name.text;
    let hides = checker.scope.global(text).is_some()
        || (!read.is_top_level && checker.hidden_by(binding, name).is_some());
    let help = if hides {
        format!("this definition hides the outer `{text}` in its whole scope, so rename it")
    } else if read.is_circular && file.value_of(binding).is_some() {
        "only a function can refer to itself, since its body runs later".into()
    } else {
        "definitions run in order, so move that one up".into()
    };
    let message = format!("`{text}` is used before it has a value");
    let error = Diagnostic::error("nameUsedBeforeAssignment", read.span, message)
        .with_severity(severity)
        .with_help(help)
        .with_detail("name", text.as_str());
    let error = checker.label(error, file, file.ast()[binding].span, "it gets its value here");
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
