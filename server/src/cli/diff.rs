//! A unified diff, which `patch -p0` applies.

use std::fmt::Write;
use std::time::Duration;

use similar::{ChangeTag, TextDiff};

use super::output::{is_terminal_control, printable};

/// After this long, a diff settles for larger hunks.
const DIFF_TIME: Duration = Duration::from_secs(1);

pub(super) fn unified(name: &str, old: &str, new: &str, has_colour: bool) -> String {
    // To `patch`, only a line feed ends a line.
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let changes = TextDiff::configure().timeout(DIFF_TIME).diff_slices(&old, &new);
    let mut diff = format!("--- {0}\n+++ {0}\n", header_name(name));
    for hunk in changes.unified_diff().iter_hunks() {
        _ = writeln!(diff, "{}", hunk.header());
        for change in hunk.iter_changes() {
            let (tag, line) = (change.tag(), change.value());
            let text = line.strip_suffix('\n').unwrap_or(line);
            _ = match tag {
                _ if !has_colour => writeln!(diff, "{tag}{text}"),
                ChangeTag::Delete => writeln!(diff, "\x1b[31m-{}\x1b[0m", for_terminal(text)),
                ChangeTag::Insert => writeln!(diff, "\x1b[32m+{}\x1b[0m", for_terminal(text)),
                ChangeTag::Equal => writeln!(diff, " {}", for_terminal(text)),
            };
            if text == line {
                diff.push_str("\\ No newline at end of file\n");
            }
        }
    }
    diff
}

fn for_terminal(line: &str) -> String {
    let pieces = line.strip_suffix('\r').unwrap_or(line).split('\t').map(printable);
    pieces.collect::<Vec<_>>().join("\t")
}

/// As git writes it: a tab ends a name with spaces, and any stranger name is quoted as in C.
fn header_name(name: &str) -> String {
    let is_special = |character| is_terminal_control(character) || character == '"';
    if !name.contains(is_special) && name.trim() == name {
        return if name.contains(' ') { format!("{name}\t") } else { name.to_owned() };
    }
    let escaped = name.chars().map(|character| match is_special(character) || character == '\\' {
        true => character.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect(),
        false => character.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
