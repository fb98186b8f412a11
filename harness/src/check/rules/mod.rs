//! Holds a crate to the assignment's rules. `docs/checking.md` says exactly what each one sees.

mod graph;
mod imports;
mod scan;

use std::collections::BTreeSet;
use std::ops::Range;

use crate::report::{Finding, Part};
use crate::spec::{Forbidden, Function, Rules, Section, Spec};
use crate::submission::{Crate, Found};
use crate::text::count;
use graph::Graph;
use scan::{Event, What};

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
const PRACTICE: &str =
    "The assignment sets this rule so that you practise another way to solve it.";
const PLACES_SHOWN: usize = 3;

/// One set of rules, held against one function and all that it leads to.
struct Trial<'a> {
    graph: &'a Graph<'a>,
    rules: &'a Rules,
    start: usize,
    reached: BTreeSet<usize>,
}

/// Something that a node does.
#[derive(Clone, Copy)]
struct Place<'a> {
    node: usize,
    event: &'a Event,
    callee: Option<usize>,
}

/// Each set of rules has an equal share. A function or a module that is absent does not earn its
/// own.
pub fn check(spec: &Spec, found: &Crate) -> Option<Part> {
    if !spec.asks_for(Section::Rules) {
        return None;
    }
    let (graph, book, mut part) =
        (Graph::new(&found.outline), &spec.rules, Part::new(Section::Rules));
    let mut hold = |rules: &Rules, starts: Vec<usize>| {
        let findings = Vec::from_iter(starts.iter().flat_map(|&start| {
            Trial { graph: &graph, rules, start, reached: graph.reached([start]) }.findings()
        }));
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
    found: &'a Crate,
) -> Vec<(&'a str, Range<usize>)> {
    let graph = Graph::new(&found.outline);
    let reached = graph.reached(functions.filter_map(|function| node_of(function, &graph)));
    let nodes = reached.into_iter().map(|number| &graph.nodes[number]);
    let outermost = nodes.filter(|node| node.parent.is_none());
    outermost.map(|node| (node.module.file, node.item.range.clone())).collect()
}

impl<'a> Trial<'a> {
    fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for kind in &self.rules.forbid {
            let places =
                self.places().filter_map(|place| Some((place, self.breach(*kind, place)?)));
            findings.extend(places.take(PLACES_SHOWN).map(|(place, what)| {
                self.finding(kind.name(), place, &format!("may not use {what}"))
            }));
        }
        let bounds = [
            ("max-loops", "loop", What::Loop, self.rules.max_loops),
            ("max-branches", "branching point", What::Branch, self.rules.max_branches),
        ];
        for (rule, noun, what, most) in bounds {
            let all = Vec::from_iter(self.places().filter(|place| place.event.what == what));
            let first_over = most.and_then(|most| Some((most, *all.get(most)?)));
            findings.extend(first_over.map(|(most, place)| {
                self.finding(
                    rule,
                    place,
                    &format!("may have {} at most, and has {}", count(most, noun), all.len()),
                )
            }));
        }
        for banned in &self.rules.ban_calls {
            let places = self.places().filter(|place| {
                place.callee.is_none()
                    && self.calls(*place, banned)
                    && !self.graph.defines_method(banned)
            });
            findings.extend(places.take(PLACES_SHOWN).map(|place| {
                self.finding("banned-call", place, &format!("may not call `{banned}`"))
            }));
        }
        let start = &self.graph.nodes[self.start];
        let lacking = self.rules.require_calls.iter().filter(|wanted| {
            **wanted != start.name && !self.places().any(|place| self.calls(place, wanted))
        });
        findings.extend(lacking.map(|wanted| {
            let submission = self.graph.outline.submission;
            let why = self
                .rules
                .why
                .as_deref()
                .unwrap_or("Using what is already written keeps each job in one place.");
            let line = submission.line(start.module.file, start.item.header.start);
            Finding::new("required-call", format!("`{}` must call `{wanted}`", start.name), why).at(
                submission,
                start.module.file,
                line,
            )
        }));
        findings
    }

    /// The function's own come first.
    fn places(&self) -> impl Iterator<Item = Place<'a>> {
        let numbers = [self.start]
            .into_iter()
            .chain(self.reached.iter().copied().filter(|&number| number != self.start));
        numbers.flat_map(|number| {
            let node = &self.graph.nodes[number];
            node.events.iter().zip(&node.callees).map(move |(event, callee)| Place {
                node: number,
                event,
                callee: *callee,
            })
        })
    }

    /// What to call this event, if it is of the forbidden kind.
    fn breach(&self, kind: Forbidden, place: Place) -> Option<String> {
        let (event, graph) = (place.event, self.graph);
        let has_loop = |number: &usize| {
            graph.nodes[*number].events.iter().any(|event| event.what == What::Loop)
        };
        let leads_to = || graph.reached(place.callee);
        let one_of = |names: &[&str]| {
            // What follows one of the crate's own types is its variant or its method.
            let path = self.names(place).into_iter().take_while(|name| !graph.defines_type(name));
            let mut meanings =
                path.flat_map(|name| graph.aliased(&name).map_or(vec![name], <[String]>::to_vec));
            meanings.find(|name| names.contains(&name.as_str()))
        };
        match kind {
            Forbidden::Loops => (event.what == What::Loop).then(|| "a loop".to_owned()),
            Forbidden::Unsafe => (event.what == What::Unsafe).then(|| "`unsafe`".to_owned()),
            Forbidden::NestedLoops if !event.is_in_loop => None,
            Forbidden::NestedLoops if event.what == What::Loop => {
                Some("a loop inside a loop".to_owned())
            }
            Forbidden::NestedLoops => leads_to().iter().any(has_loop).then(|| {
                "a loop inside a loop, even by calling a function that has one".to_owned()
            }),
            Forbidden::Recursion => (!matches!(event.what, What::Macro(_))
                && leads_to().contains(&place.node))
            .then(|| "recursion".to_owned()),
            _ if event.is_in_message || place.callee.is_some() => None,
            Forbidden::Collections => {
                one_of(&COLLECTIONS).map(|name| format!("a collection, such as `{name}`"))
            }
            Forbidden::Strings => one_of(&STRINGS).map(|name| format!("strings, such as `{name}`")),
        }
    }

    /// Each part of the event's path, or its `.method()` or `macro!`.
    fn names(&self, place: Place) -> Vec<String> {
        match &place.event.what {
            What::Value(path) | What::Path(path) => self.graph.expanded(place.node, path),
            What::Method { name, .. } => vec![format!(".{name}()")],
            What::Macro(name) => vec![format!("{name}!")],
            _ => Vec::new(),
        }
    }

    fn calls(&self, place: Place, wanted: &str) -> bool {
        let parts = Vec::from_iter(wanted.split("::").map(str::to_owned));
        match &place.event.what {
            _ if place.callee.is_some_and(|callee| self.graph.nodes[callee].name == wanted) => true,
            What::Value(_) | What::Macro(_) => self.names(place).ends_with(&parts),
            What::Method { name, .. } => {
                parts.last() == Some(name)
                    && (parts.len() == 1
                        || self.rules.require_calls.iter().any(|required| required == wanted))
            }
            _ => false,
        }
    }

    fn finding(&self, rule: &str, place: Place, what: &str) -> Finding {
        let (start, node) = (&self.graph.nodes[self.start], &self.graph.nodes[place.node]);
        let through = if place.node == self.start {
            String::new()
        } else {
            format!("; this is in `{}`, which it uses", node.name)
        };
        let finding = Finding::new(
            rule,
            format!("`{}` {what}{through}", start.name),
            self.rules.why.as_deref().unwrap_or(PRACTICE),
        );
        finding.at(self.graph.outline.submission, node.module.file, node.line + place.event.line)
    }
}
