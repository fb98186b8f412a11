//! What a reference or a starter defines, and where, in all its crates.

use std::collections::BTreeSet;

use super::secret::without_comments;
use crate::common::path::split;
use crate::common::text;
use crate::course::publish::tree::Tree;
use crate::rust::source::{self, Cfg, Item};
use crate::rust::submission::{Outline, Package, Parsed};

/// A shorter constant is a setting, which tests and handouts repeat, and no table of answers.
const MIN_CONSTANT_BYTES: usize = 100;

/// A function, a macro or a constant.
pub struct Definition {
    pub file: String,
    /// The names of the inline modules around it, and then its own.
    path: Vec<String>,
    /// Its source, without attributes and comments.
    pub code: String,
    /// What a stub of it shows. A constant has none.
    pub signature: String,
    pub is_test: bool,
    /// Whether it has anything to give away.
    pub is_written: bool,
    /// Whether it is a function that is left to be written, as with `todo!()`.
    pub is_stub: bool,
    /// The root of the library or the program that it is compiled into, if there is one.
    pub root: Option<String>,
}

/// The definitions in a folder of one or more crates.
pub struct Sources {
    pub definitions: Vec<Definition>,
    /// The folder of the outermost root, such as `src/`.
    folder: String,
}

impl Definition {
    pub fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }
}

impl Sources {
    pub fn read(tree: &Tree) -> Sources {
        let mut files = tree.to_submission();
        files.sources.retain(|_, source| source::SourceFile::parse(source).is_ok());
        let mut sources = Sources { definitions: Vec::new(), folder: String::new() };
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
            sources.add(file, parsed.source(file), parsed.items(file), &[], root);
        }
        sources
    }

    fn add(
        &mut self,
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
                || (with_tests.enables(&item.attributes)
                    && !without_tests.enables(&item.attributes));
            let root = if is_for_tests { None } else { root };
            let path = [outer, &[text::unraw(&item.name).to_owned()]].concat();
            let code = without_comments(&source[item.header.start..item.range.end]);
            let is_stub = item.kind == source::Kind::Function && item.is_unwritten(source);
            let (signature, is_written) = match (item.kind, &item.body) {
                (source::Kind::Function, Some(body)) => {
                    let is_empty = source::tokens(&source[body.clone()]).count() <= 2;
                    let header = without_comments(&source[item.header.clone()]);
                    (header + " {", !is_empty && !is_stub)
                }
                (source::Kind::MacroDefinition, _) => {
                    (format!("macro_rules! {} {{", item.name), true)
                }
                (source::Kind::Constant, _) => (String::new(), code.len() >= MIN_CONSTANT_BYTES),
                _ => {
                    self.add(file, source, &item.children, &path, root);
                    continue;
                }
            };
            let (file, root) = (file.to_owned(), root.map(str::to_owned));
            self.definitions.push(Definition {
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

    /// The compiled definitions that have the name of `wanted`.
    pub fn namesakes(&self, wanted: &Definition) -> impl Iterator<Item = &Definition> {
        let compiled = self.definitions.iter().filter(|definition| definition.root.is_some());
        compiled.filter(|definition| definition.name() == wanted.name())
    }

    pub fn is_same_item(&self, ours: &Definition, theirs: &Definition, other: &Sources) -> bool {
        ours.path == theirs.path && self.is_same_place(&ours.file, &theirs.file, other)
    }

    pub fn has_place_of(&self, theirs: &Definition, other: &Sources) -> bool {
        self.definitions.iter().any(|ours| self.is_same_place(&ours.file, &theirs.file, other))
    }

    /// One may have `lib.rs` where the other has `src/lib.rs`.
    pub fn is_same_place(&self, ours: &str, theirs: &str, other: &Sources) -> bool {
        let from_root = ours.strip_prefix(&self.folder);
        ours == theirs || (from_root.is_some() && from_root == theirs.strip_prefix(&other.folder))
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
