//! `wrongArgumentType`: an argument that cannot have a type that the library function takes.

use kenpali_eval::library::{Class, Types};
use kenpali_syntax::ast::{Entry, ExprId, ExprKind, FunctionStyle};
use kenpali_syntax::{Diagnostic, Edit, Severity, TextRange, is_name};

use super::Checker;
use super::site::{CallSite, a_value_of, cannot_be, last_step};
use crate::edit;
use crate::semantics::signature::{Argument, Declaration, Parameter};

/// The functions that call their function arguments with no input.
const DELAYING: [&str; 7] = ["and", "callOnce", "catch", "if", "ifs", "newStream", "or"];
const BRANCHING: [&str; 4] = ["butIf", "if", "ifs", "switch"];

pub(super) const ONLY_CHOSEN: &str = "so that only the chosen branch is evaluated";

pub(super) fn check(
    checker: &mut Checker<'_>,
    site: &CallSite<'_>,
    argument: Argument,
    parameter: &Parameter,
) {
    let Declaration::Builtin(declared) = parameter.declaration else { return };
    if declared.types == Types::ANY {
        return;
    }
    let given = checker.scope.types(argument.value);
    if given.overlaps(declared.types) || may_be_replaced(site, argument) {
        return;
    }
    let wants_function = declared.types.accepts(Class::Function);
    let throws = !cannot_be(given, declared.types);
    if throws && !wants_function {
        return;
    }

    let is_piped = site.is_piped(argument.value);
    let wanted = match declared.types {
        Types::OPTIONAL_FUNCTION => a_value_of(Types::FUNCTION),
        types => a_value_of(types),
    };
    let need = match argument.key {
        Some(_) => format!("`{}` must be {wanted}", parameter.label()),
        None if is_piped => format!("{} needs {wanted}", site.function()),
        None => format!("{} needs {wanted} here", site.function()),
    };
    let this = if is_piped { "the piped value" } else { "this" };
    let message = match throws {
        true => format!("{need}, but {this} throws before the call is made"),
        false => format!("{need}, but {this} is {}", a_value_of(given)),
    };
    let span = match is_piped {
        true => last_step(site.ast, argument.value),
        false => site.ast[argument.value].span,
    };
    let mut found = Diagnostic::error("wrongArgumentType", span, message)
        .with_detail("expectedType", declared.types.name);
    if throws || !declared.is_checked {
        found.severity = Severity::Warning;
    }
    if is_piped {
        found = found.with_label(site.function_span(), "it is piped into this");
    }
    let found = match conversion(site, argument.value, given, declared.types) {
        _ if wants_function && is_piped => {
            found.with_help("a `$` takes the whole pipeline after it, so write `($ …) | step`")
        }
        _ if wants_function => suggest_function(checker, site, argument, parameter, found),
        Some(help) => found.with_help(help),
        None => found.with_help(site.usage()),
    };
    checker.found.push(found);
}

/// Of several named arguments for one parameter, the last counts.
fn may_be_replaced(site: &CallSite<'_>, argument: Argument) -> bool {
    let Some(this) = argument.key else { return false };
    let named = &site.call.arguments.named;
    let is_up_to_this = |entry: &Entry| entry.value() <= argument.value;
    named[named.partition_point(is_up_to_this)..].iter().any(|later| match *later {
        Entry::Pair { key, .. } => {
            site.ast.string(key).is_none_or(|name| Some(name) == site.ast.string(this))
        }
        Entry::Spread(..) => true,
    })
}

