//! Completion: what can be written at the cursor, the likeliest first.

mod keys;
mod languages;
mod names;
mod properties;
mod snippet;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use kenpali_eval::tooling::Trace;
use kenpali_syntax::ast::{
    Call, Entry, ExprId, ExprKind, IndexStyle, Node, PatternId, PatternKind,
};
use kenpali_syntax::ejson::is_identifier;
use kenpali_syntax::{Language, Syntax, SyntaxKind as K, TextRange, TextSize, is_name};

use self::keys::Quoted;
use crate::codes::Code;
use crate::edit;
use crate::render::markup::Markup;
use crate::runs::draft::Draft;
use crate::semantics::{Scope, fuzzy, navigate};
use crate::workspace::{File, Snapshot};

/// Of more candidates than this, only the best matches for the typed letters are given.
const MAX_ITEMS: usize = 500;

#[derive(Default)]
pub struct Completions {
    /// The best come first.
    pub items: Vec<Completion>,
    /// Whether typing on may bring up others.
    pub is_incomplete: bool,
}

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    /// What it replaces, up to the cursor.
    pub span: TextRange,
    /// Where the word that the cursor is in ends, for an editor that replaces all of it.
    pub word_end: TextSize,
    pub text: String,
    /// The same with a call's arguments to fill in, in the syntax of TextMate snippets.
    pub snippet: Option<String>,
    /// What the typed text is matched against, if not the label.
    pub filter: Option<String>,
    /// A signature, a type or a value.
    pub detail: Option<String>,
    pub documentation: Markup,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CompletionKind {
    Function,
    Method,
    Variable,
    Class,
    Module,
    Property,
    Parameter,
    Keyword,
}

/// `trace` is asked for only where values help. It must be of this very version.
pub(crate) fn completions(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
    trace: impl FnOnce() -> Option<Arc<Trace>>,
) -> Completions {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let before = file.text()[..offset.into()].trim_end_matches(is_in_word);
    let quoted = Quoted::at(file, offset);
    let word = quoted.map_or(TextRange::new(TextSize::of(before), offset), |it| it.typed);
    let typed = &file.text()[word];
    if quoted.is_none() && typed.starts_with(|first: char| first.is_ascii_digit()) {
        return Completions::default();
    }
    // Typing a quote asks for completions, which only an opening one has.
    let closes_string =
        |token: Syntax<'_>| token.kind() == K::String && token.range().end() == offset;
    if before.ends_with('"')
        && file.syntax_at(word.start() - TextSize::new(1)).last().is_some_and(closes_string)
    {
        return Completions::default();
    }
    let is_whole = if file.language() == Language::Ejson { is_identifier } else { is_name };
    let filler = match quoted {
        Some(Quoted { closing_quote: None, .. }) => "x\"",
        _ if is_whole(typed) => "",
        _ => "x",
    };
    let draft = Draft::new(file, offset, filler, trace);
    let scope = Scope::new(snapshot, &draft.file);
    let after = file.text()[offset.into()..].trim_start_matches(is_in_word);
    let (word_end, has_arguments) =
        (file.span().end() - TextSize::of(after), after.starts_with('('));
    let writes_calls = file.language().is_code() && !has_arguments;
    let mut completer = Completer {
        scope: &scope,
        draft: &draft,
        word,
        quoted,
        word_end: quoted.and_then(|it| it.closing_quote).unwrap_or(word_end),
        typed,
        writes_calls,
        found: <_>::default(),
    };
    match file.language() {
        Language::Ejson => completer.ejson(),
        language if language.is_json() => _ = completer.json(),
        _ => {
            completer.complete();
            completer.add_missing_colons();
        }
    }
    completer.found
}

struct Completer<'a, 'run> {
    scope: &'a Scope<'a>,
    draft: &'a Draft<'run>,
    /// The letters before the cursor.
    word: TextRange,
    word_end: TextSize,
    quoted: Option<Quoted>,
    typed: &'a str,
    /// Whether a function comes with a snippet of its arguments.
    writes_calls: bool,
    found: Completions,
}

