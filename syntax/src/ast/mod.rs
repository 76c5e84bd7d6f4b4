//! The one tree that every language lowers to: Kenpali JSON, with spans.
//!
//! Nodes live in two arenas, and children come before their parents. A pass that needs no context
//! is a plain loop over [`Ast::exprs`], and dropping a tree never recurses.

mod build;
mod dialect;
mod ids;
pub(crate) mod literal;
mod references;
pub(crate) mod resolve;
mod walk;

use std::num::NonZeroU32;
use std::ops::{Index, Range};

use lean_string::LeanStr;
use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use thin_vec::ThinVec;

pub use build::{Comments, Lowered};
pub use dialect::Dialect;
pub use ids::{ExprId, NodeId, PatternId};
pub use walk::Node;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ast {
    exprs: Vec<Expr>,
    patterns: Vec<Pattern>,
    /// In order. These lie beside the nodes, which they would each make a word larger.
    implicit_exprs: Vec<ExprId>,
    implicit_patterns: Vec<PatternId>,
    spread_spans: FxHashMap<ExprId, TextRange>,
    pub root: Root,
    /// The `// example:` comments, which see the file's top-level names.
    pub examples: Vec<Example>,
    /// The `// arguments:` and `// input:` comments, which see the same names.
    pub sample_calls: Vec<SampleCall>,
    /// `None` is today's Kenpali.
    pub dialect: Option<Dialect>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Root {
    Program(ExprId),
    /// Each definition is evaluated once, on first use. Only broken code has other patterns than
    /// names here.
    Module(Vec<Definition>),
}

impl Default for Root {
    fn default() -> Self {
        Self::Module(Vec::new())
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    /// Without the parentheses around it. A pipeline step's span starts where its pipeline does.
    pub span: TextRange,
}

#[derive(Debug, Clone, PartialEq)]
pub enum ExprKind {
    /// Stands for text with a syntax error, so that no value is computed from it. It holds the
    /// parts that did parse, whose names still resolve.
    Broken(Box<[ExprId]>),
    Literal(Literal),
    Name(Ident),
    /// `module/name`.
    Member(Box<Member>),
    Array(Box<[Element]>),
    Object(Box<[Entry]>),
    Block(Box<Block>),
    Function(Box<Function>),
    Call(Box<Call>),
    Index(IndexExpr),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Literal {
    Null,
    Boolean(bool),
    Number(f64),
    String(LeanStr),
    Exact(Box<Exact>),
}

/// A number of a language whose numbers are not Kenpali's.
#[derive(Debug, Clone, PartialEq)]
pub enum Exact {
    Integer(i64),
    Real(f64),
    /// As JSON writes it.
    Decimal(LeanStr),
}

/// A name, and the span of its letters alone: what a rename replaces.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ident {
    pub text: LeanStr,
    pub span: TextRange,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Member {
    pub module: Ident,
    pub name: Ident,
}

impl Member {
    /// A member of the nameless module is an operation of the [`Dialect`], or else the core
    /// function of that name. Only lowering writes one, and no name of the program can hide it.
    pub fn operation(&self) -> Option<&str> {
        self.module.text.is_empty().then_some(&self.name.text)
    }
}

/// An array element or a positional argument.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Element {
    Single(ExprId),
    /// `*value`; see [`Ast::spread_span`].
    Spread(ExprId),
}

/// An object entry or a named argument.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    /// A bare key is a string literal. In the shorthand `x:`, key and value have the same span.
    Pair { key: ExprId, value: ExprId },
    /// `**value`; see [`Ast::spread_span`].
    Spread(ExprId),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    pub definitions: Vec<Definition>,
    pub result: ExprId,
    /// Whether each name is evaluated on first use, as in EJSON, rather than in order.
    pub on_demand: bool,
}

/// `pattern = value;`. An expression statement has an implicit [`PatternKind::Ignore`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Definition {
    pub pattern: PatternId,
    pub value: ExprId,
    /// The whole statement, with its semicolon.
    pub span: TextRange,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Function {
    pub positional: SmallVec<[PatternId; 4]>,
    pub named: ThinVec<PatternEntry>,
    pub body: ExprId,
    pub style: FunctionStyle,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FunctionStyle {
    /// `(x) => body`, with the span of the parameter list, and any function of another language.
    Arrow(TextRange),
    /// `$ body`.
    Constant,
    /// `| step | step`.
    PointFree,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Arguments {
    pub positional: SmallVec<[Element; 2]>,
    pub named: ThinVec<Entry>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    pub callee: ExprId,
    pub arguments: Arguments,
    /// Empty if none was written.
    list: TextRange,
    pipe_end: Option<NonZeroU32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct IndexExpr {
    pub collection: ExprId,
    /// After `.` or `|.`, a string literal with the span of the property's name.
    pub index: ExprId,
    pub style: IndexStyle,
    /// The `.`, `|.` or `@`.
    pub operator: TextRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IndexStyle {
    Dot,
    PipeDot,
    At,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: TextRange,
}

#[derive(Debug, Clone, PartialEq)]
pub enum PatternKind {
    Ignore,
    Name(Ident),
    Array(Box<[PatternId]>),
    Object(Box<[PatternEntry]>),
    /// Only as an element of an array pattern or parameter list, or as an entry's pattern.
    Optional {
        pattern: PatternId,
        default: ExprId,
    },
    /// Only as an element of an array pattern or parameter list.
    Rest(PatternId),
}

/// An entry of an object pattern, or a named parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PatternEntry {
    /// In the shorthand `x:`, the key and the name have the same span.
    Pair { key: ExprId, pattern: PatternId },
    /// `**pattern`; the span includes the stars.
    Rest(PatternId, TextRange),
}

/// `// example: expr >> value`.
#[derive(Debug, Clone, PartialEq)]
pub struct Example {
    pub expr: ExprId,
    pub expected: Option<Expected>,
    /// The whole comment.
    pub span: TextRange,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Expected {
    Value(ExprId),
    Error(Ident),
}

/// A comment that calls the program's result.
#[derive(Debug, Clone, PartialEq)]
pub struct SampleCall {
    pub with: SampleData,
    /// The whole comment.
    pub span: TextRange,
}

#[derive(Debug, Clone, PartialEq)]
pub enum SampleData {
    /// `// arguments: 10, mode: "fast"`.
    Arguments(Arguments),
    /// `// input: samples/basket.json`: the path as it is written.
    Input(Ident),
}

impl SampleCall {
    pub fn arguments(&self) -> Option<&Arguments> {
        match &self.with {
            SampleData::Arguments(arguments) => Some(arguments),
            SampleData::Input(_) => None,
        }
    }
}

impl Ast {
    /// With room for what a text of this length usually holds, since growing copies the arenas.
    pub(crate) fn for_text(bytes: usize) -> Self {
        let (exprs, patterns) = (bytes / 5, bytes / 16);
        Self {
            exprs: Vec::with_capacity(exprs),
            patterns: Vec::with_capacity(patterns),
            ..Self::default()
        }
    }

    /// How many patterns it has room for. Each definition has one.
    pub(crate) fn pattern_room(&self) -> usize {
        self.patterns.capacity()
    }

    /// Brings the expressions after `previous`, up to `last`, into the processor's cache. A walk
    /// from parents to children goes backwards in jumps, and would wait for each in turn.
    pub(crate) fn preload(&self, previous: ExprId, last: ExprId) {
        let exprs = self.exprs.get(previous.index()..last.index()).unwrap_or_default();
        std::hint::black_box(exprs.iter().filter(|expr| expr.span.is_empty()).count());
    }

    /// Whether lowering made a node, like the `pipelineArg` of `| up`. Its span is then that of the
    /// text behind it.
    pub fn is_implicit(&self, node: impl Into<Node>) -> bool {
        match node.into() {
            Node::Expr(id) => self.implicit_exprs.binary_search(&id).is_ok(),
            Node::Pattern(id) => self.implicit_patterns.binary_search(&id).is_ok(),
        }
    }

    /// The span of an [`Element::Spread`] or [`Entry::Spread`], with its stars.
    pub fn spread_span(&self, value: ExprId) -> TextRange {
        self.spread_spans[&value]
    }

    pub fn exprs(&self) -> impl ExactSizeIterator<Item = (ExprId, &Expr)> + DoubleEndedIterator {
        self.exprs.iter().enumerate().map(|(index, expr)| (ExprId::at(index), expr))
    }

    pub fn patterns(&self) -> impl ExactSizeIterator<Item = (PatternId, &Pattern)> {
        self.patterns.iter().enumerate().map(|(index, pattern)| (PatternId::at(index), pattern))
    }

    /// The expressions whose [`ExprId::index`] is in a range.
    pub fn exprs_in(&self, range: Range<usize>) -> impl Iterator<Item = (ExprId, &Expr)> {
        range.clone().map(ExprId::at).zip(&self.exprs[range])
    }

    pub fn patterns_in(&self, range: Range<usize>) -> impl Iterator<Item = (PatternId, &Pattern)> {
        range.clone().map(PatternId::at).zip(&self.patterns[range])
    }

    /// A module's definitions, or those of a program's outermost block.
    pub fn top_level(&self) -> &[Definition] {
        match &self.root {
            Root::Module(definitions) => definitions,
            Root::Program(root) => match &self[*root].kind {
                ExprKind::Block(block) => &block.definitions,
                _ => &[],
            },
        }
    }

    /// The expression that gives a program's value, after its top-level statements.
    pub fn result(&self) -> Option<ExprId> {
        let Root::Program(root) = self.root else { return None };
        match &self[root].kind {
            ExprKind::Block(block) => Some(block.result),
            _ => Some(root),
        }
    }

    /// The text of a string literal, such as a bare key.
    pub fn string(&self, id: ExprId) -> Option<&LeanStr> {
        match &self[id].kind {
            ExprKind::Literal(Literal::String(text)) => Some(text),
            _ => None,
        }
    }

    /// The name that a plain name pattern binds.
    pub fn binding(&self, id: PatternId) -> Option<&Ident> {
        match &self[id].kind {
            PatternKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// A pattern as errors name it: `x`, `_` or `[a, b]`, without defaults or stars.
    pub fn describe_pattern(&self, id: PatternId) -> String {
        crate::with_stack(|| match &self[id].kind {
            PatternKind::Ignore => "_".to_owned(),
            PatternKind::Name(name) => name.text.to_string(),
            PatternKind::Optional { pattern, .. } | PatternKind::Rest(pattern) => {
                self.describe_pattern(*pattern)
            }
            PatternKind::Array(elements) => {
                let parts: Vec<_> = elements.iter().map(|&e| self.describe_pattern(e)).collect();
                format!("[{}]", parts.join(", "))
            }
            PatternKind::Object(entries) => {
                let parts: Vec<_> = entries.iter().map(|e| self.describe_entry(e)).collect();
                format!("{{{}}}", parts.join(", "))
            }
        })
    }

    pub fn describe_entry(&self, entry: &PatternEntry) -> String {
        match *entry {
            PatternEntry::Rest(pattern, _) => format!("**{}", self.describe_pattern(pattern)),
            PatternEntry::Pair { key, pattern } => {
                let key = self.string(key).map_or("(…)", LeanStr::as_str);
                match self.describe_pattern(pattern) {
                    name if name == key => format!("{key}:"),
                    pattern => format!("{key}: {pattern}"),
                }
            }
        }
    }
}

// A long file holds millions of these.
const _: () = assert!(size_of::<Expr>() <= 32 && size_of::<Pattern>() <= 32);
const _: () = assert!(size_of::<Call>() <= 48 && size_of::<Function>() <= 48);

impl Index<ExprId> for Ast {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.index()]
    }
}

impl Index<PatternId> for Ast {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.patterns[id.index()]
    }
}

impl Element {
    pub fn value(self) -> ExprId {
        match self {
            Self::Single(value) | Self::Spread(value) => value,
        }
    }
}

impl Entry {
    pub fn value(self) -> ExprId {
        match self {
            Self::Pair { value, .. } | Self::Spread(value) => value,
        }
    }
}

impl PatternEntry {
    pub fn pattern(self) -> PatternId {
        match self {
            Self::Pair { pattern, .. } | Self::Rest(pattern, _) => pattern,
        }
    }
}

impl Call {
    /// One that is written with no list or pipe.
    pub(crate) fn new(callee: ExprId, arguments: Arguments) -> Self {
        Self { callee, arguments, list: TextRange::default(), pipe_end: None }
    }

    pub(crate) fn written(self, list: Option<TextRange>, pipe: Option<TextSize>) -> Self {
        let pipe_end = pipe.map(|start| NonZeroU32::MIN.saturating_add(start.into()));
        Self { list: list.unwrap_or_default(), pipe_end, ..self }
    }

    /// The argument list with its parentheses, if one was written.
    pub fn list(&self) -> Option<TextRange> {
        Some(self.list).filter(|list| !list.is_empty())
    }

    /// Where the `|` of a pipeline step is. Its input is then the first positional argument.
    pub fn pipe(&self) -> Option<TextSize> {
        self.pipe_end.map(|end| TextSize::new(end.get() - 1))
    }

    pub fn pipe_span(&self) -> Option<TextRange> {
        self.pipe().map(|start| TextRange::at(start, TextSize::of('|')))
    }
}

impl Function {
    /// The pattern of each parameter, positional ones first.
    pub fn parameters(&self) -> impl Iterator<Item = PatternId> {
        self.positional.iter().copied().chain(self.named.iter().map(|entry| entry.pattern()))
    }
}
