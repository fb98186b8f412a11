//! Rust's [`Toolchain`] and [`Backend`]: builds crates for marking, runs them, and explains how they
//! failed.

mod failure_messages;
mod library;
mod loaded;
mod mutants;
pub mod own_tests;
mod program;
mod sandbox_probes;
mod signature;
pub mod suites;
mod test_process;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result};

use crate::cache::Cache;
use crate::common::parallel;
use crate::interface::{Interface, Member};
use crate::languages::rust::Rust;
use crate::languages::rust::build::{self, BuildMetadata, Builder, Built, CourseDoctest};
use crate::languages::rust::crates::{CourseCrate, Crate, Package, members};
use crate::marking::language::{Backend, Callee, Description, LoadError, Project, Toolchain};
use crate::marking::worker::{FailureSigns, Worker};
use crate::sandbox::Sandbox;
use crate::spec::{Exercise, Spec, Suite, read_project};
use crate::submission::{ReadError, Submission};
use library::LoadedLibrary;

pub struct RustBackend<'a> {
    pub spec: &'a Spec,
    pub interface: &'a Interface,
    pub sandbox: Sandbox,
    pub builder: Builder<'a>,
    /// The course's crate for each member, if the spec has suites.
    course_crates: BTreeMap<Option<Member>, CourseCrate>,
    /// The doctests of each suite by its name. They are listed when they are first needed.
    doctests: Mutex<HashMap<String, Arc<[CourseDoctest]>>>,
}

impl Toolchain for Rust {
    fn backend<'a>(
        &self,
        spec: &'a Spec,
        interface: &'a Interface,
        sandbox: Sandbox,
    ) -> Result<Box<dyn Backend + 'a>> {
        Ok(Box::new(RustBackend::new(spec, interface, sandbox)?))
    }

    fn failure_signs(&self) -> &'static FailureSigns {
        &failure_messages::SIGNS
    }

    fn describe(&self) -> Result<Description> {
        let toolchain = build::RustToolchain::find(&Cache::locate())?;
        let version = toolchain.version.lines().next().unwrap_or_default();
        Ok(Description {
            toolchain: format!("{version}, at {}", toolchain.rustc.display()),
            shortcuts: toolchain.shortcuts.states().into_iter().collect(),
        })
    }

    fn try_sandbox(&self, sandbox: Sandbox) -> Result<Vec<(&'static str, bool)>> {
        sandbox_probes::probe(sandbox)
    }
}

impl<'a> RustBackend<'a> {
    pub fn new(spec: &'a Spec, interface: &'a Interface, sandbox: Sandbox) -> Result<Self> {
        // A probe is for submitted code as it runs, and changes no build.
        let builder = Builder::new(interface, Sandbox { probe: None, ..sandbox })?;
        let mut course_crates = BTreeMap::new();
        if spec.suites().next().is_some() {
            for Interface { member, .. } in interface.parts() {
                course_crates.insert(member.clone(), read_course_crate(spec, member.as_ref())?);
            }
        }
        Ok(RustBackend {
            spec,
            interface,
            sandbox,
            builder,
            course_crates,
            doctests: Mutex::default(),
        })
    }

    fn course_crate(&self, krate: &Crate) -> CourseCrate {
        self.course_crates.get(&krate.interface.member).cloned().unwrap_or_default()
    }

    fn doctests(&self, exercise: &Exercise, suite: &Suite) -> Result<Arc<[CourseDoctest]>> {
        let mut known = self.doctests.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(&exercise.name) {
            let listed = suites::doctests::list(self, exercise, suite)?;
            known.insert(exercise.name.clone(), listed.into());
        }
        Ok(known[&exercise.name].clone())
    }

    /// Builds the library of exports. If there are `jobs` to spare meanwhile, one of them starts a
    /// case server for each.
    fn build_library(
        &self,
        submission: &Submission,
        part: &Interface,
        jobs: usize,
    ) -> Result<Built<BuildMetadata>> {
        if jobs <= 1 {
            return self.builder.library_in(part, submission);
        }
        let (likely, is_built) = (self.builder.likely_shared_libraries()?, OnceLock::new());
        let build = || {
            let built = self.builder.library_in(part, submission);
            is_built.get_or_init(|| ());
            built
        };
        let prepare = || self.sandbox.prepare_for_calls(&likely, jobs, || is_built.get().is_none());
        parallel::both(build, prepare)?.0
    }
}

