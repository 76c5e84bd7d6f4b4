//! The codes of a file that cannot be read, parsed or configured.

use super::Stage::Reading;
use super::{Code, code};

pub(super) static CODES: &[Code] = &[
    code(
        "assignmentAsExpression",
        Reading,
        "A definition stands where a value belongs.\n\nDefinitions go in a block, each ended by \
         `;` and followed by a result. A named argument or a property takes `:`.",
    )
    .examples("[size = 3]", "[(size = 3; size)]"),
    code("expectedArrow", Reading, "A parameter list has no `=>` and body after it.")
.examples("(a, b) a | add(b)", "(a, b) => a | add(b)"),
    code("expectedName", Reading, "A name is missing from a pattern, or after `.` or `/`.")
.examples(r#"{width: 3}."width""#, "{width: 3}.width"),
    code("expectedParameterList", Reading, "A function's parameter has no parentheses around it.")
.examples("n => n | up", "(n) => n | up"),
    code("expressionAsModuleDef", Reading, "A module has a statement that is not a definition.\n\nA program's name ends in `.kpc`.")
.examples("rate = 2;\nrate | up;", "rate = 2;\nnextRate = rate | up;").in_file("example.kpcm"),
    code("fileTooLarge", Reading, "A file is larger than 64 MiB.\n\nIt is refused without being read.")
        .examples("// A comment of some length.\n", "// A comment of some length.\n1")
        .copies(2_500_000),
    code(
        "ignoreAsExpression",
        Reading,
        "`_` stands where a value belongs.\n\nIt only skips a part of a pattern, and cannot be read.",
    )
    .examples("[1, 2] | transform(mul(_, 2))", "[1, 2] | transform(| mul(2))"),
    code(
        "invalidCharacter",
        Reading,
        "A character is not part of Kenpali.\n\nKenpali has no operators for arithmetic or \
         comparison, and its strings take `\"` or backticks.",
    )
    .examples("7 % 2", "7 | remainderBy(2)"),
    code(
        "invalidConfiguration",
        Reading,
        "kenpali.toml has bad syntax, an unknown key, a wrong value or a prelude that cannot be \
         read.\n\n`check` exits with 2. The editor goes on with the settings that are valid.",
    )
    .examples("module_paths = [\"lib\"]", "module-paths = [\"lib\"]")
    .in_file("kenpali.toml"),
    code(
        "invalidEscapeSequence",
        Reading,
        "A backslash in a string starts no known escape.\n\nThe escapes are JSON's, and `\\u{…}`. \
         A string in backticks has none.",
    )
    .examples(r#""C:\data""#, r"`C:\data`"),
    code("invalidPattern", Reading, "In Kenpali JSON, a node that must be a pattern is not one.")
.examples(r#"{"type": "function", "posParams": ["n"], "body": {"type": "name", "name": "n"}}"#, r#"{"type": "function", "posParams": [{"type": "name", "name": "n"}],
 "body": {"type": "name", "name": "n"}}"#).in_file("example.kp.json"),
    code("invalidStringLiteral", Reading, "A `\"` string holds a control character, such as a tab, that is not escaped.")
.examples("\"name\tprice\"", r#""name\tprice""#),
    code("missingDefinitionSeparator", Reading, "A module's definition does not end with `;`.")
.examples("rate = 2", "rate = 2;").in_file("example.kpcm"),
    code("missingKeyValueSeparator", Reading, "An entry of an object has no `:`.")
.examples("{width 3}", "{width: 3}"),
    code("missingStatementSeparator", Reading, "A statement does not end with `;`.")
.examples("rate = 2\nrate | up", "rate = 2;\nrate | up"),
    code("nestingTooDeep", Reading, "Brackets or steps are nested deeper than the limit.")
        .examples("[", "[[[]]]")
        .copies(100_000),
    code("notAnExpression", Reading, "In Kenpali JSON, a node that must be an expression is not one.")
.examples(r#"{"type": "number", "value": 1}"#, r#"{"type": "literal", "value": 1}"#).in_file("example.kp.json"),
    code("patternAsModuleDefName", Reading, "A module's definition has a pattern in place of a name.")
.examples("[low, high] = [1, 9];", "low = 1;\nhigh = 9;").in_file("example.kpcm"),
    code("unclosedArguments", Reading, "An argument list lacks a `,` or its closing `)`.")
.examples("add(1, 2", "add(1, 2)"),
    code("unclosedArray", Reading, "An array lacks a `,` or its closing `]`.")
.examples("[1, 2", "[1, 2]"),
    code("unclosedArrayPattern", Reading, "An array pattern lacks a `,` or its closing `]`.")
.examples("[low high] = [1, 9];\n[high, low]", "[low, high] = [1, 9];\n[high, low]"),
    code("unclosedGroup", Reading, "A `(` around an expression or a block has no `)`.")
.examples("(1 | up", "(1 | up)"),
    code("unclosedObject", Reading, "An object or an object pattern lacks a `,` or its closing `}`.")
.examples("{width: 3", "{width: 3}"),
    code("unclosedParameters", Reading, "A parameter list lacks a `,` or its closing `)`.")
.examples("(a b) => [b, a]", "(a, b) => [b, a]"),
    code(
        "unclosedStringLiteral",
        Reading,
        "A string has no closing quote.\n\nA `\"` string must end on its line, and one in \
         backticks may go on.",
    )
    .examples(r#""total"#, r#""total""#),
    code("unclosedUnicodeEscapeSequence", Reading, "An escape that starts with `\\u{` has no `}`.")
        .examples(r#""\u{e9""#, r#""\u{e9}""#),
    code("unexpectedToken", Reading, "Something stands where Kenpali does not allow it, often a habit from another language.")
.examples("let rate = 2;\nrate", "rate = 2;\nrate"),
    code("unparsedInput", Reading, "A JSON document goes on after its value has ended.")
.examples(r#"{"type": "literal", "value": 1} 2"#, r#"{"type": "literal", "value": 1}"#).in_file("example.kp.json"),
];
