//! Hover on the own words of the other languages.

use kenpali_syntax::ast::{Dialect, Node};
use kenpali_syntax::ejson::Keyword;
use kenpali_syntax::{TextRange, TextSize};

use super::View;
use crate::render::markup::Markup;
use crate::semantics::vocabulary::{JsonWord, Selection, vo_methods};

impl View<'_> {
    /// A keyword, the kind of a node or the selector of a method, and what it means.
    pub(super) fn own_word(&self, offset: TextSize) -> Option<(TextRange, Markup)> {
        let (file, mut markup) = (self.scope.file, Markup::default());
        if self.ast.dialect == Some(Dialect::Ejson) {
            let token = file.syntax_at(offset).last()?;
            let keyword = Keyword::named(token.text())?;
            markup.code(keyword.usage);
            markup.markdown(keyword.doc);
            return Some((token.range(), markup));
        }
        let word = file.language().is_json().then(|| JsonWord::at(file, offset))??;
        if !word.is_selector() {
            let shape =
                word.vocabulary.form(word.text).filter(|_| word.key == word.vocabulary.tag)?;
            markup.markdown(shape.doc);
            return Some((word.span, markup));
        }
        let selection = Selection::at(file, offset)?;
        let seen = self.seen(Node::Expr(selection.target)).and_then(|seen| seen.first.first());
        let receiver = selection.receiver(&self.scope, seen.map(|seen| &**seen));
        markup = self.step(selection.result);
        for (method, usage) in vo_methods(receiver).into_iter().filter(|it| it.0.name == word.text)
        {
            let mut about = Markup::default();
            about.code(usage);
            about.library_doc(method);
            markup.section(about);
        }
        Some((word.span, markup))
    }
}
