//! Tests of `grade`, and of the course sites that it reads and writes for.

mod deadlines;
mod downloads;
mod grading;
pub mod platforms;
mod sheets;
