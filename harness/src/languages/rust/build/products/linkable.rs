//! Builds the package's library for its tests and its programs to link, as Cargo does.

use std::collections::BTreeSet;
use std::ops::Range;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::languages::rust::build::builder::{Builder, Built, Made, Product};
use crate::languages::rust::build::compile::{Compilation, LocalCrates, options_for};
use crate::languages::rust::build::diagnostics::BuildError;
use crate::languages::rust::build::glue::{Recorded, StandIns};
use crate::languages::rust::build::patch::Edit;
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::build::toolchain::Options;
use crate::languages::rust::crates::{Crate, EDITIONS, Outline, Parsed, Target};
use crate::languages::rust::signatures::Checks;
use crate::languages::rust::source::ast::{self, HasName, HasVisibility};
use crate::languages::rust::source::{Item, Kind, bytes_of, imports, is_identifier, tokens};

#[derive(Default, Hash)]
pub struct Linkable {
    /// The functions that get stand-ins.
    pub recorded: Vec<Recorded>,
    /// Whether what is private at the library's root is made public.
    pub is_exposed: bool,
    /// Whether only the package's `path` dependencies are wanted, and not its library.
    pub is_without_library: bool,
    pub checks: Checks,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Linked {
    /// The name and the file of each `path` dependency.
    dependencies: Vec<(String, String)>,
    /// The library's file, unless it could not be made to compile.
    pub library: Option<String>,
    edition: Option<String>,
    /// The flags for the checks that it was built with, which the crates that link it get too.
    checks: [String; 2],
    pub errors: Vec<BuildError>,
    /// The names that were set aside, each with its error's position.
    lost_names: Vec<(String, usize)>,
    /// The changes that made the library compile, each as a file, its bytes and their new text.
    pub repairs: Vec<(String, Range<usize>, String)>,
}

/// The crate that tests call the library. In a package that has none, that is the marked program.
pub fn library_of<'k>(krate: &'k Crate) -> Option<&'k Target> {
    krate.package.library.as_ref().or(krate.package.target(krate.root))
}

impl Product for Linkable {
    type Metadata = Linked;

    fn make(&self, builder: &Builder, krate: &Crate) -> Result<Made<Linked>> {
        let mut salvage = Salvage::new(krate.parsed, krate);
        let mut local = LocalCrates::new(builder, krate)?;
        local.checks = self.checks;
        let mut linked = Linked { checks: self.checks.flags(), ..Linked::default() };
        if let Some(target) = library_of(krate)
            && !self.is_without_library
        {
            let outline = Outline::new(krate.parsed, &target.root, krate.outline.cfg.clone());
            let outline = outline.with_included_files();
            let mut glue =
                StandIns::new(&outline, krate.interface, &self.recorded, self.is_exposed);
            if self.is_exposed {
                glue.other_edits = edits_to_make_public(&outline);
            }
            let has_tests = krate.outline.cfg.has_tests();
            let dependencies = local.dependencies_of(&krate.package, has_tests, &mut salvage)?;
            let options = local.link(options_for(builder, krate, target)?, &dependencies);
            let compilation =
                Compilation::new(builder, target, options.with(["--crate-type=rlib"]));
            let compiled = compilation.run(&mut salvage, &mut glue)?;
            linked.library =
                compiled.product.map(|library| local.keep(target, library)).transpose()?;
            linked.edition = Some(compiled.edition.to_owned());
            local.tried.insert(krate.home().to_owned(), linked.library.clone());
        }
        // A dev-dependency may be this very library, or depend on it.
        let dependencies = local.dependencies_of(&krate.package, true, &mut salvage)?;
        let repairs = salvage.edits().into_iter();
        linked.repairs =
            repairs.map(|edit| (edit.file.to_owned(), edit.range, edit.text)).collect();
        let (mut lost_names, errors) = (salvage.lost_names(), salvage.errors);
        if linked.library.is_none() && !self.is_without_library {
            lost_names.extend(krate.package.library_name().zip(errors.len().checked_sub(1)));
        }
        let metadata = Linked { dependencies, lost_names, errors, ..linked };
        Ok(Made { metadata, files: local.files })
    }
}

impl Built<Linked> {
    /// Makes the `path` dependencies known to a crate, and the library under each of `names`.
    pub fn link(&self, options: Options, names: &[String]) -> Options {
        let Linked { dependencies, library, checks, .. } = &self.metadata;
        let aliases = library.iter().flat_map(|file| names.iter().map(move |name| (name, file)));
        let all = dependencies.iter().map(|(name, file)| (name, file)).chain(aliases);
        all.fold(options.with(checks), |options, (name, file)| match self.file(file) {
            Some(path) => options.linking(name, &path),
            None => options,
        })
    }

