//! `marksheet run`.

use anyhow::Result;
use clap::Args;

use super::{Confinement, Exit, Format, Places, print};
use crate::assess::in_crate;
use crate::build::CompileError;
use crate::mark::Marker;
use crate::report::{self, TestRun};
use crate::tests;

/// Run your own tests and doctests, as they are run for marking
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet run specs/primer.toml submissions/primer/correct")]
pub struct Run {
    #[command(flatten)]
    places: Places,
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    confinement: Confinement,
}

impl Run {
    pub fn run(self) -> Result<Exit> {
        let (mut spec, dir) = self.places.open()?;
        // So that the tests' data files are read, whatever the spec asks for.
        spec.tests.get_or_insert_default();
        let marker = Marker::for_verifying(&spec, self.confinement.best_available())?;
        let run = in_crate(&spec, &marker.read(&dir)?, |found| tests::run(&marker, found))?
            .unwrap_or_else(|refusal| {
                let mut run = TestRun::new(&spec.title);
                run.compile_errors.push(CompileError::unplaced(refusal.to_string()));
                run
            });
        print(&match self.format {
            Format::Text => run.terminal(),
            Format::Json => report::json(&run)?,
        })?;
        Ok(Exit::of(run.passed))
    }
}
