//! Puts the instructor's `helpers` and each `via` into a module at the root of the student's crate.
//!
//! The module is a file like any other, so what does not compile in it is set aside as usual, and
//! costs only the functions that need it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::common::path::{join, split};
use crate::interface::{Export, ExportId, Signature};
use crate::languages::rust::build::glue_text;
use crate::languages::rust::build::patch::{Edit, Piece};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::crates::{Crate, Outline};
use crate::languages::rust::source::{Item, Kind, SourceFile, imports};

/// A byte of the Rust text that the instructor wrote in the spec.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum ViaPlace {
    Helpers(usize),
    Body(ExportId, usize),
}

pub struct ViaFile<'a> {
    pub path: String,
    pub text: String,
    /// Where the helpers stand in the text.
    helpers: Range<usize>,
    /// Each `via`, with where its body stands in the text.
    bodies: Vec<(ExportId, &'a Signature, Range<usize>)>,
}

impl<'a> ViaFile<'a> {
    /// Gives `None` if the spec has no `via`.
    pub fn new(krate: &Crate<'a>) -> Option<ViaFile<'a>> {
        let interface = krate.interface;
        let mut vias = Vec::new();
        for (id, export) in interface.exports() {
            if let Export::Via { signature, body } = export {
                vias.push((id, signature, body));
            }
        }
        if vias.is_empty() {
            return None;
        }
        let written = vias.iter().flat_map(|(_, signature, body)| [&signature.text, *body]);
        let code: String =
            written.chain([&interface.helpers]).map(|text| format!("{text}\n")).collect();
        let helpers =
            SourceFile::parse(&interface.helpers).map(|file| file.items).unwrap_or_default();
        let root = krate.outline.root();
        let is_helper =
            |name: &str| helpers.iter().any(|item| defines(item, &interface.helpers, name));
        let mut text = glue_text::via_imports(&code, |name| {
            is_helper(name)
                || interface.types.adts().any(|(adt, _)| adt.name == name)
                || (root.items.iter()).any(|item| item.kind != Kind::Use && item.is_named(name))
        });
        for (adt, _) in interface.types.adts().filter(|(adt, _)| !is_helper(&adt.name)) {
            if let Some(path) = module_to_import_from(&krate.outline, &adt.name) {
                text += &glue_text::via_import(path, &adt.name);
            }
        }
        let mut add = |before: &str, piece: &str, after: &str| {
            let start = text.len() + before.len();
            text.extend([before, piece, after]);
            start..start + piece.len()
        };
        let helpers = add("", &interface.helpers, "\n");
        let bodies = vias.into_iter().map(|(id, signature, body)| {
            let header = glue_text::via_header(id, signature, body, &interface.types);
            (id, signature, add(&header, body, "\n}\n"))
        });
        let bodies = bodies.collect();
        let path = join(split(krate.root).0, &format!("{}.rs", glue_text::VIA_MODULE))?;
        Some(ViaFile { path, text, helpers, bodies })
    }

    /// Each `via`, with the function that was written for it.
    pub fn functions<'p>(&self, salvage: &Salvage<'p>) -> Vec<(ExportId, &'p Item)> {
        let items = salvage.parsed.items(&self.path);
        let function = |id| items.iter().find(|item| item.name == glue_text::via_name(id));
        self.bodies.iter().filter_map(|(id, ..)| Some((*id, function(*id)?))).collect()
    }

    /// Declares the module in the crate's `root`, and exports each `via` that is still there.
    pub fn edits<'p>(&self, root: &'p str, salvage: &Salvage<'p>) -> Vec<Edit<'p>> {
        let Some((&file, _)) = salvage.parsed.files.get_key_value(self.path.as_str()) else {
            return Vec::new();
        };
        let declaration = glue_text::trailing_module("", glue_text::VIA_MODULE, split(file).1);
        let mut edits = vec![Edit::append(salvage.parsed.submission, root, &declaration)];
        for ((id, item), (_, signature, _)) in self.functions(salvage).into_iter().zip(&self.bodies)
        {
            if salvage.removal(file, item).is_none() {
                let inferred: Vec<_> = signature.types().map(|_| "_".to_owned()).collect();
                let entry =
                    glue_text::function_entry(id, &item.name, &signature.returns, &inferred);
                edits.push(Edit::glue(file, self.text.len(), entry, Piece::Required));
            }
        }
        edits
    }

    /// The place in the spec that a byte of this file stands for.
    pub fn place_of(&self, byte: usize) -> ViaPlace {
        match self.bodies.iter().find(|(.., body)| byte <= body.end + 1) {
            Some((id, _, body)) if byte > self.helpers.end => {
                ViaPlace::Body(*id, byte.clamp(body.start, body.end) - body.start)
            }
            _ => ViaPlace::Helpers(byte.saturating_sub(self.helpers.start)),
        }
    }
}

/// The path of the module from which the crate's root could import a type, unless it has the name.
fn module_to_import_from<'o>(outline: &'o Outline, name: &str) -> Option<&'o [&'o str]> {
    let root = outline.root();
    if root.items.iter().any(|item| defines(item, outline.source(root.file), name)) {
        return None;
    }
    let modules = || outline.modules.iter().filter(|module| module.crate_root == root.file);
    let home = modules().find(|module| module.defined(Kind::Type).any(|ty| ty.is_named(name)))?;
    // Past a private module, the type can only be had where it is re-exported.
    let is_private = |&depth: &usize| {
        let parent = modules().filter(|module| module.path == home.path[..depth]);
        let mut children = parent.flat_map(|parent| parent.defined(Kind::Module));
        children.any(|child| child.is_named(home.path[depth]) && child.visibility.is_empty())
    };
    Some(&home.path[..(1..home.path.len()).find(is_private).unwrap_or(home.path.len())])
}

fn defines(item: &Item, source: &str, name: &str) -> bool {
    let imported = if item.kind == Kind::Use { imports(item, source) } else { Vec::new() };
    item.is_named(name) || imported.iter().any(|import| import.name.as_deref() == Some(name))
}
