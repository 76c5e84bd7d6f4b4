//! Slips in one of several values, where the others work. That alone says nothing, so these need
//! more evidence: a key that looks mistyped, or a branch that names a function where its
//! neighbours give data.

use std::sync::Arc;

use kenpali_eval::library::{Class, Types};
use kenpali_syntax::ast::{ExprId, ExprKind, Node, PatternId, PatternKind};
use lean_string::LeanStr;

use super::super::shape::{Birthplace, Key, NameKey, Shape, Variant, mix};
use super::branches::is_branching;
use super::expressions::inner_binding;
use super::ledger::{Finding, MAX_STRAYS, Problem, Spot};
use super::{Passage, Walk};

/// A function that one branch gives by name.
pub(super) struct Uncalled {
    function: Shape,
    /// Whether the branch is one of its own.
    is_recursive: bool,
}

impl Walk<'_, '_> {
    /// Some objects may lack a key that is read. Notes another that they have in its place.
    pub(super) fn look_for_stray_key(
        &mut self,
        code: &Passage<'_>,
        nodes: [Node; 2],
        key: &Key,
        owner: &Shape,
    ) {
        let question = mix(mix(owner.print(), key.print), (self.catchers > 0).into());
        if owner.variants().len() == 0 || !self.ledger.searched.insert(question) {
            return;
        }
        let is_near = |other: &&Key| is_mistyped(other, key);
        let stray = owner.variants().find_map(|variant| match variant {
            Variant::Record(record) if record.others.is_never() => {
                let own = record.field(key);
                if own.is_some_and(|it| !it.value.may_be_absent()) {
                    return None;
                }
                let fields = record.fields.iter();
                fields
                    .filter(|it| own.is_none() || it.value.may_be_absent())
                    .map(|it| &it.key)
                    .find(is_near)
            }
            Variant::Blurred(Class::Object, blur) => blur.keys().find(is_near),
            _ => None,
        });
        let Some(stray) = stray.map(|it| LeanStr::clone(it)) else { return };
        if self.catchers > 0 {
            self.ledger.excuses.stray_keys.insert(stray);
        } else if self.ledger.strays.iter().all(|it| it.near_key.as_ref() != Some(&stray)) {
            let problem = Problem::StrayKey(LeanStr::clone(key));
            let finding = self.finding(self.spot(code, nodes), problem, owner);
            self.ledger.add_stray(Finding { near_key: Some(stray), ..finding });
        }
    }

    /// What a branch gives, if it ends in the name of a function's definition.
    pub(super) fn named_function(
        &self,
        code: &Passage<'_>,
        mut end: ExprId,
        result: &Shape,
    ) -> Option<Shape> {
        result.single().filter(|_| result.is(Types::FUNCTION))?;
        while let ExprKind::Block(block) = &code.ast[end].kind {
            end = block.result;
        }
        let is_defined = |name| matches!(self.environment.get(NameKey::Local(name)), Some(Err(_)));
        let is_name = matches!(code.ast[end].kind, ExprKind::Name(_) | ExprKind::Member(_));
        (is_name && inner_binding(code, end).is_none_or(is_defined)).then(|| {
            let mut function = result.clone();
            function.set_origin(Birthplace::new(self.serial, code.number, Node::Expr(end)));
            function
        })
    }

    /// Notes such a function, if it is the only one among `all` that the branches give.
    pub(super) fn note_uncalled(&mut self, function: Shape, all: &Shape) {
        let is_alone = all.only(Types::FUNCTION) == function && all.may_be(Types::INDEXABLE);
        let is_recursive = matches!(function.single(), Some(Variant::Closure(named))
            if self.activations.last().is_some_and(|it| it.closure.code_print() == named.code_print()));
        let uncalled = &mut self.ledger.uncalled;
        if is_alone && !self.is_probing {
            uncalled.retain(|it| it.function != function);
            if uncalled.len() < MAX_STRAYS {
                uncalled.push(Uncalled { function, is_recursive });
            }
        }
    }

    /// A pattern that takes a call's result apart leaves no room for a guard in between.
    pub(super) fn look_for_uncalled(
        &mut self,
        code: &Passage<'_>,
        pattern: PatternId,
        source: ExprId,
        value: &Shape,
    ) {
        let wanted = match code.ast[pattern].kind {
            PatternKind::Array(_) => Types::TUPLE,
            PatternKind::Object(_) => Types::RECORD,
            _ => return,
        };
        let ExprKind::Call(call) = &code.ast[source].kind else { return };
        if self.is_probing || !value.may_be(wanted) || !value.may_be(Types::FUNCTION) {
            return;
        }
        // The library may have picked the value out of others.
        if self.library_callee(code, call).is_some_and(|it| !is_branching(code.ast, it, call)) {
            return;
        }
        let functions = value.only(Types::FUNCTION);
        let Some(uncalled) = self.ledger.uncalled.iter().find(|it| it.function == functions) else {
            return;
        };
        // A function may give data to one caller and a function to another, but seldom itself.
        let function = &uncalled.function;
        let is_here = |it: Spot| {
            Arc::ptr_eq(&it.home, code.home) && code.ast[source].span.contains_range(it.span())
        };
        if !uncalled.is_recursive && !self.origin_of(function).is_some_and(is_here) {
            return;
        }
        let need = self.spot(code, [Node::Pattern(pattern); 2]);
        let finding = self.finding(need, Problem::Uncalled(wanted), function);
        if self.catchers > 0 {
            self.ledger.excuses.operations.insert(finding.need.key());
        } else if self.ledger.strays.iter().all(|it| it.culprit != finding.culprit) {
            self.ledger.add_stray(finding);
        }
    }
}

/// Whether two words differ as a slip of the fingers makes them, and as two names seldom do.
fn is_mistyped(first: &str, second: &str) -> bool {
    let (first, second) = (first.as_bytes(), second.as_bytes());
    let (short, long) = if first.len() <= second.len() { (first, second) } else { (second, first) };
    if short.len() < 3 || long.len() > short.len() + 1 || short[0] != long[0] {
        return false;
    }
    let same = short.iter().zip(long).take_while(|(a, b)| a == b).count();
    let is_letter = u8::is_ascii_lowercase;
    match (&short[same..], &long[same..]) {
        // A letter more at the end mostly makes a plural or another word.
        ([], [extra]) => is_letter(extra) && long[same - 1] == *extra,
        (rest, [extra, after @ ..]) if rest == after => is_letter(extra) && short.len() >= 4,
        ([a, b, rest @ ..], [c, d, after @ ..]) if (a, b, rest) == (d, c, after) => {
            a.is_ascii_alphabetic() && b.is_ascii_alphabetic()
        }
        ([a, rest @ ..], [b, after @ ..]) if rest == after => {
            a.eq_ignore_ascii_case(b)
                || is_letter(a) && is_letter(b) && short.len() >= 7 && !rest.is_empty()
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::is_mistyped;

    #[test]
    fn slips_are_told_from_neighbouring_names() {
        let slips =
            "widht width, cout count, speeed speed, namee name, userID userId, custemer customer";
        let names = "minX minY, item items, count county, min main, size isize, left lift, a12 a21, id di, name name, é è";
        for (pairs, expected) in [(slips, true), (names, false)] {
            for (first, second) in pairs.split(", ").filter_map(|it| it.split_once(' ')) {
                let both = [is_mistyped(first, second), is_mistyped(second, first)];
                assert_eq!(both, [expected; 2], "{first}");
            }
        }
    }
}
