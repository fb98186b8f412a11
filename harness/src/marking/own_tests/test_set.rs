//! All of a student's own tests, built as Cargo builds them, and run one to a process.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::common::path::join;
use crate::interface::{CompileError, ExportId};
use crate::marking::cases::{
    Conditions, Loader, RecordedCall, TestProcess, TestResult, TestStatus, crate_files,
};
use crate::marking::worker::Worker;
use crate::rust::build::{Built, Doctest, DoctestPlan, OwnTests, TestExecutable, TestExecutables};
use crate::rust::submission::Crate;
use crate::sandbox::ProcessExit;
use crate::spec::{CaseFile, Function, Limits};

/// A stand-in takes up to a dozen times the stack of a small function, and a test usually has 2 MB.
const STACK_WITH_STAND_INS: usize = 32 << 20;

pub struct TestSet<'a> {
    pub krate: &'a Crate<'a>,
    built: Built<OwnTests>,
    /// What each test finds in its folder.
    files: Vec<CaseFile>,
    worker: Worker,
    has_stand_ins: bool,
    pub tests: Vec<Test>,
}

#[derive(Clone)]
pub struct Test {
    /// The name that `cargo test` shows.
    pub name: String,
    pub file: String,
    pub line: usize,
    pub is_ignored: bool,
    /// This is present if the test is an example in a comment.
    pub doctest: Option<Doctest>,
    /// This is absent for a doctest whose outcome the compiler has settled.
    pub executable: Option<TestExecutable>,
}

impl<'a> TestSet<'a> {
    pub fn new(
        loader: &Loader,
        krate: &'a Crate<'a>,
        wanted: &TestExecutables,
    ) -> Result<TestSet<'a>> {
        let worker = loader.worker()?;
        let built = loader.builder.build(krate, wanted)?;
        // The handout's files stand in for any that the student did not hand in.
        let of_examples =
            loader.spec.functions().flat_map(Function::examples).flat_map(|case| &case.files);
        let in_home = |file: &CaseFile| {
            Some(CaseFile { name: join(krate.home(), &file.name)?, ..file.clone() })
        };
        let files = CaseFile::without_clashes(
            crate_files(krate).into_iter().chain(of_examples.filter_map(in_home)),
        );
        let has_stand_ins = !wanted.recorded.is_empty();
        let mut set = TestSet { krate, built, files, worker, has_stand_ins, tests: Vec::new() };
        for executable in set.built.metadata.executables.clone() {
            set.add_tests_of(executable)?;
        }
        set.tests.extend(set.built.metadata.doctests.iter().map(Test::of_doctest));
        Ok(set)
    }

    pub fn errors(&self) -> &[CompileError] {
        &self.built.metadata.errors
    }

    pub fn notes(&self) -> &[String] {
        &self.built.metadata.notes
    }

    pub fn has_unrecorded_calls(&self, function: ExportId) -> bool {
        self.built.metadata.unrecorded.contains(&function)
    }

    pub fn uses_private_items(&self) -> bool {
        self.built.metadata.uses_private_items
    }

    /// An executable that has no test harness is one test. So is one that fails when it is only
    /// asked for its tests, which then fails again and says why.
    fn add_tests_of(&mut self, mut executable: TestExecutable) -> Result<()> {
        let outline = self.krate.outline_with_tests(&executable.root);
        let process = TestProcess::new(self.path_of(&executable)?, self.krate, &self.files);
        let listed = match executable.has_harness {
            true => process.list(&mut self.worker)?.ok(),
            false => None,
        };
        executable.has_harness = listed.is_some();
        let listed = listed.unwrap_or_else(|| vec![(executable.name.clone(), false)]);
        let mut tests: Vec<_> = listed
            .into_iter()
            .map(|(name, is_ignored)| {
                let (file, line) = outline.place_of_test(&name);
                Test {
                    name,
                    file: file.to_owned(),
                    line,
                    is_ignored,
                    doctest: None,
                    executable: Some(executable.clone()),
                }
            })
            .collect();
        tests.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        self.tests.extend(tests);
        Ok(())
    }

    /// Gives `None` for a doctest that has nothing to run. With `answers` it is a replay, and each
    /// of them is a call with what to answer it.
    pub fn run(
        &mut self,
        test: &Test,
        answers: Option<&[(RecordedCall, Vec<u8>)]>,
        limits: Limits,
    ) -> Result<Option<TestResult>> {
        self.run_within(test, answers, limits, None)
    }

    /// Runs a test whose calls are recorded, and answered by the student's own functions. Each level
    /// of a recursion then passes through a stand-in, so the test gets more stack if it needs that.
    pub fn run_with_own_functions(
        &mut self,
        test: &Test,
        limits: Limits,
    ) -> Result<Option<TestResult>> {
        let result = self.run(test, None, limits)?;
        let overflow = TestStatus::Ended(ProcessExit::StackOverflow);
        if !self.has_stand_ins || result.as_ref().is_none_or(|own| own.status != overflow) {
            return Ok(result);
        }
        let roomy = self.run_within(test, None, limits, Some(STACK_WITH_STAND_INS))?;
        Ok(roomy.filter(|own| !matches!(own.status, TestStatus::Ended(_))).or(result))
    }

    fn run_within(
        &mut self,
        test: &Test,
        answers: Option<&[(RecordedCall, Vec<u8>)]>,
        limits: Limits,
        stack_size: Option<usize>,
    ) -> Result<Option<TestResult>> {
        let Some(executable) = &test.executable else { return Ok(None) };
        let conditions = Conditions::new(limits);
        let process = TestProcess {
            executable: self.path_of(executable)?,
            krate: self.krate,
            files: &self.files,
            stack_size,
        };
        let plan = test.doctest.as_ref().map(|doctest| &doctest.plan);
        let should_panic = matches!(plan, Some(DoctestPlan::Run { should_panic: true, .. }));
        let mut result = match executable.has_harness {
            true => process.run_test(&mut self.worker, &test.name, answers, conditions)?,
            false => process.run(&mut self.worker, &[], answers, conditions)?,
        };
        if !executable.has_harness {
            judge_by_exit_code(&mut result, should_panic);
        }
        Ok(Some(result))
    }

    fn path_of(&self, executable: &TestExecutable) -> Result<PathBuf> {
        self.built.file(&executable.file).context("a test has gone; was the cache emptied?")
    }
}

