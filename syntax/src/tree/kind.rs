//! The kinds of tokens and nodes. Kenpali Code and JSON share them, as JSON is a subset.

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u16)]
        pub enum SyntaxKind {
            $($(#[$doc])* $name,)*
        }

        const KINDS: &[SyntaxKind] = &[$(SyntaxKind::$name,)*];
    };
}

kinds! {
    Whitespace,
    Comment,
    ByteOrderMark,
    /// A space that Kenpali does not allow, such as a non-breaking one.
    BadSpace,
    /// `/* text */` or `# text`.
    BadComment,

    Null,
    True,
    False,
    Number,
    String,
    RawString,
    BadNumber,
    /// A string with a bad escape or with the wrong quotes.
    BadString,
    UnclosedString,
    Name,
    /// A word such as `my_name`.
    BadName,
    Underscore,
    OpenParen,
    OpenBracket,
    OpenBrace,
    CloseParen,
    CloseBracket,
    CloseBrace,
    Comma,
    Semicolon,
    Colon,
    FatArrow,
    Equals,
    Pipe,
    PipeDot,
    At,
    Dot,
    Dollar,
    Star,
    DoubleStar,
    Slash,
    /// The `!` of Kenpali 0.17, which catches an error. It is a step of a pipeline by itself.
    Bang,
    /// EJSON's `define`, or a word that takes operands, such as `map`.
    Keyword,
    /// One of EJSON's, `and`, `or` and `not` included.
    Operator,
    /// Another language's operator, an invalid character, or a bracket that closes nothing.
    Unknown,
    /// What the parser sees at the end of the file or of a bracket. Never in a tree.
    End,

    Root,
    /// `(statements result)`.
    Group,
    Array,
    Object,
    Arguments,
    Parameters,
    ArrayPattern,
    ObjectPattern,

    /// `pattern = value;`. Like every item of a list, it holds the trivia before it and the
    /// separator after it, so that a long list has as few children as possible.
    Definition,
    /// `value;`.
    Statement,
    /// The result of a program or group.
    Tail,
    Element,
    /// `*value` or `**value`.
    Spread,
    /// `key: value` or `key:`.
    Entry,
    /// `pattern` or `pattern = default`.
    PatternElement,
    /// `key: pattern` or `key:`, perhaps with `= default`.
    PatternEntry,
    /// `*pattern` or `**pattern`.
    Rest,

    /// `module/name`.
    Member,
    /// A tight pipeline: a start, then `Arguments` and `Property` steps.
    Chain,
    /// `.name`.
    Property,
    /// A loose pipeline: a start, unless it is point-free, then its steps. In Kenpali 0.17,
    /// `Arguments` are a step too.
    Pipeline,
    PipeStep,
    /// `|.name`, then `Arguments` and `Property` steps.
    PipeDotStep,
    AtStep,
    /// `(parameters) => body`.
    Arrow,
    /// `$ body`.
    Constant,
    /// In EJSON, operands with operators of one precedence between them.
    Binary,
    /// In EJSON, `-operand` or `not operand`.
    Unary,
    /// In EJSON, a keyword and its operands.
    Form,
    /// Expressions that are put together in a way that Kenpali lacks, such as `a + b`.
    Foreign,
    /// Stands in for an expression, name or pattern.
    Missing,
    /// Skipped tokens or, if empty, absent punctuation.
    Error,
}

use SyntaxKind as K;

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        self <= K::BadComment
    }

    pub fn is_literal(self) -> bool {
        (K::Null..=K::UnclosedString).contains(&self)
    }

    pub fn is_name(self) -> bool {
        matches!(self, K::Name | K::BadName)
    }

    pub fn is_opener(self) -> bool {
        (K::OpenParen..=K::OpenBrace).contains(&self)
    }

    pub fn is_closer(self) -> bool {
        (K::CloseParen..=K::CloseBrace).contains(&self)
    }

    /// Whether a node of this kind is a list of items.
    pub fn is_list(self) -> bool {
        (K::Root..=K::ObjectPattern).contains(&self)
    }

    pub fn is_item(self) -> bool {
        (K::Definition..=K::Rest).contains(&self)
    }

    /// The token that follows the items of this kind of list.
    pub(crate) fn separator(self) -> Self {
        if matches!(self, K::Root | K::Group) { K::Semicolon } else { K::Comma }
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> Self {
        Self(kind as u16)
    }
}

impl From<rowan::SyntaxKind> for SyntaxKind {
    fn from(raw: rowan::SyntaxKind) -> Self {
        KINDS[usize::from(raw.0)]
    }
}
