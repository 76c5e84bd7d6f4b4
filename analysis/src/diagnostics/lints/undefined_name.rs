//! `nameNotDefined`: a name, a module or a module's member that does not exist.

use kenpali_syntax::ast::{Dialect, ExprId, ExprKind, Ident, Member, Node, PatternId};
use kenpali_syntax::{Diagnostic, Edit, Fix, TextRange, closest};
use lean_string::LeanStr;
use rustc_hash::FxHashSet;

use super::{Checker, Scopes};
use crate::semantics::navigate;
use crate::semantics::other_names::{self, Kinship};
use crate::source::ReadError;
use crate::workspace::{BUILTIN_MODULES, File, Module};

/// Gives what [`Report::divided_names`](crate::semantics::graph::Report) holds.
pub(super) fn check(checker: &mut Checker<'_>, scopes: &Scopes<'_>) -> Vec<LeanStr> {
    let scope = checker.scope;
    let mut lint = Lint { checker, module_names: None, bound_names: None };
    // An empty name is half-typed, and the parser has said so.
    let is_undefined = |name: &Ident| !name.text.is_empty() && scope.global(&name.text).is_none();
    let is_caught = |id: ExprId| is_in_vo_try(scope.file, id);
    for &(id, name) in scopes.free.iter().filter(|(id, name)| is_undefined(name) && !is_caught(*id))
    {
        let found = lint.name(id, name);
        lint.checker.found.push(found);
    }
    let mut divided_names = Vec::new();
    for &member in scopes.members.iter().filter(|member| member.operation().is_none()) {
        let Some(found) = lint.member(member) else { continue };
        lint.checker.found.push(found);
        if scope.module(&member.module.text).is_err() {
            divided_names.extend([member.module.text.clone(), member.name.text.clone()]);
        }
    }
    divided_names
}

/// VO looks a variable up only when it is reached, so `try` can catch the failure.
fn is_in_vo_try(file: &File, name: ExprId) -> bool {
    let ast = file.ast();
    let tries = |node: Node| {
        let Node::Expr(id) = node else { return false };
        let ExprKind::Call(call) = &ast[id].kind else { return false };
        let (ExprKind::Member(callee), [target, selector]) =
            (&ast[call.callee].kind, &*call.arguments.positional)
        else {
            return false;
        };
        let target = &ast[target.value()];
        callee.operation() == Some("select")
            && ast.string(selector.value()).is_some_and(|it| it == "try")
            && matches!(target.kind, ExprKind::Function(_))
            && target.span.contains_range(ast[name].span)
    };
    ast.dialect.is_some_and(Dialect::binds_late) && file.ancestors(Node::Expr(name)).any(tries)
}

struct Lint<'a, 'b> {
    checker: &'b mut Checker<'a>,
    module_names: Option<Vec<String>>,
    /// Every name that the section binds, in any scope.
    bound_names: Option<FxHashSet<&'a str>>,
}

