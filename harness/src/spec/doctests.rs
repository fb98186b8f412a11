//! `doctests`: the starter's file whose examples are a suite's tests.

use std::path::Path;

use toml::de::DeTable;

use super::Spec;
use super::reader::{Node, Reader};
use crate::common::path::join;
use crate::common::text;

impl Reader<'_> {
    pub(super) fn doctests(&mut self, node: &Node, suite: &DeTable) -> Option<String> {
        for key in ["file", "inside", "must_not_compile"] {
            if let Some(other) = suite.get(key) {
                let message = format!("a suite of doctests cannot have `{key}`");
                self.note(other.span(), message, "remove it, or give it a `[[suite]]` of its own");
            }
        }
        let path = join("", self.string(Some(node))?).filter(|path| !path.is_empty());
        let names = self.syntax.names();
        let help = format!("name a file of the starter, such as `{}`", names.main_file());
        let message = format!("this is not a file inside a {}", names.project);
        path.or_else(|| self.mistake(node.span(), message, help))
    }

    pub(super) fn check_starter_has_doctests(&mut self, root: &DeTable, spec: &Spec) {
        let suites = root.get("suite").and_then(|node| node.get_ref().as_array());
        for suite in suites.into_iter().flatten() {
            let Some(node) = suite.get_ref().get("doctests") else { continue };
            let Some(file) = node.get_ref().as_str().and_then(|path| join("", path)) else {
                continue;
            };
            let Some(starter) = spec.starter_files() else {
                let help = "name a `starter` at the top; the doctests are taken from it";
                self.note(node.span(), "`doctests` needs a starter, and the spec has none", help);
                continue;
            };
            let files = starter.files.files();
            if !files.keys().any(|path| Path::new(path).ends_with(&file)) {
                let help = match text::nearest(&file, files.keys().copied()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!(
                        "write a path from the package's folder, such as `{}`",
                        self.syntax.names().main_file()
                    ),
                };
                self.note(node.span(), format!("the starter has no file `{file}`"), help);
            }
        }
    }
}
