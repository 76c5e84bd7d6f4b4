//! What a word stands for, and every place where a file mentions the same thing.

use std::sync::Arc;

use kenpali_eval::library::Builtin;
use kenpali_syntax::ast::{
    Call, Entry, ExprId, ExprKind, Function, Node, PatternEntry, PatternId, PatternKind,
};
use kenpali_syntax::{TextRange, TextSize};
use lean_string::LeanStr;

use crate::semantics::signature::{Callee, Declaration, Destination, ParameterKind};
use crate::semantics::{Known, Scope, Target, navigate};
use crate::workspace::{File, Module, Property, Snapshot};

#[derive(Clone)]
pub(crate) enum Symbol {
    Binding(Arc<File>, PatternId),
    /// A named parameter, by its key.
    Parameter(Arc<File>, ExprId),
    /// An entry of an object literal, by its key.
    Property(Arc<File>, ExprId),
    Module(Module),
    Builtin(&'static Builtin),
    BuiltinParameter(&'static Builtin, LeanStr),
}

/// A word of the text, and what it stands for.
pub(crate) struct Word {
    pub(crate) span: TextRange,
    pub(crate) text: LeanStr,
    pub(crate) symbol: Symbol,
}

#[derive(Clone, Copy)]
pub(crate) struct Mention {
    pub(crate) span: TextRange,
    /// `None` for the definition.
    pub(crate) reader: Option<ExprId>,
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Binding(a, x), Self::Binding(b, y)) => (a.id(), x) == (b.id(), y),
            (Self::Parameter(a, x), Self::Parameter(b, y))
            | (Self::Property(a, x), Self::Property(b, y)) => (a.id(), x) == (b.id(), y),
            (Self::Module(Module::File(a)), Self::Module(Module::File(b))) => a.id() == b.id(),
            (Self::Module(Module::Builtin(a)), Self::Module(Module::Builtin(b))) => {
                a.name == b.name
            }
            (Self::Builtin(a), Self::Builtin(b)) => a == b,
            (Self::BuiltinParameter(a, x), Self::BuiltinParameter(b, y)) => (a, x) == (b, y),
            _ => false,
        }
    }
}

impl Symbol {
    /// The file that defines it.
    pub(crate) fn home(&self) -> Option<&Arc<File>> {
        match self {
            Self::Binding(file, _)
            | Self::Parameter(file, _)
            | Self::Property(file, _)
            | Self::Module(Module::File(file)) => Some(file),
            _ => None,
        }
    }

    /// The shorthand parameter `(x:)` is both a key and a binding. Given one, this is the other.
    pub(crate) fn twin(&self) -> Option<Self> {
        let (file, node) = match self {
            Self::Binding(file, binding) => (file, Node::Pattern(*binding)),
            Self::Parameter(file, key) => (file, Node::Expr(*key)),
            _ => return None,
        };
        let ast = file.ast();
        let function = file.ancestors(node).skip(1).find_map(|around| match around {
            Node::Expr(id) => Some(&ast[id].kind),
            Node::Pattern(_) => None,
        });
        let ExprKind::Function(function) = function? else { return None };
        let mut pairs =
            parameter_keys(function).map(|(key, it)| (key, navigate::without_default(file, it)));
        let (key, binding) =
            pairs.find(|&(key, it)| [Node::Expr(key), Node::Pattern(it)].contains(&node))?;
        ast[key].span.contains_range(ast.binding(binding)?.span).then(|| match self {
            Self::Binding(..) => Self::Parameter(file.clone(), key),
            _ => Self::Binding(file.clone(), binding),
        })
    }

    /// The same thing, in another name of its file.
    fn in_alias(&self, alias: Arc<File>) -> Self {
        match self {
            Self::Binding(_, id) => Self::Binding(alias, *id),
            Self::Parameter(_, key) => Self::Parameter(alias, *key),
            Self::Property(_, key) => Self::Property(alias, *key),
            _ => Self::Module(Module::File(alias)),
        }
    }

