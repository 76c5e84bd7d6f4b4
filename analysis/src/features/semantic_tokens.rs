//! Semantic tokens: what each name is, which no grammar can tell.

use kenpali_eval::library::Types;
use kenpali_syntax::ast::{
    Entry, ExprId, ExprKind, IndexStyle, PatternEntry, PatternId, PatternKind,
};
use kenpali_syntax::{SyntaxKind as K, TextRange};

use crate::semantics::{Scope, Target, forms};
use crate::workspace::File;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token {
    /// Never more than one line.
    pub span: TextRange,
    pub kind: TokenKind,
    pub is_declaration: bool,
    pub is_library: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Function,
    Method,
    Parameter,
    Variable,
    Property,
    Class,
    Namespace,
    Keyword,
    String,
    Number,
    Comment,
    Operator,
}

/// The tokens that touch a range, in order. An editor without a grammar wants `with_lexical`.
pub(crate) fn semantic_tokens(
    scope: &Scope<'_>,
    range: TextRange,
    with_lexical: bool,
) -> Vec<Token> {
    let (file, ast) = (&**scope.file, scope.file.ast());
    // A name outside the range can end a piece of a comment that is inside it.
    let within = range.cover(file.line_around(range.start())).cover(file.line_around(range.end()));
    let mut painter = Painter { scope, within, is_parameter: parameters(file), tokens: Vec::new() };
    // Of two tokens in one place the first stays, so a shorthand's name goes before its key.
    for (id, pattern) in
        ast.patterns().filter(|&(id, it)| !ast.is_implicit(id) && touches(within, it.span))
    {
        if let PatternKind::Name(name) = &pattern.kind {
            painter.add(name.span, painter.binding_kind(id)).is_declaration = true;
        }
    }
    for (id, expr) in
        ast.exprs().filter(|&(id, it)| !ast.is_implicit(id) && touches(within, it.span))
    {
        painter.expr(id, &expr.kind);
    }
    for (_, pattern) in ast.patterns() {
        if let PatternKind::Object(entries) = &pattern.kind {
            painter.keys(entries.iter().filter_map(pattern_key), TokenKind::Property);
        }
    }
    let mut tokens = painter.tokens;
    tokens.sort_by_key(|token| token.span.start());
    if with_lexical {
        add_lexical(file, within, &mut tokens);
    }
    tokens.retain(|token| touches(range, token.span) && !token.span.is_empty());
    tokens.dedup_by(|later, earlier| later.span.start() < earlier.span.end());
    tokens
}

struct Painter<'a> {
    scope: &'a Scope<'a>,
    within: TextRange,
    is_parameter: Vec<bool>,
    tokens: Vec<Token>,
}

impl Painter<'_> {
    fn add(&mut self, span: TextRange, kind: TokenKind) -> &mut Token {
        self.tokens.push_mut(token(span, kind))
    }

    fn expr(&mut self, id: ExprId, kind: &ExprKind) {
        let entry_key = |entry: &Entry| match *entry {
            Entry::Pair { key, .. } => Some(key),
            Entry::Spread(..) => None,
        };
        match kind {
            ExprKind::Name(name) => self.name(id, name.span),
            ExprKind::Member(member) => {
                self.add(member.module.span, TokenKind::Namespace);
                self.name(id, member.name.span);
            }
            ExprKind::Object(entries) => {
                self.keys(entries.iter().filter_map(entry_key), TokenKind::Property)
            }
            ExprKind::Call(call) => {
                self.keys(call.arguments.named.iter().filter_map(entry_key), TokenKind::Parameter)
            }
            ExprKind::Function(function) => {
                self.keys(function.named.iter().filter_map(pattern_key), TokenKind::Parameter)
            }
            ExprKind::Index(index) if index.style != IndexStyle::At => {
                let is_called = self.scope.file.call_of(id).is_some();
                self.keys(
                    [index.index].into_iter(),
                    if is_called { TokenKind::Method } else { TokenKind::Property },
                );
            }
            _ => {}
        }
    }

    fn name(&mut self, id: ExprId, span: TextRange) {
        let is_function =
            || self.scope.file.call_of(id).is_some() || self.scope.types(id) == Types::FUNCTION;
        let target = self.scope.resolve(id);
        let kind = match &target {
            None => return,
            Some(Target::Builtin(builtin)) if !builtin.is_function => TokenKind::Class,
            Some(Target::Local(binding)) if self.is_parameter[binding.index()] => {
                TokenKind::Parameter
            }
            Some(_) if is_function() => TokenKind::Function,
            Some(_) => TokenKind::Variable,
        };
        self.add(span, kind).is_library = matches!(target, Some(Target::Builtin(_)));
    }

    fn binding_kind(&self, id: PatternId) -> TokenKind {
        let file = self.scope.file;
        let is_function = |value| self.scope.types(value) == Types::FUNCTION;
        match self.is_parameter[id.index()] {
            true => TokenKind::Parameter,
            false
                if forms::function_of(file, id).is_some()
                    || file.value_of(id).is_some_and(is_function) =>
            {
                TokenKind::Function
            }
            false => TokenKind::Variable,
        }
    }

    /// A quoted key stays a string.
    fn keys(&mut self, keys: impl Iterator<Item = ExprId>, kind: TokenKind) {
        let (file, ast) = (self.scope.file, self.scope.file.ast());
        for key in keys {
            let span = ast[key].span;
            if touches(self.within, span)
                && ast.string(key).is_some_and(|name| **name == file.text()[span])
            {
                self.add(span, kind);
            }
        }
    }
}

