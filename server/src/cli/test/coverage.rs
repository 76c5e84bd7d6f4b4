//! Coverage as an lcov file, and as a table.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use kenpali_analysis::{Analysis, Coverage, File, Language};
use unicode_width::UnicodeWidthStr;

use super::Suite;
use crate::cli::input::display_name;
use crate::cli::output::printable;

/// How many were reached, of how many.
type Share = [usize; 2];

/// Covers the files that were named, and the modules that their tests ran. Gives the table.
pub(super) fn write(path: &Path, analysis: &Analysis, suites: &[Suite]) -> Result<String> {
    let is_source = Language::from_file_name(&path.to_string_lossy()).is_some();
    ensure!(
        !is_source,
        "`--coverage` takes the file to write, and {} is source code",
        path.display()
    );
    let named = suites.iter().filter(|suite| suite.file.language().is_code());
    let mut files: BTreeMap<_, (Arc<File>, Vec<u64>)> =
        named.map(|suite| (suite.file.id(), (suite.file.clone(), Vec::new()))).collect();
    for (id, counts) in suites.iter().flat_map(|suite| &suite.run.counts) {
        if !files.contains_key(id) && counts.iter().any(|&count| count > 0) {
            files.insert(*id, (analysis.file(*id)?, Vec::new()));
        }
        if let Some((_, totals)) = files.get_mut(id) {
            totals.resize(counts.len(), 0);
            totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
    }
    let covered = files.values().map(|(file, counts)| {
        (printable(&display_name(file.origin())).into_owned(), analysis.coverage(file, counts))
    });
    let covered: BTreeMap<_, _> = covered.filter(|(_, it)| !it.lines.is_empty()).collect();
    let records: String = covered.iter().map(|(name, coverage)| record(name, coverage)).collect();
    let folder = path.parent().unwrap_or(path);
    let written = fs::create_dir_all(folder).and_then(|()| fs::write(path, records));
    written.with_context(|| format!("cannot write {}", path.display()))?;
    Ok(table(&covered))
}

/// Of lines, functions and branches.
fn shares(coverage: &Coverage) -> [Share; 3] {
    fn share(counts: impl Iterator<Item = u64>) -> Share {
        counts.fold([0, 0], |[reached, all], count| [reached + usize::from(count > 0), all + 1])
    }
    [
        share(coverage.lines.iter().map(|(_, count)| *count)),
        share(coverage.functions.iter().map(|function| function.calls)),
        share(coverage.decisions.iter().flat_map(|decision| decision.branches.iter().copied())),
    ]
}

fn record(name: &str, coverage: &Coverage) -> String {
    let [lines, functions, branches] = shares(coverage);
    let mut text = format!("TN:\nSF:{name}\n");
    text.extend(coverage.functions.iter().map(|it| format!("FN:{},{}\n", it.line + 1, it.name)));
    text.extend(coverage.functions.iter().map(|it| format!("FNDA:{},{}\n", it.calls, it.name)));
    text += &format!("FNF:{}\nFNH:{}\n", functions[1], functions[0]);
    for (block, decision) in coverage.decisions.iter().enumerate() {
        let has_run = decision.branches.iter().any(|&count| count > 0);
        for (branch, count) in decision.branches.iter().enumerate() {
            let count = if has_run { count.to_string() } else { "-".to_owned() };
            text += &format!("BRDA:{},{block},{branch},{count}\n", decision.line + 1);
        }
    }
    text += &format!("BRF:{}\nBRH:{}\n", branches[1], branches[0]);
    text.extend(coverage.lines.iter().map(|(line, count)| format!("DA:{},{count}\n", line + 1)));
    text + &format!("LF:{}\nLH:{}\nend_of_record\n", lines[1], lines[0])
}

fn table(covered: &BTreeMap<String, Coverage>) -> String {
    let mut rows: Vec<_> = covered.iter().map(|(name, it)| (name.as_str(), shares(it))).collect();
    let total = |column: usize| [0, 1].map(|part| rows.iter().map(|it| it.1[column][part]).sum());
    rows.push(("Total", [0, 1, 2].map(total)));
    let cell = |[reached, all]: Share| match (100 * reached).checked_div(all) {
        Some(percent) => format!("{reached}/{all} {percent:3}%"),
        None => "-".to_owned(),
    };
    let heading = ("Coverage", ["Lines", "Functions", "Branches"].map(str::to_owned));
    let rows: Vec<_> =
        [heading].into_iter().chain(rows.iter().map(|it| (it.0, it.1.map(cell)))).collect();
    let name_width = rows.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
    let width = rows.iter().flat_map(|(_, cells)| cells).map(String::len).max().unwrap_or(0) + 2;
    let line = |(name, [lines, functions, branches]): &(&str, [String; 3])| {
        let gap = " ".repeat(name_width - name.width());
        format!("{name}{gap}{lines:>width$}{functions:>width$}{branches:>width$}\n")
    };
    format!("\n{}", rows.iter().map(line).collect::<String>())
}
