//! Formatting keeps the AST and the comments, and a second run changes nothing. Converting to code
//! gives a program, and from today's JSON the same one.
#![no_main]

use kenpali_syntax::{
    Comments, FormatOptions, Language, Parse, convert, format, format_edits, to_json,
};

fn meaning(parse: &Parse) -> Option<String> {
    let lowered = parse.lower(Comments::Skip);
    (parse.errors().is_empty() && lowered.errors.is_empty()).then(|| to_json(&lowered.ast, None))
}

/// Every comment, and every token but the separators.
fn words(parse: &Parse) -> Vec<&str> {
    let words = parse.syntax().tokens().map(|token| token.text().trim_end());
    words.filter(|word| !matches!(*word, "" | "," | ";")).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let options =
        FormatOptions { width: [20, 50, 100][text.len() % 3], indent: 4, examples: false };
    for language in Language::ALL {
        let before = Parse::new(text, language);
        let Ok(once) = format(&before, &options) else { continue };
        let after = Parse::new(&once, language);
        assert_eq!(after.errors().len(), before.errors().len(), "{language:?}: {once}");
        assert_eq!(words(&after), words(&before), "{language:?}");
        assert_eq!(format(&after, &options).as_ref(), Ok(&once), "{language:?}");
        let mut edited = text.to_owned();
        for edit in format_edits(&before, text, None, &options).unwrap().iter().rev() {
            edited.replace_range(std::ops::Range::<usize>::from(edit.span), &edit.text);
        }
        assert_eq!(edited, once, "{language:?}");
        assert_eq!(meaning(&after), meaning(&before), "{language:?}");
        if !language.is_kenpali() {
            continue;
        }
        if let Ok(code) = convert::to_code(&before, &options) {
            let as_code = [Language::Kenpali, Language::KenpaliModule];
            let is_valid = |&language: &Language| meaning(&Parse::new(&code, language)).is_some();
            assert!(as_code.iter().any(is_valid), "{language:?}: {code}");
        }
        if let Some(json) = meaning(&before).filter(|_| language == Language::Kenpali) {
            let code = convert::to_code(&Parse::new(&json, Language::KenpaliJson), &options);
            let code = code.expect("what `parse` prints converts");
            assert_eq!(meaning(&Parse::new(&code, language)), Some(json), "{code}");
        }
    }
});
