//! Reads what was handed in, and has the means to build it and to start it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::marking::worker::Worker;
use crate::rust::build::Builder;
use crate::rust::submission::{Crate, Listing, Parsed, ReadError, Refusal, Submission};
use crate::sandbox::Sandbox;
use crate::spec::Spec;

/// What was handed in, or why it was not even read.
pub type HandedIn = Result<Submission, Refusal>;

pub struct Loader<'a> {
    pub spec: &'a Spec,
    pub sandbox: Sandbox,
    pub builder: Builder<'a>,
}

impl<'a> Loader<'a> {
    pub fn new(spec: &'a Spec, sandbox: Sandbox) -> Result<Loader<'a>> {
        Ok(Loader { spec, sandbox, builder: Builder::new(spec, sandbox)? })
    }

    /// What is the instructor's, even if it is inside a submission.
    pub fn off_limits(&self) -> Vec<PathBuf> {
        let ours = [&self.spec.path, &self.builder.cache.folder];
        ours.into_iter().chain(&self.spec.reference).cloned().collect()
    }

    pub fn listing(&self) -> Listing {
        Listing::new(&self.off_limits(), self.spec.needs_other_files())
    }

    pub fn snapshot(&self, listing: Listing) -> Result<Submission, ReadError> {
        let mut submission = listing.into_submission()?;
        submission.join_program(&self.spec.functions);
        Ok(submission)
    }

    /// Reads a folder, a source file or an archive.
    pub fn read(&self, place: &Path) -> Result<HandedIn> {
        let mut listing = self.listing();
        let name = place.file_name().unwrap_or_default().to_string_lossy();
        match listing.add_path(place, &name).and_then(|()| self.snapshot(listing)) {
            Err(ReadError::Io(error)) => {
                Err(error).with_context(|| format!("cannot read {}", place.display()))
            }
            read => Ok(read.map_err(|unread| Refusal(unread.to_string()))),
        }
    }

    /// Does `work` on the crate that was handed in, unless there is none.
    pub fn in_crate<T>(
        &self,
        handed_in: &HandedIn,
        work: impl FnOnce(&Crate) -> Result<T>,
    ) -> Result<Result<T, Refusal>> {
        let parsed = handed_in.as_ref().map_err(Refusal::clone).and_then(Parsed::new);
        let parsed = parsed.as_ref().map_err(Refusal::clone);
        match parsed.and_then(|parsed| parsed.locate(&self.spec.functions)) {
            Ok(found) => work(&found).map(Ok),
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    pub fn worker(&self) -> Result<Worker> {
        Worker::start(self.sandbox).context("cannot start a worker")
    }

    pub fn workers(&self, lanes: usize) -> Result<Vec<Worker>> {
        (0..lanes.max(1)).map(|_| self.worker()).collect()
    }
}