fn token(span: TextRange, kind: TokenKind) -> Token {
    Token { span, kind, is_declaration: false, is_library: false }
}

fn touches(within: TextRange, span: TextRange) -> bool {
    span.start() < within.end() && within.start() < span.end()
}

fn pattern_key(entry: &PatternEntry) -> Option<ExprId> {
    match *entry {
        PatternEntry::Pair { key, .. } => Some(key),
        PatternEntry::Rest(..) => None,
    }
}

fn parameters(file: &File) -> Vec<bool> {
    let ast = file.ast();
    let mut is_parameter = vec![false; ast.patterns().len()];
    for (_, expr) in ast.exprs() {
        let ExprKind::Function(function) = &expr.kind else { continue };
        for parameter in function.parameters() {
            ast.for_each_binding(parameter, &mut |id, _| is_parameter[id.index()] = true);
        }
    }
    is_parameter
}

/// Adds what is left of the lexer's tokens, cut at line ends and around the names in `tokens`.
fn add_lexical(file: &File, within: TextRange, tokens: &mut Vec<Token>) {
    let mut lexical = Vec::new();
    for syntax in file.parse().syntax().tokens().filter(|it| touches(within, it.range())) {
        let kind = match syntax.kind() {
            K::Comment => TokenKind::Comment,
            K::Keyword | K::Null | K::True | K::False => TokenKind::Keyword,
            K::Number => TokenKind::Number,
            K::String | K::RawString | K::BadString | K::UnclosedString => TokenKind::String,
            K::Operator
            | K::Pipe
            | K::PipeDot
            | K::At
            | K::Dollar
            | K::FatArrow
            | K::Star
            | K::DoubleStar => TokenKind::Operator,
            _ => continue,
        };
        let span = syntax.range();
        for line in file.line_of(span.start())..=file.line_of(span.end()) {
            let Some(part) = file.line_span(line).intersect(span) else { continue };
            let mut start = part.start();
            let inner = &tokens[tokens.partition_point(|it| it.span.start() < start)..];
            for name in inner.iter().take_while(|it| it.span.end() <= part.end()) {
                lexical.push(token(
                    TextRange::new(start.min(name.span.start()), name.span.start()),
                    kind,
                ));
                start = name.span.end();
            }
            lexical.push(token(TextRange::new(start, part.end()), kind));
        }
    }
    tokens.append(&mut lexical);
    tokens.sort_by_key(|token| token.span.start());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    /// From the cursor on. `+` marks a declaration, and `!` the library.
    #[track_caller]
    fn check(source: &str, with_lexical: bool, expected: &str) {
        let Fixture { analysis, file, cursor, .. } = &Fixture::new(source);
        let within = TextRange::new(*cursor, file.span().end());
        let shown = analysis.semantic_tokens(file, within, with_lexical).into_iter().map(|it| {
            let marks =
                ["+".repeat(it.is_declaration.into()), "!".repeat(it.is_library.into())].concat();
            format!("{:?}{marks}:{}", it.kind, &file.text()[it.span])
        });
        assert_eq!(shown.collect::<Vec<_>>().join(" "), expected);
    }

    #[test]
    fn names_are_told_apart() {
        check(
            "f = (x, by:) => x(by); g = f; n = 1; [g, n, Number, nope]",
            false,
            "Function+:f Parameter+:x Parameter+:by Parameter:x Parameter:by Function+:g Function:f \
             Variable+:n Function:g Variable:n Class!:Number",
        );
        check(
            "up = 1; $0[up, text/trim, | down]",
            false,
            "Variable:up Namespace:text Function!:trim Function!:down",
        );
    }

    #[test]
    fn keys_and_properties() {
        check(
            "{a: b} = {}; $0sort({b:, c: 1, \"d\": 2}.c, by: b.get())",
            false,
            "Function!:sort Variable:b Property:c Property:c Parameter:by Variable:b Method:get",
        );
    }

    #[test]
    fn ejson_has_keywords_and_operators() {
        check(
            "//- a.ejson\ndefine n = 1; n + 2",
            true,
            "Keyword:define Variable+:n Number:1 Variable:n Operator:+ Number:2",
        );
    }

    #[test]
    fn a_range_has_the_same_tokens_as_the_whole_file() {
        let Fixture { analysis, file, .. } =
            &Fixture::new("// example: f(up(1)) >> 2\nf = (x) => [x, `a\nb`];\nf");
        let all = analysis.semantic_tokens(file, file.span(), true);
        for start in 0..u32::from(file.span().end()) {
            let range = TextRange::at(start.into(), 1.into());
            let expected: Vec<_> =
                all.iter().copied().filter(|it| touches(range, it.span)).collect();
            assert_eq!(analysis.semantic_tokens(file, range, true), expected, "at {start}");
        }
    }

    #[test]
    fn lexical_tokens_leave_room_for_names_and_stop_at_line_ends() {
        check(
            "// example: up(1)\n$ [`a\r\nb`, null, 2]",
            true,
            "Comment:// example:  Function!:up Comment:(1) Operator:$ String:`a String:b` Keyword:null Number:2",
        );
    }
}
