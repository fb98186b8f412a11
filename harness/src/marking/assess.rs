//! The whole mark: cases, style, rules and the student's tests, folded into one report.

use anyhow::Result;

use crate::common::parallel;
use crate::marking::cases::Marker;
use crate::marking::context::HandedIn;
use crate::marking::language::Project;
use crate::marking::report::{ManualReport, Report, SectionScore};
use crate::marking::{check, own_tests};

/// Makes the instructor's view of the report, with up to `lanes` processors.
pub fn assess(marker: &Marker, handed_in: &HandedIn, lanes: usize) -> Result<Report> {
    let manual = marker.spec().manual.iter().map(ManualReport::from).collect();
    let mut report = Report { manual, ..mark_automatically(marker, handed_in, lanes)? };
    report.notes.extend_from_slice(marker.reference.notes());
    Ok(report)
}

fn mark_automatically(marker: &Marker, handed_in: &HandedIn, lanes: usize) -> Result<Report> {
    let sections = marker.spec().sections();
    if sections.is_empty() {
        return marker.mark(handed_in, lanes);
    }
    if marker.loader.interface.parts().len() > 1 {
        let parts = check::check_submission(&marker.loader, handed_in)?.unwrap_or_default();
        return Ok(marker.mark(handed_in, lanes)?.with_sections(&sections, parts));
    }
    let (report, parts) = match marker.loader.load(handed_in, marker.loader.interface) {
        Ok(project) => side_by_side(marker, &project, lanes)?,
        Err(_) => (marker.mark(handed_in, lanes)?, Vec::new()),
    };
    Ok(report.with_sections(&sections, parts))
}

/// Runs the cases, the style checks and the student's tests at the same time.
fn side_by_side(
    marker: &Marker,
    project: &Project,
    lanes: usize,
) -> Result<(Report, Vec<SectionScore>)> {
    let mut report = Report::default();
    let mut checked = Vec::new();
    let mut tested = Vec::new();
    let jobs: [Box<dyn FnOnce() -> Result<()> + Send>; 3] = [
        Box::new(|| own_tests::grade(marker, project).map(|parts| tested = parts)),
        Box::new(|| marker.mark_project(project, lanes).map(|marked| report = marked)),
        Box::new(|| check::check_project(marker.spec(), project).map(|parts| checked = parts)),
    ];
    parallel::each(&mut vec![(); lanes.min(jobs.len())], jobs.into_iter(), |(), job| job())?;
    checked.append(&mut tested);
    Ok((report, checked))
}
