//! A fault as plain data, and then as a diagnostic.

mod message;

use kenpali_syntax::ast::{Ast, Call, Element, Entry, ExprKind, Node};
use kenpali_syntax::{Diagnostic, Label, Severity, SourceId, TextRange};
use lean_string::LeanStr;
pub(crate) use message::{bad_result, must_be, quote};

use crate::runtime::machine::{Cause, Fault, Machine};
use crate::runtime::program::Program;
use crate::runtime::signature::{Builtin, Parameter, ParameterKind};

pub(crate) struct Failure {
    pub(crate) code: LeanStr,
    pub(crate) message: String,
    help: Option<String>,
    severity: Severity,
    is_limit: bool,
    is_flaw: bool,
    sites: Vec<((SourceId, Node), u32)>,
    argument: Option<(&'static Builtin, &'static Parameter)>,
}

impl Failure {
    pub(crate) fn new(fault: &Fault, machine: &Machine) -> Self {
        let (code, message, help) = message::describe(fault, machine);
        Self {
            code,
            message,
            help,
            severity: Severity::Error,
            is_limit: matches!(fault.cause, Cause::Limit(_)),
            is_flaw: matches!(fault.cause, Cause::Flaw(_)),
            sites: fault.sites.iter().map(|&(site, times)| (machine.locate(site), times)).collect(),
            argument: fault.builtin.zip(fault.parameter),
        }
    }

    /// A trace's budget is the editor's own, so spending it says nothing against the program.
    pub(crate) fn seen_by_a_trace(self) -> Self {
        if !self.is_limit {
            return self;
        }
        Self {
            code: "evaluationStopped".into(),
            severity: Severity::Hint,
            message: format!("evaluation stopped here: {}", self.message),
            help: Some("if it does end, `[eval]` in kenpali.toml can allow it more".to_owned()),
            ..self
        }
    }

    /// The diagnostic at the expression that failed, in whichever file that is.
    pub(crate) fn at_its_source(self, program: &Program) -> (SourceId, Diagnostic) {
        let mut places = self.places(program).into_iter();
        let main = (program.units[0].source, TextRange::default(), 1);
        let (source, span, _) = places.next().unwrap_or(main);
        let labels = places.map(|place| caller(place, source)).collect();
        (source, self.diagnostic(span, labels))
    }

    /// The diagnostic in one file, at the failure or at the call that led to it. There is none if
    /// the failure did not pass through that file, or is a flaw of its own. `origin` is the part of
    /// the first unit that was being run.
    pub(crate) fn in_file(
        self,
        program: &Program,
        home: SourceId,
        origin: TextRange,
    ) -> Option<Diagnostic> {
        let (main, mut places) = (program.units[0].source, self.places(program));
        if !places.iter().any(|(source, span, _)| *source == main && origin.contains_range(*span)) {
            places.push((main, origin, 1));
        }
        let anchor = places.iter().position(|place| place.0 == home)?;
        let mut labels: Vec<Label> = places.iter().map(|&place| caller(place, home)).collect();
        labels[0].message =
            if self.is_limit { "it stopped here" } else { "it failed here" }.to_owned();
        let span = labels.remove(anchor).span;
        (!self.is_flaw || anchor > 0).then(|| self.diagnostic(span, labels))
    }

    fn diagnostic(self, span: TextRange, labels: Vec<Label>) -> Diagnostic {
        let Self { code, message, help, severity, .. } = self;
        let (labels, help) = (labels.into(), help.map(Into::into));
        Diagnostic { severity, labels, help, ..Diagnostic::error(code, span, message) }
    }

    fn places(&self, program: &Program) -> Vec<(SourceId, TextRange, u32)> {
        let place = |(index, &((source, node), times)): (usize, &((SourceId, Node), u32))| {
            let argument = self.argument.filter(|_| index == 0);
            Some((source, span_of(program.ast(source)?, node, argument), times))
        };
        self.sites.iter().enumerate().filter_map(place).collect()
    }
}

fn caller((source, span, times): (SourceId, TextRange, u32), home: SourceId) -> Label {
    let message = match times {
        1 => "called from here".to_owned(),
        _ => format!("called from here, {} times", crate::runtime::sample::count(times.into())),
    };
    Label { source: Some(source).filter(|&source| source != home), span, message }
}

/// Of a pipeline, only the step. Of a call that refused an argument, only that argument.
fn span_of(ast: &Ast, node: Node, argument: Option<(&Builtin, &Parameter)>) -> TextRange {
    let expr = match node {
        Node::Pattern(id) => return ast[id].span,
        Node::Expr(id) => &ast[id],
    };
    let from =
        |start: TextRange| TextRange::new(start.start().min(expr.span.end()), expr.span.end());
    match &expr.kind {
        ExprKind::Call(call) => argument
            .and_then(|(builtin, parameter)| argument_span(ast, call, builtin, parameter))
            .unwrap_or_else(|| match &ast[call.callee].kind {
                _ if call.pipe().is_some() => from(ast[call.callee].span),
                ExprKind::Index(index) if !index.operator.is_empty() => from(index.operator),
                _ => expr.span,
            }),
        ExprKind::Index(index) if !index.operator.is_empty() => from(index.operator),
        _ => expr.span,
    }
}

fn argument_span(
    ast: &Ast,
    call: &Call,
    builtin: &Builtin,
    parameter: &Parameter,
) -> Option<TextRange> {
    let called = match &ast[call.callee].kind {
        ExprKind::Name(name) => &name.text,
        ExprKind::Member(member) => &member.name.text,
        ExprKind::Index(index) => ast.string(index.index)?,
        _ => return None,
    };
    let arguments = Some(&call.arguments).filter(|_| called == builtin.name)?;
    let value = match parameter.kind {
        ParameterKind::Named => arguments.named.iter().rev().find_map(|entry| match *entry {
            Entry::Pair { key, value } if ast.string(key)? == parameter.name => Some(value),
            _ => None,
        })?,
        ParameterKind::Positional => {
            let position = builtin.parameters.iter().position(|other| other == parameter)?;
            let given = arguments.positional.get(..=position)?;
            let is_piped = position == 0 && call.pipe().is_some();
            let is_certain = given.iter().all(|element| matches!(element, Element::Single(_)));
            Some(given[position].value()).filter(|_| is_certain && !is_piped)?
        }
        ParameterKind::Rest | ParameterKind::NamedRest => return None,
    };
    Some(ast[value].span)
}
