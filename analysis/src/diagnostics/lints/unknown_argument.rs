//! `unknownArgument`: a named argument that the function does not take, and so never sees.

use kenpali_syntax::ast::ExprId;
use kenpali_syntax::{Diagnostic, closest};

use super::Checker;
use super::site::CallSite;
use crate::edit;

pub(super) fn check(checker: &mut Checker<'_>, site: &CallSite<'_>, key: ExprId, value: ExprId) {
    let Some(name) = site.ast.string(key) else { return };
    let message = format!("{} takes no argument named `{name}:`", site.function());
    let warning = Diagnostic::error("unknownArgument", site.ast[key].span, message);
    let warning = advise(checker, site, warning, name, [key, value]);
    let entry = edit::entry_span(checker.file, key, value, site.list);
    let removal = vec![edit::item_removal(checker.file, entry)];
    checker.found.push(checker.offer(warning, "Remove the argument", removal));
}

fn advise(
    checker: &mut Checker<'_>,
    site: &CallSite<'_>,
    warning: Diagnostic,
    name: &str,
    [key, value]: [ExprId; 2],
) -> Diagnostic {
    let positional = site.signature.positional();
    if !checker.can_afford(site.size() + positional.len()) {
        return warning.with_help(site.usage());
    }
    if positional.iter().any(|parameter| parameter.name == name) {
        return warning.with_help(format!("`{name}` is positional, so pass it without its name"));
    }
    let open = site.open_names();
    let only = open.first().filter(|_| open.len() == 1).map(|only| only.name.as_str());
    let Some(meant) = closest(name, open.iter().map(|it| it.name.as_str())).or(only) else {
        return warning.with_help(site.usage());
    };
    let edit = edit::key_replacement(checker.file, key, value, meant);
    let warning = warning.with_help(format!("did you mean `{meant}:`?"));
    checker.offer(warning, format!("Change to `{meant}:`"), vec![edit])
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn suggests_a_near_name_or_the_only_one_left() {
        check_diagnostics(
            "paint = (color: = 1, size: = 2) => [color, size];
colour = 1;
[
[1] | sort(key: (negative)),
paint(colour:, size: 1),
paint(weight: 1),
up(1, n: 2),
]",
            expect![[r#"
                Warning unknownArgument: `sort` takes no argument named `key:`
                  at: [1] | sort(«key»: (negative)),
                  help: did you mean `by:`?
                  fix: [1] | sort(«by»: (negative)),
                  fix: [1] | sort(«»),
                Warning unknownArgument: `paint` takes no argument named `colour:`
                  at: paint(«colour»:, size: 1),
                  help: did you mean `color:`?
                  fix: paint(«color: colour», size: 1),
                  fix: paint(«»size: 1),
                Warning unknownArgument: `paint` takes no argument named `weight:`
                  at: paint(«weight»: 1),
                  help: its parameters are `(color:, size:)`
                  fix: paint(«»),
                Warning unknownArgument: `up` takes no argument named `n:`
                  at: up(1, «n»: 2),
                  help: `n` is positional, so pass it without its name
                  fix: up(1«»),
            "#]],
        );
    }

    #[test]
    fn a_rest_parameter_takes_any_name() {
        check_clean("f = (**all) => all; [f(a: 1), newError(\"e\", b: 2), sort([], **{key: 1})]");
    }
}
