//! Name resolution within one file, for every language.
//!
//! A name is in scope across its whole block or parameter list. Names that the file does not
//! define are listed for whoever knows the libraries and modules.

use std::hash::BuildHasher;

use hashbrown::hash_table::{Entry, HashTable};
use lean_string::LeanStr;
use rustc_hash::FxBuildHasher;

use super::references::ReferenceNumbers;
use crate::ast::{
    Ast, Definition, ExprId, ExprKind, Ident, Node, PatternEntry, PatternId, PatternKind,
};
use crate::{Diagnostic, with_stack};

const IS_OUTER: u32 = 1 << 31;
const IS_LAST_USE: u32 = 1 << 30;
const TARGET: u32 = IS_LAST_USE - 1;
const IS_TOP_LEVEL: u32 = 1 << 31;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Names {
    numbers: ReferenceNumbers,
    /// By [`Names::number`]: one more than the index of its binding, or else 0, with flags above.
    references: Vec<u32>,
    /// For each pattern, how many names read it, with a flag above.
    bindings: Vec<u32>,
    /// The name expressions that the file does not define.
    pub free: Vec<ExprId>,
    /// The `module/name` expressions.
    pub members: Vec<ExprId>,
    /// Each binding that hides another of this file, with the one that it hides, in order.
    shadows: Vec<(PatternId, PatternId)>,
    /// `duplicateName` and `overlappingRestPatterns`, in order of position.
    pub errors: Vec<Diagnostic>,
}

impl Names {
    /// The label of [`Names::duplicate`].
    pub const FIRST_DEFINITION: &str = "first defined here";

    pub fn resolve(ast: &Ast) -> Self {
        let (numbers, patterns) = (ReferenceNumbers::new(ast), ast.patterns().len());
        let (references, bindings) = (vec![0; numbers.count()], vec![0; patterns]);
        let mut resolver = Resolver {
            ast,
            names: Self { numbers, references, bindings, ..Self::default() },
            visible: HashTable::with_capacity(ast.top_level().len()),
            declared: vec![Declared::default(); patterns],
            hidden: Vec::new(),
            depth: 0,
        };
        resolver.file();
        resolver.names.shadows.sort_unstable();
        resolver.names.errors.sort_by_key(|error| error.span.start());
        resolver.names
    }

    /// The place of a name or `module/name` among all of those, for a table that only they need.
    #[inline]
    pub fn number(&self, expr: ExprId) -> Option<usize> {
        self.numbers.of(expr)
    }

    /// Every [`Names::number`] is less than this.
    pub fn number_limit(&self) -> usize {
        self.references.len()
    }

    #[inline]
    fn reference(&self, expr: ExprId) -> u32 {
        self.number(expr).map_or(0, |number| self.references[number])
    }

    /// The binding that a name expression reads, if it is in this file.
    #[inline]
    pub fn target(&self, name: ExprId) -> Option<PatternId> {
        (self.reference(name) & TARGET).checked_sub(1).map(|it| PatternId::at(it as usize))
    }

    /// Whether an expression is a name that its own top-level statement does not bind: it is one of
    /// the file's top-level names, or none of the file's.
    #[inline]
    pub fn is_outer(&self, expr: ExprId) -> bool {
        self.reference(expr) & IS_OUTER != 0
    }

    /// Whether a top-level statement makes a binding, even one that repeats another's name.
    pub fn is_top_level(&self, binding: PatternId) -> bool {
        self.bindings[binding.index()] & IS_TOP_LEVEL != 0
    }

    /// The binding of the file that another one hides.
    pub fn hidden_by(&self, binding: PatternId) -> Option<PatternId> {
        let found = self.shadows.binary_search_by_key(&binding, |&(inner, _)| inner);
        found.ok().map(|index| self.shadows[index].1)
    }

    /// The error for the second definition of a name, without a label at the first.
    pub fn duplicate(name: &Ident) -> Diagnostic {
        let message = format!("`{}` is defined twice in the same scope", name.text);
        Diagnostic::error("duplicateName", name.span, message)
            .with_help("a name cannot be reassigned, so give this one a new name")
            .with_detail("name", name.text.as_str())
    }

    /// Whether no name after this one reads its binding. The names in comments come after all code.
    pub fn is_last_use(&self, name: ExprId) -> bool {
        self.reference(name) & IS_LAST_USE != 0
    }

    /// How many name expressions read a binding.
    pub fn use_count(&self, binding: PatternId) -> u32 {
        self.bindings[binding.index()] & !IS_TOP_LEVEL
    }
}

fn text_of(ast: &Ast, binding: PatternId) -> Option<&LeanStr> {
    ast.binding(binding).map(|name| &name.text)
}

#[derive(Clone, Copy, Default)]
struct Declared {
    depth: u32,
    /// The number of the latest name that reads it.
    last_use: u32,
}

struct Resolver<'a> {
    ast: &'a Ast,
    names: Names,
    /// By the text of the binding.
    visible: HashTable<PatternId>,
    /// For each pattern.
    declared: Vec<Declared>,
    /// The hash and binding of each declaration, and what to put back in `visible` when its scope ends.
    hidden: Vec<(u64, PatternId, Option<PatternId>)>,
    depth: u32,
}