    pub(crate) fn is_local(&self) -> bool {
        match self {
            Self::Binding(file, binding) => {
                file.ast().result().is_some() || !file.is_top_level(*binding)
            }
            Self::Parameter(file, _) | Self::Property(file, _) => file.ast().result().is_some(),
            _ => false,
        }
    }
}

impl Word {
    /// Each file that mentions the symbol, with the places in order. `from` is where it was asked about.
    pub(crate) fn mentions(
        &self,
        snapshot: &Snapshot,
        from: &Arc<File>,
    ) -> Vec<(Arc<File>, Vec<Mention>)> {
        let home = self.symbol.home().unwrap_or(from);
        let files = match self.symbol.is_local() {
            true => vec![home.clone()],
            false => snapshot.files_around(&[home, from]),
        };
        let is_plain = |file: &File| file.language().is_code() || !file.text().contains('\\');
        // Most files need no parsing, though an escape in a JSON string can hide a word.
        let likely =
            files.into_iter().filter(|it| it.text().contains(&*self.text) || !is_plain(it));
        let likely: Vec<_> = likely.take_while(|_| !snapshot.is_cancelled()).collect();
        let shared_home = self.symbol.home().filter(|_| !self.symbol.is_local());
        let aliases = shared_home.map(|home| snapshot.aliases(home, &likely));
        let others = aliases.into_iter().flatten().map(|alias| Self {
            symbol: self.symbol.in_alias(alias),
            span: self.span,
            text: self.text.clone(),
        });
        let words: Vec<_> = others.collect();
        let mut found: Vec<(Arc<File>, Vec<Mention>)> = Vec::new();
        for file in likely.into_iter().take_while(|_| !snapshot.is_cancelled()) {
            let scope = Scope::new(snapshot, &file);
            let mentions = words.iter().chain([self]).flat_map(|word| word.mentions_in(&scope));
            let mut mentions: Vec<_> = mentions.collect();
            if mentions.is_empty() {
                continue;
            }
            let earlier = found.iter().position(|(other, _)| snapshot.is_same_file(other, &file));
            let file = earlier.map_or(file.clone(), |index| {
                let (other, known) = found.remove(index);
                mentions.extend(known);
                other
            });
            mentions.sort_by_key(|mention| mention.span.start());
            mentions.dedup_by_key(|mention| mention.span);
            found.push((file, mentions));
        }
        found
    }

    pub(crate) fn mentions_in(&self, scope: &Scope<'_>) -> Vec<Mention> {
        let ast = scope.file.ast();
        let mut found = Vec::new();
        if self.symbol.home().is_some_and(|home| home.id() == scope.file.id()) {
            let span = match self.symbol {
                Symbol::Binding(_, id) => {
                    ast.binding(id).filter(|_| !ast.is_implicit(id)).map(|it| it.span)
                }
                Symbol::Parameter(_, key) | Symbol::Property(_, key) => Some(ast[key].span),
                _ => None,
            };
            found.extend(span.map(|span| Mention { span, reader: None }));
        }
        let is_key = !matches!(self.symbol, Symbol::Binding(..) | Symbol::Module(_));
        for (id, expr) in ast.exprs().filter(|&(id, _)| !ast.is_implicit(id)) {
            let (span, symbol) = match &expr.kind {
                ExprKind::Name(name) if name.text == self.text => (name.span, scope.named(id)),
                ExprKind::Member(member) if matches!(self.symbol, Symbol::Module(_)) => {
                    (member.module.span, scope.module(&member.module.text).ok().map(Symbol::Module))
                }
                ExprKind::Member(member) if member.name.text == self.text => {
                    (member.name.span, scope.named(id))
                }
                _ if is_key && ast.string(id) == Some(&self.text) => {
                    (expr.span, scope.read_by_key(id))
                }
                _ => continue,
            };
            if symbol.as_ref() == Some(&self.symbol) {
                found.push(Mention { span, reader: Some(id) });
            }
        }
        found.sort_by_key(|mention| mention.span.start());
        found
    }
}

