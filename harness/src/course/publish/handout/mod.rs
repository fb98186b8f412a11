//! The assignment in Markdown: what it is worth, and each exercise's examples and rules.

mod examples;
mod program_examples;
mod requirements;

use std::collections::BTreeMap;

use super::language::Authoring;
use super::specs::for_students::StudentsSpec;
use super::visible::Cases;
use crate::common::text::{backticked, count};
use crate::marking::cases::Marker;
use crate::marking::report::{points, rounded};
use crate::spec::{Counts, Exercise, ExerciseId, ExerciseKind, ManualItem, Section, Spec, Suite};
use crate::submission::FileNames;
use examples::Examples;

const BUTTONS: &str = "\
With `marksheet` installed:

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
    /// The file of each suite that the language's usual tool runs in the starter.
    pub runnable_suites: BTreeMap<ExerciseId, String>,
}

pub fn write(language: &dyn Authoring, marker: &Marker, contents: &Contents) -> String {
    let spec = marker.spec();
    let mut text = format!("# {}\n", spec.title);
    text.extend(spec.deadline.iter().map(|deadline| format!("\n{deadline}\n")));
    if spec.counts == Counts::Best {
        text += "\nOf your accepted attempts, the one with the best score counts.\n";
    }
    text.extend(spec.note.iter().map(|note| format!("\n{}\n", note.trim())));
    text += &format!("\n{}", marks(spec));
    text += &section("Marked by hand", &ManualItem::markdown_list(&spec.manual));
    text +=
        &section("Checking your work", &format!("{} {BUTTONS}", language.phrases().usual_tools));
    text += &section(
        "For all your code",
        &bullets(requirements::for_all_code(language.phrases(), spec)),
    );
    text += &section("Your tests", &bullets(requirements::for_tests(language.phrases(), spec)));
    text += &section("Types", &indented(&language.write_types(spec)));

    let mut examples = Examples::new(language.phrases(), marker);
    for id in spec.exercise_ids() {
        let body = describe(language, marker, id, contents, &examples.of(id));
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
pub fn indented(text: &str) -> String {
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

fn describe(
    language: &dyn Authoring,
    marker: &Marker,
    id: ExerciseId,
    contents: &Contents,
    examples: &str,
) -> String {
    let (exercise, cases) = (marker.spec().exercise(id), Cases::of(marker, id));
    let mut text = String::new();
    let code = indented(&language.write_exercise(exercise));
    let has_via = exercise.as_function().is_some_and(|function| function.callable.via.is_some());
    if has_via && !cases.published.is_empty() {
        text += &format!("You do not write this function. It checks your code:\n\n{code}\n");
    } else if !has_via && exercise.is_in_library() {
        text += &format!("{code}\n");
    }
    text.extend(exercise.settings.doc.iter().map(|doc| format!("{}\n\n", doc.trim())));
    if let Some(member) = &exercise.settings.package {
        text += &format!("It is marked in the package `{}`.\n\n", member.name);
    }
    if let ExerciseKind::Suite(suite) = &exercise.kind {
        let FileNames { manifest, project, .. } = marker.spec().syntax.names();
        text.extend(describe_suite(language, id, exercise, suite, &cases, contents));
        if !suite.features.is_empty() {
            let features = backticked(&suite.features, "and");
            text +=
                &format!("The tests turn on {features}, from `[features]` in your {manifest}.\n\n");
        }
        text.extend(suite.inside.iter().map(|file| {
            format!(
                "The tests are compiled inside `{file}`, so they can use what is private there. \
                 Keep that file as a module of your {project}.\n\n"
            )
        }));
    }
    if !examples.is_empty() {
        text += &format!("Examples:\n\n{}\n", indented(examples.trim_end()));
    }
    text + &bullets(requirements::for_exercise(language.phrases(), exercise, &cases))
}

/// Says where a suite's visible tests are, if it has any, and how to run them.
fn describe_suite(
    language: &dyn Authoring,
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
    let command = language.test_command(exercise, suite).unwrap_or_default();
    let mut text = match contents.runnable_suites.get(&id) {
        Some(file) => {
            format!("`{file}` has {tests}, which `{command}` runs.")
        }
        None if suite.doctests.is_some() => format!(
            "`{stored}` has {tests} in its comments, which `{command}` runs. They are marked as you got \
             them, even if you change them."
        ),
        None => format!("`{stored}` has {tests}, which `marksheet mark` runs."),
    };
    for (_, test) in cases.published.iter().filter(|(_, test)| test.weight != 1.0) {
        text += &format!(" `{}` has the weight {}.", test.name, test.weight);
    }
    Some(text + "\n\n")
}
