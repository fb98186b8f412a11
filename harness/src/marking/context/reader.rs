//! Reads what was handed in, and puts it together with the course's files. This needs no compiler.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cache::Cache;
use crate::spec::Spec;
use crate::submission::{Listing, ReadError, Refusal, Submission};

/// What was handed in, or why it was not even read.
pub type HandedIn = Result<Submission, Refusal>;

#[derive(Clone, Copy)]
pub struct SubmissionReader<'a> {
    pub spec: &'a Spec,
    /// The reference keeps its own copies of the given files, which may declare its bugs.
    pub(super) restores_given_files: bool,
}

impl<'a> SubmissionReader<'a> {
    pub fn new(spec: &'a Spec) -> SubmissionReader<'a> {
        SubmissionReader { spec, restores_given_files: true }
    }

    /// The files that are the instructor's, even if they lie inside a submission.
    pub fn off_limits(&self) -> Vec<PathBuf> {
        let mut paths = vec![self.spec.path.clone(), Cache::locate().folder];
        paths.extend(self.spec.reference.clone());
        paths.extend(self.spec.withheld_paths());
        paths
    }

    pub fn listing(&self) -> Listing {
        Listing::new(self.spec.syntax, &self.off_limits(), self.spec.needs_other_files())
            .with_roots(self.spec.syntax.roots(&self.spec.interface))
    }

    pub fn snapshot(&self, listing: Listing) -> Result<Submission, ReadError> {
        let (spec, submission) = (self.spec, listing.into_submission()?);
        let starter = spec.starter_files();
        let mut submission =
            spec.syntax.arrange(submission, &spec.interface, starter, self.restores_given_files);
        for (path, source) in &submission.sources {
            if spec.syntax.names().is_notebook(path) {
                submission.cells.extend(spec.syntax.readable_parts(path, source));
            }
        }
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
}
