//! Random inputs as cases, each with the reference's answer.

use anyhow::{Result, bail};

use super::worker::{ReferenceWorker, no_answer};
use crate::common::input_error::InputError;
use crate::marking::calls::answer;
use crate::marking::random::{self, Choices};
use crate::marking::worker::CallResult;
use crate::spec::{Callable, Case, Function, Limits, Random};

/// Each of these costs the reference a whole time limit.
const MAX_TIMEOUTS: usize = 3;

pub struct Sample {
    pub choices: Vec<u64>,
    pub case: Case,
}

pub struct Samples {
    pub answered: Vec<Sample>,
    /// How many inputs the reference neither answered nor refused with a panic.
    pub unanswered: usize,
}

/// Makes the inputs of one function.
#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub function: &'a Function,
    pub settings: &'a Random,
    pub limits: Limits,
}

impl Sampler<'_> {
    /// The inputs for the spec's seed, without those that the reference does not take.
    pub fn for_seed(self, reference: &mut ReferenceWorker) -> Result<Samples> {
        let (spec, callable) = (reference.spec, &self.function.callable);
        // The module is left out, so that two versions of a function get the same inputs.
        let fresh = |number| Choices::fresh(spec.seed, &callable.signature.name, number);
        let samples = self.make(reference, (0..self.settings.count).map(fresh), true)?;
        if samples.answered.is_empty() && !self.settings.may_be_empty {
            bail!(InputError::new(
                format_args!(
                    "{}:{}: the reference {} or never ends on every random input of `{}`, so \
                     nothing was marked",
                    spec.path.display(),
                    self.settings.heading.line,
                    spec.syntax.words().failing.present,
                    callable.name
                ),
                "this is the instructor's to fix: narrow them with `random = { args = ... }`, \
                 where a parameter that names a file needs `file = {}`"
            ));
        }
        Ok(samples)
    }

    /// Inputs that `will_share` a process get files of different names.
    pub fn make(
        self,
        reference: &mut ReferenceWorker,
        choices: impl IntoIterator<Item = Choices>,
        will_share: bool,
    ) -> Result<Samples> {
        let Sampler { function, settings, limits } = self;
        let mut samples = Vec::new();
        for (number, choices) in choices.into_iter().enumerate() {
            let input = match settings.generator {
                Some(_) => random::bytes(choices),
                None => random::input(function, settings, choices, will_share.then_some(number)),
            };
            let case = Case { arguments: input.arguments, files: input.files, ..Case::default() };
            samples.push(Sample { choices: input.choices, case });
        }
        if let Some(generator) = &settings.generator {
            self.generate(reference, &generator.0, &mut samples)?;
        }

        let replies =
            reference.call_each(&function.callable, &cases(&samples), limits, MAX_TIMEOUTS)?;
        let mut unanswered = samples.len() - replies.len();
        let mut answered = Vec::new();
        for (mut sample, reply) in samples.into_iter().zip(replies) {
            if let Some(answer) = answer::expectation(function, &reply.result, &reply.printed) {
                sample.case.expectation = function.checker.is_none().then_some(answer);
                answered.push(sample);
            } else if !matches!(reply.result, CallResult::Panicked { .. })
                || reply.result.objection().is_some()
            {
                unanswered += 1;
            } else if settings.panics {
                sample.case.expectation = answer::failure(&reply.result);
                answered.push(sample);
            }
        }
        Ok(Samples { answered, unanswered })
    }

    /// Replaces each sample's bytes with the arguments that the reference's generator makes of them.
    fn generate(
        self,
        reference: &mut ReferenceWorker,
        generator: &Callable,
        samples: &mut [Sample],
    ) -> Result<()> {
        let replies = reference.call_each(generator, &cases(samples), self.limits, 1)?;
        let spec = reference.spec;
        for (sample, reply) in samples.iter_mut().zip(replies) {
            let made = match &reply.result {
                CallResult::Returned { value, after } => answer::stated(generator, value, after),
                _ => None,
            };
            let made = made.and_then(|made| made.returns);
            let made = made.ok_or_else(|| {
                no_answer(spec, &generator.name, "", "it must return for any bytes")
            })?;
            sample.case.arguments = made.parts().to_vec();
        }
        Ok(())
    }
}

pub fn cases(samples: &[Sample]) -> Vec<&Case> {
    samples.iter().map(|sample| &sample.case).collect()
}
