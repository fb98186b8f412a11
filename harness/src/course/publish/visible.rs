//! Decides which cases, and which files of a suite, a student's copy of an assignment has.

use crate::marking::cases::Marker;
use crate::spec::{
    CaseFile, Exercise, ExerciseId, ExerciseKind, Files, Heading, Spec, Suite, Visibility,
};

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
        ExerciseKind::Function(function) | ExerciseKind::Variable(function) => {
            (function.cases.get(number))
                .is_none_or(|case| case.expectation.is_none() && function.checker.is_some())
        }
        ExerciseKind::Program(program) => {
            program.cases[number].expectation.is_none() && program.checker.is_some()
        }
        ExerciseKind::Type(type_spec) => number >= type_spec.cases.len(),
        ExerciseKind::Suite(_) => false,
    }
}

/// The files that the visible cases of functions, variables and programs are given.
pub fn example_files(spec: &Spec) -> Vec<&CaseFile> {
    let mut files = Vec::new();
    for exercise in &spec.exercises {
        match &exercise.kind {
            ExerciseKind::Function(function) | ExerciseKind::Variable(function) => {
                files.extend(function.examples().flat_map(|case| &case.files))
            }
            ExerciseKind::Program(program) => {
                let cases = program.cases.iter();
                let visible = cases.filter(|case| case.heading.visibility == Visibility::Visible);
                files.extend(visible.flat_map(|case| &case.files));
            }
            ExerciseKind::Type(_) | ExerciseKind::Suite(_) => {}
        }
    }
    files
}

/// A suite without its withheld tests, and without the code and the data that only they use.
pub struct VisibleSuite<'a> {
    pub suite: &'a Suite,
    /// The file that holds the tests. It is one of `files`.
    pub root: &'a str,
    pub files: &'a Files,
}

impl<'a> VisibleSuite<'a> {
    /// Gives `None` unless the exercise is a suite that has a visible test.
    pub fn of(marker: &'a Marker, id: ExerciseId) -> Option<VisibleSuite<'a>> {
        let ExerciseKind::Suite(suite) = &marker.spec().exercise(id).kind else { return None };
        Cases::of(marker, id).published.first()?;
        let source = suite.files.as_ref()?;
        Some(VisibleSuite {
            suite,
            root: &source.root,
            files: source.files_for(Visibility::Visible),
        })
    }
}

/// The body of the exercise's `via`, if it has one.
pub fn via_body(exercise: &Exercise) -> Option<&str> {
    exercise.as_function()?.callable.via.as_deref()
}
