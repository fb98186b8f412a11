//! Writes specs: a new one, and the copies of the instructor's that students and platforms get.

pub mod for_platform;
pub mod for_students;
pub mod new;
pub mod writer;
