[(function body: (_) @function.inner) (constant_function body: (_) @function.inner)] @function.outer

(call arguments: (_) @call.inner) @call.outer

(definition value: (_) @assignment.inner) @assignment.outer

(block) @block.outer

(parameters ((_) @parameter.inner @parameter.outer . ","? @parameter.outer))

(arguments ((_) @parameter.inner @parameter.outer . ","? @parameter.outer))

(array (_) @entry.outer)

(object (_ value: (_)? @entry.inner) @entry.outer)

[(comment) (code_comment)] @comment.outer

[(comment) (code)] @comment.inner

(code_comment (code) @test.inner) @test.outer
