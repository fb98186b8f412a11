//! The assignment in Markdown: each function's examples and rules.

use crate::mark::Marker;
use crate::report::points;
use crate::spec::{Case, Expectation, Function, Rules, Spec, Visibility};
use crate::text::{backticked, count, shorten};
use crate::value::{Type, show};

const BUTTONS: &str = "\
```sh
marksheet run     # your own tests; `cargo test` works too
marksheet check   # style, and the rules
marksheet mark    # the examples below, and your score on them
```

For floats, tests can use `assert_equals`: write `mod common;` and `use common::assert_equals;`.
";

pub fn write(marker: &Marker) -> String {
    let spec = marker.spec;
    let mut text = format!("# {}\n\n{BUTTONS}", spec.title);
    text.extend(
        spec.deadline
            .iter()
            .map(|deadline| format!("\nDue {}.\n", deadline.due.strftime("%Y-%m-%d %H:%M %Z"))),
    );
    text.extend(spec.note.iter().map(|note| format!("\n{note}\n")));
    let general = general(spec);
    if !general.is_empty() {
        text += &format!("\n## For all your code\n\n{}", bullets(&general));
    }
    for (position, function) in spec.functions.iter().enumerate() {
        let methods = spec.methods.iter().filter(|own| {
            own.method.as_ref().is_some_and(|method| method.type_name() == function.signature.name)
        });
        let signatures = String::from_iter(
            [function]
                .into_iter()
                .chain(methods)
                .map(|each| format!("    {}\n", each.signature.text)),
        );
        text += &format!("\n## `{}`\n\n{signatures}\n", function.name());
        text.extend(function.doc.iter().map(|doc| format!("{}\n\n", doc.trim())));
        let visible = function
            .cases
            .iter()
            .enumerate()
            .filter(|(_, case)| case.visibility == Visibility::Visible);
        let examples = String::from_iter(visible.map(|(number, case)| {
            let answer = || marker.reference.as_ref()?.answer(position, number);
            let steps = case.steps.iter().map(|step| {
                example(&spec.methods[step.method], &step.case, step.case.expectation.as_ref())
            });
            if function.is_type {
                steps.chain(["\n".to_owned()]).collect()
            } else {
                example(function, case, case.expectation.as_ref().or_else(answer))
            }
        }));
        text.extend(
            (!examples.is_empty()).then(|| format!("Examples:\n\n{}\n\n", examples.trim_end())),
        );
        text += &bullets(&particular(function));
    }
    text
}

fn bullets(lines: &[String]) -> String {
    lines.iter().map(|line| format!("- {line}\n")).collect()
}

/// An indented block, in which no text is markup.
fn example(function: &Function, case: &Case, expected: Option<&Expectation>) -> String {
    let (signature, mut results) = (&function.signature, Vec::new());
    if let Some(Expectation { panics, returns, after, stdout }) = expected {
        results.extend(panics.then(|| "panics".to_owned()));
        results.extend(
            returns
                .iter()
                .filter(|_| signature.returns != Type::UNIT)
                .map(|value| format!("returns {}", show(value, &signature.returns))),
        );
        results.extend(after.iter().map(|(at, value)| {
            format!(
                "leaves {} as {}",
                signature.parameters[*at].name,
                show(value, &signature.parameters[*at].ty)
            )
        }));
        results.extend(stdout.iter().map(|text| format!("prints {text:?}")));
    }
    let line = format!(
        "    {}  {}",
        shorten(&function.call(&case.arguments), 0, 1000).text,
        shorten(&results.join(", "), 0, 1000).text
    );
    line.trim_end().to_owned() + "\n"
}

fn rules(rules: &Rules) -> Vec<String> {
    let forbidden = Vec::from_iter(rules.forbid.iter().map(|kind| kind.name().replace('-', " ")));
    let lines = [
        (!forbidden.is_empty()).then(|| format!("Do not use {}.", forbidden.join(", or "))),
        rules.max_loops.map(|most| format!("Use {} at most.", count(most, "loop"))),
        rules.max_branches.map(|most| format!("Use {} at most.", count(most, "branching point"))),
        (!rules.ban_calls.is_empty())
            .then(|| format!("Do not call {}.", backticked(&rules.ban_calls, "or"))),
        (!rules.require_calls.is_empty())
            .then(|| format!("Call {}.", backticked(&rules.require_calls, "and"))),
    ];
    lines.into_iter().flatten().collect()
}

fn particular(function: &Function) -> Vec<String> {
    let mut lines = vec![format!("Points: {}.", points(function.points, function.points))];
    lines.extend(rules(&function.rules));
    if let Some(wanted) = &function.coverage {
        let name = |at: usize| &function.signature.parameters[at].name;
        let examples = match wanted.examples {
            0 => None,
            usize::MAX => Some("every example".to_owned()),
            some => Some(format!("{some} of the examples")),
        };
        let varied =
            wanted.vary.map(|at| format!(" with a `{}` of your own", name(at))).unwrap_or_default();
        let new = (wanted.new_calls > 0).then(|| count(wanted.new_calls, "new call") + &varied);
        let ranges = wanted
            .calls
            .iter()
            .map(|call| format!("a call with {}", crate::tests::describe_call(function, call)));
        let all = Vec::from_iter(examples.into_iter().chain(new).chain(ranges));
        lines.extend(
            (!all.is_empty()).then(|| format!("Your tests must have {}.", all.join(" and "))),
        );
    }
    if function.random.is_some()
        || function.cases.iter().any(|case| case.visibility != Visibility::Visible)
    {
        lines.push("More cases are marked after you hand in.".to_owned());
    }
    lines
}

fn general(spec: &Spec) -> Vec<String> {
    let mut lines = rules(&spec.rules.everywhere);
    lines.extend(spec.rules.modules.iter().flat_map(|(module, own)| {
        rules(own).into_iter().map(move |rule| format!("In `{module}`: {rule}"))
    }));
    lines.extend(spec.rules.imports.iter().map(|allowed| match &allowed[..] {
        [] => "Import nothing.".to_owned(),
        _ => format!("Import only from {}.", backticked(allowed, "and")),
    }));
    let mut add = |is_asked: bool, line: &str| lines.extend(is_asked.then(|| line.to_owned()));
    if let Some(style) = &spec.style {
        add(style.rustfmt.is_some(), "Format it with `cargo fmt`.");
        add(style.clippy.is_some(), "Leave no lints and no debug prints.");
        add(style.header, "Open each file with a `//!` comment.");
        add(
            !style.header_fields.is_empty(),
            &format!(
                "Fill in {} at the top of `src/lib.rs`.",
                backticked(&style.header_fields, "and")
            ),
        );
        add(
            style.sources > 0,
            &format!("List at least {} of help there.", count(style.sources, "source")),
        );
        add(
            style.doc_comments,
            "Give each function, tests too, a `///` comment. Say when it returns `None`.",
        );
        add(style.test_names, "Name each test after the function that it tests.");
        add(!style.files.is_empty(), &format!("Hand in {} too.", backticked(&style.files, "and")));
    }
    if let Some(tests) = &spec.tests {
        add(tests.doctests, "Write your tests as examples in doc comments; only those count.");
        add(
            !tests.forbid_files.is_empty(),
            &format!("Tests may not use {}.", backticked(&tests.forbid_files, "or")),
        );
        add(
            tests.bug_points > 0.0,
            "Your tests earn points for catching buggy versions of the functions.",
        );
    }
    lines
}
