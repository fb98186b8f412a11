//! The `#[allow]` attributes of the instructor's starter. Each counts for the student's version of
//! the item that it stands on or in, whether or not the student has kept the attribute.

use anyhow::Result;

use crate::common::path::split;
use crate::languages::rust::build::{Builder, Lint, Linting};
use crate::languages::rust::crates::{Crate, Module, Outline, Package, Parsed};
use crate::languages::rust::source::{Item, Kind, Token, closer, tokens};
use crate::spec::Spec;

/// The names that lead from the root of a crate to a module or an item. The root has none.
type ItemPath = Vec<String>;

/// A lint or a group of lints that the starter allows.
struct Allow {
    name: String,
    path: ItemPath,
}

/// Leaves out each lint that the starter allows in its place.
pub fn without_allowed(
    mut lints: Vec<Lint>,
    builder: &Builder,
    krate: &Crate,
    spec: &Spec,
) -> Result<Vec<Lint>> {
    let Some(starter) = spec.starter_files() else { return Ok(lints) };
    if lints.is_empty() {
        return Ok(lints);
    }
    let Ok(parsed) = Parsed::new(&starter.files) else { return Ok(lints) };
    let folder = krate.interface.member.as_ref().map_or("", |member| &member.folder);
    let package = Package::in_folder(&starter.files, folder);
    for target in krate.package.crates().chain(&krate.package.tests) {
        let Some(root) = root_in_starter(&package, krate, &target.root) else { continue };
        let outline = krate.outline_with_tests(&target.root);
        for allow in allows_in(&Outline::new(&parsed, root, outline.cfg.clone())) {
            let is_in_scope = |lint: &Lint| {
                path_of_lint(lint, &outline).is_some_and(|path| path.starts_with(&allow.path))
            };
            if lints.iter().any(is_in_scope) {
                let members = Linting::members_of(builder, &allow.name)?;
                let is_named =
                    |lint: &Lint| allow.name == "warnings" || members.contains(&lint.name);
                lints.retain(|lint| !(is_named(lint) && is_in_scope(lint)));
            }
        }
    }
    Ok(lints)
}

/// The root of the starter's crate that the student's crate at `root` was made from.
fn root_in_starter<'p>(starter: &'p Package, krate: &Crate, root: &str) -> Option<&'p str> {
    let mut targets = starter.crates().chain(&starter.tests);
    let target = match targets.find(|target| split(&target.root).1 == split(root).1) {
        None if root == krate.root => starter.crates().next(),
        same_name => same_name,
    };
    Some(&target?.root)
}

fn allows_in(outline: &Outline) -> Vec<Allow> {
    let mut allows = Vec::new();
    for module in outline.modules.iter().filter(|module| !module.is_inline) {
        let all: Vec<Token> = tokens(outline.source(module.file)).collect();
        for (start, hash) in all.iter().enumerate().filter(|(_, token)| token.text == "#") {
            let path = path_to(outline, module, |item| item.range.contains(&hash.start));
            let names = allowed_by(&all[start + 1..]);
            allows.extend(names.into_iter().map(|name| Allow { name, path: path.clone() }));
        }
    }
    allows
}

/// The names in an `allow` or an `expect`, given the tokens after an attribute's `#`.
fn allowed_by(tokens: &[Token]) -> Vec<String> {
    let opener = usize::from(tokens.first().is_some_and(|token| token.text == "!"));
    match &tokens[opener..closer(tokens, opener)] {
        [_, level, _, list @ .., _] if ["allow", "expect"].contains(&level.text) => {
            let names = list.split(|token| token.text == ",");
            names.map(|name| name.iter().map(|token| token.text).collect()).collect()
        }
        _ => Vec::new(),
    }
}

fn path_of_lint(lint: &Lint, outline: &Outline) -> Option<ItemPath> {
    let module =
        outline.modules.iter().find(|module| !module.is_inline && module.file == lint.file);
    let covers =
        |item: &Item| outline.submission.lines(&lint.file, &item.range).contains(&lint.line);
    Some(path_to(outline, module?, covers))
}

/// The path of the innermost item that `covers` a place in the module's file. A line that two items
/// share belongs to neither.
fn path_to(outline: &Outline, module: &Module, covers: impl Fn(&Item) -> bool) -> ItemPath {
    let mut path: ItemPath = module.path.iter().map(|name| name.to_string()).collect();
    let mut items = module.all_items;
    while let [item] = items.iter().filter(|item| covers(item)).collect::<Vec<_>>()[..] {
        path.push(name_in_path(item, outline.source(module.file)));
        items = &item.children;
    }
    path
}

/// An item with no name, such as an `impl`, is known by its header.
fn name_in_path(item: &Item, source: &str) -> String {
    match item.kind {
        Kind::Module => item.name.clone(),
        _ if item.name.is_empty() => {
            tokens(&source[item.header.clone()]).map(|token| token.text).collect()
        }
        kind => format!("{kind:?} {}", item.name),
    }
}
