//! The comments that are addressed to a tool.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Directive {
    Example,
    Arguments,
    Input,
    Ignore,
    Format,
}

impl Directive {
    /// What a comment is, and its text after the directive's own word.
    pub fn of(comment: &str) -> Option<(Self, &str)> {
        // Its first letter tells most prose apart.
        let initial = comment.chars().find(|&it| it != '/' && it != '#' && !it.is_whitespace());
        initial
            .filter(|initial| matches!(initial, 'a' | 'e' | 'i' | 'k'))
            .and_then(|_| Self::read(comment))
    }

    fn read(comment: &str) -> Option<(Self, &str)> {
        let marker = comment.strip_prefix("//").or_else(|| comment.strip_prefix('#'));
        let words = marker?.trim_start();
        let after = |word, directive| Some((directive, words.strip_prefix(word)?));
        after("example:", Self::Example)
            .or_else(|| after("arguments:", Self::Arguments))
            .or_else(|| after("input:", Self::Input).filter(|(_, rest)| is_data_path(rest.trim())))
            .or_else(|| after("kenpali-fmt:", Self::Format))
            .or_else(|| {
                let words = comment.trim_start_matches(['/', '#']).trim_start();
                let rest = words.strip_prefix("kenpali-ignore")?;
                let goes_on =
                    rest.starts_with(|it: char| it.is_alphanumeric() || "_-".contains(it));
                (!goes_on).then_some((Self::Ignore, rest))
            })
    }

    /// Whether it is run, so that a diagnostic can lie in it.
    pub fn is_run(self) -> bool {
        matches!(self, Self::Example | Self::Arguments | Self::Input)
    }
}

/// `// input: a list of orders` is prose, and so is `// input: orders`.
fn is_data_path(text: &str) -> bool {
    let extension = text.rsplit_once('.').map_or("", |(_, extension)| extension);
    ["json", "jsonl", "ndjson", "geojson"].iter().any(|it| extension.eq_ignore_ascii_case(it))
}
