//! What the front ends of all JSON documents share. A malformed node is reported at its place and
//! becomes `Broken`.

use super::dialect;
use super::node::{Node, Result, expected, pair};
use super::value::Json;
use crate::ast::{
    Ast, Definition, Dialect, Element, Entry, ExprId, ExprKind, Literal, Member, PatternKind, Root,
};
use crate::parser::Parsed;
use crate::{Diagnostic, Language, Lowered, with_stack};

pub(crate) fn lower(parse: &Parsed, language: Language) -> Lowered {
    let dialect = match language {
        Language::KenpaliJson017 => Some(Dialect::Kenpali017),
        Language::KenpaliJson2023 => Some(Dialect::Kenpali2023),
        _ => Json::root(parse).and_then(dialect::detect),
    };
    let read_expr = if dialect.is_some() { Lowerer::older_expr } else { Lowerer::current_expr };
    Lowerer::new(dialect, read_expr).lower(parse, Lowerer::program_or_module)
}

type ReadExpr = fn(&mut Lowerer, Json<'_>) -> Result<ExprKind>;

pub(crate) struct Lowerer {
    pub(crate) ast: Ast,
    errors: Vec<Diagnostic>,
    read_expr: ReadExpr,
    /// In the 2023 dialect, whether `if` is a name of the program's own here.
    pub(crate) is_if_hidden: bool,
    /// In crlf, whether this is a document inside another. Until it runs, that is only data.
    pub(crate) is_embedded: bool,
    /// In crlf, how many functions are around this expression.
    pub(crate) function_depth: usize,
}

/// Lowers a part of an array or object, given its key.
type Part<'a> = dyn Fn(&mut Lowerer, Option<&str>, Json<'_>) -> Result<ExprKind> + 'a;

impl Lowerer {
    pub(crate) fn new(dialect: Option<Dialect>, read_expr: ReadExpr) -> Self {
        let mut ast = Ast::default();
        ast.dialect = dialect;
        Self {
            ast,
            errors: Vec::new(),
            read_expr,
            is_if_hidden: false,
            is_embedded: false,
            function_depth: 0,
        }
    }

    pub(crate) fn lower(
        mut self,
        parse: &Parsed,
        read_root: fn(&mut Self, Json<'_>) -> Root,
    ) -> Lowered {
        self.ast.root = match Json::root(parse) {
            Some(root) => read_root(&mut self, root),
            None => Root::Program(self.ast.broken(Vec::new(), parse.syntax().range())),
        };
        // A node that is malformed because its JSON is has been reported once already.
        let errors = if parse.errors.is_empty() { self.errors } else { Vec::new() };
        Lowered { ast: self.ast, errors }
    }

    /// A module is an array of `[name, expression]` pairs.
    fn program_or_module(&mut self, json: Json<'_>) -> Root {
        let named = |entry: Json<'_>| pair(entry, "").ok().and_then(|[name, _]| name.ident());
        let Some(entries) = json.elements().filter(|all| all.iter().all(|&e| named(e).is_some()))
        else {
            return Root::Program(self.expr(json));
        };
        let definitions = entries.into_iter().filter_map(|entry| {
            let [name, value] = pair(entry, "").ok()?;
            let pattern = self.ast.pattern(PatternKind::Name(name.ident()?), name.span());
            Some(Definition { pattern, value: self.expr(value), span: entry.span() })
        });
        Root::Module(definitions.collect())
    }

    pub(crate) fn expr(&mut self, json: Json<'_>) -> ExprId {
        match with_stack(|| (self.read_expr)(self, json)) {
            Ok(kind) => self.ast.expr(kind, json.span()),
            Err(error) => self.refuse(*error, json),
        }
    }

    pub(crate) fn refuse(&mut self, error: Diagnostic, json: Json<'_>) -> ExprId {
        if !self.is_embedded {
            self.errors.push(error);
            return self.ast.broken(Vec::new(), json.span());
        }
        let words =
            [&*error.code, &error.message].map(|it| self.ast.implicit_string(it, error.span));
        let failure = self.ast.operate("fail", error.span, &words, &[]);
        self.ast.implicit(failure, error.span)
    }

    pub(crate) fn child(&mut self, node: &Node<'_>, key: &str) -> Result<ExprId> {
        Ok(self.expr(node.child(key, "an expression")?))
    }

    pub(crate) fn each<'a, T, All: FromIterator<T>>(
        &mut self,
        list: Vec<Json<'a>>,
        lower: fn(&mut Self, Json<'a>) -> Result<T>,
    ) -> Result<All> {
        list.into_iter().map(|json| lower(self, json)).collect()
    }

    pub(crate) fn literal(node: &Node<'_>, key: &str) -> Result<ExprKind> {
        let what = "`null`, a Boolean, a number or a string";
        node.need(key, what, Json::literal).map(ExprKind::Literal)
    }

    pub(crate) fn name(node: &Node<'_>) -> Result<ExprKind> {
        let name = node.ident("name")?;
        if !node.has("from") {
            return Ok(ExprKind::Name(name));
        }
        let read = |json: Json<'_>| json.ident().filter(|module| !module.text.is_empty());
        let module = node.need("from", "the name of a module", read)?;
        Ok(ExprKind::Member(Box::new(Member { module, name })))
    }

    pub(crate) fn plain_data(&mut self, json: Json<'_>) -> Result<ExprKind> {
        self.data(json, &|this, _, part| this.plain_data(part))
    }

    /// The expression whose value is this JSON.
    pub(crate) fn data(&mut self, json: Json<'_>, part: &Part<'_>) -> Result<ExprKind> {
        if let Some(number) = json.exact(self.ast.dialect) {
            return number.map(|number| ExprKind::Literal(Literal::Exact(number.into())));
        }
        if let Some(literal) = json.literal() {
            return Ok(ExprKind::Literal(literal));
        }
        let lower = |this: &mut Self, key: Option<&str>, json: Json<'_>| {
            with_stack(|| part(this, key, json)).map(|kind| this.ast.expr(kind, json.span()))
        };
        if let Some(elements) = json.elements() {
            let elements = elements.iter().map(|&it| lower(self, None, it).map(Element::Single));
            return elements.collect::<Result<_>>().map(ExprKind::Array);
        }
        let object = json.object().ok_or_else(|| expected("a JSON value", json))?;
        let entries = object.entries.iter().map(|(text, key, value)| {
            let key = self.ast.implicit_string(text, key.span());
            Ok(Entry::Pair { key, value: lower(self, Some(text), *value)? })
        });
        entries.collect::<Result<_>>().map(ExprKind::Object)
    }
}
