//! What a build learned about a student's own tests.

use serde::{Deserialize, Serialize};

use crate::cache::Files;
use crate::interface::{CompileError, ExportId};
use crate::languages::rust::build::diagnostics::BuildError;

#[derive(Default, Serialize, Deserialize)]
pub struct BuiltTests {
    pub executables: Vec<TestExecutable>,
    pub doctests: Vec<Doctest>,
    /// Each error once, whichever crates it showed in.
    pub errors: Vec<CompileError>,
    /// Whether some test compiles only because it may use what is private in the library.
    pub uses_private_items: bool,
    /// The functions that some test calls in a constant, where no stand-in can record the call.
    pub unrecorded: Vec<ExportId>,
    /// What was left out, for the report.
    pub notes: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct TestExecutable {
    /// The name of the executable among the product's files.
    pub file: String,
    /// The name of the crate, and its root.
    pub name: String,
    pub root: String,
    /// Without Rust's test harness, running the executable is its only test.
    pub has_harness: bool,
    /// What a function that was set aside reports is a position in this list.
    pub errors: Vec<BuildError>,
}

/// What came of compiling some tests against one build of the library.
#[derive(Default)]
pub struct CompiledTests {
    pub files: Files,
    pub tests: BuiltTests,
    /// The errors that are not the library's own.
    pub new_errors: Vec<BuildError>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Doctest {
    /// The name that `cargo test` shows, such as `src/lib.rs - double (line 3)`.
    pub name: String,
    pub file: String,
    pub line: usize,
    /// The example's code, without the `main` that rustdoc puts around it.
    pub code: String,
    /// Whether that code has a `main` of its own.
    pub has_main: bool,
    /// Whether this is an indented block that asserts nothing, which was likely meant as prose.
    pub may_be_prose: bool,
    pub plan: DoctestPlan,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum DoctestPlan {
    Ignored,
    /// It compiles and is marked `no_run`, or it is marked `compile_fail` and does not compile.
    Passed,
    /// It is marked `compile_fail`, and it compiles.
    Compiled,
    NotCompiled(CompileError),
    Run {
        executable: TestExecutable,
        should_panic: bool,
    },
}
