//! One version of a source file, and everything that follows from its text alone.
//!
//! Each part is computed on first use, by whichever thread needs it. Making a new version only
//! copies the text.

use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock};

use kenpali_syntax::ast::{Ast, Call, Definition, Entry, ExprId, ExprKind, Node, PatternId};
use kenpali_syntax::{
    Comments, Diagnostic, Digest, Edit, IgnoreComment, Language, Lowered, Names, Parse, Syntax,
    TextRange, TextSize,
};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;

use super::tables::{self, LongObjects, Parents, Property, SHORT_LIST, keyed};
use crate::source::{Source, lock};

pub struct File {
    source: Arc<Source>,
    language: Language,
    earlier: Mutex<Option<EarlierParse>>,
    parse: OnceLock<Parse>,
    lowered: OnceLock<(Arc<Ast>, Vec<Diagnostic>)>,
    /// Set if it was lowered for work that no edit will follow. A syntax error still leaves it with
    /// a tree, and without a digest.
    digest: OnceLock<Option<Digest>>,
    error_starts: OnceLock<Vec<TextSize>>,
    names: OnceLock<Arc<Names>>,
    exports: OnceLock<FxHashMap<LeanStr, Export>>,
    module_names: OnceLock<Vec<LeanStr>>,
    comments: OnceLock<Vec<TextRange>>,
    parents: OnceLock<Parents>,
    binding_values: OnceLock<Vec<Option<ExprId>>>,
    long_objects: OnceLock<LongObjects>,
}

/// A top-level name of a module or prelude.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Export {
    pub(crate) binding: PatternId,
    pub(crate) definition: Definition,
}

/// The last version that was parsed, and the one stretch that covers every edit since.
#[derive(Clone)]
struct EarlierParse {
    parse: Parse,
    old: TextRange,
    new: TextRange,
}

impl EarlierParse {
    fn then(self, edit: &Edit) -> Self {
        let covered = self.new.cover(edit.span);
        let old_end = self.old.end() + (covered.end() - self.new.end());
        let new_end = covered.end() - edit.span.len() + TextSize::of(&*edit.text);
        let from_start = |end| TextRange::new(covered.start(), end);
        Self { parse: self.parse, old: from_start(old_end), new: from_start(new_end) }
    }
}

impl File {
    pub(crate) fn new(source: Source, language: Language) -> Self {
        Self {
            source: Arc::new(source),
            language,
            earlier: Mutex::new(None),
            parse: OnceLock::new(),
            lowered: OnceLock::new(),
            digest: OnceLock::new(),
            error_starts: OnceLock::new(),
            names: OnceLock::new(),
            exports: OnceLock::new(),
            module_names: OnceLock::new(),
            comments: OnceLock::new(),
            parents: OnceLock::new(),
            binding_values: OnceLock::new(),
            long_objects: OnceLock::new(),
        }
    }

    /// The version after an edit, which will be parsed incrementally.
    pub(crate) fn edited(&self, edit: &Edit) -> Self {
        let unparsed = lock(&self.earlier).clone();
        let unchanged = TextRange::empty(edit.span.start());
        let parsed = self.parse.get().cloned();
        let parsed = parsed.map(|parse| EarlierParse { parse, old: unchanged, new: unchanged });
        let earlier = parsed.or(unparsed).map(|earlier| earlier.then(edit));
        Self { earlier: Mutex::new(earlier), ..Self::new(self.source.edited(edit), self.language) }
    }

    /// A stretch of this file, with the part of its tree that covers it.
    pub(crate) fn excerpted(&self, span: TextRange, parse: Parse) -> Self {
        Self { parse: parse.into(), ..Self::new(self.source.excerpted(span), self.language) }
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub fn language(&self) -> Language {
        self.language
    }

    pub(crate) fn parse(&self) -> &Parse {
        if let Some(parse) = self.parse.get() {
            return parse;
        }
        let earlier = lock(&self.earlier).clone();
        let parse = self.parse.get_or_init(|| match earlier {
            Some(EarlierParse { parse, old, new }) => {
                parse.reparse(&Edit::new(old, &self.text()[new]), self.text())
            }
            None => Parse::new(self.text(), self.language),
        });
        *lock(&self.earlier) = None;
        parse
    }

    /// The AST with its `// example:` and `// arguments:` comments.
    pub(crate) fn ast(&self) -> &Arc<Ast> {
        &self.lowered().0
    }

    #[cfg(test)]
    pub(crate) fn is_lowered(&self) -> bool {
        self.lowered.get().is_some()
    }

    /// The AST of the code alone, with the errors of parsing and of lowering that.
    pub(crate) fn lower_without_comments(&self) -> Lowered {
        let digested = self
            .digest()
            .and_then(|_| Digest::new(self.text(), self.language, Comments::Skip).ok());
        let mut lowered = digested.map_or_else(|| self.parse().lower(Comments::Skip), |it| it.0);
        lowered.errors.splice(..0, self.parse_errors().iter().cloned());
        lowered
    }

    pub(crate) fn digest(&self) -> Option<&Digest> {
        self.digest.get()?.as_ref()
    }

    /// Whether no edit will follow, so that nothing need be kept for one.
    pub(crate) fn is_unedited(&self) -> bool {
        self.digest.get().is_some()
    }

    pub(crate) fn parse_errors(&self) -> &[Diagnostic] {
        if self.digest().is_some() { &[] } else { self.parse().errors() }
    }

    /// The errors of parsing and of lowering.
    pub(crate) fn syntax_errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.parse_errors().iter().chain(self.lowering_errors())
    }

