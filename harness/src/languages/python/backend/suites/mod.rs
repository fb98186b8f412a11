//! Lists and runs the tests of an instructor's suite.

mod code;
mod listing;
mod messages;
mod process;
mod runner;
mod work;

pub use listing::{list, list_without_reference};
pub use runner::prepare;
pub use work::SharedWork;
