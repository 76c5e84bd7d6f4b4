[
  (definition)
  (pipeline)
  (block)
  (array)
  (object)
  (arguments)
  (parameters)
  (array_pattern)
  (object_pattern)
  (raw_string)
] @fold
