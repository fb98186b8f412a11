//! Decides which cases, and which files of a suite, a student's copy of an assignment has.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::common::text;
use crate::marking::cases::Marker;
use crate::rust::source::tokens;
use crate::rust::submission::split;
use crate::spec::{CaseFile, ExerciseId, ExerciseKind, Heading, Spec, Suite, Visibility};

/// The cases of one exercise, in two groups.
pub struct Cases<'a> {
    /// Each case that students can run, with its position among all the cases.
    pub published: Vec<(usize, &'a Heading)>,
    /// How many other cases there are, and their weights together.
    pub withheld: usize,
    pub withheld_weight: f64,
}

impl<'a> Cases<'a> {
    pub fn of(marker: &'a Marker, id: ExerciseId) -> Cases<'a> {
        let all = marker.reference.headings(id).into_iter().enumerate();
        let (published, others): (Vec<_>, Vec<_>) = all.partition(|(number, heading)| {
            heading.visibility == Visibility::Visible && !needs_reference(marker, id, *number)
        });
        let settings = &marker.spec().exercise(id).settings;
        let weights = others.iter().map(|(_, heading)| heading.weight);
        Cases {
            published,
            withheld: settings.withheld + others.len(),
            withheld_weight: weights.fold(settings.withheld_weight, |sum, weight| sum + weight),
        }
    }
}

/// Random inputs, and the cases that only a checker can judge, cannot be run without the reference.
fn needs_reference(marker: &Marker, id: ExerciseId, number: usize) -> bool {
    match &marker.spec().exercise(id).kind {
        ExerciseKind::Function(function) => (function.cases.get(number))
            .is_none_or(|case| case.expectation.is_none() && function.checker.is_some()),
        ExerciseKind::Program(program) => {
            program.cases[number].expectation.is_none() && program.checker.is_some()
        }
        ExerciseKind::Type(_) | ExerciseKind::Suite(_) => false,
    }
}

/// The files that the visible cases of functions and programs are given.
pub fn example_files(spec: &Spec) -> Vec<&CaseFile> {
    let mut files = Vec::new();
    for exercise in &spec.exercises {
        match &exercise.kind {
            ExerciseKind::Function(own) => {
                files.extend(own.examples().flat_map(|case| &case.files))
            }
            ExerciseKind::Program(own) => {
                let cases = own.cases.iter();
                let visible = cases.filter(|case| case.heading.visibility == Visibility::Visible);
                files.extend(visible.flat_map(|case| &case.files));
            }
            ExerciseKind::Type(_) | ExerciseKind::Suite(_) => {}
        }
    }
    files
}

/// A suite without its withheld tests, and without the data that only they name.
pub struct VisibleSuite {
    /// The file that holds the tests. It is one of `files`.
    pub root: String,
    pub files: BTreeMap<String, Arc<[u8]>>,
    /// The text of every string in the whole suite, and of those that are left in it.
    all_strings: Vec<String>,
    visible_strings: Vec<String>,
}

impl VisibleSuite {
    /// Gives `None` unless the exercise is a suite that has a visible test.
    pub fn of(marker: &Marker, id: ExerciseId) -> Option<VisibleSuite> {
        let ExerciseKind::Suite(suite) = &marker.spec().exercise(id).kind else { return None };
        Cases::of(marker, id).published.first()?;
        let source = suite.source_for(Visibility::Visible)?;
        let mut visible = VisibleSuite {
            all_strings: strings_in(&suite.files.as_ref()?.files),
            visible_strings: strings_in(&source.files),
            root: source.root,
            files: BTreeMap::new(),
        };
        let files = source.files.into_iter();
        visible.files = files.filter(|(name, _)| !visible.is_withheld_data(name)).collect();
        Some(visible)
    }

    /// Whether a withheld test names this data file, with or without its ending, and no other does.
    pub fn is_withheld_data(&self, path: &str) -> bool {
        let name = split(path).1;
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        let is_named_in = |strings: &[String]| {
            strings.iter().any(|string| [name, stem].contains(&split(string).1))
        };
        !name.ends_with(".rs")
            && is_named_in(&self.all_strings)
            && !is_named_in(&self.visible_strings)
    }

    /// Whether `cargo test` would run the suite, if a crate had these files.
    pub fn is_run_by_cargo(&self, suite: &Suite) -> bool {
        let names = Vec::from_iter(self.root.split('/'));
        let is_test_target = matches!(names[..], ["tests", _] | ["tests", _, "main.rs"]);
        is_test_target && suite.inside.is_none() && suite.must_not_compile.is_none()
    }
}

fn strings_in(files: &BTreeMap<String, Arc<[u8]>>) -> Vec<String> {
    let sources = files.iter().filter(|(name, _)| name.ends_with(".rs"));
    let strings = sources.flat_map(|(_, bytes)| {
        Vec::from_iter(tokens(&text::decode(bytes).text).filter_map(|token| token.string()))
    });
    strings.collect()
}
