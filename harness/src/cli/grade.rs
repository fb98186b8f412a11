//! `marksheet grade`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::class::ClassInput;
use super::console::{Exit, diagnose};
use super::options::{Confinement, Marking};
use super::places::load_spec;
use super::results::{Inputs, Results};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::grade::{self, Column, Grader, Record, ReportStore, Row, Shard, Task};
use crate::marking::cases::{Loader, Marker};
use crate::marking::report::ManualReport;
use crate::spec::Spec;

/// Mark a whole class, and write its grades, feedback and overview
#[derive(Args)]
#[command(
    after_help = "Example:\n  marksheet grade specs/primer.toml submissions/primer --out results"
)]
pub struct Grade {
    /// The assignment's spec
    spec: PathBuf,
    #[command(flatten)]
    input: ClassInput,
    #[command(flatten)]
    results: Results,
    /// Grade only the Kth of N equal parts of the class, for `marksheet merge`
    #[arg(long, value_name = "K/N", conflicts_with_all = ["gradebook", "only_student"])]
    shard: Option<Shard>,
    /// Mark only this student again, by name, id or email, and keep the others' results
    #[arg(long, value_name = "STUDENT")]
    only_student: Vec<String>,
    /// Mark every submission again, even those for which nothing has changed since the last run
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    marking: Marking,
    #[command(flatten)]
    confinement: Confinement,
}

impl Grade {
    pub fn run(self) -> Result<Exit> {
        let mut spec = load_spec(&self.spec)?;
        self.marking.apply(&mut spec);
        let roster = self.input.roster(&spec)?;
        let gradebook = self.results.gradebook(&spec.title)?;
        let output = self.results.output(self.input.paths())?;
        let earlier = output.earlier()?;
        if self.shard.is_some() && earlier.as_ref().is_some_and(|earlier| earlier.shard.is_none()) {
            bail!(InputError::new(
                format_args!("{} holds a whole class's results", output.folder.display()),
                "give each shard an --out of its own"
            ));
        }

        let loader = Loader::new(&spec, self.confinement.complete()?)?;
        let mut off_limits = loader.reader.off_limits();
        off_limits.extend([self.results.out.clone(), self.results.marks_path()]);
        off_limits.extend(self.results.gradebook.clone());
        let class = self.input.open(&spec, roster, off_limits)?;
        let tasks = grade::plan(&class, &spec);
        let rows_of =
            |tasks: &[Task]| tasks.iter().map(|task| task.row.clone()).collect::<Vec<_>>();
        let mut students = rows_of(&tasks);
        let mut tasks = self.choose(tasks, &spec, earlier.as_ref())?;
        let kept = earlier.as_ref().filter(|_| !self.only_student.is_empty());
        let kept = kept.map(|earlier| earlier.students.clone());
        if let Some(kept) = &kept {
            students = grade::with_earlier(rows_of(&tasks), kept);
        }
        let split = |shard| grade::split(shard, &mut tasks, &class, &loader);
        let shard = self.shard.clone().map(split).transpose()?;

        let marker = Marker::new(&spec, loader.sandbox)?;
        let items: Vec<_> = spec.manual.iter().map(ManualReport::from).collect();
        let marks = self.results.marks(&items, &students, earlier.as_ref())?;
        output.prepare(earlier.as_ref())?;
        // This comes before the marking, so that nothing typed into the sheet meanwhile is lost.
        // Shards may run at the same time, so they leave it to `merge`.
        if shard.is_none() {
            marks.add_missing(&students)?;
        }
        let is_fresh = self.fresh || !self.only_student.is_empty();
        let reports = &ReportStore::new(&marker, &output.folder, is_fresh)?;
        let grader = Grader { marker: &marker, class: &class, output: &output, reports };
        let rows = self.mark(tasks, &grader)?;
        let rows = grade::with_earlier(rows, &kept.unwrap_or_default());
        let mut record = Record::new(&spec, class.source, rows, class.strays, shard);
        record.reference_failure = reports.failure_of_reference();
        self.results.finish(&output, record, Inputs { earlier, gradebook, marks })
    }

    fn mark(&self, tasks: Vec<Task>, grader: &Grader) -> Result<Vec<Row>> {
        let rows = grader.run(tasks, self.marking.jobs())?;
        let reused = grader.reports.reused();
        if reused > 0 {
            diagnose(&format!(
                "note: reused the results of {}; --fresh marks everything again",
                text::count(reused, "unchanged submission")
            ));
        }
        Ok(rows)
    }

    /// The tasks that `--only-student` names, or all of them.
    fn choose(
        &self,
        mut tasks: Vec<Task>,
        spec: &Spec,
        earlier: Option<&Record>,
    ) -> Result<Vec<Task>> {
        if self.only_student.is_empty() {
            return Ok(tasks);
        }
        if earlier.is_some_and(|earlier| earlier.functions != Column::of(spec)) {
            bail!(InputError::new(
                "the spec's functions or points have changed since the others were graded",
                "grade the whole class again"
            ));
        }
        let is_called = |Task { row, .. }: &Task, name: &str| {
            let names =
                [&row.student, &row.key, &row.person.name, &row.person.id, &row.person.email];
            names
                .iter()
                .any(|known| !known.is_empty() && known.to_lowercase() == name.to_lowercase())
        };
        if let Some(unknown) =
            self.only_student.iter().find(|name| !tasks.iter().any(|task| is_called(task, name)))
        {
            let help =
                match text::nearest(unknown, tasks.iter().map(|task| task.row.student.as_str())) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "give a name, an id or an email as it stands in grades.csv".to_owned(),
                };
            bail!(InputError::new(format_args!("the class has no student `{unknown}`"), help));
        }
        tasks.retain(|task| self.only_student.iter().any(|name| is_called(task, name)));
        let has_moved = |Task { row, .. }: &&Task| {
            let rows = earlier.into_iter().flat_map(|earlier| &earlier.students);
            let keys: Vec<_> =
                rows.filter(|old| old.person == row.person).map(|old| &old.key).collect();
            !keys.is_empty() && !keys.contains(&&row.key)
        };
        if let Some(Task { row, .. }) = tasks.iter().find(has_moved) {
            bail!(InputError::new(
                format_args!("a namesake of `{}` has joined or left the class", row.student),
                "grade the whole class again"
            ));
        }
        Ok(tasks)
    }
}
