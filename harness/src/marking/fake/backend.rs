//! Calls the fake language's functions. No process is started: a [`Process`] stands for each.

use std::time::Duration;

use anyhow::Result;

use super::own_tests::FakeTests;
use super::{Code, Fake, FakeProject, Process, REFERENCE, integers};
use crate::interface::{CompileError, ExportId, Interface, SourceError};
use crate::marking::language::*;
use crate::marking::report::{Finding, NOT_WRITTEN, Verdict};
use crate::marking::sandbox_messages::explain_exit;
use crate::marking::worker::{CallResult, FailureSigns, Outcome, Worker};
use crate::sandbox::{Captured, Sandbox};
use crate::spec::{
    Callable, Case, Exercise, Heading, Limits, Program, Spec, Style, Suite, Visibility,
};
use crate::submission::Submission;

const SIGNS: FailureSigns = FailureSigns {
    stack_overflow: "too deep",
    out_of_memory: "too large",
    panic_exit_code: 1,
    refused_call: &["ENOSYS"],
    refused_file: &["EACCES"],
};

struct FakeBackend {
    reference: Code,
    student: Code,
    sandbox: Sandbox,
}

impl Toolchain for Fake {
    fn backend<'a>(
        &self,
        _: &'a Spec,
        _: &'a Interface,
        sandbox: Sandbox,
    ) -> Result<Box<dyn Backend + 'a>> {
        Ok(Box::new(FakeBackend {
            reference: self.reference.clone(),
            student: self.student.clone(),
            sandbox,
        }))
    }

    fn failure_signs(&self) -> &'static FailureSigns {
        &SIGNS
    }

    fn describe(&self) -> Result<Description> {
        unimplemented!()
    }

    fn try_sandbox(&self, _: Sandbox) -> Result<Vec<(&'static str, bool)>> {
        unimplemented!()
    }
}

impl FakeBackend {
    fn project<'a>(&'a self, submission: &Submission, interface: &'a Interface) -> FakeProject<'a> {
        let is_reference = submission.sources.values().any(|text| text == REFERENCE);
        FakeProject { code: if is_reference { &self.reference } else { &self.student }, interface }
    }
}

impl Backend for FakeBackend {
    fn worker(&self) -> Result<Worker> {
        Ok(Worker::new(self.sandbox, &SIGNS))
    }

    fn load<'a>(
        &'a self,
        submission: &'a Submission,
        interface: &'a Interface,
    ) -> Result<Project<'a>, LoadError> {
        let code = Box::new(self.project(submission, interface));
        Ok(Project {
            submission,
            interface,
            folder: String::new(),
            main_file: "main.fake".to_owned(),
            notes: Vec::new(),
            code,
        })
    }

    fn callee<'a>(
        &'a self,
        submission: &'a Submission,
        part: &'a Interface,
        _: &mut [Worker],
    ) -> Result<Box<dyn Callee + 'a>> {
        Ok(Box::new(self.project(submission, part)))
    }

    fn fingerprint(&self) -> String {
        unimplemented!()
    }

    fn version(&self) -> &str {
        unimplemented!()
    }

    fn written_tests(&self, _: &Exercise, _: &Suite) -> Result<Vec<String>> {
        unimplemented!()
    }
}

impl Callee for FakeProject<'_> {
    fn compile_errors(&self) -> Vec<CompileError> {
        Vec::new()
    }

    fn via_errors(&self) -> Vec<(Option<ExportId>, SourceError)> {
        Vec::new()
    }

    fn place_of(&self, _: ExportId) -> Option<(String, usize)> {
        None
    }

    fn obstacle(&self, export: ExportId) -> Option<Obstacle> {
        let is_missing = !self.code.functions.contains_key(self.interface.export(export).name());
        is_missing
            .then(|| Obstacle { verdict: Verdict::Missing, message: "It is missing.".to_owned() })
    }

    fn call(
        &self,
        _: &mut Worker,
        steps: &[(ExportId, &Case)],
        conditions: Conditions,
        _: usize,
    ) -> Result<Outcome> {
        let mut process = Process { hash_seed: conditions.hash_seed, ..Process::default() };
        let mut earlier = Vec::new();
        for (export, case) in steps {
            let function = self.code.functions[self.interface.export(*export).name()];
            earlier.push(function(&mut process, &integers(&case.arguments)));
            if let Some(CallResult::Lost(_)) = earlier.last() {
                break;
            }
        }
        let total = process.printed.len() as u64;
        Ok(Outcome {
            ending: earlier.pop().unwrap(),
            earlier,
            cpu: Duration::ZERO,
            read_stdin: false,
            used_hash_seed: process.used_hash_seed,
            stdout: Captured { head: process.printed.into(), tail: Vec::new(), total },
            stderr: Captured::default(),
        })
    }

    fn explain(&self, _: &Callable, outcome: &Outcome, limits: Limits) -> Failure {
        match &outcome.ending {
            CallResult::Panicked { message, is_unwritten, .. } => {
                let why = if *is_unwritten { NOT_WRITTEN } else { "It panicked." };
                Failure {
                    actual: Some(format!("panicked: {message}")),
                    ..Failure::new(Verdict::Panic, why)
                }
            }
            CallResult::Lost(exit) => {
                let (verdict, why) = explain_exit(*exit, 0, limits).unwrap();
                Failure::new(verdict, why)
            }
            _ => unimplemented!(),
        }
    }
}

impl Loaded for FakeProject<'_> {
    fn own_tests<'a>(&'a self, _: Purpose) -> Result<Box<dyn OwnTests + 'a>> {
        Ok(Box::new(FakeTests(*self)))
    }

    fn program<'a>(&'a self, _: &'a Program) -> Result<Prepared<Box<dyn Runnable + 'a>>> {
        unimplemented!()
    }

    fn suite<'a>(
        &'a self,
        _: &Exercise,
        _: &'a Suite,
        _: &'a [Heading],
        _: Visibility,
    ) -> Result<PreparedCases<'a>> {
        unimplemented!()
    }

    fn list_tests(&self, _: &Exercise, _: &Suite) -> Result<Vec<String>> {
        unimplemented!()
    }

    fn check_style(&self, _: &Style) -> Result<Vec<Vec<Finding>>> {
        unimplemented!()
    }

    fn call_graph(&self) -> Result<call_graph::CallGraph<'_>> {
        unimplemented!()
    }

    fn mutants(&self, _: &Spec) -> Result<Vec<Mutant>> {
        unimplemented!()
    }

    fn is_in_reference_only_code(&self, _: &Spec, _: &Finding) -> bool {
        unimplemented!()
    }

    fn ignores_arguments(&self, _: ExportId) -> bool {
        unimplemented!()
    }
}
