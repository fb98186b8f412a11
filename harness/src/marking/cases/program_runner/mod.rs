//! Runs the cases of a program, and judges its outputs, its files and its exit code.

mod output_diff;
mod output_match;

use std::path::Path;

use anyhow::Result;

use crate::common::text::{lossy, shorten};
use crate::marking::language::{CaseRunner, Conditions, Judged, PreparedCases, Project, Runnable};
use crate::marking::reference::{Reference, ReferenceWorker};
use crate::marking::report::{Details, KEPT, Verdict};
use crate::marking::worker::{FailureSigns, LeftFile, ProgramOutcome, Worker};
use crate::sandbox::ProcessExit;
use crate::spec::{
    Case, CaseFile, ExerciseId, ExpectedExit, Limits, Program, ProgramCase, ProgramExpectation,
};
use crate::value::{Notation, Value};
use output_match::TextRules;

const STDOUT: &str = "standard output";
const STDERR: &str = "standard error";

struct ProgramRunner<'a> {
    exercise: ExerciseId,
    program: &'a Program,
    built: Box<dyn Runnable + 'a>,
    reference: &'a Reference<'a>,
    /// This is started only for a checker.
    reference_worker: Option<ReferenceWorker<'a>>,
}

pub fn prepare<'a>(
    project: &'a Project,
    exercise: ExerciseId,
    program: &'a Program,
    reference: &'a Reference<'a>,
) -> Result<PreparedCases<'a>> {
    Ok(project.code.program(program)?.map(|built| -> Box<dyn CaseRunner> {
        Box::new(ProgramRunner { exercise, program, built, reference, reference_worker: None })
    }))
}

/// What can be said of a case without running it: the command, and the output that is expected.
pub fn describe(
    program: &Program,
    case: &ProgramCase,
    expectation: Option<&ProgramExpectation>,
) -> Details {
    let stdout = expectation.and_then(|expectation| expectation.stdout.as_ref());
    Details {
        call: Some(shorten(&program.command_line(case), 0, KEPT).text),
        subject: stdout.map(|_| STDOUT.to_owned()),
        expected: stdout.map(output_diff::describe_pattern),
        ..Details::default()
    }
}

impl CaseRunner for ProgramRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        let case = &self.program.cases[number];
        let expectation =
            case.expectation.as_ref().or(self.reference.program_answer(self.exercise, number));
        let outcome = self.built.run(worker, case, conditions, self.program.is_checked(case))?;
        let mut details = describe(self.program, case, expectation);
        let mut verdict =
            self.judge_ending(worker.signs, expectation, &outcome, conditions.limits, &mut details);
        if let Some(expectation) = expectation
            && matches!(verdict, Verdict::Pass | Verdict::Wrong)
            && !self.has_right_texts(case, expectation, &outcome, &mut details)
        {
            verdict = Verdict::Wrong;
        }
        if verdict == Verdict::Pass
            && let Some(objection) = self.objection(number, &outcome)?
        {
            verdict = Verdict::Wrong;
            details.message = Some(objection);
        }
        if verdict != Verdict::Pass {
            add_circumstances(self.program.syntax, verdict, case, &outcome, &mut details);
        }
        let ProgramOutcome { cpu, used_hash_seed, .. } = outcome;
        Ok(Judged { verdict, details, cpu, used_hash_seed, note: None })
    }
}

