//! Functions and patterns.

use smallvec::SmallVec;
use thin_vec::ThinVec;

use super::{Lowerer, ident};
use crate::ast::{ExprId, ExprKind, Function, FunctionStyle, PatternEntry, PatternId, PatternKind};
use crate::tree::view::{self, Item, List};
use crate::{Syntax, SyntaxKind as K, TextRange, with_stack};

impl Lowerer {
    pub(super) fn function(&mut self, syntax: Syntax<'_>) -> ExprId {
        let span = syntax.range();
        let view::Function { parameters, body, mut is_broken } = view::Function::new(syntax);
        let (mut positional, mut named) = (SmallVec::new(), ThinVec::new());
        for item in parameters.into_iter().flat_map(List::items) {
            if item.kind == K::PatternEntry || item.star == Some(K::DoubleStar) {
                named.push(self.pattern_entry(item, &mut is_broken));
            } else {
                positional.push(self.pattern_element(item, &mut is_broken));
            }
        }
        is_broken |= parameters.is_some_and(List::is_broken);
        let body = match body {
            Some(body) => self.expr(body),
            None => self.ast.broken(Vec::new(), TextRange::empty(span.end())),
        };
        let style =
            parameters.map_or(FunctionStyle::Constant, |list| FunctionStyle::Arrow(list.0.range()));
        let function = Function { positional, named, body, style };
        let function = self.ast.expr(ExprKind::Function(Box::new(function)), span);
        self.broken_if(is_broken, function, span)
    }

    pub(super) fn pattern(&mut self, syntax: Syntax<'_>, is_broken: &mut bool) -> PatternId {
        let list = List(syntax);
        let kind = match syntax.kind() {
            K::Name => PatternKind::Name(ident(syntax)),
            K::Underscore => PatternKind::Ignore,
            K::ArrayPattern => with_stack(|| {
                *is_broken |= list.is_broken();
                let elements = list.items().map(|item| self.pattern_element(item, is_broken));
                PatternKind::Array(elements.collect())
            }),
            K::ObjectPattern => with_stack(|| {
                *is_broken |= list.is_broken();
                let entries = list.items().map(|item| self.pattern_entry(item, is_broken));
                PatternKind::Object(entries.collect())
            }),
            kind => {
                *is_broken = true;
                if kind == K::BadName {
                    PatternKind::Name(ident(syntax))
                } else {
                    PatternKind::Ignore
                }
            }
        };
        self.ast.pattern(kind, syntax.range())
    }

    /// An item's pattern, with its default if it has one.
    fn item_pattern(&mut self, item: Item<'_>, is_broken: &mut bool) -> PatternId {
        *is_broken |= item.is_broken;
        let pattern = match item.pattern.or(item.key.filter(|key| key.kind().is_name())) {
            Some(syntax) => self.pattern(syntax, is_broken),
            None => self.ast.pattern(PatternKind::Ignore, item.span),
        };
        let Some(default) = item.value else { return pattern };
        let span = self.ast[pattern].span.cover(default.range());
        let default = self.expr(default);
        self.ast.pattern(PatternKind::Optional { pattern, default }, span)
    }

    fn pattern_element(&mut self, item: Item<'_>, is_broken: &mut bool) -> PatternId {
        let pattern = self.item_pattern(item, is_broken);
        if item.kind == K::Rest {
            self.ast.pattern(PatternKind::Rest(pattern), item.span)
        } else {
            pattern
        }
    }

    fn pattern_entry(&mut self, item: Item<'_>, is_broken: &mut bool) -> PatternEntry {
        if item.kind == K::Rest {
            return PatternEntry::Rest(self.item_pattern(item, is_broken), item.span);
        }
        let key = match item.key {
            Some(key) => self.key(key),
            None => self.ast.broken(Vec::new(), TextRange::empty(item.span.start())),
        };
        PatternEntry::Pair { key, pattern: self.item_pattern(item, is_broken) }
    }
}
