//! How often tests reached each line, function and branch of a file.

use std::collections::BTreeMap;

use kenpali_eval::tooling::Checkpoints;
use kenpali_syntax::ast::ExprId;
use rustc_hash::FxHashMap;

use crate::workspace::File;

/// Lines count from 0, and each list is in their order.
pub struct Coverage {
    /// Each line where something starts to run, with the count of the first such thing.
    pub lines: Vec<(u32, u64)>,
    pub functions: Vec<FunctionCoverage>,
    pub decisions: Vec<DecisionCoverage>,
}

pub struct FunctionCoverage {
    /// No other function of the file has it.
    pub name: String,
    pub line: u32,
    pub calls: u64,
}

/// A call of `if`, `ifs`, `switch`, `and` or `or`.
pub struct DecisionCoverage {
    pub line: u32,
    /// How often it took each way, even one that is not written, like a missing `else`.
    pub branches: Vec<u64>,
}

/// `counts` is empty for a file that no test reached.
pub(crate) fn coverage(file: &File, counts: &[u64]) -> Coverage {
    let found = Checkpoints::of(file.ast(), file.names());
    let count = |index: usize| counts.get(index).copied().unwrap_or(0);
    let mut stops: Vec<_> =
        found.all[..found.in_code].iter().enumerate().filter(|(_, it)| it.is_stop).collect();
    stops.sort_by_key(|(_, stop)| stop.span.start());
    let mut lines = BTreeMap::new();
    for (index, stop) in stops {
        lines.entry(file.line_of(stop.span.start())).or_insert(count(index));
    }

    let (mut written, mut times_named) = (found.functions, FxHashMap::default());
    written.sort_by_key(|&(id, _)| file.ast()[id].span.start());
    let functions = written.into_iter().map(|(id, body)| {
        let name = function_name(file, id);
        let times = times_named.entry(name.clone()).and_modify(|times| *times += 1).or_insert(1);
        let name = if *times == 1 { name } else { format!("{name}#{times}") };
        FunctionCoverage {
            name,
            line: file.line_of(file.ast()[id].span.start()),
            calls: count(body),
        }
    });

    let decisions = found.decisions.iter().map(|decision| {
        let mut branches: Vec<_> = decision.branches.iter().map(|&index| count(index)).collect();
        // Whenever it runs any branch, it runs the first.
        branches.extend(decision.total.map(|total| count(total).saturating_sub(branches[0])));
        DecisionCoverage { line: file.line_of(decision.span.start()), branches }
    });
    let mut decisions: Vec<_> = decisions.collect();
    decisions.sort_by_key(|decision| decision.line);
    Coverage { lines: lines.into_iter().collect(), functions: functions.collect(), decisions }
}

fn function_name(file: &File, id: ExprId) -> String {
    let name = file.name_of(id).map(|(name, _)| name.as_str());
    name.filter(|name| kenpali_syntax::is_name(name)).unwrap_or("$anon").to_owned()
}
