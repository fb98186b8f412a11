//! Random inputs for a function, and smaller ones near a given one.
//!
//! An input is made from a list of choices, in which 0 always picks the simplest. Shrinking edits
//! the list and makes the input again, so whatever it tries is still an input that the spec allows.
//! It is our own code so that a seed gives the same inputs in every release.

mod choices;
mod edit;
mod edit_text;
mod generate;
mod input;
mod pattern;
mod steps;

pub use choices::{Choices, simpler};
pub use input::{bytes, input, value};
pub use steps::{StepChoices, StepMaker, simpler_steps};
