//! Makes a crate's [`CallGraph`], which the assignment's rules are checked against.

mod construct;
mod events;
mod graph;
mod imports;
mod scan;
mod unseen;

use std::collections::HashMap;

use anyhow::Result;

use crate::interface::{Export, ExportId};
use crate::languages::rust::build::Builder;
use crate::languages::rust::crates::{Crate, Found};
use crate::languages::rust::source::{Item, Kind, mentions};
use crate::marking::check::rules::Calls;
use crate::marking::language::call_graph::{CallGraph, Function, Module};
use crate::spec::Spec;
use events::EventReader;
use graph::Graph;

pub fn call_graph<'a>(
    builder: &Builder,
    krate: &'a Crate,
    spec: &'a Spec,
) -> Result<CallGraph<'a>> {
    let outline = &krate.outline;
    let graph = Graph::new(krate);
    let mut result = CallGraph { unseen_code: unseen::code(krate), ..CallGraph::default() };
    let mut module_positions = HashMap::new();
    for (position, module) in outline.modules.iter().enumerate() {
        module_positions.insert(std::ptr::from_ref(module), position);
        let may_hide_functions = module.defined(Kind::MacroCall).next().is_some();
        result.modules.push(Module {
            path: module.path.clone(),
            may_hide_functions,
            imported: Vec::new(),
        });
    }
    let reader = EventReader::new(&graph, spec);
    for (number, node) in graph.nodes.iter().enumerate() {
        let file = node.module.file;
        result.functions.push(Function {
            name: node.name.clone(),
            module: module_positions[&std::ptr::from_ref(node.module)],
            file,
            line: graph.line(file, node.item.header.start),
            is_given: outline.submission.given.contains(file),
            is_method: node.owner.is_some(),
            is_exempt: node.name == "main" || outline.is_only_for_tests(node.module, node.item),
            events: reader.events_of(number),
        });
    }
    for export in spec.functions().map(|function| function.callable.export) {
        let nodes = nodes_of(export, krate, &graph);
        if nodes.is_empty() && builder.is_callable(krate, export)? {
            result.unseen_exports.push(export);
        }
        result.assigned.insert(export, nodes);
    }
    if let Some(allowed) = &spec.rules.imports {
        result.refused_imports = imports::refused(&graph, allowed, &spec.interface.dependencies);
    }
    Ok(result)
}

/// The student's functions that an export stands for. For a `via`, those are the ones that its
/// body names, or else the methods of the types that it names.
fn nodes_of(export: ExportId, krate: &Crate, graph: &Graph) -> Vec<usize> {
    match (krate.interface.export(export), krate.find(export)) {
        (Export::Via { body, .. }, _) => {
            let is_named = |name: &str| mentions(body, name.trim_end_matches('!'));
            let outermost =
                || (0..graph.nodes.len()).filter(|&number| graph.nodes[number].parent.is_none());
            let is_of_named_type =
                |&number: &usize| graph.nodes[number].owner.as_deref().is_some_and(is_named);
            let is_reachable = |number: &usize| {
                let node = &graph.nodes[*number];
                is_named(&node.name) && (node.name != "new" || is_of_named_type(number))
            };
            let named: Vec<_> = outermost().filter(is_reachable).collect();
            if named.is_empty() { outermost().filter(is_of_named_type).collect() } else { named }
        }
        (Export::Method(method), _) => {
            graph.method(method.owner.name(), &method.signature.name).into_iter().collect()
        }
        (_, Found::Defined(_, item)) => graph.node_of(item).into_iter().collect(),
        _ => Vec::new(),
    }
}

/// Each function that these exports lead to, with its file.
pub fn reached_from<'a>(
    exports: impl Iterator<Item = ExportId>,
    krate: &'a Crate,
) -> Vec<(&'a str, &'a Item)> {
    let graph = Graph::new(krate);
    let callees = graph.nodes.iter().map(|node| node.callees.iter().flatten().copied().collect());
    let calls = Calls::new(callees.collect());
    let reached = calls.reached(exports.flat_map(|export| nodes_of(export, krate, &graph)));
    let nodes = reached.into_iter().map(|number| &graph.nodes[number]);
    nodes.filter(|node| node.parent.is_none()).map(|node| (node.module.file, node.item)).collect()
}
