//! What the reference would lose for style, rules and tests if a student handed it in.

use anyhow::Result;

use crate::common::text::{count, listed};
use crate::marking::cases::Marker;
use crate::marking::report::{self, Finding, Report};
use crate::rust::submission::{Crate, Found};
use crate::spec::Spec;

/// Drops the findings in the reference's bugs, checkers and generators, which no student writes.
pub fn without_helpers(marker: &Marker, mut report: Report) -> Result<Report> {
    if let Some(loader) = &marker.reference.loader
        && !report.findings.is_empty()
        && let Ok(reference) = marker.reference.handed_in()?
    {
        for part in marker.spec().interface.parts() {
            let spec = marker.spec().for_part(part);
            let _ = loader.builder.in_crate_for(&spec.reference_interface, reference, |krate| {
                report.findings.retain(|finding| !is_in_helper(finding, &spec, krate));
                Ok(())
            })?;
        }
    }
    Ok(report.scored())
}

/// A module that holds a helper, and nothing that is assigned, counts as a helper in whole.
fn is_in_helper(finding: &Finding, spec: &Spec, krate: &Crate) -> bool {
    spec.reference_helpers().into_iter().any(|helper| {
        let Found::Defined(module, item) = krate.find(helper.export) else { return false };
        if module.file != finding.file {
            return false;
        }
        let has_assigned = spec.interface.exports().any(
            |(id, _)| matches!(krate.find(id), Found::Defined(home, _) if home.path == module.path),
        );
        let covers =
            |bytes| krate.outline.submission.lines(module.file, bytes).contains(&finding.line);
        if has_assigned || module.path.is_empty() {
            return covers(&item.range);
        }
        !module.is_inline || module.items.iter().any(|item| covers(&item.range))
    })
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
