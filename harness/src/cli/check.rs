//! `marksheet check`.

use anyhow::Result;
use clap::Args;

use super::console::Exit;
use super::options::{Confinement, TextOrJson};
use super::places::Places;
use crate::marking::assess::check_work;
use crate::marking::cases::Loader;
use crate::marking::report::{self, Report};
use crate::spec::Section;

/// Check a crate's style, documentation and the assignment's rules
#[derive(Args)]
#[command(after_help = "Examples:\n  marksheet check\n  marksheet check spec.toml a-crate")]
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
        let (spec, dir) = self.places.open()?;
        let loader = Loader::new(&spec, self.confinement.best_available())?;
        let handed_in = loader.read(&dir)?;
        let checked = check_work(&loader, &handed_in)?;
        let notes = handed_in.map(|submission| submission.notes).unwrap_or_default();
        let refusal = checked.as_ref().err().map(ToString::to_string);
        let mut sections = spec.sections();
        sections.retain(|settings| [Section::Style, Section::Rules].contains(&settings.section));
        let report = Report { refusal, notes, ..Report::new(&spec.title) };
        let mut report = report.with_sections(&sections, checked.unwrap_or_default());
        report.passed = report.refusal.is_none() && report.findings.is_empty();
        self.format.print(&report, report::findings_alone)?;
        Ok(Exit::of(report.passed))
    }
}
