//! Random inputs as cases, each with the reference's answer.

use anyhow::{Context, Result, bail};

use super::answer;
use super::reference_worker::{ReferenceWorker, no_answer};
use crate::common::input_error::InputError;
use crate::marking::random::{self, Choices};
use crate::spec::{Case, Random};

/// Each of these costs the reference a whole time limit.
const REFERENCE_TIMEOUTS: usize = 3;

pub struct Sample {
    pub choices: Vec<u64>,
    pub case: Case,
}

/// The inputs for a seed, without those that the reference does not take.
pub fn for_seed(session: &mut ReferenceWorker, position: usize, seed: u64) -> Result<Vec<Sample>> {
    let function = &session.built.spec().functions[position];
    let settings = function.random.as_ref().context("the function has no random inputs")?;
    // Not by module, so that two versions of a function get the same inputs.
    let fresh = |number| Choices::fresh(seed, &function.signature.name, number);
    let samples = make(session, position, (0..settings.count).map(fresh), true)?;
    if samples.is_empty() && !settings.may_be_empty {
        bail!(InputError::new(
            format_args!(
                "{}:{}: the reference panics or never ends on every random input of `{}`, so \
                 nothing was marked",
                session.built.spec().path.display(),
                settings.line,
                function.name()
            ),
            "this is the instructor's to fix: narrow them with `random = { args = ... }`, where a \
             parameter that names a file needs `file = {}`"
        ));
    }
    Ok(samples)
}

/// Those that will share a process must not share the names of their files.
pub fn make(
    session: &mut ReferenceWorker,
    position: usize,
    choices: impl IntoIterator<Item = Choices>,
    will_share: bool,
) -> Result<Vec<Sample>> {
    let function = &session.built.spec().functions[position];
    let settings = function.random.as_ref().context("the function has no random inputs")?;
    let mut samples = Vec::from_iter(choices.into_iter().enumerate().map(|(number, choices)| {
        let number = will_share.then_some(number);
        let input = match settings.generator {
            Some(_) => random::bytes(choices),
            None => random::input(&function.signature, &settings.arguments, choices, number),
        };
        let case = Case { arguments: input.arguments, files: input.files, ..heading(settings) };
        Sample { choices: input.choices, case }
    }));
    if let Some(path) = &settings.generator {
        generate(session, path, &mut samples)?;
    }

    let mut timeouts_left = REFERENCE_TIMEOUTS;
    let results = session.call_each(position, &cases(&samples), &mut timeouts_left)?;
    let answered =
        samples.into_iter().zip(results).filter_map(|(mut sample, (ending, printed))| {
            let answer = answer::expectation(function, &ending, &printed)?;
            sample.case.expectation = function.checker.is_none().then_some(answer);
            Some(sample)
        });
    Ok(answered.collect())
}

pub fn cases(samples: &[Sample]) -> Vec<&Case> {
    samples.iter().map(|sample| &sample.case).collect()
}

/// Replaces each sample's bytes with the arguments that the reference's generator makes of them.
fn generate(session: &mut ReferenceWorker, path: &str, samples: &mut [Sample]) -> Result<()> {
    let position = session.helper(path)?;
    let results = session.call_each(position, &cases(samples), &mut 1)?;
    let generator = session.built.subject(position);
    for (sample, (ending, _)) in samples.iter_mut().zip(results) {
        let made = answer::expectation(generator.function, &ending, b"")
            .and_then(|made| made.returns)
            .ok_or_else(|| no_answer(&generator, "", "it must return for any bytes"))?;
        sample.case.arguments = made.parts().to_vec();
    }
    Ok(())
}

fn heading(settings: &Random) -> Case {
    Case {
        name: settings.name.clone(),
        line: settings.line,
        visibility: settings.visibility,
        hint: settings.hint.clone(),
        ..Case::default()
    }
}
