//! The student's own tests: the Run button, and what those tests are worth.

mod coverage;
mod faults;
mod oracle;
mod run;
mod suite;
mod type_users;
mod worth;

pub use coverage::{describe_call, describe_new_calls};
pub use run::run;
pub use worth::grade;
