//! The one written value that an expression stands for, by way of names, properties and results.
//!
//! No argument, branch or element is followed, so this holds for every run, in every language and
//! in half-typed code. That is why an error may rest on it, and only a warning on a walk's shapes.

use std::sync::Arc;

use kenpali_eval::library::{self, Builtin, Types};
use kenpali_syntax::ast::{ExprId, ExprKind, Literal};

use crate::semantics::{Scope, Target};
use crate::workspace::{File, Property};

/// How many names, properties and calls one question may follow. This ends cycles, and keeps a
/// long chain of aliases from taking quadratic time.
const MAX_STEPS: u32 = 24;

#[derive(Clone)]
pub(crate) enum Known {
    /// A literal, an array, an object or a function, in this file or another.
    Written(Arc<File>, ExprId),
    /// A function, class or protocol of the library.
    Builtin(&'static Builtin),
    /// A method of some instance.
    Method(&'static Builtin),
    /// Whatever a function or method of the library gives.
    ResultOf(&'static Builtin),
}

impl Known {
    /// The classes that the value may have. For a call that always throws, there are none.
    pub(crate) fn types(&self) -> Types {
        match self {
            Self::Builtin(builtin) | Self::Method(builtin) if builtin.is_function => {
                Types::FUNCTION
            }
            Self::Builtin(builtin) | Self::Method(builtin) | Self::ResultOf(builtin) => {
                builtin.returns
            }
            Self::Written(file, id) => written_types(&file.ast()[*id].kind).unwrap_or(Types::ANY),
        }
    }

    /// Every property of an instance, if its class is known.
    pub(crate) fn methods(&self) -> Option<&'static [Builtin]> {
        let types = self.types();
        library::CLASSES_WITH_METHODS
            .into_iter()
            .find(|&class| Types::of(class) == types)
            .map(library::methods)
    }
}

pub(crate) fn written_types(kind: &ExprKind) -> Option<Types> {
    Some(match kind {
        ExprKind::Literal(Literal::Null) => Types::NULL,
        ExprKind::Literal(Literal::Boolean(_)) => Types::BOOLEAN,
        ExprKind::Literal(Literal::Number(_) | Literal::Exact(_)) => Types::NUMBER,
        ExprKind::Literal(Literal::String(_)) => Types::STRING,
        ExprKind::Array(_) => Types::ARRAY,
        ExprKind::Object(_) => Types::OBJECT,
        ExprKind::Function(_) => Types::FUNCTION,
        _ => return None,
    })
}

impl Scope<'_> {
    /// Follows names, modules, properties of object literals, blocks and the results of calls.
    pub(crate) fn known(&self, expr: ExprId) -> Option<Known> {
        let mut steps = MAX_STEPS;
        self.follow(self.file, expr, &mut steps)
    }

    /// The classes that an expression may have. A prelude's data is only a sample, so it tells
    /// nothing.
    pub(crate) fn types(&self, expr: ExprId) -> Types {
        let (kind, names) = (&self.file.ast()[expr].kind, self.file.names());
        let at_a_glance = match kind {
            // Unlike following the name, this stays true while its value is edited.
            ExprKind::Name(name) if names.is_outer(expr) && !self.is_prelude(self.file) => {
                self.resolved_top_level(&name.text, names.target(expr)).and_then(|it| it.types())
            }
            kind => written_types(kind),
        };
        if let Some(types) = at_a_glance {
            return types;
        }
        let known = self.known(expr).filter(|known| !self.is_sample(known));
        known.map_or(Types::ANY, |known| known.types())
    }

    /// Whether a value is one that a prelude gives in place of the application's own.
    pub(crate) fn is_sample(&self, known: &Known) -> bool {
        let Known::Written(file, _) = known else { return false };
        self.is_prelude(file) && known.types() != Types::FUNCTION
    }

    fn is_prelude(&self, file: &File) -> bool {
        self.preludes().iter().any(|prelude| prelude.id() == file.id())
    }

    fn follow(&self, file: &Arc<File>, expr: ExprId, steps: &mut u32) -> Option<Known> {
        let ast = file.ast();
        if written_types(&ast[expr].kind).is_some() {
            return Some(Known::Written(file.clone(), expr));
        }
        *steps = steps.checked_sub(1)?;
        if !Arc::ptr_eq(file, self.file) {
            return self.of(file).follow(file, expr, steps);
        }
        match &ast[expr].kind {
            ExprKind::Name(_) | ExprKind::Member(_) => match self.resolve(expr)? {
                Target::Builtin(builtin) => Some(Known::Builtin(builtin)),
                Target::Local(binding) => self.follow(file, file.value_of(binding)?, steps),
                Target::Export(module, export) => {
                    self.follow(&module, module.value_of(export.binding)?, steps)
                }
            },
            ExprKind::Block(block) => self.follow(file, block.result, steps),
            ExprKind::Call(call) => match self.follow(file, call.callee, steps)? {
                Known::Builtin(builtin) | Known::Method(builtin) if builtin.is_function => {
                    Some(Known::ResultOf(builtin))
                }
                Known::Written(home, id) if !self.is_prelude(&home) => {
                    let ExprKind::Function(function) = &home.ast()[id].kind else { return None };
                    self.follow(&home, function.body, steps)
                }
                _ => None,
            },
            ExprKind::Index(index) => {
                let name = ast.string(index.index)?;
                match self.follow(file, index.collection, steps)? {
                    Known::Written(home, object) => match home.property(object, name) {
                        Property::Present { value, .. } => self.follow(&home, value, steps),
                        Property::Absent | Property::Unknown => None,
                    },
                    instance => {
                        let method = instance.methods()?.iter().find(|method| method.name == name);
                        method.map(Known::Method)
                    }
                }
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;
    use crate::workspace::SHORT_LIST;
    use kenpali_syntax::ast::Root;

    #[track_caller]
    fn check(files: &str, expected: &str) {
        let Fixture { analysis, file, .. } = &Fixture::new(files);
        let Root::Program(root) = file.ast().root else { panic!("not a program") };
        assert_eq!(Scope::new(&analysis.snapshot, file).types(root).name, expected);
    }

    #[test]
    fn follows_names_calls_properties_and_modules() {
        check("a = 1; b = a; b", "Number");
        check("f = (x) => (y = [x]; y); f(1)", "Array");
        check("make = $ {up:}; make().up(1)", "Number");
        check("newMutableSet().add(1).has(1)", "Boolean");
        check("a/x\n//- a.kpcm\nx = b/y.z;\n//- b.kpcm\ny = {z: text/trim(\"\")};", "String");
    }

    #[test]
    fn never_guesses() {
        check("f = (x = 1) => x; f(\"a\")", "Any");
        check("[a = 1] = [\"a\"]; a", "Any");
        check("f = $ f(); f()", "Any");
        check("a/x\n//- a.kpcm\nx = b/y;\n//- b.kpcm\ny = a/x;", "Any");
        check(
            "user\n//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nuser = null;",
            "Any",
        );
    }

    #[test]
    fn the_last_entry_decides_in_short_and_long_objects() {
        let padding: String = (0..SHORT_LIST).map(|n| format!("key{n}: 0, ")).collect();
        for padding in ["", &padding] {
            check(&format!("{{{padding}a: 1, a: true}}.a"), "Boolean");
            check(&format!("{{{padding}**{{}}, a: 1}}.a"), "Number");
            check(&format!("{{{padding}a: 1, **{{}}}}.a"), "Any");
            check(&format!("k = \"a\"; {{{padding}a: 1, (k): true}}.a"), "Any");
        }
    }
}
