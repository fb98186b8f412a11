//! Builds the dynamic library that exports the assignment's functions and methods.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::interface::{Export, ExportId, Interface};
use crate::languages::rust::build::builder::{Builder, Built, Made, Product};
use crate::languages::rust::build::compile::{Compilation, Compiled, LocalCrates, options_for};
use crate::languages::rust::build::diagnostics::{BuildError, Diagnostic};
use crate::languages::rust::build::glue::{
    ExportGlue, ExportSite, Glue, Status, ViaFile, ViaPlace,
};
use crate::languages::rust::build::glue_text;
use crate::languages::rust::build::patch::{Edit, Piece};
use crate::languages::rust::build::salvage::{Cause, ItemId, Salvage};
use crate::languages::rust::crates::{Crate, Parsed};
use crate::languages::rust::source::Kind;

/// Windows loads only a file that has an extension.
const LIBRARY: &str = "submission.library";

#[derive(Hash)]
pub struct Exports;

/// What is known of a library of exports.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct BuildMetadata {
    pub exports: BTreeMap<ExportId, Status>,
    /// This is empty if everything compiles as it was handed in.
    pub errors: Vec<BuildError>,
    /// The errors in the instructor's `via` and `helpers`, each with its place there.
    pub via_errors: Vec<(ViaPlace, String)>,
    /// The folder that the compiler ran in. The files that panics name are relative to it.
    pub home: String,
    /// The spec's declared types that the student declared differently, or not at all.
    pub altered_types: Vec<String>,
    /// Whether the library needs the shared runtime, and not the shared `std`.
    pub uses_shared_runtime: bool,
}

impl BuildMetadata {
    /// Gives every export the same status.
    pub fn uniform(interface: &Interface, status: &Status) -> BuildMetadata {
        let exports = interface.exports().map(|(id, _)| (id, status.clone())).collect();
        BuildMetadata { exports, ..BuildMetadata::default() }
    }
}

impl Built<BuildMetadata> {
    /// This is absent if the crate could not be made to compile, or is asked to export nothing.
    pub fn library(&self) -> Option<PathBuf> {
        self.file(LIBRARY)
    }
}

impl Builder<'_> {
    /// Asks the compiler, which also finds a function that a macro or another crate supplies.
    pub fn is_callable(&self, krate: &Crate, export: ExportId) -> Result<bool> {
        let library = self.library(krate)?;
        Ok(matches!(library.metadata.exports.get(&export), Some(Status::Callable(_))))
    }
}

/// All that is put into the student's crate.
struct AllGlue<'a> {
    krate: &'a Crate<'a>,
    exports: ExportGlue<'a>,
    via: Option<&'a ViaFile<'a>>,
    /// What makes a program link its library, so that the library's exports are its own too.
    link: Option<Edit<'a>>,
}

impl<'a> Glue<'a> for AllGlue<'a> {
    fn edits(&self, salvage: &Salvage<'a>) -> Vec<Edit<'a>> {
        let via = self.via.iter().flat_map(|via| via.edits(self.krate.root, salvage));
        self.exports.edits(salvage).into_iter().chain(via).chain(self.link.clone()).collect()
    }

    fn reject(&mut self, errors: &[(Piece, &Diagnostic)]) -> bool {
        self.exports.reject(errors)
    }
}

impl Product for Exports {
    type Metadata = BuildMetadata;

    fn make(&self, builder: &Builder, krate: &Crate) -> Result<Made<BuildMetadata>> {
        let via = ViaFile::new(krate);
        let with_via = via.as_ref().map(|via| {
            let mut submission = krate.outline.submission.for_compiler();
            submission.sources.insert(via.path.clone(), via.text.clone());
            submission
        });
        let reparsed = with_via.as_ref().and_then(|submission| Parsed::new(submission).ok());
        let mut salvage = Salvage::new(reparsed.as_ref().unwrap_or(krate.parsed), krate);
        salvage.course_files.extend(via.iter().map(|via| via.path.clone()));
        let mut glue =
            AllGlue { krate, exports: ExportGlue::new(krate), via: via.as_ref(), link: None };
        let (library, uses_shared_runtime) = compile(builder, &mut glue, &mut salvage)?;

        let mut metadata = match &library {
            Some(_) => describe(&glue, &salvage),
            None => {
                let why =
                    format!("The crate does not compile: {}", salvage.errors[0].shown.headline());
                BuildMetadata::uniform(krate.interface, &Status::Broken(why))
            }
        };
        if let Some(via) = &via {
            for error in salvage.errors.iter().filter(|error| error.is_in_course_code) {
                let label = error.label.as_ref().map(|label| format!(": {label}"));
                let message = format!("{}{}", error.shown.message, label.unwrap_or_default());
                metadata.via_errors.push((via.place_of(error.byte), message));
            }
        }
        metadata.home = krate.home().to_owned();
        metadata.errors = salvage.errors;
        metadata.uses_shared_runtime = uses_shared_runtime;
        // With no export to ask about, nothing could show that the library has loaded.
        let mut files = Vec::new();
        if let Some(library) = library
            && krate.interface.exports().next().is_some()
        {
            files.push((LIBRARY.to_owned(), library));
        }
        Ok(Made { metadata, files })
    }
}

