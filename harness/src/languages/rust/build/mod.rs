//! Builds a submission into what the harness runs: a library of exports, test executables or a
//! program. Every product comes through the cache.
//!
//! Each module uses only those above it.

mod glue_text;
mod patch;

mod diagnostics;
mod toolchain;

mod allowed_crates;
mod builder;
mod salvage;

mod glue;

mod compile;
mod products;
mod test_products;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

pub use builder::{Builder, Built};
pub use diagnostics::{BuildError, ToolFailure, ToolResult};
pub use glue::{Definition, Recorded, Status, ViaPlace};
pub use glue_text::{VIA_MODULE, symbol};
pub use products::{BuildMetadata, Formatting, Lint, Linting, Program, ProgramBuild, Reformatted};
pub use test_products::{
    BuiltTests, CourseDoctest, CourseDoctests, Doctest, DoctestPlan, OTHER_EDITION, SuiteBuild,
    SuiteSource, TestExecutable, TestExecutables, Transplant,
};
pub use toolchain::{RustToolchain, manifest_variables, slot_of};

use crate::interface::Interface;
use crate::languages::rust::crates::{Crate, Parsed};
use crate::submission::{Refusal, Submission};

/// What was asked for, or why the submission has no crate to work on.
pub type OrRefusal<T> = Result<T, Refusal>;

impl Builder<'_> {
    pub fn toolchain(&self) -> &RustToolchain {
        &self.toolchain
    }

    /// The shared libraries that a program built here may need, in the order in which to load them.
    pub fn shared_libraries(&self) -> Result<Vec<PathBuf>> {
        let allowed = self.allowed_crates()?;
        let library = allowed.as_ref().and_then(|allowed| allowed.shared_library.as_ref());
        Ok(library.map(|library| library.files_to_load()).unwrap_or_default())
    }

    /// The same for a library of exports.
    pub fn shared_libraries_of(&self, library: &BuildMetadata) -> Result<Vec<PathBuf>> {
        if !library.uses_shared_runtime {
            return self.without_shared_runtime();
        }
        let runtime = self.runtime()?.shared_library();
        Ok(vec![runtime.context("the runtime has gone; was the cache emptied?")?])
    }

    /// What [`Builder::shared_libraries_of`] gives for most libraries.
    pub fn likely_shared_libraries(&self) -> Result<Vec<PathBuf>> {
        match self.runtime()?.shared_library() {
            Some(runtime) if self.allowed_crates()?.is_none() => Ok(vec![runtime]),
            _ => self.without_shared_runtime(),
        }
    }

    fn without_shared_runtime(&self) -> Result<Vec<PathBuf>> {
        let mut libraries = self.shared_libraries()?;
        if libraries.is_empty()
            && let Ok(shared_std) = &self.toolchain.shortcuts.shared_std
        {
            libraries.push(shared_std.clone());
        }
        Ok(libraries)
    }

    /// Does `work` on the crate in a submission, unless there is none.
    pub fn in_crate<T>(
        &self,
        submission: &Submission,
        work: impl FnOnce(&Crate) -> Result<T>,
    ) -> Result<OrRefusal<T>> {
        self.in_crate_for(self.interface, submission, work)
    }

    /// The same for one `part` of the interface.
    pub fn in_crate_for<T>(
        &self,
        part: &Interface,
        submission: &Submission,
        work: impl FnOnce(&Crate) -> Result<T>,
    ) -> Result<OrRefusal<T>> {
        let parsed = Parsed::new(submission);
        let parsed = parsed.as_ref().map_err(Refusal::clone);
        match parsed.and_then(|parsed| parsed.locate(part, &self.toolchain.cfg)) {
            Ok(krate) => work(&krate).map(Ok),
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    /// The dynamic library that exports the interface.
    pub fn library(&self, krate: &Crate) -> Result<Built<BuildMetadata>> {
        self.build(krate, &products::Exports)
    }

    /// The same for one `part` of the interface. If the submission has no crate for it,
    /// every export is missing.
    pub fn library_in(
        &self,
        part: &Interface,
        submission: &Submission,
    ) -> Result<Built<BuildMetadata>> {
        // The reference's library is needed for each student, so a hit must not parse it again.
        if let Some(built) = self.cached(part, submission, &products::Exports)? {
            return Ok(built);
        }
        let built = self.in_crate_for(part, submission, |krate| self.library(krate))?;
        Ok(built.unwrap_or_else(|refusal| {
            let metadata = BuildMetadata::uniform(part, &Status::Missing(refusal.to_string()));
            Built { metadata, entry: None }
        }))
    }

    /// A library that has none of a student's code in it. If even that fails to build or to load,
    /// the machine is at fault.
    pub fn empty_library(&self) -> Result<Built<BuildMetadata>> {
        let built = self.library_in(self.interface, &Submission::of_source(""))?;
        if built.library().is_none() {
            bail!("even an empty crate does not build here");
        }
        Ok(built)
    }

    /// Each file of a submission that rustfmt would change.
    pub fn format(
        &self,
        submission: &Submission,
        settings: &toml::Table,
    ) -> Result<ToolResult<Vec<Reformatted>>> {
        let formatting = Formatting { settings: settings.to_string() };
        Ok(match self.in_crate(submission, |krate| self.build(krate, &formatting))? {
            Ok(built) => built.metadata,
            Err(Refusal(why)) => Err(ToolFailure { why, place: None }),
        })
    }
}