    /// The salvage for a crate that links this library, which knows the library's lost names.
    pub fn salvage<'a>(&self, parsed: &'a Parsed<'a>, krate: &Crate) -> Salvage<'a> {
        Salvage::new(parsed, krate).after(&self.metadata.errors, &self.metadata.lost_names)
    }

    /// The edition in which the library was compiled.
    pub fn edition(&self) -> Option<&'static str> {
        EDITIONS.into_iter().find(|known| Some(*known) == self.metadata.edition.as_deref())
    }
}

/// The names by which code in these `sources` calls the library. With no manifest to say, that is
/// every name that they import from and that is nothing else.
pub fn library_names<'s>(krate: &Crate, sources: impl IntoIterator<Item = &'s str>) -> Vec<String> {
    let mut names: BTreeSet<_> = krate.package.library_name().into_iter().collect();
    if names.is_empty() {
        for source in sources {
            let words: Vec<_> = tokens(source).map(|token| token.text).collect();
            let imported = words.windows(3).filter_map(|words| match words {
                ["use", name, ":"] | ["extern", "crate", name] => Some(*name),
                _ => None,
            });
            let is_module = |name: &&str| words.windows(2).any(|pair| pair == ["mod", name]);
            names.extend(imported.filter(|name| !is_module(name)).map(str::to_owned));
            names.extend(krate.interface.library_name.clone());
        }
    }
    names.retain(|name| {
        let is_taken = ["std", "core", "alloc"].contains(&name.as_str())
            || krate.interface.dependencies.crate_names().any(|allowed| allowed == *name);
        !is_taken && is_identifier(name)
    });
    names.into_iter().collect()
}

/// Makes public all that a module of the library's own could reach from the root: the root's items
/// with their fields and methods, and whatever is `pub(crate)`.
fn edits_to_make_public<'a>(outline: &Outline<'a>) -> Vec<Edit<'a>> {
    let mut edits = Vec::new();
    for module in &outline.modules {
        let source = outline.source(module.file);
        let mut visibilities = Vec::new();
        for item in &module.items {
            let is_from_std =
                || imports(item, source).iter().all(|name| name.path.starts_with(&["std".into()]));
            match item.kind {
                Kind::Function | Kind::Module | Kind::Alias | Kind::Constant | Kind::Trait => {
                    visibilities.push(item.visibility.clone());
                }
                Kind::Use if is_from_std() => visibilities.push(item.visibility.clone()),
                Kind::Type => {
                    visibilities.push(item.visibility.clone());
                    visibilities.extend(field_visibilities(item, source));
                }
                Kind::Impl if is_inherent(item, source) => {
                    let members = item.children.iter().filter(|item| item.kind != Kind::MacroCall);
                    visibilities.extend(members.map(|member| member.visibility.clone()));
                }
                _ => {}
            }
        }
        for bytes in visibilities {
            if module.path.is_empty() || !bytes.is_empty() {
                edits.push(Edit::replace(module.file, bytes, "pub "));
            }
        }
    }
    edits
}

fn is_inherent(block: &Item, source: &str) -> bool {
    block.header_syntax::<ast::Impl>(source).is_some_and(|syntax| syntax.for_token().is_none())
}

/// Where the `pub` of each field of a struct stands, or would stand.
fn field_visibilities(item: &Item, source: &str) -> Vec<Range<usize>> {
    let Some(ast::Item::Struct(syntax)) = item.syntax(source) else { return Vec::new() };
    let place = |visibility: Option<ast::Visibility>, start: Option<usize>| {
        let bytes = visibility.map(|node| bytes_of(&node)).or(start.map(|at| at..at))?;
        Some(item.range.start + bytes.start..item.range.start + bytes.end)
    };
    match syntax.field_list() {
        Some(ast::FieldList::RecordFieldList(list)) => {
            let start = |field: &ast::RecordField| Some(bytes_of(&field.name()?).start);
            list.fields().filter_map(|field| place(field.visibility(), start(&field))).collect()
        }
        Some(ast::FieldList::TupleFieldList(list)) => {
            let start = |field: &ast::TupleField| Some(bytes_of(&field.ty()?).start);
            list.fields().filter_map(|field| place(field.visibility(), start(&field))).collect()
        }
        None => Vec::new(),
    }
}
