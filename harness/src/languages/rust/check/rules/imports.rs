//! The list of what a crate may `use`.

use super::MAX_FINDINGS;
use super::graph::Graph;
use crate::common::text::backticked;
use crate::languages::rust::crates::Module;
use crate::marking::report::Finding;
use crate::spec::Spec;

const WHY: &str = "The assignment can be solved with what the course has taught so far.";

/// Only what comes from another crate is judged.
pub fn check(graph: &Graph, allowed: &[String], spec: &Spec) -> Vec<Finding> {
    let (outline, submission) = (graph.outline, graph.outline.submission);
    let holds_tests = |module: &Module| {
        module.is_only_for_tests
            && module.items.iter().any(|item| outline.cfg.marks_a_test(&item.attributes))
    };
    let in_modules =
        outline.modules.iter().filter(|module| !holds_tests(module)).flat_map(|module| {
            let imports = outline.imports(module);
            imports.map(|(item, import)| (module.file, item.header.start, import.path.clone()))
        });
    let in_functions = graph.nodes.iter().flat_map(|node| {
        let place = |at: usize| node.item.range.start + at;
        node.imports
            .iter()
            .map(move |(at, import)| (node.module.file, place(*at), import.path.clone()))
    });
    let is_outside = |name: &String| {
        name == "std" || spec.interface.dependencies.crate_names().any(|known| known == *name)
    };
    let is_allowed =
        |path: &[String]| allowed.iter().any(|prefix| path.starts_with(&graph.spec_path(prefix)));
    let choices = match allowed {
        [] => "none".to_owned(),
        _ => format!("only {}", backticked(allowed, "and")),
    };
    let refused = in_modules.chain(in_functions).filter(|(file, _, written)| {
        let path = graph.with_usual_crate_name(written.clone());
        path.first().is_some_and(is_outside)
            && !is_allowed(&path)
            && !submission.given.contains(*file)
    });
    let findings = refused.map(|(file, at, path)| {
        let message =
            format!("`{}` may not be imported; this assignment allows {choices}", path.join("::"));
        Finding::new("imports", message, WHY).at(submission, file, submission.line(file, at))
    });
    findings.take(MAX_FINDINGS).collect()
}
