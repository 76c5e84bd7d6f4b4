//! Lowers Kenpali Code to the shared AST.
//!
//! Whatever has a syntax error becomes [`ExprKind::Broken`]: the item that holds the mistake, or
//! the list if it is not closed. A broken pattern breaks its definition's value or its function.

mod comments;
mod file;
mod functions;
mod pipelines;

pub(crate) use file::{FileLowerer, lower};
pub(crate) use pipelines::PIPELINE_ARG;

use smallvec::SmallVec;

use crate::ast::literal;
use crate::ast::{
    Arguments, Ast, Block, Definition, Element, Entry, ExprId, ExprKind, Ident, Literal, Member,
    PatternKind,
};
use crate::tree::view::{Item, List};
use crate::{Diagnostic, Syntax, SyntaxKind as K, TextRange, with_stack};

#[derive(Default)]
struct Lowerer {
    ast: Ast,
    errors: Vec<Diagnostic>,
    /// The steps of all the pipelines around this expression.
    steps: usize,
    /// The arguments of all the calls around it so far, so that each call's are allocated once.
    positional: Vec<Element>,
    named: Vec<Entry>,
}

/// What a block holds so far.
#[derive(Default)]
struct Statements {
    /// Whether they are the end of a longer block, and so one even without a definition.
    follows_others: bool,
    definitions: Vec<Definition>,
    result: Option<(ExprId, TextRange)>,
}

fn ident(token: Syntax<'_>) -> Ident {
    Ident { text: token.text().into(), span: token.range() }
}

impl Lowerer {
    fn broken_if(&mut self, is_broken: bool, expr: ExprId, span: TextRange) -> ExprId {
        if is_broken { self.ast.broken(vec![expr], span.cover(self.ast[expr].span)) } else { expr }
    }

    fn expr(&mut self, syntax: Syntax<'_>) -> ExprId {
        let span = syntax.range();
        if !syntax.is_token() {
            return with_stack(|| self.compound(syntax));
        }
        if syntax.kind().is_name() {
            let name = self.ast.expr(ExprKind::Name(ident(syntax)), span);
            return self.broken_if(syntax.kind() == K::BadName, name, span);
        }
        match literal::value(syntax) {
            Some(value) => self.ast.expr(ExprKind::Literal(value), span),
            None => self.ast.broken(Vec::new(), span),
        }
    }

    fn compound(&mut self, syntax: Syntax<'_>) -> ExprId {
        let (span, list) = (syntax.range(), List(syntax));
        let expr = match syntax.kind() {
            K::Array => {
                let mut elements = Vec::with_capacity(list.capacity());
                elements.extend(list.items().map(|item| self.element(item)));
                self.ast.expr(ExprKind::Array(elements.into()), span)
            }
            K::Object => {
                let mut entries = Vec::with_capacity(list.capacity());
                entries.extend(list.items().map(|item| self.entry(item)));
                self.ast.expr(ExprKind::Object(entries.into()), span)
            }
            K::Group => self.block(list),
            K::Member => return self.member(syntax),
            K::Arrow | K::Constant => return self.function(syntax),
            K::Chain | K::Pipeline => return self.pipeline(syntax),
            K::Foreign => return self.foreign(syntax),
            _ => return self.ast.broken(Vec::new(), span),
        };
        self.broken_if(list.is_broken(), expr, span)
    }

    fn foreign(&mut self, syntax: Syntax<'_>) -> ExprId {
        let mut parts = Vec::new();
        let mut rest = syntax.parts().peekable();
        while let Some(part) = rest.next() {
            let operator = rest.peek().and_then(|next| next.parts().next());
            // The `x` of `f(x = 1)` is not meant to be read.
            let is_target =
                part.is_token() && operator.is_some_and(|next| next.kind() == K::Equals);
            if part.kind() != K::Error && !is_target {
                parts.push(self.expr(part));
            }
        }
        self.ast.broken(parts, syntax.range())
    }

