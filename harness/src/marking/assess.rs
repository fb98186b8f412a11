//! The whole mark: cases, style, rules and the student's tests, folded into one report.

use anyhow::Result;

use crate::common::parallel;
use crate::marking::cases::{HandedIn, Loader, Marker};
use crate::marking::report::{ManualReport, Report, SectionScore};
use crate::marking::{check, own_tests};
use crate::rust::submission::Crate;
use crate::submission::Refusal;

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
        let parts = check_work(&marker.loader, handed_in)?.unwrap_or_default();
        return Ok(marker.mark(handed_in, lanes)?.with_sections(&sections, parts));
    }
    let whole = |krate: &Crate| side_by_side(marker, krate, lanes);
    let (report, parts) = match marker.loader.in_crate(handed_in, whole)? {
        Ok(both) => both,
        Err(_) => (marker.mark(handed_in, lanes)?, Vec::new()),
    };
    Ok(report.with_sections(&sections, parts))
}

/// Checks the style and the rules of each crate that the spec marks. A member of a workspace that was
/// not handed in loses a share of each section.
pub fn check_work(
    loader: &Loader,
    handed_in: &HandedIn,
) -> Result<Result<Vec<SectionScore>, Refusal>> {
    let check_crate =
        |loader: &Loader| loader.in_crate(handed_in, |krate| check::check(loader, krate));
    let parts = loader.interface.parts();
    if parts.len() == 1 {
        return check_crate(loader);
    }
    let (mut scores, mut refusals) = (Vec::new(), Vec::new());
    for part in parts {
        let spec = loader.spec.for_part(part);
        match check_crate(&Loader::new(&spec, loader.sandbox)?)? {
            Ok(checked) => scores.extend(checked),
            Err(refusal) => {
                for settings in spec.sections() {
                    let mut score = SectionScore::new(settings.section);
                    score.share(0.0, Vec::new());
                    scores.push(score);
                }
                refusals.push(refusal);
            }
        }
    }
    Ok(if refusals.len() == parts.len() { Err(refusals.remove(0)) } else { Ok(scores) })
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
