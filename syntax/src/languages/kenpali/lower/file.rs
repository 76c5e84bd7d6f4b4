//! The top level of a file, which may come in batches of statements.

use super::{Lowerer, Statements};
use crate::ast::{Ast, Dialect, Root};
use crate::languages::kenpali::examples::{Passage, passages};
use crate::parser::{Comment, Parsed};
use crate::tree::view::List;
use crate::{Comments, Language, Lowered, Syntax};

pub(crate) fn lower(parse: &Parsed, language: Language, comments: Comments) -> Lowered {
    let root = parse.syntax();
    let mut lowerer = FileLowerer::new(root.range().len().into(), language, comments);
    lowerer.statements.follows_others = parse.follows_statements;
    lowerer.finish(root, &parse.comments)
}

pub(crate) struct FileLowerer {
    lowerer: Lowerer,
    statements: Statements,
    is_module: bool,
    reads_comments: bool,
}

impl FileLowerer {
    pub(crate) fn new(text_bytes: usize, language: Language, comments: Comments) -> Self {
        let mut ast = Ast::for_text(text_bytes);
        ast.dialect = (language == Language::Kenpali017).then_some(Dialect::Kenpali017);
        Self {
            statements: Statements {
                definitions: Vec::with_capacity(ast.pattern_room()),
                ..Statements::default()
            },
            lowerer: Lowerer { ast, ..Lowerer::default() },
            is_module: language == Language::KenpaliModule,
            reads_comments: comments == Comments::Read && language.is_code(),
        }
    }

    /// Any batch but the last.
    pub(crate) fn add(&mut self, batch: Syntax<'_>, comments: &[Comment]) {
        self.items(batch, comments).for_each(|passage| self.lowerer.passage(passage));
    }

    pub(crate) fn finish(mut self, batch: Syntax<'_>, comments: &[Comment]) -> Lowered {
        let last_passages = self.items(batch, comments);
        let Self { mut lowerer, statements, is_module, .. } = self;
        lowerer.ast.root = match is_module {
            true => Root::Module(statements.definitions),
            false => Root::Program(lowerer.block_of(statements, batch.range())),
        };
        last_passages.for_each(|passage| lowerer.passage(passage));
        Lowered { ast: lowerer.ast, errors: lowerer.errors }
    }

    /// A comment is lowered beside its statement, so that each section's nodes lie together. Gives
    /// those after the last.
    fn items<'a>(
        &mut self,
        batch: Syntax<'_>,
        comments: &'a [Comment],
    ) -> impl Iterator<Item = Passage<'a>> + use<'a> {
        let mut unread = passages(if self.reads_comments { comments } else { &[] }).peekable();
        for item in List(batch).items() {
            while let Some(passage) = unread.next_if(|it| it.span().start() < item.span.end()) {
                self.lowerer.passage(passage);
            }
            match self.is_module {
                true => self.statements.definitions.push(self.lowerer.definition(item)),
                false => self.lowerer.statement(item, &mut self.statements),
            }
        }
        unread
    }
}
