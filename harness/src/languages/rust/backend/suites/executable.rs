//! One suite, built against one crate: the reference's or a student's.

use std::path::Path;

use anyhow::{Context, Result};

use crate::common::path::path_from;
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::backend::test_process::{
    TestFolder, TestProcess, crate_files, in_crate_folder,
};
use crate::languages::rust::build::{Built, SuiteBuild, SuiteSource};
use crate::languages::rust::crates::{CourseCrate, Crate};
use crate::spec::{CaseFile, Suite, Visibility};

pub struct BuiltSuite<'a> {
    pub built: Built<SuiteBuild>,
    folder: TestFolder<'a>,
}

impl<'a> BuiltSuite<'a> {
    /// The build holds no test that is less open than `visibility`.
    pub fn new(
        backend: &RustBackend,
        krate: &'a Crate<'a>,
        suite: &Suite,
        course: &CourseCrate,
        visibility: Visibility,
    ) -> Result<Self> {
        let files = suite.files.as_ref().context("the suite has no file")?;
        let mut source = SuiteSource {
            root: files.root.clone(),
            files: files.files_for(visibility).clone(),
            inside: suite.inside.clone(),
            features: suite.features.clone(),
            edition: course.edition,
            checks: course.checks,
            shadowing_names: course.shadowing_names.clone(),
            must_not_compile: suite.must_not_compile.is_some(),
        };
        if suite.inside.is_some() {
            add_students_data(&mut source, suite, krate);
        }
        let built = backend.builder.build(krate, &source)?;
        let sources = source.files.into_iter().map(|(name, bytes)| CaseFile { name, bytes });
        let of_course =
            in_crate_folder(krate, suite.extra_files_for(visibility).cloned().chain(sources));
        // The course's files come first, so that none of the student's takes the place of one.
        let files = CaseFile::without_clashes(of_course.into_iter().chain(crate_files(krate)));
        Ok(BuiltSuite { built, folder: TestFolder::new(krate, files) })
    }

    /// This is absent if the suite could not be made to compile.
    pub fn process(&self) -> Option<TestProcess<'_>> {
        Some(self.folder.process(self.built.executable()?))
    }
}

/// A suite that is inside the crate is compiled in a folder of its own, so `include_str!` finds a
/// file of the student's only if it is copied there.
fn add_students_data(source: &mut SuiteSource, suite: &Suite, krate: &Crate) {
    for (path, bytes) in &krate.outline.submission.data {
        let name = path_from(krate.home(), path);
        let clashes = |other: &String| {
            Path::new(other).starts_with(&name) || Path::new(&name).starts_with(other)
        };
        if suite.files.as_ref().is_some_and(|files| files.names(&name))
            && !source.files.keys().any(clashes)
        {
            source.files.insert(name, bytes.clone());
        }
    }
}
