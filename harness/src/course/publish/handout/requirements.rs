//! What a spec asks besides right answers, as sentences for a handout.

use crate::common::text::{backticked, count};
use crate::course::publish::language::Phrases;
use crate::course::publish::visible::Cases;
use crate::marking::own_tests::{describe_call, describe_new_calls};
use crate::spec::{
    Callable, Coverage, Exercise, ExerciseKind, Function, Program, Rules, Scoring, Section, Spec,
    Style, TextComparison,
};

pub fn for_all_code(phrases: &Phrases, spec: &Spec) -> Vec<String> {
    let mut lines: Vec<_> = rules(phrases, &spec.rules.everywhere).into_iter().collect();
    for (module, in_module) in &spec.rules.modules {
        if let Some(rules) = rules(phrases, in_module) {
            lines.push(format!("In `{module}`: {rules}"));
        }
    }
    lines.extend(spec.rules.imports.as_deref().map(imports));
    if let Some(settings) = &spec.style {
        let named = spec.interface.scripts.file.clone();
        let main_file = named.unwrap_or_else(|| spec.syntax.names().main_file());
        lines.extend(style(phrases, &main_file, settings));
    }
    for section in spec.sections().iter().filter(|section| section.required) {
        let finding =
            if section.section == Section::Style { "fault of style" } else { "broken rule" };
        lines.push(format!("**One {finding} makes your whole score 0.** Run `marksheet check`."));
    }
    if let Some(starter) = spec.starter_files().filter(|starter| !starter.given.is_empty()) {
        lines.push(format!(
            "Do not change {}. The course's own copy is marked in place of yours.",
            backticked(&starter.given, "or")
        ));
    }
    if spec.interface.optimize {
        lines.push(phrases.optimize.to_owned());
    }
    lines
}

pub fn for_tests(phrases: &Phrases, spec: &Spec) -> Vec<String> {
    let mut lines = Vec::new();
    let has_doctests = spec.tests.as_ref().is_some_and(|tests| tests.doctests);
    if has_doctests {
        lines.push(phrases.doctests.to_owned());
    }
    if spec.callables().any(Callable::gives_floats) {
        let how = if has_doctests { phrases.floats_in_doctests } else { phrases.floats_in_tests };
        lines.push(format!("Floats are seldom exact, so {how}."));
    }
    let Some(tests) = &spec.tests else { return lines };
    let mut wanted = spec.functions().filter_map(|function| function.coverage.as_ref());
    if wanted.any(|wanted| wanted.new_calls > 0) {
        lines.push("A new call is one with arguments of your own, not an example's.".to_owned());
    }
    if !tests.forbid_files.is_empty() {
        lines.push(format!("They may not use {}.", backticked(&tests.forbid_files, "or")));
    }
    if spec.asks_for(Section::Bugs) {
        lines.push(
            "After you hand in, they are run on buggy versions of the functions, and should fail \
             on each. The calls that are asked for below may not be enough: think of how a \
             function could go wrong. A test that expects a wrong answer catches nothing."
                .to_owned(),
        );
    }
    lines
}

pub fn for_exercise(phrases: &Phrases, exercise: &Exercise, cases: &Cases) -> Vec<String> {
    let mut lines = Vec::new();
    match &exercise.kind {
        ExerciseKind::Function(function) | ExerciseKind::Variable(function) => {
            lines = for_function(phrases, function)
        }
        ExerciseKind::Type(type_spec) => {
            lines.extend(type_spec.listed_methods().find_map(|method| tolerance(&method.callable)));
        }
        ExerciseKind::Program(program) => {
            if let Some(file) = &program.file {
                let prompts =
                    if program.compares_prompts { "part of its output" } else { "not compared" };
                lines.push(format!(
                    "Write it in `{file}`. The prompts that it gives `input` are {prompts}."
                ));
            }
            lines.extend(comparison(program));
        }
        ExerciseKind::Suite(_) => {}
    }
    if exercise.settings.scoring == Scoring::AllOrNothing {
        lines.push("It earns its points only if every case passes.".to_owned());
    }
    if cases.published.iter().any(|(_, case)| case.weight != 1.0) {
        lines.push("The cases share the points by weight. A weight is 1 unless stated.".to_owned());
    }
    match (cases.withheld, cases.published.len()) {
        (0, _) => {}
        (_, 0) => lines.push("Its cases are marked after you hand in.".to_owned()),
        _ => lines.push("More cases are marked after you hand in.".to_owned()),
    }
    lines
}

