//! Lowers the 0.17 and 2023 dialects of Kenpali JSON, where a node's keys tell its kind.

use smallvec::SmallVec;
use thin_vec::ThinVec;

use super::lowerer::Lowerer;
use super::node::{Node, Result, as_pattern_error, expected, malformed, opening, pair};
use super::value::Json;
use crate::ast::{
    Arguments, Block, Call, Definition, Dialect, Element, Entry, ExprId, ExprKind, Function,
    FunctionStyle, Ident, IndexExpr, IndexStyle, Literal, PatternEntry, PatternId, PatternKind,
};
use crate::{Diagnostic, with_stack};

pub(super) const KEYS_017: &[&str] =
    &["literal", "array", "object", "name", "defining", "given", "calling", "indexing", "catching"];
pub(super) const KEYS_2023: &[&str] =
    &["literal", "array", "object", "name", "defining", "given", "calling", "quote"];

fn not_an_expression(json: Json<'_>, keys: &[&str]) -> Box<Diagnostic> {
    let Some(object) = json.object() else {
        let error = expected("an expression, which is an object", json);
        let help = r#"a value is written `{"literal": 1}`, and a name `{"name": "x"}`"#;
        return Box::new(error.with_help(help));
    };
    let misplaced = object.entries.iter().find_map(|(key, place, _)| {
        let home = match &**key {
            "spread" => "among the elements, entries and arguments of the 0.17 dialect",
            "indexing" | "catching" => "in the 0.17 dialect",
            "optional" => "among the arguments of the 2023 dialect",
            "quote" => "in the 2023 dialect",
            "unquote" => "inside a `quote`",
            "type" => "in today's dialect",
            _ => return None,
        };
        Some(malformed(place.span(), format!("`{key}` belongs only {home}")))
    });
    let error = misplaced.unwrap_or_else(|| {
        malformed(opening(object.span), "this object is not an expression".to_owned())
    });
    Box::new(error.with_help(format!("an expression has one of the keys `{}`", keys.join("`, `"))))
}

impl Lowerer {
    fn is_2023(&self) -> bool {
        self.ast.dialect == Some(Dialect::Kenpali2023)
    }

    pub(super) fn older_expr(&mut self, json: Json<'_>) -> Result<ExprKind> {
        let keys = if self.is_2023() { KEYS_2023 } else { KEYS_017 };
        let node = Node::keyed(json, keys).ok_or_else(|| not_an_expression(json, keys))?;
        Ok(match &*node.kind {
            "literal" => Self::literal(&node, "literal")?,
            "name" => Self::name(&node)?,
            "array" => ExprKind::Array(self.each(node.list("array")?, Self::older_element)?),
            "object" => ExprKind::Object(self.each(node.list("object")?, Self::older_entry)?),
            "defining" if self.is_2023() => self.on_demand_block(&node)?,
            "defining" => ExprKind::Block(Box::new(Block {
                definitions: self.each(node.list("defining")?, Self::older_definition)?,
                result: self.child(&node, "result")?,
                on_demand: false,
            })),
            "given" => self.given(&node)?,
            "calling" if self.is_2023() => self.call_2023(&node)?,
            "calling" => {
                let callee = self.child(&node, "calling")?;
                let arguments = Arguments {
                    positional: self.each(node.optional_list("args")?, Self::older_element)?,
                    named: self.each(node.optional_list("namedArgs")?, Self::older_entry)?,
                };
                ExprKind::Call(Box::new(Call::new(callee, arguments)))
            }
            "indexing" => ExprKind::Index(IndexExpr {
                collection: self.child(&node, "indexing")?,
                index: self.child(&node, "at")?,
                style: IndexStyle::At,
                operator: node.kind_span,
            }),
            "catching" => {
                let body = self.child(&node, "catching")?;
                self.ast.catching(body, node.kind_span)
            }
            _ => self.quoted(node.child("quote", "an expression")?, 0, true)?,
        })
    }

