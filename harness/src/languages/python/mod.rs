//! Python: students hand in files and notebooks, which CPython compiles and runs.
//!
//! Each module uses only those above it. The code that runs in the interpreter is in
//! `harness/python`.

mod notation;
mod source;

mod files;
mod signatures;

mod interpreter;
mod steps;
mod tokens;

mod suite_text;
mod syntax;

mod backend;

mod authoring;

pub use files::FILE_NAMES;
pub use syntax::SETTINGS_TABLE;

#[derive(Debug)]
pub struct Python;