impl Scope<'_> {
    pub(crate) fn word_at(&self, offset: TextSize) -> Option<Word> {
        let (file, ast) = (self.file, self.file.ast());
        let (span, text, symbol) = match navigate::node_at(file, offset)? {
            Node::Pattern(id) => {
                let name = ast.binding(id)?;
                (name.span, &name.text, Symbol::Binding(file.clone(), id))
            }
            Node::Expr(id) => match &ast[id].kind {
                ExprKind::Name(name) => (name.span, &name.text, self.named(id)?),
                ExprKind::Member(it) if it.module.span.contains_inclusive(offset) => (
                    it.module.span,
                    &it.module.text,
                    Symbol::Module(self.module(&it.module.text).ok()?),
                ),
                ExprKind::Member(it) => (it.name.span, &it.name.text, self.named(id)?),
                _ => (
                    ast[id].span,
                    ast.string(id)?,
                    self.read_by_key(id).or_else(|| self.made_by_key(id))?,
                ),
            },
        };
        Some(Word { span, text: text.clone(), symbol })
    }

    /// What a name or `module/name` stands for.
    pub(crate) fn named(&self, id: ExprId) -> Option<Symbol> {
        Some(match self.resolve(id)? {
            Target::Local(binding) => Symbol::Binding(self.file.clone(), binding),
            Target::Export(file, export) => Symbol::Binding(file, export.binding),
            Target::Builtin(builtin) => Symbol::Builtin(builtin),
        })
    }

    /// The parameter or property that a string literal asks for, if it is in such a place.
    fn read_by_key(&self, key: ExprId) -> Option<Symbol> {
        let (file, ast) = (self.file, self.file.ast());
        let name = ast.string(key)?;
        let record = match file.ancestors(Node::Expr(key)).nth(1)? {
            Node::Pattern(id) if matches!(ast[id].kind, PatternKind::Object(_)) => {
                file.value_of(id)?
            }
            Node::Pattern(_) => return None,
            Node::Expr(parent) => match &ast[parent].kind {
                ExprKind::Index(index) if index.index == key => index.collection,
                ExprKind::Call(call) if is_key(&call.arguments.named, key) => {
                    return self.parameter(call, name);
                }
                _ => return None,
            },
        };
        match self.known(record)? {
            Known::Written(home, object) => match home.property(object, name) {
                Property::Present { key, .. } => Some(Symbol::Property(home, key)),
                Property::Absent | Property::Unknown => None,
            },
            instance => instance.methods()?.iter().find(|it| it.name == name).map(Symbol::Builtin),
        }
    }

    fn made_by_key(&self, key: ExprId) -> Option<Symbol> {
        match self.file.parent(key)?.1 {
            ExprKind::Object(entries) if is_key(entries, key) => {
                Some(Symbol::Property(self.file.clone(), key))
            }
            ExprKind::Function(function) if parameter_keys(function).any(|(it, _)| it == key) => {
                Some(Symbol::Parameter(self.file.clone(), key))
            }
            _ => None,
        }
    }

    fn parameter(&self, call: &Call, name: &LeanStr) -> Option<Symbol> {
        let signature = self.signature(call.callee)?;
        let Destination::Parameter(index) = signature.at_name(name) else { return None };
        let parameter =
            Some(&signature.parameters[index]).filter(|it| it.kind == ParameterKind::Named)?;
        match (&signature.callee, parameter.declaration) {
            (Callee::Builtin(builtin), _) => Some(Symbol::BuiltinParameter(builtin, name.clone())),
            (Callee::Written(file, _), Declaration::Written { key, .. }) => {
                Some(Symbol::Parameter(file.clone(), key?))
            }
            (Callee::Written(..), Declaration::Builtin(_)) => None,
        }
    }
}

pub(crate) fn is_key(entries: &[Entry], id: ExprId) -> bool {
    entries.iter().any(|entry| matches!(*entry, Entry::Pair { key, .. } if key == id))
}

/// The key and the pattern of each named parameter, other than a rest.
pub(crate) fn parameter_keys(function: &Function) -> impl Iterator<Item = (ExprId, PatternId)> {
    function.named.iter().filter_map(|entry| match *entry {
        PatternEntry::Pair { key, pattern } => Some((key, pattern)),
        PatternEntry::Rest(..) => None,
    })
}
