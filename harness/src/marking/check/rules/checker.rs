//! Checks one set of rules against some functions and all that they call.

use super::MAX_FINDINGS;
use super::calls::Calls;
use crate::common::text::count;
use crate::marking::language::call_graph::{CallGraph, Event, EventKind, Function};
use crate::marking::report::Finding;
use crate::spec::{Forbidden, Rules};
use crate::submission::Submission;

const PRACTICE: &str =
    "The assignment sets this rule so that you practise another way to solve it.";
const REUSE: &str = "Using what is already written keeps each job in one place.";
const PLACES_SHOWN: usize = 3;

pub struct RuleChecker<'a> {
    functions: &'a [Function<'a>],
    submission: &'a Submission,
    pub calls: Calls,
    /// Every event outside the given files.
    places: Vec<Place<'a>>,
    /// Whether each function leads to a loop.
    leads_to_loop: Vec<bool>,
    /// Two functions have the same component if each leads to the other.
    components: Vec<Option<usize>>,
}

/// An event, with the position of the function that it is in.
#[derive(Clone, Copy)]
struct Place<'a> {
    function: usize,
    event: &'a Event<'a>,
}

/// One rule, with every place in the project that counts against it.
struct Limit<'a> {
    rule: &'static str,
    /// Each place, with what is wrong with it.
    places: Vec<(Place<'a>, String)>,
    /// How many of them a function may lead to, if the rule is a count.
    most: Option<usize>,
    /// Whether each function leads to too many.
    is_broken_by: Vec<bool>,
}

