//! A call that the user has picked, described so that it can be found again after an edit.

use std::rc::Rc;
use std::sync::Arc;

use kenpali_eval::tooling::{CallQuery, CallSample, Detail, Pick, Trace};
use kenpali_syntax::SourceId;
use kenpali_syntax::ast::{ExprId, ExprKind, Node};
use lean_string::LeanStr;
use rustc_hash::FxHashMap;

use super::Depth;
use super::project::{FocusedCall, Replay};
use crate::workspace::{File, Snapshot};

/// Of the calls with a focus's arguments, this many are considered.
const MAX_NAMESAKES: usize = 10_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Focus {
    source: SourceId,
    function: Address,
    /// The file whose run makes the call.
    entry: SourceId,
    ordinal: u64,
    /// See [`CallSample::key`].
    key: String,
}

/// Where a function is, without any offset.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Address {
    /// The names of the definitions around it, innermost first.
    names: Vec<LeanStr>,
    /// Among the functions with those names.
    index: usize,
    /// Its index among all of the file's functions, and their number. These outlast a rename.
    overall: (usize, usize),
}

impl Focus {
    pub(super) fn new(file: &File, function: ExprId, call: &CallSample) -> Option<Self> {
        let (_, function) = addresses(file).into_iter().find(|(id, _)| *id == function)?;
        let (entry, key) = (call.provenance.entry, call.key.clone());
        Some(Self { source: file.id(), function, entry, ordinal: call.ordinal, key })
    }

    /// The file that holds its function.
    pub fn source(&self) -> SourceId {
        self.source
    }

    /// Its function in some version of that file.
    pub(super) fn function_in(&self, file: &File) -> Option<ExprId> {
        let all = if file.id() == self.source { addresses(file) } else { Vec::new() };
        let own = &self.function;
        let by_name = all.iter().find(|(_, it)| (&it.names, it.index) == (&own.names, own.index));
        by_name.or_else(|| all.iter().find(|(_, it)| it.overall == own.overall)).map(|(id, _)| *id)
    }
}

fn addresses(file: &File) -> Vec<(ExprId, Address)> {
    let ast = file.ast();
    let named = ast.patterns().filter_map(|(id, _)| Some((file.value_of(id)?, ast.binding(id)?)));
    let names: FxHashMap<_, _> =
        named.map(|(value, name)| (Node::Expr(value), &name.text)).collect();
    let functions = ast.exprs().filter(|(_, expr)| matches!(expr.kind, ExprKind::Function(_)));
    let mut functions: Vec<_> = functions.map(|(id, expr)| (expr.span.start(), id)).collect();
    functions.sort();
    let mut counts = FxHashMap::default();
    let address = |(overall, &(_, id)): (usize, &(_, ExprId))| {
        let around = file.ancestors(Node::Expr(id)).filter_map(|node| names.get(&node));
        let names: Vec<LeanStr> = around.map(|&name| name.clone()).collect();
        let count: &mut usize = counts.entry(names.clone()).or_default();
        *count += 1;
        (id, Address { names, index: *count - 1, overall: (overall, functions.len()) })
    };
    functions.iter().enumerate().map(address).collect()
}

/// The values of a file, from every run that reaches it. Gives nothing if it is cancelled.
///
/// A focus stays on the call with the same arguments. If there is none any more, it stays at the
/// same place in the order of calls, and if that is gone too, it has no effect.
pub(crate) fn trace(
    snapshot: &Snapshot,
    file: &Arc<File>,
    foci: &[Focus],
    depth: Depth,
) -> Option<Trace> {
    let located = foci.iter().filter_map(|focus| {
        let function = focus.function_in(file)?;
        Some((FocusedCall { function, entry: focus.entry, ordinal: focus.ordinal }, focus))
    });
    let (calls, foci): (Vec<_>, Vec<_>) = located.unzip();
    let replay = Replay { snapshot, file, foci: calls };
    let trace = replay.trace(depth.detail())?;

    let mut corrected = Vec::new();
    for (&call, focus) in replay.foci.iter().zip(foci) {
        let found = trace.calls(call.function).and_then(|calls| calls.focused());
        corrected.extend(match found {
            Some(found) if found.key == focus.key => Some(call),
            _ => namesake(&replay, call, &focus.key)?.or(found.map(|_| call)),
        });
    }
    match corrected == replay.foci {
        true => Some(trace),
        false => Replay { foci: corrected, ..replay }.trace(depth.detail()),
    }
}

/// The call with some arguments that is nearest to where one was.
fn namesake(replay: &Replay<'_>, was: FocusedCall, key: &str) -> Option<Option<FocusedCall>> {
    let (function, key) = (was.function, key.to_owned());
    let pick = Pick::Search(Rc::new(move |call| call.key == key), MAX_NAMESAKES);
    let mut found = Vec::new();
    let query = |_| Some(CallQuery { function, pick: pick.clone() });
    Replay { foci: Vec::new(), ..*replay }.for_each_run(&Detail::Overview, query, |trace| {
        let (entry, matches) = (trace.entry, trace.call_list.matches.into_iter());
        found.extend(
            matches.filter_map(|ordinal| Some(FocusedCall { function, entry: entry?, ordinal })),
        );
    })?;
    Some(
        found
            .into_iter()
            .min_by_key(|it| (it.entry != was.entry, it.ordinal.abs_diff(was.ordinal))),
    )
}
