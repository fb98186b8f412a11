//! The assignment in Markdown: what it is worth, and each exercise's examples and rules.

mod examples;
mod program_examples;
mod requirements;

use std::collections::BTreeMap;

use super::language::Authoring;
use super::specs::for_students::StudentsSpec;
use super::visible::{Cases, via_body};
use crate::common::text::{backticked, count, shorten};
use crate::marking::cases::Marker;
use crate::marking::report::{points, rounded};
use crate::spec::{Counts, ExerciseId, ExerciseKind, ManualItem, Section, Spec, Suite};
use crate::submission::FileNames;
use examples::Examples;

/// How much of one value or text an example shows.
const MOST_CHARACTERS: usize = 1000;
/// The section on marksheet's commands.
pub const CHECKING_HEADING: &str = "Checking your work";
const COMMANDS: &str = "\
With `marksheet` installed:

    marksheet run     # your own tests
    marksheet check   # style, and the rules
    marksheet mark    # your score so far

`mark` has only the examples below, so it shows only their share of each part's points.
";

pub struct Handout<'a> {
    pub language: &'a dyn Authoring,
    pub marker: &'a Marker<'a>,
    pub published: StudentsSpec,
    /// The names of the files that the examples use.
    pub data: Vec<String>,
    /// The file of each suite that the language's test tool runs in the starter.
    pub runnable_suites: BTreeMap<ExerciseId, String>,
}

impl Handout<'_> {
    pub fn write(&self) -> String {
        let (spec, phrases) = (self.marker.spec(), self.language.phrases());
        let mut text = format!("# {}\n", spec.title);
        if let Some(deadline) = &spec.deadline {
            text += &format!("\n{deadline}\n");
        }
        if spec.counts == Counts::Best {
            text += "\nOf your accepted attempts, the one with the best score counts.\n";
        }
        if let Some(note) = &spec.note {
            text += &format!("\n{}\n", note.trim());
        }
        text += &format!("\n{}", points_table(spec));
        text += &section("Marked by hand", &ManualItem::markdown_list(&spec.manual));
        text += &section(CHECKING_HEADING, &format!("{} {COMMANDS}", phrases.usual_tools));
        text += &section("For all your code", &bullets(requirements::for_all_code(phrases, spec)));
        let mut for_tests: Vec<_> = self.language.where_tests_go(spec).into_iter().collect();
        for_tests.extend(requirements::for_tests(phrases, spec));
        text += &section("Your tests", &bullets(for_tests));
        text += &section("Types", &indented(&self.language.write_types(spec)));

        let mut examples = Examples::new(phrases, self.marker);
        for id in spec.exercise_ids() {
            let body = self.describe(id, &examples.of(id));
            text += &section(&format!("`{}`", spec.exercise(id).name), &body);
        }
        text += &section("Helpers that the checks use", &indented(&self.published.helpers));
        let mut data = examples.long_arguments();
        if !self.data.is_empty() {
            data += &format!("The examples use {}, in this folder.", backticked(&self.data, "and"));
        }
        text + &section("Data", &data)
    }

    fn describe(&self, id: ExerciseId, examples: &str) -> String {
        let (exercise, cases) = (self.marker.spec().exercise(id), Cases::of(self.marker, id));
        let mut text = String::new();
        let code = indented(&self.language.write_exercise(self.marker.spec(), exercise));
        let has_via = via_body(exercise).is_some();
        if has_via && !cases.published.is_empty() {
            text += &format!("You do not write this function. It checks your code:\n\n{code}\n");
        } else if !has_via && exercise.is_in_library() {
            text += &format!("{code}\n");
        }
        if let Some(doc) = &exercise.settings.doc {
            text += &format!("{}\n\n", doc.trim());
        }
        if let Some(member) = &exercise.settings.package {
            text += &format!("It is marked in the package `{}`.\n\n", member.name);
        }
        if let ExerciseKind::Suite(suite) = &exercise.kind {
            let FileNames { manifest, project, .. } = self.marker.spec().syntax.names();
            text += &self.where_tests_are(id, suite, &cases);
            if !suite.features.is_empty() {
                let features = backticked(&suite.features, "and");
                text += &format!(
                    "The tests turn on {features}, from `[features]` in your {manifest}.\n\n"
                );
            }
            if let Some(file) = &suite.inside {
                text += &format!(
                    "The tests are compiled inside `{file}`, so they can use what is private \
                     there. Keep that file as a module of your {project}.\n\n"
                );
            }
        }
        if !examples.is_empty() {
            text += &format!("Examples:\n\n{}\n", indented(examples.trim_end()));
        }
        text + &bullets(requirements::for_exercise(self.language.phrases(), exercise, &cases))
    }

    /// Says where a suite's visible tests are, if it has any, and how to run them.
    fn where_tests_are(&self, id: ExerciseId, suite: &Suite, cases: &Cases) -> String {
        let Some(stored) = self.published.suite_files.get(&id) else { return String::new() };
        if suite.must_not_compile.is_some() {
            return format!("Your code must make the compiler refuse `{stored}`.\n\n");
        }
        let tests = count(cases.published.len(), "test");
        let exercise = self.marker.spec().exercise(id);
        let command = self.language.test_command(exercise, suite).unwrap_or_default();
        let mut text = match self.runnable_suites.get(&id) {
            Some(file) => format!("`{file}` has {tests}, which `{command}` runs."),
            None if suite.doctests.is_some() => format!(
                "`{stored}` has {tests} in its documentation, which `{command}` runs. They are \
                 marked as you got them, even if you change them."
            ),
            None => format!("`{stored}` has {tests}, which `marksheet mark` runs."),
        };
        for (start, advice) in self.language.phrases().commands_to_install {
            if command.starts_with(start) && self.runnable_suites.contains_key(&id) {
                text += &format!(" {advice}");
            }
        }
        for (_, test) in cases.published.iter().filter(|(_, test)| test.weight != 1.0) {
            text += &format!(" `{}` has the weight {}.", test.name, test.weight);
        }
        text + "\n\n"
    }
}

fn section(heading: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("\n## {heading}\n\n{}\n", body.trim_end()) }
}

fn bullets(lines: Vec<String>) -> String {
    lines.iter().map(|line| format!("- {line}\n")).collect()
}

/// An indented code block of Markdown.
pub fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
}

fn points_table(spec: &Spec) -> String {
    let (extra, usual): (Vec<_>, Vec<_>) =
        spec.exercises.iter().partition(|exercise| exercise.settings.extra_credit);
    let mut rows = Vec::new();
    for exercise in usual {
        rows.push((format!("`{}`", exercise.name), exercise.settings.points));
    }
    for part in spec.sections().iter().filter(|part| part.points > 0.0) {
        let words = match part.section {
            Section::Style => "Style",
            Section::Rules => "Keeping to the rules",
            Section::Tests => "Your tests",
            Section::Bugs => "The bugs that your tests catch",
        };
        rows.push((words.to_owned(), part.points));
    }
    rows.extend(spec.manual.iter().map(|item| (format!("{} (by hand)", item.name), item.points)));
    rows.push(("**Total**".to_owned(), rounded(rows.iter().map(|(_, worth)| worth).sum())));
    for exercise in extra {
        rows.push((format!("`{}` (extra credit)", exercise.name), exercise.settings.points));
    }
    let lines =
        rows.iter().map(|(part, worth)| format!("| {part} | {} |\n", points(*worth, *worth)));
    format!("| Part | Points |\n|---|---|\n{}", lines.collect::<String>())
}

fn shortened(text: &str) -> String {
    shorten(text, 0, MOST_CHARACTERS).text
}
