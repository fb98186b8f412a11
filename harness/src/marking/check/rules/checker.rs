//! One set of rules, held against one function and all that it leads to.

use std::collections::BTreeSet;

use super::event::{Event, EventKind};
use super::graph::Graph;
use crate::common::text::count;
use crate::marking::report::Finding;
use crate::spec::{Forbidden, Rules};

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
const REUSE: &str = "Using what is already written keeps each job in one place.";
const PLACES_SHOWN: usize = 3;

struct RuleChecker<'a> {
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

/// `start` is the function's node.
pub fn findings(graph: &Graph, rules: &Rules, start: usize) -> Vec<Finding> {
    if graph.is_given(start) {
        return Vec::new();
    }
    let checker = RuleChecker { graph, rules, start, reached: graph.reached([start]) };
    [checker.forbidden(), checker.over_limits(), checker.banned_calls(), checker.missing_calls()]
        .concat()
}

impl<'a> RuleChecker<'a> {
    fn forbidden(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for kind in &self.rules.forbid {
            let places =
                self.places().filter_map(|place| Some((place, self.breach(*kind, place)?)));
            findings.extend(places.take(PLACES_SHOWN).map(|(place, what)| {
                self.finding(kind.name(), place, &format!("may not use {what}"))
            }));
        }
        findings
    }

    fn over_limits(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        let bounds = [
            ("max-loops", "loop", EventKind::Loop, self.rules.max_loops),
            ("max-branches", "branching point", EventKind::Branch, self.rules.max_branches),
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
        findings
    }

    fn banned_calls(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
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
        findings
    }

    fn missing_calls(&self) -> Vec<Finding> {
        let start = &self.graph.nodes[self.start];
        let submission = self.graph.outline.submission;
        let line = submission.line(start.module.file, start.item.header.start);
        let why = self.rules.why.as_deref().unwrap_or(REUSE);
        let lacking = self.rules.require_calls.iter().filter(|wanted| {
            **wanted != start.name && !self.places().any(|place| self.calls(place, wanted))
        });
        let findings = lacking.map(|wanted| {
            let message = format!("`{}` must call `{wanted}`", start.name);
            Finding::new("required-call", message, why).at(submission, start.module.file, line)
        });
        findings.collect()
    }

    /// All that the function and its callees do. The function's own events come first.
    fn places(&self) -> impl Iterator<Item = Place<'a>> {
        let numbers = [self.start]
            .into_iter()
            .chain(self.reached.iter().copied().filter(|&number| number != self.start));
        numbers.filter(|&number| !self.graph.is_given(number)).flat_map(|number| {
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
            !graph.is_given(*number)
                && graph.nodes[*number].events.iter().any(|event| event.what == EventKind::Loop)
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
            Forbidden::Loops => (event.what == EventKind::Loop).then(|| "a loop".to_owned()),
            Forbidden::Unsafe => (event.what == EventKind::Unsafe).then(|| "`unsafe`".to_owned()),
            Forbidden::NestedLoops if !event.is_in_loop => None,
            Forbidden::NestedLoops if event.what == EventKind::Loop => {
                Some("a loop inside a loop".to_owned())
            }
            Forbidden::NestedLoops => leads_to().iter().any(has_loop).then(|| {
                "a loop inside a loop, even by calling a function that has one".to_owned()
            }),
            Forbidden::Recursion => (!matches!(event.what, EventKind::Macro(_))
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
            EventKind::Value(path) | EventKind::Path(path) => self.graph.expanded(place.node, path),
            EventKind::Method { name, .. } => vec![format!(".{name}()")],
            EventKind::Macro(name) => vec![format!("{name}!")],
            _ => Vec::new(),
        }
    }

    fn calls(&self, place: Place, wanted: &str) -> bool {
        let parts = self.graph.spec_path(wanted);
        match &place.event.what {
            _ if place.callee.is_some_and(|callee| self.graph.nodes[callee].name == wanted) => true,
            EventKind::Value(_) | EventKind::Macro(_) => self.names(place).ends_with(&parts),
            EventKind::Method { name, .. } => {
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
        let (submission, file) = (self.graph.outline.submission, node.module.file);
        finding.at(submission, file, submission.line(file, node.item.range.start + place.event.at))
    }
}
