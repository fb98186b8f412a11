//! The pages on which staff mark by hand. `review` shows them for a results folder, and the course's
//! site for each assignment. Each of those supplies a [`Desk`].

mod anonymous;
mod claims;
mod class;
mod desk;
mod sitting;

pub use class::{files, list, log, next, release};
pub use desk::{Desk, Marked, Session, setting};
pub use sitting::{act, hold, show};
