//! Lowers crlf documents and their VO expressions to calls of the language's native module.
//!
//! A document can evaluate another that it computes, which then sees the names around that place.
//! So each combination is passed its scope: `[outer scope, {name: value}]`, down to the context.

use std::borrow::Cow;

use crate::ast::{
    Arguments, Block, Call, Definition, Dialect, Element, Entry, ExprId, ExprKind, Function,
    FunctionStyle, Ident, PatternId, PatternKind, Root,
};
use crate::languages::json::lowerer::Lowerer;
use crate::languages::json::node::{Node, Result, expected, malformed};
use crate::languages::json::value::Json;
use crate::parser::Parsed;
use crate::{Diagnostic, Lowered, TextRange};

const KINDS: &str = "`value`, `variable`, `combination`, `method` or `function`";

pub(crate) fn lower(parse: &Parsed) -> Lowered {
    let lowerer = Lowerer::new(Some(Dialect::Crlf), Lowerer::vo_expr);
    lowerer.lower(parse, |lowerer, root| Root::Program(lowerer.document(root)))
}

fn expression(json: Json<'_>) -> Result<Node<'_>> {
    Node::tagged(json, "an expression", "kind", "an expression of kind").map_err(|mut error| {
        let help = r#"a value is written `{"kind": "value", "value": 1}`"#;
        error.help = Some(help.into());
        error
    })
}

fn of_kind<'a>(json: Json<'a>, kind: &str) -> Option<Node<'a>> {
    expression(json).ok().filter(|node| node.kind == kind)
}

/// The JSON in a `value` expression.
fn constant(json: Json<'_>) -> Option<Json<'_>> {
    of_kind(json, "value")?.object.get("value")
}

/// That of a method, if it is written out.
fn selector<'a>(method: &Node<'a>) -> Option<Cow<'a, str>> {
    constant(method.object.get("selector")?)?.string()
}

fn is_document(json: &Json<'_>) -> bool {
    json.object().is_some_and(|object| object.get("lang").and(object.get("ast")).is_some())
}

/// No rename can give a name of this form.
fn scope_name(depth: usize, at: TextRange) -> Ident {
    Ident { text: format!("\0scope{depth}").into(), span: TextRange::empty(at.start()) }
}

impl Lowerer {
    fn document(&mut self, json: Json<'_>) -> ExprId {
        self.envelope(json).unwrap_or_else(|error| self.refuse(*error, json))
    }

    fn envelope(&mut self, json: Json<'_>) -> Result<ExprId> {
        let node = Node::tagged(json, "a crlf document", "lang", "a document in")?;
        match &*node.kind {
            "VO" => self.child(&node, "ast"),
            "JSON" => {
                let text = node.need("ast", "a string of JSON text", Json::ident)?;
                let span = node.child("ast", "")?.span();
                let text = self.ast.implicit_string(&text.text, span);
                let call = self.ast.operate("parse", span, &[text], &[]);
                Ok(self.ast.expr(call, span))
            }
            other => {
                let other = other.escape_debug();
                let message =
                    format!("a document in `{other}` cannot run: only `JSON` and `VO` do");
                Err(Box::new(Diagnostic::error("unsupportedLanguage", node.kind_span, message)))
            }
        }
    }

    /// A document that is written out becomes a function, so that its names and values show.
    fn embedded(&mut self, json: Json<'_>) -> ExprKind {
        let outer = std::mem::replace(&mut self.is_embedded, true);
        let body = self.document(json);
        self.is_embedded = outer;
        let (positional, named) = Default::default();
        let function = Function { positional, named, body, style: FunctionStyle::Constant };
        ExprKind::Function(Box::new(function))
    }

    fn vo_expr(&mut self, json: Json<'_>) -> Result<ExprKind> {
        let node = expression(json)?;
        match &*node.kind {
            "value" => self.plain_data(node.child("value", "any JSON value")?),
            "variable" => node.ident("name").map(ExprKind::Name),
            "method" => {
                let operands = self
                    .target_and_selector(&node, selector(&node).is_some_and(|it| it == "value"))?;
                let operands = [operands[0], operands[1], self.scope(node.kind_span)];
                Ok(self.ast.operate("property", node.kind_span, &operands, &[]))
            }
            "combination" => self.combination(&node),
            "function" => self.application(&node),
            _ => Err(node.wrong_kind("a VO expression", "kind", KINDS)),
        }
    }

    fn target_and_selector(
        &mut self,
        method: &Node<'_>,
        evaluates_target: bool,
    ) -> Result<[ExprId; 2]> {
        let document = method.object.get("target").and_then(constant).filter(is_document);
        let target = match document.filter(|_| evaluates_target) {
            Some(document) => {
                let function = self.embedded(document);
                self.ast.implicit(function, document.span())
            }
            None => self.child(method, "target")?,
        };
        Ok([target, self.child(method, "selector")?])
    }