impl<'a> RuleChecker<'a> {
    pub fn new(graph: &'a CallGraph, submission: &'a Submission) -> RuleChecker<'a> {
        let functions = &graph.functions;
        let mut callees = Vec::new();
        let mut places = Vec::new();
        for (function, Function { events, is_given, .. }) in functions.iter().enumerate() {
            callees.push(events.iter().filter_map(|event| event.call()?.callee).collect());
            if !is_given {
                places.extend(events.iter().map(|event| Place { function, event }));
            }
        }
        let calls = Calls::new(callees);
        let loops = places.iter().filter(|place| place.event.kind == EventKind::Loop);
        let leads_to_loop = calls.lead_to_more(0, loops.map(|place| place.function));
        let components = calls.components();
        RuleChecker { functions, submission, calls, places, leads_to_loop, components }
    }

    /// Only a start that breaks a rule is searched from on its own, which keeps this linear.
    pub fn findings(&self, rules: &Rules, starts: &[usize]) -> Vec<Finding> {
        let limits = self.limits(rules);
        let required: Vec<Vec<bool>> =
            rules.require_calls.iter().map(|wanted| self.lead_to_call(wanted, rules)).collect();
        let mut findings = Vec::new();
        for &start in starts.iter().filter(|&&start| !self.functions[start].is_given) {
            for limit in limits.iter().filter(|limit| limit.is_broken_by[start]) {
                findings.extend(self.over_limit(limit, start, rules));
            }
            let Function { name, file, line, .. } = &self.functions[start];
            for (wanted, is_made_by) in rules.require_calls.iter().zip(&required) {
                if !is_made_by[start] && name != wanted {
                    let message = format!("`{name}` must call `{wanted}`");
                    let why = rules.why.as_deref().unwrap_or(REUSE);
                    let finding = Finding::new("required-call", message, why);
                    findings.push(finding.at(self.submission, file, *line));
                }
            }
            if findings.len() >= MAX_FINDINGS {
                break;
            }
        }
        findings
    }

    fn limits(&self, rules: &Rules) -> Vec<Limit<'a>> {
        let mut limits = Vec::new();
        for &forbidden in &rules.forbid {
            limits.push(self.limit(forbidden.name(), None, |place| {
                Some(format!("may not use {}", self.breach(forbidden, place)?))
            }));
        }
        for (rule, noun, kind, most) in [
            ("max-loops", "loop", EventKind::Loop, rules.max_loops),
            ("max-branches", "branching point", EventKind::Branch, rules.max_branches),
        ] {
            let Some(most) = most else { continue };
            let complaint = format!("may have {} at most", count(most, noun));
            limits.push(self.limit(rule, Some(most), |place| {
                (place.event.kind == kind).then(|| complaint.clone())
            }));
        }
        for banned in &rules.ban_calls {
            // A call of the student's own method cannot always be told from one of the library's.
            if self.functions.iter().any(|method| method.is_method && method.name == *banned) {
                continue;
            }
            limits.push(self.limit("banned-call", None, |Place { event, .. }| {
                let is_banned =
                    event.call()?.callee.is_none() && self.is_call(event, banned, rules);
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
            self.places.iter().filter_map(|&place| Some((place, complaint(place)?))).collect();
        let holders = places.iter().map(|(place, _)| place.function);
        let is_broken_by = self.calls.lead_to_more(most.unwrap_or(0), holders);
        Limit { rule, places, most, is_broken_by }
    }

    fn over_limit(&self, limit: &Limit, start: usize, rules: &Rules) -> Vec<Finding> {
        let finding = |place: &Place, complaint: &str| {
            let Function { name, file, .. } = &self.functions[place.function];
            let mut message = format!("`{}` {complaint}", self.functions[start].name);
            if place.function != start {
                message += &format!("; this is in `{name}`, which it uses");
            }
            let why = rules.why.as_deref().unwrap_or(PRACTICE);
            Finding::new(limit.rule, message, why).at(self.submission, file, place.event.line)
        };
        let reached = self.calls.reached([start]);
        let mut places: Vec<_> =
            limit.places.iter().filter(|(place, _)| reached.contains(&place.function)).collect();
        places.sort_by_key(|(place, _)| place.function != start);
        if let Some(most) = limit.most {
            let (place, complaint) = places[most];
            return vec![finding(place, &format!("{complaint}, and has {}", places.len()))];
        }
        let shown = places.into_iter().take(PLACES_SHOWN);
        shown.map(|(place, complaint)| finding(place, complaint)).collect()
    }

    /// What to call the event at this place, if it is of the forbidden kind.
    fn breach(&self, forbidden: Forbidden, Place { function, event }: Place) -> Option<String> {
        match (forbidden, &event.kind) {
            (Forbidden::Loops, EventKind::Loop) => Some("a loop".to_owned()),
            (Forbidden::NestedLoops, EventKind::Loop) if event.is_in_loop => {
                Some("a loop inside a loop".to_owned())
            }
            (Forbidden::NestedLoops, EventKind::Call(call))
                if event.is_in_loop && self.leads_to_loop[call.callee?] =>
            {
                Some("a loop inside a loop, even by calling a function that has one".to_owned())
            }
            (Forbidden::Recursion, EventKind::Call(call))
                if !call.is_macro && self.components[call.callee?] == self.components[function] =>
            {
                Some("recursion".to_owned())
            }
            (Forbidden::Collections, EventKind::Collection(name)) => {
                Some(format!("a collection, such as `{name}`"))
            }
            (Forbidden::Strings, EventKind::String(name)) => {
                Some(format!("strings, such as `{name}`"))
            }
            (Forbidden::Comprehensions, EventKind::Comprehension) => {
                Some("a comprehension".to_owned())
            }
            (Forbidden::Unsafe, EventKind::Unsafe) => Some("`unsafe`".to_owned()),
            _ => None,
        }
    }

    /// Whether each function leads to a call of `wanted`.
    fn lead_to_call(&self, wanted: &str, rules: &Rules) -> Vec<bool> {
        let places = self.places.iter().filter(|place| self.is_call(place.event, wanted, rules));
        self.calls.lead_to_more(0, places.map(|place| place.function))
    }

    /// The student has the benefit of the doubt, so a doubtful call counts only if it is required.
    fn is_call(&self, event: &Event, wanted: &str, rules: &Rules) -> bool {
        let Some(call) = event.call() else { return false };
        let is_required = || rules.require_calls.iter().any(|required| required == wanted);
        call.callee.is_some_and(|callee| self.functions[callee].name == wanted)
            || call.named_by.contains(&wanted)
            || (call.perhaps_named_by.contains(&wanted) && is_required())
    }
}
