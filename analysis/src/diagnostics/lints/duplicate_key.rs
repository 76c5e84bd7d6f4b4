//! `duplicateKey`: one literal key twice in an object or a call, where only the last counts.

use kenpali_syntax::ast::{Entry, ExprId};
use kenpali_syntax::{Diagnostic, TextRange};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::edit;
use crate::workspace::SHORT_LIST;

pub(super) fn check(checker: &mut Checker<'_>, entries: &[Entry], list: TextRange) {
    if entries.len() < 2 {
        return;
    }
    let ast = checker.ast;
    let named = |entry: &Entry| match *entry {
        Entry::Pair { key, value } => Some((ast.string(key)?, [key, value])),
        Entry::Spread(..) => None,
    };
    let mut seen = FxHashMap::default();
    seen.reserve(if entries.len() > SHORT_LIST { entries.len() } else { 0 });
    for (index, entry) in entries.iter().enumerate() {
        let Some((name, pair)) = named(entry) else { continue };
        let earlier = match entries.len() > SHORT_LIST {
            true => seen.insert(name, pair),
            false => {
                let mut before = entries[..index].iter().filter_map(named);
                before.rfind(|(other, _)| *other == name).map(|(_, pair)| pair)
            }
        };
        if let Some(earlier) = earlier.filter(|_| !checker.file.has_syntax_error(ast[pair[0]].span))
        {
            report(checker, name, pair[0], earlier, list);
        }
    }
}

fn report(
    checker: &mut Checker<'_>,
    name: &str,
    key: ExprId,
    earlier: [ExprId; 2],
    list: TextRange,
) {
    let message = format!("the key `{name}` is given twice, and only the last value counts");
    let warning = Diagnostic::error("duplicateKey", checker.ast[key].span, message)
        .with_label(checker.ast[earlier[0]].span, "this value is replaced");
    let removal = edit::item_removal(
        checker.file,
        edit::entry_span(checker.file, earlier[0], earlier[1], list),
    );
    checker.found.push(checker.offer(warning, "Remove the earlier entry", vec![removal]));
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn objects_and_calls_however_the_key_is_written() {
        check_diagnostics(
            "a = 1;\n[\n{a:, b: 2, \"a\": 3},\n1 | to(9, by: (2), by: 3),\n\
             {a:1,b:1,c:1,d:1,e:1,f:1,g:1,h:1,i:1,j:1,k:1,l:1,b:2},\n]",
            expect![[r#"
                Warning duplicateKey: the key `a` is given twice, and only the last value counts
                  at: {a:, b: 2, «"a"»: 3},
                  fix: {«»b: 2, "a": 3},
                Warning duplicateKey: the key `by` is given twice, and only the last value counts
                  at: 1 | to(9, by: (2), «by»: 3),
                  fix: 1 | to(9, «»by: 3),
                Warning duplicateKey: the key `b` is given twice, and only the last value counts
                  at: {a:1,b:1,c:1,d:1,e:1,f:1,g:1,h:1,i:1,j:1,k:1,l:1,«b»:2},
                  fix: {a:1,«»c:1,d:1,e:1,f:1,g:1,h:1,i:1,j:1,k:1,l:1,b:2},
            "#]],
        );
    }

    #[test]
    fn overriding_a_spread_is_usual() {
        check_clean("k = \"a\"; {**{a: 1}, a: 2, (k): 3, (k): 4, b: {a: 5}}");
    }
}
