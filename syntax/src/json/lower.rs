//! Lowers today's Kenpali JSON. A malformed node is reported at its place and becomes `Broken`.

use std::borrow::Cow;

use super::value::{Json, Object};
use crate::ast::{
    Arguments, Ast, Block, Call, Definition, Element, Entry, ExprId, ExprKind, Function,
    FunctionStyle, Ident, IndexExpr, IndexStyle, Member, PatternEntry, PatternId, PatternKind,
    Root,
};
use crate::{Diagnostic, Lowered, Parse, TextRange, with_stack};

const EXPRESSIONS: &str =
    "`literal`, `name`, `array`, `object`, `block`, `function`, `call` or `index`";
const PATTERNS: &str = "`name`, `ignore`, `arrayPattern` or `objectPattern`";

pub(crate) fn lower(parse: &Parse) -> Lowered {
    let mut lowerer = Lowerer::default();
    lowerer.ast.root = match Json::root(parse) {
        Some(root) => lowerer.root(root),
        None => Root::Program(lowerer.ast.broken(Vec::new(), parse.syntax().range())),
    };
    // A node that is malformed because its JSON is has been reported once already.
    let errors = if parse.errors().is_empty() { lowerer.errors } else { Vec::new() };
    Lowered { ast: lowerer.ast, errors }
}

#[derive(Default)]
struct Lowerer {
    ast: Ast,
    errors: Vec<Diagnostic>,
}

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

fn malformed(span: TextRange, message: String) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("notAnExpression", span, message))
}

/// An object with a `type`.
struct Node<'a> {
    object: Object<'a>,
    kind: Cow<'a, str>,
    kind_span: TextRange,
}

impl<'a> Node<'a> {
    fn new(json: Json<'a>, what: &str) -> Result<Self> {
        let Some(object) = json.object() else {
            let message =
                format!("expected {what}, an object with a `type`, but found {}", json.describe());
            let mut error = malformed(json.span(), message);
            error.help = json.literal().map(|_| {
                "a value is written `{\"type\": \"literal\", \"value\": 1}`, \
                 and a name `{\"type\": \"name\", \"name\": \"x\"}`"
                    .to_owned()
            });
            return Err(error);
        };
        let kind = object.get("type");
        let kind_span = kind.map_or(opening(object.span), Json::span);
        match kind.and_then(Json::string) {
            Some(kind) => Ok(Self { object, kind, kind_span }),
            None => Err(malformed(kind_span, format!("{what} needs a `type` that is a string"))),
        }
    }

    /// Reads a property that must be there, and be `what`.
    fn need<T>(&self, key: &str, what: &str, read: impl Fn(Json<'a>) -> Option<T>) -> Result<T> {
        let found = self.object.get(key);
        found.and_then(read).ok_or_else(|| {
            let needs = format!("a node of type `{}` needs `{key}`", self.kind);
            match found {
                Some(json) => malformed(
                    json.span(),
                    format!("{needs} to be {what}, but this is {}", json.describe()),
                ),
                None => malformed(self.kind_span, format!("{needs}, which is {what}")),
            }
        })
    }

    fn child(&self, key: &str, what: &str) -> Result<Json<'a>> {
        self.need(key, what, Some)
    }

    fn list(&self, key: &str) -> Result<Vec<Json<'a>>> {
        self.need(key, "an array", Json::elements)
    }

    fn optional_list(&self, key: &str) -> Result<Vec<Json<'a>>> {
        if self.object.get(key).is_some() { self.list(key) } else { Ok(Vec::new()) }
    }

    fn ident(&self, key: &str) -> Result<Ident> {
        self.need(key, "a string", Json::ident)
    }

    fn wrong_kind(&self, what: &str, kinds: &str) -> Box<Diagnostic> {
        let message = format!(
            "expected {what}, but a node of type `{}` is not one",
            self.kind.escape_debug()
        );
        Box::new(malformed(self.kind_span, message).with_help(format!("its `type` can be {kinds}")))
    }
}

/// The first character, which marks an object without underlining all of it.
fn opening(span: TextRange) -> TextRange {
    TextRange::at(span.start(), 1.into())
}

/// The node that `json` is, if it has this type.
fn node_of<'a>(json: Json<'a>, kind: &str) -> Option<Node<'a>> {
    Node::new(json, "").ok().filter(|node| node.kind == kind)
}

