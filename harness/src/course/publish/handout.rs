//! The assignment in Markdown: what it is worth, and each exercise's examples and rules.

use std::collections::BTreeMap;

use super::examples::Examples;
use super::students_spec::StudentsSpec;
use super::visible::Cases;
use super::{declarations, requirements};
use crate::common::text::{backticked, count};
use crate::marking::cases::Marker;
use crate::marking::report::{points, rounded};
use crate::spec::{Counts, Exercise, ExerciseId, ExerciseKind, ManualItem, Section, Spec, Suite};

const BUTTONS: &str = "\
This is an ordinary crate, so `cargo build` and `cargo test` work. With `marksheet` installed:

    marksheet run     # your own tests
    marksheet check   # style, and the rules
    marksheet mark    # your score so far

`mark` has only the examples below, so it shows only their share of each part's points.
";

/// What comes with the handout.
pub struct Contents {
    pub published: StudentsSpec,
    /// The names of the files that the examples use.
    pub data: Vec<String>,
    /// The file of each suite that `cargo test` runs in the student's crate.
    pub runnable_suites: BTreeMap<ExerciseId, String>,
}

pub fn write(marker: &Marker, contents: &Contents) -> String {
    let spec = marker.spec();
    let mut text = format!("# {}\n", spec.title);
    text.extend(spec.deadline.iter().map(|deadline| format!("\n{deadline}\n")));
    if spec.counts == Counts::Best {
        text += "\nOf your accepted attempts, the one with the best score counts.\n";
    }
    text.extend(spec.note.iter().map(|note| format!("\n{}\n", note.trim())));
    text += &format!("\n{}", marks(spec));
    text += &section("Marked by hand", &ManualItem::markdown_list(&spec.manual));
    text += &section("Checking your work", BUTTONS);
    text += &section("For all your code", &bullets(requirements::for_all_code(spec)));
    text += &section("Your tests", &bullets(requirements::for_tests(spec)));
    text += &section("Types", &types(spec));

    let mut examples = Examples::new(marker);
    for id in spec.exercise_ids() {
        let body = describe(marker, id, contents, &examples.of(id));
        text += &section(&format!("`{}`", spec.exercise(id).name), &body);
    }
    text += &section("Helpers that the checks use", &indented(&contents.published.helpers));
    let data = &contents.data;
    let mut about_data = examples.long_arguments();
    if !data.is_empty() {
        about_data += &format!("The examples use {}, in this folder.", backticked(data, "and"));
    }
    text + &section("Data", &about_data)
}

fn section(heading: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("\n## {heading}\n\n{}\n", body.trim_end()) }
}

fn bullets(lines: Vec<String>) -> String {
    lines.iter().map(|line| format!("- {line}\n")).collect()
}

/// A block in which no text is markup.
fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
}

fn marks(spec: &Spec) -> String {
    let (extra, usual): (Vec<_>, Vec<_>) =
        spec.exercises.iter().partition(|own| own.settings.extra_credit);
    let exercises = usual.iter().map(|own| (format!("`{}`", own.name), own.settings.points));
    let sections = spec.sections().into_iter().filter(|own| own.points > 0.0);
    let sections = sections.map(|own| {
        let words = match own.section {
            Section::Style => "Style",
            Section::Rules => "Keeping to the rules",
            Section::Tests => "Your tests",
            Section::Bugs => "The bugs that your tests catch",
        };
        (words.to_owned(), own.points)
    });
    let by_hand = spec.manual.iter().map(|item| (format!("{} (by hand)", item.name), item.points));
    let mut rows: Vec<_> = exercises.chain(sections).chain(by_hand).collect();
    rows.push(("**Total**".to_owned(), rounded(rows.iter().map(|(_, worth)| worth).sum())));
    rows.extend(
        extra.iter().map(|own| (format!("`{}` (extra credit)", own.name), own.settings.points)),
    );
    let rows =
        rows.iter().map(|(part, worth)| format!("| {part} | {} |\n", points(*worth, *worth)));
    format!("| Part | Points |\n|---|---|\n{}", rows.collect::<String>())
}

fn types(spec: &Spec) -> String {
    let aliases = declarations::aliases(&spec.interface.types);
    let adts = spec.interface.types.adts().map(|(_, source)| source.to_owned());
    indented(&aliases.chain(adts).collect::<Vec<_>>().join("\n"))
}

