//! The kinds of node in each JSON language, for an editor to offer and explain.

pub struct NodeForm {
    pub kind: &'static str,
    /// Those besides the tag. Without a tag, the first is the kind itself.
    pub properties: &'static [&'static str],
    /// Markdown.
    pub doc: &'static str,
}

pub struct Vocabulary {
    /// The property whose value is a node's kind. Without one, a key tells the kind.
    pub tag: Option<&'static str>,
    pub forms: &'static [NodeForm],
}

pub(crate) const fn form(
    kind: &'static str,
    properties: &'static [&'static str],
    doc: &'static str,
) -> NodeForm {
    NodeForm { kind, properties, doc }
}

const fn keyed(properties: &'static [&'static str], doc: &'static str) -> NodeForm {
    form(properties[0], properties, doc)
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

pub(crate) static CURRENT: &[NodeForm] = &[
    form("literal", &["value"], LITERAL),
    form("name", &["name", "from"], NAME),
    form("array", &["elements"], ARRAY),
    form("object", &["entries"], OBJECT),
    form("block", &["defs", "result"], BLOCK),
    form("function", &["posParams", "namedParams", "body"], FUNCTION),
    form("call", &["callee", "posArgs", "namedArgs"], CALL),
    form("index", &["collection", "index"], INDEX),
    form("spread", &["value"], SPREAD),
    form("arrayPattern", &["names"], ARRAY_PATTERN),
    form("objectPattern", &["entries"], OBJECT_PATTERN),
    form("optional", &["name", "defaultValue"], "A pattern with a value to use if none is given."),
    form("rest", &["name"], REST),
    form("ignore", &[], "A pattern that binds nothing."),
];

pub(crate) static OF_017: &[NodeForm] = &[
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

pub(crate) static OF_2023: &[NodeForm] = &[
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

impl Vocabulary {
    pub fn form(&self, kind: &str) -> Option<&'static NodeForm> {
        self.forms.iter().find(|form| form.kind == kind)
    }
}
