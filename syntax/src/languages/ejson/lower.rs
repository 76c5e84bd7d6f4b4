//! Lowers EJSON. Operators and keywords become calls of its native module.
//!
//! The shared resolver lets a block's names see each other. EJSON's stricter rules, that a name
//! comes before its uses and hides no other, are checked here.

use rustc_hash::FxHashMap;

use crate::ast::literal;
use crate::ast::{
    Ast, Block, Definition, Dialect, Element, Entry, ExprId, ExprKind, Function, FunctionStyle,
    Ident, Literal, PatternId, PatternKind, Root,
};
use crate::parser::{MAX_STEPS, Parsed};
use crate::tree::view::{Item, List};
use crate::{Diagnostic, Lowered, Syntax, SyntaxKind as K, TextRange, with_stack};

pub(crate) fn lower(parse: &Parsed) -> Lowered {
    let mut lowerer = Lowerer::default();
    lowerer.ast.dialect = Some(Dialect::Ejson);
    lowerer.ast.root = Root::Program(lowerer.document(List(parse.syntax())));
    Lowered { ast: lowerer.ast, errors: lowerer.errors }
}

#[derive(Default)]
struct Lowerer<'a> {
    ast: Ast,
    errors: Vec<Diagnostic>,
    /// The first `define` of each name.
    definitions: FxHashMap<&'a str, Defined>,
    /// Those of the functions around this expression.
    parameters: FxHashMap<&'a str, TextRange>,
    /// How many operators the chains around this expression have.
    operators: usize,
    /// How many levels of the list or dictionary that comes next are sure to be needed.
    needed_levels: usize,
}

#[derive(Clone, Copy)]
struct Defined {
    name: TextRange,
    statement: TextRange,
}

impl<'a> Lowerer<'a> {
    fn document(&mut self, root: List<'a>) -> ExprId {
        for item in root.items() {
            if let Some(name) = item.pattern.filter(|name| name.kind().is_name()) {
                let defined = Defined { name: name.range(), statement: item.span };
                self.definitions.entry(name.text()).or_insert(defined);
            }
        }
        let (mut definitions, mut results) = (Vec::new(), Vec::new());
        let mut is_whole = false;
        for item in root.items() {
            match item.kind {
                K::Definition => definitions.push(self.definition(item)),
                _ => results.push(self.needing(usize::MAX, |this| this.value(item))),
            }
            is_whole = item.kind == K::Tail && results.len() == 1;
        }
        let whole = root.0.range();
        let result = match results[..] {
            [result] if is_whole && self.is_data() => result,
            [result] if is_whole => self.ast.checked("document", result),
            _ => {
                let start = definitions.last().map_or(whole.start(), |last| last.span.end());
                self.ast.broken(results, TextRange::new(start, whole.end()))
            }
        };
        let Some(first) = definitions.first() else { return result };
        let span = first.span.cover(self.ast[result].span);
        let block = Block { definitions, result, on_demand: true };
        self.ast.expr(ExprKind::Block(Box::new(block)), span)
    }

    /// Whether the document is plain JSON, which can give no function.
    fn is_data(&self) -> bool {
        self.ast.exprs().all(|(_, expr)| {
            matches!(expr.kind, ExprKind::Literal(_) | ExprKind::Array(_) | ExprKind::Object(_))
        })
    }

    fn definition(&mut self, item: Item<'a>) -> Definition {
        let span = item.separator.map_or(item.span, |separator| item.span.cover(separator));
        Definition { pattern: self.binding(item), value: self.value(item), span }
    }

    fn binding(&mut self, item: Item<'a>) -> PatternId {
        match item.pattern.filter(|name| name.kind().is_name()) {
            Some(name) => self.ast.pattern(PatternKind::Name(ident(name)), name.range()),
            None => self.ast.pattern(PatternKind::Ignore, TextRange::empty(item.span.start())),
        }
    }

    fn value(&mut self, item: Item<'a>) -> ExprId {
        let Some(syntax) = item.value else { return self.ast.broken(Vec::new(), item.span) };
        let value = self.expr(syntax);
        self.broken_if(item.is_broken, value)
    }

