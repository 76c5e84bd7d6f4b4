//! Small things that a run makes again and again: words, and layouts.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHasher};

use super::{KeyLayout, Str};

const WORD_SLOTS: usize = 1024;
const LAYOUT_SLOTS: usize = 256;
/// A longer word, or a layout with a longer key, is not worth keeping alive.
const MAX_KEY_BYTES: usize = 64;

thread_local! {
    static WORDS: RefCell<Vec<Option<Str>>> = const { RefCell::new(Vec::new()) };
    static LAYOUTS: RefCell<[Option<Rc<KeyLayout>>; LAYOUT_SLOTS]> =
        const { RefCell::new([const { None }; LAYOUT_SLOTS]) };
}

/// Data repeats its keys and many of its strings, which then mostly share one allocation.
pub(crate) fn word(text: &str) -> Str {
    if !(size_of::<Str>()..=MAX_KEY_BYTES).contains(&text.len()) {
        return text.into();
    }
    let slot = FxBuildHasher.hash_one(text) as usize % WORD_SLOTS;
    let found = WORDS.try_with(|words| {
        let mut words = words.borrow_mut();
        if words.is_empty() {
            words.resize(WORD_SLOTS, None);
        }
        match &mut words[slot] {
            Some(known) if **known == *text => known.clone(),
            slot => slot.insert(text.into()).clone(),
        }
    });
    found.unwrap_or_else(|_| text.into())
}

/// Objects that are built with the same keys mostly get the same layout, as if from one literal.
pub(crate) fn layout(keys: &[Str]) -> Rc<KeyLayout> {
    let make = || KeyLayout::new(keys.iter().cloned());
    if keys.iter().any(|key| key.len() > MAX_KEY_BYTES) {
        return make();
    }
    let mut hasher = FxHasher::default();
    keys.hash(&mut hasher);
    let found = LAYOUTS.try_with(|layouts| {
        match &mut layouts.borrow_mut()[hasher.finish() as usize % LAYOUT_SLOTS] {
            Some(known) if known.keys().eq(keys) => known.clone(),
            slot => slot.insert(make()).clone(),
        }
    });
    found.unwrap_or_else(|_| make())
}

/// Forgets them all when dropped, so that a run gives back all of its memory.
pub(crate) struct Recent;

impl Drop for Recent {
    fn drop(&mut self) {
        // These fail only while the thread is ending, which drops them anyway.
        let _ = WORDS.try_with(|known| known.borrow_mut().clear());
        let _ = LAYOUTS.try_with(|known| known.borrow_mut().fill(None));
    }
}