impl Resolver<'_> {
    fn file(&mut self) {
        let ast = self.ast;
        self.depth = 1;
        self.definitions(ast.top_level());
        if let Some(result) = ast.result() {
            self.node(Node::Expr(result));
        }
        ast.for_each_comment_expr(|node| self.node(node));
    }

    fn scope(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = self.hidden.len();
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        for (hash, binding, hidden) in self.hidden.drain(outer..).rev() {
            match (self.visible.find_entry(hash, |&it| it == binding), hidden) {
                (Ok(entry), Some(hidden)) => *entry.into_mut() = hidden,
                (Ok(entry), None) => _ = entry.remove(),
                (Err(_), _) => {}
            }
        }
    }

    fn definitions(&mut self, definitions: &[Definition]) {
        definitions.iter().for_each(|definition| self.declare(definition.pattern));
        let mut previous = None;
        for definition in definitions {
            if let Some(previous) = previous.replace(definition.value).filter(|_| self.depth == 1) {
                self.ast.preload(previous, definition.value);
            }
            self.node(Node::Expr(definition.value));
            self.node(Node::Pattern(definition.pattern));
        }
    }

    fn declare(&mut self, pattern: PatternId) {
        let ast = self.ast;
        ast.for_each_binding(pattern, &mut |binding, name| {
            let hash = FxBuildHasher.hash_one(Some(&name.text));
            let is_same = |&it: &PatternId| text_of(ast, it) == Some(&name.text);
            let entry =
                self.visible.entry(hash, is_same, |&it| FxBuildHasher.hash_one(text_of(ast, it)));
            let hidden = if let Entry::Occupied(it) = &entry { Some(*it.get()) } else { None };
            self.declared[binding.index()].depth = self.depth;
            if self.depth == 1 {
                self.names.bindings[binding.index()] |= IS_TOP_LEVEL;
            }
            match hidden {
                Some(first) if self.declared[first.index()].depth == self.depth => {
                    let first = ast[first].span;
                    let error = Names::duplicate(name).with_label(first, Names::FIRST_DEFINITION);
                    self.names.errors.push(error);
                    return;
                }
                Some(outer) => self.names.shadows.push((binding, outer)),
                None => {}
            }
            entry.insert(binding);
            // The top level never ends.
            if self.depth > 1 {
                self.hidden.push((hash, binding, hidden));
            }
        });
    }

    fn node(&mut self, node: Node) {
        let ast = self.ast;
        match node {
            Node::Expr(id) => match &ast[id].kind {
                ExprKind::Literal(_) => {}
                ExprKind::Name(name) => self.name(id, &name.text),
                ExprKind::Member(_) => self.names.members.push(id),
                ExprKind::Block(block) => with_stack(|| {
                    self.scope(|this| {
                        this.definitions(&block.definitions);
                        this.node(Node::Expr(block.result));
                    });
                }),
                ExprKind::Function(function) => self.scope(|this| {
                    function.parameters().for_each(|parameter| this.declare(parameter));
                    this.check_element_rests(&function.positional);
                    this.check_entry_rests(&function.named);
                    this.children(node);
                }),
                _ => self.children(node),
            },
            Node::Pattern(id) => {
                match &ast[id].kind {
                    PatternKind::Name(_) | PatternKind::Ignore => return,
                    PatternKind::Array(elements) => self.check_element_rests(elements),
                    PatternKind::Object(entries) => self.check_entry_rests(entries),
                    PatternKind::Optional { .. } | PatternKind::Rest(_) => {}
                }
                self.children(node);
            }
        }
    }

    fn children(&mut self, node: Node) {
        let ast = self.ast;
        with_stack(|| ast.for_each_child(node, |child| self.node(child)));
    }

    fn name(&mut self, id: ExprId, text: &LeanStr) {
        let hash = FxBuildHasher.hash_one(Some(text));
        let Names { numbers, references, bindings, free, .. } = &mut self.names;
        let Some(number) = numbers.of(id) else { return };
        let found = self.visible.find(hash, |&it| text_of(self.ast, it) == Some(text));
        let Some(binding) = found.map(|it| it.index()) else {
            free.push(id);
            references[number] = IS_OUTER;
            return;
        };
        let Declared { depth, last_use } = &mut self.declared[binding];
        if bindings[binding] & !IS_TOP_LEVEL > 0 {
            references[*last_use as usize] &= !IS_LAST_USE;
        }
        let outer = if *depth == 1 { IS_OUTER } else { 0 };
        references[number] = (binding as u32 + 1) | outer | IS_LAST_USE;
        bindings[binding] += 1;
        *last_use = number as u32;
    }

    fn check_element_rests(&mut self, elements: &[PatternId]) {
        let ast = self.ast;
        let is_rest = |id: &PatternId| matches!(ast[*id].kind, PatternKind::Rest(_));
        self.check_rests(elements.iter().copied().filter(is_rest));
    }

    fn check_entry_rests(&mut self, entries: &[PatternEntry]) {
        let rests = entries.iter().filter(|entry| matches!(entry, PatternEntry::Rest(..)));
        self.check_rests(rests.map(|entry| entry.pattern()));
    }

    fn check_rests(&mut self, mut rests: impl Iterator<Item = PatternId>) {
        let (Some(first), Some(second)) = (rests.next(), rests.next()) else { return };
        let names = [first, second].map(|rest| self.ast.describe_pattern(rest));
        let message = format!("`{}` and `{}` cannot both take the rest", names[0], names[1]);
        let error = Diagnostic::error("overlappingRestPatterns", self.ast[second].span, message)
            .with_label(self.ast[first].span, "this already takes whatever is left over")
            .with_detail("names", names.to_vec());
        self.names.errors.push(error);
    }
}
