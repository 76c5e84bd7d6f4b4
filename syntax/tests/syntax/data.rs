//! Reading JSON as data, against reading it as a program and against `serde_json`.

use kenpali_syntax::{DataReader, Diagnostic, Language, Parse};
use proptest::prelude::*;

fn mistake(text: &str) -> Option<Diagnostic> {
    let mut reader = DataReader::new(text, None);
    let mut parts = std::iter::from_fn(|| reader.next_part().transpose());
    parts.find_map(Result::err).map(|mistake| *mistake)
}

proptest! {
    #![proptest_config(crate::generate::seeded(4000))]

    #[test]
    fn data_and_programs_have_the_same_mistakes(
        pieces in prop::collection::vec(prop::sample::select(&[
            "[", "]", "[", "]", "{", "}", "{\"k\":", "}", ",", ",", ":", " ", "\n", "1 ", "-0.5e3 ",
            "01", "\"a\"", "\"\\u{1}\"", "\"\t\"", "`a`", "null ", "NaN", "//", "\u{a0}", "\"",
        ][..]), 0..7),
    ) {
        let text = pieces.concat();
        let (mistake, parse) = (mistake(&text), Parse::new(&text, Language::KenpaliJson));
        prop_assert_eq!(mistake.as_ref(), parse.errors().first());
        prop_assert_eq!(mistake.is_none(), serde_json::from_str::<serde_json::Value>(&text).is_ok());
    }
}
