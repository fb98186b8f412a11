//! `marksheet mark`.

use std::io::IsTerminal;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::Args;

use super::console::{Exit, complain, diagnose, print, warn};
use super::options::{Confinement, Marking};
use super::output::Output;
use super::places::{DEFAULT_SPEC, Opened, Places};
use super::watch::wait_for_a_change;
use crate::common::input_error::InputError;
use crate::common::text;
use crate::marking::assess::assess;
use crate::marking::cases::Marker;
use crate::marking::context::Loader;
use crate::marking::history;
use crate::marking::report::Length;
use crate::sandbox::Sandbox;
use crate::spec::{Exercise, ExerciseId, Spec};

/// How long `--watch` waits before it tries a spec again that it could not use.
const RETRY: Duration = Duration::from_secs(1);

/// Run the assignment's cases on one crate, and score it
#[derive(Args)]
#[command(after_help = "\
Examples:
  marksheet mark                   in an assignment's folder
  marksheet mark --all             every failure and finding
  marksheet mark --only travel     one function, with all its failures
  marksheet mark spec.toml a-crate --reveal")]
pub struct Mark {
    #[command(flatten)]
    places: Places,
    #[command(flatten)]
    output: Output,
    /// Mark only this function, type, program or suite; may be given more than once
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Show every failure and finding, and not only what to fix first
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    marking: Marking,
    /// Mark again each time a file is saved, until Ctrl-C
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    confinement: Confinement,
}

impl Mark {
    pub fn run(self) -> Result<Exit> {
        let sandbox = self.confinement.best_available();
        let exit =
            self.mark(sandbox).or_else(|error| self.output.write_failure().and(Err(error)))?;
        if !self.watch {
            return Ok(exit);
        }
        let mut last_error = String::new();
        loop {
            // A spec that is half edited is no reason to stop.
            let Err(error) = self.mark(sandbox) else {
                last_error.clear();
                continue;
            };
            if std::mem::replace(&mut last_error, error.to_string()) != last_error {
                complain(error);
            }
            std::thread::sleep(RETRY);
        }
    }

    /// When watching, it returns only once there is something new to mark.
    fn mark(&self, sandbox: Sandbox) -> Result<Exit> {
        let Opened { language, mut spec, dir } = self.places.open()?;
        let has_sections = !spec.sections().is_empty();
        let is_partial = !self.only.is_empty() || (self.marking.cases_only && has_sections);
        self.marking.apply(&mut spec);
        if is_partial {
            spec.keep_only_cases();
        }
        let chosen = choose(&spec, &self.only)?;
        let marker = Marker::for_exercises(Loader::new(language, &spec, sandbox)?, chosen)?;
        // Processes of one user could reach into each other's folders.
        let lanes = if sandbox.user.is_some() { 1 } else { self.marking.jobs() };
        let handed_in = marker.loader.read(&dir)?;
        let report = assess(&marker, &handed_in, lanes)?;
        if is_starter(&dir, &spec)
            && let Err(error) = history::record(&dir, &report, is_partial)
        {
            warn(format_args!("this attempt was not added to the history: {error}"));
        }
        if self.watch && std::io::stdout().is_terminal() {
            print("\x1b[2J\x1b[H")?;
        }
        let length = if self.all || !self.only.is_empty() { Length::Full } else { Length::Brief };
        let passed = self.output.write(report, &spec, &dir, length)?;
        if self.watch {
            diagnose("\nWatching for changes. Ctrl-C stops.");
            wait_for_a_change(&marker.loader, &dir, handed_in);
        }
        Ok(Exit::of(passed))
    }
}

/// Whether the spec is the folder's own, as it is in a starter that a student was given.
fn is_starter(dir: &Path, spec: &Spec) -> bool {
    dir.join(DEFAULT_SPEC)
        .canonicalize()
        .is_ok_and(|own| spec.path.canonicalize().is_ok_and(|used| used == own))
}

/// The exercises that `--only` names. A function may be named with or without its module.
fn choose(spec: &Spec, only: &[String]) -> Result<Vec<ExerciseId>> {
    let is_called = |exercise: &Exercise, name: &String| {
        exercise.name == *name
            || exercise.as_function().is_some_and(|own| own.callable.signature.name == *name)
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
