//! Says what each construct means to the rules, such as a collection or a call that one names.

use std::collections::BTreeMap;

use super::construct::ConstructKind;
use super::graph::{Graph, spec_path};
use crate::marking::language::call_graph::{Call, Event, EventKind};
use crate::spec::Spec;

const COLLECTIONS: [&str; 10] = [
    "Vec",
    "VecDeque",
    "HashMap",
    "HashSet",
    "BTreeMap",
    "BTreeSet",
    "BinaryHeap",
    "LinkedList",
    "vec!",
    ".to_vec()",
];
const STRINGS: [&str; 3] = ["String", "format!", ".to_string()"];

pub struct EventReader<'g, 'a> {
    graph: &'g Graph<'a>,
    /// Each entry of a `ban_calls` or a `require_calls`, with the names in its path.
    named_calls: BTreeMap<&'a str, Vec<String>>,
}

impl<'g, 'a> EventReader<'g, 'a> {
    pub fn new(graph: &'g Graph<'a>, spec: &'a Spec) -> Self {
        let mut all_rules = vec![&spec.rules.everywhere];
        all_rules.extend(spec.rules.modules.iter().map(|(_, rules)| rules));
        all_rules.extend(spec.functions().map(|function| &function.rules));
        let named_calls = all_rules
            .into_iter()
            .flat_map(|rules| rules.ban_calls.iter().chain(&rules.require_calls))
            .map(|entry| (entry.as_str(), spec_path(entry)))
            .collect();
        EventReader { graph, named_calls }
    }

    pub fn events_of(&self, number: usize) -> Vec<Event<'a>> {
        let node = &self.graph.nodes[number];
        let mut events = Vec::new();
        for (construct, &callee) in node.constructs.iter().zip(&node.callees) {
            let line = self.graph.line(node.module.file, node.item.range.start + construct.at);
            let mut add =
                |kind| events.push(Event { kind, line, is_in_loop: construct.is_in_loop });
            let names = match &construct.kind {
                ConstructKind::Value(path) | ConstructKind::Path(path) => {
                    self.graph.expanded(number, path)
                }
                ConstructKind::Method { name, .. } => vec![format!(".{name}()")],
                ConstructKind::Macro(name) => vec![format!("{name}!")],
                _ => Vec::new(),
            };
            match &construct.kind {
                ConstructKind::Loop => add(EventKind::Loop),
                ConstructKind::Branch => add(EventKind::Branch),
                ConstructKind::Unsafe => add(EventKind::Unsafe),
                ConstructKind::Path(_) | ConstructKind::Given(_) => {}
                ConstructKind::Value(_)
                | ConstructKind::Method { .. }
                | ConstructKind::Macro(_) => {
                    add(EventKind::Call(self.call(&construct.kind, &names, callee)));
                }
            }
            if callee.is_none() && !construct.is_in_message {
                if let Some(name) = self.one_of(&COLLECTIONS, &names) {
                    add(EventKind::Collection(name));
                }
                if let Some(name) = self.one_of(&STRINGS, &names) {
                    add(EventKind::String(name));
                }
            }
        }
        events
    }

    fn call(&self, kind: &ConstructKind, names: &[String], callee: Option<usize>) -> Call<'a> {
        let is_macro = matches!(kind, ConstructKind::Macro(_));
        let mut call = Call { callee, is_macro, ..Call::default() };
        for (entry, path) in &self.named_calls {
            match (kind, &path[..]) {
                (ConstructKind::Method { name, .. }, [only]) if only == name => {
                    call.named_by.push(entry);
                }
                (ConstructKind::Method { name, .. }, [.., last]) if last == name => {
                    call.perhaps_named_by.push(entry);
                }
                _ if names.ends_with(path) => call.named_by.push(entry),
                _ => {}
            }
        }
        call
    }

    /// The first of `names` that is one of the `known` ones, or is an alias of one.
    fn one_of(&self, known: &[&'static str], names: &[String]) -> Option<&'static str> {
        names
            .iter()
            // What follows one of the crate's own types is its variant or its method.
            .take_while(|name| !self.graph.types.contains(name.as_str()))
            .flat_map(|name| self.graph.aliased(name).unwrap_or(std::slice::from_ref(name)))
            .find_map(|name| known.iter().copied().find(|known| known == name))
    }
}
