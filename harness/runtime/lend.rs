//! Generic instances for submissions to borrow.

/// Never called.
pub fn instances() {}
