//! What the standard iterators lack.

/// The one item, or nothing if there are none or several.
pub fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.next().is_none().then_some(first)
}