    fn combination(&mut self, node: &Node<'_>) -> Result<ExprKind> {
        let operative = node.child("operative", "an expression")?;
        let parameter = node.child("parameter", "an array of expressions, or an object")?;
        let (method, expressions) = (of_kind(operative, "method"), parameter.elements());
        let (evaluates_target, documents): (_, &[&str]) =
            match method.as_ref().and_then(selector).as_deref() {
                Some("if") => (false, &["then", "else"]),
                Some("try") => (true, &["catch"]),
                Some("value") => (expressions.as_ref().is_some_and(Vec::is_empty), &[]),
                _ => (false, &[]),
            };
        let combiner = match &method {
            Some(method) => {
                let operands = self.target_and_selector(method, evaluates_target)?;
                let selected = self.ast.operate("select", method.kind_span, &operands, &[]);
                self.ast.expr(selected, operative.span())
            }
            None => self.expr(operative),
        };
        let arguments = match expressions {
            Some(all) => {
                ExprKind::Array(all.iter().map(|&it| Element::Single(self.expr(it))).collect())
            }
            None => self.data(parameter, &|this, key, part| match key {
                Some(key) if documents.contains(&key) => Ok(this.embedded(part)),
                _ => this.plain_data(part),
            })?,
        };
        let arguments = self.ast.implicit(arguments, parameter.span());
        let (operation, at) = (if method.is_some() { "send" } else { "combine" }, node.kind_span);
        let scope = self.scope(at);
        Ok(self.ast.operate(operation, at, &[combiner, arguments, scope], &[]))
    }

    fn scope(&mut self, at: TextRange) -> ExprId {
        match self.function_depth {
            0 => self.ast.operation("context", at),
            depth => self.hidden_use(scope_name(depth, at)),
        }
    }

    fn hidden_use(&mut self, name: Ident) -> ExprId {
        let span = TextRange::empty(name.span.start());
        self.ast.implicit(ExprKind::Name(Ident { span, ..name }), span)
    }

    fn hidden_definition(&mut self, kind: PatternKind, value: ExprId) -> Definition {
        let span = self.ast[value].span;
        let pattern = self.ast.implicit_pattern(kind, span);
        Definition { pattern, value, span }
    }

    fn application(&mut self, node: &Node<'_>) -> Result<ExprKind> {
        let (names, arguments) = (node.list("names")?, node.list("arguments")?);
        let (body, at) = (node.list("body")?, node.kind_span);
        let place = |key| node.object.get(key).map_or(at, Json::span);
        let Some((&last, statements)) = body.split_last() else {
            let message = "a function needs at least one expression in its `body`".to_owned();
            return Err(malformed(place("body"), message));
        };
        if names.len() != arguments.len() {
            let message = format!(
                "this function needs as many `arguments` as `names`, but has {} for {}",
                arguments.len(),
                names.len()
            );
            return Err(Box::new(Diagnostic::error(
                "wrongArgumentCount",
                place("arguments"),
                message,
            )));
        }
        let parameters: Box<[_]> = self.each(names, |this, name| {
            let ident = name.ident().ok_or_else(|| expected("a name, which is a string", name))?;
            Ok(this.ast.pattern(PatternKind::Name(ident), name.span()))
        })?;
        let positional = arguments.iter().map(|&it| Element::Single(self.expr(it))).collect();

        let mut definitions = vec![self.inner_scope(&parameters, at)];
        self.function_depth += 1;
        for &statement in statements {
            let value = self.expr(statement);
            definitions.push(self.hidden_definition(PatternKind::Ignore, value));
        }
        let block = Block { definitions, result: self.expr(last), on_demand: false };
        self.function_depth -= 1;

        let body = self.ast.implicit(ExprKind::Block(Box::new(block)), place("body"));
        let style = FunctionStyle::Arrow(place("names"));
        let function =
            Function { positional: parameters[..].into(), named: [].into(), body, style };
        let callee = self.ast.implicit(ExprKind::Function(Box::new(function)), node.object.span);
        let arguments = Arguments { positional, named: [].into() };
        Ok(ExprKind::Call(Box::new(Call::new(callee, arguments))))
    }

    fn inner_scope(&mut self, parameters: &[PatternId], at: TextRange) -> Definition {
        let (outer, at) = (self.scope(at), TextRange::empty(at.start()));
        let entries = parameters.iter().filter_map(|&parameter| {
            let name = self.ast.binding(parameter)?.clone();
            let key = self.ast.implicit_string(&name.text, at);
            Some(Entry::Pair { key, value: self.hidden_use(name) })
        });
        let names = ExprKind::Object(entries.collect());
        let names = self.ast.implicit(names, at);
        let scope =
            self.ast.implicit(ExprKind::Array([outer, names].map(Element::Single).into()), at);
        self.hidden_definition(PatternKind::Name(scope_name(self.function_depth + 1, at)), scope)
    }
}
