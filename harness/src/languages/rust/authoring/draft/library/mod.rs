//! Drafts the exercises that call the library: `[[function]]` and `[[type]]`.

mod data_types;
mod functions;
mod type_cases;
mod types;

use anyhow::Result;

use super::assignment::Assignment;
use super::assignment::public_items::public_items;
use super::exercises::Exercises;
use super::trial::Trial;
use crate::languages::rust::crates::Outline;
use data_types::DataTypes;
use types::TypeDrafter;

pub use data_types::types_key;

/// Gives the types that the spec must declare for them.
pub fn add(
    assignment: &Assignment,
    outline: &Outline,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<Vec<String>> {
    let public = public_items(outline);
    let data_types = &DataTypes::new(outline, &public);
    let given = assignment.given_files();
    let to_write =
        public.iter().filter(|item| assignment.covers(item.file) && !given.contains(&item.file));
    let to_write: Vec<_> = to_write.collect();
    functions::add(assignment, outline, &to_write, data_types, trial, exercises)?;
    TypeDrafter { assignment, outline, data_types, trial }.add(&to_write, exercises)?;
    Ok(data_types.needed_by(&std::mem::take(&mut exercises.signatures)))
}
