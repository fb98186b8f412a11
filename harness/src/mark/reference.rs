//! What marking needs of the reference: the answers that the spec leaves to it, and its speed.
//! It is built only when one of these is wanted.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};

use super::subject::Built;
use super::{HandedIn, Marker, explain};
use crate::spec::{Expectation, Function, MAX_STDOUT, Spec, SpecError};
use crate::value::Type;
use crate::worker::{Ending, Outcome, Worker};

/// A shortened limit is never less than this, nor than so many times what the reference needs.
const SHORTEST: Duration = Duration::from_millis(100);
const HEADROOM: u32 = 50;

#[derive(Default)]
pub struct Reference {
    /// By the positions of the function and of the case.
    answers: HashMap<(usize, usize), Expectation>,
    short_limits: Mutex<HashMap<usize, Duration>>,
}

impl Reference {
    pub fn ask(marker: &Marker) -> Result<Reference> {
        let spec = marker.spec;
        let open = |position: usize| {
            spec.functions[position]
                .cases
                .iter()
                .enumerate()
                .filter(|(_, case)| case.expectation.is_none())
        };
        let wanted = Vec::from_iter(
            marker.chosen.iter().copied().filter(|&position| open(position).next().is_some()),
        );
        let mut reference = Reference::default();
        if wanted.is_empty() {
            return Ok(reference);
        }
        let (handed_in, mut worker) = start(marker)?;
        let built = Built::new(marker, handed_in.as_ref(), &mut worker)?;
        for position in wanted {
            let subject = built.subject(position);
            let function = subject.function;
            if let Some((verdict, _)) = subject.obstacle() {
                return Err(no_answer(spec, function, "", verdict.words()));
            }
            for (number, case) in open(position) {
                let outcome = subject.call(&mut worker, case, function.limits, None)?;
                let answer = answer(function, &outcome).ok_or_else(|| {
                    let (verdict, _) = explain::failure(&subject, &outcome, function.limits);
                    no_answer(spec, function, &format!(" on line {}", case.line), verdict.words())
                })?;
                reference.answers.insert((position, number), answer);
            }
        }
        Ok(reference)
    }

    pub fn answer(&self, function: usize, case: usize) -> Option<&Expectation> {
        self.answers.get(&(function, case))
    }

    /// The limit for a function that keeps timing out. It is measured once, so all students get the same.
    pub fn short_limit(&self, marker: &Marker, position: usize) -> Result<Duration> {
        let mut known = self.short_limits.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(limit) = known.get(&position) {
            return Ok(*limit);
        }
        let full = marker.spec.functions[position].limits.time;
        let limit = match marker.spec.reference {
            Some(_) => {
                slowest(marker, position)?.map_or(full, |time| (time * HEADROOM).max(full / 20))
            }
            None => full / 10,
        };
        // In whole tenths of a second, so that noise in the measurement seldom changes it.
        let tenths = limit.as_millis().div_ceil(SHORTEST.as_millis()) as u32;
        Ok(*known.entry(position).or_insert(full.min(SHORTEST * tenths)))
    }
}

fn start(marker: &Marker) -> Result<(HandedIn, Worker)> {
    let place = marker.spec.reference.as_ref().context("the spec has no reference")?;
    Ok((marker.read(place)?, marker.worker()?))
}

/// The reference's longest time for a case, unless it cannot be called.
fn slowest(marker: &Marker, position: usize) -> Result<Option<Duration>> {
    let (handed_in, mut worker) = start(marker)?;
    let built = Built::new(marker, handed_in.as_ref(), &mut worker)?;
    let subject = built.subject(position);
    if subject.obstacle().is_some() {
        return Ok(None);
    }
    let mut slowest = Duration::ZERO;
    for case in subject.function.cases.iter() {
        slowest = slowest.max(subject.call(&mut worker, case, subject.function.limits, None)?.cpu);
    }
    Ok(Some(slowest))
}

/// What is printed counts only for a function that has no other effect, so debug prints are free.
fn answer(function: &Function, outcome: &Outcome) -> Option<Expectation> {
    let (Ending::Returned { value, after }, signature) = (&outcome.ending, &function.signature)
    else {
        return None;
    };
    let conformed = |value: &crate::value::Value, ty| {
        let mut value = value.clone();
        value.conform(ty).then_some(value)
    };
    let mutable =
        signature.parameters.iter().enumerate().filter(|(_, parameter)| parameter.ty.is_mutable());
    let after = mutable
        .map(|(at, parameter)| Some((at, conformed(after.get(at)?.as_ref()?, &parameter.ty)?)));
    let after: Vec<_> = after.collect::<Option<_>>()?;
    let stdout = match signature.returns == Type::UNIT && after.is_empty() {
        true => Some(
            String::from_utf8(outcome.stdout.head.clone())
                .ok()
                .filter(|text| text.len() < MAX_STDOUT)?,
        ),
        false => None,
    };
    Some(Expectation {
        panics: false,
        returns: Some(conformed(value, &signature.returns)?),
        after,
        stdout,
    })
}

/// A student may be reading, so this tells nothing of the case or of the reference's code.
fn no_answer(spec: &Spec, function: &Function, place: &str, verdict: &str) -> anyhow::Error {
    let (name, path) = (function.name(), spec.path.display());
    let message = format!(
        "the reference gave no answer for `{name}`{place} of {path} ({verdict}), so nothing was marked"
    );
    SpecError::new(
        message,
        format_args!("this is the instructor's to fix: `marksheet verify {path}` shows why"),
    )
    .into()
}
