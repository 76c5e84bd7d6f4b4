//! What the fuzz targets share. Each takes plain source text, so any program is a seed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use kenpali_analysis::{Analysis, File, MemoryVfs, Origin, Workspace};
use kenpali_syntax::{Comments, Language, Parse, TextRange, TextSize};

/// Small enough for hundreds of runs a second.
pub const STEPS: u64 = 5_000;

/// The languages in which a text has the fewest errors.
pub fn likely_languages(text: &str) -> Vec<Language> {
    let errors = Language::ALL.map(|language| {
        let parse = Parse::new(text, language);
        parse.errors().len() + parse.lower(Comments::Skip).errors.len()
    });
    let fewest = errors.into_iter().min();
    let counted = Language::ALL.into_iter().zip(errors);
    counted.filter(|(_, count)| Some(*count) == fewest).map(|(language, _)| language).collect()
}

/// An open document under a small budget.
pub fn open(text: &str, language: Language) -> (Analysis, Arc<File>) {
    let vfs = MemoryVfs::default();
    vfs.write("/fuzz/kenpali.toml", format!("[eval]\nsteps = {STEPS}\nmemory-mib = 16"));
    let mut workspace = Workspace::new(Arc::new(vfs));
    let id = workspace.open(Origin::File("/fuzz/main".into()), text.to_owned().into(), language);
    let analysis = Analysis::new(&workspace);
    let file = analysis.file(id).expect("the document is open");
    assert_eq!(analysis.config(&file).eval.steps, STEPS);
    (analysis, file)
}

/// Random places that depend only on the input, so that a finding can be replayed.
pub struct Places(fastrand::Rng);

impl Places {
    pub fn new(input: &str) -> Self {
        let mut hasher = DefaultHasher::new();
        input.hash(&mut hasher);
        Self(fastrand::Rng::with_seed(hasher.finish()))
    }

    pub fn index(&mut self, count: usize) -> usize {
        self.0.usize(..count)
    }

    /// Mostly short, and often empty.
    pub fn span(&mut self, text: &str) -> TextRange {
        let start = text.floor_char_boundary(self.0.usize(..=text.len()));
        let longest = [0, 1, 3, 12, 80][self.0.usize(..5)];
        let end = text.floor_char_boundary(start + self.0.usize(..=longest));
        TextRange::new(TextSize::of(&text[..start]), TextSize::of(&text[..end]))
    }
}

#[track_caller]
pub fn assert_within(text: &str, span: TextRange) {
    assert!(text.get(span.start().into()..span.end().into()).is_some(), "{span:?} is not text");
}
