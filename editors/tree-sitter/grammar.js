// Kenpali Code. One grammar serves programs and modules, so the result at the end is optional.

const commaSeparated = (item) => optional(seq(item, repeat(seq(",", item)), optional(",")));

const spread = ($, stars) => seq(stars, field("value", $._expression));

const rest = ($, stars) => seq(stars, field("pattern", $._pattern));

const defaultValue = ($) => optional(seq("=", field("default", $._expression)));

const property = ($) => field("property", alias($.name, $.property_name));

// The precedence makes a bare name before `:` a label, and not an expression.
const labelled = ($, value) => prec(1, seq(field("key", alias($.name, $.property_name)), ":", value));

export default grammar({
  name: "kenpali",

  extras: ($) => [/[ \t\r\n]/, $.comment, $.code_comment],

  word: ($) => $.name,

  reserved: { global: ($) => [$.null, $.true, $.false] },

  // Only a `=` or `=>` after the closing bracket tells a pattern from an expression.
  conflicts: ($) => [
    [$._pattern, $._operand],
    [$.array, $.array_pattern],
    [$.object, $.object_pattern],
    [$.entry, $.pattern_entry],
  ],

  rules: {
    source_file: ($) => seq(repeat($._statement), optional(field("result", $._expression))),

    _statement: ($) => choice($.definition, $.statement),

    definition: ($) => seq(field("pattern", $._pattern), "=", field("value", $._expression), ";"),

    statement: ($) => seq($._expression, ";"),

    _expression: ($) => choice($.function, $.constant_function, $.pipeline, $._operand),

    function: ($) => seq(field("parameters", $.parameters), "=>", field("body", $._expression)),

    constant_function: ($) => seq("$", field("body", $._expression)),

    pipeline: ($) =>
      seq(
        optional(field("start", $._operand)),
        repeat1(choice($.pipe_step, $.property_step, $.index_step)),
      ),

    pipe_step: ($) => seq("|", field("function", $._operand)),

    property_step: ($) => seq("|.", property($), repeat(choice($.arguments, seq(".", property($))))),

    index_step: ($) => seq("@", field("index", $._operand)),

    _operand: ($) =>
      choice(
        $.call,
        $.property_access,
        $.block,
        $.array,
        $.object,
        $.member,
        $.name,
        $.string,
        $.raw_string,
        $.number,
        $.null,
        $.true,
        $.false,
      ),

    call: ($) => seq(field("function", $._operand), field("arguments", $.arguments)),

    property_access: ($) => seq(field("object", $._operand), ".", property($)),

    member: ($) =>
      seq(
        field("module", alias($.name, $.module_name)),
        "/",
        field("name", alias($.name, $.member_name)),
      ),

    block: ($) => seq("(", repeat($._statement), field("result", $._expression), ")"),

    array: ($) => seq("[", commaSeparated(choice($._expression, $.array_spread)), "]"),

    object: ($) => seq("{", commaSeparated(choice($.entry, $.object_spread)), "}"),

    arguments: ($) =>
      seq("(", commaSeparated(choice($._expression, $.entry, $.array_spread, $.object_spread)), ")"),

    entry: ($) =>
      choice(
        labelled($, field("value", $._expression)),
        seq(field("key", $._expression), ":", field("value", $._expression)),
        prec(1, seq(field("shorthand", choice($.name, $.member)), ":")),
      ),

    array_spread: ($) => spread($, "*"),

    object_spread: ($) => spread($, "**"),

    _pattern: ($) => choice($.name, $.ignore, $.array_pattern, $.object_pattern),

    array_pattern: ($) => seq("[", commaSeparated(choice($.pattern_element, $.array_rest)), "]"),

    object_pattern: ($) => seq("{", commaSeparated(choice($.pattern_entry, $.object_rest)), "}"),

    parameters: ($) =>
      seq(
        "(",
        commaSeparated(choice($.pattern_element, $.pattern_entry, $.array_rest, $.object_rest)),
        ")",
      ),

    pattern_element: ($) => seq(field("pattern", $._pattern), defaultValue($)),

    pattern_entry: ($) =>
      choice(
        labelled($, seq(field("pattern", $._pattern), defaultValue($))),
        seq(field("key", $._expression), ":", field("pattern", $._pattern), defaultValue($)),
        prec(1, seq(field("pattern", $.name), ":", defaultValue($))),
      ),

    array_rest: ($) => rest($, "*"),

    object_rest: ($) => rest($, "**"),

    string: ($) => seq('"', repeat(choice($._characters, $.escape_sequence)), token.immediate('"')),

    // The precedence keeps a `//` in a string from starting a comment.
    _characters: () => token.immediate(prec(2, /[^"\\\x00-\x1f]+/)),

    escape_sequence: () => token.immediate(/\\(["\\/bfnrt]|u[0-9a-fA-F]{4}|u\{[0-9a-fA-F]{1,6}\})/),

    raw_string: () => /`[^`]*`/,

    number: () => /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?/,

    null: () => "null",

    true: () => "true",

    false: () => "false",

    ignore: () => "_",

    name: () => /[A-Za-z][A-Za-z0-9]*/,

    comment: () => /\/\/[^\r\n]*/,

    code_comment: ($) => seq($.directive, $.code),

    directive: () => token(prec(1, /\/\/[ \t]*(example|arguments):/)),

    code: () => token.immediate(prec(2, /[^\r\n]*/)),
  },
});
