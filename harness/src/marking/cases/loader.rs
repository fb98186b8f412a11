//! The means to read a crate, to build it and to start workers for it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::Result;

use super::reader::{HandedIn, SubmissionReader};
use super::suite_source;
use crate::common::parallel;
use crate::interface::{Interface, Member};
use crate::marking::worker::Worker;
use crate::rust::build::{BuildMetadata, Builder, Built};
use crate::rust::submission::{CourseCrate, Crate};
use crate::sandbox::Sandbox;
use crate::spec::{ExerciseKind, Spec};
use crate::submission::Refusal;

pub struct Loader<'a> {
    pub spec: &'a Spec,
    /// What is asked of the crate: the spec's own interface, or the reference's.
    pub interface: &'a Interface,
    pub sandbox: Sandbox,
    pub reader: SubmissionReader<'a>,
    pub builder: Builder<'a>,
    /// The course's crate for each member that has a suite.
    course_crates: BTreeMap<Option<Member>, CourseCrate>,
}

impl<'a> Loader<'a> {
    /// A loader of students' crates.
    pub fn new(spec: &'a Spec, sandbox: Sandbox) -> Result<Loader<'a>> {
        Loader::with_interface(SubmissionReader::new(spec), &spec.interface, sandbox)
    }

    /// A loader of the reference, with its bugs, checkers and generators.
    pub fn for_reference(spec: &'a Spec, sandbox: Sandbox) -> Result<Loader<'a>> {
        let reader = SubmissionReader { spec, restores_given_files: false };
        // If it ran as the submitted code's user, its folders would be open to that code.
        Loader::with_interface(reader, &spec.reference_interface, Sandbox { user: None, ..sandbox })
    }

    fn with_interface(
        reader: SubmissionReader<'a>,
        interface: &'a Interface,
        sandbox: Sandbox,
    ) -> Result<Loader<'a>> {
        let builder = Builder::new(interface, sandbox)?;
        let (spec, mut course_crates) = (reader.spec, BTreeMap::new());
        for exercise in spec.exercises.iter().filter(|it| matches!(it.kind, ExerciseKind::Suite(_)))
        {
            let member = &exercise.settings.package;
            let read = || suite_source::course_crate(spec, member.as_ref()).unwrap_or_default();
            course_crates.entry(member.clone()).or_insert_with(read);
        }
        Ok(Loader { spec, interface, sandbox, reader, builder, course_crates })
    }

    pub fn course_crate(&self, krate: &Crate) -> CourseCrate {
        self.course_crates.get(&krate.interface.member).cloned().unwrap_or_default()
    }

    pub fn read(&self, place: &Path) -> Result<HandedIn> {
        self.reader.read(place)
    }

    /// Does `work` on the crate that was handed in, unless there is none.
    pub fn in_crate<T>(
        &self,
        handed_in: &HandedIn,
        work: impl FnOnce(&Crate) -> Result<T>,
    ) -> Result<Result<T, Refusal>> {
        match handed_in {
            Ok(submission) => self.builder.in_crate(submission, work),
            Err(refusal) => Ok(Err(refusal.clone())),
        }
    }

    /// Builds the library of exports. If there are other `lanes` to spare meanwhile, one of them gets
    /// the sandbox ready for a call on each.
    pub fn build_library(&self, krate: &Crate, lanes: usize) -> Result<Built<BuildMetadata>> {
        if lanes == 1 {
            return self.builder.library(krate);
        }
        let (likely, is_built) = (self.builder.likely_shared_libraries()?, OnceLock::new());
        let build = || {
            let built = self.builder.library(krate);
            is_built.get_or_init(|| ());
            built
        };
        let prepare =
            || self.sandbox.prepare_for_calls(&likely, lanes, || is_built.get().is_none());
        parallel::both(build, prepare)?.0
    }

    pub fn worker(&self) -> Result<Worker> {
        let mut worker = Worker::new(self.sandbox);
        worker.share_with_programs(&self.builder.shared_libraries()?);
        Ok(worker)
    }

    pub fn workers(&self, lanes: usize) -> Result<Vec<Worker>> {
        (0..lanes.max(1)).map(|_| self.worker()).collect()
    }
}
