//! Objections to answers that the reference gives, and that right work need not give: those that
//! come of a crash, of a call that the sandbox refused, or of luck.

use anyhow::Result;

use crate::common::text::escape_controls;
use crate::marking::cases::Marker;
use crate::marking::context::{HandedIn, MarkingContext};
use crate::marking::language::Toolchain;
use crate::marking::report::{self, Length, Report, Verdict};
use crate::sandbox::{Probe, RefusedCall, Sandbox};
use crate::spec::{Exercise, ExerciseId, ExerciseKind, Spec};

/// How many orders a case that starts threads is tried under.
const THREAD_ORDERS: u64 = 6;

/// `reference` has already passed every case as a student's work.
pub fn objections(
    toolchain: &dyn Toolchain,
    spec: &Spec,
    sandbox: Sandbox,
    reference: &HandedIn,
) -> Result<Vec<String>> {
    // A suite's tests state their own answers, and each of them runs on a thread.
    let is_suite = |id| matches!(spec.exercise(id).kind, ExerciseKind::Suite(_));
    let exercises: Vec<ExerciseId> = spec.exercise_ids().filter(|&id| !is_suite(id)).collect();
    if exercises.is_empty() {
        return Ok(Vec::new());
    }
    let marker =
        Marker::for_exercises(MarkingContext::new(toolchain, spec, sandbox)?, exercises.clone())?;
    let mut examiner = Examiner { marker, exercises, reference };
    // A panic is often only the effect of a refusal, so the refusal comes first.
    let mut faults: Vec<String> = examiner.refusal()?.into_iter().collect();
    faults.extend(examiner.panics());
    faults.extend(examiner.luck()?);
    Ok(faults)
}

struct Examiner<'a> {
    marker: Marker<'a>,
    /// The exercises that the marker's reports hold, in order.
    exercises: Vec<ExerciseId>,
    reference: &'a HandedIn,
}

impl Examiner<'_> {
    fn mark_under(&mut self, probe: Probe, seeds: u64) -> Result<Report> {
        let MarkingContext { toolchain, spec, sandbox, .. } = self.marker.context;
        self.marker.context =
            MarkingContext::new(toolchain, spec, Sandbox { probe: Some(probe), ..sandbox })?;
        self.marker.hash_seeds = seeds;
        self.marker.mark(self.reference, 1)
    }

    /// A complaint for each program that would expect students to panic as the reference does.
    fn panics(&self) -> Vec<String> {
        let panic_exit = self.marker.context.toolchain.failure_signs().panic_exit();
        let faults = self.exercises.iter().filter_map(|&id| {
            let exercise = self.marker.spec().exercise(id);
            let panics = |number: &usize| {
                let answer = self.marker.reference.program_answer(id, *number);
                answer.is_some_and(|answer| answer.exit == panic_exit)
            };
            let number = left_to_reference(exercise).into_iter().find(panics)?;
            Some(format!(
                "the reference {} in {}; a student would have to crash in the same way, so \
                 give the case what it needs, or state `exit = {panic_exit}` if that is meant",
                self.marker.spec().syntax.words().failing.present,
                self.describe(id, number)
            ))
        });
        faults.collect()
    }

    fn refusal(&mut self) -> Result<Option<String>> {
        let spec = self.marker.spec();
        let open: Vec<Vec<usize>> =
            self.exercises.iter().map(|&id| left_to_reference(spec.exercise(id))).collect();
        if open.iter().all(Vec::is_empty) {
            return Ok(None);
        }
        let mut killed = None;
        let call = RefusedCall::find(|probe| {
            let report = self.mark_under(probe, 1)?;
            killed = open.iter().enumerate().find_map(|(position, numbers)| {
                let cases = &report.functions[position].cases;
                let number = numbers.iter().find(|&&at| cases[at].verdict == Verdict::Crash)?;
                Some((self.exercises[position], *number))
            });
            anyhow::Ok(killed.is_some())
        })?;
        Ok(call.zip(killed).map(|(call, (id, number))| {
            format!(
                "the reference tries to {}, which the sandbox refuses, in {}; its answer to that \
                 refusal would be the expected one, so do without the call, or state the answer",
                call.words(),
                self.describe(id, number)
            )
        }))
    }

    /// Stated answers are checked too, since right work would give them only by luck.
    fn luck(&mut self) -> Result<Option<String>> {
        let mut report = self.mark_under(Probe::OtherLuck, THREAD_ORDERS)?;
        // The probe's own pauses can cause a timeout.
        let differs = |verdict| matches!(verdict, Verdict::Wrong | Verdict::Panic);
        report.functions.retain(|exercise| exercise.cases.iter().any(|case| differs(case.verdict)));
        if report.functions.is_empty() {
            return Ok(None);
        }
        // The advice takes the seed for the order of a `HashMap`.
        for case in report.functions.iter_mut().flat_map(|exercise| &mut exercise.cases) {
            case.details.message = None;
        }
        Ok(Some(format!(
            "the reference gives different answers when its threads run in another order, or \
             when it draws other random numbers; give it one right answer, or name a `checker`\n\n{}",
            report::terminal(&report.scored(), Length::Full)
        )))
    }

    fn describe(&self, id: ExerciseId, number: usize) -> String {
        let name = escape_controls(&self.marker.spec().exercise(id).name);
        format!("the case of `{name}` on line {}", self.marker.reference.headings(id)[number].line)
    }
}

/// The positions of the cases that expect whatever the reference gives.
fn left_to_reference(exercise: &Exercise) -> Vec<usize> {
    let are_open: Vec<bool> = match &exercise.kind {
        ExerciseKind::Function(function) | ExerciseKind::Variable(function)
            if function.checker.is_none() =>
        {
            let written = function.cases.iter().map(|case| case.expectation.is_none());
            written.chain([function.random.is_some()]).collect()
        }
        ExerciseKind::Program(program) => {
            program.cases.iter().map(|case| case.expectation.is_none()).collect()
        }
        ExerciseKind::Type(type_spec) => {
            let written = type_spec.cases.iter().map(|_| false);
            written.chain([type_spec.random.is_some()]).collect()
        }
        _ => Vec::new(),
    };
    (0..are_open.len()).filter(|&number| are_open[number]).collect()
}
