//! Runs the test file or one test in a process of its own. The package `testing` is the other side.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::outline::Outline;
use crate::interface::ExportId;
use crate::languages::python::backend::bundle::Bundle;
use crate::languages::python::backend::functions::IMPORTS;
use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::backend::trial::{Trial, natural};
use crate::languages::python::interpreter::{Environment, Job, replies};
use crate::marking::language::{RecordedCall, Table};
use crate::marking::worker::{ProgramOutcome, Worker};
use crate::spec::{CaseFile, Function, Limits};
use crate::value::Value;
use crate::value::wire::test::MAX_CALL_BYTES;

/// The time for importing `unittest` or `doctest`.
const FRAMEWORKS: Duration = Duration::from_millis(300);

/// All that a test's process needs.
pub struct Runner<'a> {
    pub project: &'a PythonProject<'a>,
    /// What the tests run in, if they need more than the spec's packages.
    pub with_pytest: Option<Environment>,
    pub bundle: Bundle,
    pub outline: Outline,
    pub test_module: Option<String>,
    /// The trial of each module that is loaded before a test, by its name.
    pub trials: BTreeMap<String, Trial>,
    pub files: Vec<CaseFile>,
    /// The packages that are imported before the modules are.
    pub preloaded: Vec<String>,
    /// The functions that get a stand-in.
    pub recorded: Vec<Recorded>,
    /// How many calls of one test are recorded.
    pub most_calls: usize,
    pub worker: Worker,
}

pub struct Recorded {
    export: ExportId,
    names_a_file: Vec<bool>,
    pub prints: bool,
}

/// What a process is to run.
#[derive(Serialize)]
#[serde(tag = "kind")]
pub enum Target {
    /// The test file without its tests, to learn which of them it reaches.
    Survey,
    /// The same, as a test of its own.
    Main,
    Function {
        name: String,
        /// How often the file calls it, if that is known.
        times: Option<usize>,
        needs_arguments: bool,
    },
    /// A method of a `unittest.TestCase`.
    Method {
        name: String,
    },
    /// One of the tests that pytest finds. Its name may hold an answer, and so differ in a replay.
    Collected {
        position: usize,
    },
    Doctest {
        module: String,
        text: String,
    },
}

/// A test that unittest or pytest finds.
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
    /// Whether it came from code that the test needs, before the test began.
    pub is_early: bool,
    /// The line of the example within its docstring, from 0.
    pub example: Option<usize>,
    /// The name of the assigned function that was called last, and what it returned.
    pub last_result: Option<(String, String)>,
}

#[derive(Deserialize)]
pub enum Ending {
    Surveyed { makes_calls: bool, has_failed: bool },
    Passed {},
    Skipped {},
    Raised(Raised),
    Differed { example: usize, expected: String, actual: String },
    SetAside { error: usize },
    Unanswered {},
}

#[derive(Deserialize)]
enum Event {
    Reached {
        name: String,
    },
    Found(Found),
    /// The next reply holds the arguments.
    Called {
        function: usize,
    },
    Bypassed {
        function: usize,
    },
}

/// What came of one process.
pub struct Ran {
    pub outcome: ProgramOutcome,
    /// This is absent if the process crashed, passed a limit or was ended by the student's code.
    pub ending: Option<Ending>,
    pub calls: Vec<RecordedCall>,
    pub bypassed: Vec<ExportId>,
    /// For a survey, the name of a test for each call of it.
    pub reached: Vec<String>,
    pub found: Vec<Found>,
}

impl Recorded {
    pub fn of(function: &Function) -> Recorded {
        let positions = 0..function.callable.signature.parameters.len();
        let names_a_file = positions.map(|position| function.names_a_file(position)).collect();
        Recorded { export: function.callable.export, names_a_file, prints: function.prints() }
    }
}

impl Runner<'_> {
    /// With `follows_others`, the tests before the target run first.
    pub fn run(
        &mut self,
        target: &Target,
        follows_others: bool,
        answers: Option<&Table>,
        limits: Limits,
    ) -> Result<Ran> {
        let entry = |(call, answer): &(RecordedCall, Vec<u8>)| {
            let (arguments, answer) = (call.arguments.clone(), answer.clone());
            let function = natural(call.function.number());
            Value::List(vec![function, Value::Text(arguments), Value::Text(answer)])
        };
        let skipped = self.trials.values().flat_map(|trial| trial.skipped().parts().to_vec());
        let arguments = vec![
            Value::Text(self.bundle.bytes.clone()),
            Value::List(skipped.collect()),
            Value::text(&self.plan(target, follows_others, answers.is_some()).to_string()),
            Value::List(answers.into_iter().flatten().map(entry).collect()),
        ];
        let environment = self.with_pytest.as_ref().unwrap_or(&self.project.setting.environment);
        let loading: Duration = self.trials.values().map(|trial| trial.cpu).sum();
        let imports = if environment.has_packages() { IMPORTS } else { FRAMEWORKS };
        let limits = Limits { time: limits.time + loading * 2 + imports, ..limits };
        let job = Job {
            files: &self.files,
            preloaded: &self.preloaded,
            ..Job::new("testing", arguments, limits)
        };
        let outcome = environment.run(&mut self.worker, job)?;
        self.read(outcome)
    }

    pub fn recorded(&self, number: usize) -> Option<&Recorded> {
        self.recorded.iter().find(|recorded| recorded.export.number() == number)
    }

    fn plan(&self, target: &Target, follows_others: bool, is_replay: bool) -> Json {
        let is_for_pytest = self.outline.is_for_pytest && !matches!(target, Target::Doctest { .. });
        let gated = if is_for_pytest { &[] } else { &self.outline.functions[..] };
        let (mut tests, mut also_run) = (Vec::new(), Vec::new());
        for function in gated {
            tests.push(&function.place.name);
            // `main` may need what a test returns.
            if follows_others || function.returns_value {
                also_run.push(&function.place.name);
            }
        }
        let recorded = self.recorded.iter().map(|Recorded { export, names_a_file, .. }| {
            json!({ "number": export.number(), "names_a_file": names_a_file })
        });
        json!({
            "target": target,
            "test_module": self.test_module,
            "is_for_pytest": is_for_pytest,
            "follows_others": follows_others,
            "tests": tests,
            "also_run": also_run,
            "recorded": recorded.collect::<Vec<_>>(),
            "is_replay": is_replay,
            "most_calls": self.most_calls,
            "most_bytes": MAX_CALL_BYTES,
        })
    }

    fn read(&self, outcome: ProgramOutcome) -> Result<Ran> {
        let replies = replies(&outcome);
        ensure!(
            !replies.is_empty(),
            "Python does not start: {}",
            outcome.stderr.tail_text().trim()
        );
        let mut ran = Ran {
            outcome,
            ending: replies.last().and_then(|last| serde_json::from_slice(last).ok()),
            calls: Vec::new(),
            bypassed: Vec::new(),
            reached: Vec::new(),
            found: Vec::new(),
        };
        let export = |number| self.recorded(number).map(|recorded| recorded.export);
        let mut replies = replies.into_iter();
        while let Some(reply) = replies.next() {
            let Ok(event) = serde_json::from_slice(&reply) else { continue };
            match event {
                Event::Reached { name } => ran.reached.push(name),
                Event::Found(found) => ran.found.push(found),
                Event::Bypassed { function } => ran.bypassed.extend(export(function)),
                Event::Called { function } => {
                    if let Some((function, arguments)) = export(function).zip(replies.next()) {
                        ran.calls.push(RecordedCall { function, arguments });
                    }
                }
            }
        }
        Ok(ran)
    }
}
