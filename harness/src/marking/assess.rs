//! The whole mark: cases, style, rules and the student's tests, folded into one report.

use anyhow::Result;

use crate::common::parallel;
use crate::marking::cases::{HandedIn, Marker};
use crate::marking::check;
use crate::marking::own_tests;
use crate::marking::report::{ManualReport, Report, SectionScore};
use crate::rust::submission::Crate;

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
    let whole = |krate: &Crate| side_by_side(marker, krate, lanes);
    let (report, parts) = match marker.loader.in_crate(handed_in, whole)? {
        Ok(both) => both,
        Err(_) => (marker.mark(handed_in, lanes)?, Vec::new()),
    };
    Ok(report.with_sections(&sections, parts))
}

/// Runs the cases, the style checks and the student's tests at the same time.
fn side_by_side(
    marker: &Marker,
    krate: &Crate,
    lanes: usize,
) -> Result<(Report, Vec<SectionScore>)> {
    let mut report = Report::default();
    let mut checked = Vec::new();
    let mut tested = Vec::new();
    let jobs: [Box<dyn FnOnce() -> Result<()> + Send>; 3] = [
        Box::new(|| own_tests::grade(marker, krate).map(|parts| tested = parts)),
        Box::new(|| marker.mark_crate(krate, lanes).map(|marked| report = marked)),
        Box::new(|| check::check(&marker.loader, krate).map(|parts| checked = parts)),
    ];
    parallel::each(&mut vec![(); lanes.min(jobs.len())], jobs.into_iter(), |(), job| job())?;
    checked.append(&mut tested);
    Ok((report, checked))
}
