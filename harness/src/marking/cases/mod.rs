//! Builds a submission, runs the spec's cases on it, and judges what comes back.

mod answer;
mod assertion;
mod call_judge;
mod ending;
mod exercise_run;
mod explain;
mod function_runner;
mod judge;
mod library;
mod loader;
mod marker;
mod output_diff;
mod output_match;
mod program_process;
mod program_runner;
mod random;
mod reader;
mod reference;
mod reference_worker;
mod runner;
mod samples;
mod signature;
mod suite_listing;
mod suite_process;
mod suite_runner;
mod test_process;
mod time_limit;
mod type_runner;

pub use answer::stated;
pub use loader::Loader;
pub use marker::Marker;
pub use reader::{HandedIn, SubmissionReader};
pub use reference_worker::ReferenceWorker;
pub use runner::Conditions;
pub use test_process::{RecordedCall, TestProcess, TestResult, TestStatus, crate_files};
pub use time_limit::TimeLimit;
