//! The products that are tests: a student's own, and the instructor's suites and doctests.

mod built_tests;
mod course_doctests;
mod duplicate_impls;
mod own_doctests;
mod own_tests;
mod rustdoc;
mod suite;
mod transplant;

pub use built_tests::{BuiltTests, Doctest, DoctestPlan, TestExecutable};
pub use course_doctests::{CourseDoctest, CourseDoctests};
pub use own_tests::TestExecutables;
pub use suite::{OTHER_EDITION, SuiteBuild, SuiteSource};
pub use transplant::Transplant;
