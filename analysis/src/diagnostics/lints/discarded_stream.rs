//! `discardedStream`: a statement that builds a lazy stream and drops it.

use kenpali_eval::library::{Builtin, Class, Types};
use kenpali_syntax::ast::{Call, Definition, ExprId, ExprKind};
use kenpali_syntax::{Diagnostic, Edit};

use super::Checker;
use super::site::last_step;
use crate::semantics::Known;

pub(super) fn check(checker: &mut Checker<'_>, statements: &[Definition]) {
    let ast = checker.ast;
    for statement in statements.iter().filter(|it| ast.is_implicit(it.pattern)) {
        let Some((call, builtin)) = library_call(checker, statement.value) else { continue };
        if !gives_stream(checker, call, builtin) || checker.file.has_syntax_error(statement.span) {
            continue;
        }
        let message = "this statement builds a lazy stream and drops it";
        let warning =
            Diagnostic::error("discardedStream", last_step(ast, statement.value), message)
                .with_help(
                    "a stream only runs as far as it is read; `forEach` and `toArray` read it all",
                );
        let callee = &ast[call.callee];
        let is_transform = matches!(&callee.kind, ExprKind::Name(name) if name.text == "transform");
        checker.found.push(match is_transform {
            true => checker.offer(
                warning,
                "Change to `forEach`",
                vec![Edit::new(callee.span, "forEach")],
            ),
            false => warning,
        });
    }
}

/// A function of one's own may be called for its effects, whatever it gives.
fn library_call<'a>(checker: &Checker<'a>, id: ExprId) -> Option<(&'a Call, &'static Builtin)> {
    let ExprKind::Call(call) = &checker.ast[id].kind else { return None };
    let Known::Builtin(builtin) = checker.scope.known(call.callee)? else { return None };
    Some((call, builtin))
}

/// Functions such as `keepFirst` give a stream only if they are given one.
fn gives_stream<'a>(checker: &Checker<'a>, mut call: &'a Call, mut builtin: &Builtin) -> bool {
    while builtin.returns != Types::STREAM {
        let is_slice =
            builtin.returns.accepts(Class::Stream) && !builtin.returns.accepts(Class::Null);
        let input = call.arguments.positional.first().filter(|_| is_slice);
        let Some(before) = input.and_then(|it| library_call(checker, it.value())) else {
            return false;
        };
        (call, builtin) = before;
    }
    true
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn a_statement_that_ends_in_a_lazy_step() {
        check_diagnostics(
            "[\"a\"] | transform(write);\n1 | to(9) | keepFirst(2);\n1",
            expect![[r#"
            Warning discardedStream: this statement builds a lazy stream and drops it
              at: ["a"] | «transform(write)»;
              help: a stream only runs as far as it is read; `forEach` and `toArray` read it all
              fix: ["a"] | «forEach»(write);
            Warning discardedStream: this statement builds a lazy stream and drops it
              at: 1 | to(9) | «keepFirst(2)»;
              help: a stream only runs as far as it is read; `forEach` and `toArray` read it all
        "#]],
        );
    }

    #[test]
    fn a_stream_that_is_read_kept_or_dropped_on_purpose_is_fine() {
        check_clean(
            "[1] | transform(debug) | toArray; [1] | forEach(debug); _ = 1 | to(2); 1 | to(2)",
        );
        check_clean("open = $ (write(\"a\"); 1 | to(2)); open(); 1 | to(2) | debug; 1");
    }
}
