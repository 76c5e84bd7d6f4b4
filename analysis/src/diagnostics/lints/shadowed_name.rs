//! `shadowedName`: a definition or parameter that hides an outer, prelude or core name.

use kenpali_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::Checker;
use crate::semantics::Target;

const CODE: &str = "shadowedName";

pub(super) fn check(checker: &mut Checker<'_>) {
    if checker.scope.config.is_off(CODE) {
        return;
    }
    let ast = checker.ast;
    let hidden: FxHashMap<_, _> = checker.file.names().shadows.iter().copied().collect();
    for (binding, _) in ast.patterns().filter(|(_, pattern)| !pattern.implicit) {
        let Some(name) = ast.binding(binding) else { continue };
        let hides = |what: &str| {
            Diagnostic::error(CODE, name.span, format!("`{}` hides {what}", name.text))
        };
        let outer = hidden.get(&binding).map(|&outer| Target::Local(outer));
        let found = match outer.or_else(|| checker.scope.global(&name.text)) {
            Some(Target::Local(outer)) => {
                hides("an outer name").with_label(ast[outer].span, "this is hidden")
            }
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
