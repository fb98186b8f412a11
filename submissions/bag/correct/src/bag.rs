//! A bag that keeps each item with its count in a sorted list.

use std::cmp::Reverse;

use crate::Counter;

/// A collection that can hold an item many times.
pub struct Bag<T> {
    /// These are sorted by item, and no count is 0.
    entries: Vec<(T, usize)>,
}

impl<T: Ord> Bag<T> {
    /// Returns how many items there are, counting every copy.
    pub fn total(&self) -> usize {
        self.entries.iter().map(|entry| entry.1).sum()
    }

    /// Returns how many different items have at least one copy in the bag.
    pub fn distinct(&self) -> usize {
        self.entries.len()
    }

    /// Returns up to `limit` items with their counts. The sort is stable, so ties stay in order.
    pub fn most_common(&self, limit: usize) -> Vec<(&T, usize)> {
        let mut all: Vec<_> = self.entries.iter().map(|(item, n)| (item, *n)).collect();
        all.sort_by_key(|entry| Reverse(entry.1));
        all.into_iter().take(limit).collect()
    }

    /// Returns where `item` is, or else where it would go.
    fn find(&self, item: &T) -> Result<usize, usize> {
        self.entries.binary_search_by(|entry| entry.0.cmp(item))
    }
}

impl<T: Ord> Default for Bag<T> {
    fn default() -> Self {
        Bag { entries: vec![] }
    }
}

impl<T: Ord> Counter<T> for Bag<T> {
    fn add_many(&mut self, item: T, copies: usize) {
        match self.find(&item) {
            Ok(at) => self.entries[at].1 += copies,
            Err(_) if copies == 0 => {}
            Err(at) => self.entries.insert(at, (item, copies)),
        }
    }

    fn remove(&mut self, item: &T) -> bool {
        match self.find(item) {
            Ok(at) if self.entries[at].1 > 1 => self.entries[at].1 -= 1,
            Ok(at) => drop(self.entries.remove(at)),
            Err(_) => return false,
        }
        true
    }

    fn count(&self, item: &T) -> usize {
        self.find(item).map_or(0, |at| self.entries[at].1)
    }
}

impl<T: Ord> FromIterator<T> for Bag<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut bag = Bag::default();
        items.into_iter().for_each(|item| bag.add(item));
        bag
    }
}