    /// In order of position.
    pub(crate) fn lowering_errors(&self) -> &[Diagnostic] {
        &self.lowered().1
    }

    /// Whether a syntax error starts in a span or just after it.
    pub(crate) fn has_syntax_error(&self, span: TextRange) -> bool {
        let starts = self.error_starts.get_or_init(|| {
            let mut starts: Vec<_> = self.syntax_errors().map(|error| error.span.start()).collect();
            starts.sort();
            starts
        });
        let next = starts.get(starts.partition_point(|&start| start < span.start()));
        next.is_some_and(|&start| start <= span.end())
    }

    pub(crate) fn names(&self) -> &Arc<Names> {
        self.names.get_or_init(|| Arc::new(Names::resolve(self.ast())))
    }

    /// The top-level names. Of two definitions of one name, the first counts.
    pub(crate) fn exports(&self) -> &FxHashMap<LeanStr, Export> {
        self.exports.get_or_init(|| {
            let mut exports = FxHashMap::default();
            for &definition in self.ast().top_level() {
                self.ast().for_each_binding(definition.pattern, &mut |binding, name| {
                    exports.entry(name.text.clone()).or_insert(Export { binding, definition });
                });
            }
            exports
        })
    }

    /// Every comment, in order.
    pub(crate) fn comments(&self) -> &[TextRange] {
        match self.digest() {
            Some(digest) => &digest.comments,
            None => self.comments.get_or_init(|| self.parse().comments()),
        }
    }

    /// In order.
    pub(crate) fn ignore_comments(&self) -> Vec<IgnoreComment> {
        match self.digest() {
            Some(digest) => digest.ignore_comments.clone(),
            None => self.parse().ignore_comments(self.text()),
        }
    }

    fn parents(&self) -> &Parents {
        self.parents.get_or_init(|| Parents::new(self.ast()))
    }

    fn binding_values(&self) -> &[Option<ExprId>] {
        self.binding_values.get_or_init(|| tables::binding_values(self.ast()))
    }

    fn long_objects(&self) -> &LongObjects {
        self.long_objects.get_or_init(|| tables::long_objects(self.ast()))
    }

