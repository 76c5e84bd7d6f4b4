//! `notCallable`: a call of something that is certainly not a function.

use kenpali_eval::library::Types;
use kenpali_syntax::Diagnostic;
use kenpali_syntax::ast::{Call, ExprKind};

use super::Checker;
use super::site::{a_value_of, cannot_be, last_step, subject};
use crate::semantics::{Known, Target};

pub(super) fn check(checker: &mut Checker<'_>, call: &Call, callee: &Known) {
    if !cannot_be(callee.types(), Types::FUNCTION) || checker.scope.is_sample(callee) {
        return;
    }
    let ast = checker.ast;
    let this = subject(ast, call.callee, "this");
    let message = format!("{this} is {}, so it cannot be called", a_value_of(callee.types()));
    let mut error = Diagnostic::error("notCallable", last_step(ast, call.callee), message);
    let definition = match checker.scope.resolve(call.callee) {
        Some(Target::Local(binding)) => Some((checker.scope.file.clone(), binding)),
        Some(Target::Export(home, export)) if home.id() == checker.file.id() => {
            Some((home, export.binding))
        }
        _ => None,
    };
    if let (ExprKind::Name(name), Some((home, binding))) = (&ast[call.callee].kind, definition) {
        error = checker.label(error, &home, home.ast()[binding].span, "defined here");
        if checker.scope.global(&name.text).is_some() {
            error =
                error.with_help(format!("this definition hides the outer {this}, so rename it"));
        }
    }
    checker.found.push(error);
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn values_and_hidden_core_functions() {
        check_diagnostics(
            "length = 3;\n[\n[] | length,\nNumber(\"1\"),\n1 | 2,\n]",
            expect![[r#"
            Error notCallable: `length` is a Number, so it cannot be called
              at: [] | «length»,
              help: this definition hides the outer `length`, so rename it
            Error notCallable: `Number` is a Class, so it cannot be called
              at: «Number»("1"),
            Error notCallable: this is a Number, so it cannot be called
              at: 1 | «2»,
        "#]],
        );
    }

    #[test]
    fn what_may_be_a_function_is_left_alone() {
        check_clean("[cache(up)(1), first([up])(1), $ throw(newError(\"e\"))()]");
        check_clean(
            "save()\n//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nsave = null;",
        );
    }
}
