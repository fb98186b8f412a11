//! Has the test tool list the tests of a suite, once for a whole class.

use anyhow::{Result, bail};

use super::code::mistake;
use super::messages::judge;
use super::process::{Ending, Found, Ran, Reply, SuiteProcess, Target};
use super::work::SharedWork;
use crate::languages::python::backend::project::{PythonProject, Setting};
use crate::marking::language::Conditions;
use crate::marking::report::{CaseReport, case_text};
use crate::spec::{Exercise, Suite, Visibility};
use crate::submission::Submission;

/// Loads the suite with the reference. A test that skips itself there is no case.
pub fn list(
    reference: &PythonProject,
    work: &SharedWork,
    exercise: &Exercise,
    suite: &Suite,
) -> Result<Vec<String>> {
    let process = SuiteProcess::new(reference, work, exercise, suite, Visibility::Secret)?;
    let failure = |why: &str| {
        mistake(reference.setting.spec, exercise, "does not work with the reference", why)
    };
    let listing = Listing::of(&process, suite)?.map_err(|why| failure(&why))?;
    if let Some((module, name)) = listing.missing.first() {
        bail!(failure(&format!("It imports `{name}`, which `{module}` does not define.")));
    }
    let may_skip = |text: &str| text.to_lowercase().contains("skip") || text.contains("xfail");
    if !process.text.cells().any(|cell| may_skip(&cell.text)) {
        return Ok(listing.names);
    }
    let (mut worker, mut names) = (reference.setting.worker(), Vec::new());
    for name in &listing.names {
        let target = Target::among(name, listing.names.iter().map(String::as_str));
        let ran =
            process.run(&mut worker, Some(target), Conditions::new(exercise.settings.limits))?;
        if !matches!(ran.reply, Some(Reply { ending: Ending::Skipped {}, .. })) {
            names.push(name.clone());
        }
    }
    Ok(names)
}

/// Unless the spec lists the tests, loads the suite with the starter or, if there is none, with no
/// code at all.
pub fn list_without_reference(
    setting: &Setting,
    exercise: &Exercise,
    suite: &Suite,
) -> Result<Vec<String>> {
    if let Some(listed) = &suite.listed {
        return Ok(listed.clone());
    }
    let (spec, nothing) = (setting.spec, Submission::default());
    let starter = spec.starter_files().filter(|_| suite.doctests.is_none());
    let files = starter.map_or(&nothing, |starter| &starter.files);
    let project = PythonProject::new(setting, files, &spec.interface)
        .unwrap_or_else(|_| PythonProject::empty(setting, files, &spec.interface));
    let work = SharedWork::default();
    let process = SuiteProcess::new(&project, &work, exercise, suite, Visibility::Secret)?;
    match Listing::of(&process, suite)? {
        Ok(listing) => Ok(listing.names),
        Err(why) => {
            let why = format!("{why}\n\nName a `reference`, or list the tests under `cases`.");
            bail!(mistake(spec, exercise, "cannot be loaded without a solution", &why))
        }
    }
}

struct Listing {
    /// In the order in which they stand in the suite's files.
    names: Vec<String>,
    /// The module and the name of each thing that the suite could not import.
    missing: Vec<(String, String)>,
}

/// Why a suite could not be loaded.
type Listed = Result<Listing, String>;

impl Listing {
    fn of(process: &SuiteProcess, suite: &Suite) -> Result<Listed> {
        let setting = process.project.setting;
        let limits = setting.build_limits();
        match process.run(&mut setting.worker(), None, Conditions::new(limits))? {
            Ran {
                reply: Some(Reply { ending: Ending::Listed { mut tests, missing }, .. }),
                ..
            } => {
                tests.retain(|test| suite.run_ignored || !test.is_skipped);
                Ok(Ok(Listing { names: in_order(tests), missing }))
            }
            ran => {
                let (_, details) = judge(process, ran, limits)?;
                Ok(Err(case_text(&CaseReport { details, ..CaseReport::default() })))
            }
        }
    }
}

/// unittest sorts by name. The tests of one class stay together, even if it inherits some.
fn in_order(tests: Vec<Found>) -> Vec<String> {
    let class_of = |test: &Found| {
        let function = test.name.split('[').next().unwrap_or_default();
        function.rsplit_once('.').map(|(class, _)| class.to_owned())
    };
    let mut classes: Vec<Vec<&Found>> = tests
        .chunk_by(|one, next| class_of(one).is_some() && class_of(one) == class_of(next))
        .map(|class| class.iter().collect())
        .collect();
    for class in &mut classes {
        class.sort_by_key(|test| &test.place);
    }
    classes.sort_by_key(|class| class.last().map(|test| &test.place));
    let mut names = Vec::new();
    for test in classes.concat() {
        if !names.contains(&test.name) {
            names.push(test.name.clone());
        }
    }
    names
}
