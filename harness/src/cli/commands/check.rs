//! `marksheet check`.

use anyhow::Result;
use clap::Args;

use crate::cli::console::Exit;
use crate::cli::options::{Confinement, TextOrJson};
use crate::cli::places::{Opened, Places};
use crate::marking::context::MarkingContext;
use crate::marking::{check, report};

/// Check the work's style, documentation and the assignment's rules
#[derive(Args)]
#[command(after_help = "Examples:\n  marksheet check\n  marksheet check spec.toml some-work")]
pub struct Check {
    #[command(flatten)]
    places: Places,
    #[command(flatten)]
    format: TextOrJson,
    #[command(flatten)]
    confinement: Confinement,
}

impl Check {
    pub fn run(self) -> Result<Exit> {
        let Opened { language, spec, dir } = self.places.open()?;
        let context = MarkingContext::new(language, &spec, self.confinement.best_available())?;
        let report = check::report(&context, &context.read(&dir)?)?;
        self.format.print(&report, report::findings_alone)?;
        Ok(Exit::of(report.passed))
    }
}
