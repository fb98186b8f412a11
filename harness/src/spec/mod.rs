//! The instructor's TOML file, read and checked. A [`Spec`] that exists has no mistakes in it.

mod case;
mod csv;
mod deadline;
mod dependencies;
mod function;
mod limits;
mod load;
mod manual;
mod mistake;
mod random;
mod reader;
mod rules;
mod scalar;
mod sections;
mod signature;
mod style;
mod tests;
mod type_spec;
mod values;
mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use deadline::{Counts, Deadline, Lateness, moment};
pub use dependencies::Dependencies;
pub use limits::{BuildLimits, Limits};
pub use manual::ManualItem;
pub use random::{Narrowing, Random};
pub use rules::{Forbidden, Rulebook, Rules};
pub use sections::Section;
pub use signature::{Method, Parameter, Receiver, Signature};
pub use style::Style;
pub use tests::{Coverage, Tests};
pub use type_spec::Step;
pub use write::inline_table;

use crate::value::{Comparison, Declarations, Type, Value};

/// The most of a case's standard output that is kept, and so the most that a case can expect.
pub const MAX_STDOUT: usize = 1 << 20;

#[derive(Clone, Debug)]
pub struct Spec {
    /// As the user gave it.
    pub path: PathBuf,
    pub source: Arc<str>,
    pub title: String,
    pub note: Option<String>,
    pub reference: Option<PathBuf>,
    pub types: Declarations,
    /// A function with `modules` stands here once for each of them.
    pub functions: Vec<Function>,
    /// Those of every `[[type]]`.
    pub methods: Vec<Function>,
    pub starter: Option<PathBuf>,
    /// Every file that a case names.
    pub data_files: Vec<PathBuf>,
    pub seed: u64,
    pub strict_signatures: bool,
    pub on_compile_error: OnCompileError,
    pub dependencies: Dependencies,
    pub build_limits: BuildLimits,
    /// For what belongs to no one function, such as a student's test.
    pub limits: Limits,
    pub deadline: Option<Deadline>,
    /// Which of a student's attempts gives the grade.
    pub counts: Counts,
    pub style: Option<Style>,
    pub rules: Rulebook,
    pub tests: Option<Tests>,
    /// What staff mark by hand.
    pub manual: Vec<ManualItem>,
    /// What the reference is built for: these functions, and after them its bugs, checkers and
    /// generators.
    pub for_reference: Option<Box<Spec>>,
    /// Things to tell the instructor that do not stop the spec from being used.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub signature: Signature,
    /// The module that must hold it, as `a::b`.
    pub module: Option<String>,
    pub doc: Option<String>,
    pub points: f64,
    /// How many more cases it has, which this copy of the spec does not hold.
    pub withheld: usize,
    pub scoring: Scoring,
    pub comparison: Comparison,
    pub limits: Limits,
    pub cases: Arc<[Case]>,
    pub rules: Rules,
    /// Absent if it needs no tests of the student's.
    pub coverage: Option<Coverage>,
    /// The paths of its buggy versions in the reference.
    pub bugs: Vec<String>,
    pub random: Option<Random>,
    /// The path of the function in the reference that judges answers.
    pub checker: Option<String>,
    /// It is a `[[type]]`, whose cases are steps. Of its signature only the name means anything.
    pub is_type: bool,
    pub method: Option<Method>,
}

#[derive(Debug, Default)]
pub struct Case {
    pub name: String,
    /// Its line in the spec.
    pub line: usize,
    pub visibility: Visibility,
    pub hint: Option<String>,
    pub arguments: Vec<Value>,
    pub files: Vec<CaseFile>,
    /// Absent where the reference's answer is expected.
    pub expectation: Option<Expectation>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct CaseFile {
    /// Its path inside the case's working folder.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

#[derive(Clone, Debug, Default)]
pub struct Expectation {
    pub panics: bool,
    pub returns: Option<Value>,
    /// The positions of `&mut` arguments, with what they must hold after the call.
    pub after: Vec<(usize, Value)>,
    pub stdout: Option<String>,
}

impl Expectation {
    /// Each `&mut` argument, then the result.
    pub fn into_values(self) -> Vec<Value> {
        self.after.into_iter().map(|(_, value)| value).chain(self.returns).collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Visibility {
    #[default]
    Visible,
    Hidden,
    Secret,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scoring {
    #[default]
    PerCase,
    AllOrNothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnCompileError {
    /// Set aside what holds the errors, and grade the rest.
    Partial,
    Zero,
}

impl Function {
    /// The name in reports: `travel`, or `manual::max_level`.
    pub fn name(&self) -> String {
        match &self.module {
            Some(module) => format!("{module}::{}", self.signature.name),
            None => self.signature.name.clone(),
        }
    }

    /// As Rust source.
    pub fn call(&self, arguments: &[Value]) -> String {
        format!("{}({})", self.name(), self.signature.show_arguments(arguments).join(", "))
    }

    /// The cases that students see in full.
    pub fn examples(&self) -> impl Iterator<Item = &Case> {
        self.cases.iter().filter(|case| case.visibility == Visibility::Visible)
    }

    /// Whether a case gives this parameter the name of one of its files.
    pub fn names_a_file(&self, parameter: usize) -> bool {
        self.cases.iter().any(|case| {
            case.arguments.get(parameter).is_some_and(|name| case.file_named(name).is_some())
        })
    }

    /// Whether there can be a float in what is compared.
    pub fn gives_floats(&self) -> bool {
        let lent = self.signature.lent().map(|(_, ty)| ty);
        lent.chain([&self.signature.returns]).any(|ty| ty.contains(Type::is_float))
    }

    /// Whether printing is part of its job.
    pub fn prints(&self) -> bool {
        let mut expected = self.cases.iter().filter_map(|case| case.expectation.as_ref());
        self.only_prints() || expected.any(|expected| expected.stdout.is_some())
    }

    /// Whether it could have no other effect.
    pub fn only_prints(&self) -> bool {
        !self.is_type
            && self.signature.returns == Type::UNIT
            && !self.signature.types().any(Type::is_mutable)
    }
}

impl Spec {
    /// All that a build exports, in the order of their positions.
    pub fn callables(&self) -> impl Iterator<Item = &Function> {
        self.functions.iter().chain(&self.methods)
    }

    /// Those of a `[[type]]`.
    pub fn methods_of(&self, ty: &Function) -> impl Iterator<Item = (&Function, &Method)> {
        let all = self.methods.iter().filter_map(|own| Some((own, own.method.as_ref()?)));
        all.filter(|(_, method)| method.type_name() == ty.signature.name)
    }
}

impl Case {
    pub fn file_named(&self, name: &Value) -> Option<&CaseFile> {
        self.files.iter().find(|file| *name == Value::text(&file.name))
    }
}

impl CaseFile {
    /// Whether the two cannot both be in one folder.
    pub fn clashes_with(&self, other: &CaseFile) -> bool {
        Path::new(&self.name).starts_with(&other.name)
            || Path::new(&other.name).starts_with(&self.name)
    }
}
