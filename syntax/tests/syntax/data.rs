//! Reading JSON as data, against reading it as a program and against `serde_json`.

use kenpali_syntax::{DataPart, DataReader, Diagnostic, Language, Parse};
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

    #[test]
    fn strings_and_numbers_have_the_values_that_serde_json_finds(
        before in "[ \n]?",
        scalar in r#""([ !#a\]é😀\x7f]|\\["\\n]|\\u00e9|\x1f){0,20}"|-?[0-9]{1,17}(\.5|e2|x)?"#,
        after in "( |\r\n|\t|,1|, \"{0,2})?",
    ) {
        let text = format!("[{before}{scalar}{after}]");
        let expected = serde_json::from_str::<serde_json::Value>(&text);
        prop_assert_eq!(mistake(&text).is_none(), expected.is_ok());
        let Ok(expected) = expected else { return Ok(()) };
        let mut reader = DataReader::new(&text, None);
        reader.next_part().unwrap();
        match reader.next_part().unwrap() {
            Some(DataPart::String(text)) => prop_assert_eq!(Some(&*text), expected[0].as_str()),
            Some(DataPart::Number(number) | DataPart::Rounded(number, _)) => {
                prop_assert_eq!(Some(number), expected[0].as_f64());
            }
            other => prop_assert!(false, "{other:?}"),
        }
    }
}
