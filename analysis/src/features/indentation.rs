//! The indentation of a new line, as the formatter would give it.

use kenpali_syntax::view::Item;
use kenpali_syntax::{Edit, SyntaxKind as K, TextRange, TextSize};

use crate::edit::token_before;
use crate::workspace::{File, Snapshot};

/// For the line that an offset is on, if the token before it decides that.
pub(crate) fn indentation(snapshot: &Snapshot, file: &File, offset: TextSize) -> Option<Edit> {
    let line = file.line_around(offset);
    let words = file.text()[line].trim_start_matches([' ', '\t']);
    let margin = TextRange::new(line.start(), line.end() - TextSize::of(words));
    if words.starts_with([')', ']', '}']) {
        return None;
    }
    let last = ";,=>$([{".chars().find_map(|it| token_before(file, line.start(), it))?;
    let path: Vec<_> = file.syntax_at(last.start()).collect();
    let [.., around, token] = path[..] else { return None };
    let wanted = match token.kind() {
        // A pipeline may have hung further in than its statement starts.
        K::Semicolon | K::Comma if around.kind().is_item() => {
            let start = Some(Item::new(around).span.start()).filter(|&it| file.starts_line(it))?;
            file.indentation(start).to_owned()
        }
        kind if kind.is_opener() || matches!(kind, K::Equals | K::FatArrow | K::Dollar) => {
            let level = " ".repeat(snapshot.config(file).format.indent);
            format!("{}{level}", file.indentation(last.start()))
        }
        _ => return None,
    };
    (wanted != file.text()[margin]).then(|| Edit::new(margin, wanted))
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, expected: Option<usize>) {
        let Fixture { analysis, file, cursor, .. } = &Fixture::new(source);
        let edit = analysis.indentation(file, *cursor);
        assert_eq!(edit.map(|edit| edit.text.to_string()), expected.map(|width| " ".repeat(width)));
    }

    #[test]
    fn an_operand_hangs_and_the_next_statement_does_not() {
        check("f = (xs) =>\n$0", Some(4));
        check("f = $ (\n  a = // Why.\n$0\n)\n//- kenpali.toml\nformat.indent = 2", Some(4));
        check("f = (xs) =>\n    xs\n    | sum;\n    $0", Some(0));
        check("[\n  $\n    a\n    | up,\n    $0\n]", Some(2));
    }

    #[test]
    fn other_lines_keep_the_editors_indentation() {
        check("f = (xs) =>\n    xs\n    $0", None);
        check("a = `(\n$0`;\na", None);
        check("[\n    1,\n$0]", None);
    }
}