impl ProgramRunner<'_> {
    /// Judges how the program ended, whatever it printed. With no `expectation`, any code will do.
    fn judge_ending(
        &self,
        signs: &FailureSigns,
        expectation: Option<&ProgramExpectation>,
        outcome: &ProgramOutcome,
        limits: Limits,
        details: &mut Details,
    ) -> Verdict {
        let (code, is_expected) = match (outcome.exit, expectation.map(|expected| expected.exit)) {
            (ProcessExit::Exited(code), Some(ExpectedExit::Code(wanted))) => (code, code == wanted),
            (ProcessExit::Exited(code), Some(ExpectedExit::Failure)) => (code, code != 0),
            (ProcessExit::Exited(code), None) => (code, true),
            _ => (0, false),
        };
        let may_panic = is_expected
            && expectation.is_none_or(|expected| {
                [ExpectedExit::Failure, signs.panic_exit()].contains(&expected.exit)
            });
        if let Some(failure) = self.built.explain(outcome, limits, may_panic) {
            return failure.add_to(details);
        }
        if is_expected {
            return Verdict::Pass;
        }
        let wanted = match expectation.map(|expectation| expectation.exit) {
            Some(ExpectedExit::Code(code)) => code.to_string(),
            _ => "any code but 0, to say that it failed".to_owned(),
        };
        details.message =
            Some(format!("It ended with exit code {code}, and should end with {wanted}."));
        Verdict::Wrong
    }

    /// Describes the first of the outputs and the files that is not as expected.
    fn has_right_texts(
        &self,
        case: &ProgramCase,
        expectation: &ProgramExpectation,
        outcome: &ProgramOutcome,
        details: &mut Details,
    ) -> bool {
        let rules = TextRules { compare: case.compare, tolerance: self.program.tolerance };
        let streams = [
            (STDOUT, &expectation.stdout, &outcome.stdout),
            (STDERR, &expectation.stderr, &outcome.stderr),
        ];
        for (subject, pattern, printed) in streams {
            if let Some(pattern) = pattern
                && !rules.accepts(pattern, &printed.head)
            {
                output_diff::describe(subject, pattern, &printed.head, rules, details);
                return false;
            }
        }
        for ((name, pattern), left) in expectation.writes.iter().zip(&outcome.files) {
            let problem = match left {
                LeftFile::Contents(bytes) if rules.accepts(pattern, bytes) => continue,
                LeftFile::Contents(bytes) => {
                    output_diff::describe(
                        &format!("the file {name}"),
                        pattern,
                        bytes,
                        rules,
                        details,
                    );
                    return false;
                }
                LeftFile::Missing => "there is no such file".to_owned(),
                LeftFile::TooLarge(size) => {
                    format!("the file has {size} bytes, which is far too many")
                }
                LeftFile::Unreadable => {
                    "what has that name is not a file that can be read".to_owned()
                }
            };
            details.subject = None;
            details.expected = None;
            details.add_message(&format!("It should write {name} in its folder, and {problem}."));
            return false;
        }
        true
    }

    /// What the program's checker has against the output and the files of a case that states none.
    fn objection(&mut self, number: usize, outcome: &ProgramOutcome) -> Result<Option<String>> {
        let case = &self.program.cases[number];
        let (Some(checker), Some(left)) = (&self.program.checker, &outcome.folder) else {
            return Ok(None);
        };
        let files = match left {
            Ok(files) => with_inputs(files, self.reference.program_inputs(self.exercise, number)),
            Err(why) => {
                return Ok(Some(format!("The folder that it left cannot be checked: {why}.")));
            }
        };
        if !self.reference.gives_answers() {
            return Ok(None);
        }
        let arguments =
            Value::List(case.arguments.iter().map(|argument| Value::text(argument)).collect());
        let arguments = vec![
            arguments,
            Value::text(&lossy(&case.stdin)),
            Value::text(&lossy(&outcome.stdout.head)),
        ];
        let question = Case { arguments, files, ..Case::default() };
        let reference = self.reference.worker_in(&mut self.reference_worker, checker.0.export)?;
        let limits = reference.spec.exercise(self.exercise).settings.limits;
        Ok(reference.check(checker, limits, &[question])?.pop().flatten())
    }
}

/// Puts the `inputs` back among the files that were `left`, so that a program cannot change what its
/// checker takes for the question.
fn with_inputs(left: &[CaseFile], inputs: &[CaseFile]) -> Vec<CaseFile> {
    let is_in_the_way = |file: &CaseFile| {
        inputs.iter().any(|input| {
            let (input, path) = (Path::new(&input.name), Path::new(&file.name));
            path.starts_with(input) || (input.starts_with(path) && !file.is_folder())
        })
    };
    left.iter().filter(|file| !is_in_the_way(file)).chain(inputs).cloned().collect()
}

/// Adds what the program was given and what it printed, unless that is shown already.
fn add_circumstances(
    notation: &dyn Notation,
    verdict: Verdict,
    case: &ProgramCase,
    outcome: &ProgramOutcome,
    details: &mut Details,
) {
    details.add_printed(&outcome.stdout, &outcome.stderr);
    let is_compared = verdict == Verdict::Wrong && details.actual.is_some();
    let is_stderr_explained = verdict == Verdict::Panic
        || matches!(outcome.exit, ProcessExit::StackOverflow | ProcessExit::OutOfMemory);
    if is_compared && details.subject.as_deref() == Some(STDOUT) {
        details.stdout = None;
    }
    if (is_compared && details.subject.as_deref() == Some(STDERR)) || is_stderr_explained {
        details.stderr = None;
    }
    if details.actual.is_none() {
        details.subject = None;
        details.expected = None;
    }
    details.add_given(notation, &case.files, &[]);
    if outcome.read_stdin {
        details.add_message("It tried to read standard input, which is empty in this case.");
    }
}
