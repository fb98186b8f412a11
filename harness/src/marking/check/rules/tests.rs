//! The rules on small graphs, with no language behind them.

use super::*;
use crate::marking::fake::syntax::FakeSyntax;
use crate::marking::language::call_graph::EventKind::{Branch, Loop};
use crate::marking::language::call_graph::{Call, Event, EventKind, Function};
use crate::marking::report::Report;
use crate::spec::{Forbidden, Rules};

/// The events stand on lines 1, 2 and so on.
fn function(name: &str, kinds: Vec<EventKind<'static>>) -> Function<'static> {
    let events = (1..).zip(kinds).map(|(line, kind)| Event { kind, line, is_in_loop: false });
    Function { name: name.to_owned(), events: events.collect(), ..Function::default() }
}

fn call(callee: usize) -> EventKind<'static> {
    EventKind::Call(Call { callee: Some(callee), ..Call::default() })
}

fn forbid(forbidden: Forbidden) -> Rules {
    Rules { forbid: vec![forbidden], ..Rules::default() }
}

/// The findings for the first function, each after its line.
fn findings(rules: &Rules, functions: Vec<Function>) -> Vec<String> {
    let graph = CallGraph { functions, ..CallGraph::default() };
    let findings = RuleChecker::new(&graph, &Submission::default()).findings(rules, &[0]);
    findings.iter().map(|finding| format!("{}: {}", finding.line, finding.message)).collect()
}

#[test]
fn code_that_is_too_large_to_read_earns_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("spec.toml");
    let text = "rules = { points = 1, imports = [] }
                [[function]]
                signature = 'double(int) -> int'
                cases = [{ args = [2], expect = 4 }]";
    std::fs::write(&path, text).unwrap();
    let spec = Spec::load(&path, &FakeSyntax).unwrap();
    let graph = CallGraph { is_too_large: true, ..CallGraph::default() };
    let score = check(&spec, &Submission::default(), &graph);
    let report = Report::default().with_sections(&spec.sections(), vec![score]);
    assert_eq!((report.sections[0].score, &report.findings[0].rule[..]), (0.0, "too-large"));
}

#[test]
fn a_helper_counts_once_and_after_the_function_itself() {
    let graph =
        || vec![function("f", vec![call(1), call(1), Branch]), function("g", vec![Loop, Branch])];
    let at_most = |most| Rules { max_branches: Some(most), ..Rules::default() };
    assert!(findings(&at_most(2), graph()).is_empty());
    assert_eq!(
        findings(&at_most(1), graph()),
        ["2: `f` may have 1 branching point at most, and has 2; this is in `g`, which it uses"]
    );
}

#[test]
fn a_call_in_a_loop_is_nested_if_it_leads_to_a_loop_that_is_not_given() {
    let nested = |is_in_loop, is_given| {
        let mut caller = function("f", vec![Loop, call(1)]);
        caller.events[1].is_in_loop = is_in_loop;
        let last = Function { is_given, ..function("h", vec![Loop]) };
        findings(&forbid(Forbidden::NestedLoops), vec![caller, function("g", vec![call(2)]), last])
    };
    assert_eq!(
        nested(true, false),
        ["2: `f` may not use a loop inside a loop, even by calling a function that has one"]
    );
    assert!(nested(false, false).is_empty());
    assert!(nested(true, true).is_empty());
}

#[test]
fn only_a_cycle_of_functions_is_recursion() {
    let with_last_call = |last| {
        let graph = vec![function("f", vec![call(1), call(1)]), function("g", vec![last])];
        findings(&forbid(Forbidden::Recursion), graph)
    };
    assert!(with_last_call(Branch).is_empty());
    assert_eq!(with_last_call(call(0)).len(), 3);
    assert_eq!(
        with_last_call(call(1)),
        ["1: `f` may not use recursion; this is in `g`, which it uses"]
    );
    let of_macro = Call { callee: Some(1), is_macro: true, ..Call::default() };
    assert!(with_last_call(EventKind::Call(of_macro)).is_empty());
}

#[test]
fn a_doubtful_call_meets_a_requirement_and_breaks_no_ban() {
    let ban = Rules { ban_calls: vec!["sort".to_owned()], ..Rules::default() };
    let require = Rules { require_calls: vec!["sort".to_owned()], ..Rules::default() };
    let calling = |call| vec![function("f", vec![EventKind::Call(call)])];
    let sure = || calling(Call { named_by: vec!["sort"], ..Call::default() });
    let doubtful = || calling(Call { perhaps_named_by: vec!["sort"], ..Call::default() });
    assert_eq!(findings(&ban, sure()), ["1: `f` may not call `sort`"]);
    assert!(findings(&ban, doubtful()).is_empty());
    assert!(findings(&require, doubtful()).is_empty());
    assert_eq!(findings(&require, calling(Call::default())), ["0: `f` must call `sort`"]);

    let mut with_method = sure();
    with_method.push(Function { is_method: true, ..function("sort", Vec::new()) });
    assert!(findings(&ban, with_method).is_empty());
}

#[test]
fn a_module_starts_from_its_assigned_functions_and_then_from_its_unused_helpers() {
    let in_module = |name| Function { module: 1, ..function(name, Vec::new()) };
    let graph = CallGraph {
        modules: vec![Module::default(), Module { path: vec!["a", "b"], ..Module::default() }],
        functions: vec![
            in_module("unused"),
            in_module("used"),
            Function { is_exempt: true, ..in_module("main") },
            in_module("assigned"),
            function("outside", Vec::new()),
        ],
        ..CallGraph::default()
    };
    let calls = Calls::new(vec![vec![], vec![], vec![], vec![1], vec![]]);
    assert_eq!(functions_within(&["b"], &[3], &graph, &calls), [3, 0]);
    assert_eq!(functions_within(&[], &[3], &graph, &calls), [3, 0, 4]);
}