    fn spread<'a>(&self, json: Json<'a>) -> Option<Node<'a>> {
        Node::keyed(json, &["spread"]).filter(|_| !self.is_2023())
    }

    fn older_element(&mut self, json: Json<'_>) -> Result<Element> {
        Ok(match self.spread(json) {
            Some(spread) => {
                let value = self.child(&spread, "spread")?;
                self.ast.spread(value, json.span())
            }
            None => Element::Single(self.expr(json)),
        })
    }

    fn older_entry(&mut self, json: Json<'_>) -> Result<Entry> {
        if let Some(spread) = self.spread(json) {
            let value = self.child(&spread, "spread")?;
            return Ok(self.ast.spread_entry(value, json.span()));
        }
        let [key, value] = pair(json, "key, value")?;
        Ok(Entry::Pair { key: self.key(key), value: self.expr(value) })
    }

    /// A string, or an expression.
    fn key(&mut self, json: Json<'_>) -> ExprId {
        match json.string() {
            Some(text) => {
                self.ast.expr(ExprKind::Literal(Literal::String(text.into())), json.span())
            }
            None => self.expr(json),
        }
    }

    fn older_definition(&mut self, json: Json<'_>) -> Result<Definition> {
        let [pattern, value] = pair(json, "pattern, value")?;
        let pattern = self.older_pattern(pattern)?;
        Ok(Definition { pattern, value: self.expr(value), span: json.span() })
    }

    fn given(&mut self, node: &Node<'_>) -> Result<ExprKind> {
        let lists = node.within("given")?;
        let positional: SmallVec<[_; 4]> =
            self.each(lists.optional_list("params")?, Self::older_pattern_element)?;
        let named: ThinVec<_> =
            self.each(lists.optional_list("namedParams")?, Self::older_pattern_entry)?;
        let mut hides_if = false;
        for parameter in positional.iter().copied().chain(named.iter().map(|it| it.pattern())) {
            self.ast.for_each_binding(parameter, &mut |_, name| hides_if |= name.text == "if");
        }
        let body = self.in_scope(hides_if, |this| this.child(node, "result"))?;
        let style = FunctionStyle::Arrow(lists.object.span);
        Ok(ExprKind::Function(Box::new(Function { positional, named, body, style })))
    }

    fn in_scope<T>(&mut self, hides_if: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.is_if_hidden;
        self.is_if_hidden |= hides_if;
        let lowered = lower(self);
        self.is_if_hidden = outer;
        lowered
    }

    fn older_pattern(&mut self, json: Json<'_>) -> Result<PatternId> {
        let kind = with_stack(|| self.older_pattern_kind(json)).map_err(as_pattern_error)?;
        Ok(self.ast.pattern(kind, json.span()))
    }

    fn older_pattern_kind(&mut self, json: Json<'_>) -> Result<PatternKind> {
        if let Some(name) = json.ident() {
            return Ok(PatternKind::Name(name));
        }
        Ok(match Node::keyed(json, &["arrayPattern", "objectPattern"]) {
            Some(node) if node.kind == "arrayPattern" => {
                PatternKind::Array(self.each(node.list(&node.kind)?, Self::older_pattern_element)?)
            }
            Some(node) => {
                PatternKind::Object(self.each(node.list(&node.kind)?, Self::older_pattern_entry)?)
            }
            None if json.literal() == Some(Literal::Null) => PatternKind::Ignore,
            None => {
                let help = "it can be a name, `null`, an `arrayPattern` or an `objectPattern`";
                return Err(Box::new(expected("a pattern", json).with_help(help)));
            }
        })
    }

    fn older_pattern_element(&mut self, json: Json<'_>) -> Result<PatternId> {
        let Some(node) = Node::keyed(json, &["rest", "name"]) else {
            return self.older_pattern(json);
        };
        let pattern = self.older_pattern(node.child(&node.kind, "a pattern")?)?;
        match &*node.kind {
            "rest" => Ok(self.ast.pattern(PatternKind::Rest(pattern), json.span())),
            _ => Ok(self.with_default(pattern, &node)),
        }
    }

    fn with_default(&mut self, pattern: PatternId, node: &Node<'_>) -> PatternId {
        let Some(default) = node.object.get("defaultValue") else { return pattern };
        let default = self.expr(default);
        self.ast.pattern(PatternKind::Optional { pattern, default }, node.object.span)
    }

    fn older_pattern_entry(&mut self, json: Json<'_>) -> Result<PatternEntry> {
        let Some(node) = Node::keyed(json, &["rest", "name"]) else {
            let what = "the name of a property, or an object with `name` or `rest`";
            json.string().ok_or_else(|| as_pattern_error(expected(what, json)))?;
            return Ok(PatternEntry::Pair {
                key: self.key(json),
                pattern: self.older_pattern(json)?,
            });
        };
        let name = node.child(&node.kind, "a pattern")?;
        if node.kind == "rest" {
            return Ok(PatternEntry::Rest(self.older_pattern(name)?, json.span()));
        }
        // An alias that has a default may also be written inside the `name`.
        let inner = Node::keyed(name, &["name"]);
        let alias = inner.as_ref().unwrap_or(&node);
        let name = alias.child("name", "a pattern")?;
        let key = match name.string() {
            Some(_) if !alias.has("property") => name,
            _ => alias.child("property", "the name of a property").map_err(as_pattern_error)?,
        };
        let (key, pattern) = (self.key(key), self.older_pattern(name)?);
        Ok(PatternEntry::Pair { key, pattern: self.with_default(pattern, &node) })
    }

    fn on_demand_block(&mut self, node: &Node<'_>) -> Result<ExprKind> {
        let names = node.need("defining", "an object", Json::object)?;
        self.in_scope(names.get("if").is_some(), |this| {
            let definitions = names.entries.iter().filter_map(|&(_, name, value)| {
                let pattern = this.ast.pattern(PatternKind::Name(name.ident()?), name.span());
                let span = name.span().cover(value.span());
                Some(Definition { pattern, value: this.expr(value), span })
            });
            let definitions = definitions.collect();
            let result = this.child(node, "result")?;
            Ok(ExprKind::Block(Box::new(Block { definitions, result, on_demand: true })))
        })
    }

    fn call_2023(&mut self, node: &Node<'_>) -> Result<ExprKind> {
        let function = node.child("calling", "an expression")?;
        let (positional, mut named) = (node.optional_list("args")?, Vec::new());
        if node.has("namedArgs") {
            named = node.need("namedArgs", "an object", Json::object)?.entries;
        }
        let name =
            Node::keyed(function, KEYS_2023).filter(|it| it.kind == "name" && !it.has("from"));
        let is_if = |name: Ident| name.text == "if" && !self.is_if_hidden;
        let is_if = name.is_some_and(|name| name.ident("name").is_ok_and(is_if));
        let mut callee =
            if is_if { self.ast.operation("if", function.span()) } else { self.expr(function) };

        let mut needs_function = is_if;
        let mut argument = |this: &mut Self, json: Json<'_>| {
            let optional = json.object().and_then(|object| object.get("optional"));
            needs_function |= optional.is_none();
            this.expr(optional.unwrap_or(json))
        };
        let positional = positional.iter().map(|&json| {
            let value = argument(self, json);
            Element::Single(if is_if { self.ast.checked("isTruthy", value) } else { value })
        });
        let positional = positional.collect();
        let named = named.iter().map(|&(_, key, value)| {
            let (key, value) = (self.key(key), argument(self, value));
            Entry::Pair { key, value: if is_if { self.ast.deferred(value) } else { value } }
        });
        let arguments = Arguments { positional, named: named.collect() };
        // Any other value is its own result, unless it is given an argument that it must use.
        if !needs_function {
            callee = self.ast.checked("toFunction", callee);
        }
        Ok(ExprKind::Call(Box::new(Call::new(callee, arguments))))
    }

    /// An expression as data, inside `depth` further quotes. The keys of an object that is not a
    /// node are the program's own names.
    fn quoted(&mut self, json: Json<'_>, depth: usize, is_node: bool) -> Result<ExprKind> {
        if let Some(node) = Node::keyed(json, &["unquote"]).filter(|_| is_node && depth == 0) {
            let value = self.child(&node, "unquote")?;
            let key = self.ast.implicit_string("literal", node.kind_span);
            return Ok(ExprKind::Object([Entry::Pair { key, value }].into()));
        }
        self.data(json, &|this, key, part| match key.filter(|_| is_node) {
            Some("quote") => this.quoted(part, depth + 1, true),
            Some("unquote") => this.quoted(part, depth - 1, true),
            key => this.quoted(part, depth, !matches!(key, Some("defining" | "namedArgs"))),
        })
    }
}
