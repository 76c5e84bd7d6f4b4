//! Writes the AST as Kenpali Code, for the formatter to lay out.

mod pipelines;

use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::order::Order;
use super::successors::Successors;
use super::{Result, new_names, stand_ins};
use crate::ast::{
    Ast, Definition, Element, Entry, ExprId, ExprKind, Function, Ident, PatternEntry, PatternId,
    PatternKind, Root,
};
use crate::languages::json::literal_text;
use crate::{Diagnostic, Names, is_name, with_stack};

/// In bytes, before formatting.
const LONG_DEFINITION: usize = 120;

pub(super) fn code(ast: &Ast, names: &Names) -> Result<String> {
    let (out, errors, introduced, new_names) = Default::default();
    let order = &Order::of(ast, names);
    let successors = &Successors::of(ast, names);
    let mut writer = Writer { ast, names, order, successors, new_names, introduced, out, errors };
    // Only writing tells which names the conversion brings in, and so which must make way.
    writer.root();
    if !writer.errors.is_empty() {
        writer.errors.sort_by_key(|error| error.span.start());
        return Err(writer.errors);
    }
    let needed = |dialect| stand_ins::needed(dialect, &mut writer.introduced, &successors.values);
    let stand_ins = ast.dialect.map(needed).unwrap_or_default();
    writer.new_names = new_names::new_names(ast, &writer.introduced);
    if !writer.new_names.is_empty() {
        writer.out.clear();
        writer.root();
    }
    Ok(stand_ins + &writer.out)
}

struct Writer<'a> {
    ast: &'a Ast,
    names: &'a Names,
    order: &'a Order,
    successors: &'a Successors,
    new_names: FxHashMap<&'a str, LeanStr>,
    /// The library names and stand-ins that are written in place of something else.
    introduced: FxHashSet<LeanStr>,
    out: String,
    errors: Vec<Diagnostic>,
}