fn describe(marker: &Marker, id: ExerciseId, contents: &Contents, examples: &str) -> String {
    let (exercise, cases) = (marker.spec().exercise(id), Cases::of(marker, id));
    let mut text = String::new();
    match exercise.as_function().and_then(|own| Some((&own.callable, own.callable.via.as_ref()?))) {
        Some(_) if cases.published.is_empty() => {}
        Some((callable, body)) => {
            let function = format!("{} {{\n{}}}", callable.signature.text, indented(body.trim()));
            text += &format!(
                "You do not write this function. It checks your code:\n\n{}\n",
                indented(&function)
            );
        }
        None if exercise.is_in_library() => text += &(indented(&signatures(exercise)) + "\n"),
        None => {}
    }
    text.extend(exercise.settings.doc.iter().map(|doc| format!("{}\n\n", doc.trim())));
    if let Some(member) = &exercise.settings.package {
        text += &format!("It is marked in the package `{}`.\n\n", member.name);
    }
    if let ExerciseKind::Suite(suite) = &exercise.kind {
        text.extend(describe_suite(id, exercise, suite, &cases, contents));
        if !suite.features.is_empty() {
            let features = backticked(&suite.features, "and");
            text +=
                &format!("The tests turn on {features}, from `[features]` in your Cargo.toml.\n\n");
        }
        text.extend(suite.inside.iter().map(|file| {
            format!(
                "The tests are compiled inside `{file}`, so they can use what is private there. \
                 Keep that file as a module of your crate.\n\n"
            )
        }));
    }
    if !examples.is_empty() {
        text += &format!("Examples:\n\n{}\n", indented(examples.trim_end()));
    }
    text + &bullets(requirements::for_exercise(exercise, &cases))
}

/// Says where a suite's visible tests are, if it has any, and how to run them.
fn describe_suite(
    id: ExerciseId,
    exercise: &Exercise,
    suite: &Suite,
    cases: &Cases,
    contents: &Contents,
) -> Option<String> {
    let stored = contents.published.suite_files.get(&id)?;
    if suite.must_not_compile.is_some() {
        return Some(format!("Your code must make the compiler refuse `{stored}`.\n\n"));
    }
    let tests = count(cases.published.len(), "test");
    let mut text = match contents.runnable_suites.get(&id) {
        Some(file) => {
            format!("`{file}` has {tests}, which `{}` runs.", cargo_test(exercise, suite))
        }
        None if suite.doctests.is_some() => format!(
            "`{stored}` has {tests} in its comments, which `{}` runs. They are marked as you got \
             them, even if you change them.",
            cargo_test(exercise, suite)
        ),
        None => format!("`{stored}` has {tests}, which `marksheet mark` runs."),
    };
    for (_, test) in cases.published.iter().filter(|(_, test)| test.weight != 1.0) {
        text += &format!(" `{}` has the weight {}.", test.name, test.weight);
    }
    Some(text + "\n\n")
}

/// The command with which Cargo runs a suite's tests.
fn cargo_test(exercise: &Exercise, suite: &Suite) -> String {
    let mut command = "cargo test".to_owned();
    if let Some(member) = &exercise.settings.package {
        command += &format!(" -p {}", member.name);
    }
    if suite.doctests.is_some() {
        command += " --doc";
    }
    if !suite.features.is_empty() {
        command += &format!(" --features {}", suite.features.join(","));
    }
    if suite.run_ignored {
        command += " -- --include-ignored";
    }
    command
}

/// What the student must declare, as Rust.
fn signatures(exercise: &Exercise) -> String {
    match &exercise.kind {
        ExerciseKind::Function(function) => function.callable.signature.text.clone(),
        ExerciseKind::Type(type_spec) => {
            let mut text = format!("struct {}", type_spec.name.name());
            if !type_spec.name.arguments().is_empty() {
                text += &format!("<…> // It is generic, and is marked as {}.", type_spec.name);
            }
            for method in type_spec.listed_methods() {
                let doc = method.doc.iter().flat_map(|doc| doc.lines());
                text.extend(doc.map(|line| format!("\n/// {line}")));
                text += &format!("\n{}", method.callable.signature.text);
            }
            text
        }
        ExerciseKind::Program(_) | ExerciseKind::Suite(_) => String::new(),
    }
}
