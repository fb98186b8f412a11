//! The assignment in Markdown: what it is worth, and each function's examples and rules.

use super::examples::Examples;
use super::{declarations, requirements};
use crate::common::text::backticked;
use crate::marking::cases::Marker;
use crate::marking::report::{points, rounded};
use crate::spec::{Counts, Exercise, ExerciseKind, ManualItem, Section, Spec};

const BUTTONS: &str = "\
This is an ordinary crate, so `cargo build` and `cargo test` work. With `marksheet` installed:

    marksheet run     # your own tests
    marksheet check   # style, and the rules
    marksheet mark    # your score so far

`mark` has only the examples below, so it shows only their share of each function's points.
";

/// `data` names the files that come with it.
pub fn write(marker: &Marker, data: &[String]) -> String {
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
        let exercise = spec.exercise(id);
        text += &section(&format!("`{}`", exercise.name), &describe(exercise, &examples.of(id)));
    }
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
    let functions =
        spec.exercises.iter().map(|own| (format!("`{}`", own.name), own.settings.points));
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
    let mut rows = Vec::from_iter(functions.chain(sections).chain(by_hand));
    rows.push(("**Total**".to_owned(), rounded(rows.iter().map(|(_, worth)| worth).sum())));
    let rows =
        rows.iter().map(|(part, worth)| format!("| {part} | {} |\n", points(*worth, *worth)));
    format!("| Part | Points |\n|---|---|\n{}", String::from_iter(rows))
}

fn types(spec: &Spec) -> String {
    let aliases = declarations::aliases(&spec.interface.types);
    let adts = spec.interface.types.adts().map(|(_, source)| source.to_owned());
    indented(&Vec::from_iter(aliases.chain(adts)).join("\n"))
}

fn describe(exercise: &Exercise, examples: &str) -> String {
    let mut text = indented(&signatures(exercise)) + "\n";
    text.extend(exercise.settings.doc.iter().map(|doc| format!("{}\n\n", doc.trim())));
    if !examples.is_empty() {
        text += &format!("Examples:\n\n{}\n", indented(examples.trim_end()));
    }
    text + &bullets(requirements::for_exercise(exercise))
}

/// What the student must declare, as Rust.
fn signatures(exercise: &Exercise) -> String {
    match &exercise.kind {
        ExerciseKind::Function(function) => function.callable.signature.text.clone(),
        ExerciseKind::Type(type_spec) => {
            let mut text = format!("struct {}", type_spec.name);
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
