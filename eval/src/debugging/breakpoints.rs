//! Where a run is to stop, and on what terms.

use kenpali_syntax::{SourceId, TextRange};

use super::inspector::Inspector;
use super::question::Question;

#[derive(Clone, Default)]
pub struct Breakpoints {
    pub places: Vec<Breakpoint>,
    pub on_caught_errors: bool,
    pub on_uncaught_errors: bool,
}

#[derive(Clone)]
pub struct Breakpoint {
    pub id: u64,
    pub(super) source: SourceId,
    pub(super) span: TextRange,
    hits: Hits,
    condition: Option<Question>,
    message: Option<Vec<MessagePart>>,
}

/// Which arrivals count. They are numbered from the start of the run, so going back changes none.
#[derive(Clone, Copy)]
enum Hits {
    Within(u64, u64),
    MultiplesOf(u64),
}

#[derive(Clone)]
enum MessagePart {
    Text(String),
    Value(Question),
}

pub(super) enum Reaction {
    Pass,
    Stop,
    Log(String),
    /// Stops, and says why the condition has no answer.
    Complain(String),
}

impl Breakpoint {
    /// `span` is that of a checkpoint. A blank term is none. The error tells what is wrong with one.
    pub fn new(
        id: u64,
        (source, span): (SourceId, TextRange),
        condition: &str,
        hits: &str,
        message: &str,
    ) -> Result<Self, String> {
        let condition = (!condition.trim().is_empty()).then(|| Question::parse(condition));
        let condition = condition.transpose().map_err(|it| format!("in the condition: {it}"))?;
        let message = (!message.is_empty()).then(|| message_parts(message));
        let message = message.transpose().map_err(|it| format!("in the message: {it}"))?;
        Ok(Self { id, source, span, hits: Hits::parse(hits)?, condition, message })
    }

    pub(super) fn react(&self, arrivals: u64, inspector: &mut Inspector<'_>) -> Reaction {
        let is_counted = match self.hits {
            Hits::Within(least, most) => (least..=most).contains(&arrivals),
            Hits::MultiplesOf(factor) => arrivals.is_multiple_of(factor),
        };
        if !is_counted {
            return Reaction::Pass;
        }
        match self.condition.as_ref().map(|condition| inspector.holds(condition)) {
            Some(Ok(false)) => return Reaction::Pass,
            Some(Err(why)) => return Reaction::Complain(format!("The condition failed: {why}")),
            Some(Ok(true)) | None => {}
        }
        let Some(message) = &self.message else { return Reaction::Stop };
        let text = |part: &MessagePart| match part {
            MessagePart::Text(text) => text.clone(),
            MessagePart::Value(it) => inspector.text(it).unwrap_or_else(|why| format!("<{why}>")),
        };
        Reaction::Log(message.iter().map(text).collect())
    }
}

impl Hits {
    fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (operator, digits) = text.split_at(text.find(char::is_numeric).unwrap_or(0));
        Ok(match (operator.trim(), digits.parse::<u64>()) {
            _ if text.is_empty() => Self::Within(0, u64::MAX),
            ("" | "=" | "==", Ok(count)) => Self::Within(count, count),
            (">=", Ok(count)) => Self::Within(count, u64::MAX),
            (">", Ok(count)) => Self::Within(count.saturating_add(1), u64::MAX),
            ("<=", Ok(count)) => Self::Within(0, count),
            ("<", Ok(count)) => Self::Within(0, count.saturating_sub(1)),
            ("%", Ok(factor @ 1..)) => Self::MultiplesOf(factor),
            _ => return Err(format!("a hit count is like `3`, `>= 3` or `% 3`, not `{text}`")),
        })
    }
}

/// Code stands in braces, and may have braces of its own.
fn message_parts(mut rest: &str) -> Result<Vec<MessagePart>, String> {
    let mut parts = Vec::new();
    while let Some((text, code)) = rest.split_once('{') {
        let mut ends = code.match_indices('}').map(|(end, _)| (end, Question::parse(&code[..end])));
        let first = ends.next().ok_or("a `{` has no `}`")?;
        let (end, question) =
            if first.1.is_ok() { first } else { ends.find(|it| it.1.is_ok()).unwrap_or(first) };
        parts.extend([MessagePart::Text(text.to_owned()), MessagePart::Value(question?)]);
        rest = &code[end + 1..];
    }
    parts.push(MessagePart::Text(rest.to_owned()));
    Ok(parts)
}
