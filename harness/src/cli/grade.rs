//! `marksheet grade`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::{Confinement, Exit, diagnose, load_spec, print};
use crate::assess::Assessor;
use crate::class::{Class, Roster, Source};
use crate::grade::{self, Column, Gradebook, Grader, Output, Record, Status, Task};
use crate::mark::Marker;
use crate::spec::{Spec, SpecError};
use crate::{parallel, text};

const GRADEBOOK: &str = "gradebook.csv";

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
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// What kind of download it is, if it is not recognised rightly
    #[arg(long, value_enum, value_name = "KIND")]
    from: Option<Source>,
    /// How many students to mark at once [default: the number of processors]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// A CSV file of who is in the class, with any extensions
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// An exported Canvas gradebook or Moodle worksheet, to fill in a copy of
    #[arg(long, value_name = "FILE")]
    gradebook: Option<PathBuf>,
    /// The gradebook's column for this assignment, if that is not clear
    #[arg(long, value_name = "HEADING", requires = "gradebook")]
    column: Option<String>,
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
        let gradebook = self
            .gradebook
            .as_ref()
            .map(|path| Gradebook::load(path, self.column.as_deref(), &spec.title))
            .transpose()?;
        let sheets = roster
            .iter()
            .map(|roster| &roster.directory)
            .chain(gradebook.iter().map(|book| &book.directory));
        sheets
            .flat_map(|sheet| &sheet.warning)
            .for_each(|warning| diagnose(&format!("warning: {warning}")));
        self.check_places()?;
        let output = Output { folder: self.out.clone() };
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
            .chain([self.out.clone()])
            .chain(self.roster.clone())
            .chain(self.gradebook.clone());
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
            bail!(SpecError::new(
                format_args!("{} holds no submissions", self.class.display()),
                help
            ));
        }
        roster.inspect(|roster| roster.apply(&mut class));
        let tasks =
            self.choose(grade::plan(&class, spec.deadline.as_ref()), &spec, earlier.as_ref())?;

        output.prepare()?;
        let jobs = self.jobs.map_or_else(parallel::processors, usize::from);
        let mut rows =
            Grader { assessor: &assessor, class: &class, output: &output }.run(tasks, jobs)?;
        if let Some(earlier) = earlier.as_ref().filter(|_| !self.only_student.is_empty()) {
            rows = grade::with_earlier(rows, &earlier.students);
        }
        let mut record = Record::new(&spec, class.source, rows, class.strays);
        let mut files = "grades.csv, index.html, feedback/ and reports/".to_owned();
        if let Some(gradebook) = &gradebook {
            output.write(GRADEBOOK, &gradebook.fill(&mut record)?)?;
            files += &format!("\n{GRADEBOOK} has the scores in {}.", gradebook.describe(&record));
        }
        let insights = output.write_class(&record)?;
        let folder = text::one_line(&self.out.to_string_lossy());
        print(&format!(
            "{}\nIn {folder}: {files}\n",
            grade::summary(&record, earlier.as_ref(), &insights)
        ))?;
        let is_complete = record.students.iter().all(|row| row.status != Status::NotGraded);
        Ok(if is_complete { Exit::Passed } else { Exit::Failed })
    }

    /// Nothing that was given is ever written over.
    fn check_places(&self) -> Result<()> {
        let real = |path: &PathBuf| path.canonicalize().ok();
        let written = ["", "grades.csv", GRADEBOOK].map(|name| real(&self.out.join(name)));
        let mut given = [&self.class].into_iter().chain(&self.roster).chain(&self.gradebook);
        if let Some(path) = given.find(|path| real(path).is_some() && written.contains(&real(path)))
        {
            bail!(SpecError::new(
                format_args!("the results would be written over {}", path.display()),
                "choose another --out"
            ));
        }
        if self.out.is_file() {
            bail!(SpecError::new(
                format_args!("{} is a file", self.out.display()),
                "--out takes a folder"
            ));
        }
        Ok(())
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
            bail!(SpecError::new(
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
            bail!(SpecError::new(format_args!("the class has no student `{unknown}`"), help));
        }
        tasks.retain(|task| self.only_student.iter().any(|name| is_called(task, name)));
        Ok(tasks)
    }
}