    fn needing<T>(&mut self, levels: usize, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.needed_levels, levels);
        let lowered = lower(self);
        self.needed_levels = outer;
        lowered
    }

    /// An element of a list or a value of a dictionary. It waits until it is needed, unless that is
    /// certain or evaluating it does nothing.
    fn part(&mut self, item: Item<'a>) -> ExprId {
        let levels = self.needed_levels;
        let value = self.needing(levels.saturating_sub(1), |this| this.value(item));
        let can_wait = match &self.ast[value].kind {
            ExprKind::Name(name) => !self.parameters.contains_key(&*name.text),
            kind => matches!(kind, ExprKind::Call(_)),
        };
        if levels > 0 || !can_wait {
            return value;
        }
        let deferred = self.ast.deferred(value);
        self.ast.checked("later", deferred)
    }

    fn broken_if(&mut self, is_broken: bool, id: ExprId) -> ExprId {
        if is_broken { self.ast.broken(vec![id], self.ast[id].span) } else { id }
    }

    fn expr(&mut self, syntax: Syntax<'a>) -> ExprId {
        match syntax.kind() {
            K::Name | K::BadName => self.name(syntax),
            K::Number => self.number(syntax.text(), false, syntax.range()),
            _ if !syntax.is_token() => with_stack(|| self.compound(syntax)),
            _ => match literal::value(syntax) {
                Some(value) => self.ast.expr(ExprKind::Literal(value), syntax.range()),
                None => self.ast.broken(Vec::new(), syntax.range()),
            },
        }
    }

    fn compound(&mut self, syntax: Syntax<'a>) -> ExprId {
        let (span, list) = (syntax.range(), List(syntax));
        let expr = match syntax.kind() {
            K::Array => {
                let elements = list.items().map(|item| Element::Single(self.part(item))).collect();
                self.ast.expr(ExprKind::Array(elements), span)
            }
            K::Object => self.dictionary(list),
            K::Group => match list.items().map(|item| self.value(item)).collect::<Vec<_>>() {
                inside if inside.len() == 1 => inside[0],
                inside => self.ast.broken(inside, span),
            },
            K::Unary => return self.needing(0, |this| this.unary(syntax)),
            K::Binary => return self.needing(0, |this| this.binary(syntax)),
            K::Form => return self.needing(0, |this| this.form(syntax)),
            _ => return self.ast.broken(Vec::new(), span),
        };
        self.broken_if(list.is_broken(), expr)
    }

    fn name(&mut self, token: Syntax<'a>) -> ExprId {
        let (text, span) = (token.text(), token.range());
        let name = self.ast.expr(ExprKind::Name(ident(token)), span);
        let later = self.definitions.get(text).filter(|it| it.statement.end() > span.start());
        let Some(later) = later.filter(|_| !self.parameters.contains_key(text)) else {
            return self.broken_if(token.kind() == K::BadName, name);
        };
        let error = |message: String| Diagnostic::error("nameNotDefined", span, message);
        let error = match later.statement.contains_range(span) {
            true => error(format!("`{text}` cannot be used in its own definition"))
                .with_help("EJSON has no recursion: repeat with `map` and `range`"),
            false => error(format!("`{text}` is not defined yet"))
                .with_label(later.name, "defined here")
                .with_help("move its `define` above this one"),
        };
        self.errors.push(error.with_detail("name", text));
        self.broken_if(true, name)
    }

    fn number(&mut self, text: &str, is_negative: bool, span: TextRange) -> ExprId {
        match literal::integer_or_real(text, is_negative) {
            Some(number) => self.ast.expr(ExprKind::Literal(Literal::Exact(number.into())), span),
            None => {
                self.errors.push(literal::too_large(span));
                self.ast.broken(Vec::new(), span)
            }
        }
    }

    fn dictionary(&mut self, list: List<'a>) -> ExprId {
        let span = list.0.range();
        let mut pairs = Vec::new();
        let mut seen = FxHashMap::default();
        let mut is_broken = false;
        for item in list.items() {
            let Some(key) = item.key.map(|key| self.needing(0, |this| this.expr(key))) else {
                continue;
            };
            let place = self.ast[key].span;
            if let Some(text) = self.ast.string(key)
                && let Some(first) = seen.insert(text.clone(), place)
            {
                let message = format!("this dictionary has the key {text:?} twice");
                let error = Diagnostic::error("repeatedKey", place, message);
                self.errors.push(error.with_label(first, "first given here"));
                is_broken = true;
            }
            pairs.push([key, self.part(item)]);
        }
        let kind = if pairs.iter().all(|[key, _]| self.ast.string(*key).is_some()) {
            ExprKind::Object(pairs.iter().map(|&[key, value]| Entry::Pair { key, value }).collect())
        } else {
            pairs.iter_mut().for_each(|[key, _]| *key = self.ast.checked("key", *key));
            self.ast.operate("dictionary", span, pairs.as_flattened(), &[])
        };
        let dictionary = self.ast.expr(kind, span);
        self.broken_if(is_broken, dictionary)
    }

    fn unary(&mut self, syntax: Syntax<'a>) -> ExprId {
        let (span, mut parts) = (syntax.range(), syntax.parts());
        let Some((operator, operand)) = parts.next().zip(parts.next()) else {
            return self.ast.broken(Vec::new(), span);
        };
        let name = match operator.text() {
            // The least integer has no positive counterpart to negate.
            "-" if operand.kind() == K::Number => return self.number(operand.text(), true, span),
            "-" => "negate",
            word => word,
        };
        let operand = self.expr(operand);
        let call = self.ast.operate(name, operator.range(), &[operand], &[]);
        self.ast.expr(call, span)
    }

    /// Each operator makes the AST one deeper, so their number has a limit as nesting does.
    fn binary(&mut self, syntax: Syntax<'a>) -> ExprId {
        let (operators, operands): (Vec<_>, Vec<_>) =
            syntax.parts().partition(|part| part.kind() == K::Operator);
        if let Some(excess) = operators.get(MAX_STEPS - self.operators) {
            let message = format!("this expression chains more than {MAX_STEPS} operators");
            let error = Diagnostic::error("nestingTooDeep", excess.range(), message);
            self.errors.push(error.with_help("split it into several definitions"));
            return self.ast.broken(Vec::new(), syntax.range());
        }
        self.operators += operators.len();
        let operands: Vec<_> = operands.iter().map(|&it| (self.expr(it), it.range())).collect();
        self.operators -= operators.len();
        let mut apply = |operator: &Syntax<'_>, [left, right]: [(ExprId, TextRange); 2]| {
            let call = self.ast.operate(operator.text(), operator.range(), &[left.0, right.0], &[]);
            let span = left.1.cover(right.1);
            (self.ast.expr(call, span), span)
        };
        let (whole, _) = if operators[0].text() == "^" {
            let steps = operators.iter().zip(&operands).rev();
            steps.fold(operands[operators.len()], |right, (it, &left)| apply(it, [left, right]))
        } else {
            let steps = operators.iter().zip(&operands[1..]);
            steps.fold(operands[0], |left, (it, &right)| apply(it, [left, right]))
        };
        whole
    }

    fn form(&mut self, syntax: Syntax<'a>) -> ExprId {
        let (span, mut parts) = (syntax.range(), syntax.parts());
        let keyword = parts.next().unwrap_or(syntax);
        if keyword.text() == "func" {
            return self.function(parts.next().unwrap_or(syntax), parts.next(), span);
        }
        let uses_all_elements = matches!(keyword.text(), "call" | "range");
        let operands = parts.map(|it| self.needing(uses_all_elements.into(), |this| this.expr(it)));
        let (at, operands) = (keyword.range(), operands.collect::<Vec<_>>());
        let call = match (keyword.text(), &operands[..]) {
            ("if", &[condition, yes, no]) => {
                let condition = self.ast.checked("condition", condition);
                let choices = [("then", self.ast.deferred(yes)), ("else", self.ast.deferred(no))];
                self.ast.operate("if", at, &[condition], &choices)
            }
            (word, _) => self.ast.operate(word, at, &operands, &[]),
        };
        self.ast.expr(call, span)
    }

    fn function(&mut self, list: Syntax<'a>, body: Option<Syntax<'a>>, span: TextRange) -> ExprId {
        let mut is_broken = list.kind() != K::Parameters || List(list).is_broken();
        let (mut positional, mut added) = (Vec::new(), Vec::new());
        for item in List(list).items() {
            positional.push(self.binding(item));
            let name = item.pattern.filter(|name| name.kind().is_name());
            is_broken |= item.is_broken || name.is_none();
            let Some(name) = name else { continue };
            is_broken |= self.overlaps(name, list.range());
            if !self.parameters.contains_key(name.text()) {
                self.parameters.insert(name.text(), name.range());
                added.push(name.text());
            }
        }
        let body = match body {
            Some(body) => self.expr(body),
            None => self.ast.broken(Vec::new(), TextRange::empty(span.end())),
        };
        added.iter().for_each(|name| _ = self.parameters.remove(name));
        let (positional, style) = (positional.into(), FunctionStyle::Arrow(list.range()));
        let function = Function { positional, named: [].into(), body, style };
        let function = self.ast.expr(ExprKind::Function(Box::new(function)), span);
        self.broken_if(is_broken, function)
    }

    /// Reports a parameter that hides a name. One that repeats in its `list` is the resolver's.
    fn overlaps(&mut self, parameter: Syntax<'a>, list: TextRange) -> bool {
        let (text, span) = (parameter.text(), parameter.range());
        let defined = self.definitions.get(text).filter(|it| it.statement.end() <= span.start());
        let (other, what) = match (defined, self.parameters.get(text)) {
            (Some(defined), _) => (defined.name, "a defined variable"),
            (_, Some(&outer)) if !list.contains_range(outer) => {
                (outer, "a parameter of the containing function")
            }
            _ => return false,
        };
        let message = format!("the parameter `{text}` overlaps with {what}");
        let error = Diagnostic::error("duplicateName", span, message)
            .with_label(other, "first defined here")
            .with_help("a name cannot hide another, so give this one a new name");
        self.errors.push(error.with_detail("name", text));
        true
    }
}

fn ident(token: Syntax<'_>) -> Ident {
    Ident { text: token.text().into(), span: token.range() }
}
