//! The modules of one submission that the suites import, compiled and tried once for all of them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;

use super::code::SuiteText;
use crate::common::path::{path_from, split};
use crate::common::text::cap_notes;
use crate::languages::python::Python;
use crate::languages::python::backend::bundle::Bundle;
use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::backend::trial::Trial;
use crate::languages::python::files::{FILE_NAMES, is_test_file, module_name};
use crate::spec::{CaseFile, Suite, Visibility};
use crate::submission::Layout;

pub struct Work {
    /// This is absent if the code could not be compiled within the limits.
    pub bundle: Option<Bundle>,
    /// The module of each file that the spec names, by the name with which a suite imports it.
    pub assigned: BTreeMap<String, String>,
    /// The trial of each module that a suite imports, by the name with which it does.
    pub trials: BTreeMap<String, Trial>,
}

/// A project's [`Work`], once a suite has needed it.
#[derive(Default)]
pub struct SharedWork(Mutex<Option<Arc<Work>>>);

impl SharedWork {
    pub(super) fn get(&self, project: &PythonProject) -> Result<Arc<Work>> {
        let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(work) = &*shared {
            return Ok(Arc::clone(work));
        }
        Ok(Arc::clone(shared.insert(Arc::new(Work::of(project)?))))
    }

    /// What the student should know of how their code was loaded.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(work) = &*self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            let set_aside = work.trials.values().flat_map(|trial| &trial.set_aside);
            let passed_over = work.bundle.iter().flat_map(|bundle| &bundle.notes);
            for note in set_aside.map(|statement| &statement.note).chain(passed_over) {
                if !notes.contains(note) {
                    notes.push(note.clone());
                }
            }
        }
        cap_notes(&mut notes, "code that was set aside");
        notes
    }
}

impl Work {
    fn of(project: &PythonProject) -> Result<Work> {
        let spec = project.setting.spec;
        let mut files = Python.named_files(project.interface);
        files.extend(spec.suites().filter_map(|suite| suite.doctests.clone()));
        let assigned = files.iter().map(|file| (imported_as(file), module_name(file)));
        let mut work = Work { bundle: None, assigned: assigned.collect(), trials: BTreeMap::new() };
        let mut imported = BTreeMap::new();
        for suite in spec.suites() {
            imported
                .extend(work.imported_by(project, &SuiteText::of(spec, suite, Visibility::Secret)));
        }
        let mut worker = project.setting.worker();
        let roots: Vec<String> = imported.values().cloned().collect();
        let Some(bundle) = Bundle::compile_with(project, &roots, &mut worker)? else {
            return Ok(work);
        };
        // A note can quote what went wrong here, so no withheld file is present.
        let visible = spec.suites().filter(|suite| suite.visibility() == Visibility::Visible);
        let data = visible.flat_map(|suite| courses_data(suite, Visibility::Visible));
        let data = CaseFile::without_clashes(data.chain(project.data_files(&bundle.modules)));
        for (name, module) in imported {
            work.trials.insert(name, Trial::run(project, &bundle, &module, &data, &mut worker)?);
        }
        Ok(Work { bundle: Some(bundle), ..work })
    }

    /// The student's modules that a suite imports, by the names with which it does. No module of
    /// theirs hides a library from it, unless the spec asks for a file of that name.
    pub fn imported_by(
        &self,
        project: &PythonProject,
        text: &SuiteText,
    ) -> BTreeMap<String, String> {
        let mut names = text.imports();
        if text.is_starters {
            names.insert(imported_as(&text.root));
        }
        let suites_own: BTreeSet<String> = text.module_names();
        let mut imported = BTreeMap::new();
        for name in names {
            let top_name = name.split('.').next().unwrap_or_default();
            let is_taken =
                suites_own.contains(&name) || project.setting.environment.has_library(top_name);
            let module = match self.assigned.get(&name) {
                Some(module) => module.clone(),
                None if is_taken => continue,
                None => name.clone(),
            };
            if project.modules.get(&module).is_some_and(|module| !module.cells.is_empty()) {
                imported.insert(name, module);
            }
        }
        imported
    }

    /// What a test finds in its folder: the course's data, and then the student's data and code.
    pub fn files_for(
        &self,
        project: &PythonProject,
        suite: &Suite,
        text: &SuiteText,
        visibility: Visibility,
    ) -> Vec<CaseFile> {
        let (submission, mut files) = (project.submission, courses_data(suite, visibility));
        let modules = self.bundle.as_ref().map_or(&[][..], |bundle| &bundle.modules);
        files.extend(project.data_files(modules));
        for (path, bytes) in &submission.data {
            let name = path_from(&project.located.folder, path);
            let is_wanted = submission.given.contains(path)
                || suite.files.as_ref().is_some_and(|files| files.names(&name))
                || text.cells().any(|cell| cell.text.contains(split(path).1));
            if is_wanted && !name.starts_with("../") {
                files.push(CaseFile { name, bytes: Arc::clone(bytes) });
            }
        }
        // A suite may read the code too, but must not find any of it in place of a library.
        for (name, module) in project.modules.iter().filter(|(name, _)| modules.contains(name)) {
            let top_name = name.split('.').next().unwrap_or_default();
            let is_harmless = !project.setting.environment.has_library(top_name)
                && !is_test_file(&module.path)
                && !FILE_NAMES.is_notebook(&module.path);
            if let ([cell], true) = (&module.cells[..], is_harmless) {
                let name = if self.assigned.contains_key(name) && !module.is_package {
                    format!("{}.py", name.replace('.', "/"))
                } else {
                    module.path.clone()
                };
                files.push(CaseFile { name, bytes: cell.text.as_bytes().into() });
            }
        }
        files.retain(|file| !file.name.starts_with("../"));
        CaseFile::without_clashes(files.into_iter())
    }
}

/// A suite imports a notebook as it would a file of the same stem.
pub fn imported_as(file: &str) -> String {
    match file.strip_suffix(".ipynb") {
        Some(stem) => stem.replace('/', "."),
        None => module_name(file),
    }
}

fn courses_data(suite: &Suite, visibility: Visibility) -> Vec<CaseFile> {
    let mut data: Vec<CaseFile> = suite.extra_files_for(visibility).cloned().collect();
    if let Some(files) = &suite.files {
        let gathered =
            files.files_for(visibility).iter().filter(|(name, _)| !files.has_module(name));
        data.extend(
            gathered.map(|(name, bytes)| CaseFile { name: name.clone(), bytes: Arc::clone(bytes) }),
        );
    }
    data
}
