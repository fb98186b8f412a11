//! Marks a whole class, and writes what the instructor needs of it.

mod by_hand;
mod gradebook;
mod gradebook_column;
mod grader;
mod insights;
mod labels;
pub mod ledger;
mod marks;
mod merge;
mod output;
mod pages;
mod plan;
mod record;
mod reuse;
mod row;
mod shard;
pub mod spreadsheet;
mod summary;
mod work;

pub use gradebook::Gradebook;
pub use grader::{Grader, with_earlier};
pub use marks::MarkSheet;
pub use merge::{Shards, split};
pub use output::{GRADEBOOK, GRADES, MARKS, Output};
pub use pages::{highlight, page, spell_out_controls};
pub use plan::{Task, plan};
pub use record::{Column, Record};
pub use reuse::ReportStore;
pub use row::{Row, Status};
pub use shard::Shard;
pub use summary::summary;
