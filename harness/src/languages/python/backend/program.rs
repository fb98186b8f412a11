//! Python's [`Runnable`]: runs a file or a notebook as `__main__`. `running.py` is the other side.

use std::time::Duration;

use anyhow::{Context, Result};

use super::bundle::Bundle;
use super::failure_messages::{advice_on, explain_exception, explain_exit};
use super::functions::{IMPORTS, MOST_ERRORS, TOO_LARGE, classify_exception};
use super::project::PythonProject;
use crate::common::path::path_from;
use crate::languages::python::files::module_name;
use crate::languages::python::interpreter::Job;
use crate::marking::language::{Conditions, Failure, Prepared, Runnable};
use crate::marking::report::Verdict;
use crate::marking::worker::{CallResult, Exception, ProgramOutcome, Worker};
use crate::sandbox::ProcessExit;
use crate::spec::{CaseFile, Limits, Program, ProgramCase};
use crate::value::Value;

const REPLY_LIMIT: usize = 1 << 20;
const OUT_OF_INPUT: &str = "It asked for more input than this case has. Check that it calls `input` \
    once for each answer, and that it stops asking when it has what it needs.";

struct Script<'a> {
    project: &'a PythonProject<'a>,
    program: &'a Program,
    /// Its name in the spec.
    file: &'a str,
    bundle: Bundle,
}

/// What a run replied.
#[derive(Default)]
struct Replies {
    /// Where `input` first found that nothing was left.
    out_of_input: Option<(String, usize)>,
    failure: Option<CallResult>,
}

pub fn prepare<'a>(
    project: &'a PythonProject,
    program: &'a Program,
) -> Result<Prepared<Box<dyn Runnable + 'a>>> {
    let file = program.file.as_deref().context("the program has no file")?;
    let Some(path) = project.located.files.get(file) else {
        return Ok(Prepared::blocked(Verdict::Missing, format!("`{file}` was not handed in.")));
    };
    let mut worker = project.setting.worker();
    let Some(bundle) = Bundle::compile_with(project, &[module_name(file)], &mut worker)? else {
        let why = format!("It cannot be run: {TOO_LARGE}.");
        return Ok(Prepared::blocked(Verdict::CompileError, why));
    };
    let errors = bundle.errors.iter().take(MOST_ERRORS).cloned().collect();
    let script = Box::new(Script { project, program, file, bundle });
    Ok(Prepared { runner: Ok(script), place: Some((path.clone(), 1)), errors })
}

impl Runnable for Script<'_> {
    fn run(
        &self,
        worker: &mut Worker,
        case: &ProgramCase,
        Conditions { limits, hash_seed }: Conditions,
        wants_folder: bool,
    ) -> Result<ProgramOutcome> {
        let (environment, module) = (&self.project.setting.environment, module_name(self.file));
        let words = [self.file].into_iter().chain(case.arguments.iter().map(String::as_str));
        let variables = case.variables.iter();
        let variables =
            variables.map(|(name, value)| Value::List(vec![Value::text(name), Value::text(value)]));
        let arguments = vec![
            Value::Text(self.bundle.bytes.clone()),
            Value::text(&module),
            Value::List(words.map(Value::text).collect()),
            Value::List(variables.collect()),
            Value::Bool(self.program.compares_prompts),
        ];
        let imports = if environment.has_packages() { IMPORTS } else { Duration::ZERO };
        let written = case.expectation.iter().flat_map(|expectation| &expectation.writes);
        let job = Job {
            files: &CaseFile::without_clashes(case.files.iter().cloned().chain(self.given_data())),
            stdin: &case.stdin,
            hash_seed,
            preloaded: &self.project.packages_used_by(&module),
            reply_limit: REPLY_LIMIT,
            wanted_files: written.map(|(name, _)| name.clone()).collect(),
            wants_folder,
            kept_bytes: (limits.output_mb << 20) as usize,
            ..Job::new("running", arguments, Limits { time: limits.time + imports, ..limits })
        };
        let mut outcome = environment.run(worker, job)?;
        if let Some(failure) = &mut Replies::of(&outcome).failure {
            classify_exception(failure, limits)?;
            if let CallResult::Lost(exit) = failure {
                outcome.exit = *exit;
            }
        }
        outcome.used_hash_seed = self.bundle.may_make_a_set;
        Ok(outcome)
    }

    fn explain(
        &self,
        outcome: &ProgramOutcome,
        limits: Limits,
        may_panic: bool,
    ) -> Option<Failure> {
        let Replies { out_of_input, failure } = Replies::of(outcome);
        match (failure, outcome.exit) {
            (Some(CallResult::SetAside(number)), _)
                if let Some(error) = self.bundle.errors.get(number) =>
            {
                let why = format!("It reached code that cannot be run: {}", error.headline());
                Some(Failure::new(Verdict::CompileError, why))
            }
            (
                Some(CallResult::Panicked { message, exception: Some(exception), .. }),
                ProcessExit::Exited(_),
            ) => {
                // `running.py` objects to an exception that shows the code to be broken.
                let is_deliberate =
                    exception.objection.is_none() && !is_a(&exception, "NotImplementedError");
                (!may_panic || !is_deliberate).then(|| self.explain_exception(exception, &message))
            }
            (_, ProcessExit::Exited(_)) => None,
            (_, exit) => {
                let printed = outcome.stdout.total + outcome.stderr.total;
                let mut failure = explain_exit(exit, printed, limits);
                if out_of_input.is_some()
                    && [Verdict::Timeout, Verdict::Output].contains(&failure.verdict)
                {
                    failure.message = format!(
                        "{OUT_OF_INPUT} It then went on without end. A bare `except:` also catches \
                         the end of the input, so name the exception, as in `except ValueError:`."
                    );
                    failure.place = out_of_input;
                }
                Some(failure)
            }
        }
    }
}

impl Script<'_> {
    /// The course's own data files. A student's are left out, since one may be the output of an earlier run.
    fn given_data(&self) -> impl Iterator<Item = CaseFile> {
        let PythonProject { submission, located, .. } = self.project;
        let given = submission.data.iter().filter(|(path, _)| submission.given.contains(*path));
        given.map(|(path, bytes)| CaseFile {
            name: path_from(&located.folder, path),
            bytes: bytes.clone(),
        })
    }

    fn explain_exception(&self, mut exception: Exception, message: &str) -> Failure {
        let advice = if is_a(&exception, "EOFError") && message.contains("reading a line") {
            OUT_OF_INPUT
        } else {
            advice_on(&exception, message)
                .unwrap_or("It ended with an exception that nothing caught.")
        };
        exception.objection = Some(advice.to_owned());
        explain_exception(
            self.project,
            &exception,
            message,
            is_a(&exception, "NotImplementedError"),
        )
    }
}

fn is_a(exception: &Exception, class: &str) -> bool {
    exception.classes.iter().any(|name| name == class)
}

impl Replies {
    fn of(outcome: &ProgramOutcome) -> Replies {
        let (mut replies, mut bytes) = (Replies::default(), &outcome.reply[..]);
        while let Some(reply) = Value::decode_next(&mut bytes) {
            match &reply {
                Value::List(place) if let [file, line] = &place[..] => {
                    replies.out_of_input = file.as_string().zip(line.as_index());
                }
                _ => replies.failure = CallResult::read(reply),
            }
        }
        replies
    }
}
