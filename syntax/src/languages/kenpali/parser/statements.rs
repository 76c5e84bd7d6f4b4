//! The statements of programs, modules and groups.

use crate::parser::Parser;
use crate::parser::errors::{add_after, guess, insert, remove};
use crate::{Diagnostic, Edit, SyntaxKind as K, TextRange};

impl Parser<'_> {
    pub(super) fn at_definition(&self) -> bool {
        self.at_pattern() && self.kind_at(self.after(self.next)) == K::Equals
    }

    pub(super) fn statement(&mut self) -> K {
        let first = self.next;
        if self.is_foreign_keyword(first) {
            self.skip_foreign_keyword();
        }
        let in_module = self.grammar.is_module() && self.list == K::Root;
        if self.at_definition() {
            self.definition(first, in_module);
            return K::Definition;
        }
        if self.at(K::Semicolon) {
            let error = self.expected("unexpectedToken", "a statement");
            self.error(error.with_fix(remove(self.range(), ";")));
        }
        // What is being typed at the end of an unclosed block may be a pattern that awaits its `=`.
        let may_be_pattern = self.errors.is_unclosed
            && self.at_pattern()
            && self.kind_at(self.after(self.next)) == K::End;
        self.guessing(may_be_pattern, Self::expression);
        if in_module && (self.at(K::Semicolon) || self.at(K::End) || self.on_new_line()) {
            let message = "expected a definition, as a module holds nothing else";
            let error =
                Diagnostic::error("expressionAsModuleDef", self.range_since(first), message);
            self.flaw(error.with_help("write `name = value;`, or save a program as `.kpc`"));
        }
        if self.end_item(first) { K::Statement } else { K::Tail }
    }

    fn definition(&mut self, first: usize, in_module: bool) {
        let pattern = self.next;
        self.pattern();
        if in_module && !self.tokens[pattern].kind.is_name() {
            let message = "expected a name, as a module's definitions cannot be patterns";
            self.flaw(Diagnostic::error(
                "patternAsModuleDefName",
                self.range_since(pattern),
                message,
            ));
        }
        self.bump();
        self.operand(Self::expression);
        if self.end_item(first) {
            return;
        }
        let error = if in_module {
            self.expected("missingDefinitionSeparator", "`;`")
                .with_fix(add_after(self.previous_range(), ";"))
        } else {
            let message = "expected `;` and a result after this definition";
            let last = self.previous_range();
            let error = Diagnostic::error("assignmentAsExpression", self.mark_of(first), message)
                .with_help(
                    "a definition has no value, so end with an expression, as in `x = 1; x`",
                );
            self.offering_result(error, pattern, last, ";")
        };
        self.flaw(error);
    }

    /// In a block of several lines, a last definition is right and only its result is missing.
    fn mark_of(&self, first: usize) -> TextRange {
        let is_being_written = self.list == K::Group && self.starts_line(first);
        if is_being_written { self.previous_range() } else { self.range_since(first) }
    }

    /// Adds a fix that makes the name at `index` the result of a block, after `last`.
    fn offering_result(
        &self,
        error: Diagnostic,
        index: usize,
        last: TextRange,
        separator: &str,
    ) -> Diagnostic {
        if self.kind_at(index) != K::Name || self.kind_at(index + 1) != K::Equals {
            return error;
        }
        let before = &self.text[..self.tokens[index].range.start().into()];
        let line_start = before.trim_end_matches([' ', '\t']);
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| line_start.ends_with(end));
        let gap = line_end.map_or(" ", |end| &before[line_start.len() - end.len()..]);
        let name = self.text_at(index);
        let edit = insert(last.end(), format!("{separator}{gap}{name}"));
        error.with_fix(guess(format!("Add `{name}` as the result"), [edit]))
    }

    /// The first token of the statement whose `;` was the last token read.
    fn last_statement(&self) -> usize {
        let (mut start, mut depth) = (self.next.saturating_sub(1), 0usize);
        while let Some(before) = self.tokens[..start].last() {
            match before.kind {
                kind if depth == 0 && (kind == K::Semicolon || kind.is_opener()) => break,
                kind => {
                    depth = depth + usize::from(kind.is_closer()) - usize::from(kind.is_opener())
                }
            }
            start -= 1;
        }
        start
    }

    /// Whether the token at `index` is a word such as `let` or `return`, used as a keyword.
    pub(super) fn is_foreign_keyword(&self, index: usize) -> bool {
        let follows = self.kind_at(index + 1);
        self.kind_at(index) == K::Name
            && (follows.is_name()
                || follows.is_literal()
                || matches!(follows, K::OpenBracket | K::OpenBrace))
            && matches!(
                self.text_at(index),
                "let" | "const" | "var" | "val" | "local" | "export" | "return"
            )
            && !self.starts_line(index + 1)
    }

    fn skip_foreign_keyword(&mut self) {
        let word = self.current_text();
        let help = match word {
            "return" => "the last expression is the result, and has no `;` after it",
            _ => "a definition needs no keyword: write `name = value;`",
        };
        let span = TextRange::new(self.range().start(), self.tokens[self.next + 1].range.start());
        let message = format!("`{word}` is not a keyword in Kenpali");
        let fix = guess(format!("Remove `{word}`"), [Edit::new(span, "")]);
        let error = Diagnostic::error("unexpectedToken", self.range(), message);
        self.error(error.with_help(help).with_fix(fix));
        self.token_as(K::Error);
    }

    /// Reports a program or group that has only statements, the last of them being `last`.
    pub(super) fn missing_result(&mut self, last: Option<K>) {
        let error = self.expected("missingResult", "a result");
        let semicolon = self.previous_range();
        let in_program = self.list == K::Root;
        self.error(match last {
            Some(K::Statement) => {
                let module_note = if in_program { " (a module is a `.kpcm` file)" } else { "" };
                let help = format!("the last expression is the result, without a `;`{module_note}");
                error.with_help(help).with_fix(remove(semicolon, ";"))
            }
            _ if in_program => error.with_help(
                "a program ends with an expression; \
                 a file of only definitions is a module, and its name ends in `.kpcm`",
            ),
            _ => {
                let error = error.with_help("a block ends with an expression, as in `(x = 1; x)`");
                self.offering_result(error, self.last_statement(), semicolon, "")
            }
        });
    }
}
