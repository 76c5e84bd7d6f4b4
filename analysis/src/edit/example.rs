//! Writing a result into an example.

use kenpali_eval::tooling::{Sample, StreamEnd, Trouble};
use kenpali_syntax::ast::Example;
use kenpali_syntax::{Edit, TextRange, is_name};

use super::placing;
use crate::workspace::File;

/// Puts a result in place of whatever follows an example's code.
pub(crate) fn with_result(
    file: &File,
    example: &Example,
    result: Result<&Sample, &Trouble>,
) -> Option<Edit> {
    let rest = TextRange::new(placing::grouped(file, example.expr).end(), example.span.end());
    // What follows may be a comment within the comment.
    let is_plain = example.expected.is_some() || file.text()[rest].trim().is_empty();
    Some(Edit::new(rest, outcome(result).filter(|_| is_plain)?))
}

/// What follows an example's code, if the value can be written in full.
pub(crate) fn outcome(result: Result<&Sample, &Trouble>) -> Option<String> {
    match result {
        Ok(Sample::Stream(elements, StreamEnd::Ended)) => {
            Some(format!(" | toArray{}", outcome(Ok(&Sample::Array(elements.clone(), 0)))?))
        }
        Ok(value) => value.is_whole_data().then(|| format!(" >> {}", value.line())),
        Err(Trouble::Failed(kind)) => is_name(kind).then(|| format!(" !! {kind}")),
        Err(_) => None,
    }
}
