//! Scores a project's call graph by the assignment's rules. `docs/checking.md` says exactly what
//! each one sees.

mod calls;
mod checker;
#[cfg(test)]
mod tests;

pub use calls::Calls;

use crate::common::text::backticked;
use crate::marking::language::call_graph::{CallGraph, Import, Module};
use crate::marking::report::{Finding, SectionScore};
use crate::spec::{Section, Spec};
use crate::submission::Submission;
use checker::RuleChecker;

/// No more findings than this are made for a set of rules, since one is enough to lose its share.
const MAX_FINDINGS: usize = 200;
const WHY_IMPORTS: &str = "The assignment can be solved with what the course has taught so far.";
const WHY_LIMITS: &str = "Rules are checked within limits.";

/// Each set of rules has an equal share. A function or a module that is absent does not earn its
/// share. Code that is there but cannot be seen costs nothing, and gets a note.
pub fn check(spec: &Spec, submission: &Submission, graph: &CallGraph) -> SectionScore {
    let checker = RuleChecker::new(graph, submission);
    let mut score = SectionScore::new(Section::Rules);
    if graph.is_too_large {
        let message = "the code is too large for the rules to be checked".to_owned();
        score.all_or_nothing(vec![Finding::new("too-large", message, WHY_LIMITS)]);
        return score;
    }
    let mut add_share = |findings: Vec<Finding>, is_present: bool| {
        score.share(f64::from(findings.is_empty() && is_present), findings);
    };

    let mut assigned = graph.scripts.clone();
    let mut unseen = Vec::new();
    for function in spec.functions() {
        assigned.extend(&graph.assigned[&function.callable.export]);
        if graph.unseen_exports.contains(&function.callable.export) {
            unseen.push(format!("the definition of `{}`", function.callable.name));
        }
    }
    unseen.extend(graph.unseen_code.iter().cloned());

    let separator = spec.syntax.words().separator;
    let modules = spec.rules.modules.iter().map(|(name, rules)| (name.as_str(), rules));
    for (name, rules) in [("", &spec.rules.everywhere)].into_iter().chain(modules) {
        if rules.is_empty() {
            continue;
        }
        let scope: Vec<&str> = name.split_terminator(separator).collect();
        let may_hide = |module: &Module| module.may_hide_functions && is_within(&scope, module);
        let is_unseen =
            !unseen.is_empty() && (scope.is_empty() || graph.modules.iter().any(may_hide));
        let starts = functions_within(&scope, &assigned, graph, &checker.calls);
        let mut findings = checker.findings(rules, &starts);
        if let Some(allowed) = &rules.imports {
            let refused =
                imports_within(&scope, graph).filter(|import| !import.is_among(allowed, separator));
            let why = rules.why.as_deref().unwrap_or(WHY_IMPORTS);
            findings.extend(import_findings(
                refused,
                allowed,
                &format!("`{name}`"),
                why,
                submission,
            ));
        }
        let has_class =
            graph.modules_with_classes.iter().any(|&at| is_within(&scope, &graph.modules[at]));
        add_share(findings, is_unseen || has_class || !starts.is_empty());
    }
    for function in spec.functions().filter(|function| !function.rules.is_empty()) {
        let export = function.callable.export;
        let is_unseen = graph.unseen_exports.contains(&export);
        let starts = &graph.assigned[&export];
        add_share(checker.findings(&function.rules, starts), is_unseen || !starts.is_empty());
    }
    if let Some(allowed) = &spec.rules.imports {
        let refused = graph.refused_imports.iter();
        let findings =
            import_findings(refused, allowed, "this assignment", WHY_IMPORTS, submission);
        score.all_or_nothing(findings);
    }
    if !unseen.is_empty() {
        let unseen = unseen.join(", ");
        score.notes.push(format!("this code could not be checked against the rules: {unseen}"));
    }
    score
}

/// Whether `module` is, or is inside, one with the path `scope`. An empty scope is everything.
fn is_within(scope: &[&str], module: &Module) -> bool {
    scope.is_empty() || module.path.windows(scope.len()).any(|path| path == scope)
}

/// The functions that a module's rules start from. Helpers come last, so that a finding in one
/// names the assigned function that it serves.
fn functions_within(
    scope: &[&str],
    assigned: &[usize],
    graph: &CallGraph,
    calls: &Calls,
) -> Vec<usize> {
    let is_inside = |&at: &usize| is_within(scope, &graph.modules[graph.functions[at].module]);
    let mut starts: Vec<usize> = assigned.iter().copied().filter(is_inside).collect();
    let reached = calls.reached(starts.clone());
    let is_helper = |at: &usize| !graph.functions[*at].is_exempt && !reached.contains(at);
    starts.extend((0..graph.functions.len()).filter(is_inside).filter(is_helper));
    starts
}

/// The imports of libraries in these modules, and in each module that they lead to.
fn imports_within<'a>(
    scope: &[&str],
    graph: &'a CallGraph,
) -> impl Iterator<Item = &'a Import<'a>> {
    let edges = Calls::new(graph.modules.iter().map(|module| module.imported.clone()).collect());
    let within = (0..graph.modules.len()).filter(|&at| is_within(scope, &graph.modules[at]));
    let reached = edges.reached(within);
    graph.imports.iter().filter(move |(at, _)| reached.contains(at)).map(|(_, import)| import)
}

/// `limited` is what the list of `allowed` imports is for.
fn import_findings<'a>(
    refused: impl Iterator<Item = &'a Import<'a>>,
    allowed: &[String],
    limited: &str,
    why: &str,
    submission: &Submission,
) -> Vec<Finding> {
    let choices = match allowed {
        [] => "none".to_owned(),
        _ => format!("only {}", backticked(allowed, "and")),
    };
    let findings = refused.map(|Import { path, file, line }| {
        let message = format!("`{path}` may not be imported; {limited} allows {choices}");
        Finding::new("imports", message, why).at(submission, file, *line)
    });
    findings.take(MAX_FINDINGS).collect()
}
