//! The report as other systems read it. Each is a pure function of a report.
//!
//! Each also has a way to say that there is no report, which is never taken for a score.

pub mod ed;
pub mod github;
pub mod gradescope;
pub mod junit;
mod rows;

const NOT_GRADED: &str = "The autograder failed, so this is no score. Please tell your instructor.";