impl<'a> Lint<'a, '_> {
    fn name(&mut self, id: ExprId, name: &Ident) -> Diagnostic {
        let file = self.checker.file;
        let error = undefined(name, name, format!("`{}` is not defined", name.text));
        // In the shorthand `x:`, the key must stay.
        let change = |meant: &str| match navigate::shorthand_end(file, name) {
            Some(end) => Edit::new(TextRange::empty(end), format!(" {meant}")),
            None => Edit::new(name.span, meant),
        };
        let is_kenpali = file.ast().dialect.is_none();
        let other = other_names::lookup(&name.text).filter(|_| is_kenpali);
        let other = other.filter(|(today, _)| *today != "null" || file.language().is_code());
        // A word such as `error` that is not called is more likely a slip for a local name.
        let local = match other {
            Some(_) if self.is_called(id) => None,
            _ => self.closest_visible(id, name, other.is_none()),
        };
        match (local, other) {
            (Some(meant), _) => did_you_mean(error, &meant, change(&meant)),
            (None, Some((today, kind))) => {
                let help = match kind {
                    Kinship::Renamed => {
                        format!("an older Kenpali's `{}` is now `{today}`", name.text)
                    }
                    Kinship::Replaced => format!(
                        "`{}` is from an older Kenpali; the nearest function now is `{today}`",
                        name.text
                    ),
                    Kinship::Foreign => format!("did you mean `{today}`?"),
                };
                let safe = kind == Kinship::Renamed && self.is_certain(id, name, today);
                error.with_help(help).with_fix(Fix { safe, ..change_to(today, change(today)) })
            }
            (None, None) => error,
        }
    }

    /// The nearest name of the file, or if `looks_beyond`, of anywhere.
    fn closest_visible(&mut self, id: ExprId, name: &Ident, looks_beyond: bool) -> Option<String> {
        let (scope, file) = (self.checker.scope, self.checker.file);
        let locals = self.visible(id)?;
        let written = locals.iter().filter(|(binding, _)| !file.ast().is_implicit(*binding));
        let mut candidates: Vec<_> = written.map(|(_, local)| local.text.as_str()).collect();
        candidates.extend(scope.top_level_names());
        if looks_beyond && file.language().is_code() {
            let has_it =
                |module: &&str| scope.module(module).is_ok_and(|it| it.get(&name.text).is_some());
            if let Some(module) = BUILTIN_MODULES.into_iter().find(has_it) {
                return Some(format!("{module}/{}", name.text));
            }
            candidates.extend(["null", "true", "false"]);
        }
        candidates.extend(scope.globals().iter().filter(|_| looks_beyond).flat_map(Module::names));
        self.checker.can_afford(candidates.len());
        closest(&name.text, candidates).map(String::from)
    }

    /// The inner bindings that an expression can see, until the budget for suggestions is spent.
    fn visible(&mut self, id: ExprId) -> Option<Vec<(PatternId, &'a Ident)>> {
        let (file, node) = (self.checker.file, Node::Expr(id));
        let visible = self.checker.can_afford(0).then(|| navigate::inner_bindings(file, node))?;
        self.checker.can_afford(visible.len() + file.ancestors(node).count());
        Some(visible)
    }

    fn is_called(&self, id: ExprId) -> bool {
        self.checker.file.call_of(id).is_some()
    }

    fn is_bound(&mut self, name: &str) -> bool {
        let Checker { ast, section, scope, .. } = *self.checker;
        let bound = self.bound_names.get_or_insert_with(|| {
            section.patterns().filter_map(|(id, _)| Some(ast.binding(id)?.text.as_str())).collect()
        });
        bound.contains(name) || scope.top_level(&name.into()).is_some()
    }

    /// Whether the word surely means the old function, and the new name surely the library's.
    fn is_certain(&mut self, id: ExprId, name: &Ident, today: &str) -> bool {
        let is_hidden = |it: Vec<(_, &Ident)>| it.iter().any(|(_, local)| local.text == today);
        let is_free = self.checker.scope.top_level(&today.into()).is_none()
            && !(self.is_bound(today) && self.visible(id).is_none_or(is_hidden))
            && self.checker.scope.preludes().iter().all(|it| !it.exports().contains_key(today));
        let is_everyday_word = ["times", "most", "variable"].contains(&name.text.as_str());
        is_free && (!is_everyday_word || self.is_called(id))
    }

    fn member(&mut self, Member { module, name }: &Member) -> Option<Diagnostic> {
        let scope = self.checker.scope;
        let error = match scope.module(&module.text) {
            Ok(found) if name.text.is_empty() || found.get(&name.text).is_some() => return None,
            Ok(found) => {
                let message = format!("module `{}` does not define `{}`", module.text, name.text);
                let members = if self.checker.can_afford(0) { found.names() } else { Vec::new() };
                suggest(self.checker, undefined(name, name, message), name, members)
            }
            Err(ReadError::NotFound)
                if self.is_bound(&module.text) && self.is_bound(&name.text) =>
            {
                let (a, b) = (&module.text, &name.text);
                undefined(module, name, format!("there is no module `{a}`"))
                    .with_help(format!("Kenpali has no `/` operator: write `div({a}, {b})`"))
            }
            Err(ReadError::NotFound) => {
                let text = &module.text;
                let help = format!(
                    "a module is a file `{text}.kpcm` beside this one, or in a folder of \
                     `module-paths` in kenpali.toml"
                );
                let error = undefined(module, name, format!("there is no module `{text}`"));
                let modules = self.module_names.get_or_insert_with(|| scope.module_names());
                suggest(
                    self.checker,
                    error.with_help(help),
                    module,
                    modules.iter().map(String::as_str),
                )
            }
            Err(error) => {
                undefined(module, name, format!("cannot read module `{}`: {error}", module.text))
            }
        };
        Some(error.with_detail("from", module.text.as_str()))
    }
}

