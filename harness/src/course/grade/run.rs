//! One run of `grade`, from its options to its outcome.

use anyhow::{Result, bail};

use super::gradebook::Gradebook;
use super::grader::Grader;
use super::lock::FolderLock;
use super::merge::split;
use super::only_students::{check_kept, hash_spec, keep_only};
use super::output::Output;
use super::plan::plan;
use super::record::{Record, Row, Shard, rubric_of};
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
        let holds_whole_class = output.earlier()?.is_some_and(|earlier| earlier.shard.is_none());
        if options.shard.is_some() && holds_whole_class {
            bail!(InputError::new(
                format_args!("{} holds a whole class's results", output.folder.display()),
                "give each shard an --out of its own"
            ));
        }
        Ok(Run { spec, options, progress, roster, gradebook, output })
    }

    /// Marks the class, and writes its results.
    pub fn grade(self, toolchain: &dyn Toolchain, sandbox: Sandbox) -> Result<Outcome> {
        let Run { spec, options, progress, roster, gradebook, output } = self;
        let results = &options.results;
        let context = MarkingContext::new(toolchain, spec, sandbox)?;
        let mut off_limits = context.reader.off_limits();
        off_limits.extend([results.folder.clone(), results.marks_path()]);
        off_limits.extend(results.gradebook.clone());
        let mut class = options.class.open(spec, roster.as_ref(), off_limits)?;

        let marker = Marker::new(toolchain, spec, context.sandbox)?;
        let _lock = FolderLock::wait(&output.folder, progress)?;
        let earlier = output.earlier()?;

        let mut tasks = plan(&class, spec);
        let mut students: Vec<_> = tasks.iter().map(|task| task.row.clone()).collect();
        // Every shard must plan the same rows, so they leave this to `merge`.
        if let (Some(earlier), None) = (&earlier, &options.shard) {
            earlier.pass_names_to(&mut students);
        }
        let spec_hash = hash_spec(&context)?;
        for (task, row) in tasks.iter_mut().zip(&students) {
            task.row = Row { spec: Some(spec_hash.clone()), ..row.clone() };
        }
        let mut kept = Vec::new();
        if !options.only_students.is_empty() {
            kept = keep_only(&options.only_students, &mut tasks, spec, earlier.as_ref())?;
            class.strays.extend(check_kept(&kept, &spec_hash, progress));
            if earlier.is_some() {
                students = tasks.iter().map(|task| &task.row).chain(&kept).cloned().collect();
            }
        }
        let shard = match &options.shard {
            Some(shard) => Some(split(shard.clone(), &mut tasks, &class, &context)?),
            None => None,
        };

        let items: Vec<_> = spec.manual.iter().map(ManualReport::from).collect();
        let mut marks = results.load_marks(&items, &students, earlier.as_ref(), progress)?;
        output.prepare(earlier.as_ref())?;
        // This comes before the marking, so that nothing typed into the sheet meanwhile is lost.
        // Shards may run at the same time, so they leave it to `merge`.
        if shard.is_none() {
            results.update_marks(&mut marks, &rubric_of(spec), earlier.as_ref())?;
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