fn conversion(
    site: &CallSite<'_>,
    value: ExprId,
    given: Types,
    wanted: Types,
) -> Option<&'static str> {
    let is_constant = matches!(
        &site.ast[value].kind,
        ExprKind::Function(function) if function.style == FunctionStyle::Constant
    );
    Some(match (site.builtin_name(), given, wanted) {
        _ if is_constant => "a `$` makes a function; leave it out to pass the value",
        ("add", Types::STRING, _) => "put strings together with `[a, b] | join`",
        ("add", Types::ARRAY | Types::STREAM, _) => "`sum` adds the elements of a sequence",
        (_, Types::STRING, Types::NUMBER) => "`toNumber` reads a number from a string",
        (_, Types::NUMBER | Types::BOOLEAN, Types::STRING) => {
            "`display` turns a value into a string"
        }
        (_, Types::STREAM, _) if wanted.accepts(Class::Array) => {
            "collect the stream with `toArray`"
        }
        _ => return None,
    })
}

fn suggest_function(
    checker: &Checker<'_>,
    site: &CallSite<'_>,
    argument: Argument,
    parameter: &Parameter,
    found: Diagnostic,
) -> Diagnostic {
    let function = site.builtin_name();
    let is_delayed = DELAYING.contains(&function)
        || parameter.name == "default"
        || (function == "try" && argument.key.is_none());
    let span = edit::with_parentheses(checker.file, site.ast[argument.value].span, site.list);
    let is_plain_call = matches!(
        &site.ast[argument.value].kind,
        ExprKind::Call(call) if call.pipe().is_none()
    );
    let is_step = is_plain_call && checker.scope.types(argument.value).overlaps(Types::ANY);
    let (edit, reason) = match site.ast.string(argument.value) {
        Some(name) if parameter.name == "by" && is_name(name) => {
            (Edit::new(span, format!("|.{name}")), "to use that property of each element")
        }
        _ if is_step && !is_delayed && !BRANCHING.contains(&function) => {
            (Edit::new(TextRange::empty(span.start()), "| "), "to call it on each value")
        }
        _ => (
            Edit::new(TextRange::empty(span.start()), "$ "),
            match function {
                _ if BRANCHING.contains(&function) => ONLY_CHOSEN,
                _ if is_delayed => "so that it is evaluated only when it is needed",
                _ => "for a function that always gives this, or `(x) => …` for one with an input",
            },
        ),
    };
    delayed(checker, found, argument.key, span, edit, reason)
}

