//! Typed views of the lossless tree. Any part may be absent, since the text may be half-typed.

use crate::{Syntax, SyntaxKind as K, TextRange};

/// The items between a pair of brackets, or those of a file.
#[derive(Debug, Clone, Copy)]
pub struct List<'a>(pub Syntax<'a>);

impl<'a> List<'a> {
    pub fn items(self) -> impl DoubleEndedIterator<Item = Item<'a>> + Clone {
        self.0.children().filter(|child| child.kind().is_item()).map(Item::new)
    }

    /// No fewer than its items.
    pub(crate) fn capacity(self) -> usize {
        self.0.children().remaining().saturating_sub(2)
    }

    /// Whether the list itself has a mistake, as when it is not closed.
    pub fn is_broken(self) -> bool {
        let mut after_items = self.0.children().rev().take_while(|child| !child.kind().is_item());
        after_items.any(|child| child.kind() == K::Error)
    }
}

/// A statement, element, entry or parameter: `*key: pattern = value`, or some of that.
#[derive(Debug, Clone, Copy)]
pub struct Item<'a> {
    pub kind: K,
    /// From its first token to its last, without the separator.
    pub span: TextRange,
    pub separator: Option<TextRange>,
    /// `Star` or `DoubleStar`.
    pub star: Option<K>,
    pub key: Option<Syntax<'a>>,
    pub pattern: Option<Syntax<'a>>,
    /// In a pattern, the default.
    pub value: Option<Syntax<'a>>,
    /// Whether it has a mistake outside these parts.
    pub is_broken: bool,
}

impl<'a> Item<'a> {
    #[inline]
    pub fn new(syntax: Syntax<'a>) -> Self {
        enum Slot {
            Key,
            Pattern,
            Value,
        }
        let kind = syntax.kind();
        let mut slot = match kind {
            K::Entry | K::PatternEntry => Slot::Key,
            K::Definition | K::PatternElement | K::Rest => Slot::Pattern,
            _ => Slot::Value,
        };
        let (mut separator, mut star, mut is_broken) = (None, None, false);
        let (mut key, mut pattern, mut value) = (None, None, None);
        let (mut start, mut end) = (syntax.range().end(), syntax.range().start());
        for part in syntax.parts() {
            match part.kind() {
                K::Comma | K::Semicolon => {
                    separator = Some(part.range());
                    break;
                }
                K::Star | K::DoubleStar => star = Some(part.kind()),
                K::Colon if kind == K::PatternEntry => slot = Slot::Pattern,
                K::Colon | K::Equals => slot = Slot::Value,
                K::Error => is_broken = true,
                _ => match slot {
                    Slot::Key => key = Some(part),
                    Slot::Pattern => pattern = Some(part),
                    Slot::Value => value = Some(part),
                },
            }
            (start, end) = (start.min(part.range().start()), part.range().end());
        }
        let span = TextRange::new(start.min(end), end);
        Self { kind, span, separator, star, key, pattern, value, is_broken }
    }
}

/// `(parameters) => body` or `$ body`.
#[derive(Debug, Clone, Copy)]
pub struct Function<'a> {
    pub parameters: Option<List<'a>>,
    pub body: Option<Syntax<'a>>,
    /// Whether it has a mistake outside these parts.
    pub is_broken: bool,
}

impl<'a> Function<'a> {
    pub fn new(syntax: Syntax<'a>) -> Self {
        let mut function = Self { parameters: None, body: None, is_broken: false };
        for (index, part) in syntax.parts().enumerate() {
            match part.kind() {
                K::Parameters => function.parameters = Some(List(part)),
                K::Dollar | K::FatArrow => {}
                kind if kind == K::Error || index == 0 => function.is_broken = true,
                _ => function.body = Some(part),
            }
        }
        function
    }
}

/// A step of a loose pipeline, or a `.name`.
#[derive(Debug, Clone, Copy)]
pub struct Step<'a> {
    pub operator: TextRange,
    /// What follows the operator, unless that is missing.
    pub operand: Option<Syntax<'a>>,
}

impl<'a> Step<'a> {
    pub fn new(syntax: Syntax<'a>) -> Self {
        let mut parts = syntax.parts();
        let operator = parts.next().unwrap_or(syntax).range();
        Self { operator, operand: parts.next().filter(|part| part.kind() != K::Missing) }
    }
}
