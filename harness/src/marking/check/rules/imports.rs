//! The list of what a crate may `use`.

use super::graph::Graph;
use crate::common::text::backticked;
use crate::marking::report::Finding;
use crate::rust::submission::{Kind, imports};
use crate::spec::Spec;

const WHY: &str = "The assignment can be solved with what the course has taught so far.";

/// Only what comes from another crate is judged.
pub fn check(graph: &Graph, allowed: &[String], spec: &Spec) -> Vec<Finding> {
    let (outline, submission) = (graph.outline, graph.outline.submission);
    let in_modules = outline.modules.iter().flat_map(|module| {
        module.defined(Kind::Use).flat_map(move |item| {
            let line = submission.line(module.file, item.header.start);
            imports(item, outline.source(module.file))
                .into_iter()
                .map(move |import| (module.file, line, import.path))
        })
    });
    let in_functions = graph.nodes.iter().flat_map(|node| {
        node.imports
            .iter()
            .map(|(line, import)| (node.module.file, node.line + line, import.path.clone()))
    });
    let is_outside = |name: &String| {
        ["std", "core", "alloc"].contains(&name.as_str())
            || spec.dependencies.crate_names().any(|known| known == *name)
    };
    let is_allowed = |path: &str| {
        allowed.iter().any(|prefix| format!("{path}::").starts_with(&format!("{prefix}::")))
    };
    let choices = if allowed.is_empty() {
        "none".to_owned()
    } else {
        format!("only {}", backticked(allowed, "and"))
    };
    let outside =
        in_modules.chain(in_functions).filter(|(.., path)| path.first().is_some_and(is_outside));
    let refused = outside
        .map(|(file, line, path)| (file, line, path.join("::")))
        .filter(|(.., path)| !is_allowed(path));
    let findings = refused.map(|(file, line, path)| {
        Finding::new(
            "imports",
            format!("`{path}` may not be imported; this assignment allows {choices}"),
            WHY,
        )
        .at(submission, file, line)
    });
    findings.collect()
}
