//! All of a student's own tests, built as Cargo builds them, and run one to a process.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::interface::CompileError;
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::backend::test_process::{
    TestFolder, TestOutcome, crate_files, in_crate_folder,
};
use crate::languages::rust::build::{
    Built, BuiltTests, Doctest, DoctestPlan, TestExecutable, TestExecutables,
};
use crate::languages::rust::crates::Crate;
use crate::marking::language::{Backend, Conditions, Table, TestStatus};
use crate::marking::worker::Worker;
use crate::sandbox::ProcessExit;
use crate::spec::{CaseFile, Function, Limits};

/// A stand-in takes up to a dozen times the stack of a small function, and a test usually has 2 MB.
const STACK_WITH_STAND_INS: usize = 32 << 20;

pub struct TestSet<'a> {
    pub backend: &'a RustBackend<'a>,
    pub krate: &'a Crate<'a>,
    pub(super) built: Built<BuiltTests>,
    folder: TestFolder<'a>,
    worker: Worker,
    has_stand_ins: bool,
    pub tests: Vec<RustTest>,
}

#[derive(Clone)]
pub struct RustTest {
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
        backend: &'a RustBackend<'a>,
        krate: &'a Crate<'a>,
        wanted: &TestExecutables,
    ) -> Result<TestSet<'a>> {
        let worker = backend.worker()?;
        let built = backend.builder.build(krate, wanted)?;
        // The handout's files stand in for any that the student did not hand in.
        let of_examples =
            backend.spec.functions().flat_map(Function::examples).flat_map(|case| &case.files);
        let of_examples = in_crate_folder(krate, of_examples.cloned());
        let files = CaseFile::without_clashes(crate_files(krate).into_iter().chain(of_examples));
        let folder = TestFolder::new(krate, files);
        let has_stand_ins = !wanted.recorded.is_empty();
        let mut set =
            TestSet { backend, krate, built, folder, worker, has_stand_ins, tests: Vec::new() };
        for executable in set.built.metadata.executables.clone() {
            set.add_tests_of(executable)?;
        }
        set.tests.extend(set.built.metadata.doctests.iter().map(RustTest::of_doctest));
        Ok(set)
    }

    pub fn errors(&self) -> &[CompileError] {
        &self.built.metadata.errors
    }

    /// An executable that has no test harness is one test. So is one that fails when it is only
    /// asked for its tests, which then fails again and says why.
    fn add_tests_of(&mut self, mut executable: TestExecutable) -> Result<()> {
        let outline = self.krate.outline_with_tests(&executable.root);
        let process = self.folder.process(self.path_of(&executable)?);
        let listed =
            if executable.has_harness { process.list(&mut self.worker)?.ok() } else { None };
        executable.has_harness = listed.is_some();
        let listed = listed.unwrap_or_else(|| vec![(executable.name.clone(), false)]);
        let mut tests = Vec::new();
        for (name, is_ignored) in listed {
            let (file, line) = outline.place_of_test(&name);
            let (file, executable) = (file.to_owned(), Some(executable.clone()));
            tests.push(RustTest { name, file, line, is_ignored, doctest: None, executable });
        }
        tests.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        self.tests.extend(tests);
        Ok(())
    }

    /// With `answers` this is a replay. Without, each level of a recursion in the student's functions
    /// may pass through a stand-in, so the test gets more stack if it needs that.
    pub fn run(
        &mut self,
        test: &RustTest,
        answers: Option<&Table>,
        limits: Limits,
    ) -> Result<TestOutcome> {
        let result = self.run_within(test, answers, limits, None)?;
        let has_overflowed = result.status == TestStatus::Ended(ProcessExit::StackOverflow);
        if !has_overflowed || !self.has_stand_ins || answers.is_some() {
            return Ok(result);
        }
        let roomy = self.run_within(test, None, limits, Some(STACK_WITH_STAND_INS))?;
        Ok(if matches!(roomy.status, TestStatus::Ended(_)) { result } else { roomy })
    }

    fn run_within(
        &mut self,
        test: &RustTest,
        answers: Option<&Table>,
        limits: Limits,
        stack_size: Option<usize>,
    ) -> Result<TestOutcome> {
        let executable = test.executable.as_ref().context("the test has nothing to run")?;
        let conditions = Conditions::new(limits);
        let mut process = self.folder.process(self.path_of(executable)?);
        process.stack_size = stack_size;
        if executable.has_harness {
            return process.run_test(&mut self.worker, &test.name, answers, conditions);
        }
        let plan = test.doctest.as_ref().map(|doctest| &doctest.plan);
        let should_panic = matches!(plan, Some(DoctestPlan::Run { should_panic: true, .. }));
        let mut result = process.run(&mut self.worker, &[], answers, conditions)?;
        judge_by_exit_code(&mut result, should_panic);
        Ok(result)
    }

    fn path_of(&self, executable: &TestExecutable) -> Result<PathBuf> {
        self.built.file(&executable.file).context("a test has gone; was the cache emptied?")
    }
}

/// Without Rust's test harness, Cargo and rustdoc go by the exit code alone.
fn judge_by_exit_code(result: &mut TestOutcome, should_panic: bool) {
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

impl RustTest {
    fn of_doctest(doctest: &Doctest) -> RustTest {
        RustTest {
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
}
