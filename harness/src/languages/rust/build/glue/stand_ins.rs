//! Renames each assigned function, and puts one that records its calls in its place.
//!
//! A stand-in is an item of its own, so it still works when the student's function has been set
//! aside, and a test can be replayed even then.

use std::ops::Range;

use super::declared_types::DeclaredTypes;
use super::{Glue, plain_functions};
use crate::interface::{ExportId, Interface, Signature};
use crate::languages::rust::build::diagnostics::Diagnostic;
use crate::languages::rust::build::glue_text::{self, StandInParameter};
use crate::languages::rust::build::patch::{Edit, Piece};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::crates::{Found, Module, Outline};
use crate::languages::rust::source::ast::{self, HasName};
use crate::languages::rust::source::{Item, Kind, bytes_of, mentions, on_one_line, tokens};

/// A function whose calls are to be recorded.
#[derive(Clone, Debug, Hash)]
pub struct Recorded {
    pub export: ExportId,
    /// For each parameter, whether it names a file, whose contents are then recorded instead.
    pub names_a_file: Vec<bool>,
}

/// The edits for one function, which are dropped together if no form of its stand-in compiles.
struct StandIn<'a> {
    export: ExportId,
    /// The forms that are still to be tried, with the next one last.
    forms: Vec<Edit<'a>>,
    renames: Vec<Edit<'a>>,
}

pub struct StandIns<'a> {
    each: Vec<StandIn<'a>>,
    /// A call can be recorded only if its values can be encoded.
    types: DeclaredTypes<'a>,
    /// Edits that do not depend on any stand-in.
    pub other_edits: Vec<Edit<'a>>,
}

impl<'a> StandIns<'a> {
    /// With `is_exposed`, each stand-in at the root is public, whatever the student's function is.
    pub fn new(
        outline: &Outline<'a>,
        interface: &Interface,
        recorded: &[Recorded],
        is_exposed: bool,
    ) -> StandIns<'a> {
        let mut done: Vec<&Item> = Vec::new();
        let each = recorded.iter().filter_map(|recorded| {
            let export = interface.export(recorded.export);
            let Found::Defined(module, item) = outline.find(export, &interface.types) else {
                return None;
            };
            if item.body.is_none() || done.iter().any(|other| std::ptr::eq(*other, item)) {
                return None;
            }
            done.push(item);
            let function = Function { outline, interface, module, item, is_exposed };
            function.stand_in(recorded, export.signature()?)
        });
        let types = match recorded {
            [] => DeclaredTypes::default(),
            _ => DeclaredTypes::new(outline, interface),
        };
        StandIns { each: each.collect(), types, other_edits: Vec::new() }
    }
}

impl<'a> Glue<'a> for StandIns<'a> {
    fn edits(&self, salvage: &Salvage<'a>) -> Vec<Edit<'a>> {
        let stand_ins =
            self.each.iter().flat_map(|each| each.forms.last().into_iter().chain(&each.renames));
        self.types.edits(salvage).chain(stand_ins.chain(&self.other_edits).cloned()).collect()
    }

    fn reject(&mut self, errors: &[(Piece, &Diagnostic)]) -> bool {
        if self.types.reject(errors) {
            return true;
        }
        let mut has_changed = false;
        for stand_in in &mut self.each {
            if errors.iter().any(|(piece, _)| *piece == Piece::Export(stand_in.export)) {
                stand_in.forms.pop();
                has_changed = true;
            }
        }
        self.each.retain(|stand_in| !stand_in.forms.is_empty());
        has_changed
    }
}

/// The student's definition of a recorded function.
struct Function<'o, 'a> {
    outline: &'o Outline<'a>,
    interface: &'o Interface,
    module: &'o Module<'a>,
    item: &'a Item,
    is_exposed: bool,
}

impl<'a> Function<'_, 'a> {
    fn stand_in(&self, recorded: &Recorded, signature: &Signature) -> Option<StandIn<'a>> {
        let (file, item) = (self.module.file, self.item);
        let source = self.outline.source(file);
        let syntax: ast::Fn = item.header_syntax(source)?;
        let header = &source[item.header.clone()];
        let (mut renamed, mut copied) = (String::new(), 0);
        let mut parameters = Vec::new();
        for (position, written) in syntax.param_list()?.params().enumerate() {
            let pattern = bytes_of(&written.pat()?);
            renamed +=
                &format!("{}{}", &header[copied..pattern.start], glue_text::argument(position));
            copied = pattern.end;
            let is_mutable =
                signature.parameters.get(position).is_some_and(|spec| spec.ty.is_mutable());
            parameters.push(StandInParameter {
                names_a_file: recorded.names_a_file.get(position) == Some(&true),
                swap: if is_mutable { written.ty().and_then(swap_for) } else { None },
            });
        }
        let is_made_public = self.is_exposed && (item.is_public() || self.module.path.is_empty());
        let visibility = if is_made_public { "pub" } else { &source[item.visibility.clone()] };
        let header = on_one_line(&format!("{visibility} {renamed}{}", &header[copied..]));
        let export = recorded.export;
        let mut forms = vec![glue_text::stand_in(export, &header, &item.name, &parameters)];
        if signature.mutable_parameters().next().is_none()
            && plain_functions::is_plain(item, source, signature, &self.interface.types)
        {
            forms.push(glue_text::short_stand_in(export, &header, &item.name, &parameters));
        }

        let name = bytes_of(&syntax.name()?);
        let name = item.header.start + name.start..item.header.start + name.end;
        let uses = self.uses_in_constants().into_iter().chain([name]);
        let renames = uses.map(|bytes| Edit::replace(file, bytes, glue_text::renamed(&item.name)));
        let as_edit = |form| Edit::glue(file, item.range.start, form, Piece::Export(export));
        let forms = forms.into_iter().map(as_edit);
        Some(StandIn { export, forms: forms.collect(), renames: renames.collect() })
    }

    /// Where the constants beside a `const fn` call it, which they cannot do through a stand-in.
    fn uses_in_constants(&self) -> Vec<Range<usize>> {
        let source = self.outline.source(self.module.file);
        let is_const = |item: &Item| mentions(item.preamble(source), "const");
        if !is_const(self.item) {
            return Vec::new();
        }
        let constants = self.module.items.iter().filter_map(|item| match item.kind {
            Kind::Constant => Some(item.range.clone()),
            _ if is_const(item) => item.body.clone(),
            _ => None,
        });
        let uses = constants.flat_map(|bytes| {
            let names = tokens(&source[bytes.clone()]).filter(|token| token.text == self.item.name);
            names.map(move |token| bytes.start + token.start..bytes.start + token.end())
        });
        uses.collect()
    }
}

fn swap_for(ty: ast::Type) -> Option<&'static str> {
    let ast::Type::RefType(reference) = ty else { return None };
    reference.mut_token()?;
    Some(if matches!(reference.ty()?, ast::Type::SliceType(_)) { "swap_slices" } else { "swap" })
}
