//! Tries one drafted exercise on the solution, in a spec of its own in a temporary folder.

use std::time::Duration;

use anyhow::Result;

use super::answers::Answers;
use super::assignment::Assignment;
use super::exercises::with_key;
use crate::common::input_error::InputError;
use crate::common::text::{one_line, shorten};
use crate::course::publish::tree::Tree;
use crate::marking::cases::Marker;
use crate::marking::language::Toolchain;
use crate::marking::reference::ReferenceWorker;
use crate::marking::report::{FunctionReport, Report, Verdict};
use crate::marking::verify::{self, nearly_constant};
use crate::sandbox::{Folder, Sandbox};
use crate::spec::{Limits, Spec, inline_table};
use crate::value::quoted;

/// A case gets at least this many times the time that the solution needs.
const TIME_HEADROOM: u32 = 5;
/// A limit that the solution comes near is multiplied by this.
const GROWTH: u32 = 3;
const MOST_MEMORY_MB: u64 = 8192;
const MOST_OUTPUT_MB: u64 = 512;
/// The reason to leave out an exercise whose points a student would get for doing nothing.
pub const WRITTEN_ALREADY: &str = "the starter has it written already";

/// A spec must mark something, even if it is loaded only for its dependencies.
const ANY_EXERCISE: &str = "[[program]]\nname = \"any\"\ncases = [{ args = [] }]\n";

pub struct Trial<'a> {
    pub assignment: &'a Assignment,
    toolchain: &'static dyn Toolchain,
    folder: Folder,
    /// The path of the solution, from that folder.
    pub reference_path: String,
    /// The line that names the starter, for an exercise that takes something from it.
    pub starter_key: String,
    /// The line that names the package of the next exercises, in a workspace.
    pub package_key: String,

    /// The keys at the top of every spec, and the tables at its end.
    top: String,
    tables: String,
    sandbox: Sandbox,
}

/// How the solution did on one exercise, under limits that leave room for slower work.
pub struct Measured {
    pub report: FunctionReport,
    /// The lines that set those limits, if they are not the usual ones.
    pub limits: String,
}

/// What a trial found out, or else why the exercise cannot be used. The outer error is a failure of
/// marksheet itself.
pub type Tried<T> = Result<Result<T, String>>;

impl<'a> Trial<'a> {
    /// `keys` stand at the top of every spec, and `tables` at its end.
    pub fn new(
        toolchain: &'static dyn Toolchain,
        assignment: &'a Assignment,
        keys: &str,
        tables: &str,
        sandbox: Sandbox,
    ) -> Result<Self> {
        let folder = Folder::new()?;
        assignment.copies.write_into(folder.path())?;
        let reference_path = if assignment.was_separated() {
            assignment.reference_path.clone()
        } else {
            assignment.place.to_string_lossy().into_owned()
        };
        let starter_key = assignment.starter.as_ref().map_or(String::new(), |starter| {
            let path = starter.place.as_ref().map(|place| place.to_string_lossy());
            format!("starter = {}\n", quoted(path.as_deref().unwrap_or(&starter.path)))
        });
        let top = format!("reference = {}\n{keys}", quoted(&reference_path));
        Ok(Trial {
            assignment,
            toolchain,
            folder,
            reference_path,
            starter_key,
            package_key: String::new(),
            top,
            tables: tables.to_owned(),
            sandbox,
        })
    }

    /// Has every spec name the starter, as one must whose `keys` give files.
    pub fn always_name_starter(&mut self) {
        self.top += &std::mem::take(&mut self.starter_key);
    }

    /// A spec that says only how the solution is built.
    pub fn spec_for_building(&self) -> Result<Spec> {
        let text = [&self.top, ANY_EXERCISE, &self.tables].concat();
        Ok(Spec::load(&self.folder.write("spec.toml", text)?, self.assignment.syntax)?)
    }

    /// Puts files beside the trial's spec.
    pub fn write_all(&self, files: &Tree) -> Result<()> {
        files.write_into(self.folder.path())
    }

    /// Whether `verify` accepts the exercise. `text` is its table, after any keys for the top.
    pub fn verify(&self, text: &str) -> Tried<()> {
        let verified =
            self.with_spec(text, |spec| verify::verify(self.toolchain, spec, self.sandbox))?;
        Ok(verified.and_then(|found| match found.faults.first() {
            Some(fault) => Err(self.reason(fault)),
            None => Ok(()),
        }))
    }

    /// Whether there is a starter, and it passes every case of the exercise as it is.
    pub fn starter_passes(&self, text: &str) -> Result<bool> {
        Ok(self.mark_starter(text)?.is_some_and(|report| report.passed))
    }

    /// Gives `None` if there is no starter, or if the exercise cannot be used.
    pub fn mark_starter(&self, text: &str) -> Result<Option<Report>> {
        let Some(starter) = &self.assignment.starter else { return Ok(None) };
        let report = self.with_spec(text, |spec| {
            Marker::new(self.toolchain, spec, self.sandbox)?.mark(&Ok(starter.files.clone()), 1)
        })?;
        Ok(report.ok())
    }

    /// Builds the solution for the exercise, so that `work` can make calls of its own.
    pub fn with_solution<T>(
        &self,
        text: &str,
        work: impl FnOnce(&Spec, &mut ReferenceWorker) -> Result<T>,
    ) -> Tried<T> {
        self.with_spec(text, |spec| {
            let marker = Marker::for_verifying(self.toolchain, spec, self.sandbox)?;
            work(spec, &mut marker.reference.worker()?)
        })
    }

