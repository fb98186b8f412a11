//! Finds each `use` that the spec's `imports` does not allow.

use super::graph::{Graph, spec_path};
use crate::interface::Dependencies;
use crate::languages::rust::crates::Module;
use crate::marking::language::call_graph::Import;

/// Only what comes from another crate is judged.
pub fn refused<'a>(
    graph: &Graph<'a>,
    allowed: &[String],
    crates: &Dependencies,
) -> Vec<Import<'a>> {
    let outline = graph.outline;
    let mut refused = Vec::new();
    let mut check = |file: &'a str, at: usize, written: &[String]| {
        let path = graph.with_usual_crate_name(written.to_vec());
        let is_external =
            |name: &String| name == "std" || crates.crate_names().any(|known| known == *name);
        if path.first().is_some_and(is_external)
            && !allowed.iter().any(|prefix| path.starts_with(&spec_path(prefix)))
            && !outline.submission.given.contains(file)
        {
            refused.push(Import { path: written.join("::"), file, line: graph.line(file, at) });
        }
    };
    let holds_tests = |module: &Module| {
        module.is_only_for_tests
            && module.items.iter().any(|item| outline.cfg.marks_a_test(&item.attributes))
    };
    for module in outline.modules.iter().filter(|module| !holds_tests(module)) {
        for (item, import) in outline.imports(module) {
            check(module.file, item.header.start, &import.path);
        }
    }
    for node in &graph.nodes {
        for (at, import) in &node.imports {
            check(node.module.file, node.item.range.start + at, &import.path);
        }
    }
    refused
}
