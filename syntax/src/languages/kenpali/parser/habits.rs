//! Operators and keywords from other languages, and the Kenpali way to write each.

use super::version_017::FLAG_HELP;
use crate::parser::Parser;
use crate::parser::errors::{guess, insert, replace_with, stray_bracket};
use crate::{Diagnostic, Edit, SyntaxKind as K, TextRange};

/// What stands before, between and after the operands in the call that replaces an operator.
fn call_for(operator: &str) -> Option<[&'static str; 3]> {
    let plain = |opening| Some([opening, ", ", ")"]);
    match operator {
        "+" => plain("add("),
        "-" => plain("sub("),
        "*" => plain("mul("),
        "/" => plain("div("),
        "%" => plain("remainderBy("),
        "==" | "===" => plain("eq("),
        "<" => plain("lt("),
        "<=" => plain("le("),
        ">" => plain("gt("),
        ">=" => plain("ge("),
        "!=" | "!==" => Some(["not(eq(", ", ", "))"]),
        "&&" | "and" => Some(["and(", ", $ ", ")"]),
        "||" | "or" => Some(["or(", ", $ ", ")"]),
        _ => None,
    }
}

fn operator_help(operator: &str) -> Option<String> {
    if let Some([before, between, after]) = call_for(operator) {
        let strings = if operator == "+" { ", or `[a, b] | join` for strings" } else { "" };
        return Some(format!("write `{before}a{between}b{after}`{strings}"));
    }
    let help = match operator {
        "!" => "write `not(a)`",
        "?" => "write `if(condition, then: $ a, else: $ b)`",
        "??" => "write `a | butIf(isNull, $ b)`",
        "^" | "**" => "multiply with `mul(a, b)`",
        "->" => "a function is written `(x) => body`",
        "|>" => "a pipeline is written `value | step`",
        ".." => "write `1 | to(10)` for a range of numbers",
        "..." => "`*` spreads into an array or call, and `**` into an object",
        "\u{2013}" | "\u{2212}" => {
            "write a negative number with `-`, and a difference as `sub(a, b)`"
        }
        "+=" | "-=" | "*=" | "++" | "--" => {
            "a name never changes: define a new one, or keep the value in a `newVar`"
        }
        _ => return None,
    };
    Some(help.to_owned())
}

/// The error for a word that is used as another language's keyword.
pub(super) fn keyword(word: &str, span: TextRange) -> Option<Diagnostic> {
    let help = match word {
        "if" | "then" | "else" => "write `if(condition, then: $ a, else: $ b)`",
        "function" | "def" | "fn" | "func" | "fun" | "lambda" => {
            "a function is written `name = (x) => body;`"
        }
        "for" | "while" => "Kenpali has no loops: write `items | transform((item) => ...)`",
        "import" | "from" | "use" | "require" => "write `module/name`, which needs no import",
        "not" => "write `not(a)`",
        "new" => "call a constructor such as `newSet(...)` like any function",
        "try" | "catch" => "write `try($ body, onError: (error) => ...)`",
        "throw" | "raise" => "write `throw(newError(\"type\"))`",
        _ => return None,
    };
    let message = format!("`{word}` is not a keyword in Kenpali");
    Some(Diagnostic::error("unexpectedToken", span, message).with_help(help))
}

/// The error for an operator that Kenpali lacks, an invalid character or a stray bracket.
pub(super) fn unknown(text: &str, span: TextRange) -> Diagnostic {
    if matches!(text, ")" | "]" | "}") {
        return stray_bracket(text, span);
    }
    let help = operator_help(text);
    let message = match text.chars().next() {
        _ if help.is_some() || text.chars().nth(1).is_some() => {
            format!("Kenpali has no `{text}` operator")
        }
        Some(c) if !c.is_ascii_graphic() => {
            format!("the character U+{:04X} can only appear in a string or comment", u32::from(c))
        }
        _ => format!("`{text}` can only appear in a string or comment"),
    };
    let mut error = match text.chars().find(|c| !c.is_ascii_alphabetic() && !"*/=|.".contains(*c)) {
        Some(invalid) => Diagnostic::error("invalidCharacter", span, message)
            .with_detail("character", invalid.to_string()),
        None => Diagnostic::error("unexpectedToken", span, message),
    };
    error.help = help.map(Into::into);
    match text {
        "->" => error.with_fix(replace_with(span, "=>")),
        "|>" => error.with_fix(replace_with(span, "|")),
        _ => error,
    }
}

