//! Many short lists of numbers in one allocation.

/// Where a list starts. The default is the empty one.
#[derive(Clone, Copy, Default)]
pub(super) struct ListId(u32);

pub(super) struct Lists {
    /// Each list's length, and then its items.
    words: Vec<u32>,
    unused: usize,
}

impl Default for Lists {
    fn default() -> Self {
        Self { words: vec![0], unused: 0 }
    }
}

impl Lists {
    pub(super) fn get(&self, list: ListId) -> &[u32] {
        let start = list.0 as usize;
        &self.words[start + 1..][..self.words[start] as usize]
    }

    /// For so many more lists of one item.
    pub(super) fn make_room(&mut self, lists: usize) {
        self.words.reserve(2 * lists);
    }

    pub(super) fn replace(&mut self, old: ListId, items: &[u32]) -> ListId {
        let old_length = self.get(old).len();
        if old_length == items.len() {
            self.words[old.0 as usize + 1..][..old_length].copy_from_slice(items);
            return old;
        }
        self.unused += old_length + usize::from(old_length > 0);
        if items.is_empty() {
            return ListId::default();
        }
        let new = ListId(self.words.len() as u32);
        self.words.push(items.len() as u32);
        self.words.extend_from_slice(items);
        new
    }

    /// Gives back the room of replaced lists, once that is the greater part.
    pub(super) fn tidy<'a>(&mut self, all: impl Iterator<Item = &'a mut ListId>) {
        if 2 * self.unused > self.words.len() {
            let old = std::mem::take(self);
            all.for_each(|list| *list = self.replace(ListId::default(), old.get(*list)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replaced_lists_give_their_room_back() {
        let (mut lists, mut ids) = (Lists::default(), [ListId::default(); 3]);
        ids[0] = lists.replace(ids[0], &[7, 8]);
        for length in 1..=20 {
            ids[2] = lists.replace(ids[2], &vec![length; length as usize]);
        }
        ids[0] = lists.replace(ids[0], &[8, 9]);
        lists.tidy(ids.iter_mut());
        assert_eq!(ids.map(|id| lists.get(id)), [&[8, 9][..], &[], &[20; 20]]);
        assert_eq!(lists.words.len(), 1 + 3 + 21);
    }
}
