//! Turns the Code of Kenpali 0.17 into today's by editing its text, so that comments and layout stay.

use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::successors::{ELEMENT, Successors};
use super::{new_names, stand_ins};
use crate::ast::{
    Ast, Call, Dialect, ExprId, ExprKind, FunctionStyle, Ident, IndexExpr, IndexStyle, Literal,
};
use crate::languages::kenpali::PIPELINE_ARG;
use crate::{Names, TextRange, TextSize};

pub(super) fn code(text: &str, ast: &Ast, names: &Names) -> String {
    let successors = &Successors::of(ast, names);
    let mut rewriter = Rewriter {
        text,
        ast,
        successors,
        changes: Vec::new(),
        opened: FxHashSet::default(),
        introduced: successors.names.values().cloned().collect(),
    };
    for (id, expr) in ast.exprs() {
        match &expr.kind {
            ExprKind::Call(call) => rewriter.call(id, call),
            ExprKind::Index(index) if successors.old_indexes.contains(&id) => {
                rewriter.index(id, index)
            }
            ExprKind::Function(it) if it.style == FunctionStyle::PointFree => {
                rewriter.point_free(id)
            }
            _ => {}
        }
    }
    let stand_ins =
        stand_ins::needed(Dialect::Kenpali017, &mut rewriter.introduced, &successors.values);
    rewriter.rename(names);
    stand_ins + rewriter.finish().trim_start_matches('\u{feff}')
}

/// Of the changes at one offset, in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// Inner ones first.
    Closes(usize),
    /// Outer ones first.
    Opens(std::cmp::Reverse<usize>),
    /// The parameter that a point-free pipeline now starts with.
    Starts,
    Replaces,
}

struct Rewriter<'a> {
    text: &'a str,
    ast: &'a Ast,
    successors: &'a Successors,
    changes: Vec<(TextRange, Rank, String)>,
    /// Where something is put before a pipeline.
    opened: FxHashSet<TextSize>,
    introduced: FxHashSet<LeanStr>,
}

impl Rewriter<'_> {
    /// Expressions come innermost first.
    fn open(&mut self, at: TextSize, text: &str) {
        let rank = Rank::Opens(std::cmp::Reverse(self.changes.len()));
        self.changes.push((TextRange::empty(at), rank, text.to_owned()));
        self.opened.insert(at);
    }

    fn close(&mut self, at: TextSize, text: &str) {
        self.changes.push((
            TextRange::empty(at),
            Rank::Closes(self.changes.len()),
            text.to_owned(),
        ));
    }

    fn replace(&mut self, span: TextRange, text: impl Into<String>) {
        self.changes.push((span, Rank::Replaces, text.into()));
    }

    fn call(&mut self, id: ExprId, call: &Call) {
        let (span, callee) = (self.ast[id].span, &self.ast[call.callee]);
        if self.ast.is_implicit(call.callee) && matches!(callee.kind, ExprKind::Member(_)) {
            self.introduced.extend(["try".into(), "itself".into()]);
            self.open(span.start(), "try($ ");
            return self.replace(callee.span, ", onError: itself)");
        }
        // Today, these arguments would go to the operand of the step before them.
        let is_loose = match &callee.kind {
            ExprKind::Call(before) => before.pipe().is_some(),
            ExprKind::Index(before) => match before.style {
                IndexStyle::At => true,
                IndexStyle::PipeDot => self.successors.old_indexes.contains(&call.callee),
                IndexStyle::Dot => false,
            },
            _ => false,
        };
        if is_loose && call.pipe().is_none() && callee.span.start() == span.start() {
            self.open(span.start(), "(");
            self.close(callee.span.end(), ")");
        }
    }

    fn index(&mut self, id: ExprId, index: &IndexExpr) {
        let span = self.ast[id].span;
        self.introduced.insert(ELEMENT.into());
        self.replace(index.operator, format!(" | {ELEMENT}("));
        if index.style != IndexStyle::At {
            let name = self.ast[index.index].span;
            self.replace(name, format!("\"{}\"", self.ast.string(index.index).map_or("", |it| it)));
        }
        self.close(span.end(), ")");
        if index.style == IndexStyle::Dot {
            self.open(span.start(), "(");
            self.close(span.end(), ")");
        }
    }

    /// Today, such a pipeline can start only with `|`, `|.` or `@`.
    fn point_free(&mut self, id: ExprId) {
        let start = self.ast[id].span.start();
        if self.opened.contains(&start) || self.text[start.into()..].starts_with('(') {
            self.open(start, &format!("({PIPELINE_ARG}) => "));
            self.changes.push((TextRange::empty(start), Rank::Starts, PIPELINE_ARG.to_owned()));
        }
    }

    fn rename(&mut self, names: &Names) {
        let ast = self.ast;
        let bound: FxHashMap<_, _> = new_names::new_names(ast, &self.introduced);
        let is_key = |kind: &ExprKind| matches!(kind, ExprKind::Literal(Literal::String(_)));
        let keys: FxHashSet<_> =
            ast.exprs().filter(|(_, it)| is_key(&it.kind)).map(|(_, it)| it.span).collect();
        let mut renamed: Vec<(&Ident, Option<&LeanStr>)> = Vec::new();
        for (id, expr) in ast.exprs() {
            match &expr.kind {
                ExprKind::Name(name) if names.target(id).is_some() => {
                    renamed.push((name, bound.get(&*name.text)))
                }
                ExprKind::Name(name) => renamed.push((name, self.successors.names.get(&id))),
                _ => {}
            }
        }
        let bindings = ast.patterns().filter_map(|(id, _)| ast.binding(id));
        renamed.extend(bindings.map(|name| (name, bound.get(&*name.text))));
        for (name, new) in renamed {
            match new.filter(|new| **new != name.text) {
                // In the shorthand `name:`, the key stays as it is.
                Some(new) if keys.contains(&name.span) => {
                    self.close(self.after_colon(name.span.end()), &format!(" {new}"))
                }
                Some(new) => self.replace(name.span, new.as_str()),
                None => {}
            }
        }
    }

    fn after_colon(&self, mut offset: TextSize) -> TextSize {
        loop {
            let (kind, end) = crate::parser::lexer::token(self.text, offset.into());
            offset = TextSize::new(end as u32);
            if !kind.is_trivia() {
                return offset;
            }
        }
    }

    fn finish(mut self) -> String {
        self.changes.sort_by(|(a, a_rank, _), (b, b_rank, _)| {
            (a.start(), a_rank).cmp(&(b.start(), b_rank))
        });
        let (mut out, mut copied) = (String::new(), 0);
        for (span, _, text) in &self.changes {
            out.extend([&self.text[copied..span.start().into()], text]);
            copied = span.end().into();
        }
        out + &self.text[copied..]
    }
}
