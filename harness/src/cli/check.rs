//! `marksheet check`.

use anyhow::Result;
use clap::Args;

use super::{Confinement, Exit, Format, Places, print};
use crate::assess::in_crate;
use crate::check::check;
use crate::mark::Marker;
use crate::report::{self, Report};
use crate::spec::Section;

/// Check a crate's style, documentation and the assignment's rules
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet check specs/primer.toml \
                        submissions/primer/breaks-the-rules")]
pub struct Check {
    #[command(flatten)]
    places: Places,
    /// How to write the findings
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    confinement: Confinement,
}

impl Check {
    pub fn run(self) -> Result<Exit> {
        let (spec, dir) = self.places.open()?;
        let marker = Marker::for_verifying(&spec, self.confinement.best_available())?;
        let checked =
            in_crate(&spec, &marker.read(&dir)?, |found| check(&spec, &marker.builder, found))?;
        let refusal = checked.as_ref().err().map(ToString::to_string);
        let mut sections = spec.sections();
        sections.retain(|(section, _)| [Section::Style, Section::Rules].contains(section));
        let report = Report {
            format: report::FORMAT,
            title: spec.title.clone(),
            refusal,
            ..Report::default()
        };
        let mut report = report.with_sections(&sections, checked.unwrap_or_default());
        report.passed = report.refusal.is_none() && report.findings.is_empty();
        print(&match self.format {
            Format::Text => report::findings_alone(&report),
            Format::Json => report::json(&report)?,
        })?;
        Ok(Exit::of(report.passed))
    }
}
