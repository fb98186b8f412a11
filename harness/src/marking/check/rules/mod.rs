//! Holds a crate to the assignment's rules. `docs/checking.md` says exactly what each one sees.

mod checker;
mod graph;
mod imports;
mod scan;

use std::ops::Range;

use crate::marking::report::SectionScore;
use crate::rust::submission::{Crate, Found};
use crate::spec::{Function, Rules, Section, Spec};
use graph::Graph;

/// Each set of rules has an equal share. A function or a module that is absent does not earn its
/// own.
pub fn check(spec: &Spec, krate: &Crate) -> Option<SectionScore> {
    if !spec.asks_for(Section::Rules) {
        return None;
    }
    let graph = Graph::new(&krate.outline);
    let book = &spec.rules;
    let mut part = SectionScore::new(Section::Rules);
    let mut hold = |rules: &Rules, starts: Vec<usize>| {
        let findings = Vec::from_iter(
            starts.iter().flat_map(|&start| checker::findings(&graph, rules, start)),
        );
        if !rules.is_empty() {
            part.share(f64::from(u8::from(findings.is_empty() && !starts.is_empty())), findings);
        }
    };
    let assigned = Vec::from_iter(spec.functions.iter().map(|own| node_of(own, &graph)));
    // Helpers come last, so that a finding in one names the assigned function that it serves.
    let within = |module: &str| {
        let wanted = Vec::from_iter(module.split_terminator("::"));
        let is_inside = |&number: &usize| {
            let node = &graph.nodes[number];
            node.name != "main"
                && (wanted.is_empty()
                    || node.module.path.windows(wanted.len()).any(|path| path == wanted))
        };
        let mut starts = Vec::from_iter(assigned.iter().flatten().copied().filter(is_inside));
        let reached = graph.reached(starts.clone());
        starts.extend(
            (0..graph.nodes.len())
                .filter(is_inside)
                .filter(|number| !reached.contains(number))
                .take(500),
        );
        starts
    };
    hold(&book.everywhere, if book.everywhere.is_empty() { Vec::new() } else { within("") });
    book.modules.iter().for_each(|(module, rules)| hold(rules, within(module)));
    spec.functions
        .iter()
        .zip(&assigned)
        .for_each(|(function, start)| hold(&function.rules, Vec::from_iter(*start)));
    if let Some(allowed) = &book.imports {
        part.all_or_nothing(imports::check(&graph, allowed, spec));
    }
    Some(part)
}

fn node_of(function: &Function, graph: &Graph) -> Option<usize> {
    match (&function.method, graph.outline.find(function)) {
        (Some(method), _) => graph.method(method.type_name(), &function.signature.name),
        (None, Found::Defined(_, item)) => graph.node_of(item),
        _ => None,
    }
}

/// The file and the bytes of each function that these functions and methods lead to.
pub fn reached_from<'a, 'f>(
    functions: impl Iterator<Item = &'f Function>,
    krate: &'a Crate,
) -> Vec<(&'a str, Range<usize>)> {
    let graph = Graph::new(&krate.outline);
    let reached = graph.reached(functions.filter_map(|function| node_of(function, &graph)));
    let nodes = reached.into_iter().map(|number| &graph.nodes[number]);
    let outermost = nodes.filter(|node| node.parent.is_none());
    outermost.map(|node| (node.module.file, node.item.range.clone())).collect()
}
