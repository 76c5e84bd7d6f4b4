//! `missingProperty`: a property that an object literal or a known instance does not have. Of a
//! value that has no properties at all, the error is `wrongType`.

use kenpali_eval::library::{self, Types};
use kenpali_syntax::ast::{
    Definition, Entry, ExprId, ExprKind, IndexExpr, IndexStyle, PatternEntry, PatternKind,
};
use kenpali_syntax::{Diagnostic, Edit, Severity, is_name};

use super::Checker;
use super::site::{a_value_of, abridged, cannot_be, listed, subject};
use crate::edit::{self, key_text};
use crate::semantics::{Known, other_names};
use crate::workspace::Property;

/// One property that the code reads.
#[derive(Clone, Copy)]
struct Read {
    owner: ExprId,
    key: ExprId,
    form: Form,
}

#[derive(Clone, Copy)]
enum Form {
    Index(IndexStyle),
    /// `{key: pattern} = owner`.
    Pattern,
    /// `{key:} = owner`.
    Shorthand,
}

pub(super) fn check_index(checker: &mut Checker<'_>, index: &IndexExpr) {
    if !checker.file.has_syntax_error(index.operator.cover(checker.ast[index.index].span)) {
        let form = Form::Index(index.style);
        check(checker, Read { owner: index.collection, key: index.index, form });
    }
}

pub(super) fn check_patterns(checker: &mut Checker<'_>, statements: &[Definition]) {
    let ast = checker.ast;
    for definition in statements {
        let PatternKind::Object(entries) = &ast[definition.pattern].kind else { continue };
        // A value that has no properties at all is one mistake.
        let is_record = checker.scope.types(definition.value).overlaps(Types::RECORD);
        for entry in entries.iter().take(if is_record { usize::MAX } else { 1 }) {
            let PatternEntry::Pair { key, pattern } = *entry else { continue };
            if !matches!(ast[pattern].kind, PatternKind::Optional { .. }) {
                let is_short = ast[key].span == ast[pattern].span;
                let form = if is_short { Form::Shorthand } else { Form::Pattern };
                check(checker, Read { owner: definition.value, key, form });
            }
        }
    }
}

fn check(checker: &mut Checker<'_>, read: Read) {
    let ast = checker.ast;
    let Some(name) = ast.string(read.key) else { return };
    let Some(known) = checker.scope.known(read.owner) else { return };
    let span = ast[read.key].span;
    let kind = || a_value_of(known.types());
    let missing = |owner: String| {
        Diagnostic::error("missingProperty", span, format!("{owner} has no property `{name}`"))
            .with_detail("key", name.as_str())
    };
    let is_sample = checker.scope.is_sample(&known);
    let found = if let Known::Written(file, object) = &known
        && let ExprKind::Object(entries) = &file.ast()[*object].kind
    {
        let whole = file.ast()[*object].span;
        if file.property(*object, name) != Property::Absent || file.has_syntax_error(whole) {
            return;
        }
        let keys = entries.iter().filter_map(|entry| match *entry {
            Entry::Pair { key, .. } => file.ast().string(key).map(|key| key.as_str()),
            Entry::Spread(..) => None,
        });
        let found = missing(subject(ast, read.owner, "this object"));
        // The application's own object may have more than the sample shows.
        let found = if is_sample { found.with_severity(Severity::Warning) } else { found };
        advise(checker, found, read.form, name, keys)
    } else if let Some(methods) = known.methods() {
        if methods.iter().any(|method| method.name == name) {
            return;
        }
        advise(checker, missing(kind()), read.form, name, methods.iter().map(|method| method.name))
    } else if cannot_be(known.types(), Types::RECORD) && !is_sample {
        let message = format!("{} has no properties", kind());
        with_function(Diagnostic::error("wrongType", span, message), name)
    } else {
        return;
    };
    checker.found.push(found);
}

