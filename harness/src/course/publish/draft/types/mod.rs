//! Drafts a `[[type]]`, with steps that are made up and answers that the solution gives.

mod cases;
mod method_roles;

use std::sync::Arc;

use anyhow::Result;

use super::answers::{Answers, NEAR_ZERO};
use super::exercises::Exercises;
use super::trial::{Trial, Tried, WRITTEN_ALREADY};
use crate::course::publish::specs::writer::string_list;
use crate::interface::{Method, TypeName};
use crate::sandbox::RefusedCall;
use crate::spec::ExerciseKind;
use crate::value::{Adt, quoted};
use cases::{DraftedCase, Refusals};

const ADVICE: &str = "\
# The arguments below are made up, and each `expect` is what the solution returned. Remove any
# step that your handout does not allow, or whose answer it leaves open.
";
const NO_USABLE_CALL: &str = "each call with made-up arguments fails in the solution, has no \
                              effect that a case can see, or gives answers that vary";
const ONE_ANSWER: &str = "every made-up step expects the same of it, so a constant would pass";

/// A method whose signature a spec supports.
pub struct ListedMethod {
    pub method: Method,
    /// Its signature, with its documentation.
    pub text: String,
    /// Whether its code or its signature shows that it changes the value.
    pub is_mutating: bool,
}

/// A type of the solution that may become an exercise.
pub struct Proposal<'a> {
    pub owner: &'a TypeName,
    pub methods: &'a [ListedMethod],
    /// Further lines of its table.
    pub keys: String,
    /// The key `types` that its table needs.
    pub types_key: String,
    /// The type itself, if the spec declares its fields.
    pub literal_type: Option<&'a Arc<Adt>>,
    /// The language's usual name for a constructor, and its key for a step that fails.
    pub constructor: &'static str,
    pub any_failure: &'static str,
}

impl Proposal<'_> {
    /// Gives whether the draft has a table for it, if only as a comment.
    pub fn add(&self, trial: &Trial, exercises: &mut Exercises) -> Result<bool> {
        let (name, written) = (self.owner.name(), self.owner.to_string());
        let all_methods = format!("the methods of `{name}`");
        if exercises.names.contains(&written) {
            exercises.leave_out(&all_methods, "another exercise has the type's name");
            return Ok(false);
        }
        let mut refusals = Refusals::new();
        let cases = self.cases(trial, &mut refusals)?;
        let is_called = |listed: &&ListedMethod| {
            let mut calls = cases.iter().flatten().flat_map(|case| &case.called);
            calls.any(|called| *called == listed.method.signature.name)
        };
        let (called, uncalled): (Vec<_>, Vec<_>) = self.methods.iter().partition(is_called);
        let table = match &cases {
            Ok(cases) => self.table_that_verifies(trial, &called, cases)?,
            Err(why) => Err(why.clone()),
        };
        match table {
            Ok(table) => {
                exercises.add(&written, &table);
                for listed in called {
                    let method = &listed.method.signature.name;
                    if let Some(why) = why_weak(&answers_of(listed, cases.iter().flatten())) {
                        let what = format!("a real check of the method `{method}` of `{name}`");
                        exercises.leave_out(&what, why);
                    }
                }
                for listed in uncalled {
                    let method = &listed.method.signature.name;
                    let what = format!("the method `{method}` of `{name}`");
                    exercises.leave_out(&what, &why_uncalled(refusals.get(method)));
                }
            }
            Err(why) if why == WRITTEN_ALREADY => {
                exercises.leave_out(&all_methods, &why);
                return Ok(false);
            }
            Err(why) => {
                exercises.leave_out(&all_methods, &why);
                let first = quoted(self.constructor);
                let steps = format!(r#"{{ call = {first} }}, {{ call = "...", expect = ... }}"#);
                let table =
                    format!("{}cases = [{{ steps = [{steps}] }}]\n", self.head(self.methods));
                exercises.suggest("Write the steps of a case for this type.", &table);
            }
        }
        Ok(true)
    }

    /// Makes up cases, with the solution's answers. At least one is made, or else this says why
    /// not.
    fn cases(&self, trial: &Trial, refusals: &mut Refusals) -> Tried<Vec<DraftedCase>> {
        let methods = self.methods.iter().map(|listed| &listed.method);
        let Some(probe) = cases::probe(methods, self.literal_type, self.any_failure) else {
            let usual = self.constructor;
            return Ok(Err(format!(
                "its own code has no constructor, such as `{usual}`, that made-up steps can call"
            )));
        };
        let mutating = self.methods.iter().filter(|listed| listed.is_mutating);
        let mutating: Vec<&str> = mutating.map(|listed| &*listed.method.signature.name).collect();
        let text = format!("{}{}{probe}", self.types_key, self.head(self.methods));
        let cases = trial.with_solution(&text, |spec, solution| {
            match spec.exercises.first().map(|exercise| &exercise.kind) {
                Some(ExerciseKind::Type(type_spec)) => {
                    cases::cases(type_spec, &mutating, solution, refusals)
                }
                _ => Ok(Vec::new()),
            }
        })?;
        Ok(match cases {
            Ok(cases) if cases.is_empty() => Err(why_uncalled(refusals.values().next())),
            other => other,
        })
    }

    fn table_that_verifies(
        &self,
        trial: &Trial,
        methods: &[&ListedMethod],
        cases: &[DraftedCase],
    ) -> Tried<String> {
        let mut table = self.head(methods.iter().copied());
        table += &format!("points = {}\n{ADVICE}", methods.len());
        table.extend(cases.iter().map(|case| format!("\n{}", case.table)));
        let text = format!("{}{table}", self.types_key);
        if trial.starter_passes(&text)? {
            return Ok(Err(WRITTEN_ALREADY.to_owned()));
        }
        let verified = trial.verify(&text)?;
        Ok(verified
            .map(|()| table)
            .map_err(|why| format!("the drafted cases fail `verify`: {why}")))
    }

    /// The table up to its points, with these `methods`.
    fn head<'m>(&self, methods: impl IntoIterator<Item = &'m ListedMethod>) -> String {
        let methods = string_list("methods", methods.into_iter().map(|listed| &listed.text));
        format!("[[type]]\nname = {}\n{}{methods}", quoted(&self.owner.to_string()), self.keys)
    }
}

fn answers_of<'c>(
    listed: &ListedMethod,
    cases: impl IntoIterator<Item = &'c DraftedCase>,
) -> Answers {
    let mut answers = Answers::default();
    for case in cases {
        let steps = case.answers.iter().filter(|(name, _)| *name == listed.method.signature.name);
        answers.values.extend(steps.map(|(_, value)| value.clone()));
        answers.tolerance = case.tolerance;
    }
    answers
}

/// Why a method that returns a constant would pass. One with no answers is checked by the others.
fn why_weak(answers: &Answers) -> Option<&'static str> {
    if !answers.values.is_empty() && !answers.vary() {
        Some(ONE_ANSWER)
    } else {
        answers.are_mostly_near_zero().then_some(NEAR_ZERO)
    }
}

fn why_uncalled(refused: Option<&RefusedCall>) -> String {
    match refused {
        Some(call) => format!("the solution tries to {}, which the sandbox refuses", call.words()),
        None => NO_USABLE_CALL.to_owned(),
    }
}