    /// The root of the lossless tree, and the nodes down to the token that holds a byte.
    pub(crate) fn syntax_at(&self, offset: TextSize) -> impl Iterator<Item = Syntax<'_>> {
        std::iter::successors(Some(self.parse().syntax()), move |around| {
            around.children().find(|child| child.range().contains(offset))
        })
    }

    /// A node and those around it, innermost first. A module's definitions and the expressions
    /// of comments have nothing around them.
    pub(crate) fn ancestors(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), |&node| self.parents().of(node))
    }

    /// The expression directly around another.
    pub(crate) fn parent(&self, id: ExprId) -> Option<(ExprId, &ExprKind)> {
        match self.parents().of(Node::Expr(id))? {
            Node::Expr(parent) => Some((parent, &self.ast()[parent].kind)),
            Node::Pattern(_) => None,
        }
    }

    /// The call that an expression is the function of.
    pub(crate) fn call_of(&self, callee: ExprId) -> Option<(ExprId, &Call)> {
        let (parent, ExprKind::Call(call)) = self.parent(callee)? else { return None };
        (call.callee == callee).then_some((parent, call))
    }

    pub(crate) fn is_top_level(&self, binding: PatternId) -> bool {
        let export = self.ast().binding(binding).and_then(|name| self.exports().get(&name.text));
        export.is_some_and(|export| export.binding == binding)
    }

    /// The statement that makes a binding. A parameter has none.
    pub(crate) fn definition_of(&self, binding: PatternId) -> Option<Definition> {
        let ast = self.ast();
        let mut outermost = binding;
        let mut definitions = ast.top_level();
        for ancestor in self.ancestors(Node::Pattern(binding)) {
            match ancestor {
                Node::Pattern(pattern) => outermost = pattern,
                Node::Expr(id) => {
                    let ExprKind::Block(block) = &ast[id].kind else { return None };
                    definitions = &block.definitions;
                    break;
                }
            }
        }
        // Definitions are lowered in order, unless a language sorts them afterwards.
        let found = definitions.binary_search_by_key(&outermost, |definition| definition.pattern);
        let scan = || definitions.iter().position(|definition| definition.pattern == outermost);
        Some(definitions[found.ok().or_else(scan)?])
    }

    /// The right side of `name = value;`. A parameter or a part of a pattern has none.
    pub(crate) fn value_of(&self, binding: PatternId) -> Option<ExprId> {
        self.binding_values()[binding.index()]
    }

    /// The comment that an offset is inside or at the end of.
    pub(crate) fn comment_around(&self, offset: TextSize) -> Option<TextRange> {
        let next = self.comments().partition_point(|comment| comment.end() < offset);
        self.comments().get(next).copied().filter(|comment| comment.start() < offset)
    }

    /// The version after some edits, which are in order and do not overlap.
    pub(crate) fn with_edits(&self, edits: Vec<Edit>) -> Self {
        let merged = Edit::merged(self.text(), &edits);
        self.edited(&merged.unwrap_or_else(|| Edit::new(TextRange::default(), "")))
    }

    /// Looks a key up in an object literal. Of any other expression, nothing is known.
    pub(crate) fn property(&self, object: ExprId, name: &LeanStr) -> Property {
        let ast = self.ast();
        let ExprKind::Object(entries) = &ast[object].kind else { return Property::Unknown };
        if entries.len() > SHORT_LIST {
            let table = &self.long_objects()[&object];
            return table
                .get(&Some(name.clone()))
                .or(table.get(&None))
                .map_or(Property::Absent, |p| *p);
        }
        let mut keyed = entries.iter().rev().map(|entry| keyed(ast, entry));
        let last = keyed.find(|(key, _)| key.is_none_or(|key| key == name));
        last.map_or(Property::Absent, |(_, property)| property)
    }

    /// The name that an expression is given by its definition, or by its key in an object.
    pub(crate) fn name_of(&self, value: ExprId) -> Option<(&LeanStr, TextRange)> {
        let ast = self.ast();
        let definitions = match self.parent(value) {
            Some((_, ExprKind::Object(entries))) => {
                let before = |entry: &Entry| match *entry {
                    Entry::Pair { value: other, .. } | Entry::Spread(other) => other < value,
                };
                let Entry::Pair { key, .. } = *entries.get(entries.partition_point(before))? else {
                    return None;
                };
                return Some((ast.string(key)?, ast[key].span));
            }
            Some((_, ExprKind::Block(block))) => &block.definitions[..],
            Some(_) => return None,
            None => ast.top_level(),
        };
        // Definitions are lowered in order, unless a language sorts them afterwards.
        let found = definitions.binary_search_by_key(&value, |definition| definition.value);
        let scan = || definitions.iter().position(|definition| definition.value == value);
        let name = ast.binding(definitions[found.ok().or_else(scan)?].pattern)?;
        Some((&name.text, name.span))
    }

    /// The modules that it names, sorted.
    pub(crate) fn module_names(&self) -> &[LeanStr] {
        self.module_names.get_or_init(|| {
            let module = |&id: &ExprId| match &self.ast()[id].kind {
                ExprKind::Member(it) if it.operation().is_none() => Some(it.module.text.clone()),
                _ => None,
            };
            let mut names: Vec<_> = self.names().members.iter().filter_map(module).collect();
            names.sort();
            names.dedup();
            names
        })
    }

    fn lowered(&self) -> &(Arc<Ast>, Vec<Diagnostic>) {
        self.lowered.get_or_init(|| ordered(self.parse().lower(Comments::Read)))
    }

    /// Makes the AST of a version that no edit will follow, and so needs no tree to be reparsed.
    /// Whatever still asks for the tree gets it.
    pub(crate) fn lower_without_tree(&self) {
        if self.parse.get().is_some() || lock(&self.earlier).is_some() {
            return;
        }
        self.lowered.get_or_init(|| {
            match Digest::new(self.text(), self.language, Comments::Read) {
                Ok((lowered, digest)) => {
                    _ = self.digest.set(Some(digest));
                    ordered(lowered)
                }
                Err(parse) => {
                    _ = self.digest.set(None);
                    ordered(self.parse.get_or_init(|| parse).lower(Comments::Read))
                }
            }
        });
    }
}

fn ordered(mut lowered: Lowered) -> (Arc<Ast>, Vec<Diagnostic>) {
    lowered.errors.sort_by_key(|error| error.span.start());
    (Arc::new(lowered.ast), lowered.errors)
}

impl Deref for File {
    type Target = Source;

    fn deref(&self) -> &Source {
        &self.source
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::fixture::Fixture;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn edits_between_parses_add_up(
            edits in prop::collection::vec((0..40u32, 0..4u32, "[a1, ;(\\]]{0,3}", any::<bool>()), 1..8)
        ) {
            let mut file = Fixture::new("a = [1, 2, 3];\nb = (x) => [x, a];\nb(a)").file;
            file.parse();
            for (start, length, text, parses) in edits {
                let end = TextSize::of(file.text());
                let span = TextRange::new(end.min(start.into()), end.min((start + length).into()));
                file = Arc::new(file.edited(&Edit::new(span, text)));
                if parses {
                    file.parse();
                }
            }
            let full = Parse::new(file.text(), Language::Kenpali);
            prop_assert_eq!(format!("{:#?}", file.parse().syntax()), format!("{:#?}", full.syntax()));
            prop_assert_eq!(file.parse().errors(), full.errors());
        }
    }
}
