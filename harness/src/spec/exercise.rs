//! What a spec marks with cases. Its kinds differ in how they are
//! built and called. They share their points, their limits and the headings of their cases.

use super::settings::{Heading, Settings};
use super::{Function, Program, Suite, TypeSpec};

/// Names one exercise of a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExerciseId(pub(super) usize);

#[derive(Clone, Debug)]
pub struct Exercise {
    /// The name in reports. A function's has its module in it.
    pub name: String,
    pub settings: Settings,
    pub kind: ExerciseKind,
}

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a spec has few exercises")]
pub enum ExerciseKind {
    Function(Box<Function>),
    /// It has no parameters, and its value is taken for the result.
    Variable(Box<Function>),
    Type(TypeSpec),
    Program(Program),
    Suite(Suite),
}

impl Exercise {
    pub fn as_function(&self) -> Option<&Function> {
        match &self.kind {
            ExerciseKind::Function(function) => Some(function),
            _ => None,
        }
    }

    pub fn as_function_or_variable(&self) -> Option<&Function> {
        match &self.kind {
            ExerciseKind::Function(function) | ExerciseKind::Variable(function) => Some(function),
            _ => None,
        }
    }

    /// Whether the exercise is called through the submission's library of exports.
    pub fn is_in_library(&self) -> bool {
        matches!(
            self.kind,
            ExerciseKind::Function(_) | ExerciseKind::Variable(_) | ExerciseKind::Type(_)
        )
    }

    /// The path in the starter of a file of the package that the exercise marks.
    pub fn in_package(&self, path: &str) -> String {
        match &self.settings.package {
            Some(member) if !member.folder.is_empty() => format!("{}/{path}", member.folder),
            _ => path.to_owned(),
        }
    }

    /// The word for the exercise's kind, which is also its key in the spec.
    pub fn noun(&self) -> &'static str {
        match self.kind {
            ExerciseKind::Function(_) => "function",
            ExerciseKind::Variable(_) => "variable",
            ExerciseKind::Type(_) => "type",
            ExerciseKind::Program(_) => "program",
            ExerciseKind::Suite(_) => "suite",
        }
    }

    /// The heading of the one case that all its random inputs make, if it has those.
    pub fn random_case(&self) -> Option<&Heading> {
        match &self.kind {
            ExerciseKind::Function(function) => Some(&function.random.as_ref()?.heading),
            ExerciseKind::Type(type_spec) => Some(&type_spec.random.as_ref()?.heading),
            _ => None,
        }
    }

    /// The headings of the cases that the spec itself holds. A suite's tests are in its file.
    pub fn written_cases(&self) -> Vec<&Heading> {
        match &self.kind {
            ExerciseKind::Function(spec) | ExerciseKind::Variable(spec) => {
                spec.cases.iter().map(|case| &case.heading).collect()
            }
            ExerciseKind::Type(spec) => spec.cases.iter().map(|case| &case.heading).collect(),
            ExerciseKind::Program(spec) => spec.cases.iter().map(|case| &case.heading).collect(),
            ExerciseKind::Suite(_) => Vec::new(),
        }
    }
}
