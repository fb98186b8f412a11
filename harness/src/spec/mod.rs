//! The instructor's TOML file, read and checked. A [`Spec`] that exists has no mistakes in it.

mod case;
mod csv;
mod deadline;
mod dependencies;
mod function;
mod load;
mod mistake;
mod reader;
mod signature;
mod values;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use deadline::{Deadline, Lateness, moment};
pub use dependencies::Dependencies;
pub use mistake::SpecError;
pub use signature::Signature;

use crate::value::{Comparison, Declarations, Value};

/// The most of a case's standard output that is kept, and so the most that a case can expect.
pub const MAX_STDOUT: usize = 1 << 20;

#[derive(Debug)]
pub struct Spec {
    /// As the user gave it.
    pub path: PathBuf,
    pub title: String,
    pub reference: Option<PathBuf>,
    pub types: Declarations,
    /// A function with `modules` stands here once for each of them.
    pub functions: Vec<Function>,
    pub strict_signatures: bool,
    pub on_compile_error: OnCompileError,
    pub dependencies: Dependencies,
    pub build_limits: BuildLimits,
    pub deadline: Option<Deadline>,
    /// Things to tell the instructor that do not stop the spec from being used.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub signature: Signature,
    /// The module that must hold it, as `a::b`.
    pub module: Option<String>,
    pub points: f64,
    pub scoring: Scoring,
    pub comparison: Comparison,
    pub limits: Limits,
    pub cases: Arc<[Case]>,
}

#[derive(Debug)]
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
}

#[derive(Debug)]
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

/// What one case may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    pub memory_mb: u64,
    pub output_mb: u64,
    /// Whether a function that has timed out twice gets less time for its other cases.
    pub shorten: bool,
}

/// What the compiler may use on one submission.
#[derive(Clone, Copy, Debug)]
pub struct BuildLimits {
    pub time: Duration,
    pub memory_mb: u64,
}

impl Function {
    /// The name in reports: `travel`, or `manual::max_level`.
    pub fn name(&self) -> String {
        match &self.module {
            Some(module) => format!("{module}::{}", self.signature.name),
            None => self.signature.name.clone(),
        }
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: Duration::from_secs(2), memory_mb: 512, output_mb: 32, shorten: true }
    }
}

impl Default for BuildLimits {
    fn default() -> BuildLimits {
        BuildLimits { time: Duration::from_secs(20), memory_mb: 2048 }
    }
}
