//! What the reference would lose for style, rules and tests if a student handed it in.

use anyhow::Result;

use crate::common::text::{count, listed};
use crate::marking::cases::Marker;
use crate::marking::report::{self, Report};
use crate::spec::Spec;

/// Drops the findings in the reference's bugs, checkers and generators, which no student writes.
pub fn without_helpers(marker: &Marker, mut report: Report) -> Result<Report> {
    if let Some(context) = &marker.reference.context
        && !report.findings.is_empty()
    {
        for part in marker.spec().interface.parts() {
            let spec = marker.spec().for_part(part);
            if let Ok(project) =
                context.load(marker.reference.handed_in()?, &spec.reference_interface)
            {
                report
                    .findings
                    .retain(|finding| !project.code.is_in_reference_only_code(&spec, finding));
            }
        }
    }
    Ok(report.scored())
}

/// The fault, if a required section makes the score 0.
pub fn zeroing(report: &Report) -> Option<String> {
    let name = report.zeroed_by?;
    let section = report.sections.iter().find(|section| section.name == name)?;
    Some(format!(
        "the reference would score 0 as a student's work, since `{}` is required and has \
         findings\n\n{}",
        name.name(),
        report::section_text(report, section)
    ))
}

/// One warning for all the sections in which it loses points.
pub fn losses(report: &Report, spec: &Spec) -> Option<String> {
    let lost = report.sections.iter().filter_map(|section| {
        let findings = report.findings_in(section).len();
        (!report.has_passed(section) && findings > 0)
            .then(|| format!("`{}` ({})", section.name.name(), count(findings, "finding")))
    });
    let lost: Vec<String> = lost.collect();
    if lost.is_empty() {
        return None;
    }
    Some(format!(
        "as a student's work the reference would lose points for {}; `marksheet mark {} {}` \
         shows why",
        listed(lost, "and"),
        spec.path.display(),
        spec.reference.as_ref()?.display()
    ))
}
