//! Small tools that every other folder uses. They know nothing of specs, source code or grades.

pub mod input_error;
pub mod iter;
pub mod parallel;
pub mod path;
pub mod plain_builds;
pub mod text;
pub mod unrepeatable;
pub mod vocabulary;
