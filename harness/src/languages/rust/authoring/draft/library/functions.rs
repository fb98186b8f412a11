//! Drafts a `[[function]]` for each public function that can be tried on random inputs.

use anyhow::Result;

use super::Library;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::random_inputs::{
    ADD_CASES, NARROW_INPUTS, RANDOM, TESTED_BY_A_SUITE, WRITE_CASES, keys_that_verify,
};
use crate::course::publish::draft::trial::{Trial, Tried, WRITTEN_ALREADY};
use crate::interface::Signature;
use crate::languages::rust::authoring::draft::assignment::external_inputs::external_inputs;
use crate::languages::rust::authoring::draft::assignment::public_items::{Public, doc, header};
use crate::languages::rust::authoring::draft::assignment::starter_has;
use crate::languages::rust::signatures::parse_signature;
use crate::languages::rust::source::{Kind, mentions};
use crate::marking::cases::Marker;
use crate::spec::{Case, Expectation};
use crate::value::{AdtKind, Type, Value, quoted};

const ANY_ERROR: &str = "\
# A case that expects \"Err\" or \"Ok\" lets students word their errors as they like. Add more
# examples. With `edits`, small changes to them are among the random inputs.
";

/// A public function whose signature a spec supports.
struct Function<'a> {
    public: &'a Public<'a>,
    signature: Signature,
    /// The key `types` that its table needs.
    types_key: String,
    trial: &'a Trial<'a>,
}

impl Library<'_> {
    /// `to_write` is the public items that students write.
    pub fn add_functions(&self, to_write: &[&Public], exercises: &mut Exercises) -> Result<()> {
        for public in to_write {
            if public.item.kind == Kind::Function && !public.item.is_named("main") {
                self.add_function(public, exercises)?;
            }
        }
        Ok(())
    }

    fn add_function(&self, public: &Public, exercises: &mut Exercises) -> Result<()> {
        let (trial, name) = (self.trial, &public.item.name);
        let header = header(public.item, public.source);
        let what = format!("`{header}`");
        let is_tested = mentions(&exercises.suite_code, name);
        if !is_tested && !starter_has(trial.assignment, name) {
            exercises.leave_out(&what, "the starter does not have it");
            return Ok(());
        }
        let signature = match parse_signature(&header, &self.data_types.declarations) {
            Ok(signature) => signature,
            Err(_) if is_tested => return Ok(()),
            Err(errors) => {
                exercises.leave_out(&what, errors.first().map_or("", |error| &error.message));
                return Ok(());
            }
        };
        let types_key = self.data_types.key_for(&header);
        let function = Function { public, signature, types_key, trial };
        let path = format!("{}::{name}", public.module).trim_start_matches(':').to_owned();
        if is_tested {
            exercises.suggest(TESTED_BY_A_SUITE, &function.suggested_table(RANDOM));
        } else if exercises.names.contains(&path) {
            exercises.leave_out(&what, "another exercise has its name");
            return Ok(());
        } else {
            let doubt = external_inputs(public.text(), &[self.outline]).doubt_about_call();
            match function.usable_table()? {
                Ok(table) if trial.starter_passes(&function.spec(&table))? => {
                    exercises.leave_out(&what, WRITTEN_ALREADY);
                    return Ok(());
                }
                Ok(_) if let Some(why) = doubt => {
                    exercises.leave_out(&what, why);
                    exercises.suggest(WRITE_CASES, &function.suggested_table(RANDOM));
                }
                Ok(table) if has_worded_error(&function.signature.returns) => {
                    exercises.add(&path, &table)
                }
                Ok(table) => exercises.add(&path, &(table + ADD_CASES)),
                Err(why) => {
                    exercises.leave_out(&what, &why);
                    exercises.suggest(NARROW_INPUTS, &function.suggested_table("args = ..."));
                }
            }
        }
        exercises.signatures += &format!("{header}\n");
        Ok(())
    }
}

impl Function<'_> {
    /// A table that right work passes however it words its errors, and that a constant answer
    /// fails.
    fn usable_table(&self) -> Tried<String> {
        let (trial, returns) = (self.trial, &self.signature.returns);
        if returns.as_result().map_or(returns, |(ok, _)| ok).contains(has_worded_error) {
            let why = "the errors inside its answer would be compared word for word";
            return Ok(Err(why.to_owned()));
        }
        let spec = |random: &str| self.spec(&self.table(random));
        let mut table = match keys_that_verify(trial, &self.signature, &[], spec)? {
            Ok(keys) => self.table(&keys),
            Err(why) => return Ok(Err(why)),
        };
        if has_worded_error(returns) {
            let found = trial.with_marker(&self.spec(&table), |marker| Ok(open_case(marker)))?;
            let Ok(Some(case)) = found else {
                return Ok(Err("its errors would be compared word for word".to_owned()));
            };
            table += &format!("{ANY_ERROR}cases = [{case}]\n");
            if let Err(why) = trial.verify(&self.spec(&table))? {
                return Ok(Err(why));
            }
        }
        if self.signature.parameters.is_empty() {
            return Ok(Ok(table));
        }
        Ok(trial.has_varied_answers(&self.spec(&table))?.map(|()| table))
    }

    /// The table that stands in a comment, for the instructor to finish.
    fn suggested_table(&self, random: &str) -> String {
        let mut table = self.table(random);
        if has_worded_error(&self.signature.returns) {
            table += "cases = [{ args = [...], expect = \"Err\" }]\n";
        }
        table
    }

    /// `random` is the keys of the table of that name.
    fn table(&self, random: &str) -> String {
        let Public { item, source, module, .. } = self.public;
        let mut text = format!("[[function]]\nsignature = {}\n", quoted(&self.signature.text));
        if !module.is_empty() {
            text += &format!("modules = [{}]\n", quoted(module));
        }
        if let Some(doc) = doc(item, source) {
            text += &format!("doc = {}\n", quoted(&doc));
        }
        text + &format!("random = {{ {random} }}\n")
    }

    /// What a trial needs of a spec that has this table.
    fn spec(&self, table: &str) -> String {
        format!("{}{table}", self.types_key)
    }
}

/// Whether this is a `Result` whose errors students word as they like. An enum's are compared.
fn has_worded_error(ty: &Type) -> bool {
    match ty.as_result() {
        None | Some((_, Type::Opaque(_))) => false,
        Some((_, Type::Adt(adt))) => adt.kind != AdtKind::Enum,
        Some(_) => true,
    }
}

/// The shortest random input that the solution refuses, as a case that expects any `Err`. Failing
/// that, one that expects any `Ok`, which also leaves the errors open.
fn open_case(marker: &Marker) -> Option<String> {
    let id = marker.spec().exercise_ids().next()?;
    let signature = &marker.spec().exercise(id).as_function()?.callable.signature;
    let cases = marker.reference.samples(id).iter().filter_map(|sample| {
        let Some(Value::Variant(variant, _)) = sample.case.expectation.as_ref()?.returns else {
            return None;
        };
        let returns = Some(Value::any_of_variant(variant));
        let expectation = Some(Expectation { returns, ..Expectation::default() });
        let is_ok = variant == 0;
        let case =
            Case { arguments: sample.case.arguments.clone(), expectation, ..Case::default() };
        Some((is_ok, case.as_toml(signature)))
    });
    cases.min_by_key(|(is_ok, case)| (*is_ok, case.len())).map(|(_, case)| case)
}
