//! Slips that hide among values that work: a function that one branch gives uncalled, and a key
//! that one object has misspelt. Whenever that branch is taken or that object arrives, the use fails.

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{ExprId, ExprKind, Node};
use kenpali_syntax::closest;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::super::shape::{NameKey, Shape, Variant, mix, print_of};
use super::blame::are_related_words;
use super::calls::CallSpot;
use super::expressions::inner_binding;
use super::ledger::{Finding, Problem, Role, Spot};
use super::{Passage, Walk};

/// In a shorter word, one letter more or less too often makes another word.
const MIN_KEY_BYTES: usize = 4;

#[derive(Default)]
pub(super) struct Strays {
    /// Counts the doubtful branches that have been entered.
    pub(super) clock: u32,
    /// When the innermost one that is still open was.
    pub(super) latest_doubt: u32,
    /// The functions that were given as a result by their bare names: when last, and where.
    returned: FxHashMap<u64, (u32, Spot)>,
    seen: FxHashSet<u64>,
    pub(super) findings: Vec<Finding>,
}

impl Walk<'_, '_> {
    /// Evaluates the body of a function or of a branch.
    pub(super) fn body(&mut self, code: Passage<'_>, mut id: ExprId) -> Shape {
        let result = self.expr(code, id);
        let Some(print) = result.single().and_then(Variant::code_print) else { return result };
        while let ExprKind::Block(block) = &code.ast[id].kind {
            id = block.result;
        }
        if !self.is_probing && self.names_function(code, id) {
            let spot = self.spot(code, [Node::Expr(id); 2]);
            self.strays.returned.insert(print, (self.strays.clock, spot));
        }
        result
    }

    /// Whether an expression is the name of a definition, and not of something that was passed in.
    fn names_function(&self, code: Passage<'_>, id: ExprId) -> bool {
        let is_defined =
            |binding| matches!(self.environment.get(NameKey::Local(binding)), Some(Err(_)));
        matches!(code.ast[id].kind, ExprKind::Name(_) | ExprKind::Member(_))
            && inner_binding(code, id).is_none_or(is_defined)
    }

    /// A function that is called where it has been passed to is meant to be a value.
    pub(super) fn note_call(&mut self, site: CallSpot<'_>, function: &Variant) {
        let is_passed = match function {
            Variant::Closure(closure) => closure.inline_in.is_none(),
            _ => matches!(function, Variant::Builtin(_)),
        };
        if is_passed && site.role == Role::Callee && !self.names_function(site.code, site.function)
        {
            self.ledger.excuses.functions.extend(function.code_print());
        }
    }

    /// Looks among the values of a use, some of which work, for a function that was just returned.
    pub(super) fn find_uncalled(
        &mut self,
        code: Passage<'_>,
        nodes: [Node; 2],
        problem: Problem,
        value: &Shape,
    ) {
        if self.strays.returned.is_empty() || self.is_probing || self.catchers > 0 {
            return;
        }
        for variant in value.variants() {
            let Some(print) = variant.code_print() else { continue };
            if let Some((time, origin)) = self.strays.returned.get(&print).cloned()
                && time >= self.strays.latest_doubt
                && self.strays.seen.insert(print)
            {
                let finding =
                    self.finding(self.spot(code, nodes), problem.clone(), &variant.clone().into());
                self.strays.findings.push(Finding {
                    origin: Some(origin),
                    is_stray: true,
                    ..finding
                });
            }
        }
    }

    /// Looks among the objects of a read, some of which lack the key, for one that is nearly it.
    /// Whether that is a slip or a key in its own right, only the whole text can tell.
    pub(super) fn find_misspelt(
        &mut self,
        code: Passage<'_>,
        nodes: [Node; 2],
        key: &SmolStr,
        owner: &Shape,
    ) {
        let is_new = !self.is_probing
            && self.catchers == 0
            && key.len() >= MIN_KEY_BYTES
            && !owner.is_open(Types::OBJECT)
            && self.strays.seen.insert(mix(print_of(key), owner.print()));
        if !is_new || !self.spend(owner.weight() / 4) {
            return;
        }
        let lacking = owner.variants().iter().filter(|it| it.property(key).may_be_absent());
        let keys: Vec<_> = lacking.flat_map(Variant::keys).collect();
        let near = closest(key, keys.iter().map(SmolStr::as_str).filter(|it| is_typo(key, it)));
        if let Some(near) = near.filter(|near| self.strays.seen.insert(print_of(&(key, near)))) {
            let problem = Problem::MissingProperty(key.clone());
            let finding = self.finding(self.spot(code, nodes), problem, &Shape::of(Types::OBJECT));
            self.strays.findings.push(Finding {
                near_key: Some(near.into()),
                is_stray: true,
                ..finding
            });
        }
    }
}

/// Whether a word has the other's letters in another order, or one more or fewer. One letter in
/// place of another mostly makes a word of its own, as in `text` and `next`.
fn is_typo(meant: &str, written: &str) -> bool {
    let sum = |word: &str| word.bytes().map(|it| u32::from(it.to_ascii_lowercase())).sum::<u32>();
    match meant.len().abs_diff(written.len()) {
        0 => sum(meant) == sum(written),
        1 => {
            let (short, long) =
                if meant.len() < written.len() { (meant, written) } else { (written, meant) };
            let same = short.bytes().zip(long.bytes()).take_while(|(a, b)| a == b).count();
            short.as_bytes()[same..] == long.as_bytes()[same + 1..]
                && !are_related_words(meant, written)
        }
        _ => false,
    }
}
