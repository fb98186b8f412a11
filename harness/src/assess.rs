//! The whole mark: cases, style, rules and the student's tests, folded into one report.

use anyhow::Result;

use crate::mark::{HandedIn, Marker};
use crate::report::{Part, Report};

use crate::spec::Spec;
use crate::submission::{Crate, Parsed, Refusal};
use crate::{check, parallel, tests};

pub struct Assessor<'a> {
    pub marker: Marker<'a>,
}

impl Assessor<'_> {
    /// The instructor's view, made with up to `lanes` processors.
    pub fn assess(&self, handed_in: &HandedIn, lanes: usize) -> Result<Report> {
        let spec = self.marker.spec;
        if spec.sections().is_empty() {
            return self.marker.mark(handed_in, lanes);
        }
        let (mut report, mut checked, mut tested) = (Report::default(), Vec::new(), Vec::new());

        let jobs: [Box<dyn FnOnce() -> Result<()> + Send>; 3] = [
            Box::new(|| {
                in_crate(spec, handed_in, |found| tests::grade(&self.marker, found))
                    .map(|parts| tested = parts.unwrap_or_default())
            }),
            Box::new(|| self.marker.mark(handed_in, lanes).map(|marked| report = marked)),
            Box::new(|| {
                in_crate(spec, handed_in, |found| check::check(spec, &self.marker.builder, found))
                    .map(|parts| checked = parts.unwrap_or_default())
            }),
        ];
        parallel::each(&mut vec![(); lanes.min(jobs.len())], jobs.into_iter(), |(), job| job())?;
        let parts: Vec<Part> = checked.into_iter().chain(tested).collect();
        Ok(report.with_sections(&spec.sections(), parts))
    }
}

/// Does `work` on the crate that was handed in, unless there is none.
pub fn in_crate<T>(
    spec: &Spec,
    handed_in: &HandedIn,
    work: impl FnOnce(&Crate) -> Result<T>,
) -> Result<Result<T, Refusal>> {
    let parsed = handed_in.as_ref().map_err(Refusal::clone).and_then(Parsed::new);
    match parsed.as_ref().map_err(Refusal::clone).and_then(|parsed| parsed.locate(&spec.functions))
    {
        Ok(found) => work(&found).map(Ok),
        Err(refusal) => Ok(Err(refusal)),
    }
}
