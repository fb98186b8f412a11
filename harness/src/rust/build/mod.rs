//! Builds a submission into what the harness runs: a library of exports, test executables or a
//! program. Every product comes through the cache.

mod allowed_crates;
mod blame;
mod cache;
mod callers;
mod cargo_like;
mod clippy;
mod compile;
mod declared;
mod dependencies;
mod diagnostic;
mod doctests;
mod exports;
mod generics;
mod glue;
mod linkable;
mod metadata;
mod missing;
mod own_tests;
mod patch;
mod paths;
mod program;
mod recipe;
mod render;
mod request;
mod runtime;
mod rustc;
mod rustdoc;
mod rustfmt;
mod salvage;
mod shared_crates;
mod shared_library;
mod short_glue;
mod shortcuts;
mod small_link;
mod stand_ins;
mod suite;
mod test_metadata;
mod toolchain;
mod transplant;
mod units;
mod via;
mod write;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

pub use cache::{Cache, Key};
pub use clippy::{Lint, Linting};
pub use metadata::{
    BuildError, BuildMetadata, CompileError, Definition, Status, ToolFailure, ViaPlace,
};
pub use own_tests::TestExecutables;
pub use paths::{manifest_variables, slot_of};
pub use program::ProgramBuild;
pub use request::{Built, Work};
pub use rustfmt::Reformatted;
pub use stand_ins::Recorded;
pub use suite::{SuiteBuild, SuiteSource};
pub use test_metadata::{Doctest, DoctestPlan, OwnTests, TestExecutable};
pub use toolchain::Toolchain;
pub use transplant::{Transplant, Transplanted};
pub use write::{VIA_MODULE, symbol};

use crate::rust::interface::Interface;
use crate::rust::submission::{Crate, Refusal, Submission};
use crate::sandbox::Sandbox;
use request::Workshop;

pub struct Builder<'a> {
    workshop: Workshop<'a>,
}

/// Whatever is wrong with a submission is in what these methods return. An error is never the
/// student's.
impl<'a> Builder<'a> {
    pub fn new(interface: &'a Interface, sandbox: Sandbox) -> Result<Builder<'a>> {
        Ok(Builder { workshop: Workshop::new(interface, sandbox)? })
    }

    pub fn toolchain(&self) -> &Toolchain {
        &self.workshop.toolchain
    }

    /// The shared libraries that a program built here may need, in the order in which to load them.
    pub fn shared_libraries(&self) -> Result<Vec<PathBuf>> {
        let allowed = self.workshop.allowed_crates()?;
        let library = allowed.as_ref().and_then(|allowed| allowed.shared_library.as_ref());
        Ok(library.map(|library| library.files_to_load()).unwrap_or_default())
    }

    /// The same for a library of exports.
    pub fn shared_libraries_of(&self, library: &BuildMetadata) -> Result<Vec<PathBuf>> {
        if !library.uses_shared_runtime {
            return self.without_shared_runtime();
        }
        let runtime = self.workshop.shared()?.shared_runtime();
        Ok(vec![runtime.context("the runtime has gone; was the cache emptied?")?])
    }

    /// What [`Builder::shared_libraries_of`] gives for most libraries.
    pub fn likely_shared_libraries(&self) -> Result<Vec<PathBuf>> {
        match self.workshop.shared()?.shared_runtime() {
            Some(runtime) if self.workshop.allowed_crates()?.is_none() => Ok(vec![runtime]),
            _ => self.without_shared_runtime(),
        }
    }

    fn without_shared_runtime(&self) -> Result<Vec<PathBuf>> {
        let mut libraries = self.shared_libraries()?;
        if libraries.is_empty() {
            libraries.extend(self.toolchain().shortcuts.shared_std.clone().ok());
        }
        Ok(libraries)
    }

    /// A text that changes whenever the toolchain, this binary or the sandbox does.
    pub fn tools(&self) -> String {
        self.workshop.tools_and_sandbox()
    }

    /// The dynamic library that exports the interface.
    pub fn library<'w>(&self, work: impl Into<Work<'w>>) -> Result<Built<BuildMetadata>> {
        let built = self.workshop.get(work, &exports::Exports)?;
        let refused = |refusal| BuildMetadata::refused(self.workshop.interface, &refusal);
        Ok(built.unwrap_or_else(|refusal| Built::without_files(refused(refusal))))
    }

    /// A library that has none of a student's code in it. If even that fails to build or to load,
    /// the machine is at fault.
    pub fn empty_library(&self) -> Result<Built<BuildMetadata>> {
        let built = self.library(&exports::empty_crate())?;
        if built.library().is_none() {
            bail!("even an empty crate does not build here");
        }
        Ok(built)
    }

    /// The student's own tests.
    pub fn own_tests(
        &self,
        krate: &Crate,
        wanted: &TestExecutables,
    ) -> Result<Result<Built<OwnTests>, Refusal>> {
        self.workshop.get(krate, wanted)
    }

    /// An instructor's file of tests, built against the submission.
    pub fn suite(
        &self,
        krate: &Crate,
        source: &SuiteSource,
    ) -> Result<Result<Built<SuiteBuild>, Refusal>> {
        self.workshop.get(krate, source)
    }

    /// A student's tests, built against the `reference`.
    pub fn transplant(
        &self,
        reference: &Submission,
        tests: &Transplant,
    ) -> Result<Result<Built<Transplanted>, Refusal>> {
        self.workshop.get(reference, tests)
    }

    /// The package's program. `bin` names it, if the package may have several.
    pub fn program(
        &self,
        submission: &Submission,
        name: &str,
        bin: Option<&str>,
    ) -> Result<Result<Built<ProgramBuild>, Refusal>> {
        self.workshop.get(submission, &program::Program { name, bin })
    }

    /// Each file that rustfmt would change.
    pub fn format<'w>(
        &self,
        work: impl Into<Work<'w>>,
        settings: &toml::Table,
    ) -> Result<Result<Vec<Reformatted>, ToolFailure>> {
        let formatting = rustfmt::Formatting { settings: settings.to_string() };
        Ok(self.workshop.get(work, &formatting)?.map_or_else(unread, |built| built.metadata))
    }

    /// What Clippy finds.
    pub fn lint(&self, krate: &Crate, linting: &Linting) -> Result<Result<Vec<Lint>, ToolFailure>> {
        Ok(self.workshop.get(krate, linting)?.map_or_else(unread, |built| built.metadata))
    }
}

fn unread<T>(Refusal(why): Refusal) -> Result<T, ToolFailure> {
    Err(ToolFailure { why, place: None })
}
