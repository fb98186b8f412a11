//! The means to read a submission, to build it and to start workers for it.

mod reader;

use std::path::Path;

use anyhow::Result;

pub use reader::{HandedIn, SubmissionReader};

use crate::interface::Interface;
use crate::marking::language::{Backend, LoadError, Project, Toolchain};
use crate::marking::worker::Worker;
use crate::sandbox::Sandbox;
use crate::spec::Spec;
use crate::submission::Refusal;

pub struct MarkingContext<'a> {
    pub toolchain: &'a dyn Toolchain,
    pub spec: &'a Spec,
    /// What is asked of the code: the spec's own interface, or the reference's.
    pub interface: &'a Interface,
    pub sandbox: Sandbox,
    pub reader: SubmissionReader<'a>,
    pub backend: Box<dyn Backend + 'a>,
}

impl<'a> MarkingContext<'a> {
    /// For students' submissions.
    pub fn new(toolchain: &'a dyn Toolchain, spec: &'a Spec, sandbox: Sandbox) -> Result<Self> {
        MarkingContext::with_interface(
            toolchain,
            SubmissionReader::new(spec),
            &spec.interface,
            sandbox,
        )
    }

    /// For the reference, with its bugs, checkers and generators.
    pub fn for_reference(
        toolchain: &'a dyn Toolchain,
        spec: &'a Spec,
        sandbox: Sandbox,
    ) -> Result<Self> {
        let reader = SubmissionReader { spec, restores_given_files: false };
        // If it ran as the submitted code's user, its folders would be open to that code.
        let sandbox = Sandbox { user: None, ..sandbox };
        MarkingContext::with_interface(toolchain, reader, &spec.reference_interface, sandbox)
    }

    fn with_interface(
        toolchain: &'a dyn Toolchain,
        reader: SubmissionReader<'a>,
        interface: &'a Interface,
        sandbox: Sandbox,
    ) -> Result<Self> {
        let backend = toolchain.backend(reader.spec, interface, sandbox)?;
        Ok(MarkingContext { toolchain, spec: reader.spec, interface, sandbox, reader, backend })
    }

    pub fn read(&self, place: &Path) -> Result<HandedIn> {
        self.reader.read(place)
    }

    /// Finds the project for one `part` of the interface in what was handed in.
    pub fn load<'p>(
        &'p self,
        handed_in: &'p HandedIn,
        part: &'p Interface,
    ) -> Result<Project<'p>, Refusal> {
        let submission = handed_in.as_ref().map_err(Refusal::clone)?;
        self.backend.load(submission, part).map_err(LoadError::into_refusal)
    }

    pub fn workers(&self, jobs: usize) -> Result<Vec<Worker>> {
        (0..jobs.max(1)).map(|_| self.backend.worker()).collect()
    }
}
