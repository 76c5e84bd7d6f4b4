//! `missingArgument`: a call that gives a required parameter nothing.

use kenpali_syntax::Diagnostic;

use super::Checker;
use super::site::{CallSite, abridged, listed};
use crate::semantics::signature::{Callee, Declaration};

pub(super) fn check(checker: &mut Checker<'_>, site: &CallSite<'_>) {
    let mut missing = site.signature.missing(site.ast, &site.call.arguments);
    let Some(first) = missing.next() else { return };
    let names = abridged(
        [first].into_iter().chain(missing).map(|parameter| format!("`{}`", parameter.label())),
    );
    let noun = if names.len() == 1 { "an argument" } else { "arguments" };
    let message = format!("{} needs {noun} for {}", site.function(), listed(&names, "and"));
    let mut error = Diagnostic::error("missingArgument", site.function_span(), message)
        .with_help(site.usage())
        .with_detail("name", first.name.as_str());
    if let (Callee::Written(file, _), Declaration::Written { key, pattern }) =
        (&site.signature.callee, first.declaration)
    {
        let span = key.map_or(file.ast()[pattern].span, |key| file.ast()[key].span);
        error = checker.label(error, file, span, "this has no default");
    }
    checker.found.push(error);
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn core_own_and_module_functions() {
        check_diagnostics(
            "f = (a, b = 1, c:) => [a, b, c];
[
1 | sub,
f(),
if(true),
geo/area(1),
text/startsWith(\"a\"),
]
//- geo.kpcm
area = (width, height) => width | mul(height);",
            expect![[r#"
                Error missingArgument: `sub` needs an argument for `b`
                  at: 1 | «sub»,
                  help: its signature is `sub(a, b)`
                Error missingArgument: `f` needs arguments for `a` and `c:`
                  at: «f»(),
                  help: its parameters are `(a, b, c:)`
                Error missingArgument: `if` needs an argument for `then:`
                  at: «if»(true),
                  help: its signature is `if(condition, then:, else: = null)`
                Error missingArgument: `geo/area` needs an argument for `height`
                  at: «geo/area»(1),
                  help: its parameters are `(width, height)`
                Error missingArgument: `text/startsWith` needs an argument for `prefix`
                  at: «text/startsWith»("a"),
                  help: its signature is `startsWith(string, prefix)`
            "#]],
        );
    }

    #[test]
    fn pipes_spreads_defaults_and_shadowing_are_allowed_for() {
        check_clean("[1 | sub(2), | sub(2), sub(*[1, 2]), if(true, **{then: $ 1}), dropFirst([])]");
        check_clean("sub = (a) => a; sub(1)");
        check_clean("(sub) => sub(1)");
    }
}
