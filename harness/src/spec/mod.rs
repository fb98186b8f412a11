//! The instructor's TOML file, read and checked. A [`Spec`] that exists has no mistakes in it.

mod arguments;
mod callable;
mod case;
mod csv;
mod deadline;
mod dependencies;
mod doctests;
mod environment;
mod exercise;
mod failing;
mod files;
mod function;
mod language;
mod limits;
mod load;
mod manual;
pub mod mistake;
mod program;
mod random;
mod random_steps;
mod reader;
mod rules;
mod scalar;
mod scripts;
mod sections;
mod sequence;
mod settings;
mod starter;
mod students_code;
mod students_work;
mod style;
mod suite;
mod suite_files;
mod suite_gathering;
mod tests;
mod type_spec;
mod values;
mod variable;
mod via;
mod withheld_data;
mod workspace;
mod write;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

pub use arguments::Passing;
pub use callable::Callable;
pub use case::{Case, Expectation, MAX_STDOUT};
pub use deadline::{Counts, Deadline, Lateness, parse_date_time};
pub use exercise::{Exercise, ExerciseId, ExerciseKind};
pub use failing::ExpectedFailure;
pub use files::CaseFile;
pub use function::{Bug, Checker, Function};
pub use language::{
    CourseCode, FailingWords, Files, Snippet, SuiteOutline, SuiteToCut, Syntax, Words, WrittenTest,
};
pub use limits::Limits;
pub use load::has_table;
pub use manual::ManualItem;
pub use program::{
    ExpectedExit, Program, ProgramCase, ProgramExpectation, TextComparison, TextPattern,
};
pub use random::{Constraints, Random};
pub use random_steps::RandomSteps;
pub use rules::{Forbidden, Rulebook, Rules};
pub use sections::{Section, SectionSettings};
pub use sequence::Sequence;
pub use settings::{Heading, Scoring, Visibility};
pub use starter::read_project;
pub use style::Style;
pub use suite::{ExpectedRefusal, Suite};
pub use suite_files::SuiteFiles;
pub use tests::{Coverage, Tests};
pub use type_spec::{MethodSpec, TypeSpec};
pub use variable::variable_cases;
pub use write::inline_table;

use crate::interface::Interface;
use crate::submission::Starter;

#[derive(Clone, Debug)]
pub struct Spec {
    pub syntax: &'static dyn Syntax,
    /// The spec's file, as the user named it.
    pub path: PathBuf,
    pub source: Arc<str>,
    pub title: String,
    pub note: Option<String>,
    /// The functions, then the variables, the types, the programs and the suites. A function with `modules`
    /// stands here once for each of them.
    pub exercises: Vec<Exercise>,
    /// What a submission is built for.
    pub interface: Interface,
    /// The place of the model solution.
    pub reference: Option<PathBuf>,
    /// What the reference is built for: all that a submission is, and its bugs, checkers and
    /// generators too.
    pub reference_interface: Interface,
    /// The place of the code that students start from.
    pub starter: Option<PathBuf>,
    /// The starter's files, and which of them are given.
    starter_files: Option<Arc<Starter>>,
    /// Every file that a case or a suite names, with a hash of what it held when it was read.
    pub data_files: BTreeMap<PathBuf, blake3::Hash>,
    pub seed: u64,
    /// The limits for what belongs to no one exercise, such as a student's test.
    pub limits: Limits,
    pub deadline: Option<Deadline>,
    /// Which of a student's attempts gives the grade.
    pub counts: Counts,
    pub style: Option<Style>,
    pub rules: Rulebook,
    pub tests: Option<Tests>,
    /// What staff mark by hand.
    pub manual: Vec<ManualItem>,
    /// Where the code of `helpers` and of each `via` stands in `source`.
    via_places: via::Places,
    /// Things to tell the instructor that do not stop the spec from being used.
    pub warnings: Vec<String>,
}

impl Spec {
    pub fn exercise(&self, id: ExerciseId) -> &Exercise {
        &self.exercises[id.0]
    }

    pub fn exercise_ids(&self) -> impl Iterator<Item = ExerciseId> + use<> {
        (0..self.exercises.len()).map(ExerciseId)
    }

    pub fn functions(&self) -> impl Iterator<Item = &Function> + Clone {
        self.exercises.iter().filter_map(Exercise::as_function)
    }

    pub fn variables(&self) -> impl Iterator<Item = &Function> + Clone {
        self.exercises.iter().filter_map(|exercise| match &exercise.kind {
            ExerciseKind::Variable(variable) => Some(&**variable),
            _ => None,
        })
    }

    pub fn types(&self) -> impl Iterator<Item = &TypeSpec> {
        self.exercises.iter().filter_map(|exercise| match &exercise.kind {
            ExerciseKind::Type(type_spec) => Some(type_spec),
            _ => None,
        })
    }

    pub fn suites(&self) -> impl Iterator<Item = &Suite> {
        self.exercises.iter().filter_map(|exercise| match &exercise.kind {
            ExerciseKind::Suite(suite) => Some(suite),
            _ => None,
        })
    }

    /// Every function, and every method of every type.
    pub fn callables(&self) -> impl Iterator<Item = &Callable> {
        let methods = self.types().flat_map(TypeSpec::listed_methods).map(|spec| &spec.callable);
        self.functions().map(|function| &function.callable).chain(methods)
    }

    /// Those of them that get random inputs.
    pub fn callables_with_random_inputs(&self) -> impl Iterator<Item = &Callable> {
        let functions = self.functions().filter(|function| function.random.is_some());
        let types = self.types().filter(|type_spec| type_spec.random.is_some());
        let methods = types.flat_map(TypeSpec::listed_methods).map(|spec| &spec.callable);
        functions.map(|function| &function.callable).chain(methods)
    }

    /// The reference's bugs, checkers and generators, each once.
    pub fn reference_helpers(&self) -> Vec<&Callable> {
        let mut helpers = Vec::new();
        for exercise in &self.exercises {
            match &exercise.kind {
                ExerciseKind::Function(function) | ExerciseKind::Variable(function) => {
                    let generator = function.random.iter().flat_map(|random| &random.generator);
                    helpers.extend(function.bugs.iter().map(|bug| &bug.0));
                    helpers.extend(function.checker.iter().map(|checker| &checker.0));
                    helpers.extend(generator.map(|generator| &generator.0));
                }
                ExerciseKind::Program(program) => {
                    helpers.extend(program.checker.as_ref().map(|checker| &checker.0))
                }
                ExerciseKind::Type(_) | ExerciseKind::Suite(_) => {}
            }
        }
        helpers.sort_by_key(|helper| helper.export);
        helpers.dedup_by_key(|helper| helper.export);
        helpers
    }

    pub fn starter_files(&self) -> Option<&Starter> {
        self.starter_files.as_deref()
    }
}
