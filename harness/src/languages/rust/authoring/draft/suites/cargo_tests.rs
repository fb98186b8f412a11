//! Builds the solution as `cargo test` does, and asks the test harness and rustdoc for its tests.

use anyhow::Result;

use crate::interface::CompileError;
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::backend::own_tests::TestSet;
use crate::languages::rust::build::TestExecutables;
use crate::languages::rust::crates::{Crate, Outline};

/// A test's file, and its name there. Both are the same in each crate that has the file.
pub type TestId = (String, String);

pub struct CargoTests {
    pub tests: Vec<ListedTest>,
    pub errors: Vec<CompileError>,
}

pub struct ListedTest {
    /// The name that `cargo test` shows.
    pub name: String,
    pub file: String,
    /// The root of the crate that it is compiled in. It is empty for a doctest.
    pub root: String,
    pub is_ignored: bool,
    /// The code of a doctest.
    pub example: Option<String>,
}

impl CargoTests {
    pub fn of(krate: &Crate, backend: &RustBackend) -> Result<CargoTests> {
        let wanted = TestExecutables { builds_every_crate: true, ..TestExecutables::default() };
        let set = TestSet::new(backend, krate, &wanted)?;
        let tests = set.tests.iter().map(|test| ListedTest {
            name: test.name.clone(),
            file: test.file.clone(),
            root: match (&test.executable, &test.doctest) {
                (Some(executable), None) => executable.root.clone(),
                _ => String::new(),
            },
            is_ignored: test.is_ignored,
            example: test.doctest.as_ref().map(|doctest| doctest.code.clone()),
        });
        Ok(CargoTests { tests: tests.collect(), errors: set.errors().to_vec() })
    }

    /// The errors in the solution itself, and not in its tests.
    pub fn errors_outside_tests(&self, krate: &Crate) -> Vec<&CompileError> {
        let is_in_tests = |file: &str, line| {
            let has_file = |root: &str| krate.outline_with_tests(root).has_file(file);
            let mut targets = krate.package.crates().chain(&krate.package.tests);
            let is_in_library = krate.package.library.as_ref().is_some_and(|library| {
                Outline::new(krate.parsed, &library.root, krate.outline.cfg.clone())
                    .compiles(file, line)
            });
            targets.any(|target| has_file(&target.root))
                && !is_in_library
                && krate.is_test_code(file, line)
        };
        let errors = self.errors.iter().filter(|error| match (&error.file, error.line) {
            (Some(file), Some(line)) => !is_in_tests(file, line),
            _ => false,
        });
        errors.collect()
    }
}

impl ListedTest {
    pub fn identity(&self, outline: &Outline) -> TestId {
        let module = outline.modules.iter().find(|module| module.file == self.file);
        let names: Vec<&str> =
            self.name.split("::").skip(module.map_or(0, |module| module.path.len())).collect();
        (self.file.clone(), names.join("::"))
    }
}
