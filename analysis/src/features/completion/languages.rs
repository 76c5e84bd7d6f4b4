//! Completion in EJSON and in JSON documents.

use kenpali_syntax::ast::{Dialect, ExprId, ExprKind, Node, PatternId};
use kenpali_syntax::ejson::KEYWORDS;
use kenpali_syntax::{NodeForm, SyntaxKind as K, TextRange, TextSize};

use super::{Completer, CompletionKind};
use crate::semantics::navigate;
use crate::semantics::vocabulary::{JsonWord, Selection, vo_methods};

impl Completer<'_, '_> {
    pub(super) fn ejson(&mut self) {
        let (file, start) = (&**self.scope.file, self.word.start());
        let token = file.syntax_at(start).last().map(|token| token.kind());
        match (token, navigate::node_at(file, start + TextSize::new(1))) {
            (Some(K::Comment), _) => self.ignored_codes(),
            (Some(K::String), Some(Node::Expr(id))) => _ = self.dictionary_keys(id),
            (Some(K::Name), Some(Node::Pattern(_))) => {}
            (Some(K::Name), node) => {
                if let Some(Node::Expr(id)) = node
                    && matches!(file.ast()[id].kind, ExprKind::Name(_))
                {
                    self.names(id);
                }
                for keyword in KEYWORDS {
                    self.keyword(keyword.word, keyword.doc, Some(keyword.usage.to_owned()));
                }
                self.literal_words();
            }
            _ => {}
        }
    }

    /// In EJSON a name can be used only after its definition.
    pub(super) fn is_usable(&self, binding: PatternId) -> bool {
        let file = self.scope.file;
        file.ast().dialect != Some(Dialect::Ejson)
            || file.definition_of(binding).is_none_or(|whole| whole.span.end() <= self.word.start())
    }

    fn dictionary_keys(&mut self, key: ExprId) -> Option<()> {
        let file = self.scope.file;
        let (_, ExprKind::Call(call)) = file.parent(key)? else { return None };
        let ExprKind::Member(callee) = &file.ast()[call.callee].kind else { return None };
        let [dictionary, last] = *call.arguments.positional else { return None };
        (callee.operation() == Some("access") && last.value() == key)
            .then(|| self.properties(dictionary.value(), None))
    }

    fn keyword(&mut self, word: &str, doc: &str, detail: Option<String>) {
        let mut item = self.item(word, CompletionKind::Keyword);
        item.detail = detail;
        item.documentation.markdown(doc);
        self.found.items.push(item);
    }

    /// Everything that means something in a JSON document is inside a string.
    pub(super) fn json(&mut self) -> Option<()> {
        let (file, cursor) = (&**self.scope.file, self.word.start());
        let node = navigate::node_at(file, cursor + TextSize::new(1));
        let Some(word) = JsonWord::at(file, cursor) else {
            let Node::Expr(id) = node? else { return None };
            return matches!(file.ast()[id].kind, ExprKind::Literal(_)).then(|| self.literal(id));
        };
        if cursor > word.span.start() {
            self.word = TextRange::new(word.span.start() + TextSize::new(1), self.word.end());
        }
        let vocabulary = &word.vocabulary;
        match (word.key, node) {
            (None, _) => self.keys(&word),
            (key, _) if key == vocabulary.tag => self.kinds(vocabulary.forms),
            _ if word.is_selector() => self.methods(cursor),
            (Some("from"), _) => self.modules(""),
            (Some("name"), Some(Node::Expr(id))) => match word.get("from") {
                Some(module) => self.members(id, module),
                None => self.names(id),
            },
            (_, Some(Node::Expr(id))) => self.literal(id),
            _ => {}
        }
        for item in &mut self.found.items {
            let quoted = serde_json::Value::from(item.text.as_str()).to_string();
            item.text = quoted[1..quoted.len() - 1].to_owned();
        }
        Some(())
    }

    fn kinds(&mut self, shapes: &[NodeForm]) {
        for shape in shapes {
            self.keyword(shape.kind, shape.doc, Some(shape.properties.join(", ")));
        }
    }

    fn keys(&mut self, word: &JsonWord<'_>) {
        let vocabulary = &word.vocabulary;
        let shape = match vocabulary.tag {
            Some(tag) => word.get(tag).and_then(|kind| vocabulary.form(kind)),
            None => vocabulary.forms.iter().find(|shape| word.get(shape.kind).is_some()),
        };
        let keys = match (shape, &vocabulary.tag) {
            (Some(shape), _) => shape.properties,
            (None, Some(tag)) => std::slice::from_ref(tag),
            _ if word.owners.first() == Some(&"given") => &["params", "namedParams"],
            _ => return self.kinds(vocabulary.forms),
        };
        for &key in keys.iter().filter(|key| word.get(key).is_none()) {
            self.found.items.push(self.item(key, CompletionKind::Property));
        }
    }

    fn methods(&mut self, cursor: TextSize) {
        let receiver = Selection::at(self.scope.file, cursor).and_then(|selection| {
            selection.receiver(self.scope, self.draft.samples(selection.target).first().copied())
        });
        for (method, usage) in vo_methods(receiver) {
            if self.found.items.iter().all(|item| item.label != method.name) {
                let mut item = self.item(method.name, CompletionKind::Method);
                item.detail = Some(usage);
                item.documentation.library_doc(method);
                self.found.items.push(item);
            }
        }
    }
}
