//! What evaluating some code can do besides giving a value, and so whether it may be moved.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{
    Element, Entry, ExprId, ExprKind, IndexStyle, Node, PatternId, PatternKind,
};
use kenpali_syntax::{Comments, SourceId, with_stack};
use rustc_hash::FxHashMap;

use crate::runs;
use crate::semantics::{Known, Scope, Target, forms};
use crate::workspace::File;

/// The library's only ways to print, and to make something that changes.
const IMPURE: [&str; 6] =
    ["write", "debug", "newVar", "newMutableArray", "newMutableSet", "newMutableMap"];
const CATCHING: [&str; 2] = ["try", "catch"];
pub(super) const SCALARS: [Types; 3] = [Types::NUMBER, Types::STRING, Types::BOOLEAN];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    None,
    MayFail,
    /// It may also print, or read or change something mutable.
    Any,
}

pub(super) struct Effects<'a> {
    scope: &'a Scope<'a>,
    program: OnceCell<Program>,
    /// Of reading each top-level name of a module.
    exports: RefCell<FxHashMap<(SourceId, PatternId), bool>>,
}

/// What is known of a file together with every module that it reaches.
struct Program {
    is_pure: bool,
    catches: bool,
}

impl<'a> Effects<'a> {
    pub(super) fn new(scope: &'a Scope<'a>) -> Self {
        Self { scope, program: OnceCell::new(), exports: RefCell::default() }
    }

    /// If both fail, swapping them changes which error ends the program. Only a program that
    /// catches errors could tell.
    pub(super) fn can_swap(&self, a: Effect, b: Effect) -> bool {
        a.min(b) == Effect::None || (a.max(b) == Effect::MayFail && !self.program().catches)
    }

    /// Of all that an expression evaluates before one of its parts, less the parts that `skips` picks.
    pub(super) fn before(
        &self,
        parent: ExprId,
        part: ExprId,
        skips: impl Fn(Node) -> bool,
    ) -> Effect {
        let (mut effect, mut is_reached) = (self.unpacking(parent, Some(part)), false);
        self.scope.file.ast().for_each_child(Node::Expr(parent), |child| {
            is_reached |= child == Node::Expr(part);
            if !is_reached && !skips(child) {
                effect = effect.max(self.of(child));
            }
        });
        effect
    }

    pub(super) fn of(&self, node: Node) -> Effect {
        let ast = self.scope.file.ast();
        let id = match node {
            Node::Expr(id) => id,
            Node::Pattern(id)
                if matches!(ast[id].kind, PatternKind::Name(_) | PatternKind::Ignore) =>
            {
                return Effect::None;
            }
            Node::Pattern(_) => return self.unknown(),
        };
        let mut effect = match &ast[id].kind {
            ExprKind::Literal(_) | ExprKind::Function(_) => return Effect::None,
            ExprKind::Name(_) | ExprKind::Member(_) => return self.of_name(id),
            ExprKind::Broken(_) => return Effect::Any,
            ExprKind::Array(_) | ExprKind::Object(_) | ExprKind::Block(_) => Effect::None,
            ExprKind::Index(index) if index.style != IndexStyle::At => Effect::MayFail,
            ExprKind::Call(call) if self.takes_only_scalars(call.callee) => Effect::MayFail,
            // Even reading a stream runs code.
            ExprKind::Index(_) | ExprKind::Call(_) => self.unknown(),
        };
        with_stack(|| ast.for_each_child(node, |child| effect = effect.max(self.of(child))));
        effect.max(self.unpacking(id, None))
    }

    /// A module's definition is evaluated where it is first read.
    fn of_name(&self, id: ExprId) -> Effect {
        let file = self.scope.file;
        let is_inert = match self.scope.resolve(id) {
            Some(Target::Local(binding))
                if file.ast().result().is_none() && file.is_top_level(binding) =>
            {
                self.is_inert_export(file, binding)
            }
            Some(Target::Export(module, export)) => self.is_inert_export(&module, export.binding),
            Some(Target::Local(_) | Target::Builtin(_)) => true,
            None => false,
        };
        if is_inert { Effect::None } else { self.unknown() }
    }

    fn is_inert_export(&self, module: &Arc<File>, binding: PatternId) -> bool {
        *self.exports.borrow_mut().entry((module.id(), binding)).or_insert_with(|| {
            module.value_of(binding).is_some_and(|value| {
                matches!(module.ast()[value].kind, ExprKind::Function(_))
                    || forms::is_plain_data(module, value)
            })
        })
    }

    fn takes_only_scalars(&self, callee: ExprId) -> bool {
        let Some(Known::Builtin(builtin)) = self.scope.known(callee) else { return false };
        !IMPURE.contains(&builtin.name)
            && builtin.parameters.iter().all(|it| SCALARS.contains(&it.types))
    }

    /// Of an expression's spreads and computed keys, other than one.
    fn unpacking(&self, id: ExprId, except: Option<ExprId>) -> Effect {
        let ast = self.scope.file.ast();
        let (elements, entries): (&[Element], &[Entry]) = match &ast[id].kind {
            ExprKind::Array(elements) => (elements, &[]),
            ExprKind::Object(entries) => (&[], entries),
            ExprKind::Call(call) => (&call.arguments.positional, &call.arguments.named),
            _ => return Effect::None,
        };
        let is_spread =
            |it: &Element| matches!(*it, Element::Spread(value) if Some(value) != except);
        let is_checked = |it: &Entry| match *it {
            Entry::Pair { key, .. } => Some(key) != except && ast.string(key).is_none(),
            Entry::Spread(value) => Some(value) != except,
        };
        match (elements.iter().any(is_spread), entries.iter().any(is_checked)) {
            (true, _) => self.unknown(),
            (false, true) => Effect::MayFail,
            (false, false) => Effect::None,
        }
    }

    fn unknown(&self) -> Effect {
        if self.program().is_pure { Effect::MayFail } else { Effect::Any }
    }

    /// A module's callers, and the application behind a prelude, can bring in anything.
    fn program(&self) -> &Program {
        self.program.get_or_init(|| {
            let program = runs::program(self.scope.snapshot, self.scope.file, Comments::Read);
            let uses = |wanted: &[&str]| {
                program.units.iter().any(|unit| {
                    unit.names.free.iter().any(|&id| {
                        matches!(&unit.ast[id].kind, ExprKind::Name(name) if wanted.contains(&name.text.as_str()))
                    })
                })
            };
            let is_closed = self.scope.file.ast().result().is_some() && program.prelude.is_empty();
            Program { is_pure: is_closed && !uses(&IMPURE), catches: uses(&CATCHING) }
        })
    }
}
