//! The own words of the other languages: EJSON's keywords, the strings that give a JSON document
//! its structure, and VO's methods. They are found in the syntax tree, which half-typed text has too.

use kenpali_eval::languages::VO_METHODS;
use kenpali_eval::library::{Builtin, Class, ParameterKind, Types};
use kenpali_eval::tooling::Sample;
use kenpali_syntax::ast::{Dialect, ExprId, ExprKind, Node};
use kenpali_syntax::view::{Item, List};
use kenpali_syntax::{Syntax, SyntaxKind as K, TextRange, TextSize, Vocabulary};

use crate::semantics::{Scope, Target, navigate};
use crate::workspace::File;

/// A string that is a key of a JSON object, or the value of one.
pub(crate) struct JsonWord<'a> {
    pub(crate) span: TextRange,
    pub(crate) text: &'a str,
    /// The key that it is the value of. `None` if it is a key itself.
    pub(crate) key: Option<&'a str>,
    object: List<'a>,
    /// The keys that lead to that object, innermost first.
    pub(crate) owners: Vec<&'a str>,
    pub(crate) vocabulary: Vocabulary,
}

fn unquoted(string: Syntax<'_>) -> &str {
    string.text().trim_matches('"')
}

impl<'a> JsonWord<'a> {
    pub(crate) fn at(file: &'a File, offset: TextSize) -> Option<Self> {
        let path = file.syntax_at(offset).collect::<Vec<_>>();
        let [above @ .., object, entry, token] = &path[..] else { return None };
        if !file.language().is_json() || entry.kind() != K::Entry || token.kind() != K::String {
            return None;
        }
        let key = Item::new(*entry).key?;
        let entries = above.iter().rev().filter(|node| node.kind() == K::Entry);
        let mut word = Self {
            span: token.range(),
            text: unquoted(*token),
            key: (key.range() != token.range()).then(|| unquoted(key)),
            object: List(*object),
            owners: entries.filter_map(|&entry| Item::new(entry).key.map(unquoted)).collect(),
            vocabulary: Vocabulary::of(file.ast().dialect),
        };
        let is_document =
            matches!(word.owners[..], [] | ["then" | "else" | "catch", "parameter", ..]);
        if file.ast().dialect == Some(Dialect::Crlf) && (is_document || word.get("lang").is_some())
        {
            word.vocabulary = Vocabulary::CRLF;
        }
        // The keys of these are the program's own.
        let is_in_array = above.last().is_some_and(|parent| parent.kind() == K::Element);
        let is_data = match (word.vocabulary.tag, &word.owners[..]) {
            (Some("kind"), ["parameter", ..]) => !is_in_array,
            (Some("kind"), owners) => {
                owners.iter().find(|it| ["value", "ast"].contains(it)) == Some(&"value")
            }
            (None, ["defining" | "namedArgs", ..]) => !is_in_array,
            _ => false,
        };
        (!is_data).then_some(word)
    }

    /// The text of another property of its object, which is empty unless that is a string.
    pub(crate) fn get(&self, wanted: &str) -> Option<&'a str> {
        let is_wanted = |key: Syntax<'_>| key.range() != self.span && unquoted(key) == wanted;
        let item = self.object.items().find(|item| item.key.is_some_and(is_wanted))?;
        Some(item.value.map_or("", unquoted))
    }

    pub(crate) fn is_selector(&self) -> bool {
        self.key == Some("value") && self.owners.first() == Some(&"selector")
    }
}

/// A VO method expression.
pub(crate) struct Selection {
    pub(crate) target: ExprId,
    /// Its combination if it has one, and else itself.
    pub(crate) result: ExprId,
}

impl Selection {
    /// The one whose selector is written at an offset.
    pub(crate) fn at(file: &File, offset: TextSize) -> Option<Self> {
        let operation = |id, wanted| {
            let (parent, ExprKind::Call(call)) = file.parent(id)? else { return None };
            let ExprKind::Member(callee) = &file.ast()[call.callee].kind else { return None };
            let first = call.arguments.positional.first()?.value();
            (callee.operation() == Some(wanted)).then_some((parent, first))
        };
        let Node::Expr(selector) = navigate::node_at(file, offset)? else { return None };
        let (method, target) =
            operation(selector, "select").or_else(|| operation(selector, "property"))?;
        Some(Self { target, result: operation(method, "send").map_or(method, |(send, _)| send) })
    }

    /// What the target is, as [`VO_METHODS`] titles it, by the text or else by what the run saw.
    pub(crate) fn receiver(
        &self,
        scope: &Scope<'_>,
        seen: Option<&Sample>,
    ) -> Option<&'static str> {
        let is_ambient = scope.resolve(self.target).is_some_and(
            |target| matches!(target, Target::Builtin(builtin) if builtin.name == "VO"),
        );
        if is_ambient || matches!(seen, Some(Sample::Exact(text)) if text == "VO") {
            return Some("VO");
        }
        let written = scope.types(self.target);
        let types = seen.map_or(written, |seen| Types::of(seen.class()));
        let (_, title) = RECEIVERS.into_iter().find(|&(class, _)| Types::of(class) == types)?;
        Some(title)
    }
}

/// A document that is written out and evaluated has become a function.
const RECEIVERS: [(Class, &str); 7] = [
    (Class::Null, "value"),
    (Class::Boolean, "boolean"),
    (Class::Number, "number"),
    (Class::String, "string"),
    (Class::Array, "array"),
    (Class::Object, "object"),
    (Class::Function, "crlf"),
];

/// The methods that a receiver may have, each with how it is used: `<string>.extract [from, to]`.
pub(crate) fn vo_methods(receiver: Option<&str>) -> Vec<(&'static Builtin, String)> {
    let has = |title: &str| match receiver {
        None => true,
        Some("object") if title == "crlf" => true,
        Some(receiver) => title == receiver || title == "value",
    };
    let (common, own) = VO_METHODS.split_at(1);
    let sections = own.iter().chain(common).filter(|section| has(section.title));
    sections
        .flat_map(|it| it.items.iter().map(|method| (method, usage(it.title, method))))
        .collect()
}

fn usage(receiver: &str, method: &Builtin) -> String {
    let names = method.parameters.iter().map(|it| it.name).collect::<Vec<_>>().join(", ");
    let parameters = match method.parameters.first().map(|first| first.kind) {
        None => String::new(),
        Some(ParameterKind::Named) => format!(" {{{names}}}"),
        Some(ParameterKind::Rest) => format!(" [{names}…]"),
        Some(_) => format!(" [{names}]"),
    };
    let receiver = if receiver == "VO" { receiver.to_owned() } else { format!("<{receiver}>") };
    format!("{receiver}.{}{parameters}", method.name)
}
