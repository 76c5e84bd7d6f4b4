//! `shadowedName`: a definition or parameter that hides an outer, prelude or core name.

use kenpali_syntax::Diagnostic;

use super::Checker;
use crate::semantics::Target;

pub(super) const CODE: &str = "shadowedName";

pub(super) fn check(checker: &mut Checker<'_>) {
    if checker.scope.config.is_off(CODE) {
        return;
    }
    let ast = checker.ast;
    for (binding, _) in checker.section.patterns().filter(|&(id, _)| !ast.is_implicit(id)) {
        let Some(name) = ast.binding(binding) else { continue };
        let hides = |what: &str| {
            Diagnostic::error(CODE, name.span, format!("`{}` hides {what}", name.text))
        };
        if !checker.file.names().is_top_level(binding)
            && let Some((home, outer)) = checker.hidden_by(binding, name)
        {
            let span = home.ast()[outer].span;
            let found = checker.label(hides("an outer name"), home, span, "this is hidden");
            checker.found.push(found);
            continue;
        }
        let found = match checker.scope.global(&name.text) {
            Some(Target::Export(prelude, export)) if prelude.id() != checker.file.id() => {
                let span = prelude.ast()[export.binding].span;
                checker.label(hides("a name of the prelude"), &prelude, span, "this is hidden")
            }
            Some(Target::Builtin(_)) => hides("a name of the library"),
            _ => continue,
        };
        checker.found.push(found);
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    const CONFIG: &str = "//- kenpali.toml\nprelude = ['host.kpcm']\nlint.shadowedName = 'warning'";

    #[test]
    fn outer_prelude_and_core_names() {
        let program = "a = 1;\n[a, (a, user, sum:) => | transform(| up)]";
        check_diagnostics(
            &format!("{program}\n{CONFIG}\n//- host.kpcm\nuser = 1;"),
            expect![[r#"
            Warning shadowedName: `a` hides an outer name
              at: [a, («a», user, sum:) => | transform(| up)]
            Warning shadowedName: `user` hides a name of the prelude
              at: [a, (a, «user», sum:) => | transform(| up)]
            Warning shadowedName: `sum` hides a name of the library
              at: [a, (a, user, «sum»:) => | transform(| up)]
        "#]],
        );
        check_clean(program);
    }

    #[test]
    fn a_prelude_does_not_hide_itself() {
        check_clean(&format!("//- host.kpcm\nuser = 1;\n{CONFIG}"));
    }
}
