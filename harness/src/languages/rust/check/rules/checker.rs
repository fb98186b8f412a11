//! One set of rules, held against functions and all that they lead to.

use super::MAX_FINDINGS;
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
    /// Whether each node leads to a loop.
    leads_to_loop: Vec<bool>,
    /// Two nodes have the same component if each leads to the other.
    components: Vec<Option<usize>>,
}

/// One rule, with every place in the crate that counts against it.
struct Limit<'a> {
    rule: &'static str,
    /// Each place, with what is wrong with it.
    places: Vec<(Place<'a>, String)>,
    /// How many of them a function may lead to, if the rule is a count.
    most: Option<usize>,
    /// Whether each node leads to too many.
    is_broken_by: Vec<bool>,
}

/// Something that a node does.
#[derive(Clone, Copy)]
struct Place<'a> {
    node: usize,
    event: &'a Event,
    callee: Option<usize>,
}

/// `starts` are the nodes of the functions. Only one that breaks a rule is walked on its own.
pub fn findings(graph: &Graph, rules: &Rules, starts: &[usize]) -> Vec<Finding> {
    let loops = places(graph).filter(|place| place.event.what == EventKind::Loop);
    let leads_to_loop = graph.calls.lead_to_more(0, loops.map(|place| place.node));
    let checker = RuleChecker { graph, rules, leads_to_loop, components: graph.calls.components() };
    let (limits, required) = (checker.limits(), checker.required_calls());
    let mut findings = Vec::new();
    for &start in starts.iter().filter(|&&start| !graph.is_given(start)) {
        for limit in limits.iter().filter(|limit| limit.is_broken_by[start]) {
            findings.extend(checker.over_limit(limit, start));
        }
        for (wanted, is_made_by) in &required {
            if !is_made_by[start] && graph.nodes[start].name != *wanted {
                findings.push(checker.missing_call(wanted, start));
            }
        }
        if findings.len() >= MAX_FINDINGS {
            break;
        }
    }
    findings
}

/// All that the student's own functions do.
fn places<'a>(graph: &'a Graph) -> impl Iterator<Item = Place<'a>> {
    let nodes = graph.nodes.iter().enumerate().filter(|(number, _)| !graph.is_given(*number));
    nodes.flat_map(|(number, node)| {
        let events = node.events.iter().zip(&node.callees);
        events.map(move |(event, &callee)| Place { node: number, event, callee })
    })
}

impl<'a> RuleChecker<'a> {
    fn limits(&self) -> Vec<Limit<'a>> {
        let mut limits = Vec::new();
        for &kind in &self.rules.forbid {
            limits.push(self.limit(kind.name(), None, |place| {
                Some(format!("may not use {}", self.breach(kind, place)?))
            }));
        }
        for (rule, noun, what, most) in [
            ("max-loops", "loop", EventKind::Loop, self.rules.max_loops),
            ("max-branches", "branching point", EventKind::Branch, self.rules.max_branches),
        ] {
            let Some(most) = most else { continue };
            limits.push(self.limit(rule, Some(most), |place| {
                (place.event.what == what)
                    .then(|| format!("may have {} at most", count(most, noun)))
            }));
        }
        for banned in self.rules.ban_calls.iter().filter(|name| !self.graph.defines_method(name)) {
            limits.push(self.limit("banned-call", None, |place| {
                let is_banned = place.callee.is_none() && self.calls(place, banned);
                is_banned.then(|| format!("may not call `{banned}`"))
            }));
        }
        limits
    }

    /// `complaint` says what is wrong with a place, if the place counts against the rule.
    fn limit(
        &self,
        rule: &'static str,
        most: Option<usize>,
        complaint: impl Fn(Place) -> Option<String>,
    ) -> Limit<'a> {
        let places: Vec<_> =
            places(self.graph).filter_map(|place| Some((place, complaint(place)?))).collect();
        let holders = places.iter().map(|(place, _)| place.node);
        let is_broken_by = self.graph.calls.lead_to_more(most.unwrap_or(0), holders);
        Limit { rule, places, most, is_broken_by }
    }

    fn over_limit(&self, limit: &Limit, start: usize) -> Vec<Finding> {
        let reached = self.graph.reached([start]);
        let mut places: Vec<_> =
            limit.places.iter().filter(|(place, _)| reached.contains(&place.node)).collect();
        places.sort_by_key(|(place, _)| place.node != start);
        if let Some(most) = limit.most {
            let (place, complaint) = places[most];
            let complaint = format!("{complaint}, and has {}", places.len());
            return vec![self.finding(limit.rule, start, *place, &complaint)];
        }
        let shown = places.into_iter().take(PLACES_SHOWN);
        shown.map(|(place, complaint)| self.finding(limit.rule, start, *place, complaint)).collect()
    }

    /// Each required call, with whether each node leads to one.
    fn required_calls(&self) -> Vec<(&'a str, Vec<bool>)> {
        let each = self.rules.require_calls.iter().map(|wanted| {
            let calls = places(self.graph).filter(|place| self.calls(*place, wanted));
            (wanted.as_str(), self.graph.calls.lead_to_more(0, calls.map(|place| place.node)))
        });
        each.collect()
    }

    fn missing_call(&self, wanted: &str, start: usize) -> Finding {
        let (start, submission) = (&self.graph.nodes[start], self.graph.outline.submission);
        let line = submission.line(start.module.file, start.item.header.start);
        let why = self.rules.why.as_deref().unwrap_or(REUSE);
        let message = format!("`{}` must call `{wanted}`", start.name);
        Finding::new("required-call", message, why).at(submission, start.module.file, line)
    }

    /// What to call this event, if it is of the forbidden kind.
    fn breach(&self, kind: Forbidden, place: Place) -> Option<String> {
        let (event, graph) = (place.event, self.graph);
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
            Forbidden::NestedLoops => self.leads_to_loop[place.callee?].then(|| {
                "a loop inside a loop, even by calling a function that has one".to_owned()
            }),
            Forbidden::Recursion => (!matches!(event.what, EventKind::Macro(_))
                && self.components[place.callee?] == self.components[place.node])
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

    fn finding(&self, rule: &str, start: usize, place: Place, what: &str) -> Finding {
        let node = &self.graph.nodes[place.node];
        let through = if place.node == start {
            String::new()
        } else {
            format!("; this is in `{}`, which it uses", node.name)
        };
        let finding = Finding::new(
            rule,
            format!("`{}` {what}{through}", self.graph.nodes[start].name),
            self.rules.why.as_deref().unwrap_or(PRACTICE),
        );
        let (submission, file) = (self.graph.outline.submission, node.module.file);
        finding.at(submission, file, submission.line(file, node.item.range.start + place.event.at))
    }
}
