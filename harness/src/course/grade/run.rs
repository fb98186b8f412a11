//! One run of `grade`, from its options to its outcome.

use anyhow::{Result, bail};

use super::gradebook::Gradebook;
use super::grader::Grader;
use super::merge::split;
use super::output::Output;
use super::plan::{Task, plan};
use super::record::{Column, Record, Row, Shard};
use super::results::{Inputs, Outcome, ResultsOptions};
use super::reuse::ReportStore;
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::class::{ClassOptions, Roster};
use crate::course::progress::Progress;
use crate::marking::cases::Marker;
use crate::marking::context::MarkingContext;
use crate::marking::language::Toolchain;
use crate::marking::report::ManualReport;
use crate::sandbox::Sandbox;
use crate::spec::Spec;

pub struct GradeOptions {
    pub class: ClassOptions,
    pub results: ResultsOptions,
    pub shard: Option<Shard>,
    /// Names, ids or emails. If there are any, everyone else keeps their earlier results.
    pub only_students: Vec<String>,
    /// Whether to mark every submission again, whatever the cache holds.
    pub fresh: bool,
    pub jobs: usize,
}

pub struct Run<'a> {
    spec: &'a Spec,
    options: &'a GradeOptions,
    progress: &'a dyn Progress,
    roster: Option<Roster>,
    gradebook: Option<Gradebook>,
    output: Output,
    earlier: Option<Record>,
}

impl<'a> Run<'a> {
    /// Reads the instructor's files. This needs no toolchain or sandbox, and writes nothing.
    pub fn new(
        spec: &'a Spec,
        options: &'a GradeOptions,
        progress: &'a dyn Progress,
    ) -> Result<Run<'a>> {
        let roster = options.class.load_roster(spec, progress)?;
        let gradebook = options.results.load_gradebook(&spec.title, progress)?;
        let output = options.results.output(options.class.paths())?;
        let earlier = output.earlier()?;
        let holds_whole_class = earlier.as_ref().is_some_and(|earlier| earlier.shard.is_none());
        if options.shard.is_some() && holds_whole_class {
            bail!(InputError::new(
                format_args!("{} holds a whole class's results", output.folder.display()),
                "give each shard an --out of its own"
            ));
        }
        Ok(Run { spec, options, progress, roster, gradebook, output, earlier })
    }

    /// Marks the class, and writes its results.
    pub fn grade(self, toolchain: &dyn Toolchain, sandbox: Sandbox) -> Result<Outcome> {
        let Run { spec, options, progress, roster, gradebook, output, earlier } = self;
        let results = &options.results;
        let context = MarkingContext::new(toolchain, spec, sandbox)?;
        let mut off_limits = context.reader.off_limits();
        off_limits.extend([results.folder.clone(), results.marks_path()]);
        off_limits.extend(results.gradebook.clone());
        let class = options.class.open(spec, roster.as_ref(), off_limits)?;

        let mut tasks = plan(&class, spec);
        let mut students: Vec<_> = tasks.iter().map(|task| task.row.clone()).collect();
        let mut kept = Vec::new();
        if !options.only_students.is_empty() {
            keep_only(&options.only_students, &mut tasks, spec, earlier.as_ref())?;
            if let Some(earlier) = &earlier {
                kept.clone_from(&earlier.students);
                kept.retain(|row| tasks.iter().all(|task| task.row.key != row.key));
                students = tasks.iter().map(|task| &task.row).chain(&kept).cloned().collect();
            }
        }
        let shard = match &options.shard {
            Some(shard) => Some(split(shard.clone(), &mut tasks, &class, &context)?),
            None => None,
        };

        let marker = Marker::new(toolchain, spec, context.sandbox)?;
        let items: Vec<_> = spec.manual.iter().map(ManualReport::from).collect();
        let marks = results.load_marks(&items, &students, earlier.as_ref(), progress)?;
        output.prepare(earlier.as_ref())?;
        // This comes before the marking, so that nothing typed into the sheet meanwhile is lost.
        // Shards may run at the same time, so they leave it to `merge`.
        if shard.is_none() {
            marks.add_missing(&students)?;
        }

        let is_fresh = options.fresh || !options.only_students.is_empty();
        let reports = &ReportStore::new(&marker, &output.folder, is_fresh)?;
        let grader = Grader { marker: &marker, class: &class, output: &output, reports };
        let mut rows = grader.run(tasks, options.jobs, progress)?;
        if reports.reused() > 0 {
            progress.note(&format!(
                "reused the results of {}; --fresh marks everything again",
                text::count(reports.reused(), "unchanged submission")
            ));
        }
        rows.extend(kept);
        let mut record = Record::new(spec, class.source, rows, class.strays, shard);
        record.reference_failure = reports.failure_of_reference();
        results.finish(&output, record, Inputs { earlier, gradebook, marks }, progress)
    }
}

/// Keeps the tasks of the students whom `--only-student` names.
fn keep_only(
    names: &[String],
    tasks: &mut Vec<Task>,
    spec: &Spec,
    earlier: Option<&Record>,
) -> Result<()> {
    if earlier.is_some_and(|earlier| earlier.functions != Column::of(spec)) {
        bail!(InputError::new(
            "the spec's functions or points have changed since the others were graded",
            "grade the whole class again"
        ));
    }
    let is_known = |name: &str| tasks.iter().any(|task| is_called(&task.row, name));
    if let Some(unknown) = names.iter().find(|name| !is_known(name)) {
        let students = tasks.iter().map(|task| task.row.student.as_str());
        let help = match text::nearest(unknown, students) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "give a name, an id or an email as it stands in grades.csv".to_owned(),
        };
        bail!(InputError::new(format_args!("the class has no student `{unknown}`"), help));
    }
    tasks.retain(|task| names.iter().any(|name| is_called(&task.row, name)));

    let Some(earlier) = earlier else { return Ok(()) };
    for Task { row, .. } in tasks {
        let old_rows = earlier.students.iter().filter(|old| old.person == row.person);
        let old_keys: Vec<_> = old_rows.map(|old| &old.key).collect();
        if !old_keys.is_empty() && !old_keys.contains(&&row.key) {
            bail!(InputError::new(
                format_args!("a namesake of `{}` has joined or left the class", row.student),
                "grade the whole class again"
            ));
        }
    }
    Ok(())
}

fn is_called(row: &Row, name: &str) -> bool {
    [&row.student, &row.key, &row.person.name, &row.person.id, &row.person.email]
        .iter()
        .any(|known| !known.is_empty() && known.to_lowercase() == name.to_lowercase())
}
