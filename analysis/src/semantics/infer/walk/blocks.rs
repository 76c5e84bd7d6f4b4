//! Blocks, whose definitions are evaluated in order.

use kenpali_syntax::ast::{Ast, Block, Definition, Entry, ExprId, ExprKind, Node};

use super::super::shape::Shape;
use super::{Passage, Walk};

impl Walk<'_, '_> {
    pub(super) fn block(&mut self, code: &Passage<'_>, block: &Block) -> Shape {
        self.block_from(code, block, 0)
    }

    pub(super) fn block_from(
        &mut self,
        code: &Passage<'_>,
        block: &Block,
        mut index: usize,
    ) -> Shape {
        let mut returns = true;
        while let Some(definition) = block.definitions.get(index) {
            let group =
                block.definitions[index..].iter().take_while(|it| is_deferred(code.ast, it));
            let group: Vec<_> = group.map(|it| (it.pattern, it.value)).collect();
            if !group.is_empty() {
                index += group.len();
                self.spend(group.len() as u32 / 4);
                let explored = if self.is_exploring { group.clone() } else { Vec::new() };
                self.environment.bind_group(group);
                for (pattern, value) in explored {
                    let mut shape = self.expr(code, value);
                    self.observe(code, Node::Pattern(pattern), &mut shape);
                }
                continue;
            }
            if let Some(result) = self.block_with_cell(code, block, index) {
                return if returns { result } else { Shape::never() };
            }
            let mark = self.ledger.mark();
            let value = self.expr(code, definition.value);
            self.ledger.excuse_dropped(mark, code.ast, definition.pattern, &value);
            if !self.ledger.uncalled.is_empty() {
                self.look_for_uncalled(code, definition.pattern, definition.value, &value);
            }
            let fits = self.bind(code, definition.pattern, value.clone());
            if fits
                && value.alternative_count() > 1
                && code.ast.binding(definition.pattern).is_none()
            {
                let need = self.pattern_shape(code, definition.pattern);
                self.learn_if_new(code, definition.value, &value, &value.meet(&need));
            }
            self.note_aliases(code, *definition);
            // One slip should not hide the next, nor leave the editor without shapes.
            let goes_on = self.ledger.mark() > mark || self.watcher.is_some();
            if !(fits || self.is_exploring && goes_on) {
                return Shape::never();
            }
            (returns, index) = (returns && fits, index + 1);
        }
        let result = self.expr(code, block.result);
        if returns { result } else { Shape::never() }
    }
}

/// Whether a definition is a function or an object of functions. Evaluating it does nothing, so it
/// can wait until its name is read, and then its neighbours' names are all there.
fn is_deferred(ast: &Ast, definition: &Definition) -> bool {
    let is_function = |id: ExprId| matches!(ast[id].kind, ExprKind::Function(_));
    let is_method = |entry: &Entry| matches!(*entry, Entry::Pair { key, value } if ast.string(key).is_some() && is_function(value));
    ast.binding(definition.pattern).is_some()
        && match &ast[definition.value].kind {
            ExprKind::Object(entries) => !entries.is_empty() && entries.iter().all(is_method),
            _ => is_function(definition.value),
        }
}
