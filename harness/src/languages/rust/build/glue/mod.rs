//! Decides what code of ours goes into a student's crate, and what to try next if it does not
//! compile. The text itself comes from `glue_text`.

mod declared_types;
mod exports;
mod generics;
mod not_found;
mod plain_functions;
mod stand_ins;
mod via;

use serde::{Deserialize, Serialize};

pub use exports::{ExportGlue, ExportSite};
pub use stand_ins::{Recorded, StandIns};
pub use via::{ViaFile, ViaPlace};

use super::diagnostics::Diagnostic;
use super::patch::{Edit, Piece};
use super::salvage::Salvage;

/// Code of ours that is put into the crate.
pub trait Glue<'a> {
    fn edits(&self, salvage: &Salvage<'a>) -> Vec<Edit<'a>>;

    /// Changes or gives up the pieces that did not compile, though the student's own code did.
    /// Returns whether there is anything new to try.
    fn reject(&mut self, _errors: &[(Piece, &Diagnostic)]) -> bool {
        false
    }
}

/// Edits that are the same in every run. A crate that needs no glue has none.
impl<'a> Glue<'a> for Vec<Edit<'a>> {
    fn edits(&self, _: &Salvage<'a>) -> Vec<Edit<'a>> {
        self.clone()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Status {
    /// The library exports it, and its types are still to be checked. A function that a macro
    /// defines has no definition to point to.
    Callable(Option<Definition>),
    /// It is there, but cannot be called as the spec says. The text names the difference.
    Mismatched(Option<Definition>, String),
    Missing(String),
    /// It, or something that it needs, does not compile.
    Broken(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    pub file: String,
    pub line: usize,
    /// From `fn` to the body, on one line.
    pub header: String,
}
