//! All that `marksheet mark` and `marksheet run` do with the work at one place, but for printing.

use std::io;
use std::path::Path;

use anyhow::{Result, bail};

use crate::common::input_error::InputError;
use crate::common::text;
use crate::marking::assess::assess;
use crate::marking::cases::Marker;
use crate::marking::context::{HandedIn, MarkingContext};
use crate::marking::history;
use crate::marking::language::Toolchain;
use crate::marking::own_tests::{self, RunOptions};
use crate::marking::report::{Report, TestRun};
use crate::sandbox::Sandbox;
use crate::spec::{Exercise, ExerciseId, Spec};

pub struct MarkOptions<'a> {
    /// The names of the exercises to mark. With none, all are marked.
    pub only: &'a [String],
    pub cases_only: bool,
    /// Whether to add the report to the history in the work's folder.
    pub keeps_history: bool,
    pub jobs: usize,
}

pub struct Marked {
    /// The instructor's view.
    pub report: Report,
    pub handed_in: HandedIn,
    /// Why the history could not be written, which does not stop the marking.
    pub history_error: Option<io::Error>,
}

/// Whatever the `options` leave out is taken out of the `spec`.
pub fn mark(
    toolchain: &dyn Toolchain,
    spec: &mut Spec,
    sandbox: Sandbox,
    place: &Path,
    options: &MarkOptions,
) -> Result<Marked> {
    let is_partial =
        !options.only.is_empty() || (options.cases_only && !spec.sections().is_empty());
    if is_partial || options.cases_only {
        spec.keep_only_cases();
    }
    let chosen = choose(spec, options.only)?;
    let marker = Marker::for_exercises(MarkingContext::new(toolchain, spec, sandbox)?, chosen)?;
    // Processes of one user could reach into each other's folders.
    let jobs = if sandbox.user.is_some() { 1 } else { options.jobs };
    let handed_in = marker.context.read(place)?;
    let report = assess(&marker, &handed_in, jobs)?;
    let history_error = if options.keeps_history {
        history::record(place, &report, is_partial).err()
    } else {
        None
    };
    Ok(Marked { report, handed_in, history_error })
}

/// Runs the student's own tests.
pub fn run_tests(
    toolchain: &dyn Toolchain,
    mut spec: Spec,
    sandbox: Sandbox,
    place: &Path,
    options: &RunOptions,
) -> Result<TestRun> {
    // So that the tests' data files are read, whatever the spec asks for.
    spec.tests.get_or_insert_default();
    let context = MarkingContext::new(toolchain, &spec, sandbox)?;
    own_tests::run(&context, &context.read(place)?, options)
}

/// The exercises that `only` names. A function may be named with or without its module.
fn choose(spec: &Spec, only: &[String]) -> Result<Vec<ExerciseId>> {
    let is_called = |exercise: &Exercise, name: &String| {
        exercise.name == *name
            || exercise
                .as_function()
                .is_some_and(|function| function.callable.signature.name == *name)
    };
    let is_known = |name: &&String| spec.exercises.iter().any(|exercise| is_called(exercise, name));
    if let Some(unknown) = only.iter().find(|name| !is_known(name)) {
        let names: Vec<_> = spec.exercises.iter().map(|exercise| exercise.name.as_str()).collect();
        let help = match text::nearest(unknown, names.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("it has {}", text::backticked(&names, "and")),
        };
        let mut nouns: Vec<_> = spec.exercises.iter().map(Exercise::noun).collect();
        nouns.dedup();
        let problem =
            format!("{} has no {} `{unknown}`", spec.path.display(), text::listed(&nouns, "or"));
        bail!(InputError::new(problem, help));
    }
    let is_chosen = |&id: &ExerciseId| {
        only.is_empty() || only.iter().any(|name| is_called(spec.exercise(id), name))
    };
    Ok(spec.exercise_ids().filter(is_chosen).collect())
}