fn pair<'a>(json: Json<'a>, shape: &str) -> Result<[Json<'a>; 2]> {
    let pair = json.elements().and_then(|elements| elements.try_into().ok());
    pair.ok_or_else(|| malformed(json.span(), format!("expected a pair, `[{shape}]`")))
}

impl Lowerer {
    /// A module is an array of `[name, expression]` pairs.
    fn root(&mut self, json: Json<'_>) -> Root {
        let named = |entry: Json<'_>| pair(entry, "").ok().and_then(|[name, _]| name.ident());
        let Some(entries) = json.elements().filter(|all| all.iter().all(|&e| named(e).is_some()))
        else {
            return Root::Program(self.expr(json));
        };
        let definitions = entries.into_iter().filter_map(|entry| {
            let [name, value] = pair(entry, "").ok()?;
            let pattern = self.ast.pattern(PatternKind::Name(name.ident()?), name.span());
            Some(Definition { pattern, value: self.expr(value), span: entry.span() })
        });
        Root::Module(definitions.collect())
    }

    fn expr(&mut self, json: Json<'_>) -> ExprId {
        let kind = with_stack(|| self.expr_kind(json)).unwrap_or_else(|error| {
            self.errors.push(*error);
            ExprKind::Broken([].into())
        });
        self.ast.expr(kind, json.span())
    }

    fn child(&mut self, node: &Node<'_>, key: &str) -> Result<ExprId> {
        Ok(self.expr(node.child(key, "an expression")?))
    }

    fn each<'a, T, All: FromIterator<T>>(
        &mut self,
        list: Vec<Json<'a>>,
        lower: fn(&mut Self, Json<'a>) -> Result<T>,
    ) -> Result<All> {
        list.into_iter().map(|json| lower(self, json)).collect()
    }

    fn expr_kind(&mut self, json: Json<'_>) -> Result<ExprKind> {
        let node = Node::new(json, "an expression")?;
        Ok(match &*node.kind {
            "literal" => {
                let what = "`null`, a Boolean, a number or a string";
                ExprKind::Literal(node.need("value", what, Json::literal)?)
            }
            "name" if node.object.get("from").is_some() => {
                let (module, name) = (node.ident("from")?, node.ident("name")?);
                ExprKind::Member(Box::new(Member { module, name }))
            }
            "name" => ExprKind::Name(node.ident("name")?),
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
                ExprKind::Call(Box::new(Call { callee, arguments, list: None, pipe: None }))
            }
            "index" => ExprKind::Index(IndexExpr {
                collection: self.child(&node, "collection")?,
                index: self.child(&node, "index")?,
                style: IndexStyle::At,
                operator: node.kind_span,
            }),
            _ => return Err(node.wrong_kind("an expression", EXPRESSIONS)),
        })
    }

    fn element(&mut self, json: Json<'_>) -> Result<Element> {
        Ok(match node_of(json, "spread") {
            Some(spread) => Element::Spread(self.child(&spread, "value")?, json.span()),
            None => Element::Single(self.expr(json)),
        })
    }

    fn entry(&mut self, json: Json<'_>) -> Result<Entry> {
        let [key, value] = pair(json, "key, value")?;
        Ok(match node_of(key, "spread") {
            Some(_) => Entry::Spread(self.expr(value), json.span()),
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
        let invalid = |mut error: Box<Diagnostic>| {
            error.code = "invalidPattern".into();
            error
        };
        let kind = with_stack(|| self.pattern_kind(json)).map_err(invalid)?;
        Ok(self.ast.pattern(kind, json.span()))
    }

    fn pattern_kind(&mut self, json: Json<'_>) -> Result<PatternKind> {
        let node = Node::new(json, "a pattern")?;
        Ok(match &*node.kind {
            "name" => PatternKind::Name(node.ident("name")?),
            "ignore" => PatternKind::Ignore,
            "arrayPattern" => {
                PatternKind::Array(self.each(node.list("names")?, Self::pattern_element)?)
            }
            "objectPattern" => {
                PatternKind::Object(self.each(node.list("entries")?, Self::pattern_entry)?)
            }
            _ => return Err(node.wrong_kind("a pattern", PATTERNS)),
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
