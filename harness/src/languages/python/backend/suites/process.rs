//! Lists a suite's tests, or runs one, in a process of its own. The package `suites` is the other side.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::code::{Compiled, SuiteText};
use super::work::{SharedWork, Work, imported_as};
use crate::languages::python::backend::functions::IMPORTS;
use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::backend::pytest;
use crate::languages::python::files::module_name;
use crate::languages::python::interpreter::{Environment, Job, replies};
use crate::marking::language::Conditions;
use crate::marking::worker::{ProgramOutcome, Worker};
use crate::spec::{CaseFile, Exercise, Limits, Suite, Visibility};
use crate::value::Value;

/// The time for importing `unittest` and for loading the suite.
const FRAMEWORKS: Duration = Duration::from_millis(300);
const PYPLOT: &str = "matplotlib.pyplot";

/// One suite, with one submission.
pub struct SuiteProcess<'a> {
    pub project: &'a PythonProject<'a>,
    pub work: Arc<Work>,
    pub text: SuiteText,
    /// The names with which the suite imports the student's modules.
    pub imported: Vec<String>,
    compiled: Arc<Compiled>,
    /// What the tests run in, if they need more than the spec's packages.
    with_pytest: Option<Environment>,
    files: Vec<CaseFile>,
    preloaded: Vec<String>,
    plan: Json,
}

/// The test that a process is to run.
#[derive(Serialize)]
pub struct Target<'a> {
    name: &'a str,
    /// Its position among the tests that differ from it only in their parameters, and their number.
    position: usize,
    variants: usize,
}

#[derive(Deserialize)]
pub struct Reply {
    pub ending: Ending,
    /// The test's first line, or that of the example which failed.
    pub place: Option<(String, usize)>,
    /// The parameters of the subtest that failed.
    pub subtest: Option<String>,
    #[serde(default)]
    pub definitions: Vec<Definition>,
}

#[derive(Deserialize)]
pub enum Ending {
    /// `missing` has the module and the name of each thing that the suite could not import.
    Listed {
        tests: Vec<Found>,
        missing: Vec<(String, String)>,
    },
    Passed {},
    Skipped {},
    /// The test tool did not find the test.
    Absent {},
    /// With no `name`, the whole module is missing. The `module` is empty if it is not known.
    Missing {
        module: String,
        name: Option<String>,
    },
    SetAside {
        error: usize,
    },
    Raised(Raised),
    Differed {
        compared: Compared,
    },
}

#[derive(Deserialize)]
pub struct Found {
    pub name: String,
    pub place: Option<(String, usize)>,
    pub is_skipped: bool,
}

#[derive(Deserialize)]
pub struct Raised {
    pub message: String,
    pub classes: Vec<String>,
    pub frames: Vec<(String, usize, String)>,
    pub compared: Option<Compared>,
}

#[derive(Deserialize)]
pub struct Compared {
    pub expected: String,
    pub actual: String,
    /// Whether nothing told which side of the assertion is the expected one.
    pub is_guess: bool,
}

/// A function or a method of the student's.
#[derive(Deserialize)]
pub struct Definition {
    pub name: String,
    pub place: (String, usize),
    pub is_stub: bool,
}

pub struct Ran {
    pub outcome: ProgramOutcome,
    /// This is absent if the process crashed, passed a limit or was ended by the student's code.
    pub reply: Option<Reply>,
}

impl<'a> Target<'a> {
    pub fn among(name: &'a str, all: impl Iterator<Item = &'a str>) -> Target<'a> {
        let function = |name: &'a str| name.split_once('[').map(|(function, _)| function);
        let is_variant =
            |other: &&'a str| function(name).is_some() && function(other) == function(name);
        let variants: Vec<&str> = all.filter(is_variant).collect();
        let position = variants.iter().position(|other| *other == name).unwrap_or(0);
        Target { name, position, variants: variants.len() }
    }
}

