//! A call with its arguments left to fill in, and a `$` before each that must be delayed.

use kenpali_syntax::SourceId;
use kenpali_syntax::ast::{ExprKind, PatternId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edit::key_text;
use crate::semantics::navigate;
use crate::semantics::signature::{Callee, Declaration, Parameter, ParameterKind, Signature};
use crate::workspace::File;

/// Knows which parameters take a function of no arguments. It reads each file at most once.
#[derive(Default)]
pub(super) struct Thunks(FxHashMap<SourceId, FxHashSet<PatternId>>);

impl Thunks {
    /// `None` if the name says it all, as in `| length`.
    pub(super) fn call(
        &mut self,
        name: &str,
        signature: &Signature,
        is_piped: bool,
    ) -> Option<String> {
        let is_given = |index: usize, it: &Parameter| {
            is_piped && index == 0 && it.kind == ParameterKind::Positional
        };
        let is_usual = |it: &Parameter| {
            it.is_required || it.kind == ParameterKind::Rest || it.label() == "else:"
        };
        let open = signature.parameters.iter().enumerate().filter(|&(at, it)| !is_given(at, it));
        let mut arguments = Vec::new();
        for (_, parameter) in open.filter(|(_, it)| is_usual(it)) {
            let key = match parameter.kind {
                ParameterKind::Named => format!("{}: ", escaped(&key_text(&parameter.name))),
                _ => String::new(),
            };
            let stop = arguments.len() + 1;
            arguments.push(match self.is_wanted(signature, parameter) {
                true => format!("{key}\\$ ${stop}"),
                false if key.is_empty() => format!("${{{stop}:{}}}", escaped(&parameter.name)),
                false => format!("{key}${stop}"),
            });
        }
        match (arguments.is_empty(), is_piped, signature.parameters.is_empty()) {
            (true, true, _) => None,
            (true, false, false) => Some(format!("{name}($1)")),
            _ => Some(format!("{name}({})", arguments.join(", "))),
        }
    }

    pub(super) fn is_wanted(&mut self, signature: &Signature, parameter: &Parameter) -> bool {
        match (&signature.callee, parameter.declaration) {
            (Callee::Builtin(builtin), _) => matches!(
                (builtin.name, parameter.name.as_str()),
                (_, "then" | "else" | "default")
                    | ("and" | "or", "rest")
                    | ("try" | "catch", "f")
                    | ("newStream" | "callOnce", _)
            ),
            (Callee::Written(file, _), Declaration::Written { pattern, .. }) => {
                let binding = navigate::without_default(file, pattern);
                self.0.entry(file.id()).or_insert_with(|| called_bare(file)).contains(&binding)
            }
            (Callee::Written(..), Declaration::Builtin(_)) => false,
        }
    }
}

/// The bindings that are called without arguments somewhere.
fn called_bare(file: &File) -> FxHashSet<PatternId> {
    let called = file.ast().exprs().filter_map(|(_, expr)| {
        let ExprKind::Call(call) = &expr.kind else { return None };
        let is_bare = call.arguments.positional.is_empty() && call.arguments.named.is_empty();
        file.names().target(call.callee).filter(|_| is_bare)
    });
    called.collect()
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}")
}
