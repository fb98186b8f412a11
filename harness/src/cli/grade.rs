//! `marksheet grade`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::results::Results;
use super::{Confinement, Exit, diagnose, load_spec};
use crate::assess::Assessor;
use crate::class::{Class, Roster, Source};
use crate::grade::{self, Column, Grader, Record, Shard, Task};
use crate::input_error::InputError;
use crate::mark::Marker;
use crate::spec::Spec;
use crate::{parallel, text};

/// Mark a whole class, and write its grades, feedback and overview
#[derive(Args)]
#[command(
    after_help = "Example:\n  marksheet grade specs/primer.toml submissions/primer --out results"
)]
pub struct Grade {
    /// The assignment's spec
    spec: PathBuf,
    /// A folder of students' folders or archives, or a download from Gradescope, Canvas or Moodle
    class: PathBuf,
    #[command(flatten)]
    results: Results,
    /// Grade only the Kth of N equal parts of the class, for `marksheet merge`
    #[arg(long, value_name = "K/N", conflicts_with_all = ["gradebook", "only_student"])]
    shard: Option<Shard>,
    /// What kind of download it is, if it is not recognised rightly
    #[arg(long, value_enum, value_name = "KIND")]
    from: Option<Source>,
    /// How many students to mark at once [default: the number of processors]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// A CSV file of who is in the class, with any extensions
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// Mark only this student again, by name, id or email, and keep the others' results
    #[arg(long, value_name = "STUDENT")]
    only_student: Vec<String>,
    /// Leave out style, rules and the students' own tests
    #[arg(long)]
    cases_only: bool,
    /// Use other random inputs than the spec's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    confinement: Confinement,
}

impl Grade {
    pub fn run(self) -> Result<Exit> {
        let mut spec = load_spec(&self.spec)?;
        spec.seed = self.seed.unwrap_or(spec.seed);
        if self.cases_only {
            spec.keep_only_cases();
        }
        let roster = self
            .roster
            .as_ref()
            .map(|path| Roster::load(path, spec.deadline.as_ref()))
            .transpose()?;
        roster
            .iter()
            .flat_map(|roster| &roster.directory.warning)
            .for_each(|warning| diagnose(&format!("warning: {warning}")));
        let gradebook = self.results.gradebook(&spec.title)?;
        let output = self.results.output([&self.class].into_iter().chain(&self.roster))?;
        let earlier = output.earlier()?;

        let assessor = Assessor {
            marker: Marker::new(
                &spec,
                self.confinement.complete()?,
                (0..spec.functions.len()).collect(),
            )?,
        };
        let ours = assessor
            .marker
            .off_limits()
            .into_iter()
            .chain([self.results.out.clone()])
            .chain(self.roster.clone())
            .chain(self.results.gradebook.clone());
        let mut class = Class::open(&self.class, self.from, &Vec::from_iter(ours))?;
        if class.students.is_empty() {
            let strays = class
                .strays
                .iter()
                .take(5)
                .map(|stray| format!("\n  {}: {}", stray.name, stray.reason));
            let help = format!(
                "it should hold a folder or an archive for each student{}",
                String::from_iter(strays)
            );
            bail!(InputError::new(
                format_args!("{} holds no submissions", self.class.display()),
                help
            ));
        }
        roster.inspect(|roster| roster.apply(&mut class));
        let mut tasks =
            self.choose(grade::plan(&class, spec.deadline.as_ref()), &spec, earlier.as_ref())?;

        let mut shard = self.shard.clone();
        if let Some(shard) = &mut shard {
            let text = text::decode(&std::fs::read(&spec.path)?).text;
            shard.take(&mut tasks, &format!("{text} {} {}", spec.seed, self.cases_only))?;
        }
        output.prepare()?;
        let jobs = self.jobs.map_or_else(parallel::processors, usize::from);
        let mut rows =
            Grader { assessor: &assessor, class: &class, output: &output }.run(tasks, jobs)?;
        if let Some(earlier) = earlier.as_ref().filter(|_| !self.only_student.is_empty()) {
            rows = grade::with_earlier(rows, &earlier.students);
        }
        self.results.finish(
            Record::new(&spec, class.source, rows, class.strays, shard),
            earlier,
            gradebook,
        )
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
        Ok(tasks)
    }
}
