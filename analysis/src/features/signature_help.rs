//! Signature help: the parameters of the call around the cursor, and the one being given.

use std::ops::Range;
use std::sync::Arc;

use kenpali_eval::library::Types;
use kenpali_eval::tooling::Trace;
use kenpali_syntax::ast::{Call, Element, Entry, ExprKind, Node};
use kenpali_syntax::{TextRange, TextSize};

use crate::edit;
use crate::render::describe::{documentation, written_parameters};
use crate::render::manual::type_names;
use crate::render::markup::Markup;
use crate::render::shape::shape_text;
use crate::runs::draft::Draft;
use crate::semantics::signature::{Callee, Destination, ParameterKind, Signature};
use crate::semantics::{Scope, Target};
use crate::workspace::{File, Snapshot};

pub struct SignatureHelp {
    pub label: String,
    /// Where each parameter is in the label, and what it takes if that is known.
    pub parameters: Vec<(Range<usize>, Option<String>)>,
    pub active: Option<usize>,
    pub documentation: Markup,
}

/// `trace` is asked for only if the text does not tell which function is called.
pub(crate) fn signature_help(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
    trace: impl FnOnce() -> Option<Arc<Trace>>,
) -> Option<SignatureHelp> {
    let draft = Draft::new(file, offset, "", trace);
    let (file, ast) = (&draft.file, draft.file.ast());
    let scope = Scope::new(snapshot, file);
    let (list, call) = call_around(file, offset).filter(|_| file.language().is_code())?;
    let signature = draft.signature(&scope, call.callee)?;
    let mut about = Markup::default();
    let mut needs = Vec::new();
    let labels = match &signature.callee {
        Callee::Builtin(builtin) => {
            about.library_doc(builtin);
            builtin.parameters.iter().map(ToString::to_string).collect()
        }
        Callee::Written(home, id) => {
            let ExprKind::Function(function) = &home.ast()[*id].kind else { return None };
            about = match scope.resolve(call.callee) {
                Some(Target::Local(binding)) => documentation(file, binding),
                Some(Target::Export(module, export)) => documentation(&module, export.binding),
                _ => about,
            };
            if let Some(contract) = scope.contract(home, *id) {
                if !contract.result.is_unknown() {
                    about.code(format!("→ {}", shape_text(&contract.result)));
                }
                needs = contract.needs;
            }
            written_parameters(home, function)
        }
    };
    let mut label = match &ast[call.callee].kind {
        ExprKind::Name(name) => format!("{}(", name.text),
        ExprKind::Member(member) => format!("{}/{}(", member.module.text, member.name.text),
        ExprKind::Index(index) if let Some(name) = ast.string(index.index) => format!("{name}("),
        _ => "(".to_owned(),
    };
    let mut parameters = Vec::new();
    for (text, parameter) in labels.iter().zip(&signature.parameters) {
        label += if parameters.is_empty() { "" } else { ", " };
        let types = Some(parameter.types()).filter(|&types| types != Types::ANY);
        let need = needs.get(parameters.len()).filter(|it| !it.is_unknown() && !it.is_never());
        let wanted = types.map(type_names).or(need.map(shape_text));
        parameters.push((label.len()..label.len() + text.len(), wanted));
        label += text;
    }
    let active = active_parameter(file, call, list, &signature, offset);
    Some(SignatureHelp { label: label + ")", parameters, active, documentation: about })
}

/// The innermost call with the offset between its parentheses, of which the last may be missing.
fn call_around(file: &File, offset: TextSize) -> Option<(TextRange, &Call)> {
    let calls = file.ast().exprs().filter_map(|(id, expr)| {
        let ExprKind::Call(call) = &expr.kind else { return None };
        let list = call.list().filter(|list| list.start() < offset && offset <= list.end())?;
        let is_unclosed = || {
            let around = file.ancestors(Node::Expr(id)).nth(1);
            matches!(around, Some(Node::Expr(it)) if matches!(file.ast()[it].kind, ExprKind::Broken(_)))
                && file.has_syntax_error(list)
        };
        (offset < list.end() || is_unclosed()).then_some((list, &**call))
    });
    calls.min_by_key(|(list, _)| list.len())
}

