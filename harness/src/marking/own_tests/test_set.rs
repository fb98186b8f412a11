//! All of a student's own tests, built as Cargo builds them, and run one to a process.

use std::time::Duration;

use anyhow::{Context, Result, anyhow};

use crate::marking::cases::{
    Conditions, Loader, RecordedCall, TestProcess, TestResult, TestStatus, TimeLimit, crate_files,
};
use crate::marking::worker::Worker;
use crate::rust::build::{
    Built, CompileError, Doctest, DoctestPlan, OwnTests, TestExecutable, TestExecutables,
};
use crate::rust::source::mentions;
use crate::rust::submission::{Crate, join};
use crate::sandbox::ProcessExit;
use crate::spec::{CaseFile, Function, Limits};

const MAX_TESTS: usize = 1000;
const TIME_FOR_A_GUESS: Duration = Duration::from_millis(500);
const MAX_SLOW_GUESSES: usize = 4;
/// The answers to a guess for all the tests go to every replay, so these bound such a guess.
const MAX_SHARED_CALLS: usize = 200;
const MAX_SHARED_BYTES: usize = 32 << 10;
/// A stand-in takes up to a dozen times the stack of a small function, and a test usually has 2 MB.
const STACK_WITH_STAND_INS: usize = 32 << 20;

pub struct TestSet<'a> {
    pub krate: &'a Crate<'a>,
    runnable: Runnable<'a>,
    worker: Worker,
    time_limit: TimeLimit,
    has_stand_ins: bool,
    /// How many runs of [`TestSet::likely_calls`] have timed out.
    slow_guesses: usize,
    pub tests: Vec<Test>,
}

