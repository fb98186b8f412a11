//! Has the interpreter read a project for one task.

use anyhow::{Context, Result, bail};
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::files::module_name;
use crate::languages::python::interpreter::{Environment, Job, replies};
use crate::sandbox::ProcessExit;
use crate::value::Value;

/// The exit code with which a tool refuses its options.
const BAD_OPTIONS: i32 = 2;
/// Importing these takes longer than checking a file, so a case server does it once for a class.
const LINTING_MODULES: [&str; 6] = [
    "checking",
    "flake8.formatting.default",
    "flake8.main.application",
    "flake8.plugins.pycodestyle",
    "flake8.plugins.pyflakes",
    "mccabe",
];

/// Reads the `roots` and the modules that they import. Gives `None` if the code is too large or too
/// deep to be read within the limits.
pub fn run<Reply: DeserializeOwned>(
    project: &PythonProject,
    environment: &Environment,
    task: &str,
    roots: &[String],
    mut request: Json,
) -> Result<Option<Reply>> {
    request["modules"] = json!(project.modules);
    request["roots"] = json!(roots);
    request["given"] = json!(project.submission.given);
    let arguments = vec![Value::text(task), Value::text(&request.to_string())];
    let mut job = Job::new("checking", arguments, project.setting.build_limits());
    let linting_modules = LINTING_MODULES.map(String::from);
    if !request["flake8"].is_null() {
        job.preloaded = &linting_modules;
    }
    let outcome = environment.run(&mut project.setting.worker(), job)?;
    let stderr = outcome.stderr.tail_text();
    match (&replies(&outcome)[..], &outcome.exit) {
        ([_started, reply], _) => {
            serde_json::from_slice(reply).map(Some).context("cannot read what was checked")
        }
        ([_started], ProcessExit::Exited(BAD_OPTIONS)) => {
            let reason = stderr.trim().lines().last().unwrap_or_default();
            bail!("flake8 refuses its settings under `[style]`; correct them in the spec: {reason}")
        }
        ([_started], exit)
            if !matches!(exit, ProcessExit::Exited(_)) || stderr.contains("MemoryError") =>
        {
            Ok(None)
        }
        (_, exit) => bail!("Python cannot check the {task} ({exit:?}): {}", stderr.trim()),
    }
}

/// The modules that the spec asks for and that were handed in, with the student's tests.
pub fn located_modules(project: &PythonProject) -> Vec<String> {
    project.located.files.keys().map(|file| module_name(file)).collect()
}

pub fn test_module(project: &PythonProject) -> Option<String> {
    project.interface.scripts.tests.as_deref().map(module_name)
}
