//! Python's [`OwnTests`]: the tests of the test file, whether plain or for unittest or pytest, and
//! doctests.

mod class_tests;
mod findings;
mod listing;
mod outline;
mod process;
mod test_messages;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use anyhow::{Context, Result};

use super::bundle::Bundle;
use super::functions::TOO_LARGE;
use super::project::PythonProject;
use super::pytest;
use super::trial::Trial;
use crate::common::path::path_from;
use crate::interface::{CompileError, ExportId};
use crate::languages::python::files::module_name;
use crate::marking::language::{
    OwnTests, Purpose, Review, Table, Test, TestResult, TestStatus, TestedFunction,
};
use crate::spec::{CaseFile, Function, Limits};
use crate::submission::Submission;
use crate::value::wire::test::MAX_CALLS;
use listing::Listing;
use outline::Outline;
use process::{Recorded, Runner};

pub struct PythonTests<'a> {
    project: &'a PythonProject<'a>,
    /// This is absent if the code could not be compiled within the limits.
    runner: Option<Runner<'a>>,
    listing: Listing,
    is_for_run: bool,
}

impl<'a> PythonTests<'a> {
    pub fn new(project: &'a PythonProject<'a>, purpose: Purpose) -> Result<Self> {
        let is_for_run = matches!(purpose, Purpose::Run);
        let mut runner = prepare(project, purpose)?;
        let mut listing = runner.as_mut().map(Listing::of).transpose()?.unwrap_or_default();
        for test in &mut listing.tests {
            test.uses_assigned_type = class_tests::uses_a_class(project, test);
        }
        Ok(PythonTests { project, runner, listing, is_for_run })
    }

    /// The test file that the spec asks for, if it was not handed in.
    fn missing_file(&self) -> Option<&str> {
        let file = self.project.interface.scripts.tests.as_deref()?;
        let is_missing = !self.project.modules.contains_key(&module_name(file));
        (is_missing && !only_doctests_count(self.project)).then_some(file)
    }
}

fn only_doctests_count(project: &PythonProject) -> bool {
    project.setting.spec.tests.as_ref().is_some_and(|settings| settings.doctests)
}

fn prepare<'a>(project: &'a PythonProject<'a>, purpose: Purpose) -> Result<Option<Runner<'a>>> {
    let (spec, scripts) = (project.setting.spec, &project.interface.scripts);
    let mut worker = project.setting.worker();
    let is_handed_in = |name: &String| project.modules.contains_key(name);
    let test_module = scripts.tests.as_deref().map(module_name).filter(is_handed_in);
    let assigned = project.interface.exports().map(|(id, _)| project.module_of(id));
    let assigned = assigned.chain(scripts.file.as_deref().map(module_name)).filter(is_handed_in);
    let assigned: Vec<String> = assigned.collect::<BTreeSet<_>>().into_iter().collect();

    let mut roots: Vec<String> = assigned.iter().chain(&test_module).cloned().collect();
    if test_module.is_some() && project.modules.contains_key(pytest::CONFTEST) {
        roots.push(pytest::CONFTEST.to_owned());
    }
    let Some(bundle) = Bundle::compile_with(project, &roots, &mut worker)? else { return Ok(None) };
    let runs_doctests = scripts.tests.is_none() || only_doctests_count(project);
    let documented = if runs_doctests { &assigned[..] } else { &[] };
    let names_pytest = test_module.is_some() && pytest::is_named_in(project, &bundle.modules);
    let outline =
        Outline::read(project, test_module.as_deref(), documented, names_pytest, &mut worker)?;
    let files = files_for_tests(project);
    let mut trials = BTreeMap::new();
    for module in assigned {
        let trial = Trial::run(project, &bundle, &module, &files, &mut worker)?;
        trials.insert(module, trial);
    }
    // Under Run nothing is recorded, but a missing function still fails only the tests that call it.
    let (functions, most_calls) = match purpose {
        Purpose::Run => (spec.functions().collect(), 0),
        Purpose::Record(functions) => (functions.to_vec(), MAX_CALLS),
    };
    let is_in_project = |function: &&Function| {
        let callable = &function.callable;
        callable.via.is_none() && project.interface.exports().any(|(id, _)| id == callable.export)
    };
    let recorded = functions.into_iter().filter(is_in_project).map(Recorded::of).collect();
    let mut packages: BTreeSet<_> =
        roots.iter().flat_map(|root| project.packages_used_by(root)).collect();
    let mut with_pytest = None;
    if names_pytest || outline.is_for_pytest {
        with_pytest = Some(pytest::environment(project.setting)?);
        packages.insert(pytest::PACKAGE.to_owned());
    }
    Ok(Some(Runner {
        project,
        with_pytest,
        bundle,
        outline,
        test_module,
        trials,
        files,
        preloaded: packages.into_iter().collect(),
        recorded,
        most_calls,
        worker,
    }))
}

