//! The student's own tests: the Run button, and what those tests are worth.

mod coverage;
mod oracle;
mod suite;
mod worth;

pub use coverage::describe_call;
pub use suite::run;
pub use worth::grade;
