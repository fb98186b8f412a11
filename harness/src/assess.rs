//! The whole mark: cases, style, rules and the student's tests, folded into one report.

use anyhow::{Result, bail};

use crate::mark::{HandedIn, Marker};
use crate::report::{Part, Report};
use crate::sandbox::Sandbox;
use crate::spec::{Spec, SpecError};
use crate::submission::{Crate, Parsed, Refusal, Submission};
use crate::{check, parallel, tests};

pub struct Assessor<'a> {
    pub marker: Marker<'a>,
    /// A marker for the reference with its bugs, and that crate, if tests are held against them.
    reference: Option<(Marker<'a>, Submission)>,
}

impl<'a> Assessor<'a> {
    /// `chosen` are the positions of the functions to mark.
    pub fn new(spec: &'a Spec, sandbox: Sandbox, chosen: Vec<usize>) -> Result<Assessor<'a>> {
        let marker = Marker::new(spec, sandbox, chosen)?;
        let Some((with_bugs, place)) =
            spec.with_bugs.as_ref().filter(|_| spec.tests.is_some()).zip(spec.reference.as_ref())
        else {
            return Ok(Assessor { marker, reference: None });
        };
        let for_reference = Marker::for_verifying(with_bugs, sandbox)?;
        match for_reference.read(place)? {
            Ok(reference) => Ok(Assessor { marker, reference: Some((for_reference, reference)) }),
            Err(Refusal(why)) => bail!(SpecError::new(
                format_args!("cannot use the reference {}", place.display()),
                why
            )),
        }
    }

    /// The instructor's view, made with up to `lanes` processors.
    pub fn assess(&self, handed_in: &HandedIn, lanes: usize) -> Result<Report> {
        let spec = self.marker.spec;
        if spec.sections().is_empty() {
            return self.marker.mark(handed_in, lanes);
        }
        let (mut report, mut checked, mut tested) = (Report::default(), Vec::new(), Vec::new());
        let reference = self.reference.as_ref().map(|(marker, reference)| (marker, reference));
        let jobs: [Box<dyn FnOnce() -> Result<()> + Send>; 3] = [
            Box::new(|| {
                in_crate(spec, handed_in, |found| tests::grade(&self.marker, reference, found))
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
