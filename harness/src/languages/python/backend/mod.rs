//! Python's [`Toolchain`] and [`Backend`]: compiles submissions, calls their functions, and explains
//! how they failed.

mod bundle;
mod check;
mod failure_messages;
mod functions;
mod loaded;
mod methods;
mod modules;
mod mutants;
mod own_tests;
mod program;
mod project;
mod pytest;
mod sandbox_probes;
mod suites;
mod trial;
mod type_description;
mod variables;
mod via;

use anyhow::{Result, bail};

use crate::cache::stamp;
use crate::common::input_error::InputError;
use crate::interface::Interface;
use crate::languages::python::Python;
use crate::languages::python::interpreter::{Environment, Interpreter, requirements};
use crate::marking::language::{Backend, Callee, Description, LoadError, Project, Toolchain};
use crate::marking::report::Installed;
use crate::marking::worker::{FailureSigns, Worker};
use crate::sandbox::Sandbox;
use crate::spec::{Exercise, Spec, Suite};
use crate::submission::Submission;
use functions::Functions;
use loaded::PythonCode;
use project::{PythonProject, Setting, libraries_of};

pub struct PythonBackend<'a> {
    setting: Setting<'a>,
    version: String,
    installed: Option<Installed>,
}

impl Toolchain for Python {
    fn backend<'a>(
        &self,
        spec: &'a Spec,
        interface: &'a Interface,
        sandbox: Sandbox,
    ) -> Result<Box<dyn Backend + 'a>> {
        let interpreter = Interpreter::find(interface.scripts.version.as_deref())?;
        let version = interpreter.version();
        let environment = Environment::new(interpreter, &requirements(&interface.dependencies))?;
        check_libraries(spec, &environment)?;
        let installed = environment.installed()?;
        let setting = Setting { spec, sandbox, environment };
        via::check_syntax(&setting)?;
        Ok(Box::new(PythonBackend { setting, version, installed }))
    }

    fn failure_signs(&self) -> &'static FailureSigns {
        &project::SIGNS
    }

    fn describe(&self) -> Result<Description> {
        let interpreter = Interpreter::find(None)?;
        let (version, place) = (interpreter.version(), interpreter.executable.display());
        Ok(Description {
            toolchain: format!("Python {version}, at {place}"),
            shortcuts: Vec::new(),
        })
    }

    fn try_sandbox(&self, sandbox: Sandbox) -> Result<Vec<(&'static str, bool)>> {
        sandbox_probes::probe(sandbox)
    }
}

/// Without its library, an array or a data frame would fail every student.
fn check_libraries(spec: &Spec, environment: &Environment) -> Result<()> {
    for (_, export) in spec.interface.exports() {
        if let Some(library) = libraries_of(export).find(|name| !environment.has_library(name)) {
            let (path, name) = (spec.path.display(), export.name());
            bail!(InputError::new(
                format_args!("{path}: the signature of `{name}` needs {library}"),
                format_args!("add `{library}` under `[dependencies]`"),
            ));
        }
    }
    Ok(())
}

impl Backend for PythonBackend<'_> {
    fn fingerprint(&self) -> String {
        let Setting { sandbox, environment, .. } = &self.setting;
        let binary = std::env::current_exe().map(|path| stamp(&path)).unwrap_or_default();
        format!(
            "{} {:?} {binary} {sandbox:?}",
            environment.interpreter.fingerprint(),
            self.installed
        )
    }

    fn version(&self) -> &str {
        &self.version
    }

    fn installed(&self) -> Option<&Installed> {
        self.installed.as_ref()
    }

    fn worker(&self) -> Result<Worker> {
        Ok(self.setting.worker())
    }

    fn load<'a>(
        &'a self,
        submission: &'a Submission,
        part: &'a Interface,
    ) -> Result<Project<'a>, LoadError> {
        let project = PythonProject::new(&self.setting, submission, part)?;
        Ok(Project {
            submission,
            interface: part,
            folder: project.located.folder.clone(),
            main_file: project.main_file(),
            notes: project.located.notes.clone(),
            code: Box::new(PythonCode::new(project)),
        })
    }

    fn callee<'a>(
        &'a self,
        submission: &'a Submission,
        part: &'a Interface,
        workers: &mut [Worker],
    ) -> Result<Box<dyn Callee + 'a>> {
        // If nothing can be found, every function is missing.
        let project = PythonProject::new(&self.setting, submission, part)
            .unwrap_or_else(|_| PythonProject::empty(&self.setting, submission, part));
        let mut spare = self.setting.worker();
        Ok(Box::new(Functions::new(project, workers.first_mut().unwrap_or(&mut spare))?))
    }

    fn written_tests(&self, exercise: &Exercise, suite: &Suite) -> Result<Vec<String>> {
        suites::list_without_reference(&self.setting, exercise, suite)
    }
}
