//! Python's [`Loaded`]. It has no programs or suites, since a spec with those is refused as it is read.

use anyhow::{Result, bail};

use super::check;
use super::own_tests::PythonTests;
use super::project::PythonProject;
use crate::interface::ExportId;
use crate::marking::language::call_graph::CallGraph;
use crate::marking::language::{
    Loaded, Mutant, OwnTests, Prepared, PreparedCases, Purpose, Runnable,
};
use crate::marking::report::Finding;
use crate::spec::{Exercise, Heading, Program, Spec, Style, Suite, Visibility};

impl Loaded for PythonProject<'_> {
    fn check_style(&self, style: &Style) -> Result<Vec<Vec<Finding>>> {
        check::check_style(self, style)
    }

    fn call_graph(&self) -> Result<CallGraph<'_>> {
        check::call_graph(self)
    }

    fn is_in_reference_only_code(&self, spec: &Spec, finding: &Finding) -> bool {
        check::is_in_reference_only_code(self, spec, finding)
    }

    fn ignores_arguments(&self, function: ExportId) -> bool {
        check::ignores_arguments(self, function)
    }

    fn own_tests<'a>(&'a self, purpose: Purpose) -> Result<Box<dyn OwnTests + 'a>> {
        Ok(Box::new(PythonTests::new(self, purpose)?))
    }

    fn mutants(&self, _spec: &Spec) -> Vec<Mutant> {
        Vec::new()
    }

    fn program<'a>(&'a self, _program: &'a Program) -> Result<Prepared<Box<dyn Runnable + 'a>>> {
        bail!("a program cannot be marked in Python")
    }

    fn suite<'a>(
        &'a self,
        _exercise: &Exercise,
        _suite: &'a Suite,
        _tests: &'a [Heading],
        _visibility: Visibility,
    ) -> Result<PreparedCases<'a>> {
        bail!("a suite cannot be marked in Python")
    }

    fn list_tests(&self, _exercise: &Exercise, _suite: &Suite) -> Result<Vec<String>> {
        bail!("a suite cannot be marked in Python")
    }
}
