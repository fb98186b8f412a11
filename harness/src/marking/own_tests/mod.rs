//! The student's own tests: the Run button, and what those tests are worth.

mod coverage;
mod findings;
mod oracle;
mod replay;
mod run;
mod scoring;
mod test_set;
mod transplant;
mod type_users;
mod validity;

pub use coverage::{describe_call, describe_new_calls};
pub use run::{RunOptions, run};
pub use scoring::grade;
pub use test_set::TestSet;
