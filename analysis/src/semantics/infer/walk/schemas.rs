//! Which values fit a schema, as `matches` and `validate` would tell.

use kenpali_eval::library::{Class, Types};

use super::super::shape::{Shape, Variant};

/// The values that may fit, and those that may not.
pub(super) fn split(value: &Shape, schema: &Shape) -> (Shape, Shape) {
    read(value, schema).unwrap_or_else(|| (value.clone(), value.clone()))
}

fn read(value: &Shape, schema: &Shape) -> Option<(Shape, Shape)> {
    if let Variant::Builtin(builtin) = schema.single()? {
        let types = builtin.instances()?;
        return Some((value.only(types), value.without(types)));
    }
    let part = |key: &'static str| schema.property(&key.into()).present();
    let in_turn = |list: Shape, split: fn(&Shape, &Shape) -> (Shape, Shape)| {
        let Variant::Tuple(options) = list.single()? else { return None };
        Some(options.iter().fold((Shape::never(), value.clone()), |(yes, left), option| {
            let (fitting, left) = split(&left, option);
            (yes.join(&fitting), left)
        }))
    };
    Some(match schema.property(&"form".into()).as_text()?.as_str() {
        "enum" => in_turn(part("values"), Shape::split_by_equality)?,
        "union" => in_turn(part("options"), split)?,
        "condition" => (split(value, &part("schema")).0, value.clone()),
        "array" => each(value, Types::ARRAY, |array| elements(array, &part("elements"))),
        "tuple" => {
            let Variant::Tuple(schemas) = part("shape").single()?.clone() else { return None };
            each(value, Types::ARRAY, |array| {
                let parts =
                    (1..).zip(schemas.iter()).map(|(at, it)| fits(array.element_at(Some(at)), it));
                let (may_fit, may_not) =
                    parts.fold((true, false), |all, it| (all.0 && !it.0.is_never(), all.1 || it.1));
                (if may_fit { array.clone() } else { Shape::never() }, may_not)
            })
        }
        "record" => {
            let Variant::Record(schemas) = part("shape").single()?.clone() else { return None };
            let is_exact = schemas.others.is_never()
                && schemas.fields.iter().all(|it| !it.value.may_be_absent());
            is_exact.then_some(())?;
            each(value, Types::OBJECT, |object| {
                schemas.fields.iter().fold((object.clone(), false), |(yes, may_not), field| {
                    let (fitting, may_fail) = fits(object.property(&field.key), &field.value);
                    let yes = if fitting.may_be_absent() {
                        yes
                    } else {
                        yes.with_property(&field.key, &fitting)
                    };
                    (yes, may_not || may_fail)
                })
            })
        }
        "object" => each(value, Types::OBJECT, |object| (object.clone(), true)),
        _ => return None,
    })
}

/// `test` gives the values of an alternative that may fit, and whether some may not.
fn each(value: &Shape, class: Types, test: impl Fn(&Shape) -> (Shape, bool)) -> (Shape, Shape) {
    let (mut yes, mut no) = (Shape::never(), value.without(class));
    for alternative in value.only(class).alternatives() {
        let (fitting, may_not) = test(&alternative);
        yes = yes.join(&fitting);
        if may_not {
            no = no.join(&alternative);
        }
    }
    (yes.inheriting(value), no)
}

fn elements(array: &Shape, schema: &Shape) -> (Shape, bool) {
    let (yes, no) = split(&array.element(), schema);
    match array.single() {
        Some(Variant::Tuple(all)) if all.iter().any(|it| split(it, schema).0.is_never()) => {
            (Shape::never(), true)
        }
        Some(Variant::Tuple(_)) => (array.clone(), !no.is_never()),
        _ => (Shape::holding(Class::Array, yes), !no.is_never()),
    }
}

/// For a part that may be absent: what may fit, and whether something may not.
fn fits(part: Shape, schema: &Shape) -> (Shape, bool) {
    let form = schema.property(&"form".into()).present();
    let optional = Shape::text("optional".into());
    let may_be_absent = part.may_be_absent();
    if form == optional {
        let (yes, no) = split(&part.present(), &schema.property(&"schema".into()).present());
        return (if may_be_absent { yes.or_absent() } else { yes }, !no.is_never());
    }
    if form.may_equal(&optional) {
        return (part, true);
    }
    let (yes, no) = split(&part.present(), schema);
    (yes, may_be_absent || !no.is_never())
}
