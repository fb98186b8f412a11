//! Python's [`Loaded`].

use anyhow::Result;

use super::check;
use super::own_tests::PythonTests;
use super::project::PythonProject;
use super::suites::{self, SharedWork};
use crate::interface::ExportId;
use crate::marking::language::call_graph::CallGraph;
use crate::marking::language::{
    Loaded, Mutant, OwnTests, Prepared, PreparedCases, Purpose, Runnable,
};
use crate::marking::report::Finding;
use crate::spec::{Exercise, Heading, Program, Spec, Style, Suite, Visibility};

pub struct PythonCode<'a> {
    project: PythonProject<'a>,
    for_suites: SharedWork,
}

impl<'a> PythonCode<'a> {
    pub fn new(project: PythonProject<'a>) -> Self {
        PythonCode { project, for_suites: SharedWork::default() }
    }
}

impl Loaded for PythonCode<'_> {
    fn check_style(&self, style: &Style) -> Result<Vec<Vec<Finding>>> {
        check::check_style(&self.project, style)
    }

    fn call_graph(&self) -> Result<CallGraph<'_>> {
        check::call_graph(&self.project)
    }

    fn is_in_reference_only_code(&self, spec: &Spec, finding: &Finding) -> bool {
        check::is_in_reference_only_code(&self.project, spec, finding)
    }

    fn ignores_arguments(&self, function: ExportId) -> bool {
        check::ignores_arguments(&self.project, function)
    }

    fn own_tests<'a>(&'a self, purpose: Purpose) -> Result<Box<dyn OwnTests + 'a>> {
        Ok(Box::new(PythonTests::new(&self.project, purpose)?))
    }

    fn mutants(&self, spec: &Spec) -> Result<Vec<Mutant>> {
        super::mutants::mutants(&self.project, spec)
    }

    fn program<'a>(&'a self, program: &'a Program) -> Result<Prepared<Box<dyn Runnable + 'a>>> {
        super::program::prepare(&self.project, program)
    }

    fn suite<'a>(
        &'a self,
        exercise: &Exercise,
        suite: &'a Suite,
        tests: &'a [Heading],
        visibility: Visibility,
    ) -> Result<PreparedCases<'a>> {
        suites::prepare(&self.project, &self.for_suites, exercise, suite, tests, visibility)
    }

    fn list_tests(&self, exercise: &Exercise, suite: &Suite) -> Result<Vec<String>> {
        suites::list(&self.project, &self.for_suites, exercise, suite)
    }

    fn notes(&self) -> Vec<String> {
        self.for_suites.notes()
    }
}
