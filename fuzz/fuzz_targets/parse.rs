//! Any text prints back from its tree, lowers and resolves, in every language.
#![no_main]

use kenpali_fuzz::assert_within;
use kenpali_syntax::{Comments, Language, Names, Parse, Syntax, to_json};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for language in Language::ALL {
        let parse = Parse::new(text, language);
        assert_eq!(parse.syntax().tokens().map(Syntax::text).collect::<String>(), text);
        let lowered = parse.lower(Comments::Read);
        Names::resolve(&lowered.ast);
        let errors = [parse.errors(), &lowered.errors].concat();
        errors.iter().for_each(|error| assert_within(text, error.span));
        lowered.ast.exprs().for_each(|(_, expr)| assert_within(text, expr.span));
        if language == Language::Kenpali && errors.is_empty() {
            let json = to_json(&lowered.ast, None);
            let read = Parse::new(&json, Language::KenpaliJson).lower(Comments::Skip);
            assert_eq!((to_json(&read.ast, None), read.errors), (json, Vec::new()));
        }
    }
});
