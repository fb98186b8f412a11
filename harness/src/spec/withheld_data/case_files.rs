//! Tells which data files are for the withheld cases of functions, variables and programs alone.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use crate::spec::reader::Node;
use crate::spec::{Spec, variable_cases};

impl Spec {
    /// The data files whose paths stand in a value of the spec, at any depth.
    pub fn files_named(&self, node: &Node) -> Vec<PathBuf> {
        match node.get_ref() {
            DeValue::String(written) => {
                let folder = self.path.parent().unwrap_or(Path::new(""));
                let path = folder.join(written.replace('\\', "/"));
                if self.data_files.contains_key(&path) { vec![path] } else { Vec::new() }
            }
            DeValue::Array(items) => items.iter().flat_map(|item| self.files_named(item)).collect(),
            DeValue::Table(map) => map.values().flat_map(|node| self.files_named(node)).collect(),
            _ => Vec::new(),
        }
    }

    /// The real path of each file that a withheld case names, and no visible case.
    pub(super) fn withheld_case_files(&self) -> BTreeSet<PathBuf> {
        if self.data_files.is_empty() {
            return BTreeSet::new();
        }
        let Ok(root) = DeTable::parse(&self.source) else { return BTreeSet::new() };
        let tables = ["function", "program"].map(|kind| root.get_ref().get(kind));
        let tables = tables.into_iter().flat_map(items);
        let (mut visible, mut withheld) = (BTreeSet::new(), BTreeSet::new());
        let cases = tables.flat_map(|table| items(table.get_ref().get("cases")));
        let variables = items(root.get_ref().get("variable"));
        // The `files` beside a variable's `cases` are visible, as a case that states no visibility is.
        let with_cases = variables.iter().filter(|table| table.get_ref().get("cases").is_some());
        let shared_files = with_cases.filter_map(|table| table.get_ref().get("files"));
        for case in cases.chain(variables.iter().flat_map(variable_cases)).chain(shared_files) {
            let paths = self.files_named(case).into_iter();
            let paths = paths.filter_map(|path| path.canonicalize().ok());
            match case.get_ref().get("visibility").and_then(|node| node.get_ref().as_str()) {
                None | Some("visible") => visible.extend(paths),
                Some(_) => withheld.extend(paths),
            }
        }
        &withheld - &visible
    }
}

fn items<'n, 't>(list: Option<&'n Node<'t>>) -> &'n [Node<'t>] {
    list.and_then(|node| node.get_ref().as_array()).map_or(&[], |nodes| nodes)
}
