//! EJSON: its words and operators, its lexer, its parser and its lowering.

mod lexer;
mod lower;
mod parser;

pub(crate) use lower::lower;
pub(crate) use parser::Ejson;

/// A reserved word.
pub struct Keyword {
    pub word: &'static str,
    /// How it is written, with a name for each operand.
    pub usage: &'static str,
    /// Markdown.
    pub doc: &'static str,
}

const fn keyword(word: &'static str, usage: &'static str, doc: &'static str) -> Keyword {
    Keyword { word, usage, doc }
}

pub static KEYWORDS: &[Keyword] = &[
    keyword(
        "define",
        "define name = expression;",
        "Names an expression for the rest of the document. It is evaluated when first used.",
    ),
    keyword(
        "func",
        "func [parameters] body",
        "A function. No parameter may have the name of a definition or of an outer parameter.",
    ),
    keyword(
        "call",
        "call function arguments",
        "The result of a function, given a list with one argument for each parameter.",
    ),
    keyword(
        "range",
        "range list",
        "A list of integers: `[count]` from 0, `[first, last]`, or `[first, step, last]`.",
    ),
    keyword(
        "access",
        "access collection key",
        "The element of a list at an index from 0, or the value of a dictionary at a key.",
    ),
    keyword("map", "map function list", "The function's result for each element of the list."),
    keyword(
        "format",
        "format [template, values]",
        "The template with an integer for each `%d` and a string for each `%s`.\n\n\
         Flags and a width are as in C: `%03d`, `%+d`, `%-8s`. `%%` is a percent sign.",
    ),
    keyword("if", "if condition yes no", "`yes` or `no`. Only the chosen one is evaluated."),
    keyword("and", "left and right", "Whether both booleans are true. Both are evaluated."),
    keyword("or", "left or right", "Whether either boolean is true. Both are evaluated."),
    keyword("not", "not operand", "The opposite of a boolean."),
];

impl Keyword {
    pub fn named(word: &str) -> Option<&'static Self> {
        KEYWORDS.iter().find(|keyword| keyword.word == word)
    }
}

/// Whether `text` can be written as an identifier.
pub fn is_identifier(text: &str) -> bool {
    !text.is_empty() && lexer::token(text, 0) == (crate::SyntaxKind::Name, text.len())
}

/// How tightly an operator holds the operands on its two sides.
fn binary_precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "or" => 1,
        "and" => 2,
        "==" | "!=" => 4,
        ">" | ">=" | "<" | "<=" => 5,
        "|" => 6,
        "&" => 7,
        "+" | "-" => 8,
        "*" | "/" | "%" => 9,
        "^" => 11,
        _ => return None,
    })
}

fn prefix_precedence(operator: &str) -> Option<u8> {
    match operator {
        "not" => Some(3),
        "-" => Some(10),
        _ => None,
    }
}