fn advise<'a>(
    checker: &mut Checker<'_>,
    found: Diagnostic,
    form: Form,
    name: &str,
    properties: impl Iterator<Item = &'a str> + Clone,
) -> Diagnostic {
    let Some(meant) = checker.closest(name, properties.clone()) else {
        let names = abridged(properties.map(|name| format!("`{name}`")));
        let listing = (!names.is_empty()).then(|| format!("it has {}", listed(&names, "and")));
        return with_function(Diagnostic { help: listing.map(Into::into), ..found }, name);
    };
    let found = found.with_help(format!("did you mean `{meant}`?"));
    let span = found.span;
    let edit = match form {
        Form::Index(IndexStyle::At) => Edit::new(span, serde_json::Value::from(meant).to_string()),
        Form::Index(_) if is_name(meant) => Edit::new(span, meant),
        Form::Index(_) => return found,
        Form::Pattern => Edit::new(span, key_text(meant)),
        Form::Shorthand => Edit::new(
            edit::through_colon(checker.file, span),
            format!("{}: {name}", key_text(meant)),
        ),
    };
    checker.offer(found, format!("Change to `{meant}`"), vec![edit])
}

/// What other languages have as a method, Kenpali has as a function.
fn with_function(found: Diagnostic, name: &str) -> Diagnostic {
    let name = other_names::lookup(name).map_or(name, |(today, _)| today);
    match library::core().get(name).filter(|builtin| builtin.is_function) {
        Some(_) => found.with_help(format!("`{name}` is a function, so write `value | {name}`")),
        None => found,
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::{check_clean, check_diagnostics};

    #[test]
    fn objects_instances_and_values_without_properties() {
        check_diagnostics(
            r#"box = {width: 1, size: {depth: 2}};
[
box.widht,
box |.size @ "dept",
box.colour,
geo/origin.z,
newVar(1).gte(),
[1].length,
]
//- geo.kpcm
origin = {x: 0, y: 0};"#,
            expect![[r#"
                Error missingProperty: `box` has no property `widht`
                  at: box.«widht»,
                  help: did you mean `width`?
                  fix: box.«width»,
                Error missingProperty: `size` has no property `dept`
                  at: box |.size @ «"dept"»,
                  help: did you mean `depth`?
                  fix: box |.size @ «"depth"»,
                Error missingProperty: `box` has no property `colour`
                  at: box.«colour»,
                  help: it has `width` and `size`
                Error missingProperty: `geo/origin` has no property `z`
                  at: geo/origin.«z»,
                  help: it has `x` and `y`
                Error missingProperty: a Var has no property `gte`
                  at: newVar(1).«gte»(),
                  help: did you mean `get`?
                  fix: newVar(1).«get»(),
                Error wrongType: an Array has no properties
                  at: [1].«length»,
                  help: `length` is a function, so write `value | length`
            "#]],
        );
    }

    #[test]
    fn object_patterns() {
        check_diagnostics(
            "box = {width: 1};\n{widht:, wdth: w, depth: = 2} = box;\n{x:, y:} = [1];\n[widht, w, depth, x, y]",
            expect![[r#"
                Error missingProperty: `box` has no property `widht`
                  at: {«widht»:, wdth: w, depth: = 2} = box;
                  help: did you mean `width`?
                  fix: {«width: widht», wdth: w, depth: = 2} = box;
                Error missingProperty: `box` has no property `wdth`
                  at: {widht:, «wdth»: w, depth: = 2} = box;
                  help: did you mean `width`?
                  fix: {widht:, «width»: w, depth: = 2} = box;
                Error wrongType: an Array has no properties
                  at: {«x»:, y:} = [1];
            "#]],
        );
    }

    #[test]
    fn a_sample_in_a_prelude_only_gives_a_warning() {
        check_diagnostics(
            "[user.nmae, user.boss.name]
//- kenpali.toml
prelude = ['host.kpcm']
//- host.kpcm
user = {name: \"Ada\", boss: null};",
            expect![[r#"
                Warning missingProperty: `user` has no property `nmae`
                  at: [user.«nmae», user.boss.name]
                  help: did you mean `name`?
                  fix: [user.«name», user.boss.name]
            "#]],
        );
    }

    #[test]
    fn spreads_computed_keys_and_other_instances_are_left_alone() {
        check_clean("(o, k) => [{**o}.a, {(k): 1}.a, o.a, newError(\"e\").type, Number.name]");
    }
}
