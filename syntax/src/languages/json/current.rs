//! Lowers today's Kenpali JSON, where each node has a `type`.

use super::lowerer::Lowerer;
use super::node::{Node, Result, as_pattern_error, pair};
use super::value::Json;
use crate::ast::{
    Arguments, Block, Call, Definition, Element, Entry, ExprKind, Function, FunctionStyle,
    IndexExpr, IndexStyle, PatternEntry, PatternId, PatternKind,
};
use crate::with_stack;

const EXPRESSIONS: &str =
    "`literal`, `name`, `array`, `object`, `block`, `function`, `call` or `index`";
const PATTERNS: &str = "`name`, `ignore`, `arrayPattern` or `objectPattern`";

fn typed<'a>(json: Json<'a>, what: &str) -> Result<Node<'a>> {
    Node::tagged(json, what, "type", "a node of type").map_err(|mut error| {
        error.help = json.literal().map(|_| {
            "a value is written `{\"type\": \"literal\", \"value\": 1}`, \
             and a name `{\"type\": \"name\", \"name\": \"x\"}`"
                .into()
        });
        error
    })
}

/// The node that `json` is, if it has this type.
fn node_of<'a>(json: Json<'a>, kind: &str) -> Option<Node<'a>> {
    typed(json, "").ok().filter(|node| node.kind == kind)
}

impl Lowerer {
    pub(super) fn current_expr(&mut self, json: Json<'_>) -> Result<ExprKind> {
        let node = typed(json, "an expression")?;
        Ok(match &*node.kind {
            "literal" => Self::literal(&node, "value")?,
            "name" => Self::name(&node)?,
            "array" => ExprKind::Array(self.each(node.list("elements")?, Self::element)?),
            "object" => ExprKind::Object(self.each(node.list("entries")?, Self::entry)?),
            "block" => ExprKind::Block(Box::new(Block {
                definitions: self.each(node.list("defs")?, Self::definition)?,
                result: self.child(&node, "result")?,
                on_demand: false,
            })),
            "function" => ExprKind::Function(Box::new(Function {
                positional: self.each(node.optional_list("posParams")?, Self::pattern_element)?,
                named: self.each(node.optional_list("namedParams")?, Self::pattern_entry)?,
                body: self.child(&node, "body")?,
                style: FunctionStyle::Arrow(node.kind_span),
            })),
            "call" => {
                let callee = self.child(&node, "callee")?;
                let arguments = Arguments {
                    positional: self.each(node.optional_list("posArgs")?, Self::element)?,
                    named: self.each(node.optional_list("namedArgs")?, Self::entry)?,
                };
                ExprKind::Call(Box::new(Call::new(callee, arguments)))
            }
            "index" => ExprKind::Index(IndexExpr {
                collection: self.child(&node, "collection")?,
                index: self.child(&node, "index")?,
                style: IndexStyle::At,
                operator: node.kind_span,
            }),
            _ => return Err(node.wrong_kind("an expression", "type", EXPRESSIONS)),
        })
    }

    fn element(&mut self, json: Json<'_>) -> Result<Element> {
        Ok(match node_of(json, "spread") {
            Some(spread) => {
                let value = self.child(&spread, "value")?;
                self.ast.spread(value, json.span())
            }
            None => Element::Single(self.expr(json)),
        })
    }

    fn entry(&mut self, json: Json<'_>) -> Result<Entry> {
        let [key, value] = pair(json, "key, value")?;
        Ok(match node_of(key, "spread") {
            Some(_) => {
                let value = self.expr(value);
                self.ast.spread_entry(value, json.span())
            }
            None => Entry::Pair { key: self.expr(key), value: self.expr(value) },
        })
    }

    fn definition(&mut self, json: Json<'_>) -> Result<Definition> {
        let [pattern, value] = pair(json, "pattern, value")?;
        Ok(Definition {
            pattern: self.pattern(pattern)?,
            value: self.expr(value),
            span: json.span(),
        })
    }

    fn pattern(&mut self, json: Json<'_>) -> Result<PatternId> {
        let kind = with_stack(|| self.pattern_kind(json)).map_err(as_pattern_error)?;
        Ok(self.ast.pattern(kind, json.span()))
    }

    fn pattern_kind(&mut self, json: Json<'_>) -> Result<PatternKind> {
        let node = typed(json, "a pattern")?;
        Ok(match &*node.kind {
            "name" => PatternKind::Name(node.ident("name")?),
            "ignore" => PatternKind::Ignore,
            "arrayPattern" => {
                PatternKind::Array(self.each(node.list("names")?, Self::pattern_element)?)
            }
            "objectPattern" => {
                PatternKind::Object(self.each(node.list("entries")?, Self::pattern_entry)?)
            }
            _ => return Err(node.wrong_kind("a pattern", "type", PATTERNS)),
        })
    }

    fn optional_pattern(&mut self, json: Json<'_>) -> Result<PatternId> {
        let Some(node) = node_of(json, "optional") else { return self.pattern(json) };
        let pattern = self.pattern(node.child("name", "a pattern")?)?;
        let default = self.child(&node, "defaultValue")?;
        Ok(self.ast.pattern(PatternKind::Optional { pattern, default }, json.span()))
    }

    fn pattern_element(&mut self, json: Json<'_>) -> Result<PatternId> {
        let Some(node) = node_of(json, "rest") else { return self.optional_pattern(json) };
        let pattern = self.pattern(node.child("name", "a pattern")?)?;
        Ok(self.ast.pattern(PatternKind::Rest(pattern), json.span()))
    }

    fn pattern_entry(&mut self, json: Json<'_>) -> Result<PatternEntry> {
        let [key, pattern] = pair(json, "key, pattern")?;
        Ok(match node_of(key, "rest") {
            Some(_) => PatternEntry::Rest(self.pattern(pattern)?, json.span()),
            None => {
                PatternEntry::Pair { key: self.expr(key), pattern: self.optional_pattern(pattern)? }
            }
        })
    }
}
