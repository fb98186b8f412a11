//! One suite, built against one crate: the reference's or a student's.

use std::path::Path;

use anyhow::{Context, Result};

use super::source::source_for;
use crate::common::path::{join, path_from};
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::backend::test_process::{TestProcess, crate_files};
use crate::languages::rust::build::{Built, SuiteBuild, SuiteSource};
use crate::languages::rust::crates::{CourseCrate, Crate};
use crate::spec::{CaseFile, Suite, Visibility};

pub struct BuiltSuite<'a> {
    krate: &'a Crate<'a>,
    pub built: Built<SuiteBuild>,
    /// What each test finds in its folder.
    files: Vec<CaseFile>,
}

impl<'a> BuiltSuite<'a> {
    /// The build holds no test that is less open than `visibility`.
    pub fn new(
        backend: &RustBackend,
        krate: &'a Crate<'a>,
        (suite, course): (&Suite, &CourseCrate),
        visibility: Visibility,
    ) -> Result<Self> {
        let mut source = source_for(suite, course, visibility).context("the suite has no file")?;
        if suite.inside.is_some() {
            add_students_data(&mut source, suite, krate);
        }
        let built = backend.builder.build(krate, &source)?;
        let own = source.files.into_iter().map(|(name, bytes)| CaseFile { name, bytes });
        let in_home =
            |file: CaseFile| Some(CaseFile { name: join(krate.home(), &file.name)?, ..file });
        let of_course = suite.extra_files_for(visibility).cloned().chain(own).filter_map(in_home);
        // The course's files come first, so that none of the student's takes the place of one.
        let files = CaseFile::without_clashes(of_course.chain(crate_files(krate)));
        Ok(BuiltSuite { krate, built, files })
    }

    /// This is absent if the suite could not be made to compile.
    pub fn process(&self) -> Option<TestProcess<'_>> {
        Some(TestProcess::new(self.built.executable()?, self.krate, &self.files))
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
