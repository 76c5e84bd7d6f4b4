//! The whole of a value that is too large for a hover, as a Kenpali document.

use std::sync::Arc;

use kenpali_eval::tooling::{Detail, Place, Trace, count};
use kenpali_syntax::ast::{Entry, ExprId, ExprKind, Node};
use kenpali_syntax::{TextRange, TextSize};

use crate::render::provenance::Narrator;
use crate::render::value_code::{ValueCode, value_code};
use crate::runs::Replay;
use crate::semantics::navigate;
use crate::workspace::{File, Snapshot};

/// How much larger than a hover's the sample is, and what that comes to.
const SCALE: usize = 2000;
const LIMITS: &str = "// This is cut at 600,000 parts in all, 100,000 elements of an array and 40,000 of a stream.\n";

/// The inner error says why there is no value. Gives nothing if it is cancelled.
pub(crate) fn show_value(
    snapshot: &Snapshot,
    file: &Arc<File>,
    trace: &Trace,
    offset: TextSize,
) -> Option<Result<String, String>> {
    let narrator = Narrator { snapshot, file, trace };
    let found = places_at(file, offset).into_iter().find_map(|it| Some((it, trace.at(it)?)));
    let place = match found {
        None => return Some(Err("There is no value here.".to_owned())),
        Some((Place::Node(node), seen)) if !seen.has_run() => {
            return Some(Err(narrator.absence(node)));
        }
        Some((place, _)) => place,
    };
    let detail = Detail::Closely { places: vec![place], scale: SCALE };
    let closer = Replay::of(snapshot, file, trace).trace(detail)?;
    let Some((seen, value)) = closer.at(place).and_then(|seen| Some((seen, seen.first.first()?)))
    else {
        return Some(Err("This has no value, since it failed or did not finish.".to_owned()));
    };
    let ValueCode { text, is_whole } = value_code(value, &snapshot.config(file).format);
    let mut notes = if is_whole { String::new() } else { LIMITS.to_owned() };
    if seen.has_others || seen.first.len() > 1 {
        let times = count(seen.count);
        notes += &format!("// The first of {times} values. Put a call in focus to see another.\n");
    }
    Some(Ok(notes + &text))
}

/// What the cursor may mean, the likeliest first.
fn places_at(file: &File, offset: TextSize) -> Vec<Place> {
    let ast = file.ast();
    if let Some(index) = ast.sample_calls.iter().position(|it| it.span.contains_inclusive(offset)) {
        return vec![Place::SampleCall(index)];
    }
    // A hint stands after the punctuation that ends its line.
    let before = file.trimmed(TextRange::new(file.line_around(offset).start(), offset));
    let is_at_end = file.text()[TextRange::new(offset, file.line_around(offset).end().max(offset))]
        .trim()
        .is_empty();
    let ending = ast.exprs().rev().find(|(_, it)| {
        is_at_end
            && it.span.end() == before.end()
            && !matches!(it.kind, ExprKind::Block(_) | ExprKind::Function(_))
    });
    let example = ast
        .examples
        .iter()
        .find(|it| it.span.contains_inclusive(offset))
        .map(|it| Node::Expr(it.expr));
    let node = ending.map(|(id, _)| Node::Expr(id)).or_else(|| navigate::node_at(file, offset));
    let around = node.into_iter().flat_map(|node| file.ancestors(node));
    let is_outside = |node: &Node| matches!(*node, Node::Expr(id) if matches!(ast[id].kind, ExprKind::Function(_) | ExprKind::Block(_)));
    let meant = around.take_while(|node| !is_outside(node)).flat_map(|node| match node {
        Node::Expr(id) => [Some(Node::Expr(value_meant_by(file, id))), binding_of(file, id)],
        Node::Pattern(_) => [Some(node), None],
    });
    let result = node
        .zip(ast.result())
        .filter(|&(node, result)| file.ancestors(node).any(|it| it == Node::Expr(result)));
    meant.flatten().chain(example).map(Place::Node).chain(result.map(|_| Place::Result)).collect()
}

/// A function's name in a call means what the call gave, and a key means its value.
fn value_meant_by(file: &File, id: ExprId) -> ExprId {
    let entries = match file.parent(id) {
        Some((call, ExprKind::Call(it))) if it.callee == id => return call,
        Some((_, ExprKind::Call(call))) => &call.arguments.named[..],
        Some((_, ExprKind::Object(entries))) => entries,
        _ => &[],
    };
    let value = entries.iter().find_map(|entry| match *entry {
        Entry::Pair { key, value } if key == id => Some(value),
        _ => None,
    });
    value.unwrap_or(id)
}

/// A value that is written out is not recorded, but its name is.
fn binding_of(file: &File, value: ExprId) -> Option<Node> {
    let (_, name) = file.name_of(value)?;
    navigate::node_at(file, name.start()).filter(|node| matches!(node, Node::Pattern(_)))
}
