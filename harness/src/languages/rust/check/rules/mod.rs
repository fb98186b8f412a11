//! Holds a crate to the assignment's rules. `docs/checking.md` says exactly what each one sees.

mod checker;
mod event;
mod graph;
mod imports;
mod scan;
mod unseen;

use anyhow::Result;

use crate::interface::{Export, ExportId};
use crate::languages::rust::build::Builder;
use crate::languages::rust::crates::{Crate, Found, Module};
use crate::languages::rust::source::{Item, Kind, mentions};
use crate::marking::report::SectionScore;
use crate::spec::{Rules, Section, Spec};
use graph::Graph;

/// No more findings than this are made for a set of rules, since one is enough to lose its share.
const MAX_FINDINGS: usize = 200;

/// Each set of rules has an equal share. A function or a module that is absent does not earn its
/// own. Code that is there but cannot be seen costs nothing, and gets a note.
pub fn check(builder: &Builder, krate: &Crate, spec: &Spec) -> Result<SectionScore> {
    let graph = Graph::new(krate);
    let book = &spec.rules;
    let mut part = SectionScore::new(Section::Rules);
    let mut hold = |rules: &Rules, starts: &[usize], is_unseen: bool| {
        let findings = checker::findings(&graph, rules, starts);
        let is_present = is_unseen || !starts.is_empty();
        part.share(f64::from(u8::from(findings.is_empty() && is_present)), findings);
    };
    let (mut assigned, mut unseen) = (Vec::new(), Vec::new());
    for function in spec.functions() {
        let export = function.callable.export;
        let starts = nodes_of(export, krate, &graph);
        let is_unseen = starts.is_empty() && builder.is_callable(krate, export)?;
        if is_unseen {
            unseen.push(format!("the definition of `{}`", function.callable.name));
        }
        assigned.push((function, starts, is_unseen));
    }
    unseen.extend(unseen::code(krate));
    let all_starts: Vec<usize> =
        assigned.iter().flat_map(|(_, starts, _)| starts).copied().collect();
    let modules = book.modules.iter().map(|(module, rules)| (module.as_str(), rules));
    for (module, rules) in [("", &book.everywhere)].into_iter().chain(modules) {
        if !rules.is_empty() {
            let mut inside = krate.outline.modules.iter().filter(|it| is_within(module, it));
            let is_unseen = !unseen.is_empty()
                && (module.is_empty()
                    || inside.any(|it| it.defined(Kind::MacroCall).next().is_some()));
            hold(rules, &functions_within(module, &all_starts, &graph), is_unseen);
        }
    }
    for (function, starts, is_unseen) in assigned {
        if !function.rules.is_empty() {
            hold(&function.rules, &starts, is_unseen);
        }
    }
    if let Some(allowed) = &book.imports {
        part.all_or_nothing(imports::check(&graph, allowed, spec));
    }
    if !unseen.is_empty() {
        let unseen = unseen.join(", ");
        part.notes.push(format!("the rules cannot see this code, so it costs nothing: {unseen}"));
    }
    Ok(part)
}

/// Whether `module` is, or is inside, the one that the spec calls `name`. An empty name is the crate.
fn is_within(name: &str, module: &Module) -> bool {
    let wanted: Vec<&str> = name.split_terminator("::").collect();
    wanted.is_empty() || module.path.windows(wanted.len()).any(|path| path == wanted)
}

/// The functions of a module, or of the whole crate if `module` is empty. Helpers come last, so
/// that a finding in one names the assigned function that it serves.
fn functions_within(module: &str, assigned: &[usize], graph: &Graph) -> Vec<usize> {
    let is_inside = |&number: &usize| is_within(module, graph.nodes[number].module);
    let mut starts: Vec<_> = assigned.iter().copied().filter(is_inside).collect();
    let reached = graph.reached(starts.clone());
    let is_helper = |number: &usize| {
        let node = &graph.nodes[*number];
        node.name != "main"
            && !reached.contains(number)
            && !graph.outline.is_only_for_tests(node.module, node.item)
    };
    starts.extend((0..graph.nodes.len()).filter(is_inside).filter(is_helper));
    starts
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
        (Export::Method(method), _) => graph
            .method(method.owner.name(), &method.signature.name)
            .into_iter()
            .collect::<Vec<_>>(),
        (_, Found::Defined(_, item)) => graph.node_of(item).into_iter().collect::<Vec<_>>(),
        _ => Vec::new(),
    }
}

/// Each function that these exports lead to, with its file.
pub fn reached_from<'a>(
    exports: impl Iterator<Item = ExportId>,
    krate: &'a Crate,
) -> Vec<(&'a str, &'a Item)> {
    let graph = Graph::new(krate);
    let reached = graph.reached(exports.flat_map(|export| nodes_of(export, krate, &graph)));
    let nodes = reached.into_iter().map(|number| &graph.nodes[number]);
    nodes.filter(|node| node.parent.is_none()).map(|node| (node.module.file, node.item)).collect()
}
