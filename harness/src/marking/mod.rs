//! Marks one submission: runs its cases, checks its style and its own tests, and makes the report.
//!
//! Each module uses only those above it.

pub mod random;
pub mod worker;

pub mod report;

pub mod language;
pub mod sandbox_messages;

pub mod calls;
pub mod context;

pub mod reference;

pub mod cases;
pub mod check;
pub mod own_tests;

pub mod assess;
pub mod history;

pub mod attempt;
pub mod verify;

#[cfg(test)]
mod fake;