/// Without Rust's test harness, Cargo and rustdoc go by the exit code alone.
fn judge_by_exit_code(result: &mut TestResult, should_panic: bool) {
    let has_succeeded = match result.status {
        TestStatus::Passed | TestStatus::Ended(ProcessExit::Exited(0)) => true,
        TestStatus::Failed => false,
        TestStatus::Ended(ProcessExit::Exited(_)) if should_panic => false,
        _ => return,
    };
    result.status =
        if has_succeeded == should_panic { TestStatus::Failed } else { TestStatus::Passed };
    if has_succeeded && should_panic {
        result.note = Some("test did not panic as expected".to_owned());
    }
}

impl Test {
    fn of_doctest(doctest: &Doctest) -> Test {
        Test {
            name: doctest.name.clone(),
            file: doctest.file.clone(),
            line: doctest.line,
            is_ignored: matches!(doctest.plan, DoctestPlan::Ignored),
            executable: match &doctest.plan {
                DoctestPlan::Run { executable, .. } => Some(executable.clone()),
                _ => None,
            },
            doctest: Some(doctest.clone()),
        }
    }

    /// Why the test cannot be run, if it is a doctest that does not compile.
    pub fn compile_error(&self) -> Option<&CompileError> {
        match &self.doctest.as_ref()?.plan {
            DoctestPlan::NotCompiled(error) => Some(error),
            _ => None,
        }
    }

    /// Whether this is a doctest that is marked `compile_fail`, and compiles.
    pub fn compiles_unexpectedly(&self) -> bool {
        self.doctest.as_ref().is_some_and(|doctest| matches!(doctest.plan, DoctestPlan::Compiled))
    }
}
