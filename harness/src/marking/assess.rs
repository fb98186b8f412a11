//! The whole mark: cases, style, rules and the student's tests, folded into one report.

use anyhow::Result;

use crate::common::parallel;
use crate::marking::cases::Marker;
use crate::marking::context::HandedIn;
use crate::marking::language::Project;
use crate::marking::report::{ManualReport, Report, SectionScore};
use crate::marking::{check, own_tests};

/// Makes the instructor's view of the report, with up to `jobs` processors.
pub fn assess(marker: &Marker, handed_in: &HandedIn, jobs: usize) -> Result<Report> {
    let manual = marker.spec().manual.iter().map(ManualReport::from).collect();
    let mut report = Report { manual, ..mark_automatically(marker, handed_in, jobs)? };
    report.notes.extend_from_slice(marker.reference.notes());
    Ok(report)
}

fn mark_automatically(marker: &Marker, handed_in: &HandedIn, jobs: usize) -> Result<Report> {
    let sections = marker.spec().sections();
    if sections.is_empty() {
        return marker.mark(handed_in, jobs);
    }
    if marker.context.interface.parts().len() > 1 {
        let parts = check::check_submission(&marker.context, handed_in)?.unwrap_or_default();
        return Ok(marker.mark(handed_in, jobs)?.with_sections(&sections, parts));
    }
    let (report, parts) = match marker.context.load(handed_in, marker.context.interface) {
        Ok(project) => side_by_side(marker, &project, jobs)?,
        Err(_) => (marker.mark(handed_in, jobs)?, Vec::new()),
    };
    Ok(report.with_sections(&sections, parts))
}

/// Runs the cases, the style checks and the student's tests at the same time.
fn side_by_side(
    marker: &Marker,
    project: &Project,
    jobs: usize,
) -> Result<(Report, Vec<SectionScore>)> {
    let mut report = Report::default();
    let mut checked = Vec::new();
    let mut tested = Vec::new();
    let tasks: [Box<dyn FnOnce() -> Result<()> + Send>; 3] = [
        Box::new(|| own_tests::grade(marker, project).map(|parts| tested = parts)),
        Box::new(|| marker.mark_project(project, jobs).map(|marked| report = marked)),
        Box::new(|| check::check_project(marker.spec(), project).map(|parts| checked = parts)),
    ];
    parallel::each(&mut vec![(); jobs.min(tasks.len())], tasks.into_iter(), |(), task| task())?;
    checked.append(&mut tested);
    Ok((report, checked))
}
