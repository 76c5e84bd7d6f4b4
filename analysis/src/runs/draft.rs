//! Half-typed code, filled in just enough that the AST has a node at the cursor.

use std::cell::LazyCell;
use std::rc::Rc;
use std::sync::Arc;

use kenpali_eval::library;
use kenpali_eval::tooling::{Place, Sample, Trace};
use kenpali_syntax::ast::{ExprId, ExprKind, Node};
use kenpali_syntax::{Edit, TextRange, TextSize};

use crate::semantics::signature::Signature;
use crate::semantics::{Known, Scope};
use crate::workspace::File;

type AwaitTrace<'a> = Box<dyn FnOnce() -> Option<Arc<Trace>> + 'a>;

pub(crate) struct Draft<'a> {
    /// The same as the original up to the cursor.
    pub(crate) file: Arc<File>,
    original: &'a File,
    trace: LazyCell<Option<Arc<Trace>>, AwaitTrace<'a>>,
}

impl<'a> Draft<'a> {
    /// Types `filler` at the cursor. In a comment it also closes the open brackets, since an
    /// example with a syntax error is not in the AST at all.
    pub(crate) fn new(
        original: &'a Arc<File>,
        offset: TextSize,
        filler: &str,
        trace: impl FnOnce() -> Option<Arc<Trace>> + 'a,
    ) -> Self {
        let comment = original.comment_around(offset);
        let closers = comment.map(|comment| closers(&original.text()[comment])).unwrap_or_default();
        let rest = TextRange::new(offset, comment.map_or(offset, TextRange::end));
        let file = match filler.is_empty() && closers.is_empty() {
            true => original.clone(),
            false => {
                let text = [filler, &original.text()[rest], &closers].concat();
                Arc::new(original.edited(&Edit::new(rest, text)))
            }
        };
        Self { file, original, trace: LazyCell::new(Box::new(trace)) }
    }

    /// The values that the run of the original saw at an expression before the cursor.
    pub(crate) fn samples(&self, id: ExprId) -> Vec<&Sample> {
        let Some(trace) = &*self.trace else { return Vec::new() };
        let span = self.file.ast()[id].span;
        let twins = self.original.ast().exprs().filter(|(_, expr)| expr.span == span);
        let seen = twins.filter_map(|(twin, _)| trace.at(Place::Node(Node::Expr(twin))));
        seen.flat_map(|seen| seen.first.iter().chain(&seen.last)).map(Arc::as_ref).collect()
    }

    /// The signature of a callee, by the text, or else by what the run saw, or else by inference.
    pub(crate) fn signature(&self, scope: &Scope<'_>, callee: ExprId) -> Option<Rc<Signature>> {
        let function = || self.function(scope, callee).or_else(|| scope.inferred_function(callee));
        scope.signature(callee).or_else(|| scope.signature_of(&function()?))
    }

    /// The function that the run saw at an expression.
    pub(crate) fn function(&self, scope: &Scope<'_>, id: ExprId) -> Option<Known> {
        // A run does not record a method that it calls, only what it is called on.
        let member = || {
            let ast = self.file.ast();
            let ExprKind::Index(index) = &ast[id].kind else { return None };
            let (record, name) =
                (*self.samples(index.collection).first()?, ast.string(index.index)?);
            match record.properties().iter().find(|(key, _)| key == name) {
                Some((_, value)) => function_in(scope, value),
                None => library::methods(record.class())
                    .iter()
                    .find(|it| it.name == name)
                    .map(Known::Method),
            }
        };
        member().or_else(|| function_in(scope, self.samples(id).first()?))
    }
}

/// The function that a sample is of, if it is one.
pub(crate) fn function_in(scope: &Scope<'_>, sample: &Sample) -> Option<Known> {
    let Sample::Function(function) = sample else { return None };
    let written = || {
        let (source, id) = function.written_at?;
        Some(Known::Written(scope.snapshot.file(source).ok()?, id))
    };
    function.builtin.map(Known::Builtin).or_else(written)
}

/// The brackets that would close those left open in a line of code.
fn closers(line: &str) -> String {
    let (mut wanted, mut quote, mut characters) = (Vec::new(), None, line.chars());
    while let Some(character) = characters.next() {
        match (quote, character) {
            (Some('"'), '\\') => _ = characters.next(),
            (Some(open), _) => quote = quote.filter(|_| character != open),
            (None, '"' | '`') => quote = Some(character),
            (None, '(') => wanted.push(')'),
            (None, '[') => wanted.push(']'),
            (None, '{') => wanted.push('}'),
            (None, ')' | ']' | '}') => _ = wanted.pop(),
            _ => {}
        }
    }
    wanted.into_iter().rev().collect()
}
