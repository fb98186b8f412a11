//! The glue that lets the spec's declared types cross the boundary, as the student declared them.

use crate::common::text::unraw;
use crate::interface::Interface;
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
    module.all_items.first().filter(|_| !module.is_broken).map(|first| first.range.start)
}

impl<'a> DeclaredTypes<'a> {
    pub fn new(outline: &Outline<'a>, interface: &Interface) -> DeclaredTypes<'a> {
        let mut types = Vec::new();
        for module in &outline.modules {
            for item in module.defined(Kind::Type) {
                let adt = interface.types.adts().find(|(adt, _)| item.is_named(unraw(&adt.name)));
                let header = &outline.source(module.file)[item.header.clone()];
                types.extend(adt.map(|(adt, _)| Declared {
                    name: adt.name.clone(),
                    file: module.file,
                    item,
                    place: place_for_glue(module),
                    glue: Some(glue_text::declared(
                        adt,
                        &item.name,
                        header,
                        interface.strict_signatures,
                    )),
                }));
            }
        }
        DeclaredTypes(types)
    }

    pub fn edits(&self, salvage: &Salvage) -> impl Iterator<Item = Edit<'a>> {
        self.0.iter().enumerate().filter_map(|(position, own)| {
            let glue =
                own.glue.as_ref().filter(|_| salvage.removal(own.file, own.item).is_none())?;
            Some(Edit::glue(own.file, own.place?, glue, Piece::Declared(position)))
        })
    }

    /// Gives up the glue of each type among the pieces that did not compile. Returns whether there
    /// was one. An error in any other glue may only follow from it, and should wait its turn.
    pub fn reject(&mut self, pieces: impl Iterator<Item = Piece>) -> bool {
        let mut has_changed = false;
        for piece in pieces {
            if let Piece::Declared(position) = piece {
                has_changed |= self.0[position].glue.take().is_some();
            }
        }
        has_changed
    }

    /// Whether the student has declared this type as the spec does.
    pub fn is_faithful(&self, name: &str) -> bool {
        self.0.iter().any(|own| own.name == name && own.glue.is_some())
    }
}
