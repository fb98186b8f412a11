//! The bag itself.

use std::collections::BTreeMap;

use crate::Counter;

/// A collection that can hold an item many times.
pub struct Bag<T> {
    counts: BTreeMap<T, usize>,
}

impl<T: Ord> Bag<T> {
    /// Returns how many items there are, counting every copy.
    pub fn total(&self) -> usize {
        self.counts.values().sum()
    }

    /// Returns how many different items have at least one copy in the bag.
    pub fn distinct(&self) -> usize {
        self.counts.len()
    }

    /// Returns up to `limit` different items with their counts, the highest count first. Of two
    /// items with the same count, the smaller comes first.
    pub fn most_common(&self, limit: usize) -> Vec<(&T, usize)> {
        let mut items = Vec::new();
        for (item, count) in &self.counts {
            items.push((item, *count));
        }
        items.sort_by_key(|&(_, count)| count);
        items.reverse();
        items.truncate(limit);
        items
    }
}

impl<T: Ord> Default for Bag<T> {
    /// Returns an empty bag.
    fn default() -> Self {
        Bag {
            counts: BTreeMap::new(),
        }
    }
}

impl<T: Ord> Counter<T> for Bag<T> {
    fn add_many(&mut self, item: T, copies: usize) {
        if copies > 0 {
            *self.counts.entry(item).or_insert(0) += copies;
        }
    }

    fn remove(&mut self, item: &T) -> bool {
        let Some(count) = self.counts.get_mut(item) else {
            return false;
        };
        *count -= 1;
        if *count == 0 {
            self.counts.remove(item);
        }
        true
    }

    fn count(&self, item: &T) -> usize {
        self.counts.get(item).copied().unwrap_or(0)
    }
}

impl<T: Ord> FromIterator<T> for Bag<T> {
    /// Returns a bag with one copy of each item that the iterator gives.
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut bag = Bag::default();
        for item in items {
            bag.add(item);
        }
        bag
    }
}
