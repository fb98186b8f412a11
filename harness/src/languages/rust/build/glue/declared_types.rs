//! The glue that encodes and decodes the spec's declared types, as the student declared them.

use crate::common::text::unraw;
use crate::interface::Interface;
use crate::languages::rust::build::diagnostics::Diagnostic;
use crate::languages::rust::build::glue_text;
use crate::languages::rust::build::patch::{Edit, Piece};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::crates::{Module, Outline};
use crate::languages::rust::source::{Item, Kind};

#[derive(Default)]
pub struct DeclaredTypes<'a>(Vec<Declared<'a>>);

/// The student's declaration of one of the spec's types.
struct Declared<'a> {
    name: String,
    file: &'a str,
    item: &'a Item,
    /// The byte at which the glue goes, unless the file cannot be split into items.
    place: Option<usize>,
    /// This is gone once the compiler has found the declaration to differ from the spec's.
    glue: Option<String>,
}

/// Glue goes before a module's first item, where no stray attribute can attach to it.
pub fn place_for_glue(module: &Module) -> Option<usize> {
    if module.is_broken { None } else { Some(module.all_items.first()?.range.start) }
}

impl<'a> DeclaredTypes<'a> {
    pub fn new(outline: &Outline<'a>, interface: &Interface) -> DeclaredTypes<'a> {
        let is_strict = interface.strict_signatures;
        let mut types = Vec::new();
        for module in &outline.modules {
            let (file, place) = (module.file, place_for_glue(module));
            for item in module.defined(Kind::Type) {
                let mut adts = interface.types.adts().map(|(adt, _)| adt);
                let Some(adt) = adts.find(|adt| item.is_named(unraw(&adt.name))) else { continue };
                let header = &outline.source(file)[item.header.clone()];
                let glue = Some(glue_text::declared(adt, &item.name, header, is_strict));
                types.push(Declared { name: adt.name.clone(), file, item, place, glue });
            }
        }
        DeclaredTypes(types)
    }

    pub fn edits(&self, salvage: &Salvage) -> impl Iterator<Item = Edit<'a>> {
        self.0.iter().enumerate().filter_map(|(position, declared)| {
            let Declared { file, item, place, glue, .. } = declared;
            let edit = Edit::glue(file, (*place)?, glue.as_ref()?, Piece::Declared(position));
            salvage.removal(file, item).is_none().then_some(edit)
        })
    }

    /// Gives up the glue of each type among the pieces that did not compile. Returns whether there
    /// was one. An error in any other glue may only follow from it, and should wait its turn.
    pub fn reject(&mut self, errors: &[(Piece, &Diagnostic)]) -> bool {
        let mut has_changed = false;
        for &(piece, _) in errors {
            if let Piece::Declared(position) = piece {
                has_changed |= self.0[position].glue.take().is_some();
            }
        }
        has_changed
    }

    /// Whether the student has declared this type as the spec does.
    pub fn matches_spec(&self, name: &str) -> bool {
        self.0.iter().any(|declared| declared.name == name && declared.glue.is_some())
    }
}
