//! One suite, built against one crate: the reference's or a student's.

use anyhow::{Context, Result};

use super::loader::Loader;
use super::test_process::{TestProcess, crate_files};
use crate::rust::build::{Built, SuiteBuild};
use crate::rust::submission::{Crate, join};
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
        loader: &Loader,
        krate: &'a Crate<'a>,
        suite: &Suite,
        visibility: Visibility,
    ) -> Result<Self> {
        let source = suite.source_for(visibility).context("the suite has no file")?;
        let built = loader.builder.build(krate, &source)?;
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
