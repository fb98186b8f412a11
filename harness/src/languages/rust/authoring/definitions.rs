//! Lists what a reference or a starter defines, in all its crates.

use std::collections::BTreeSet;

use crate::common::path::split;
use crate::common::text;
use crate::course::publish::Tree;
use crate::course::publish::secrets::definitions::{Definition, Sources};
use crate::course::similar::language::Tokens;
use crate::languages::rust::Rust;
use crate::languages::rust::crates::{Outline, Package, Parsed};
use crate::languages::rust::source::{self, Cfg, Item};

/// A shorter constant is a setting, which tests and handouts repeat, and no table of answers.
const MIN_CONSTANT_BYTES: usize = 100;

pub fn read(tree: &Tree) -> Sources {
    let mut files = tree.to_submission(&Rust);
    files.sources.retain(|_, source| source::SourceFile::parse(source).is_ok());
    let mut sources = Sources::default();
    let Ok(parsed) = Parsed::new(&files) else { return sources };
    let roots = roots(&parsed);
    if let Some(root) = roots.iter().min_by_key(|root| root.matches('/').count()) {
        sources.folder = root.trim_end_matches(|c| c != '/').to_owned();
    }
    let outlines: Vec<Outline> =
        roots.iter().map(|root| Outline::new(&parsed, root, Cfg::default())).collect();
    for file in parsed.files.keys() {
        let mut modules = outlines.iter().flat_map(|outline| &outline.modules);
        let root = modules.find(|module| module.file == *file).map(|module| module.crate_root);
        add(&mut sources, file, parsed.source(file), parsed.items(file), &[], root);
    }
    sources
}

/// Adds the `items` of a file that stand in the inline modules `outer`.
fn add(
    sources: &mut Sources,
    file: &str,
    source: &str,
    items: &[Item],
    outer: &[String],
    root: Option<&str>,
) {
    let (with_tests, without_tests) = (Cfg::default().with_tests(), Cfg::default());
    for item in items {
        let is_test = with_tests.marks_a_test(&item.attributes);
        let is_for_tests = is_test
            || (with_tests.enables(&item.attributes) && !without_tests.enables(&item.attributes));
        let root = if is_for_tests { None } else { root };
        let path = [outer, &[text::unraw(&item.name).to_owned()]].concat();
        let code = Rust.without_comments(&source[item.header.start..item.range.end]);
        let is_stub = item.kind == source::Kind::Function && item.is_unwritten(source);
        let (signature, is_written) = match (item.kind, &item.body) {
            (source::Kind::Function, Some(body)) => {
                let is_empty = source::tokens(&source[body.clone()]).count() <= 2;
                let header = Rust.without_comments(&source[item.header.clone()]);
                (header + " {", !is_empty && !is_stub)
            }
            (source::Kind::MacroDefinition, _) => (format!("macro_rules! {} {{", item.name), true),
            (source::Kind::Constant, _) => (String::new(), code.len() >= MIN_CONSTANT_BYTES),
            _ => {
                add(sources, file, source, &item.children, &path, root);
                continue;
            }
        };
        let (file, root) = (file.to_owned(), root.map(str::to_owned));
        sources.definitions.push(Definition {
            file,
            path,
            code,
            signature,
            is_test,
            is_written,
            is_stub,
            root,
        });
    }
}

/// The root of each library and program. Where there is none, each file stands alone.
fn roots(parsed: &Parsed) -> BTreeSet<String> {
    let files = parsed.submission;
    let mut roots = BTreeSet::new();
    for name in files.sources.keys() {
        let (folder, file) = split(name);
        let is_for_tests = folder.split('/').any(|name| ["tests", "examples"].contains(&name));
        if file == "Cargo.toml" && !is_for_tests {
            let package = Package::in_folder(files, folder);
            roots.extend(package.crates().map(|target| target.root.clone()));
        } else if ["lib.rs", "main.rs"].contains(&file) && !is_for_tests {
            roots.insert(name.clone());
        }
    }
    roots.retain(|root| parsed.files.contains_key(&**root));
    if roots.is_empty() {
        roots.extend(parsed.files.keys().map(|name| (*name).to_owned()));
    }
    roots
}
