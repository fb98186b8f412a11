//! Random sequences of steps, each step with the reference's answer.

use anyhow::{Result, bail};

use super::worker::ReferenceWorker;
use crate::common::input_error::InputError;
use crate::marking::calls::answer;
use crate::marking::language::Conditions;
use crate::marking::random::{StepChoices, StepMaker};
use crate::marking::worker::CallResult;
use crate::spec::{Callable, Expectation, Limits, Sequence};
use crate::value::Value;

pub struct SampleSequence {
    pub choices: Vec<StepChoices>,
    pub sequence: Sequence,
}

impl ReferenceWorker<'_> {
    /// The sequences for the spec's seed. It is the instructor's mistake if most cannot be used.
    pub fn sequences(&mut self, maker: StepMaker, limits: Limits) -> Result<Vec<SampleSequence>> {
        let (spec, StepMaker { type_spec, settings }) = (self.spec, maker);
        for method in type_spec.listed_methods() {
            self.check_callable(&method.callable)?;
        }
        let (mut samples, mut dropped) = (Vec::new(), 0);
        for number in 0..settings.count {
            match self.answer_steps(maker, maker.fresh(spec.seed, number), limits)? {
                Some(sample) => samples.push(sample),
                None => dropped += 1,
            }
            if dropped * 2 > settings.count {
                bail!(InputError::new(
                    format_args!(
                        "{}:{}: the reference gives no answers to most of the random steps of \
                         `{}`, so nothing was marked",
                        spec.path.display(),
                        settings.heading.line,
                        type_spec.name
                    ),
                    "this is the instructor's to fix: narrow them with `random = { args = ... }`"
                ));
            }
        }
        Ok(samples)
    }

    /// A step that the reference refuses is left out, unless the spec asks for such failures. Gives
    /// `None` if the reference refuses the first step, crashes or passes a limit.
    pub fn answer_steps(
        &mut self,
        maker: StepMaker,
        mut choices: Vec<StepChoices>,
        limits: Limits,
    ) -> Result<Option<SampleSequence>> {
        let is_recoverable = self.spec.syntax.words().failing.is_recoverable;
        'sequence: loop {
            let mut sequence = maker.sequence(&choices);
            let unanswered = sequence.clone();
            let steps: Vec<_> = maker.type_spec.steps(&unanswered).collect();
            let calls: Vec<_> =
                steps.iter().map(|(method, step)| (method.callable.export, *step)).collect();
            let outcome =
                self.callee.call_in_turn(&mut self.worker, &calls, Conditions::new(limits))?;
            for (at, (ending, (method, _))) in outcome.endings().zip(&steps).enumerate() {
                let expectation = match ending {
                    CallResult::Returned { value, after } => {
                        returned(&method.callable, value, after)
                    }
                    CallResult::Panicked { .. }
                        if maker.settings.panics && ending.objection().is_none() =>
                    {
                        if (at == 0 || !is_recoverable) && at + 1 < choices.len() {
                            choices.truncate(at + 1);
                            continue 'sequence;
                        }
                        answer::failure(ending)
                    }
                    CallResult::Panicked { .. } if at > 0 => {
                        choices.remove(at);
                        continue 'sequence;
                    }
                    _ => None,
                };
                if expectation.is_none() {
                    return Ok(None);
                }
                sequence.expect_at(at, expectation);
            }
            return Ok(Some(SampleSequence { choices, sequence }));
        }
    }
}

/// Any error stands for another, since nothing has told students its wording.
fn returned(method: &Callable, value: &Value, after: &[Option<Value>]) -> Option<Expectation> {
    if method.signature.returns.as_result().is_some() && matches!(value, Value::Variant(1, _)) {
        return Some(Expectation {
            returns: Some(Value::any_of_variant(1)),
            ..Expectation::default()
        });
    }
    answer::stated(method, value, after)
}