/// How a program's output is compared, if that is the same in all its cases.
fn comparison(program: &Program) -> Option<String> {
    let first = program.cases.first()?.compare;
    program.cases.iter().all(|case| case.compare == first).then(|| match first {
        TextComparison::Lines => {
            "Spaces at the ends of lines, and blank lines at the end, do not matter.".to_owned()
        }
        TextComparison::Exact => {
            "The output must be exact, in every space and line end.".to_owned()
        }
        TextComparison::Words => {
            format!("Spacing does not matter, and a number may be off by {}.", program.tolerance)
        }
    })
}

fn for_function(phrases: &Phrases, function: &Function) -> Vec<String> {
    let mut lines: Vec<_> = tolerance(&function.callable).into_iter().collect();
    if function.callable.comparison.unordered {
        lines.push("The list may be in any order.".to_owned());
    }
    if function.unchanged {
        lines.push("It must leave its arguments as they were.".to_owned());
    }
    lines.extend(rules(phrases, &function.rules));
    lines.extend(function.coverage.as_ref().and_then(|wanted| coverage(function, wanted)));
    lines
}

fn tolerance(callable: &Callable) -> Option<String> {
    let may_be_anything = callable.is_variable && callable.signature.returns.is_any();
    let subject = if may_be_anything { "If it holds a float, that" } else { "A float" };
    let tolerance = callable.comparison.tolerance;
    callable.gives_floats().then(|| format!("{subject} may be off by {tolerance}."))
}

fn rules(phrases: &Phrases, rules: &Rules) -> Option<String> {
    if rules.is_empty() {
        return None;
    }
    let mut sentences = Vec::new();
    if !rules.forbid.is_empty() {
        let kinds: Vec<_> = rules.forbid.iter().map(|kind| kind.name().replace('-', " ")).collect();
        sentences.push(format!("Do not use {}.", kinds.join(", or ")));
    }
    if let Some(most) = rules.max_loops {
        sentences.push(format!("Use {} at most.", count(most, "loop")));
    }
    if let Some(most) = rules.max_branches {
        let branches = count(most, "branching point");
        sentences.push(format!("Use {branches} at most{}.", phrases.branches));
    }
    if !rules.ban_calls.is_empty() {
        sentences.push(format!("Do not call {}.", backticked(&rules.ban_calls, "or")));
    }
    if !rules.require_calls.is_empty() {
        sentences.push(format!("Call {}.", backticked(&rules.require_calls, "and")));
    }
    sentences.extend(rules.imports.as_deref().map(imports));
    sentences.extend(rules.why.clone());
    Some(sentences.join(" "))
}

fn imports(allowed: &[String]) -> String {
    match allowed {
        [] => "Import from no library.".to_owned(),
        _ => format!("Import only from {}.", backticked(allowed, "and")),
    }
}

fn coverage(function: &Function, wanted: &Coverage) -> Option<String> {
    let mut calls = Vec::new();
    match wanted.examples.min(function.examples().count()) {
        0 => {}
        all if all == function.examples().count() => calls.push("every example".to_owned()),
        some => calls.push(format!("{some} of the examples")),
    }
    if wanted.new_calls > 0 {
        calls.push(describe_new_calls(function, wanted));
    }
    for ranges in &wanted.calls {
        calls.push(format!("a call with {}", describe_call(function, ranges)));
    }
    (!calls.is_empty()).then(|| format!("Test {}.", calls.join(" and ")))
}

fn style(phrases: &Phrases, main_file: &str, style: &Style) -> Vec<String> {
    let fields = backticked(&style.header_fields, "and");
    let sources = count(style.sources, "source");
    let lines = [
        (style.formatter.is_some(), phrases.formatter.to_owned()),
        (style.linter.is_some(), phrases.linter.to_owned()),
        (style.header, phrases.header.to_owned()),
        (!fields.is_empty(), format!("Fill in {fields} at the top of `{main_file}`.")),
        (
            style.sources > 0,
            format!("List at least {sources} of help at the top of `{main_file}`."),
        ),
        (style.doc_comments, phrases.doc_comments.to_owned()),
        (style.test_names, "Name each test after the function that it tests.".to_owned()),
        (!style.files.is_empty(), format!("Hand in {} too.", backticked(&style.files, "and"))),
    ];
    lines.into_iter().filter(|(is_asked, _)| *is_asked).map(|(_, line)| line).collect()
}