impl<'a> Writer<'a> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }

    fn introduce(&mut self, name: &str) -> &mut Self {
        self.introduced.insert(name.into());
        self.put(name)
    }

    /// The formatter drops the last comma again.
    fn items<T: Copy>(&mut self, items: &[T], write: fn(&mut Self, T)) -> &mut Self {
        for &item in items {
            write(self, item);
            self.put(", ");
        }
        self
    }

    fn root(&mut self) {
        let ast = self.ast;
        let definitions = match ast.root {
            Root::Program(root) => self.in_order(root, ast.top_level()),
            Root::Module(ref definitions) => definitions,
        };
        let mut follows_long = false;
        for definition in definitions {
            let start = self.out.len();
            self.definition(definition);
            // A definition of several lines stands between blank ones.
            let written = self.out[start..].trim_end();
            let is_long = written.len() > LONG_DEFINITION || written.contains('\n');
            if is_long || follows_long {
                self.out.insert(start, '\n');
            }
            follows_long = is_long;
        }
        if let Some(result) = ast.result() {
            self.put(if follows_long { "\n" } else { "" }).expr(result);
        }
    }

    fn in_order(&self, block: ExprId, definitions: &'a [Definition]) -> &'a [Definition] {
        self.order.blocks.get(&block).map_or(definitions, Vec::as_slice)
    }

    fn definition(&mut self, &Definition { pattern, value, .. }: &Definition) {
        if self.ast[pattern].kind != PatternKind::Ignore {
            self.pattern(pattern);
            self.put(" = ");
        }
        if self.order.deferred.contains(&pattern) {
            self.introduce("callOnce").put("($ ").expr(value);
            self.put(")");
        } else {
            self.expr(value);
        }
        self.put(";\n");
    }

    fn expr(&mut self, id: ExprId) {
        let ast = self.ast;
        with_stack(|| match &ast[id].kind {
            ExprKind::Broken(_) => {}
            ExprKind::Literal(literal) => _ = self.put(&literal_text(literal)),
            ExprKind::Name(name) => self.name(id, name),
            ExprKind::Member(member) => match member.operation() {
                Some(operation) => _ = self.introduce(operation),
                None => _ = self.outer_name(&member.module).put("/").outer_name(&member.name),
            },
            ExprKind::Array(elements) => _ = self.put("[").items(elements, Self::element).put("]"),
            ExprKind::Object(entries) => _ = self.put("{").items(entries, Self::entry).put("}"),
            ExprKind::Block(block) => {
                self.put(if block.definitions.is_empty() { "(" } else { "(\n" });
                self.in_order(id, &block.definitions).iter().for_each(|it| self.definition(it));
                self.expr(block.result);
                self.put(")");
            }
            ExprKind::Function(function) => self.function(function),
            ExprKind::Call(_) | ExprKind::Index(_) => self.pipeline(id, false),
        });
    }

    fn bound_name<'n>(&'n self, name: &'n Ident) -> &'n str {
        self.new_names.get(&*name.text).unwrap_or(&name.text)
    }

    fn is_deferred(&self, name: ExprId) -> bool {
        self.names.target(name).is_some_and(|binding| self.order.deferred.contains(&binding))
    }

    fn name(&mut self, id: ExprId, name: &Ident) {
        if self.names.target(id).is_some() {
            let call = if self.is_deferred(id) { "()" } else { "" };
            self.put(&format!("{}{call}", self.bound_name(name)));
        } else if let Some(successor) = self.successors.names.get(&id) {
            self.introduce(successor);
        } else {
            self.outer_name(name);
        }
    }

    /// A name from outside the program cannot be changed.
    fn outer_name(&mut self, name: &Ident) -> &mut Self {
        if !is_name(&name.text) {
            let shown = name.text.escape_debug();
            let message =
                format!("`{shown}` is not defined here, and Kenpali Code cannot spell it");
            let error = Diagnostic::error("nameNotDefined", name.span, message);
            self.errors.push(error.with_detail("name", name.text.as_str()));
        }
        self.put(&name.text)
    }

    fn element(&mut self, element: Element) {
        self.put(if matches!(element, Element::Spread(..)) { "*" } else { "" });
        self.expr(element.value());
    }

    fn entry(&mut self, entry: Entry) {
        let (key, value) = match entry {
            Entry::Pair { key, value } => (key, value),
            Entry::Spread(value) => return self.put("**").expr(value),
        };
        self.key(key);
        let start = self.out.len();
        self.expr(value);
        if matches!(self.ast[value].kind, ExprKind::Name(_)) {
            self.shorten(key, start);
        }
    }

    fn key(&mut self, key: ExprId) {
        match self.ast.string(key) {
            Some(text) if is_name(text) => _ = self.put(text),
            Some(_) => self.expr(key),
            None => {
                self.put("(").expr(key);
                self.put(")");
            }
        }
        self.put(": ");
    }

    /// Turns `x: x` into `x:`, given where the second name starts.
    fn shorten(&mut self, key: ExprId, start: usize) {
        if self.ast.string(key).is_some_and(|key| is_name(key) && self.out[start..] == **key) {
            self.out.truncate(start);
        }
    }

    fn function(&mut self, function: &Function) {
        if function.parameters().next().is_none() {
            return self.put("$ ").expr(function.body);
        }
        if !self.point_free(function) {
            self.put("(").items(&function.positional, Self::pattern);
            self.items(&function.named, Self::pattern_entry).put(") => ").expr(function.body);
        }
    }

    fn pattern(&mut self, id: PatternId) {
        let ast = self.ast;
        with_stack(|| match &ast[id].kind {
            PatternKind::Ignore => _ = self.put("_"),
            PatternKind::Name(name) => {
                let name = self.bound_name(name).to_owned();
                self.put(&name);
            }
            PatternKind::Array(all) => _ = self.put("[").items(all, Self::pattern).put("]"),
            PatternKind::Object(all) => _ = self.put("{").items(all, Self::pattern_entry).put("}"),
            PatternKind::Optional { pattern, default } => {
                self.pattern(*pattern);
                self.put(" = ").expr(*default);
            }
            PatternKind::Rest(pattern) => self.put("*").pattern(*pattern),
        });
    }

    fn pattern_entry(&mut self, entry: PatternEntry) {
        let PatternEntry::Pair { key, pattern } = entry else {
            return self.put("**").pattern(entry.pattern());
        };
        let (pattern, default) = match self.ast[pattern].kind {
            PatternKind::Optional { pattern, default } => (pattern, Some(default)),
            _ => (pattern, None),
        };
        self.key(key);
        let start = self.out.len();
        self.pattern(pattern);
        self.shorten(key, start);
        if let Some(default) = default {
            self.put(" = ").expr(default);
        }
    }
}
