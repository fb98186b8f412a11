//! Drafts a `[[function]]` for each public function that has examples, or annotations from which
//! random inputs can be made.

use std::collections::BTreeSet;

use anyhow::Result;

use super::examples::{Cases, UsableExamples};
use super::outline::{Function, MAY_FOLLOW_A_SET, types_key};
use super::solution::{NOT_IN_STARTER, Solution};
use crate::course::publish::draft::answers::NEAR_ZERO;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::random_inputs::{
    ADD_CASES, NARROW_INPUTS, TESTED_BY_A_SUITE, WRITE_CASES, keys_that_verify, keys_with,
};
use crate::course::publish::draft::trial::{Trial, Tried, WRITTEN_ALREADY};
use crate::interface::Signature;
use crate::languages::python::signatures::{parse_signature, parse_types};
use crate::value::quoted;

const NOT_ANNOTATED: &str =
    "no drafted test or example calls it, and random inputs need annotations";
const CHANGES_ARGUMENT: &str = "the solution changes an argument, which no drafted case would \
    check; if that is part of the work, give its cases `after`";

/// A public function of the work.
struct Candidate<'a> {
    function: &'a Function,
    cases: Option<&'a Cases>,
    file_key: String,
    trial: &'a Trial<'a>,
}

/// `tested` has the names that suites use. Gives the types that the spec must declare.
pub fn add(
    solution: &Solution,
    examples: &UsableExamples,
    tested: &BTreeSet<String>,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<Vec<String>> {
    let mut types = Vec::new();
    for (file, outline) in solution.work() {
        for function in &outline.functions {
            let name = function.header.name.as_str();
            let cases = examples.get(&(file, name));
            let candidate = Candidate { function, cases, file_key: solution.file_key(file), trial };
            let length_before = exercises.text.len();
            if tested.contains(name) && cases.is_none() {
                if candidate.signature().is_ok() {
                    exercises.suggest(TESTED_BY_A_SUITE, &candidate.suggested_table());
                }
            } else if !solution.starter_has(file, name) {
                exercises.leave_out(&candidate.what(), NOT_IN_STARTER);
            } else if exercises.names.iter().any(|other| other == name) {
                exercises.leave_out(&candidate.what(), "another exercise has its name");
            } else {
                candidate.add(exercises)?;
            }
            if exercises.text.len() > length_before && candidate.declared_types_parse() {
                let new = function.types.iter().filter(|source| !types.contains(*source));
                types.extend(new.cloned().collect::<Vec<_>>());
            }
        }
    }
    Ok(types)
}

impl Candidate<'_> {
    fn add(&self, exercises: &mut Exercises) -> Result<()> {
        let name = &self.function.header.name;
        let random = self.random_inputs()?;
        let table = match (&random, self.cases) {
            (Ok(keys), Some(_)) => self.table(Some(keys)),
            (Ok(keys), None) => self.table(Some(keys)) + ADD_CASES,
            (Err(_), Some(_)) => self.table(None),
            (Err(why), None) => {
                exercises.leave_out(&self.what(), why);
                if why != WRITTEN_ALREADY && self.signature().is_ok() {
                    let has_doubt = self.function.header.inputs.doubt_about_call().is_some();
                    let words = if has_doubt { WRITE_CASES } else { NARROW_INPUTS };
                    exercises.suggest(words, &self.suggested_table());
                }
                return Ok(());
            }
        };
        if let Err(why) = random {
            if self.trial.starter_passes(&self.spec(&table))? {
                exercises.leave_out(&self.what(), WRITTEN_ALREADY);
                return Ok(());
            }
            if let Err(why) = self.trial.verify(&self.spec(&table))? {
                exercises.leave_out(&self.what(), &why);
                return Ok(());
            }
            if self.function.header.is_annotated {
                exercises.leave_out(&format!("random inputs for `{name}`"), &why);
            }
        }
        if self.trial.answers(&self.spec(&table))?.is_ok_and(|found| found.are_mostly_near_zero()) {
            exercises.leave_out(&self.what(), NEAR_ZERO);
            exercises.suggest("Give this function a smaller `tolerance`.", &table);
            return Ok(());
        }
        exercises.add(name, &table);
        self.name_what_is_unchecked(exercises);
        Ok(())
    }

    fn name_what_is_unchecked(&self, exercises: &mut Exercises) {
        let header = &self.function.header;
        if header.prints && header.returns_value {
            let why = "only its result is compared; to check that too, write cases with `stdout`";
            exercises.leave_out(&format!("anything that `{}` prints", header.name), why);
        }
        if header.raises && !self.cases.is_some_and(|cases| cases.has_exception) {
            let why = "no drafted case expects one; write a case with `raises`";
            exercises.leave_out(&format!("any exception that `{}` raises", header.name), why);
        }
    }

    /// The keys of a `random` that right work passes, and that a constant answer fails.
    fn random_inputs(&self) -> Tried<String> {
        let signature = match self.signature() {
            Ok(signature) => signature,
            Err(why) => return Ok(Err(why)),
        };
        if let Some(why) = self.function.header.inputs.doubt_about_call() {
            return Ok(Err(why.to_owned()));
        }
        let spec = |random: &str| self.spec(&self.table(Some(random)));
        if self.trial.starter_passes(&spec(&keys_with(&self.function.ranges)))? {
            return Ok(Err(WRITTEN_ALREADY.to_owned()));
        }
        let keys = match keys_that_verify(self.trial, &signature, &self.function.ranges, spec)? {
            Ok(keys) => keys,
            Err(why) => return Ok(Err(why)),
        };
        if self.function.header.may_follow_a_set(&signature.returns) {
            return Ok(Err(MAY_FOLLOW_A_SET.to_owned()));
        }
        if signature.parameters.is_empty() {
            return Ok(Ok(keys));
        }
        if self.cases.is_none()
            && signature.parameters.iter().any(|parameter| parameter.ty.can_change())
            && self.trial.verify(&(spec(&keys) + "unchanged = true\n"))?.is_err()
        {
            return Ok(Err(CHANGES_ARGUMENT.to_owned()));
        }
        Ok(self.trial.has_varied_answers(&spec(&keys))?.map(|()| keys))
    }

    /// Its own signature, if a spec allows that and random inputs can be made for it.
    fn signature(&self) -> Result<Signature, String> {
        let header = &self.function.header;
        if !header.is_annotated {
            return Err(NOT_ANNOTATED.to_owned());
        }
        let types = parse_types(&self.function.types.concat()).map_err(|error| error.message)?;
        let signature =
            parse_signature(&header.signature, &types).map_err(|error| error.message)?;
        if self.cases.is_some_and(|cases| !cases.has_own_types) {
            return Err("its examples do not fit its annotations".to_owned());
        }
        Ok(signature)
    }

    fn declared_types_parse(&self) -> bool {
        parse_types(&self.function.types.concat()).is_ok()
    }

    fn what(&self) -> String {
        format!("the function `{}`", self.function.header.name)
    }

    /// The table that stands in a comment, for the instructor to finish.
    fn suggested_table(&self) -> String {
        self.table(Some(&keys_with(&self.function.ranges)))
    }

    /// `random` is the keys of the table of that name.
    fn table(&self, random: Option<&str>) -> String {
        let header = &self.function.header;
        let signature = self.cases.map_or(&header.signature, |cases| &cases.signature);
        let mut text =
            format!("[[function]]\nsignature = {}\n{}", quoted(signature), self.file_key);
        if !header.doc.is_empty() {
            text += &format!("doc = {}\n", quoted(&header.doc));
        }
        if let Some(random) = random {
            text += &format!("random = {{ {random} }}\n");
        }
        text + self.cases.map_or("", |cases| &cases.keys)
    }

    /// What a trial needs of a spec that has this table.
    fn spec(&self, table: &str) -> String {
        types_key(&self.function.types) + table
    }
}
