//! Objects whose keys are known.

use std::ops::Deref;
use std::sync::Arc;

use lean_string::LeanStr;

use super::variant::Size;
use super::{Shape, mix, print_of};

#[derive(Clone, Default)]
pub(crate) struct RecordShape {
    pub(crate) fields: Vec<Field>,
    /// The values of any other keys. A closed record has none.
    pub(crate) others: Shape,
    /// Whether it stands for records with different keys, and takes in any more.
    pub(crate) is_merged: bool,
}

#[derive(Clone)]
pub(crate) struct Field {
    pub(crate) key: Key,
    pub(crate) value: Shape,
    /// The numbers that a watcher gave the places where the key is written, in order. If it also
    /// comes from somewhere else, the last is [`Field::UNWRITTEN`].
    pub(crate) written: Option<Arc<Vec<u32>>>,
}

/// Keys are compared by their fingerprints, as shapes are.
#[derive(Clone)]
pub(crate) struct Key {
    text: LeanStr,
    pub(crate) print: u64,
}

impl From<LeanStr> for Key {
    #[inline]
    fn from(text: LeanStr) -> Self {
        Self { print: print_of(text.as_str()), text }
    }
}

impl From<&'static str> for Key {
    fn from(text: &'static str) -> Self {
        LeanStr::from_static_str(text).into()
    }
}

impl From<&LeanStr> for Key {
    #[inline]
    fn from(text: &LeanStr) -> Self {
        text.clone().into()
    }
}

impl Default for Key {
    fn default() -> Self {
        "".into()
    }
}

impl Deref for Key {
    type Target = LeanStr;

    fn deref(&self) -> &LeanStr {
        &self.text
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.print == other.print
    }
}

impl RecordShape {
    /// Any object.
    pub(super) fn open() -> Self {
        Self { others: Shape::unknown(), ..Self::default() }
    }

    pub(crate) fn field(&self, key: &Key) -> Option<&Field> {
        self.fields.iter().find(|field| field.key == *key)
    }

    pub(super) fn measure(&self) -> (u64, Size) {
        let of_field = |field: &Field| {
            let written = field.written.as_ref().map_or(0, print_of);
            mix(field.key.print ^ written, field.value.print())
        };
        let fields = self.fields.iter().map(of_field).fold(0, u64::wrapping_add);
        let print = mix(mix(6 + u64::from(self.is_merged), self.others.print()), fields);
        let values = self.fields.iter().map(|field| &field.value);
        (print, Size::around(values.chain([&self.others])))
    }

    pub(super) fn has_keys_of(&self, other: &Self) -> bool {
        let mut pairs = self.fields.iter().zip(&other.fields);
        self.fields.len() == other.fields.len()
            && pairs.all(|(own, its)| own.key == its.key || other.field(&own.key).is_some())
    }

    pub(super) fn merged(&self, other: &Self) -> Self {
        let lacking = |field: &Field, lacker: &Self| {
            field.with_value(field.value.join(&lacker.others).or_absent())
        };
        let mut shared = 0;
        let own = self.fields.iter().map(|field| match other.field(&field.key) {
            Some(its) => {
                shared += 1;
                field.joined(its)
            }
            None => lacking(field, other),
        });
        let mut fields: Vec<_> = own.collect();
        if shared < other.fields.len() {
            let new = other.fields.iter().filter(|field| self.field(&field.key).is_none());
            fields.extend(new.map(|field| lacking(field, self)));
        }
        let is_merged = self.is_merged || other.is_merged || shared < fields.len();
        Self { fields, others: self.others.join(&other.others), is_merged }
    }

    /// Adds a property, which replaces any earlier one unless it may be absent.
    #[inline]
    pub(crate) fn set(&mut self, mut new: Field) {
        let is_optional = new.value.may_be_absent();
        match self.fields.iter_mut().find(|field| field.key == new.key) {
            Some(old) if is_optional => {
                *old = old.joined(&Field { value: new.value.present(), ..new });
            }
            Some(old) => *old = new,
            None => {
                if is_optional {
                    new.value = new.value.join(&self.others);
                }
                self.fields.push(new);
            }
        }
    }

    /// Adds a property whose key could be any.
    pub(crate) fn set_any(&mut self, value: &Shape) {
        self.fields.iter_mut().for_each(|field| field.value = field.value.join(value));
        self.others = self.others.join(value);
    }

    pub(crate) fn spread(&mut self, other: &Self) {
        if !other.others.is_never() {
            self.set_any(&other.others);
        }
        self.is_merged |= other.is_merged;
        other.fields.iter().for_each(|field| self.set(field.clone()));
    }
}

impl Field {
    pub(crate) const UNWRITTEN: u32 = u32::MAX;

    #[inline]
    pub(crate) fn new(key: impl Into<Key>, value: Shape) -> Self {
        Self { key: key.into(), value, written: None }
    }

    #[inline]
    pub(crate) fn with_value(&self, value: Shape) -> Self {
        Self { key: self.key.clone(), value, written: self.written.clone() }
    }

    #[inline]
    fn joined(&self, other: &Self) -> Self {
        let written = match (&self.written, &other.written) {
            (None, None) => None,
            (Some(own), Some(its)) if own != its => {
                let mut both = [&own[..], &its[..]].concat();
                both.sort_unstable();
                both.dedup();
                Some(both.into())
            }
            (Some(one), None) | (None, Some(one)) if one.last() != Some(&Self::UNWRITTEN) => {
                Some([&one[..], &[Self::UNWRITTEN]].concat().into())
            }
            (Some(one), _) | (_, Some(one)) => Some(one.clone()),
        };
        Self { key: self.key.clone(), value: self.value.join(&other.value), written }
    }
}