/// Where the work is split between a library and a program, the library is built first and the
/// program links it, as with Cargo. This gives the product, and whether it uses the shared runtime.
fn compile<'a>(
    builder: &'a Builder<'a>,
    glue: &mut AllGlue<'a>,
    salvage: &mut Salvage<'a>,
) -> Result<(Option<Vec<u8>>, bool)> {
    let krate = glue.krate;
    let mut local = LocalCrates::new(builder, krate)?;
    let mut libraries = local.dependencies_of(&krate.package, false, salvage)?;
    let targets = krate.targets();
    let (mut product, mut uses_shared_runtime) = (None, false);
    for (position, target) in targets.iter().enumerate() {
        if let Some(library) = product.take() {
            let file = local.keep(targets[position - 1], library)?;
            let names = krate
                .package
                .library_name()
                .into_iter()
                .chain([glue_text::UNNAMED_LIBRARY.to_owned()]);
            libraries.extend(names.map(|name| (name, file.clone())));
            let link = glue_text::link(glue_text::UNNAMED_LIBRARY);
            glue.link = Edit::at_top(salvage.parsed, &target.root, &link);
        }
        let kind = if position + 1 == targets.len() { "cdylib" } else { "rlib" };
        let options = local.link(options_for(builder, krate, target)?, &libraries);
        let mut compilation =
            Compilation::new(builder, target, options.with([format!("--crate-type={kind}")]));
        compilation.traces_callers = true;
        Compiled { product, uses_shared_runtime, .. } = compilation.run(salvage, glue)?;
        if product.is_none() {
            break;
        }
    }
    Ok((product, uses_shared_runtime))
}

/// The status of each export in a library that was built.
fn describe(glue: &AllGlue, salvage: &Salvage) -> BuildMetadata {
    let affected = salvage.affected();
    let mut exports = BTreeMap::new();
    for (id, site) in &glue.exports.sites {
        let export = glue.krate.interface.export(*id);
        let entry = site.item.and_then(|(file, item)| salvage.items.at(file, item.header.start));
        let cause = cause_of_loss(export, site, salvage).or_else(|| affected.get(&entry?).copied());
        exports.insert(*id, cause.map_or(site.status.clone(), |why| blame(salvage, why, entry)));
    }
    if let Some(via) = glue.via {
        for (id, item) in via.functions(salvage) {
            let entry = salvage.items.at(&via.path, item.header.start);
            let cause = entry.and_then(|entry| affected.get(&entry).copied());
            let status = cause.map_or(Status::Callable(None), |cause| blame(salvage, cause, entry));
            exports.insert(id, status);
        }
    }
    BuildMetadata {
        exports,
        altered_types: glue.exports.altered_types(),
        ..BuildMetadata::default()
    }
}

/// The error that took an export out of the crate, if one did.
fn cause_of_loss(export: &Export, site: &ExportSite, salvage: &Salvage) -> Option<Cause> {
    let removal = site.item.and_then(|(file, item)| salvage.removal(file, item));
    let is_uncallable = matches!(
        (&site.status, export),
        (Status::Missing(_), _) | (Status::Mismatched(..), Export::Method(_))
    );
    if removal.is_none() && is_uncallable { salvage.loss_of(export.name()) } else { removal }
}

/// `entry` is the export's own item.
fn blame(salvage: &Salvage, cause: Cause, entry: Option<ItemId>) -> Status {
    let error = &salvage.errors[cause.error];
    if error.is_in_course_code {
        let message = error.as_need_of("This check");
        return if error.is_missing_name() {
            Status::Missing(message)
        } else {
            Status::Mismatched(None, message)
        };
    }
    let headline = error.shown.headline();
    let other = cause.holder.filter(|&holder| entry.is_some_and(|entry| entry != holder));
    Status::Broken(match other.map(|holder| salvage.items[holder].item) {
        None => format!("It does not compile: {headline}"),
        Some(item) if item.name.is_empty() || item.kind == Kind::Other => {
            format!("It needs code that does not compile: {headline}")
        }
        Some(item) => format!("It needs `{}`, which does not compile: {headline}", item.name),
    })
}
