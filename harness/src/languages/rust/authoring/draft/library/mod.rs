//! Drafts the exercises that call the library: `[[function]]` and `[[type]]`.

mod data_types;
mod functions;
mod types;

use anyhow::Result;

use super::assignment::public_items::public_items;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::trial::Trial;
use crate::languages::rust::authoring::draft::assignment::given_files;
use crate::languages::rust::crates::Outline;
use data_types::DataTypes;

pub use data_types::types_key;

/// The solution's library, from which both kinds of exercise are drafted.
struct Library<'a> {
    outline: &'a Outline<'a>,
    data_types: &'a DataTypes<'a>,
    trial: &'a Trial<'a>,
}

/// Gives the types that the spec must declare for them.
pub fn add(outline: &Outline, trial: &Trial, exercises: &mut Exercises) -> Result<Vec<String>> {
    let assignment = trial.assignment;
    let public = public_items(outline);
    let data_types = &DataTypes::new(outline, &public);
    let given = given_files(assignment);
    let to_write =
        public.iter().filter(|item| assignment.covers(item.file) && !given.contains(&item.file));
    let to_write: Vec<_> = to_write.collect();
    let library = Library { outline, data_types, trial };
    library.add_functions(&to_write, exercises)?;
    library.add_types(&to_write, exercises)?;
    Ok(data_types.needed_by(&std::mem::take(&mut exercises.signatures)))
}