/// The built tests, with all that their processes need.
struct Runnable<'a> {
    krate: &'a Crate<'a>,
    built: Built<OwnTests>,
    /// What each test finds in its folder.
    files: Vec<CaseFile>,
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
        let built = loader.builder.own_tests(krate, wanted)?;
        let built = built.map_err(|refusal| anyhow!("{refusal}"))?;
        // The handout's files stand in for any that the student did not hand in.
        let of_examples =
            loader.spec.functions().flat_map(Function::examples).flat_map(|case| &case.files);
        let in_home = |file: &CaseFile| {
            Some(CaseFile { name: join(krate.home(), &file.name)?, ..file.clone() })
        };
        let files = CaseFile::without_clashes(
            crate_files(krate).into_iter().chain(of_examples.filter_map(in_home)),
        );
        let time_limit = TimeLimit::new(loader.spec.limits);
        let has_stand_ins = !wanted.recorded.is_empty();
        let mut set = TestSet {
            krate,
            runnable: Runnable { krate, built, files },
            worker,
            time_limit,
            has_stand_ins,
            slow_guesses: 0,
            tests: Vec::new(),
        };
        for executable in set.runnable.built.metadata.executables.clone() {
            set.add_tests_of(executable)?;
        }
        set.tests.extend(set.runnable.built.metadata.doctests.iter().map(Test::of_doctest));
        set.tests.truncate(MAX_TESTS);
        Ok(set)
    }

    pub fn errors(&self) -> &[CompileError] {
        &self.runnable.built.metadata.errors
    }

    pub fn uses_private_items(&self) -> bool {
        self.runnable.built.metadata.uses_private_items
    }

    /// An executable that has no test harness is one test. So is one that fails when it is only
    /// asked for its tests, which then fails again and says why.
    fn add_tests_of(&mut self, mut executable: TestExecutable) -> Result<()> {
        let outline = self.krate.outline_with_tests(&executable.root);
        let parsed = self.krate.parsed;
        let may_ignore = parsed.files.keys().any(|file| mentions(parsed.source(file), "ignore"));
        let process = self.runnable.process(&executable)?;
        let listed = match executable.has_harness {
            true => process.list(&mut self.worker, may_ignore)?.ok(),
            false => None,
        };
        executable.has_harness = listed.is_some();
        let listed = listed.unwrap_or_else(|| vec![(executable.name.clone(), false)]);
        let mut tests = Vec::from_iter(listed.into_iter().map(|(name, is_ignored)| {
            let (file, line) = outline.place_of_test(&name);
            Test {
                name,
                file: file.to_owned(),
                line,
                is_ignored,
                doctest: None,
                executable: Some(executable.clone()),
            }
        }));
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
    ) -> Result<Option<TestResult>> {
        let result = self.run_within(test, answers, self.limits()?, None)?;
        self.time_limit.count(result.as_ref().is_some_and(TestResult::is_timeout));
        Ok(result)
    }

    /// Runs a test whose calls are recorded, and answered by the student's own functions. Each level
    /// of a recursion then passes through a stand-in, so the test gets more stack if it needs that.
    pub fn run_with_own_functions(&mut self, test: &Test) -> Result<Option<TestResult>> {
        let result = self.run(test, None)?;
        let overflow = TestStatus::Ended(ProcessExit::StackOverflow);
        if !self.has_stand_ins || result.as_ref().is_none_or(|own| own.status != overflow) {
            return Ok(result);
        }
        let roomy = self.run_within(test, None, self.limits()?, Some(STACK_WITH_STAND_INS))?;
        Ok(roomy.filter(|own| !matches!(own.status, TestStatus::Ended(_))).or(result))
    }

    /// The calls that a test makes while the student's own functions answer. A replay that has their
    /// answers from the start seldom has to start again. They decide nothing, so the run is hurried.
    pub fn likely_calls(&mut self, test: &Test) -> Result<Vec<RecordedCall>> {
        if self.slow_guesses == MAX_SLOW_GUESSES {
            return Ok(Vec::new());
        }
        let result = self.run_within(test, None, self.hurried()?, None)?;
        self.slow_guesses += usize::from(result.as_ref().is_some_and(TestResult::is_timeout));
        Ok(result.map(|result| result.calls).unwrap_or_default())
    }

    /// The same for all the `tests` in one process. This gives `None` unless they are in one executable,
    /// all ran to their end, and made few calls.
    pub fn likely_calls_of_all(&mut self, tests: &[Test]) -> Result<Option<Vec<RecordedCall>>> {
        let first = tests.first().and_then(|test| test.executable.as_ref());
        let Some(executable) = first.filter(|own| own.has_harness) else { return Ok(None) };
        let is_in_it =
            |test: &Test| test.executable.as_ref().is_some_and(|own| own.file == executable.file);
        if tests.len() == 1 || !tests.iter().all(is_in_it) {
            return Ok(None);
        }
        let mut arguments = vec!["--exact", "--test-threads=1"];
        arguments.extend(tests.iter().map(|test| test.name.as_str()));
        let conditions = Conditions::new(self.hurried()?);
        let process = self.runnable.process(executable)?;
        let TestResult { status, calls, .. } =
            process.run(&mut self.worker, &arguments, None, conditions)?;
        let bytes: usize = calls.iter().map(|call| call.arguments.len()).sum();
        let are_few = calls.len() <= MAX_SHARED_CALLS && bytes <= MAX_SHARED_BYTES;
        Ok((matches!(status, TestStatus::Passed | TestStatus::Failed) && are_few).then_some(calls))
    }

    fn hurried(&self) -> Result<Limits> {
        Ok(self.limits()?.with_at_most(TIME_FOR_A_GUESS))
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
        let process = TestProcess { stack_size, ..self.runnable.process(executable)? };
        let (argument, should_panic) = match test.doctest.as_ref().map(|doctest| &doctest.plan) {
            Some(DoctestPlan::Run { argument, should_panic, .. }) => {
                (argument.as_deref(), *should_panic)
            }
            _ => (None, false),
        };
        let mut result = match executable.has_harness {
            true => process.run_test(&mut self.worker, &test.name, answers, conditions)?,
            false => process.run(&mut self.worker, argument.as_slice(), answers, conditions)?,
        };
        if !executable.has_harness {
            judge_by_exit_code(&mut result, should_panic);
        }
        Ok(Some(result))
    }

    pub fn limits(&self) -> Result<Limits> {
        self.time_limit.next(|| Ok(None))
    }
}

impl Runnable<'_> {
    fn process(&self, executable: &TestExecutable) -> Result<TestProcess<'_>> {
        let file = self.built.file(&executable.file);
        let file = file.context("a test has gone; was the cache emptied?")?;
        Ok(TestProcess::new(file, self.krate, &self.files))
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
