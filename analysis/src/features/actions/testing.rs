//! Checks of an action, at the cursor `$0` or on the selection between `«` and `»`.

use kenpali_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;

fn applied(title: &str, source: &str) -> Option<String> {
    let selected = source.split_once('«').and_then(|(_, rest)| rest.split_once('»'));
    let fixture = Fixture::new(&source.replace('«', "$0").replace('»', ""));
    let range =
        TextRange::at(fixture.cursor, selected.map_or(0.into(), |(text, _)| TextSize::of(text)));
    let actions =
        fixture.analysis.actions(&fixture.file, range, |_| Some(fixture.trace())).unwrap();
    let action = actions.into_iter().find(|action| action.title == title)?;
    Some(fixture.file.with_edits(action.edits).text().to_owned())
}

#[track_caller]
pub(super) fn check(title: &str, before: &str, after: &str) {
    assert_eq!(applied(title, before).as_deref(), Some(after), "{before}");
}

#[track_caller]
pub(super) fn check_absent(title: &str, source: &str) {
    assert_eq!(applied(title, source), None, "{source}");
}
