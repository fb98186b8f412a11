//! Drafts a spec from an assignment that exists. Each exercise is tried on the solution first, so
//! the draft passes `verify` as it is.

mod assignment;
mod data_types;
mod dependencies;
mod functions;
mod programs;
mod public_items;
mod steps;
mod suites;
mod trial;
mod types;
mod unit_tests;
mod writing;

use std::path::Path;

use anyhow::{Result, bail};

use super::init::with_spec;
use super::tree::Tree;
use crate::common::input_error::InputError;
use crate::rust::interface::Interface;
use crate::rust::source::Cfg;
use crate::rust::submission::{Outline, Package, Parsed};
use crate::sandbox::Sandbox;
use crate::value::quoted;
use assignment::Assignment;
use data_types::DataTypes;
use public_items::public_items;
use trial::Trial;
use types::TypeDrafter;
use writing::Exercises;

const WITHOUT_STARTER: &str = "\
# Name the crate that students start from, and those of its files that they are not to change:
# starter = \"../starter\"
# given = [\"tests/**\"]
";

pub struct Draft {
    /// The spec, and any files that had to be made for it.
    pub files: Tree,
    /// Each thing that nothing in the draft marks, with the reason.
    pub left_out: Vec<String>,
}

/// Drafts from the crate `from`, for a spec that will be in `folder`. That is an absolute path.
pub fn draft(
    folder: &Path,
    from: &Path,
    starter: Option<&Path>,
    sandbox: Sandbox,
) -> Result<Draft> {
    let assignment = Assignment::read(folder, from, starter)?;
    let refused = |why: &str| assignment::unusable(from, why);
    // The package in the folder that was named is preferred to any that is nested in it.
    let mut interface = Interface::default();
    interface.crate_name = Package::in_folder(&assignment.solution, "").library_name();
    let parsed = Parsed::new(&assignment.solution).map_err(|why| refused(&why.0))?;
    let krate = parsed.locate(&interface, &Cfg::default()).map_err(|why| refused(&why.0))?;

    let mut exercises = Exercises::default();
    let allowed = dependencies::allowed(&assignment, krate.home(), &mut exercises);
    let trial = Trial::new(&assignment, &dependencies::table(&allowed, None), sandbox)?;
    suites::add(&assignment, &krate, &trial, &mut exercises)?;
    unit_tests::add(&assignment, &krate, &trial, &mut exercises)?;
    programs::add(&assignment, &krate, &trial, &mut exercises)?;
    let types = add_functions_and_types(&assignment, &krate.outline, &trial, &mut exercises)?;
    if exercises.names.is_empty() {
        let reasons = exercises.left_out.iter().map(|what| format!("\n  left out {what}"));
        bail!(InputError::new(
            format_args!(
                "cannot draft a spec from {}: nothing in it can be marked as it is{}",
                from.display(),
                String::from_iter(reasons)
            ),
            "name a solution that passes its tests, or that has a program or public functions"
        ));
    }

    let mut text = starter_keys(&assignment) + assignment.optimize_key() + &types;
    text += &dependencies::table(&allowed, Some(folder));
    text += &exercises.text;
    text.extend(
        exercises
            .left_out
            .iter()
            .map(|what| format!("\n{}", writing::comment(&format!("Left out: {what}.")))),
    );
    let title = folder.file_name().map_or("assignment".into(), |name| name.to_string_lossy());
    let mut files = with_spec(&title, &assignment.reference_path, &text);
    files.0.extend(assignment.copies.0.into_iter().chain(exercises.files.0));
    Ok(Draft { files, left_out: exercises.left_out })
}

/// Gives the spec's key `types`, if their signatures need it.
fn add_functions_and_types(
    assignment: &Assignment,
    outline: &Outline,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<String> {
    let public = public_items(outline);
    let data_types = &DataTypes::new(outline, &public);
    let given = assignment.given_files();
    let to_write = Vec::from_iter(public.iter().filter(|own| !given.contains(&own.file)));
    functions::add(assignment, &to_write, data_types, trial, exercises)?;
    TypeDrafter { assignment, outline, data_types, trial }.add(&to_write, exercises)?;
    Ok(data_types.key_for(&exercises.signatures))
}

fn starter_keys(assignment: &Assignment) -> String {
    let Some(starter) = &assignment.starter else { return WITHOUT_STARTER.to_owned() };
    let mut text =
        format!("# The crate that students start from.\nstarter = {}\n", quoted(&starter.path));
    let given = assignment.given_files();
    if !given.is_empty() {
        let patterns =
            given.iter().map(|name| format!("  {},\n", quoted(&glob::Pattern::escape(name))));
        text += "# These are the same in the starter and the solution. They replace a student's copies.\n";
        text += &format!("given = [\n{}]\n", String::from_iter(patterns));
    }
    text
}