fn suggest<'a>(
    checker: &mut Checker<'_>,
    error: Diagnostic,
    word: &Ident,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    match checker.closest(&word.text, candidates) {
        Some(meant) => did_you_mean(error, meant, Edit::new(word.span, meant)),
        None => error,
    }
}

fn undefined(place: &Ident, name: &Ident, message: String) -> Diagnostic {
    Diagnostic::error("nameNotDefined", place.span, message).with_detail("name", name.text.as_str())
}

fn did_you_mean(error: Diagnostic, meant: &str, edit: Edit) -> Diagnostic {
    error.with_help(format!("did you mean `{meant}`?")).with_fix(change_to(meant, edit))
}

fn change_to(meant: &str, edit: Edit) -> Fix {
    Fix::new(format!("Change to `{meant}`"), [edit], false)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{Fixture, check_diagnostics};

    #[test]
    fn suggests_visible_prelude_and_core_names() {
        check_diagnostics(
            "f = (amount) => [amuont, lenght, usr];\n[f, amuont]
//- kenpali.toml
prelude = ['host.kpcm']
//- host.kpcm
user = 1;",
            expect![[r#"
                Error nameNotDefined: `amuont` is not defined
                  at: f = (amount) => [«amuont», lenght, usr];
                  help: did you mean `amount`?
                  fix: f = (amount) => [«amount», lenght, usr];
                Error nameNotDefined: `lenght` is not defined
                  at: f = (amount) => [amuont, «lenght», usr];
                  help: did you mean `length`?
                  fix: f = (amount) => [amuont, «length», usr];
                Error nameNotDefined: `usr` is not defined
                  at: f = (amount) => [amuont, lenght, «usr»];
                  help: did you mean `user`?
                  fix: f = (amount) => [amuont, lenght, «user»];
                Error nameNotDefined: `amuont` is not defined
                  at: [f, «amuont»]
            "#]],
        );
    }

    #[test]
    fn a_habit_from_another_language_is_one_mistake() {
        for habit in [
            "def f(x):\n    return x\nf(1)",
            "function f(x) { return x; };\nf(1)",
            "f(x) = x;\nf(1)",
            "a := 1;\na",
            "if (true) { 1 } else { 2 }",
            "if true then 1 else 2",
            "import text;\n1",
            "[x * 2 for x in [1, 2]]",
            "a = 1; b = 2; a / b",
        ] {
            let Fixture { analysis, file, .. } = &Fixture::new(habit);
            let found = analysis.diagnostics(file).unwrap();
            assert_eq!(found.len(), 1, "{habit}\n{found:#?}");
        }
    }

    #[test]
    fn a_syntax_error_hides_no_name_beyond_its_own_code() {
        check_diagnostics(
            "a = [1 2]; b = nope;\nc = [\n    other,\n",
            expect![[r#"
            Error unclosedArray: expected `,`, but found `2`
              at: a = [1 «2»]; b = nope;
              fix: a = [1«,» 2]; b = nope;
            Error nameNotDefined: `nope` is not defined
              at: a = [1 2]; b = «nope»;
            Error unclosedArray: expected `]` to close this `[`
              at: c = «[»
              fix:     other,«]»
            Error nameNotDefined: `other` is not defined
              at:     «other»,
        "#]],
        );
    }

    #[test]
    fn a_slash_between_two_definitions_is_a_division() {
        check_diagnostics(
            "(total, n) => total / n",
            expect![[r#"
            Error nameNotDefined: there is no module `total`
              at: (total, n) => «total» / n
              help: Kenpali has no `/` operator: write `div(total, n)`
        "#]],
        );
    }

    #[test]
    fn an_old_name_is_safe_to_change_where_it_is_called_and_the_new_one_is_free() {
        check_diagnostics(
            "[\n1 | plus(2),\n(add) => plus(add),\n[times],\ntypeOf(1),\n]",
            expect![[r#"
                Error nameNotDefined: `plus` is not defined
                  at: 1 | «plus»(2),
                  help: an older Kenpali's `plus` is now `add`
                  safe fix: 1 | «add»(2),
                Error nameNotDefined: `plus` is not defined
                  at: (add) => «plus»(add),
                  help: an older Kenpali's `plus` is now `add`
                  fix: (add) => «add»(add),
                Error nameNotDefined: `times` is not defined
                  at: [«times»],
                  help: an older Kenpali's `times` is now `mul`
                  fix: [«mul»],
                Error nameNotDefined: `typeOf` is not defined
                  at: «typeOf»(1),
                  help: `typeOf` is from an older Kenpali; the nearest function now is `classOf`
                  fix: «classOf»(1),
            "#]],
        );
    }

    #[test]
    fn names_from_other_languages_and_from_modules() {
        check_diagnostics(
            "[\n[1] | map(up),\nNone,\nTrue,\ntrim(\"\"),\n]",
            expect![[r#"
            Error nameNotDefined: `map` is not defined
              at: [1] | «map»(up),
              help: did you mean `transform`?
              fix: [1] | «transform»(up),
            Error nameNotDefined: `None` is not defined
              at: «None»,
              help: did you mean `null`?
              fix: «null»,
            Error nameNotDefined: `True` is not defined
              at: «True»,
              help: did you mean `true`?
              fix: «true»,
            Error nameNotDefined: `trim` is not defined
              at: «trim»(""),
              help: did you mean `text/trim`?
              fix: «text/trim»(""),
        "#]],
        );
    }

    #[test]
    fn a_fix_keeps_the_key_of_a_shorthand() {
        check_diagnostics(
            "color = 1; {colour:}",
            expect![[r#"
            Warning unusedName: `color` is never used
              at: «color» = 1; {colour:}
              help: remove the definition
              fix: «»{colour:}
              fix: «_» = 1; {colour:}
            Error nameNotDefined: `colour` is not defined
              at: color = 1; {«colour»:}
              help: did you mean `color`?
              fix: color = 1; {colour:« color»}
        "#]],
        );
    }

    #[test]
    fn suggests_modules_and_members() {
        check_diagnostics(
            "[shapes/area, shapes/aera, shape/area, text/trimm, absent/x]
//- shapes.kpcm
area = 1;",
            expect![[r#"
                Error nameNotDefined: module `shapes` does not define `aera`
                  at: [shapes/area, shapes/«aera», shape/area, text/trimm, absent/x]
                  help: did you mean `area`?
                  fix: [shapes/area, shapes/«area», shape/area, text/trimm, absent/x]
                Error nameNotDefined: there is no module `shape`
                  at: [shapes/area, shapes/aera, «shape»/area, text/trimm, absent/x]
                  help: did you mean `shapes`?
                  fix: [shapes/area, shapes/aera, «shapes»/area, text/trimm, absent/x]
                Error nameNotDefined: module `text` does not define `trimm`
                  at: [shapes/area, shapes/aera, shape/area, text/«trimm», absent/x]
                  help: did you mean `trim`?
                  fix: [shapes/area, shapes/aera, shape/area, text/«trim», absent/x]
                Error nameNotDefined: there is no module `absent`
                  at: [shapes/area, shapes/aera, shape/area, text/trimm, «absent»/x]
                  help: a module is a file `absent.kpcm` beside this one, or in a folder of `module-paths` in kenpali.toml
            "#]],
        );
    }

    #[test]
    fn a_half_typed_name_is_reported_once() {
        check_diagnostics(
            "[text/]",
            expect![[r#"
            Error expectedName: expected a name from the module, but found `]`
              at: [text/«]»
        "#]],
        );
    }

    #[test]
    fn names_in_examples_are_checked() {
        check_diagnostics(
            "// example: dobule(1)\ndouble = 1; double",
            expect![[r#"
            Error nameNotDefined: `dobule` is not defined
              at: // example: «dobule»(1)
              help: did you mean `double`?
              fix: // example: «double»(1)
        "#]],
        );
    }

    #[test]
    fn every_error_is_reported_after_suggestions_stop() {
        let lines: String = (0..1000).map(|n| format!("value{n} = valeu{n};\n")).collect();
        let fixture = Fixture::new(&format!("{lines}1"));
        let mut found = fixture.analysis.diagnostics(&fixture.file).unwrap();
        found.retain(|diagnostic| diagnostic.code == "nameNotDefined");
        assert_eq!(found.len(), 1000);
        assert_eq!(found[0].help.as_deref(), Some("did you mean `value0`?"));
        assert_eq!(found[999].help, None);
    }
}
