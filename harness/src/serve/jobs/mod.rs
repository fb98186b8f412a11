//! The work that is done in child processes: marking attempts, and running and checking drafts.
//!
//! A runner takes each job from the `queue`, and gives it to a `process`. That is this
//! binary again, running `worker`. So the server itself starts no submitted code, and a crash in
//! marking costs only a retry.

mod previews;
mod process;
mod protocol;
mod queue;
mod snapshot;
pub mod worker;

pub use previews::{Preview, Previews};
pub use process::{SUBCOMMAND, WorkerProcess};
pub use protocol::{Answer, Question};
pub use queue::{Job, Place, Queue, Work};
