//! The kinds of node in each JSON language, for an editor to offer and explain.

use crate::ast::Prelude;

pub struct Shape {
    pub kind: &'static str,
    /// Those besides the tag. Without a tag, the first is the kind itself.
    pub properties: &'static [&'static str],
    /// Markdown.
    pub doc: &'static str,
}

pub struct Vocabulary {
    /// The property whose value is a node's kind. Without one, a key tells the kind.
    pub tag: Option<&'static str>,
    pub shapes: &'static [Shape],
}

const fn shape(
    kind: &'static str,
    properties: &'static [&'static str],
    doc: &'static str,
) -> Shape {
    Shape { kind, properties, doc }
}

const fn keyed(properties: &'static [&'static str], doc: &'static str) -> Shape {
    shape(properties[0], properties, doc)
}

const LITERAL: &str = "`null`, a Boolean, a number or a string.";
const NAME: &str = "A name, which `from` takes from a module.";
const ARRAY: &str = "An array of expressions.";
const OBJECT: &str = "An object, from `[key, value]` pairs.";
const BLOCK: &str = "Binds `[pattern, value]` pairs in order, and gives `result`.";
const FUNCTION: &str = "A function, with positional and named parameters.";
const CALL: &str = "Calls a function, with positional and named arguments.";
const INDEX: &str = "An element by its position from 1, or a property by its key.";
const SPREAD: &str = "Puts all the elements or properties of a value here.";
const ARRAY_PATTERN: &str = "Binds the elements of a sequence.";
const OBJECT_PATTERN: &str = "Binds the properties of an object.";
const REST: &str = "Binds whatever the other patterns leave over.";

static CURRENT: &[Shape] = &[
    shape("literal", &["value"], LITERAL),
    shape("name", &["name", "from"], NAME),
    shape("array", &["elements"], ARRAY),
    shape("object", &["entries"], OBJECT),
    shape("block", &["defs", "result"], BLOCK),
    shape("function", &["posParams", "namedParams", "body"], FUNCTION),
    shape("call", &["callee", "posArgs", "namedArgs"], CALL),
    shape("index", &["collection", "index"], INDEX),
    shape("spread", &["value"], SPREAD),
    shape("arrayPattern", &["names"], ARRAY_PATTERN),
    shape("objectPattern", &["entries"], OBJECT_PATTERN),
    shape("optional", &["name", "defaultValue"], "A pattern with a value to use if none is given."),
    shape("rest", &["name"], REST),
    shape("ignore", &[], "A pattern that binds nothing."),
];

static OF_017: &[Shape] = &[
    keyed(&["literal"], LITERAL),
    keyed(&["name", "from", "property", "defaultValue"], NAME),
    keyed(&["array"], ARRAY),
    keyed(&["object"], OBJECT),
    keyed(&["defining", "result"], BLOCK),
    keyed(&["given", "result"], FUNCTION),
    keyed(&["calling", "args", "namedArgs"], CALL),
    keyed(&["indexing", "at"], INDEX),
    keyed(&["catching"], "The value of an expression, or else the error that it throws."),
    keyed(&["spread"], SPREAD),
    keyed(&["arrayPattern"], ARRAY_PATTERN),
    keyed(&["objectPattern"], OBJECT_PATTERN),
    keyed(&["rest"], REST),
];

static OF_2023: &[Shape] = &[
    keyed(&["literal"], LITERAL),
    keyed(&["name"], "A name."),
    keyed(&["array"], ARRAY),
    keyed(&["object"], OBJECT),
    keyed(
        &["defining", "result"],
        "Defines names, each evaluated on first use, and gives `result`.",
    ),
    keyed(&["given", "result"], FUNCTION),
    keyed(&["calling", "args", "namedArgs"], CALL),
    keyed(&["optional"], "An argument that even a value which is not a function accepts."),
    keyed(&["quote"], "The JSON of an expression, which is not evaluated."),
    keyed(&["unquote"], "Inside a `quote`, the value of an expression as a `literal`."),
];

static OF_VO: &[Shape] = &[
    shape("value", &["value"], "Any JSON, which is not evaluated."),
    shape("variable", &["name"], "The value that a name is bound to."),
    shape("method", &["target", "selector"], "The method of the target that the selector names."),
    shape(
        "combination",
        &["operative", "parameter"],
        "Gives a function or method an array of expressions, or an object of plain data.",
    ),
    shape(
        "function",
        &["names", "arguments", "body"],
        "The last expression of `body`, with each name bound to its argument.",
    ),
];

impl Vocabulary {
    /// That of the envelope around a VO expression.
    pub const CRLF: Self = Self {
        tag: Some("lang"),
        shapes: &[
            shape("VO", &["ast"], "A document whose `ast` is an expression."),
            shape("JSON", &["ast"], "A document whose `ast` is a string of JSON text."),
        ],
    };

    pub fn of(language: Option<Prelude>) -> Self {
        match language {
            None => Self { tag: Some("type"), shapes: CURRENT },
            Some(Prelude::Kenpali017) => Self { tag: None, shapes: OF_017 },
            Some(Prelude::Kenpali2023) => Self { tag: None, shapes: OF_2023 },
            Some(Prelude::Crlf) => Self { tag: Some("kind"), shapes: OF_VO },
            Some(Prelude::Ejson) => Self { tag: None, shapes: &[] },
        }
    }

    pub fn shape(&self, kind: &str) -> Option<&'static Shape> {
        self.shapes.iter().find(|shape| shape.kind == kind)
    }
}