fn active_parameter(
    file: &File,
    call: &Call,
    list: TextRange,
    signature: &Signature,
    offset: TextSize,
) -> Option<usize> {
    let ast = file.ast();
    let is_passed = |span: TextRange| {
        span.end() <= list.start()
            || edit::token_after(file, span.end(), ',').is_some_and(|comma| comma.end() <= offset)
    };
    let element_span = |element: &Element| match *element {
        Element::Single(value) => edit::with_parentheses(file, ast[value].span, list),
        Element::Spread(value) => ast.spread_span(value),
    };
    let entry_span = |entry: &Entry| match *entry {
        Entry::Pair { key, value } => edit::entry_span(file, key, value, list),
        Entry::Spread(value) => ast.spread_span(value),
    };
    let (positional, named) = (&call.arguments.positional, &call.arguments.named);
    let position = positional.iter().take_while(|it| is_passed(element_span(it))).count();
    let element = positional.get(position).map(element_span);
    let entry = named.iter().find(|it| !is_passed(entry_span(it)));
    let destination = match entry {
        Some(entry) if element.is_none_or(|it| entry_span(entry).start() < it.start()) => {
            match *entry {
                Entry::Pair { key, .. } => signature.at_name(ast.string(key)?),
                Entry::Spread(..) => Destination::Unknown,
            }
        }
        // Positional arguments do not follow named ones, so this is the start of a name.
        _ if named.first().is_some_and(|first| is_passed(entry_span(first))) => {
            Destination::Dropped
        }
        _ => signature.at_position(position, positional.len().max(position + 1)),
    };
    match destination {
        Destination::Parameter(index) => Some(index),
        Destination::Dropped if entry.is_none() || element.is_some() => {
            let typed = element.map_or("", |span| &file.text()[span]);
            let open = signature.open_names(ast, &call.arguments);
            match open.iter().find(|it| it.name.starts_with(typed)) {
                Some(next) => signature.parameters.iter().position(|it| std::ptr::eq(it, *next)),
                None => {
                    signature.parameters.iter().position(|it| it.kind == ParameterKind::NamedRest)
                }
            }
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, expected: &str) {
        let fixture = Fixture::new(source);
        let trace = || Some(fixture.trace());
        let help = fixture.analysis.signature_help(&fixture.file, fixture.cursor, trace);
        let shown = help.map(|SignatureHelp { mut label, parameters, active, .. }| {
            if let Some((range, _)) = active.map(|index| &parameters[index]) {
                label.insert(range.end, '»');
                label.insert(range.start, '«');
            }
            label
        });
        assert_eq!(shown.as_deref().unwrap_or("nothing"), expected);
    }

    #[test]
    fn a_written_function_shows_what_it_needs_and_gives() {
        let Fixture { analysis, file, cursor, .. } =
            &Fixture::new("make = $ (p) => p.x | up; $ itself(make)()($0)");
        let help = analysis.signature_help(file, *cursor, || None).unwrap();
        assert_eq!(help.parameters[0].1.as_deref(), Some("{x: Number, …}"));
        assert_eq!(help.documentation.to_plain(), "→ Number");
    }

    #[test]
    fn the_piped_value_counts_as_the_first_argument() {
        check("to($0)", "to(«start», end, by: = 1)");
        check("1 | to($0)", "to(start, «end», by: = 1)");
        check("(1) | to(2$0)", "to(start, «end», by: = 1)");
        check("to((1), $0", "to(start, «end», by: = 1)");
        check("to(1$0, 2)", "to(«start», end, by: = 1)");
        check("1 | add(2, 3, $0)", "add(«*numbers»)");
        check("1 | up(2$0)", "up(n)");
    }

    #[test]
    fn named_arguments_are_followed() {
        check("if(true, else: $ 1$0, then: $ 2)", "if(condition, then:, «else: = null»)");
        check("if(true, else: $ 1, $0)", "if(condition, «then:», else: = null)");
        check("if(true, el$0)", "if(condition, then:, «else: = null»)");
        check("if(true, then: $0", "if(condition, «then:», else: = null)");
        check("if(true, nope: 1$0)", "if(condition, then:, else: = null)");
        check("newError(\"a\", size: $0)", "newError(type, «**details»)");
    }

    #[test]
    fn the_innermost_open_call_is_shown() {
        check("sub(up($0), 1)", "up(«n»)");
        check("sub(up(1)$0, 1)", "sub(«a», b)");
        check("sub(1, up(1)$0", "sub(a, «b»)");
        check("sub(1, 2)$0", "nothing");
        check("sub$0(1, 2)", "nothing");
    }

    #[test]
    fn functions_of_modules_examples_and_the_run() {
        check("geo/area(1, $0)\n//- geo.kpcm\narea = ([w], h = 1) => w;", "geo/area([w], «h = 1»)");
        check("//- a.kpcm\n// example: f(1, $0\nf = (a, b) => 1;", "f(a, «b»)");
        check("f = (v) => v.set($0); f(newVar(1))", "set(«newValue»)");
        check("f = (g) => g($0); f((size) => 1)", "g(«size»)");
        check("f = (it) => it.g($0); f({g: (size) => 1})", "g(«size»)");
        check("f = (g) => g($0); 1", "nothing");
    }
}
