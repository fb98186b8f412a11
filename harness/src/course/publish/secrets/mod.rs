//! What students must not see, and how a copy of it is recognised. `leaks` does the search.

pub mod definitions;
pub mod finding;
pub mod secret;
