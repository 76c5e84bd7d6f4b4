//! After any edit, the incremental tree and errors equal a full parse's.
#![no_main]

use std::ops::Range;

use kenpali_fuzz::{Places, likely_languages};
use kenpali_syntax::{Edit, Parse};

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut places = Places::new(input);
    for language in likely_languages(input) {
        let (mut text, mut parse) = (input.to_owned(), Parse::new(input, language));
        for _ in 0..6 {
            let edit = Edit::new(places.span(&text), &input[places.span(input)]);
            text.replace_range(Range::<usize>::from(edit.span), &edit.text);
            parse = parse.reparse(&edit, &text);
            let full = Parse::new(&text, language);
            let trees = [&parse, &full].map(|parse| format!("{:?}", parse.syntax()));
            assert!(trees[0] == trees[1], "{language:?}, after {edit:?}: {text:?}");
            assert_eq!(parse.errors(), full.errors(), "{language:?}, after {edit:?}: {text:?}");
        }
    }
});
