//! Writes the AST as today's Kenpali JSON.

use std::borrow::Cow;
use std::fmt::Write;

use crate::ast::{
    Ast, Element, Entry, Exact, ExprId, ExprKind, Literal, PatternEntry, PatternId, PatternKind,
    Root,
};
use crate::{TextRange, TextSize, with_stack};

/// Anything deeper stays on one line, so that the output grows only as the AST does.
const MAX_INDENTED_DEPTH: usize = 24;

/// A module becomes an array of `[name, expression]` pairs. Given the AST's text, each node that
/// stands in it gets a `start` and `end`.
pub fn to_json(ast: &Ast, positions_in: Option<&str>) -> String {
    let positions = positions_in.map(CodePoints::new);
    let mut writer = Writer { ast, positions, out: String::new(), depth: 0, is_inline: false };
    match &ast.root {
        Root::Program(root) => writer.expr(*root),
        Root::Module(definitions) => writer.array(definitions, |this, definition| {
            let name = ast.describe_pattern(definition.pattern);
            this.pair(|this| this.string(&name), |this| this.expr(definition.value));
        }),
    }
    writer.out
}

/// A literal as JSON, which is Kenpali Code too.
pub(crate) fn literal_text(literal: &Literal) -> Cow<'_, str> {
    let real = |number| ryu_js::Buffer::new().format::<f64>(number).to_owned().into();
    match literal {
        Literal::String(text) => serde_json::to_string(&**text).unwrap_or_default().into(),
        Literal::Null => "null".into(),
        Literal::Boolean(true) => "true".into(),
        Literal::Boolean(false) => "false".into(),
        // These three read back as they were, which JavaScript's own spellings would not.
        Literal::Number(f64::INFINITY) => "1e999".into(),
        Literal::Number(f64::NEG_INFINITY) => "-1e999".into(),
        Literal::Number(number) if *number == 0.0 && number.is_sign_negative() => "-0".into(),
        Literal::Number(number) => real(*number),
        Literal::Exact(number) => match &**number {
            Exact::Real(number) => real(*number),
            Exact::Integer(integer) => integer.to_string().into(),
            Exact::Decimal(text) => text.as_str().into(),
        },
    }
}

/// Counts the code points before an offset in constant time.
struct CodePoints<'a> {
    text: &'a [u8],
    before_chunk: Vec<usize>,
}

impl<'a> CodePoints<'a> {
    const CHUNK: usize = 64;

    fn new(text: &'a str) -> Self {
        let mut before_chunk = vec![0];
        for (index, chunk) in text.as_bytes().chunks(Self::CHUNK).enumerate() {
            before_chunk.push(before_chunk[index] + Self::count(chunk));
        }
        Self { text: text.as_bytes(), before_chunk }
    }

    fn count(bytes: &[u8]) -> usize {
        bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
    }

    fn before(&self, offset: TextSize) -> usize {
        let offset = usize::from(offset).min(self.text.len());
        let chunk = offset / Self::CHUNK;
        self.before_chunk[chunk] + Self::count(&self.text[chunk * Self::CHUNK..offset])
    }
}

struct Writer<'a> {
    ast: &'a Ast,
    positions: Option<CodePoints<'a>>,
    out: String,
    depth: usize,
    is_inline: bool,
}

