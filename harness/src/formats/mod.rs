//! The report as other systems read it. Each is a pure function of a report.

mod github;
mod junit;
mod sites;

pub use github::{annotations, step_summary};
pub use junit::junit;
pub use sites::{Timing, ed, ed_failure, gradescope, gradescope_failure};
