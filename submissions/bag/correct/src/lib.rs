//! A collection that can hold an item many times. This file is given: do not change it.

mod bag;
mod counter;

pub use bag::Bag;
pub use counter::Counter;
