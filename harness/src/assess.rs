//! The whole mark: cases, style, rules and the student's tests, folded into one report.

use anyhow::Result;

use crate::mark::{HandedIn, Marker};
use crate::report::{Part, Report};
use crate::submission::Crate;
use crate::{check, own_tests, parallel};

/// The instructor's view, made with up to `lanes` processors.
pub fn assess(marker: &Marker, handed_in: &HandedIn, lanes: usize) -> Result<Report> {
    let sections = marker.spec().sections();
    if sections.is_empty() {
        return marker.mark(handed_in, lanes);
    }
    let whole = |found: &Crate| side_by_side(marker, handed_in, found, lanes);
    let (report, parts) = match marker.loader.in_crate(handed_in, whole)? {
        Ok(both) => both,
        Err(_) => (marker.mark(handed_in, lanes)?, Vec::new()),
    };
    Ok(report.with_sections(&sections, parts))
}

fn side_by_side(
    marker: &Marker,
    handed_in: &HandedIn,
    found: &Crate,
    lanes: usize,
) -> Result<(Report, Vec<Part>)> {
    let mut report = Report::default();
    let mut checked = Vec::new();
    let mut tested = Vec::new();
    let jobs: [Box<dyn FnOnce() -> Result<()> + Send>; 3] = [
        Box::new(|| own_tests::grade(marker, found).map(|parts| tested = parts)),
        Box::new(|| marker.mark(handed_in, lanes).map(|marked| report = marked)),
        Box::new(|| check::check(&marker.loader, found).map(|parts| checked = parts)),
    ];
    parallel::each(&mut vec![(); lanes.min(jobs.len())], jobs.into_iter(), |(), job| job())?;
    checked.append(&mut tested);
    Ok((report, checked))
}
