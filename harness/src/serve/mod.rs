//! `marksheet serve`: a course's pages, its stored attempts, and the queue that marks them. Also
//! `marksheet review`, which is the part of those pages on which staff mark by hand.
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

mod by_hand;
mod links;
mod runner;
mod site;

mod review;
mod start;

pub use http::Address;
pub use jobs::{SUBCOMMAND as WORKER_SUBCOMMAND, worker};
pub use links::{as_csv, links};
pub use review::{Review, ReviewOptions};
pub use start::{ServeOptions, start};
