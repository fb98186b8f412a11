//! Makes random sequences of steps on one value of a type, and simpler ones near a given one.

use super::choices::{Choices, simpler};
use super::generate::Generator;
use crate::spec::{Case, RandomSteps, Sequence, TypeSpec};

/// How many steps may follow the constructor.
const MOST_STEPS: usize = 12;

/// What one step is made from.
#[derive(Clone, PartialEq)]
pub struct StepChoices {
    /// The position of its method.
    method: usize,
    arguments: Vec<u64>,
}

/// Makes the sequences of one type.
#[derive(Clone, Copy)]
pub struct StepMaker<'a> {
    pub type_spec: &'a TypeSpec,
    pub settings: &'a RandomSteps,
}

impl StepMaker<'_> {
    /// The `number`th sequence for this seed.
    pub fn fresh(self, seed: u64, number: usize) -> Vec<StepChoices> {
        let (name, RandomSteps { first, later, .. }) = (self.type_spec.name.name(), self.settings);
        let mut choices = Choices::fresh(seed, name, number);
        let mut methods = vec![first[choices.index(first.len())]];
        for _ in 0..=choices.index(MOST_STEPS) {
            methods.push(later[choices.index(later.len())]);
        }
        let step = |(position, method)| {
            let choices = Choices::fresh(seed, &format!("{name} {number}"), position);
            StepChoices { method, arguments: self.arguments(method, choices).1 }
        };
        methods.into_iter().enumerate().map(step).collect()
    }

    /// The steps, which expect nothing yet.
    pub fn sequence(self, steps: &[StepChoices]) -> Sequence {
        Sequence::new(steps.iter().map(|StepChoices { method, arguments }| {
            (*method, self.arguments(*method, Choices::replay(arguments.clone())).0)
        }))
    }

    /// A call of a method, and the choices that made it.
    fn arguments(self, method: usize, choices: Choices) -> (Case, Vec<u64>) {
        let listed = self.type_spec.listed_methods().nth(method);
        let parameters = listed.into_iter().flat_map(|spec| &spec.callable.signature.parameters);
        let mut generator = Generator::new(choices);
        let arguments = parameters
            .zip(&self.settings.arguments[method])
            .map(|(parameter, constraints)| generator.value(&parameter.ty, constraints))
            .collect();
        (Case { arguments, ..Case::default() }, generator.choices.made)
    }
}

/// Sequences with one step left out, and then those with one step's arguments made simpler.
pub fn simpler_steps(steps: &[StepChoices]) -> impl Iterator<Item = Vec<StepChoices>> {
    let shorter = (1..steps.len()).map(|at| [&steps[..at], &steps[at + 1..]].concat());
    let plainer = steps.iter().enumerate().flat_map(move |(at, step)| {
        simpler(&step.arguments).into_iter().map(move |arguments| {
            let mut changed = steps.to_vec();
            changed[at].arguments = arguments;
            changed
        })
    });
    shorter.chain(plainer)
}
