//! Says why an export cannot be called at all, from what the trial of its module showed.

use super::{Functions, TOO_LARGE};
use crate::common::text::{count, nearest};
use crate::interface::{CompileError, Export, ExportId, Signature};
use crate::languages::python::backend::trial::{Definition, MOST_SKIPPED, Trial};
use crate::languages::python::backend::via;
use crate::languages::python::files::file_of;
use crate::marking::language::Obstacle;
use crate::marking::report::Verdict;

impl Functions<'_> {
    pub(super) fn find_obstacle(&self, export: ExportId) -> Option<Obstacle> {
        let obstacle = |verdict, message| Some(Obstacle { verdict, message });
        let file = file_of(self.project.interface, export);
        let Some(bundle) = &self.bundle else {
            return obstacle(Verdict::CompileError, format!("It cannot be run: {TOO_LARGE}."));
        };
        if self.project.interface.export(export).is_variable()
            && self.project.modules.contains_key(&self.project.module_of(export))
        {
            return None;
        }
        let Some(trial) = self.trial_of(export) else {
            return obstacle(Verdict::Missing, format!("`{file}` was not handed in."));
        };
        let Some(module) = &trial.loaded else {
            let why = format!(
                "`{file}` cannot be loaded, even with up to {MOST_SKIPPED} of its statements set \
                 aside. Move all but its definitions into a function."
            );
            return obstacle(Verdict::Crash, why);
        };
        let wanted = self.project.interface.export(export);
        match module.exports.get(&export.number()) {
            // Only a step can tell what an object has.
            None if matches!(wanted, Export::Method(_)) => None,
            Some(Definition { via: Some(names), .. }) if !names.absent.is_empty() => {
                obstacle(Verdict::Missing, via::why_missing(&file, &names.absent, &module.names))
            }
            None => obstacle(Verdict::Missing, self.why_missing(export, trial, &module.names)),
            Some(Definition { syntax_error: Some(error), .. }) => {
                let headline = bundle.errors.get(*error).map(CompileError::headline);
                obstacle(
                    Verdict::CompileError,
                    format!("It cannot be run: {}", headline.unwrap_or_default()),
                )
            }
            Some(Definition { other_type: Some(ty), .. }) if ty == "function" => {
                let why = format!("`{0}` is a function. Write `class {0}:`.", wanted.name());
                obstacle(Verdict::Missing, why)
            }
            Some(Definition { other_type: Some(ty), .. }) => {
                let (name, (noun, _)) = (wanted.name(), words_for(wanted));
                let why = format!(
                    "`{name}` is a variable of type `{ty}`, and no {noun}. If an assignment has \
                     replaced the {noun}, give that variable another name."
                );
                obstacle(Verdict::Missing, why)
            }
            Some(Definition { unfit_parameters: Some(names), .. }) => {
                obstacle(Verdict::Signature, unfit_parameters(wanted.signature()?, names))
            }
            Some(_) => None,
        }
    }

    fn why_missing(&self, export: ExportId, trial: &Trial, names: &[String]) -> String {
        let interface = self.project.interface;
        let (name, file) = (interface.export(export).name(), file_of(interface, export));
        let (noun, keyword) = words_for(interface.export(export));
        let missing = format!("There is no {noun} `{name}` at the top level of `{file}`");
        if let Some(failed) =
            trial.set_aside.iter().find(|failed| failed.defines.as_deref() == Some(name))
        {
            return format!("{missing}: {}.", failed.note);
        }
        let is_assigned =
            |other: &&str| interface.exports().any(|(_, export)| export.name() == *other);
        match nearest(name, names.iter().map(String::as_str).filter(|other| !is_assigned(other))) {
            Some(near) => format!("{missing}. Rename `{near}`, if that is the one."),
            None => format!("{missing}. Its `{keyword}` must not be indented."),
        }
    }
}

/// What an export is called, and the keyword that defines it.
fn words_for(export: &Export) -> (&'static str, &'static str) {
    match export {
        Export::Type(_) => ("class", "class"),
        _ => ("function", "def"),
    }
}

fn unfit_parameters(signature: &Signature, found: &[String]) -> String {
    let Signature { name, text, parameters, .. } = signature;
    let names = if parameters.iter().any(|parameter| parameter.is_keyword_only) {
        "Those after the `*` must have the names that are shown."
    } else {
        "Their names are yours to choose."
    };
    format!(
        "It is called with {}, which its parameters cannot take. {names}\n\
         expected  {text}\nfound     def {name}({})",
        count(parameters.len(), "argument"),
        found.join(", ")
    )
}
