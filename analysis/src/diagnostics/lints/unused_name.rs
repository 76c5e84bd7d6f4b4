//! `unusedName`: a local definition that nothing reads. Parameters are left alone, since a caller
//! decides what a callback is given, and a module's top-level names are its exports.

use kenpali_syntax::ast::{Definition, ExprKind, Ident, PatternId};
use kenpali_syntax::{Diagnostic, Edit, Fix, TextRange};
use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Scopes};
use crate::edit;
use crate::semantics::{forms, navigate};

pub(crate) const CODE: &str = "unusedName";
// A generated file may have a million of these warnings, which then share their words.
const REMOVAL_TITLE: LeanStr = LeanStr::from_static_str("Remove the definition");
const REMOVAL_HELP: LeanStr = LeanStr::from_static_str("remove the definition");

/// Tells whether it left a top-level name out, whose warning waits for the file to parse.
pub(super) fn check(checker: &mut Checker<'_>, scopes: &Scopes<'_>, parses: bool) -> bool {
    let Checker { ast, file, section, scope, .. } = *checker;
    let own_reads = scopes.top_level_reads.iter().filter(|it| it.0.is_in(section));
    let own_reads = own_reads.map(|(definition, span)| (definition.export.binding, *span));
    let mut recursive_uses: FxHashMap<PatternId, u32> = FxHashMap::default();
    for (binding, span) in scopes.inner_reads.iter().copied().chain(own_reads) {
        let value = file.value_of(binding).map(|value| &ast[value]);
        let function = value.filter(|value| matches!(value.kind, ExprKind::Function(_)));
        if function.is_some_and(|function| function.span.contains_range(span)) {
            *recursive_uses.entry(binding).or_default() += 1;
        }
    }
    let errors = section.select(&file.names().errors, |error| error.span);
    let duplicates: FxHashSet<_> = errors.iter().map(|error| error.span).collect();
    let use_count = |binding, name: &Ident| match file.names().is_top_level(binding) {
        true => {
            let first = scope.resolved_top_level(&name.text, Some(binding))?;
            first.is(section, binding).then_some(first.use_count)
        }
        false => (!duplicates.contains(&name.span)).then(|| file.names().use_count(binding)),
    };
    let mut is_partial = false;
    let mut check_all = |checker: &mut Checker<'_>, definitions: &[Definition], is_shown| {
        for definition in definitions {
            ast.for_each_binding(definition.pattern, &mut |binding, name| {
                let recursive = recursive_uses.get(&binding).copied().unwrap_or(0);
                if !ast.is_implicit(binding) && use_count(binding, name) == Some(recursive) {
                    match is_shown {
                        true => report(checker, definition, binding, name, recursive > 0),
                        false => is_partial = true,
                    }
                }
            });
        }
    };
    // The use may be in the text that did not parse, or in what is not typed yet.
    for (block, _) in scopes.blocks.iter().filter(|(_, span)| !file.has_syntax_error(*span)) {
        check_all(checker, &block.definitions, true);
    }
    checker.if_sound(|checker| check_all(checker, checker.top_level_block(), parses));
    is_partial
}

fn report(
    checker: &mut Checker<'_>,
    definition: &Definition,
    binding: PatternId,
    name: &Ident,
    is_recursive: bool,
) {
    let file = checker.file;
    let how = if is_recursive { "only used by itself" } else { "never used" };
    let mut warning = Diagnostic::error(CODE, name.span, format!("`{}` is {how}", name.text));
    if !file.language().is_code() {
        return checker.found.push(warning);
    }
    let is_whole = definition.pattern == binding;
    if is_whole {
        // A function is somebody's work, and removing it renumbers the anonymous ones in an
        // error's `calls`.
        let safe = forms::is_plain_data(file, definition.value)
            && !edit::is_commented(file, definition.span);
        let edits = [edit::removal(file, definition.span)];
        warning = warning.with_fix(Fix::new(REMOVAL_TITLE, edits, safe));
    }
    if !is_recursive {
        let edit = match navigate::shorthand_end(file, name) {
            Some(end) => Edit::new(TextRange::empty(end), " _"),
            None => Edit::new(name.span, "_"),
        };
        warning = checker.offer(warning, "Change to `_`", vec![edit]);
    }
    let help = match navigate::shorthand_end(file, name) {
        _ if is_whole => REMOVAL_HELP,
        Some(_) => format!("remove `{0}:` from the pattern, or write `{0}: _`", name.text).into(),
        None => "write `_` to skip a part".into(),
    };
    checker.found.push(warning.with_help(help));
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn only_plain_data_without_comments_is_safe_to_remove() {
        check_diagnostics(
            "a = [1, {b: 2}];\nc = write(\"hi\");\n// Kept for later.\nd = 1;\nloop = $ loop();\n1",
            expect![[r#"
                Warning unusedName: `a` is never used
                  at: «a» = [1, {b: 2}];
                  help: remove the definition
                  safe fix: «»c = write("hi");
                  fix: «_» = [1, {b: 2}];
                Warning unusedName: `c` is never used
                  at: «c» = write("hi");
                  help: remove the definition
                  fix: «»// Kept for later.
                  fix: «_» = write("hi");
                Warning unusedName: `d` is never used
                  at: «d» = 1;
                  help: remove the definition
                  fix: «»loop = $ loop();
                  fix: «_» = 1;
                Warning unusedName: `loop` is only used by itself
                  at: «loop» = $ loop();
                  help: remove the definition
                  fix: «»1
            "#]],
        );
    }

    #[test]
    fn parts_of_patterns_and_locals_in_modules() {
        check_diagnostics(
            "//- a.kpcm\nf = (pair) => (\n[x, y] = pair;\n{size:, **rest} = x;\nrest\n);",
            expect![[r#"
                Warning unusedName: `y` is never used
                  at: [x, «y»] = pair;
                  help: write `_` to skip a part
                  fix: [x, «_»] = pair;
                Warning unusedName: `size` is never used
                  at: {«size»:, **rest} = x;
                  help: remove `size:` from the pattern, or write `size: _`
                  fix: {size:« _», **rest} = x;
            "#]],
        );
    }

    #[test]
    fn parameters_exports_and_names_in_examples_are_used() {
        check_clean("(a, b:) => 1");
        check_clean("//- a.kpcm\nexported = 1;");
        check_clean("// example: double(1)\ndouble = | mul(2); 1");
    }
}