impl<'a> SuiteProcess<'a> {
    /// The process holds no test that is less open than `visibility`.
    pub fn new(
        project: &'a PythonProject<'a>,
        work: &SharedWork,
        exercise: &Exercise,
        suite: &Suite,
        visibility: Visibility,
    ) -> Result<Self> {
        let setting = project.setting;
        let text = SuiteText::of(setting.spec, suite, visibility);
        let compiled = text.compile(setting, exercise)?;
        let work = work.get(project)?;
        let imported: Vec<String> = work.imported_by(project, &text).into_keys().collect();
        let uses_pytest = compiled.uses_pytest;
        let with_pytest = uses_pytest.then(|| pytest::environment(setting)).transpose()?;
        let environment = with_pytest.as_ref().unwrap_or(&setting.environment);
        let modules = work.bundle.iter().flat_map(|bundle| &bundle.modules);
        let top_names =
            modules.chain(work.assigned.keys()).filter_map(|name| name.split('.').next());
        let libraries: BTreeSet<_> =
            top_names.filter(|name| environment.has_library(name)).collect();
        let plan = json!({
            "libraries": libraries,
            "root": text.root_module(),
            "conftests": text.conftests(),
            "documented": text.is_starters.then(|| imported_as(&text.root)),
            "assigned": work.assigned,
            "imported": imported,
            "replaced": replaced_modules(project, &text),
            "uses_pytest": uses_pytest,
            "uses_any": text.names("ANY"),
            "run_ignored": suite.run_ignored,
        });
        let mut process = SuiteProcess {
            project,
            files: work.files_for(project, suite, &text, visibility),
            with_pytest,
            preloaded: Vec::new(),
            work,
            text,
            imported,
            compiled,
            plan,
        };
        process.preloaded = process.modules_to_preload();
        Ok(process)
    }

    /// A case server imports these once, so that no test has to.
    fn modules_to_preload(&self) -> Vec<String> {
        let imports = self.text.imports();
        let mut modules = BTreeSet::from(["suites".to_owned()]);
        modules.extend(self.work.trials.values().flat_map(|trial| trial.preloaded.clone()));
        let packages = self.project.interface.dependencies.table().keys();
        modules.extend(packages.filter(|name| imports.contains(*name)).cloned());
        let tools = [
            (pytest::PACKAGE, self.compiled.uses_pytest),
            ("unittest.mock", imports.contains("unittest.mock")),
            (PYPLOT, imports.contains(PYPLOT) && modules.contains("matplotlib")),
            ("doctest", self.text.cells().any(|cell| cell.text.contains(">>>"))),
        ];
        modules
            .extend(tools.iter().filter(|(_, is_used)| *is_used).map(|(name, _)| name.to_string()));
        modules.into_iter().collect()
    }

    /// With no `target`, it lists the tests.
    pub fn run(
        &self,
        worker: &mut Worker,
        target: Option<Target>,
        Conditions { limits, hash_seed }: Conditions,
    ) -> Result<Ran> {
        let bundle = self.work.bundle.as_ref().context("the code was not compiled")?;
        let trials = &self.work.trials;
        let skipped = trials.values().flat_map(|trial| trial.skipped().parts().to_vec());
        let mut plan = self.plan.clone();
        plan["test"] = json!(target);
        let arguments = vec![
            Value::Text(bundle.bytes.clone()),
            Value::List(skipped.collect()),
            Value::Text(self.compiled.bytes.clone()),
            Value::text(&plan.to_string()),
        ];
        let environment = self.with_pytest.as_ref().unwrap_or(&self.project.setting.environment);
        let loading: Duration =
            self.imported.iter().filter_map(|name| Some(trials.get(name)?.cpu)).sum();
        let imports = if environment.has_packages() { IMPORTS } else { FRAMEWORKS };
        let limits = Limits { time: limits.time + loading * 2 + imports, ..limits };
        let job = Job {
            files: &self.files,
            hash_seed,
            preloaded: &self.preloaded,
            ..Job::new("suites", arguments, limits)
        };
        let mut outcome = environment.run(worker, job)?;
        outcome.cpu = outcome.cpu.saturating_sub(loading);
        let replies = replies(&outcome);
        ensure!(
            !replies.is_empty(),
            "Python does not start: {}",
            outcome.stderr.tail_text().trim()
        );
        let reply = replies.last().and_then(|last| serde_json::from_slice(last).ok());
        Ok(Ran { outcome, reply })
    }
}

/// The suite's modules that students were handed too. Their code gets the suite's copy, so that
/// both use the same classes.
fn replaced_modules(project: &PythonProject, text: &SuiteText) -> Vec<String> {
    let starter = project.setting.spec.starter_files();
    let is_handed_out = |path: &&String| {
        let is_in_starter =
            starter.is_some_and(|starter| starter.files.sources.contains_key(*path));
        let is_same = project.modules.get(&module_name(path)).is_some_and(|module| {
            module
                .cells
                .iter()
                .map(|cell| &cell.text)
                .eq(text.files[*path].iter().map(|cell| &cell.text))
        });
        !text.is_starters && (is_in_starter || is_same)
    };
    text.files.keys().filter(is_handed_out).map(|path| module_name(path)).collect()
}