impl Backend for RustBackend<'_> {
    fn fingerprint(&self) -> String {
        self.builder.toolchain_fingerprint()
    }

    fn version(&self) -> &str {
        self.builder.toolchain().release()
    }

    fn worker(&self) -> Result<Worker> {
        let mut worker = Worker::new(self.sandbox, &failure_messages::SIGNS);
        worker.share_with_programs(&self.builder.shared_libraries()?);
        Ok(worker)
    }

    fn load<'a>(
        &'a self,
        submission: &'a Submission,
        part: &'a Interface,
    ) -> Result<Project<'a>, LoadError> {
        loaded::load(self, submission, part)
    }

    fn callee<'a>(
        &'a self,
        submission: &'a Submission,
        part: &'a Interface,
        workers: &mut [Worker],
    ) -> Result<Box<dyn Callee + 'a>> {
        let built = self.build_library(submission, part, workers.len())?;
        let worker = workers.first_mut();
        Ok(Box::new(LoadedLibrary::new(&self.builder, self.interface, submission, built, worker)?))
    }

    fn written_tests(&self, exercise: &Exercise, suite: &Suite) -> Result<Vec<String>> {
        if suite.doctests.is_none() {
            return Ok(suites::listing::as_written(suite, &self.builder.toolchain().cfg));
        }
        Ok(self.doctests(exercise, suite)?.iter().map(|doctest| doctest.name.clone()).collect())
    }
}

/// The course's own crate for one member, or for a spec that names none.
fn read_course_crate(spec: &Spec, member: Option<&Member>) -> Result<CourseCrate> {
    let Some(place) = spec.reference.as_ref().or(spec.starter.as_ref()) else {
        return Ok(CourseCrate::default());
    };
    let files = read_course_files(place)?;
    let Some(member) = member else { return Ok(CourseCrate::of(&files)) };
    // The edition and the profile may come from the workspace's manifest.
    let package = Package::in_folder(&files, &member.folder);
    match package.crates().next() {
        Some(first) if members(&files).contains(member) => Ok(CourseCrate {
            edition: first.edition,
            checks: package.checks(),
            ..CourseCrate::of(&read_course_files(&place.join(&member.folder))?)
        }),
        _ => Ok(CourseCrate::default()),
    }
}

/// What is wrong with the files is reported when they are built. But if they cannot be read, a suite
/// would be built in another way, and a student would be blamed for its errors.
fn read_course_files(place: &Path) -> Result<Submission> {
    match read_project(&Rust, place, false) {
        Err(ReadError::Io(error)) => {
            Err(error).with_context(|| format!("cannot read {}", place.display()))
        }
        read => Ok(read.unwrap_or_default()),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_reference_that_has_gone_is_an_error_and_not_a_crate_of_another_edition() {
        let folder = tempfile::TempDir::new().unwrap();
        let reference = folder.path().join("reference");
        fs::create_dir_all(reference.join("src")).unwrap();
        fs::write(reference.join("Cargo.toml"), "[package]\nname = 'lab'\nedition = '2018'")
            .unwrap();
        fs::write(reference.join("src/lib.rs"), "").unwrap();
        fs::write(folder.path().join("suite.rs"), "#[test] fn passes() {}").unwrap();
        let spec = folder.path().join("lab.toml");
        fs::write(&spec, "reference = 'reference'\n[[suite]]\nfile = 'suite.rs'").unwrap();
        let spec = Spec::load(&spec, &Rust).unwrap();
        assert_eq!(read_course_crate(&spec, None).unwrap().edition, Some("2018"));

        fs::remove_dir_all(&reference).unwrap();
        let error = read_course_crate(&spec, None).err().unwrap();
        assert_eq!(error.to_string(), format!("cannot read {}", reference.display()));
    }
}
