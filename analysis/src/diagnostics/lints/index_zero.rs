//! `indexOutOfBounds`: index 0, which no sequence has.

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{ExprId, ExprKind, IndexExpr, Literal};
use kenpali_syntax::{Diagnostic, Edit, Severity};

use super::Checker;
use super::site::CallSite;
use crate::semantics::signature::{Argument, Declaration, Parameter};

pub(super) fn check_index(checker: &mut Checker<'_>, index: &IndexExpr) {
    if is_zero(checker, index.index)
        && checker.scope.types(index.collection).overlaps(Types::SEQUENCE)
    {
        report(checker, index.index, Severity::Error);
    }
}

pub(super) fn check_argument(
    checker: &mut Checker<'_>,
    site: &CallSite<'_>,
    argument: Argument,
    parameter: &Parameter,
) {
    let is_builtin = matches!(parameter.declaration, Declaration::Builtin(_));
    if is_builtin && parameter.name == "index" && is_zero(checker, argument.value) {
        // With a `default:`, the call gives that instead of failing.
        let must_fail = site.call.arguments.named.is_empty();
        report(
            checker,
            argument.value,
            if must_fail { Severity::Error } else { Severity::Warning },
        );
    }
}

fn is_zero(checker: &Checker<'_>, index: ExprId) -> bool {
    matches!(checker.ast[index].kind, ExprKind::Literal(Literal::Number(number)) if number == 0.0)
}

fn report(checker: &mut Checker<'_>, index: ExprId, severity: Severity) {
    let span = checker.ast[index].span;
    let found = Diagnostic::error("indexOutOfBounds", span, "no sequence has an index 0")
        .with_severity(severity)
        .with_help("the first element is at 1, and the last at -1")
        .with_detail("index", 0);
    checker.found.push(checker.offer(found, "Change to `1`", vec![Edit::new(span, "1")]));
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn operator_function_and_method() {
        check_diagnostics(
            "(xs) => [\nxs @ 0,\nxs | at(0),\nxs | at(0, default: $ 1),\nnewMutableArray().set(0, 1),\n]",
            expect![[r#"
                Error indexOutOfBounds: no sequence has an index 0
                  at: xs @ «0»,
                  help: the first element is at 1, and the last at -1
                  fix: xs @ «1»,
                Error indexOutOfBounds: no sequence has an index 0
                  at: xs | at(«0»),
                  help: the first element is at 1, and the last at -1
                  fix: xs | at(«1»),
                Warning indexOutOfBounds: no sequence has an index 0
                  at: xs | at(«0», default: $ 1),
                  help: the first element is at 1, and the last at -1
                  fix: xs | at(«1», default: $ 1),
                Error indexOutOfBounds: no sequence has an index 0
                  at: newMutableArray().set(«0», 1),
                  help: the first element is at 1, and the last at -1
                  fix: newMutableArray().set(«1», 1),
            "#]],
        );
    }

    #[test]
    fn zero_is_a_fine_key_or_bound() {
        check_clean("f = (index) => index; [newMap().at(0), [] | slice(from: 0, to: 1), f(0)]");
    }
}
