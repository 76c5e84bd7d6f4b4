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
    let mut best: Option<(usize, usize, &str)> = None;
    let is_similar_length = |it: &&str| it.len().abs_diff(word.len()) <= allowed && *it != word;
    for candidate in candidates.into_iter().filter(is_similar_length) {
        let to_beat = best.map_or(allowed, |(distance, ..)| distance);
        if (letter_set(candidate) ^ letters).count_ones() as usize > 2 * to_beat {
            continue;
        }
        let distance = strsim::osa_distance(&lowercase, &candidate.to_ascii_lowercase());
        if distance <= to_beat {
            let rank = (distance, strsim::osa_distance(word, candidate), candidate);
            best = Some(best.map_or(rank, |best| rank.min(best)));
        }
    }
    best.map(|(.., candidate)| candidate)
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

    #[test]
    fn the_nearest_wins_in_any_order() {
        let mut words = ["totals12", "total13", "Total12", "total12", "totlx12"];
        for _ in 0..words.len() {
            words.rotate_left(1);
            assert_eq!(closest("totl12", words), Some("total12"));
        }
    }
}