impl Writer<'_> {
    fn line(&mut self, if_inline: &str) {
        if self.is_inline {
            return self.out.push_str(if_inline);
        }
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', 2 * self.depth));
    }

    fn enclose(&mut self, brackets: [char; 2], is_leaf: bool, inside: impl FnOnce(&mut Self)) {
        let was_inline = self.is_inline;
        self.is_inline |= is_leaf || self.depth >= MAX_INDENTED_DEPTH;
        self.out.push(brackets[0]);
        self.depth += 1;
        self.line("");
        with_stack(|| inside(self));
        self.depth -= 1;
        self.line("");
        self.out.push(brackets[1]);
        self.is_inline = was_inline;
    }

    fn comma(&mut self) {
        self.out.push(',');
        self.line(" ");
    }

    fn array<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.enclose(['[', ']'], items.is_empty(), |this| {
            for (index, item) in items.iter().enumerate() {
                if index > 0 {
                    this.comma();
                }
                write(this, item);
            }
        });
    }

    fn pair(&mut self, first: impl FnOnce(&mut Self), second: impl FnOnce(&mut Self)) {
        self.enclose(['[', ']'], false, |this| {
            first(this);
            this.comma();
            second(this);
        });
    }

    fn node(&mut self, kind: &str, span: Option<TextRange>, properties: impl FnOnce(&mut Self)) {
        let is_leaf = matches!(kind, "literal" | "name" | "ignore");
        self.enclose(['{', '}'], is_leaf, |this| {
            this.out.extend(["\"type\": \"", kind, "\""]);
            properties(this);
            if let Some((text, span)) = this.positions.as_ref().zip(span) {
                let (start, end) = (text.before(span.start()) + 1, text.before(span.end()));
                for (key, position) in [("start", start), ("end", end)] {
                    // Writing to a string cannot fail.
                    let _ = write!(this.key(key).out, "{position}");
                }
            }
        });
    }

    fn key(&mut self, key: &str) -> &mut Self {
        self.comma();
        self.out.extend(["\"", key, "\": "]);
        self
    }

    fn unless_empty<T>(&mut self, key: &str, items: &[T], write: impl Fn(&mut Self, &T)) {
        if !items.is_empty() {
            self.key(key).array(items, write);
        }
    }

    fn string(&mut self, text: &str) {
        self.out += &serde_json::to_string(text).unwrap_or_default();
    }

    fn expr(&mut self, id: ExprId) {
        let expr = &self.ast[id];
        let span = Some(expr.span).filter(|_| !self.ast.is_implicit(id));
        match &expr.kind {
            ExprKind::Broken(parts) => self.node("broken", span, |this| {
                this.unless_empty("parts", parts, |this, part| this.expr(*part));
            }),
            ExprKind::Literal(value) => {
                self.node("literal", span, |this| this.key("value").out += &literal_text(value))
            }
            ExprKind::Name(name) => {
                self.node("name", span, |this| this.key("name").string(&name.text))
            }
            ExprKind::Member(member) => self.node("name", span, |this| {
                this.key("name").string(&member.name.text);
                this.key("from").string(&member.module.text);
            }),
            ExprKind::Array(elements) => {
                self.node("array", span, |this| {
                    this.key("elements").array(elements, Self::element)
                });
            }
            ExprKind::Object(entries) => {
                self.node("object", span, |this| this.key("entries").array(entries, Self::entry));
            }
            ExprKind::Block(block) => self.node("block", span, |this| {
                this.key("defs").array(&block.definitions, |this, definition| {
                    this.pair(
                        |this| this.pattern(&definition.pattern),
                        |this| this.expr(definition.value),
                    );
                });
                this.key("result").expr(block.result);
            }),
            ExprKind::Function(function) => self.node("function", span, |this| {
                this.unless_empty("posParams", &function.positional, Self::pattern);
                this.unless_empty("namedParams", &function.named, Self::pattern_entry);
                this.key("body").expr(function.body);
            }),
            ExprKind::Call(call) => self.node("call", span, |this| {
                this.key("callee").expr(call.callee);
                this.unless_empty("posArgs", &call.arguments.positional, Self::element);
                this.unless_empty("namedArgs", &call.arguments.named, Self::entry);
            }),
            ExprKind::Index(index) => self.node("index", span, |this| {
                this.key("collection").expr(index.collection);
                this.key("index").expr(index.index);
            }),
        }
    }

    fn element(&mut self, element: &Element) {
        match *element {
            Element::Single(value) => self.expr(value),
            Element::Spread(value) => {
                let span = self.ast.spread_span(value);
                self.node("spread", Some(span), |this| this.key("value").expr(value))
            }
        }
    }

    fn entry(&mut self, entry: &Entry) {
        match *entry {
            Entry::Pair { key, value } => self.pair(|this| this.expr(key), |this| this.expr(value)),
            Entry::Spread(value) => {
                self.pair(|this| this.out += r#"{"type": "spread"}"#, |this| this.expr(value));
            }
        }
    }

    fn pattern(&mut self, id: &PatternId) {
        let pattern = &self.ast[*id];
        let span = Some(pattern.span).filter(|_| !self.ast.is_implicit(*id));
        match &pattern.kind {
            PatternKind::Ignore => self.node("ignore", span, |_| {}),
            PatternKind::Name(name) => {
                self.node("name", span, |this| this.key("name").string(&name.text))
            }
            PatternKind::Array(elements) => {
                self.node("arrayPattern", span, |this| {
                    this.key("names").array(elements, Self::pattern)
                });
            }
            PatternKind::Object(entries) => self.node("objectPattern", span, |this| {
                this.key("entries").array(entries, Self::pattern_entry);
            }),
            PatternKind::Optional { pattern, default } => self.node("optional", span, |this| {
                this.key("name").pattern(pattern);
                this.key("defaultValue").expr(*default);
            }),
            PatternKind::Rest(rest) => {
                self.node("rest", span, |this| this.key("name").pattern(rest))
            }
        }
    }

    fn pattern_entry(&mut self, entry: &PatternEntry) {
        match entry {
            PatternEntry::Pair { key, pattern } => {
                self.pair(|this| this.expr(*key), |this| this.pattern(pattern))
            }
            PatternEntry::Rest(pattern, _) => {
                self.pair(|this| this.out += r#"{"type": "rest"}"#, |this| this.pattern(pattern));
            }
        }
    }
}
