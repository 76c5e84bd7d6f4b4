; Where two patterns capture one node, the later wins.

(name) @variable

(member_name) @variable

(module_name) @module

(property_name) @property

([(name) (member_name)] @type
  (#match? @type "^[A-Z]"))

(ignore) @variable.builtin

(parameters
  (_ pattern: (name) @variable.parameter))

(parameters
  (_ pattern: (_
    (_ pattern: (name) @variable.parameter))))

(definition
  pattern: (name) @function
  value: [(function) (constant_function) (pipeline !start)])

(call function: (name) @function.call)

(call function: (member name: (member_name) @function.call))

(call function: (property_access property: (property_name) @function.method.call))

(property_step (property_name) @function.method.call . (arguments))

(pipe_step function: (name) @function.call)

(pipe_step function: (member name: (member_name) @function.call))

(call
  function: (name) @keyword.conditional
  (#any-of? @keyword.conditional "if" "ifs" "butIf" "switch"))

([(call function: (name) @keyword.exception) (pipe_step function: (name) @keyword.exception)]
  (#any-of? @keyword.exception "try" "catch" "throw"))

[(string) (raw_string)] @string

(escape_sequence) @string.escape

(number) @number

[(true) (false)] @boolean

(null) @constant.builtin

["=" "=>" "$" "|" "|." "@" "*" "**"] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket

["," ";" ":" "." "/"] @punctuation.delimiter

(comment) @comment

(directive) @comment.documentation

((comment) @comment.documentation
  (#match? @comment.documentation "^//\\s*(kenpali-ignore|kenpali-fmt):"))