impl<'a> Completer<'a, '_> {
    fn complete(&mut self) {
        let file = &**self.scope.file;
        // The draft always has a letter here, so this is inside the word and touches nothing else.
        let letter = TextRange::at(self.word.start(), 1.into());
        let is_here = |span: TextRange| span.contains_range(letter);
        match navigate::node_at(file, letter.end()) {
            Some(Node::Pattern(id)) if is_here(file.ast()[id].span) => _ = self.pattern(id),
            Some(Node::Expr(id)) => match &file.ast()[id].kind {
                // This is half of the `//` of a comment.
                ExprKind::Name(_) if file.text()[..self.word.start().into()].ends_with('/') => {}
                ExprKind::Name(name) if is_here(name.span) => self.name(id),
                ExprKind::Member(member) if is_here(member.name.span) => {
                    self.members(id, &member.module.text);
                }
                ExprKind::Member(member) if is_here(member.module.span) => self.modules(""),
                ExprKind::Literal(_) if is_here(file.ast()[id].span) => self.literal(id),
                _ => self.ignored_codes(),
            },
            _ => self.ignored_codes(),
        }
    }

    fn name(&mut self, id: ExprId) {
        if let Some(call) = self.call_around(id) {
            let starts_argument = call.arguments.positional.iter().any(|it| it.value() == id)
                || self.key_at_word(call).is_some();
            if starts_argument && self.scope.file.language().is_code() {
                self.named_parameters(call);
            }
        }
        self.names(id);
    }

    fn literal(&mut self, id: ExprId) {
        let file = &**self.scope.file;
        match file.parent(id) {
            Some((step, ExprKind::Index(index))) if index.index == id => {
                let is_quoted = file.ast()[id].span.start() < self.word.start();
                if index.style != IndexStyle::At || is_quoted {
                    self.properties(index.collection, (!is_quoted).then_some((step, index)));
                }
            }
            Some((_, ExprKind::Call(call))) if self.key_at_word(call).is_some() => {
                self.named_parameters(call);
            }
            _ => {}
        }
    }

    /// A new name is the author's to choose, but `{name:} = value` must name a property.
    fn pattern(&mut self, id: PatternId) -> Option<()> {
        let (file, ast) = (self.scope.file, self.scope.file.ast());
        let definition = file.definition_of(id)?;
        let PatternKind::Object(_) = ast[definition.pattern].kind else { return None };
        let is_direct =
            file.ancestors(Node::Pattern(id)).nth(1)? == Node::Pattern(definition.pattern);
        let starts_entry =
            ['{', ','].iter().any(|&it| edit::token_before(file, self.word.start(), it).is_some());
        let value = match &ast[definition.value].kind {
            ExprKind::Broken(parts) => *parts.first()?,
            _ => definition.value,
        };
        (is_direct && starts_entry).then(|| self.properties(value, None))
    }

    /// The call that has an expression between its parentheses, as an argument of its own.
    fn call_around(&self, id: ExprId) -> Option<&'a Call> {
        let (_, ExprKind::Call(call)) = self.scope.file.parent(id)? else { return None };
        call.list()?.contains(self.word.start()).then_some(call)
    }

    fn key_at_word(&self, call: &Call) -> Option<ExprId> {
        let ast = self.scope.file.ast();
        call.arguments.named.iter().find_map(|entry| match *entry {
            Entry::Pair { key, .. } if ast[key].span.start() == self.word.start() => Some(key),
            _ => None,
        })
    }

    fn named_parameters(&mut self, call: &Call) {
        let Some(signature) = self.draft.signature(self.scope, call.callee) else { return };
        let has_colon = self.key_at_word(call).is_some();
        let mut thunks = snippet::Thunks::default();
        let open = signature.open_names(self.scope.file.ast(), &call.arguments);
        for parameter in open.into_iter().filter(|it| is_name(&it.name)) {
            let name = parameter.name.as_str();
            let mut item = self.item(parameter.label(), CompletionKind::Parameter);
            item.text = match has_colon {
                true => name.to_owned(),
                false if thunks.is_wanted(&signature, parameter) => format!("{name}: $ "),
                false => format!("{name}: "),
            };
            item.detail = Some(crate::render::manual::type_names(parameter.types()));
            self.found.items.push(item);
        }
    }

    fn ignored_codes(&mut self) {
        let file = self.scope.file;
        let Some(comment) = file.comment_around(self.word.start()) else { return };
        let before = file.text()[TextRange::new(comment.start(), self.word.start())].trim_end();
        if !before.contains("kenpali-ignore:") || !before.ends_with([':', ',']) {
            return;
        }
        for code in Code::all().filter(|code| code.can_be_silenced()) {
            let mut item = self.item(code.name, CompletionKind::Keyword);
            item.documentation.markdown(code.summary());
            self.found.items.push(item);
        }
    }

    fn item(&self, label: impl Into<String>, kind: CompletionKind) -> Completion {
        let label = label.into();
        Completion {
            text: label.clone(),
            label,
            kind,
            span: self.word,
            word_end: self.word_end,
            snippet: None,
            filter: None,
            detail: None,
            documentation: Markup::default(),
        }
    }

    /// Cuts a long list down before the work of describing each entry.
    fn shortlist<T>(&mut self, candidates: &mut Vec<T>, name: impl Fn(&T) -> &str) {
        if candidates.len() > MAX_ITEMS {
            self.found.is_incomplete = true;
            candidates.retain(|it| fuzzy::distance(self.typed, name(it)).is_some());
            candidates.sort_by_cached_key(|it| fuzzy::distance(self.typed, name(it)));
            candidates.truncate(MAX_ITEMS);
        }
    }
}
