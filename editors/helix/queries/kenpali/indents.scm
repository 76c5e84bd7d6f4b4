[
  (block)
  (array)
  (object)
  (arguments)
  (parameters)
  (array_pattern)
  (object_pattern)
] @indent

[")" "]" "}"] @outdent

; What hangs below a `=>`, `$` or `=` is indented. The steps of a pipeline are not.
((_ ["=>" "$" "="] @operator [body: (_) value: (_)] @hanging) @indent
  (#not-same-line? @operator @hanging))