    /// Asks the solution for the exercise's answers, so that `work` can look at them.
    pub fn with_marker<T>(&self, text: &str, work: impl FnOnce(&Marker) -> Result<T>) -> Tried<T> {
        self.with_spec(text, |spec| work(&Marker::new(self.toolchain, spec, self.sandbox)?))
    }

    /// What the solution returns in each case of a function or a variable, and for random inputs.
    pub fn answers(&self, text: &str) -> Tried<Answers> {
        self.with_marker(text, |marker| {
            let mut answers = Answers::default();
            for id in marker.spec().exercise_ids() {
                let exercise = marker.spec().exercise(id);
                let Some(function) = exercise.as_function_or_variable() else { continue };
                let written = function.cases.iter().enumerate().filter_map(|(number, case)| {
                    case.expectation.as_ref().or(marker.reference.answer(id, number))
                });
                let samples = marker.reference.samples(id).iter();
                let random = samples.filter_map(|sample| sample.case.expectation.as_ref());
                let values = written.chain(random).filter_map(|answer| answer.returns.clone());
                answers.values.extend(values);
                answers.tolerance = function.callable.comparison.tolerance;
            }
            Ok(answers)
        })
    }

    /// Says so if the solution has one answer to nearly all the random inputs of a function.
    pub fn has_varied_answers(&self, text: &str) -> Tried<()> {
        let warning = self.with_marker(text, |marker| {
            let spec = marker.spec();
            let mut ids = spec.exercise_ids();
            Ok(ids.find_map(|id| nearly_constant(marker, id, spec.exercise(id).as_function()?)))
        })?;
        Ok(warning.and_then(|warning| warning.map_or(Ok(()), |words| Err(self.reason(&words)))))
    }

    /// Runs the exercise's cases, and raises each limit that the solution comes near. The limit on
    /// time stops at `most_time`.
    pub fn measure(&self, table: &str, most_time: Duration) -> Tried<Measured> {
        let mut limits = Limits::default();
        loop {
            let strict = format!(
                "limits = {{ seconds = {}, memory_mb = {}, output_mb = {}, shorten = false }}\n",
                (limits.time / TIME_HEADROOM).as_secs_f64(),
                limits.memory_mb / 2,
                limits.output_mb / 2
            );
            let text = format!("{table}{strict}");
            let report = match self.with_spec(&text, |spec| self.mark(spec))? {
                Ok(report) => report,
                Err(why) => return Ok(Err(why)),
            };
            let has = |verdict| report.cases.iter().any(|case| case.verdict == verdict);
            if has(Verdict::Timeout) && limits.time < most_time {
                limits.time *= GROWTH;
            } else if has(Verdict::Memory) && limits.memory_mb < MOST_MEMORY_MB {
                limits.memory_mb *= u64::from(GROWTH);
            } else if has(Verdict::Output) && limits.output_mb < MOST_OUTPUT_MB {
                limits.output_mb *= u64::from(GROWTH);
            } else {
                return Ok(Ok(Measured { report, limits: limits_text(limits) }));
            }
        }
    }

    fn mark(&self, spec: &Spec) -> Result<FunctionReport> {
        let mut marker = Marker::for_verifying(self.toolchain, spec, self.sandbox)?;
        marker.hash_seeds = verify::HASH_SEEDS;
        let report = marker.mark(marker.reference.handed_in()?, 1)?;
        Ok(report.functions.into_iter().next().unwrap_or_default())
    }

    /// A mistake that the instructor would be told of becomes the reason to leave the exercise out.
    fn with_spec<T>(&self, text: &str, work: impl FnOnce(&Spec) -> Result<T>) -> Tried<T> {
        let whole = [&*self.top, &with_key(text, &self.package_key), &self.tables].concat();
        let path = self.folder.write("spec.toml", whole)?;
        match Spec::load(&path, self.assignment.syntax)
            .map_err(anyhow::Error::from)
            .and_then(|spec| work(&spec))
        {
            Ok(found) => Ok(Ok(found)),
            Err(error) if error.is::<InputError>() => Ok(Err(self.reason(&error.to_string()))),
            Err(error) => Err(error),
        }
    }

    /// The first line of a long message, with the compiler's first error or else why a case failed.
    pub fn reason(&self, message: &str) -> String {
        let mut lines = message.lines().map(str::trim);
        let first = lines.next().unwrap_or_default().trim_start_matches("error: ");
        let folder = self.folder.path().to_string_lossy();
        let first = match first.strip_prefix(&*folder) {
            Some(after_folder) => after_folder.split_once(": ").map_or(first, |(_, words)| words),
            None => first,
        };
        let first =
            first.split("; ").next().unwrap_or(first).trim_end_matches(", so nothing was marked");
        let error =
            lines.clone().find(|line| line.starts_with("error") && !line.contains(&*folder));
        let why = lines.find_map(|line| line.strip_prefix("why ")).map(str::trim);
        let reason = match error.or(why) {
            Some(cause) => format!("{first} ({})", cause.trim_end_matches('.')),
            None => first.to_owned(),
        };
        shorten(&one_line(&reason), 0, 300).text
    }
}

fn limits_text(limits: Limits) -> String {
    let usual = Limits::default();
    let all = [
        ("seconds", limits.time.as_secs(), usual.time.as_secs()),
        ("memory_mb", limits.memory_mb, usual.memory_mb),
        ("output_mb", limits.output_mb, usual.output_mb),
    ];
    let raised = all.iter().filter(|(_, limit, usual)| limit != usual);
    let raised: Vec<_> = raised.map(|(key, limit, _)| format!("{key} = {limit}")).collect();
    if raised.is_empty() {
        return String::new();
    }
    format!("# The solution comes too near the usual limits.\nlimits = {}\n", inline_table(raised))
}
