//! Reading a file in batches tells what its whole tree does.

use kenpali_syntax::{Comments, Digest, Language, Parse, Sections};
use proptest::prelude::*;
use proptest::sample::select;

use crate::SAMPLE;
use crate::generate::{program, seeded};

/// What may stand between two definitions. Some only look like the end of a statement.
const BETWEEN: &[&str] = &[
    "\n",
    "\n",
    "\r\n",
    "\r",
    " ",
    "\n\n",
    "\n  ",
    " // kenpali-ignore: unusedName\n",
    "\n// kenpali-ignore: unusedName\n// Ends like a statement;\n",
    "\n// example: [1,\n//   2] >> 3\n",
    "\n// example: (\n",
    "\n// arguments: 1\n",
    "\nraw = `;\nx = 1;\n`;\n",
    "\nblock = (\na = 1;\nb = 2;\nb\n);\n",
    "\nlate = 1 // example: 2\n;\n",
];
const ENDINGS: &[&str] = &["1", "[1] // example: 2\n", "", "", "(", "`", "a = ;\n1", "1;\n2"];

fn file() -> impl Strategy<Value = String> {
    let definition = (program(), select(BETWEEN));
    let definition = definition.prop_map(|(value, gap)| format!("x = ({value}\n);{gap}"));
    (prop::collection::vec(definition, 0..6), select(ENDINGS))
        .prop_map(|(definitions, ending)| definitions.concat() + ending)
}

fn check(text: &str, language: Language, batch_bytes: usize) {
    let parse = Parse::new(text, language);
    match Digest::in_batches_of(batch_bytes, text, language, Comments::Read) {
        Ok((lowered, digest)) => {
            assert_eq!(parse.errors(), []);
            assert_eq!(lowered, parse.lower(Comments::Read));
            let sections = Sections::new(&parse);
            let whole = Digest {
                section_ends: sections.ends(),
                comments: parse.comments(),
                ignore_comments: parse.ignore_comments(text),
            };
            assert_eq!(digest, whole);
        }
        Err(broken) => {
            assert_ne!(parse.errors(), []);
            assert_eq!(broken.errors(), parse.errors());
        }
    }
}

#[test]
fn real_code_reads_alike_in_batches_of_any_size() {
    assert!(Digest::new(SAMPLE, Language::KenpaliModule, Comments::Read).is_ok());
    for batch_bytes in [0, 50, 500, SAMPLE.len()] {
        check(SAMPLE, Language::KenpaliModule, batch_bytes);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_file_reads_alike_in_batches_of_any_size(
        text in file(),
        language in select(&[Language::Kenpali, Language::KenpaliModule][..]),
        batch_bytes in 0..80usize,
    ) {
        check(&text, language, batch_bytes);
    }
}
