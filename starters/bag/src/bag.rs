//! The bag itself.

use crate::Counter;

/// A collection that can hold an item many times.
pub struct Bag<T> {
    // TODO: choose the fields. This one is here only so that the starter compiles.
    items: Vec<T>,
}

impl<T: Ord> Bag<T> {
    /// Returns how many items there are, counting every copy.
    pub fn total(&self) -> usize {
        todo!()
    }

    /// Returns how many different items have at least one copy in the bag.
    pub fn distinct(&self) -> usize {
        todo!()
    }

    /// Returns up to `limit` different items with their counts, the highest count first. Of two
    /// items with the same count, the smaller comes first.
    pub fn most_common(&self, limit: usize) -> Vec<(&T, usize)> {
        todo!()
    }
}

impl<T: Ord> Default for Bag<T> {
    /// Returns an empty bag.
    fn default() -> Self {
        todo!()
    }
}

impl<T: Ord> Counter<T> for Bag<T> {
    fn add_many(&mut self, item: T, copies: usize) {
        todo!()
    }

    fn remove(&mut self, item: &T) -> bool {
        todo!()
    }

    fn count(&self, item: &T) -> usize {
        todo!()
    }
}

impl<T: Ord> FromIterator<T> for Bag<T> {
    /// Returns a bag with one copy of each item that the iterator gives.
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        todo!()
    }
}
