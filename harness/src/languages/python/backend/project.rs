//! The modules of one submission, found and read, and the data files that go with them.

use std::sync::Arc;

use super::modules::{Modules, importable, quoted_names};
use crate::common::path::{path_from, split};
use crate::interface::{Export, ExportId, Interface, Signature};
use crate::languages::python::Python;
use crate::languages::python::files::{Located, file_of, module_name};
use crate::languages::python::interpreter::Environment;
use crate::languages::python::notation::library_of;
use crate::marking::language::LoadError;
use crate::marking::worker::{FailureSigns, Worker};
use crate::sandbox::Sandbox;
use crate::spec::{CaseFile, Limits, Spec};
use crate::submission::{Layout, Submission};
use crate::value::Type;

pub const SIGNS: FailureSigns = FailureSigns {
    stack_overflow: "Cannot recover from stack overflow",
    out_of_memory: "MemoryError",
    panic_exit_code: 1,
    refused_call: &["[Errno 38]"],
    refused_file: &["[Errno 13]"],
};

/// What is the same for every submission.
pub struct Setting<'a> {
    pub spec: &'a Spec,
    pub sandbox: Sandbox,
    pub environment: Environment,
}

pub struct PythonProject<'a> {
    pub setting: &'a Setting<'a>,
    pub submission: &'a Submission,
    pub interface: &'a Interface,
    pub located: Located,
    /// Every module that could be imported.
    pub modules: Modules,
}

impl Setting<'_> {
    pub fn worker(&self) -> Worker {
        Worker::new(self.sandbox, &SIGNS)
    }

    /// The limits for compiling a submission, and for running the top level of a module.
    pub fn build_limits(&self) -> Limits {
        let limits = self.spec.interface.limits;
        Limits { time: limits.time, memory_mb: limits.memory_mb, ..self.spec.limits }
    }
}

/// The libraries whose types are in an export's signature.
pub fn libraries_of(export: &Export) -> impl Iterator<Item = &'static str> {
    ["numpy", "pandas"].into_iter().filter(|&library| {
        let is_its = |ty: &Type| matches!(ty, Type::Collection(kind, _) if library_of(*kind) == Some(library));
        export.signature().into_iter().flat_map(Signature::types).any(|ty| ty.contains(is_its))
    })
}

impl<'a> PythonProject<'a> {
    pub fn empty(
        setting: &'a Setting,
        submission: &'a Submission,
        interface: &'a Interface,
    ) -> Self {
        let (located, modules) = (Located::default(), Modules::new());
        PythonProject { setting, submission, interface, located, modules }
    }

    pub fn new(
        setting: &'a Setting,
        submission: &'a Submission,
        interface: &'a Interface,
    ) -> Result<Self, LoadError> {
        let located = Located::new(submission, interface).map_err(LoadError::Absent)?;
        let modules = importable(submission, &located, &setting.environment)
            .map_err(LoadError::Unreadable)?;
        Ok(PythonProject { setting, submission, interface, located, modules })
    }

    pub fn main_file(&self) -> String {
        let files = &self.located.files;
        let named = self.interface.scripts.file.as_ref().and_then(|file| files.get(file));
        named.or(files.values().next()).cloned().unwrap_or_default()
    }

    /// The name of the module that should have an export. It may not have been handed in.
    pub fn module_of(&self, export: ExportId) -> String {
        module_name(&file_of(self.interface, export))
    }

    /// The spec's dependencies that a module imports, or that the arguments of its exports need.
    pub fn packages_used_by(&self, module: &str) -> Vec<String> {
        let cells = self.modules.get(module).into_iter().flat_map(|module| &module.cells);
        let mut used: Vec<_> = cells.flat_map(|cell| Python.module_names(&cell.text)).collect();
        for (id, export) in self.interface.exports() {
            if self.module_of(id) == module {
                used.extend(libraries_of(export).map(str::to_owned));
            }
        }
        let allowed = self.interface.dependencies.table().keys();
        let mut packages: Vec<String> =
            allowed.filter(|name| used.contains(name)).cloned().collect();
        // Nearly all the time that it takes to import matplotlib goes to this module.
        if packages.iter().any(|name| name == "matplotlib") {
            packages.push("matplotlib.pyplot".to_owned());
        }
        packages
    }

    /// The text of a line, where `file` names a file or a cell.
    pub fn line(&self, file: &str, line: usize) -> Option<&str> {
        let mut cells = self.modules.values().flat_map(|module| &module.cells);
        cells.find(|cell| cell.file == file)?.text.split('\n').nth(line.checked_sub(1)?)
    }

    /// The submission's own data files whose names stand in a string of these modules.
    pub fn data_files(&self, modules: &[String]) -> Vec<CaseFile> {
        let quoted = quoted_names(modules.iter().filter_map(|name| self.modules.get(name)));
        let is_quoted = |name: &str| {
            quoted.contains(name)
                || name.rsplit_once('.').is_some_and(|(stem, _)| quoted.contains(stem))
        };
        let mut files = Vec::new();
        for (path, bytes) in &self.submission.data {
            let name = path_from(&self.located.folder, path);
            if !name.starts_with("../") && is_quoted(split(path).1) {
                files.push(CaseFile { name, bytes: Arc::clone(bytes) });
            }
        }
        files
    }
}
