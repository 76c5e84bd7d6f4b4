[
  (block)
  (array)
  (object)
  (arguments)
  (parameters)
  (array_pattern)
  (object_pattern)
] @indent.begin

; What hangs below a `=>`, `$` or `=` is indented. The steps of a pipeline are not.
([(function) (constant_function) (definition)] @indent.begin
  (#match? @indent.begin "^[^\n]*[=>$]\r?\n"))

[")" "]" "}"] @indent.branch @indent.end

(raw_string) @indent.auto
