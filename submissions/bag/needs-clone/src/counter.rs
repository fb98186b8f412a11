//! The trait that `Bag` implements. This file is given: do not change it.

/// A collection that counts the copies of each item in it.
pub trait Counter<T> {
    /// Adds `copies` copies of `item`. Adding no copies changes nothing.
    fn add_many(&mut self, item: T, copies: usize);

    /// Takes out one copy of `item`, and returns whether there was one.
    fn remove(&mut self, item: &T) -> bool;

    /// Returns how many copies of `item` there are.
    fn count(&self, item: &T) -> usize;

    /// Adds one copy of `item`.
    fn add(&mut self, item: T) {
        self.add_many(item, 1);
    }
}
