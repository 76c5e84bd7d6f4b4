[(source_file) (block) (function)] @local.scope

(definition pattern: (name) @local.definition.var)

(array_pattern (_ pattern: (name) @local.definition.var))

(object_pattern (_ pattern: (name) @local.definition.var))

(parameters (_ pattern: (name) @local.definition.parameter))

(name) @local.reference
