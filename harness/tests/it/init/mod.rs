//! Tests of `init`, which starts an assignment or drafts its spec from existing work.

mod fair_drafts;
pub mod from_a_crate;
mod new_assignment;
mod recorded_answers;