    fn member(&mut self, syntax: Syntax<'_>) -> ExprId {
        let mut names = syntax.parts().filter(|part| part.kind() == K::Name).map(ident);
        match names.next().zip(names.next()) {
            Some((module, name)) => {
                self.ast.expr(ExprKind::Member(Box::new(Member { module, name })), syntax.range())
            }
            None => self.ast.broken(Vec::new(), syntax.range()),
        }
    }

    /// An item's value, broken if the item is.
    fn value(&mut self, item: Item<'_>) -> ExprId {
        let Some(syntax) = item.value else { return self.ast.broken(Vec::new(), item.span) };
        let value = self.expr(syntax);
        let end = item.span.end().max(syntax.range().end());
        self.broken_if(item.is_broken, value, TextRange::new(syntax.range().start(), end))
    }

    fn element(&mut self, item: Item<'_>) -> Element {
        let value = self.value(item);
        if item.kind == K::Spread {
            self.ast.spread(value, item.span)
        } else {
            Element::Single(value)
        }
    }

    fn entry(&mut self, item: Item<'_>) -> Entry {
        match item.key {
            Some(key) => Entry::Pair {
                key: self.key(key),
                value: self.value(Item { value: item.value.or(item.key), ..item }),
            },
            None => {
                let value = self.value(item);
                self.ast.spread_entry(value, item.span)
            }
        }
    }

    /// A bare name stands for its own text, here and after a dot.
    fn key(&mut self, syntax: Syntax<'_>) -> ExprId {
        let name = match syntax.kind() {
            K::Member => syntax.parts().next_back().unwrap_or(syntax),
            _ => syntax,
        };
        if !name.kind().is_name() {
            return self.expr(syntax);
        }
        let span = syntax.range();
        let key = self.ast.expr(ExprKind::Literal(Literal::String(name.text().into())), span);
        self.broken_if(name.kind() == K::BadName, key, span)
    }

    fn arguments(&mut self, input: Option<ExprId>, list: List<'_>) -> Arguments {
        let (outer_positional, outer_named) = (self.positional.len(), self.named.len());
        self.positional.extend(input.map(Element::Single));
        for item in list.items() {
            if item.kind == K::Entry || item.star == Some(K::DoubleStar) {
                let entry = self.entry(item);
                self.named.push(entry);
            } else {
                let element = self.element(item);
                self.positional.push(element);
            }
        }
        Arguments {
            positional: SmallVec::from_slice(self.positional.drain(outer_positional..).as_slice()),
            named: self.named.drain(outer_named..).as_slice().into(),
        }
    }

    fn block(&mut self, list: List<'_>) -> ExprId {
        let mut statements = Statements::default();
        list.items().for_each(|item| self.statement(item, &mut statements));
        self.block_of(statements, list.0.range())
    }

    fn statement(&mut self, item: Item<'_>, statements: &mut Statements) {
        match item.kind {
            K::Tail => statements.result = Some((self.value(item), item.span)),
            _ => statements.definitions.push(self.definition(item)),
        }
    }

    fn block_of(
        &mut self,
        Statements { definitions, result, follows_others }: Statements,
        whole: TextRange,
    ) -> ExprId {
        let (result, end) = result.unwrap_or_else(|| {
            let start = definitions.last().map_or(whole.start(), |last| last.span.end());
            let span = TextRange::new(start, whole.end());
            (self.ast.broken(Vec::new(), span), span)
        });
        if definitions.is_empty() && !follows_others {
            return result;
        }
        let span = definitions.first().map_or(end, |first| first.span.cover(end));
        let block = Block { definitions, result, on_demand: false };
        self.ast.expr(ExprKind::Block(Box::new(block)), span)
    }

    fn definition(&mut self, mut item: Item<'_>) -> Definition {
        let pattern = match item.pattern {
            Some(pattern) => self.pattern(pattern, &mut item.is_broken),
            None => self.ast.implicit_pattern(PatternKind::Ignore, item.span),
        };
        let span = item.separator.map_or(item.span, |separator| item.span.cover(separator));
        Definition { pattern, value: self.value(item), span }
    }
}
