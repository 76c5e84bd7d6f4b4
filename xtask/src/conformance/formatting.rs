//! Formats a case, which must keep its tree and its comments, and be finished after one run.

use kenpali_syntax::{Comments, FormatOptions, Language, Parse, format, to_json};

use super::suite::Mode;

pub(super) fn find_fault(mode: &Mode, input: &str) -> Option<String> {
    let language = mode.language();
    // The narrow width breaks lines that the usual one leaves whole.
    let narrow = FormatOptions { width: 30, indent: 2, examples: false };
    [FormatOptions::default(), narrow].iter().find_map(|options| {
        let formatted = format(&Parse::new(input, language), options).ok()?;
        let harm = harm(input, &formatted, language, options)?;
        Some(format!("formatting at width {} {harm}:\n{formatted}", options.width))
    })
}

fn harm(
    before: &str,
    after: &str,
    language: Language,
    options: &FormatOptions,
) -> Option<&'static str> {
    let (old, new) = (Parse::new(before, language), Parse::new(after, language));
    let tree = |parse: &Parse| to_json(&parse.lower(Comments::Skip).ast, None);
    let comments = |parse: &Parse, text: &str| -> Vec<_> {
        let lines = parse.comments().into_iter().flat_map(|span| text[span].lines());
        lines.map(|line| line.trim().to_owned()).collect()
    };
    match () {
        () if tree(&old) != tree(&new) => Some("changes the tree"),
        () if comments(&old, before) != comments(&new, after) => Some("changes the comments"),
        () if format(&new, options).as_deref() != Ok(after) => Some("is not stable"),
        () => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_harm_is_noticed() {
        let harm = |after| harm("[1] // one", after, Language::Kenpali, &FormatOptions::default());
        assert_eq!(harm("[1] // one\n"), None);
        assert_eq!(harm("[2] // one\n"), Some("changes the tree"));
        assert_eq!(harm("[1]\n"), Some("changes the comments"));
        assert_eq!(harm("[ 1] // one\n"), Some("is not stable"));
    }
}
