//! Marks a whole class, and writes what the instructor needs of it.
//!
//! A `run` makes a `plan` of whose attempts could count. The `grader` marks them, and `settle` makes
//! each student's row of the `record`. `merge` joins the records of shards instead. Both end in
//! `results`, which applies the `marks` by hand, fills in any `gradebook`, and has `output` write the
//! `pages` and the `spreadsheet`.

mod folder;
mod gradebook;
mod grader;
mod insights;
pub mod ledger;
mod lock;
pub mod marks;
mod merge;
mod only_students;
mod output;
pub mod pages;
pub mod plan;
pub mod record;
mod results;
mod reuse;
mod run;
pub mod settle;
pub mod spreadsheet;
mod summary;
pub mod work;

pub use folder::ResultsFolder;
pub use insights::Insights;
pub use lock::FolderLock;
pub use merge::merge;
pub use output::{GRADEBOOK, GRADES, MARKS};
pub use pages::page;
pub use plan::plan;
pub use record::Shard;
pub use results::{GradebookOutcome, Outcome, ResultsOptions};
pub use reuse::failure_of_reference;
pub use run::{GradeOptions, Run};
pub use summary::summary;
