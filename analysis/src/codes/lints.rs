//! The codes that are found without running anything.

use kenpali_syntax::Severity::Warning;

use super::Stage::{Lint, LintOrRun};
use super::{Code, code};

pub(super) static CODES: &[Code] = &[
    code(
        "discardedStream",
        Lint,
        "A statement builds a lazy stream and drops it.\n\nA stream only runs as far as something \
         reads it, so the effects in its steps are lost. To drop one on purpose, assign it to `_`.",
    )
    .level(Some(Warning))
    .examples(
        "[\"a\", \"b\"] | transform(write);\n\"done\"",
        "[\"a\", \"b\"] | forEach(write);\n\"done\"",
    ),
    code(
        "duplicateKey",
        Lint,
        "An object or a call gives the same key twice.\n\nOnly the last value counts. A key that \
         overrides one from a spread is not reported.",
    )
    .level(Some(Warning))
    .examples("{width: 3, width: 4}", "{width: 3, height: 4}"),
    code(
        "duplicateName",
        Lint,
        "A block or a parameter list defines the same name twice.\n\nA name cannot be reassigned, \
         and the program does not start.",
    )
    .examples(
        "total = 10;\ntotal = total | add(2);\ntotal",
        "net = 10;\ntotal = net | add(2);\ntotal",
    ),
    code(
        "excessArgument",
        Lint,
        "A call has more positional arguments than the function takes.\n\nKenpali drops them \
         silently. A piped value counts as the first argument.",
    )
    .level(Some(Warning))
    .examples(r#"["a", "b"] | join(", ")"#, r#"["a", "b"] | join(on: ", ")"#),
    code(
        "indexOutOfBounds",
        LintOrRun,
        "An index is outside its sequence.\n\nThe first element is at 1 and the last at -1, so \
         index 0 is reported without running. `at` takes a `default:` for an index that may miss.",
    )
    .examples(r#"["a", "b"] @ 0"#, r#"["a", "b"] @ 1"#),
    code(
        "missingArgument",
        LintOrRun,
        "A call gives nothing for a parameter that has no default.\n\nA named parameter only takes \
         a named argument, and a positional one only a positional argument.",
    )
    .examples(
        "area = (width, height) => width | mul(height);\narea(3)",
        "area = (width, height) => width | mul(height);\narea(3, 4)",
    ),
    code(
        "missingProperty",
        LintOrRun,
        "An object or an instance does not have the property that is read.\n\nFor an object in a \
         prelude, which is only a sample, the lint is a warning. `at` takes a `default:` for a \
         property that may be absent.",
    )
    .examples("box = {width: 3};\nbox.widht", "box = {width: 3};\nbox.width"),
    code(
        "missingResult",
        Lint,
        "A program ends after a statement.\n\nIts last part must be an expression, with no `;`. A \
         file with only definitions is a module, and its name ends in `.kpcm`.",
    )
    .examples("total = 10;", "total = 10;\ntotal"),
    code(
        "nameNotDefined",
        Lint,
        "A name, a module or a module's member does not exist.\n\nThe program does not start, even \
         if that code would never run. `--fix` changes a name from an older Kenpali to today's. \
         Names that a host application supplies belong in a `prelude`.",
    )
    .examples("1 | plus(2)", "1 | add(2)"),
    code(
        "nameUsedBeforeAssignment",
        LintOrRun,
        "A name is read before its definition has run.\n\nDefinitions run in order, but each name \
         hides any outer one in its whole block. A function may use a later name, if it is not \
         called until then. Inside a function, which may never run, the lint is a warning.",
    )
    .examples("sum = [1, 2] | sum;\nsum", "total = [1, 2] | sum;\ntotal"),
    code(
        "neverEqual",
        Lint,
        "Two values are compared that cannot be equal.\n\nMost often one is a stream, which equals \
         only itself, or a function that was meant to be called. A comparison with `null`, or of \
         two literals, is not reported.",
    )
    .level(Some(Warning))
    .examples("[1, 2] | transform(up) | eq([2, 3])", "[1, 2] | transform(up) | toArray | eq([2, 3])"),
    code(
        "notCallable",
        LintOrRun,
        "Something that is not a function is called, or is a step of a pipeline.",
    )
    .examples("length = 3;\n\"abc\" | length | eq(length)", "size = 3;\n\"abc\" | length | eq(size)"),
    code(
        "overlappingRestPatterns",
        Lint,
        "A pattern or a parameter list has two rests of the same kind.\n\nNothing says where one \
         would end, and the program does not start.",
    )
    .examples("(*front, *back) => [front, back]", "(*front, back) => [front, back]"),
    code(
        "shadowedName",
        Lint,
        "A definition or a parameter hides an outer name, or one of the prelude or the library.",
    )
    .level(None)
    .examples("(count) => count | up", "(visits) => visits | up"),
    code(
        "unknownArgument",
        Lint,
        "A call has a named argument that the function does not take.\n\nKenpali drops it \
         silently, so the call does something else than was meant.",
    )
    .level(Some(Warning))
    .examples(r#"["pear", "fig"] | sort(key: length)"#, r#"["pear", "fig"] | sort(by: length)"#),
    code(
        "unusedIgnore",
        Lint,
        "A `kenpali-ignore` comment names a code that it does not silence.\n\nA code that a run can \
         report is only judged after a complete run. `--fix` removes the code, unless the comment \
         gives a reason.",
    )
    .level(Some(Warning))
    .examples("rate = 2; // kenpali-ignore: unusedName\nrate", "rate = 2;\nrate"),
    code(
        "unusedName",
        Lint,
        "Nothing reads a local definition.\n\nParameters and a module's top-level names are never \
         reported. Write `_` for a part of a pattern that you do not need. `--fix` removes a \
         definition of plain data that has no comment.",
    )
    .level(Some(Warning))
    .examples("[low, high] = [1, 9];\nhigh", "[_, high] = [1, 9];\nhigh"),
    code(
        "wrongArgumentType",
        LintOrRun,
        "An argument has a type that the function refuses.\n\nThe usual cause is a forgotten `$`: \
         branches and defaults are functions, so that they only run when needed. The lint is a \
         warning where the call might not use the argument.",
    )
    .examples(
        r#"if(true, then: "free", else: "paid")"#,
        r#"if(true, then: $ "free", else: $ "paid")"#,
    ),
    code(
        "wrongType",
        LintOrRun,
        "A value has the wrong type for an index, a spread, a pattern, a key or a schema.",
    )
    .examples("[1, 2].length", "[1, 2] | length"),
];
