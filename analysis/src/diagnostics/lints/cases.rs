//! `wrongArgumentType`: a forgotten `$` in the `[condition, result]` pairs of `ifs` and `switch`.

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{Element, ExprKind};
use kenpali_syntax::{Diagnostic, Edit, Severity, TextRange};

use super::Checker;
use super::argument_type::{ONLY_CHOSEN, delayed};
use super::site::{CallSite, a_value_of, cannot_be};
use crate::edit;
use crate::semantics::signature::{Destination, ParameterKind};

pub(super) fn check(checker: &mut Checker<'_>, site: &CallSite<'_>) {
    for argument in site.arguments() {
        let Destination::Parameter(index) = argument.destination else { continue };
        let case = &site.ast[argument.value];
        let ExprKind::Array(parts) = &case.kind else { continue };
        let [Element::Single(condition), Element::Single(result), ..] = parts[..] else { continue };
        if site.signature.parameters[index].kind != ParameterKind::Rest {
            continue;
        }
        let scope = checker.scope;
        let mut report = |found: Diagnostic, reason| {
            let span = edit::with_parentheses(checker.file, found.span, case.span);
            let edit = Edit::new(TextRange::empty(span.start()), "$ ");
            checker.found.push(delayed(checker, found, None, span, edit, reason));
        };
        let [given_condition, given_result] = [condition, result].map(|it| scope.types(it));
        // `ifs` compares any other condition with null, so the case silently never holds.
        if site.builtin_name() == "ifs" && given_condition == Types::BOOLEAN {
            let message = "a condition of `ifs` must be a function, so this Boolean never matches";
            let found = Diagnostic::error("wrongArgumentType", site.ast[condition].span, message);
            report(found.with_severity(Severity::Warning), "so that `ifs` can call it");
        }
        if cannot_be(given_result, Types::FUNCTION) {
            let given = a_value_of(given_result);
            let message = format!("the result of a case must be a function, but this is {given}");
            report(
                Diagnostic::error("wrongArgumentType", site.ast[result].span, message),
                ONLY_CHOSEN,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn conditions_and_results_need_a_dollar() {
        check_diagnostics(
            "[\nifs([2 | gt(1), $ 1], else: $ 2),\n1 | switch([1, \"one\"], else: $ 0),\n]",
            expect![[r#"
                Warning wrongArgumentType: a condition of `ifs` must be a function, so this Boolean never matches
                  at: ifs([«2 | gt(1)», $ 1], else: $ 2),
                  help: write `$ 2 | gt(1)`, so that `ifs` can call it
                  fix: ifs([«$ »2 | gt(1), $ 1], else: $ 2),
                Error wrongArgumentType: the result of a case must be a function, but this is a String
                  at: 1 | switch([1, «"one"»], else: $ 0),
                  help: write `$ "one"`, so that only the chosen branch is evaluated
                  fix: 1 | switch([1, «$ »"one"], else: $ 0),
            "#]],
        );
    }

    #[test]
    fn the_value_and_conditions_of_switch_may_be_anything() {
        check_clean("[1, 2] | switch([true, $ 1], [[1, 2], display], else: $ 0)");
    }
}