impl Parser<'_> {
    /// Whether the expression before this token seems to go on, though Kenpali's grammar ends it.
    pub(super) fn at_foreign_operator(&self) -> bool {
        match self.peek() {
            K::Equals | K::Slash => true,
            K::Unknown => self.current_text() != "..." || !self.on_new_line(),
            K::Star | K::DoubleStar => !self.on_new_line(),
            K::Name => matches!(self.current_text(), "and" | "or") && !self.on_new_line(),
            K::Number => {
                let is_attached = self.previous_range().end() == self.range().start();
                let is_subtraction = is_attached || self.list.separator() == K::Semicolon;
                self.current_text().starts_with('-') && is_subtraction && !self.on_new_line()
            }
            _ => false,
        }
    }

    /// Parses the rest of `a + b * c`, whose first operand starts at the token `first`.
    #[cold]
    pub(super) fn foreign_operators(&mut self, first: usize) {
        let (left, operator) = (self.range_since(first), self.tokens[self.next]);
        let is_signed = operator.kind == K::Number;
        let span = match is_signed {
            true => TextRange::at(operator.range.start(), 1.into()),
            false => operator.range,
        };
        let text = &self.text[span];
        let error = match operator.kind {
            K::Equals => self.assignment(first),
            _ => self.unknown_operator(text, span),
        };
        let index = self.error(error);

        let right = self.next + usize::from(!is_signed);
        let mut count = 0;
        while self.at_foreign_operator() || (text == "?" && self.at(K::Colon)) {
            count += 1;
            if !self.at(K::Number) {
                self.token_as(K::Error);
            }
            if self.at_expression() || self.at(K::Unknown) {
                self.operand(Self::function_or_pipeline);
            }
        }
        let whole = self.range_since(first);
        if operator.kind == K::Equals {
            return self.amend(index, |error| error.span = whole);
        }
        let has_strings = [first, right].iter().any(|&at| self.text_at(at).starts_with(['"', '`']));
        let call =
            if text == "+" && has_strings { Some(["join([", ", ", "])"]) } else { call_for(text) };
        if let Some([before, between, after]) = call.filter(|_| count == 1 && self.next > right) {
            let gap_end = if is_signed { span.end() } else { self.tokens[right].range.start() };
            let gap = TextRange::new(left.end().min(gap_end), gap_end);
            let edits = [
                insert(whole.start(), before),
                Edit::new(gap, between),
                insert(whole.end(), after),
            ];
            let title = format!("Write `{before}a{between}b{after}`");
            self.amend(index, |error| error.fixes.push(guess(title, edits)));
        }
    }

    /// A `!` that has no operand after it caught errors in Kenpali 0.17.
    fn unknown_operator(&self, text: &str, span: TextRange) -> Diagnostic {
        let follows = self.nth(1);
        let is_postfix = self.next > 0
            && self.previous_range().end() == span.start()
            && !matches!(self.tokens[self.next - 1].kind, K::OpenParen | K::OpenBracket);
        let has_operand = follows.is_name()
            || follows.is_literal()
            || (follows.is_opener() && !(is_postfix && follows == K::OpenParen));
        if matches!(text, "!" | "!!") && !has_operand {
            let help = format!("catch an error with `try($ a, onError: itself)`; {FLAG_HELP}");
            return unknown(text, span).with_help(help);
        }
        unknown(text, span)
    }

    /// The error for an `=` after the expression that starts at the token `first`.
    fn assignment(&self, first: usize) -> Diagnostic {
        let message = "expected an expression, but this is an assignment, which has no value";
        let error = Diagnostic::error("assignmentAsExpression", self.range(), message);
        let is_single = self.next == first + 1;
        match self.list {
            K::Arguments | K::Object if is_single => {
                let span = TextRange::new(self.previous_range().end(), self.range().end());
                error
                    .with_help("name a value with `name: value`, or compare with `eq(a, b)`")
                    .with_fix(guess("Replace with `:`", [Edit::new(span, ":")]))
            }
            _ if is_single => error.with_help("define it in a statement of its own, ending in `;`"),
            _ => {
                let message = "expected a name or pattern before `=`".to_owned();
                Diagnostic { message, ..error }.with_help(
                    "a function is defined as `f = (x) => body;`, \
                     and a changed copy of an object is `{**old, key: value}`",
                )
            }
        }
    }

    /// Parses `-x`, `!x`, or an atom with invalid characters before it.
    #[cold]
    pub(super) fn foreign_prefix(&mut self) {
        let (mark, text, span) = (self.mark(), self.current_text(), self.range());
        let mut error = self.unknown_operator(text, span);
        if text == "-" {
            error = error.with_help("write `negative(a)`");
        }
        self.error(error);
        while self.at(K::Unknown) {
            self.token_as(K::Error);
        }
        if self.at_atom() {
            self.operand(Self::atom);
        }
        self.finish(mark, K::Foreign);
    }

    /// Parses the `[1]` of `a[1]`.
    #[cold]
    pub(super) fn foreign_index(&mut self) {
        let opener = self.tokens[self.next];
        let span = opener.range.cover(self.tokens[self.after(self.next) - 1].range);
        let mut error = Diagnostic::error(
            "unexpectedToken",
            span,
            "Kenpali indexes with `@`, not with brackets",
        )
        .with_help("write `array @ 1` for the first element, or `object @ \"key\"`");
        let is_last = !matches!(self.kind_at(self.after(self.next)), K::Dot | K::OpenParen);
        if is_last && opener.is_closed && opener.limit as usize > self.next + 1 {
            let is_single = opener.limit as usize == self.next + 2;
            let (before, after) = if is_single { (" @ ", "") } else { (" @ (", ")") };
            let closer = self.tokens[opener.limit as usize].range;
            let edits = [Edit::new(opener.range, before), Edit::new(closer, after)];
            error = error.with_fix(guess("Index with `@`", edits));
        }
        self.error(error);
        self.list(K::Array);
    }
}
