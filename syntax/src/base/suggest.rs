//! "Did you mean": the known word that is closest to an unknown one.

/// Longer words are not typed by hand, and comparing them is quadratic.
const LONGEST_WORD: usize = 64;

/// The closest candidate, if it is near enough to be a slip. Case counts only to break ties, and
/// then the alphabet does, so the order of the candidates does not matter.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > LONGEST_WORD {
        return None;
    }
    let allowed = (word.len() / 3).min(3);
    let (lowercase, letters) = (word.to_ascii_lowercase(), letter_set(word));
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed && *candidate != word)
        .filter(|candidate| (letter_set(candidate) ^ letters).count_ones() as usize <= 2 * allowed)
        .map(|candidate| {
            (strsim::osa_distance(&lowercase, &candidate.to_ascii_lowercase()), candidate)
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, candidate)| {
            (distance, strsim::osa_distance(word, candidate), candidate)
        })
        .map(|(_, candidate)| candidate)
}

/// One slip changes at most two members of this set, which rules most candidates out cheaply.
fn letter_set(word: &str) -> u128 {
    word.bytes().filter(u8::is_ascii).fold(0, |set, byte| set | 1 << byte.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn slips_are_matched_and_other_words_are_not() {
        let words = ["length", "toArray", "sum", "x"];
        assert_eq!(closest("lenght", words), Some("length"));
        assert_eq!(closest("toarray", words), Some("toArray"));
        assert_eq!(closest("X", words), Some("x"));
        assert_eq!(closest("y", words), None);
        assert_eq!(closest("banana", words), None);
    }
}
