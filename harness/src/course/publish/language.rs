//! What a language must provide for its assignments to be started, drafted and handed out.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::secrets::definitions::Sources;
use super::secrets::secret::Secret;
use super::tree::Tree;
use crate::course::similar::language::Tokens;
use crate::marking::cases::Marker;
use crate::marking::language::Toolchain;
use crate::sandbox::Sandbox;
use crate::spec::{Exercise, Spec, Suite};

pub trait Authoring: Toolchain + Tokens {
    /// A small assignment to edit.
    fn new_assignment(&self, title: &str) -> Result<Tree>;

    /// Drafts a spec from an assignment that exists. The draft passes `verify` as it is.
    fn draft(&self, request: &DraftRequest, sandbox: Sandbox) -> Result<Draft>;

    /// Adds what the `starter` lacks: a manifest with these `dependencies`, helpers for tests, and
    /// stubs if the instructor has none. Gives the config files of the formatter and the linter,
    /// which stay out of the copy of the starter that marking uses.
    fn complete_starter(
        &self,
        marker: &Marker,
        dependencies: &str,
        starter: &mut Tree,
    ) -> Result<Tree>;

    /// What would keep the instructor's `starter` from working with the suites and the helpers.
    fn starter_warnings(&self, _marker: &Marker, _starter: &Tree) -> Vec<String> {
        Vec::new()
    }

    /// The command with which the language's test tool runs a suite in the starter, if it can.
    fn test_command(&self, exercise: &Exercise, suite: &Suite) -> Option<String>;

    fn phrases(&self) -> &'static Phrases;

    /// The spec's `types`, as code for the handout.
    fn write_types(&self, spec: &Spec) -> String;

    /// What a student must declare for a function or a type, or the whole function of a `via`.
    fn write_exercise(&self, spec: &Spec, exercise: &Exercise) -> String;

    /// Where students must put their tests and how, unless the language's test tool settles that.
    fn where_tests_go(&self, _spec: &Spec) -> Option<String> {
        None
    }

    /// Scripts that give a platform this `version` of the toolchain.
    fn platform_scripts(&self, version: &str) -> PlatformScripts;

    /// What the instructor must see to on Ed, which runs no script of ours before it marks.
    fn ed_warning(&self, _spec: &Spec) -> Option<String> {
        None
    }

    /// What a reference or a starter defines, for the search for leaks.
    fn definitions(&self, files: &Tree) -> Sources;

    fn withheld_code(&self, marker: &Marker, starter: &Tree) -> WithheldCode;
}

pub struct DraftRequest<'a> {
    /// The absolute path of the folder that the spec will be in.
    pub folder: &'a Path,
    pub solution: &'a Path,
    pub starter: Option<&'a Path>,
    /// The parts of the solution to draft, if not all of it.
    pub only: &'a [PathBuf],
}

#[derive(Default)]
pub struct Draft {
    /// The spec, and any files that had to be made for it.
    pub files: Tree,
    /// Each thing that nothing in the draft marks, with the reason.
    pub left_out: Vec<String>,
    /// What the instructor should correct in the code, before drafting again.
    pub warnings: Vec<String>,
}

/// The parts of a handout that speak of the language or of its tools.
pub struct Phrases {
    /// What starts a comment.
    pub comment: &'static str,
    /// What stands before and after `name = value` to define a variable.
    pub binding: [&'static str; 2],
    /// A sentence that says which tools work on the starter.
    pub usual_tools: &'static str,
    /// Each command for tests that needs something installed, with a sentence that says how.
    pub commands_to_install: &'static [(&'static str, &'static str)],
    /// The lines of `.gitignore` for what those tools make.
    pub ignored: &'static str,
    /// What is asked of students by `optimize`, and by each key of `[style]`.
    pub optimize: &'static str,
    pub formatter: &'static str,
    pub linter: &'static str,
    pub header: &'static str,
    pub doc_comments: &'static str,
    /// What counts as a branching point.
    pub branches: &'static str,
    /// What is asked of students where only doctests count.
    pub doctests: &'static str,
    /// How to compare floats in a test and in a doctest, to follow "Floats are seldom exact, so".
    pub floats_in_tests: &'static str,
    pub floats_in_doctests: &'static str,
}

pub struct PlatformScripts {
    /// Gradescope's `setup.sh`, and GitHub's workflow with `@BUILD@` where marksheet may be built.
    pub setup: String,
    pub workflow: String,
    /// The line of Gradescope's `run_autograder` that finds what `setup.sh` installed.
    pub environment: &'static str,
    /// Why the platform may mark differently, if it may.
    pub warning: Option<String>,
}

/// The code of the suites, of `via` bodies and of `helpers`, sorted by who may see it.
#[derive(Default)]
pub struct WithheldCode {
    pub secrets: Vec<Secret>,
    /// The visible tests, their helpers and the published `via` bodies.
    pub visible_code: Vec<String>,
    /// Each file that comes along with a visible suite.
    pub suite_files: BTreeSet<PathBuf>,
    /// Those of them that are data.
    pub suite_data: BTreeSet<PathBuf>,
}
