//! One version of a source file, and everything that follows from its text alone.
//!
//! Each part is computed on first use, by whichever thread needs it. Making a new version only
//! copies the text.

use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock};

use kenpali_syntax::ast::{Ast, Definition, ExprId, PatternId};
use kenpali_syntax::{Comments, Diagnostic, Edit, Language, Names, Parse, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::known::{self, LongObjects};
use crate::navigate::Parents;
use crate::{Source, lock};

pub struct File {
    source: Arc<Source>,
    language: Language,
    earlier: Mutex<Option<EarlierParse>>,
    parse: OnceLock<Parse>,
    lowered: OnceLock<(Arc<Ast>, Vec<Diagnostic>)>,
    error_starts: OnceLock<Vec<TextSize>>,
    names: OnceLock<Arc<Names>>,
    exports: OnceLock<FxHashMap<SmolStr, Export>>,
    comments: OnceLock<Vec<TextRange>>,
    parents: OnceLock<Parents>,
    binding_values: OnceLock<Vec<Option<ExprId>>>,
    long_objects: OnceLock<LongObjects>,
}

/// A top-level name of a module or prelude.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Export {
    pub binding: PatternId,
    pub definition: Definition,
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
        let new_end = covered.end() - edit.span.len() + TextSize::of(&edit.text);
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
            error_starts: OnceLock::new(),
            names: OnceLock::new(),
            exports: OnceLock::new(),
            comments: OnceLock::new(),
            parents: OnceLock::new(),
            binding_values: OnceLock::new(),
            long_objects: OnceLock::new(),
        }
    }

    /// The version after an edit, which will be parsed incrementally.
    pub fn edited(&self, edit: &Edit) -> Self {
        let unparsed = lock(&self.earlier).clone();
        let unchanged = TextRange::empty(edit.span.start());
        let parsed = self.parse.get().cloned();
        let parsed = parsed.map(|parse| EarlierParse { parse, old: unchanged, new: unchanged });
        let earlier = parsed.or(unparsed).map(|earlier| earlier.then(edit));
        Self { earlier: Mutex::new(earlier), ..Self::new(self.source.edited(edit), self.language) }
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub fn language(&self) -> Language {
        self.language
    }

    pub fn parse(&self) -> &Parse {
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
    pub fn ast(&self) -> &Arc<Ast> {
        &self.lowered().0
    }

    /// The errors of parsing and of lowering.
    pub fn syntax_errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.parse().errors().iter().chain(&self.lowered().1)
    }

    /// Whether a syntax error starts in a span or just after it.
    pub fn has_syntax_error(&self, span: TextRange) -> bool {
        let starts = self.error_starts.get_or_init(|| {
            let mut starts: Vec<_> = self.syntax_errors().map(|error| error.span.start()).collect();
            starts.sort();
            starts
        });
        let next = starts.get(starts.partition_point(|&start| start < span.start()));
        next.is_some_and(|&start| start <= span.end())
    }

    pub fn names(&self) -> &Arc<Names> {
        self.names.get_or_init(|| Arc::new(Names::resolve(self.ast())))
    }

    /// The top-level names. Of two definitions of one name, the first counts.
    pub fn exports(&self) -> &FxHashMap<SmolStr, Export> {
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
    pub fn comments(&self) -> &[TextRange] {
        self.comments.get_or_init(|| self.parse().comments())
    }

    pub(crate) fn parents(&self) -> &Parents {
        self.parents.get_or_init(|| Parents::new(self.ast()))
    }

    pub(crate) fn binding_values(&self) -> &[Option<ExprId>] {
        self.binding_values.get_or_init(|| known::binding_values(self.ast()))
    }

    pub(crate) fn long_objects(&self) -> &LongObjects {
        self.long_objects.get_or_init(|| known::long_objects(self.ast()))
    }

    fn lowered(&self) -> &(Arc<Ast>, Vec<Diagnostic>) {
        self.lowered.get_or_init(|| {
            let lowered = self.parse().lower(Comments::Read);
            (Arc::new(lowered.ast), lowered.errors)
        })
    }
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
