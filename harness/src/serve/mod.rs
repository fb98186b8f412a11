//! `marksheet serve`: a course's pages, its stored attempts, and the queue that marks them.
//!
//! The server is one more source of attempts, and not a second grader. Each module uses only those
//! above it.

mod http;
mod store;
mod tokens;

mod course;

mod archive;
mod draft;
mod hand_in;
mod register;

mod jobs;
mod reload;
mod server;

mod links;
mod runner;
mod site;
mod start;

pub use http::Address;
pub use jobs::{SUBCOMMAND as WORKER_SUBCOMMAND, worker};
pub use links::{as_csv, links};
pub use start::{ServeOptions, start};
