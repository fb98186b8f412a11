//! Builds a submission, runs the spec's cases on it, and judges what comes back.

mod answer;
mod case_runner;
mod ending;
mod explain;
mod judge;
mod loader;
mod marker;
mod random;
mod reference;
mod reference_worker;
mod samples;
mod signature;
mod steps;
mod subject;

pub use answer::stated;
pub use ending::explain as explain_ending;
pub use loader::{HandedIn, Loader};
pub use marker::Marker;
pub use reference_worker::ReferenceWorker;
pub use subject::LoadedLibrary;
