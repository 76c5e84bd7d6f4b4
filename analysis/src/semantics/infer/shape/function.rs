//! Written functions as values, with the names that they see.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use kenpali_syntax::TextRange;
use kenpali_syntax::ast::{ExprId, ExprKind, Function, Node, PatternId};

use super::{Shape, mix};
use crate::workspace::File;

/// A name that is further back than this is unknown, so that a huge block takes linear time.
const MAX_LOOKUP: usize = 400;

pub(crate) struct ClosureShape {
    pub(crate) home: Arc<File>,
    pub(crate) id: ExprId,
    pub(crate) environment: Environment,
    /// The walk that met it written as an argument. There, all of its calls can be seen.
    pub(crate) inline_in: Option<u64>,
    /// Whether that walk was in its own definition then, and not in a call of it.
    pub(crate) is_explored: bool,
    pub(crate) was_called: AtomicBool,
    pub(crate) contract: Option<Arc<Contract>>,
}

/// What holds for every call of a function.
#[derive(Clone, Default)]
pub(crate) struct Contract {
    /// What each parameter must be for the call to return, positional ones first.
    pub(crate) needs: Vec<Shape>,
    pub(crate) result: Shape,
    /// The places that fail whatever the arguments are.
    pub(crate) failures: Vec<Node>,
    /// Whether something in it fails for only some values, and still looks like a slip.
    pub(crate) has_strays: bool,
    /// Whether following a call into it costs too much, so that `result` has to do.
    pub(crate) is_opaque: bool,
}

impl ClosureShape {
    pub(crate) fn new(home: &Arc<File>, id: ExprId, environment: Environment) -> Self {
        let (inline_in, is_explored, was_called, contract) = Default::default();
        Self { home: home.clone(), id, environment, inline_in, is_explored, was_called, contract }
    }

    pub(crate) fn function(&self) -> Option<&Function> {
        match &self.home.ast()[self.id].kind {
            ExprKind::Function(function) => Some(function),
            _ => None,
        }
    }

    pub(crate) fn contains(&self, home: &Arc<File>, span: TextRange) -> bool {
        Arc::ptr_eq(home, &self.home) && home.ast()[self.id].span.contains_range(span)
    }

    /// The same for all closures of one function expression.
    pub(crate) fn code_print(&self) -> u64 {
        mix(Arc::as_ptr(&self.home).addr() as u64, self.id.index() as u64)
    }

    pub(crate) fn print(&self) -> u64 {
        mix(self.code_print(), self.environment.0.as_ref().map_or(0, |link| link.print))
    }

    pub(super) fn nesting(&self) -> u8 {
        let result = self.contract.as_ref().map_or(0, |it| it.result.size().nesting);
        self.environment.0.as_ref().map_or(0, |link| link.nesting).max(result)
    }
}

/// The names in scope, latest first. Learning more about a name adds it again.
#[derive(Clone, Default)]
pub(crate) struct Environment(Option<Arc<ScopeLink>>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NameKey {
    Local(PatternId),
    /// A name from outside the definition, by the fingerprint of its text.
    Outer(u64),
}

struct ScopeLink {
    entry: Bound,
    earlier: Environment,
    print: u64,
    nesting: u8,
    has_outer: bool,
    has_alias: bool,
}

enum Bound {
    Value(NameKey, Shape),
    /// Functions that may call each other, in order of binding. Each is made when it is read.
    Group(Box<[(PatternId, ExprId)]>),
    /// A name for the value of an expression, or with a key, for one of its properties.
    Alias(PatternId, ExprId, Option<ExprId>),
}

impl Environment {
    pub(crate) fn bind(&mut self, slot: NameKey, shape: Shape) {
        let (name, is_outer) = match slot {
            NameKey::Local(binding) => (binding.index() as u64, false),
            NameKey::Outer(print) => (print, true),
        };
        let (print, nesting) = (mix(name, shape.print()), shape.size().nesting);
        self.push(Bound::Value(slot, shape), print, nesting, is_outer);
    }

    pub(crate) fn bind_group(&mut self, mut group: Vec<(PatternId, ExprId)>) {
        group.sort_unstable();
        let print = group.first().map_or(0, |(first, _)| first.index() as u64);
        self.push(Bound::Group(group.into()), print, 0, false);
    }

    pub(crate) fn bind_alias(&mut self, binding: PatternId, source: ExprId, key: Option<ExprId>) {
        self.push(Bound::Alias(binding, source, key), binding.index() as u64, 0, false);
    }

    pub(crate) fn alias(&self, wanted: PatternId) -> Option<(ExprId, Option<ExprId>)> {
        self.links().take_while(|link| link.has_alias).find_map(|link| match link.entry {
            Bound::Alias(binding, source, key) if binding == wanted => Some((source, key)),
            _ => None,
        })
    }

    #[inline(always)]
    fn push(&mut self, entry: Bound, print: u64, nesting: u8, is_outer: bool) {
        let (print, nesting, has_outer) = match &self.0 {
            Some(it) => (mix(it.print, print), nesting.max(it.nesting), is_outer || it.has_outer),
            None => (mix(0, print), nesting, is_outer),
        };
        let has_alias =
            matches!(entry, Bound::Alias(..)) || self.0.as_ref().is_some_and(|it| it.has_alias);
        let earlier = Self(self.0.take());
        self.0 = Some(Arc::new(ScopeLink { entry, earlier, print, nesting, has_outer, has_alias }));
    }

    fn links(&self) -> impl Iterator<Item = &Arc<ScopeLink>> {
        std::iter::successors(self.0.as_ref(), |link| link.earlier.0.as_ref()).take(MAX_LOOKUP)
    }

    /// A name's shape, or the expression that makes it with the names that that sees.
    #[inline]
    pub(crate) fn get(&self, wanted: NameKey) -> Option<Result<&Shape, (ExprId, Self)>> {
        self.links().find_map(|link| match (&link.entry, wanted) {
            (Bound::Value(slot, shape), _) => (*slot == wanted).then_some(Ok(shape)),
            (Bound::Group(group), NameKey::Local(binding)) => {
                let index = group.binary_search_by_key(&binding, |it| it.0).ok()?;
                Some(Err((group[index].1, Self(Some(link.clone())))))
            }
            _ => None,
        })
    }

    /// Whether anything was learnt about a name from outside the definition.
    pub(crate) fn has_outer(&self) -> bool {
        self.0.as_ref().is_some_and(|link| link.has_outer)
    }

    pub(crate) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.links().filter_map(|link| match &link.entry {
            Bound::Value(_, shape) => Some(shape),
            _ => None,
        })
    }
}

impl Drop for ScopeLink {
    fn drop(&mut self) {
        // Dropping a long list must not recurse.
        let mut earlier = self.earlier.0.take();
        while let Some(link) = earlier.as_mut().and_then(Arc::get_mut) {
            earlier = link.earlier.0.take();
        }
    }
}
