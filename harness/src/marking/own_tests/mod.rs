//! The student's own tests: the Run button, and what those tests are worth.

mod coverage;
mod oracle;
mod replay;
mod run;
mod scoring;
#[cfg(test)]
mod tests;
mod validity;

pub use coverage::{describe_call, describe_new_calls};
pub use run::{RunOptions, run};
pub use scoring::grade;
