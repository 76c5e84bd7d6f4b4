//! Matching a few typed letters against a name.

/// How well a name matches, lower being better, if it has the query's letters in order.
pub(crate) fn distance(query: &str, name: &str) -> Option<usize> {
    let nearest = cost(query, name, false)?;
    Some(cost(query, name, true).map_or(nearest, |by_words| by_words.min(nearest)))
}

/// With `by_words` it skips only to the start of a word, such as the `E` of `parseExpression`.
fn cost(query: &str, name: &str, by_words: bool) -> Option<usize> {
    let mut letters = name.char_indices();
    let (mut cost, mut expected) = (0, 0);
    for wanted in query.chars() {
        let (at, found) = letters.find(|&(at, letter)| {
            letter.eq_ignore_ascii_case(&wanted)
                && (!by_words || at == expected || letter.is_uppercase())
        })?;
        cost += match at == expected {
            true => usize::from(found != wanted),
            false if found.is_uppercase() => 2,
            false => 8,
        };
        expected = at + found.len_utf8();
    }
    Some(cost + usize::from(expected < name.len()))
}

#[cfg(test)]
mod tests {
    use super::distance;

    #[test]
    fn whole_names_beat_prefixes_then_word_starts_then_scattered_letters() {
        let costs = ["pe", "peek", "parseExpression", "pipe"].map(|it| distance("pe", it).unwrap());
        assert!(costs.is_sorted_by(|a, b| a < b), "{costs:?}");
        assert_eq!(distance("pe", "exp"), None);
    }
}
