//! The code beside a syntax error, which the parser may have read otherwise than it was meant.
//! Findings there would only repeat the one mistake.

use kenpali_syntax::{Diagnostic, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::Spans;
use crate::workspace::File;

/// Any of these may be another language's keyword, or a name that the code is meant to define, as
/// in `def f(x):`.
pub(crate) fn words(file: &File) -> FxHashSet<&str> {
    let words =
        |span: TextRange| file.text()[span].split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    stretches(file, |error| error).0.into_iter().flat_map(words).collect()
}

pub(crate) fn drop_findings(file: &File, found: &mut Vec<Diagnostic>) {
    if found.is_empty() {
        return;
    }
    // What is absent at the end of a line, such as a `|`, may belong to the next.
    let with_next_token = |error: TextRange| {
        let rest = file.text()[error.end().into()..].trim_start();
        error.cover_offset(file.span().end() - TextSize::of(rest))
    };
    let misread = stretches(file, with_next_token);
    found.retain(|found| !misread.contain(TextRange::empty(found.span.start())));
}

/// The text around each place of an error, as far as a `;` or the end of the line.
fn stretches(file: &File, widen: impl Fn(TextRange) -> TextRange) -> Spans {
    const ENDS: [char; 3] = [';', '\n', '\r'];
    let errors = file.parse_errors().iter().filter(|_| file.language().is_code());
    let places = errors.flat_map(|error| error.labels.iter().map(|it| it.span).chain([error.span]));
    let mut places: Vec<_> = places.collect();
    places.sort_by_key(|place| place.start());

    let (text, mut stretches) = (file.text(), Vec::<TextRange>::new());
    for place in places.into_iter().map(widen) {
        let covered = stretches.last().map_or(0.into(), |last| last.end());
        if place.end() <= covered {
            continue;
        }
        let before = &text[TextRange::new(covered, place.start().max(covered))];
        let start = covered + TextSize::new(before.rfind(ENDS).map_or(0, |at| at + 1) as u32);
        let after = &text[place.end().into()..];
        let end = place.end() + TextSize::of(after.split(ENDS).next().unwrap_or(after));
        stretches.push(TextRange::new(start, end));
    }
    Spans(stretches)
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn a_slip_is_one_mistake() {
        for slip in [
            "[1]\n| reverse\ntransform(up)",
            "[1] || transform(up)",
            "if(true, then $ 1)",
            "a, b] = [1, 2];\n[a, b]",
            "f = (a) =>\n    b = 1;\n    [a, b]\n);\nf",
            "[1] |$ transform(up)",
        ] {
            let Fixture { analysis, file, .. } = &Fixture::new(slip);
            let found = analysis.diagnostics(file).unwrap();
            assert_eq!(found.len(), 1, "{slip}\n{found:#?}");
        }
    }
}
