//! `marksheet mark`.

mod output;
mod watch;

use std::io::IsTerminal;
use std::time::Duration;

use anyhow::Result;
use clap::Args;

use crate::cli::console::{Exit, complain, diagnose, print, warn};
use crate::cli::options::{Confinement, Marking};
use crate::cli::places::{Opened, Places, is_starter};
use crate::marking::attempt::{self, MarkOptions};
use crate::marking::report::Length;
use crate::sandbox::Sandbox;
use output::Output;
use watch::wait_for_a_change;

/// How long `--watch` waits before it tries a spec again that it could not use.
const RETRY: Duration = Duration::from_secs(1);

/// Run the assignment's cases on one student's work, and score it
#[derive(Args)]
#[command(after_help = "\
Examples:
  marksheet mark                   in an assignment's folder
  marksheet mark --all             every failure and finding
  marksheet mark --only travel     one function, with all its failures
  marksheet mark spec.toml some-work --reveal")]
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
        let exit = self.mark(sandbox).or_else(|error| {
            self.output.write_failure(self.places.language().vocabulary()).and(Err(error))
        })?;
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
        spec.seed = self.marking.seed.unwrap_or(spec.seed);
        let options = MarkOptions {
            only: &self.only,
            cases_only: self.marking.cases_only,
            keeps_history: is_starter(&dir, &spec),
            jobs: self.marking.jobs(),
        };
        let marked = attempt::mark(language, &mut spec, sandbox, &dir, &options)?;
        if let Some(error) = marked.history_error {
            warn(format_args!("this attempt was not added to the history: {error}"));
        }
        if self.watch && std::io::stdout().is_terminal() {
            print("\x1b[2J\x1b[H")?;
        }
        let length = if self.all || !self.only.is_empty() { Length::Full } else { Length::Brief };
        let passed = self.output.write(marked.report, &spec, &dir, length)?;
        if self.watch {
            diagnose("\nWatching for changes. Ctrl-C stops.");
            wait_for_a_change(&spec, &dir, marked.handed_in);
        }
        Ok(Exit::of(passed))
    }
}
