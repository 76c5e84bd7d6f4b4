//! A file to run, with the modules that it can reach.

use std::sync::Arc;

use kenpali_syntax::ast::{Ast, ExprKind, Root};
use kenpali_syntax::{Comments, Diagnostic, Language, Names, Parse, SourceId};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;

use super::value::Value;

/// Values from outside Kenpali. A module's member is under `module/name`.
pub(crate) type Natives = FxHashMap<LeanStr, Value>;

/// Why a program did not start, or the one error that ended it. Each is in the source beside it.
pub type Errors = Vec<(SourceId, Diagnostic)>;

#[derive(Clone)]
pub struct Program {
    /// The first one is run.
    pub units: Vec<Unit>,
    /// The units whose definitions every unit sees without a prefix. The first that has a name wins.
    pub prelude: Vec<usize>,
}

#[derive(Clone)]
pub struct Unit {
    pub source: SourceId,
    /// What its functions' names start with: [`Unit::MAIN`], or the module's name.
    pub name: LeanStr,
    pub ast: Arc<Ast>,
    pub names: Arc<Names>,
    pub syntax_errors: Vec<Diagnostic>,
    /// With the text of Kenpali Code, a recorded run reuses the code of each definition that an
    /// earlier one on this thread has compiled.
    pub text: Option<Arc<dyn AsRef<str> + Send + Sync>>,
    /// The unit that each module name means here. Any other name is a native module's.
    pub imports: FxHashMap<LeanStr, usize>,
}

impl Unit {
    pub const MAIN: &str = "$main";

    /// Whether its top-level definitions are statements, rather than computed on first use.
    pub(crate) fn runs_in_order(&self) -> bool {
        let Root::Program(root) = self.ast.root else { return false };
        !matches!(&self.ast[root].kind, ExprKind::Block(block) if block.on_demand)
    }

    pub fn parse(name: &str, source: &str, language: Language) -> Self {
        let parse = Parse::new(source, language);
        let lowered = parse.lower(Comments::Skip);
        let mut syntax_errors = [parse.errors(), &lowered.errors].concat();
        syntax_errors.sort_by_key(|error| error.span.start());
        Self {
            source: SourceId(0),
            name: name.into(),
            names: Arc::new(Names::resolve(&lowered.ast)),
            ast: Arc::new(lowered.ast),
            syntax_errors,
            text: None,
            imports: FxHashMap::default(),
        }
    }
}

impl Program {
    pub(crate) fn ast(&self, source: SourceId) -> Option<&Ast> {
        self.units.iter().find(|unit| unit.source == source).map(|unit| &*unit.ast)
    }
}
