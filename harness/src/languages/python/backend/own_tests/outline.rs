//! What is known of a student's tests without running them. `outlining.py` is the other side.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::json;

use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::interpreter::{Job, replies};
use crate::marking::worker::Worker;
use crate::value::Value;

#[derive(Default, Deserialize)]
pub struct Outline {
    /// Whether the test file is meant to call its tests itself.
    pub has_main: bool,
    /// Whether pytest is to find and run its tests.
    pub is_for_pytest: bool,
    pub functions: Vec<TestFunction>,
    /// The tests that a later one of the same name replaces.
    pub replaced: Vec<Place>,
    pub doctests: Vec<Doctest>,
}

#[derive(Clone, Deserialize)]
pub struct Place {
    pub name: String,
    pub file: String,
    pub line: usize,
}

#[derive(Deserialize)]
pub struct TestFunction {
    pub place: Place,
    /// Whether the names at the file's top level lead to it.
    pub is_reachable: bool,
    /// The other tests that its names lead to.
    pub uses: Vec<String>,
    pub returns_value: bool,
    pub needs_arguments: bool,
}

#[derive(Deserialize)]
pub struct Doctest {
    pub place: Place,
    pub module: String,
    pub text: String,
}

impl Outline {
    /// Reads the module of tests, and the docstrings of the `documented` modules.
    pub fn read(
        project: &PythonProject,
        test_module: Option<&str>,
        documented: &[String],
        names_pytest: bool,
        worker: &mut Worker,
    ) -> Result<Outline> {
        let cells_of = |name: &str| &project.modules[name].cells[..];
        let documented: BTreeMap<_, _> =
            documented.iter().map(|name| (name, cells_of(name))).collect();
        let assigned: Vec<_> =
            project.interface.exports().map(|(_, export)| export.name()).collect();
        let request = json!({
            "test_cells": test_module.map(cells_of).unwrap_or_default(),
            "documented": documented,
            "assigned": assigned,
            "names_pytest": names_pytest,
        });
        let arguments = vec![Value::text(&request.to_string())];
        let job = Job::new("outlining", arguments, project.setting.build_limits());
        let outcome = project.setting.environment.run(worker, job)?;
        let reply = replies(&outcome).pop().with_context(|| {
            format!("cannot read the tests ({:?}): {}", outcome.exit, outcome.stderr.tail_text())
        })?;
        serde_json::from_slice(&reply).context("cannot read the outline of the tests")
    }
}