/// The submission's data files. The handout's stand in for any that the student did not hand in.
fn files_for_tests(project: &PythonProject) -> Vec<CaseFile> {
    let students = project.submission.data.iter().map(|(path, bytes)| CaseFile {
        name: path_from(&project.located.folder, path),
        bytes: Arc::clone(bytes),
    });
    let students = students.filter(|file| !file.name.starts_with("../"));
    let examples = project.setting.spec.functions().flat_map(Function::examples);
    CaseFile::without_clashes(students.chain(examples.flat_map(|case| case.files.clone())))
}

impl OwnTests for PythonTests<'_> {
    fn tests(&self) -> Vec<Test> {
        self.listing.tests.clone()
    }

    fn run(&mut self, test: &Test, answers: Option<&Table>, limits: Limits) -> Result<TestResult> {
        let runner = self.runner.as_mut().context("the code was not compiled")?;
        let ran =
            runner.run(&self.listing.targets[test.number], test.follows_others, answers, limits)?;
        let mut result = test_messages::result_of(runner, test, ran, limits);
        // A table prints nothing, so it cannot show that a test of what is printed is wrong.
        if answers.is_some() && result.status == TestStatus::Failed {
            let prints = |function: &ExportId| {
                runner.recorded(function.number()).is_some_and(|recorded| recorded.prints)
            };
            result.bypassed.extend(result.calls.iter().map(|call| call.function).filter(prints));
        }
        Ok(result)
    }

    fn can_follow_others(&self, test: &Test) -> bool {
        let is_other = |other: &Test| !other.is_doctest && other.number != test.number;
        !test.is_doctest && self.listing.tests.iter().any(is_other)
    }

    fn run_on_reference(
        &self,
        reference: &Submission,
        tests: &[&Test],
    ) -> Result<HashMap<usize, bool>> {
        let mut results = HashMap::new();
        let Some(transplanted) = class_tests::beside_reference(self.project, reference) else {
            return Ok(results);
        };
        let PythonProject { setting, interface, .. } = *self.project;
        let Ok(project) = PythonProject::new(setting, &transplanted, interface) else {
            return Ok(results);
        };
        let mut others = PythonTests::new(&project, Purpose::Run)?;
        for other in others.tests().iter().filter(|other| !other.is_doctest) {
            let Some(test) = tests.iter().find(|test| test.name == other.name) else { continue };
            let mut result = others.run(other, None, setting.spec.limits)?;
            if result.status == TestStatus::Failed && others.can_follow_others(other) {
                let after_others = Test { follows_others: true, ..other.clone() };
                result = others.run(&after_others, None, setting.spec.limits)?;
            }
            if let Some(has_passed) = class_tests::verdict(&result) {
                results.insert(test.number, has_passed);
            }
        }
        Ok(results)
    }

    fn review(&self) -> Review {
        let mut review = Review::default();
        let Some(runner) = &self.runner else {
            review.compile_errors.push(CompileError::unplaced(TOO_LARGE.to_owned()));
            review.notes.push(format!("no test can be run, since {TOO_LARGE}"));
            return review;
        };
        let missing = self.missing_file().map(findings::missing_file);
        review.advice = findings::not_run(runner, &self.listing);
        if self.is_for_run {
            review.compile_errors.clone_from(&runner.bundle.errors);
            review.notes.extend(missing.map(|finding| finding.message));
            let set_aside = runner.trials.values().flat_map(|trial| &trial.set_aside);
            review.notes.extend(set_aside.map(|statement| statement.note.clone()));
            return review;
        }
        review.faults.extend(missing);
        review.faults.extend(findings::syntax_errors(runner));
        if let Some(settings) = &self.project.setting.spec.tests {
            review.faults.extend(findings::forbidden_files(runner, &settings.forbid_files));
        }
        review
    }

    fn describe(&self, function: ExportId, _has_tests: bool) -> Result<TestedFunction> {
        let place = self.runner.as_ref().and_then(|runner| {
            let module = runner.trials.get(&self.project.module_of(function))?.loaded.as_ref()?;
            module.exports.get(&function.number())?.place.clone()
        });
        let (file, line) = place.unwrap_or_else(|| (self.project.main_file(), 1));
        Ok(TestedFunction { file, line, ..TestedFunction::default() })
    }
}
