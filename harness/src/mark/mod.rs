//! Builds a submission, runs the spec's cases on it, and judges what comes back.

mod answer;
mod ending;
mod explain;
mod judge;
mod loader;
mod marker;
mod random;
mod reference;
mod samples;
mod session;
mod signature;
mod steps;
mod subject;
mod trial;

pub use answer::stated;
pub use ending::explain as explain_ending;
pub use loader::{HandedIn, Loader};
pub use marker::Marker;
pub use session::Session;
pub use subject::Built;