/// Gives a finding the help and the fix that turn the value at `span` into a function.
pub(super) fn delayed(
    checker: &Checker<'_>,
    found: Diagnostic,
    key: Option<ExprId>,
    span: TextRange,
    mut edit: Edit,
    reason: &str,
) -> Diagnostic {
    if !checker.file.language().is_code() {
        return found;
    }
    let kept = if edit.span.is_empty() { checker.file.excerpt(span) } else { "" };
    let code = format!("{}{kept}", edit.text);
    if key.is_some_and(|key| checker.ast[key].span == span) {
        let name = &checker.file.text()[span];
        edit = Edit::new(
            edit::through_colon(checker.file, span),
            format!("{name}: {}{name}", edit.text),
        );
    }
    let found = found.with_help(format!("write `{code}`, {reason}"));
    checker.offer(found, format!("Change to `{code}`"), vec![edit])
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn a_forgotten_dollar() {
        check_diagnostics(
            r#"then = 1;
[
if(true, then: "free", else: 1 | add(2)),
if(true, then:),
if(true, then: ( // Why.
    a = 1; a)),
if(true, then: throw(newError("e"))),
true | and(1 | gt(2)),
1 | catch,
]"#,
            expect![[r#"
                Error wrongArgumentType: `then:` must be a function, but this is a String
                  at: if(true, then: «"free"», else: 1 | add(2)),
                  help: write `$ "free"`, so that only the chosen branch is evaluated
                  fix: if(true, then: «$ »"free", else: 1 | add(2)),
                Error wrongArgumentType: `else:` must be a function, but this is a Number
                  at: if(true, then: "free", else: «1 | add(2)»),
                  help: write `$ 1 | add(2)`, so that only the chosen branch is evaluated
                  fix: if(true, then: "free", else: «$ »1 | add(2)),
                Error wrongArgumentType: `then:` must be a function, but this is a Number
                  at: if(true, «then»:),
                  help: write `$ then`, so that only the chosen branch is evaluated
                  fix: if(true, «then: $ then»),
                Error wrongArgumentType: `then:` must be a function, but this is a Number
                  at:     «a = 1; a»)),
                  help: write `$ …`, so that only the chosen branch is evaluated
                  fix: if(true, then: «$ »( // Why.
                Warning wrongArgumentType: `then:` must be a function, but this throws before the call is made
                  at: if(true, then: «throw(newError("e"))»),
                  help: write `$ throw(newError("e"))`, so that only the chosen branch is evaluated
                  fix: if(true, then: «$ »throw(newError("e"))),
                Error wrongArgumentType: `and` needs a function here, but this is a Boolean
                  at: true | and(«1 | gt(2)»),
                  help: write `$ 1 | gt(2)`, so that it is evaluated only when it is needed
                  fix: true | and(«$ »1 | gt(2)),
                Error wrongArgumentType: `catch` needs a function, but the piped value is a Number
                  at: «1» | catch,
                  help: a `$` takes the whole pipeline after it, so write `($ …) | step`
            "#]],
        );
    }

    #[test]
    fn a_value_where_a_callback_belongs() {
        check_diagnostics(
            "[\n[1] | transform(mul(2)),\n[] | sort(by: \"name\"),\n[] | where(true),\n]",
            expect![[r#"
                Error wrongArgumentType: `transform` needs a function here, but this is a Number
                  at: [1] | transform(«mul(2)»),
                  help: write `| mul(2)`, to call it on each value
                  fix: [1] | transform(«| »mul(2)),
                Error wrongArgumentType: `by:` must be a function, but this is a String
                  at: [] | sort(by: «"name"»),
                  help: write `|.name`, to use that property of each element
                  fix: [] | sort(by: «|.name»),
                Warning wrongArgumentType: `where` needs a function here, but this is a Boolean
                  at: [] | where(«true»),
                  help: write `$ true`, for a function that always gives this, or `(x) => …` for one with an input
                  fix: [] | where(«$ »true),
            "#]],
        );
    }

    #[test]
    fn literals_and_results_of_the_wrong_type() {
        check_diagnostics(
            r#"size = "3";
[
add(1, "2"),
size | up,
1 | to(3) | fromCodePoints,
if($ true, then: $ 1),
newMutableArray().set(null, 1),
]"#,
            expect![[r#"
                Error wrongArgumentType: `add` needs a Number here, but this is a String
                  at: add(1, «"2"»),
                  help: put strings together with `[a, b] | join`
                Error wrongArgumentType: `up` needs a Number, but the piped value is a String
                  at: «size» | up,
                  help: `toNumber` reads a number from a string
                Error wrongArgumentType: `fromCodePoints` needs an Array, but the piped value is a Stream
                  at: 1 | «to(3)» | fromCodePoints,
                  help: collect the stream with `toArray`
                Error wrongArgumentType: `if` needs a Boolean here, but this is a function
                  at: if(«$ true», then: $ 1),
                  help: a `$` makes a function; leave it out to pass the value
                Error wrongArgumentType: `set` needs a Number here, but this is null
                  at: newMutableArray().set(«null», 1),
                  help: its signature is `set(index, element)`
            "#]],
        );
    }

    #[test]
    fn only_what_is_certain_is_reported() {
        check_clean(
            "(f, x, y, z) => [if(x, then: f(x), else: null), y | up, z | keepFirst(1) | text/trim]",
        );
        check_clean("make = $ $ 1; if(true, then: make(), else: emptyStream)");
        check_clean("if(true, then: 1, **{then: $ 1})");
        check_clean("$ up(throw(newError(\"e\")))");
        check_clean("if = (condition, then:) => [condition, then]; if(1, then: 2)");
    }
}
