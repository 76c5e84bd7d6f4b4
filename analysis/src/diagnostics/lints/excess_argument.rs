//! `excessArgument`: more positional arguments than the function takes.

use kenpali_syntax::{Diagnostic, Edit, TextRange};

use super::Checker;
use super::site::{CallSite, abridged, listed};
use crate::edit;
use crate::semantics::signature::Destination;

pub(super) fn check(checker: &mut Checker<'_>, site: &CallSite<'_>) {
    let function = site.function();
    let dropped = site.arguments().filter(|argument| {
        argument.key.is_none()
            && argument.destination == Destination::Dropped
            && !site.is_piped(argument.value)
    });
    let spans: Vec<_> = dropped
        .map(|it| edit::with_parentheses(checker.file, site.ast[it.value].span, site.list))
        .collect();
    let Some(span) = spans.iter().copied().reduce(TextRange::cover) else {
        let message =
            format!("{function} takes no positional arguments, so it drops the piped value");
        let warning = Diagnostic::error("excessArgument", site.function_span(), message);
        return checker.found.push(warning.with_help(site.usage()));
    };
    let count = match site.signature.positional().len() {
        0 => "no positional arguments".into(),
        1 => "1 positional argument".into(),
        count => format!("{count} positional arguments"),
    };
    let piped = site.call.pipe().filter(|_| !site.signature.positional().is_empty());
    let counting = piped.map_or("", |_| ", counting the piped value");
    let these = if spans.len() == 1 { "this one" } else { "these" };
    let message = format!("{function} takes {count}{counting}, so it drops {these}");
    let mut warning = Diagnostic::error("excessArgument", span, message).with_help(site.usage());

    let open = if checker.can_afford(site.size()) { site.open_names() } else { Vec::new() };
    if open.len() >= spans.len() {
        let names = open.iter().take(spans.len()).map(|it| format!("`{}`", it.label()));
        let names = listed(&abridged(names), "and");
        let edits = spans.iter().zip(open).map(|(span, parameter)| {
            let key = crate::edit::key_text(&parameter.name);
            Edit::new(TextRange::empty(span.start()), format!("{key}: "))
        });
        warning =
            warning.with_help(format!("did you mean {names}? Named arguments need their names"));
        warning = checker.offer(warning, format!("Pass as {names}"), edits.collect());
    }
    if let [only] = spans[..] {
        let removal = vec![edit::item_removal(checker.file, only)];
        warning = checker.offer(warning, "Remove the argument", removal);
    }
    checker.found.push(warning);
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn counts_the_piped_value_and_suggests_names() {
        check_diagnostics(
            r#"one = $ 1;
[
1 | up(2),
["a"] | join((", ")),
[1] | least(negative, $ 0),
2 | one,
sub(1, *[], 2, 3),
]"#,
            expect![[r#"
                Warning excessArgument: `up` takes 1 positional argument, counting the piped value, so it drops this one
                  at: 1 | up(«2»),
                  help: its signature is `up(n)`
                  fix: 1 | up(«»),
                Warning excessArgument: `join` takes 1 positional argument, counting the piped value, so it drops this one
                  at: ["a"] | join(«(", ")»),
                  help: did you mean `on:`? Named arguments need their names
                  fix: ["a"] | join(«on: »(", ")),
                  fix: ["a"] | join(«»),
                Warning excessArgument: `least` takes 1 positional argument, counting the piped value, so it drops these
                  at: [1] | least(«negative, $ 0»),
                  help: did you mean `by:` and `default:`? Named arguments need their names
                  fix: [1] | least(«by: »negative, $ 0),
                  fix: [1] | least(negative, «default: »$ 0),
                Warning excessArgument: `one` takes no positional arguments, so it drops the piped value
                  at: 2 | «one»,
                  help: its parameters are `()`
                Warning excessArgument: `sub` takes 2 positional arguments, so it drops this one
                  at: sub(1, *[], 2, «3»),
                  help: its signature is `sub(a, b)`
                  fix: sub(1, *[], 2«»),
            "#]],
        );
    }

    #[test]
    fn rests_spreads_and_callbacks_are_allowed_for() {
        check_clean("[add(1, 2, 3), up(*[1, 2]), [1] | transform($ 0), (| up)(1)]");
    }
}
