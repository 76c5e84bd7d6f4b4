//! Text for a pop-up, as Markdown or plain. What users wrote never becomes markup.

use kenpali_eval::library::Builtin;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Markup(Vec<Block>);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Block {
    Code(String),
    /// Lines that a program printed.
    Output(String),
    /// Our own words.
    Markdown(String),
    /// A user's words. Only their code in backticks is styled.
    Prose(String),
    Rule,
}

impl Markup {
    pub fn code(&mut self, code: impl Into<String>) {
        self.0.push(Block::Code(code.into()));
    }

    pub fn output(&mut self, lines: impl Into<String>) {
        self.0.push(Block::Output(lines.into()));
    }

    pub fn markdown(&mut self, words: impl Into<String>) {
        self.0.push(Block::Markdown(words.into()));
    }

    pub fn prose(&mut self, words: impl Into<String>) {
        self.0.push(Block::Prose(words.into()));
    }

    pub(crate) fn prose_if_any(&mut self, words: Option<String>) {
        self.0.extend(words.map(Block::Prose));
    }

    pub fn append(&mut self, mut other: Self) {
        self.0.append(&mut other.0);
    }

    /// Adds another part below a rule.
    pub fn section(&mut self, other: Self) {
        if !self.is_empty() && !other.is_empty() {
            self.0.push(Block::Rule);
        }
        self.append(other);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What the library says of a function, with its example.
    pub fn library_doc(&mut self, builtin: &Builtin) {
        self.markdown(builtin.doc);
        self.0.extend(builtin.example.map(|example| Block::Code(example.to_owned())));
    }

    /// A doc comment, with its examples as code.
    pub fn doc_comment(&mut self, comment: &str) {
        let (mut words, mut examples, mut is_in_example) = (Vec::new(), Vec::new(), false);
        for line in comment.lines() {
            let later = line.strip_prefix('\t').filter(|_| is_in_example);
            let code = line.strip_prefix("example:").map(str::trim).or(later);
            is_in_example = code.is_some();
            match code {
                Some(code) => examples.extend(Some(code).filter(|code| !code.is_empty())),
                None => words.push(line),
            }
        }
        if words.iter().any(|line| !line.is_empty()) {
            self.prose(words.join("\n").trim());
        }
        if !examples.is_empty() {
            self.code(examples.join("\n"));
        }
    }

    /// For a host that draws them itself.
    pub fn blocks(&self) -> &[Block] {
        &self.0
    }

    pub fn to_markdown(&self) -> String {
        self.joined(|block| match block {
            Block::Code(code) => fenced("kenpali", code),
            Block::Output(lines) => fenced("text", lines),
            Block::Markdown(words) => words.clone(),
            Block::Prose(words) => words.lines().map(escaped).collect::<Vec<_>>().join("\n"),
            Block::Rule => "---".to_owned(),
        })
    }

    pub fn to_plain(&self) -> String {
        self.joined(|block| match block {
            Block::Code(text)
            | Block::Output(text)
            | Block::Markdown(text)
            | Block::Prose(text) => text.clone(),
            Block::Rule => "---".to_owned(),
        })
    }

    fn joined(&self, render: impl Fn(&Block) -> String) -> String {
        self.0.iter().map(render).collect::<Vec<_>>().join("\n\n")
    }
}

fn fenced(language: &str, code: &str) -> String {
    let longest_run = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat((longest_run + 1).max(3));
    format!("{fence}{language}\n{code}\n{fence}")
}

/// One line, with no links, images, HTML, headings or emphasis.
fn escaped(line: &str) -> String {
    // A pair of single backticks is the same code span to every reader of Markdown.
    let has_spans = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let (mut out, mut in_span) = (String::new(), false);
    for character in line.chars() {
        if character == '`' && has_spans {
            in_span = !in_span;
        } else if !in_span && "\\`*_[]<>#|~&$=".contains(character) {
            out.push('\\');
        }
        out.push(character);
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_words_cannot_become_markup() {
        let mut markup = Markup::default();
        markup.doc_comment("Like `a[1]`, ![x](http://h) <b>\n# big `<i>\nexample: f(`a`) >> 1");
        markup.code("\"```\"");
        assert_eq!(
            markup.to_markdown(),
            "Like `a[1]`, !\\[x\\](http://h) \\<b\\>\n\\# big \\`\\<i\\>\n\n\
             ```kenpali\nf(`a`) >> 1\n```\n\n````kenpali\n\"```\"\n````"
        );
    }
}
