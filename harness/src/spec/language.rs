//! What a language must provide for a spec to be read, and for its calls to be written out. None of
//! it needs a toolchain.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::Arc;

use crate::interface::{
    Argument, Declarations, Member, Method, Parameter, Signature, SourceError, TypeName,
};
use crate::submission::{Layout, Refusal, Submission};
use crate::value::{Notation, Type};

pub type Files = BTreeMap<String, Arc<[u8]>>;

pub trait Syntax: Layout + Notation + Debug {
    fn words(&self) -> &'static Words;

    /// The word that `forbid` may not have, since the language has no such thing.
    fn absent_construct(&self) -> &'static str {
        "comprehensions"
    }

    /// Whether `imports` may stand under `[rules.modules.NAME]` too.
    fn limits_imports_by_module(&self) -> bool {
        false
    }

    /// Reads as much of the spec's `types` as it can, and adds what is wrong with the rest to `errors`.
    fn parse_types(&self, source: &str, errors: &mut Vec<SourceError>) -> Declarations;

    /// If `has_via` is false, an error may suggest adding a `via`.
    fn parse_signature(
        &self,
        text: &str,
        types: &Declarations,
        has_via: bool,
    ) -> Result<Signature, Vec<SourceError>>;

    /// Reads a variable's name and type as those of a function with no parameters. A language that
    /// refuses the key `variable` is never asked.
    fn parse_variable(
        &self,
        _text: &str,
        _types: &Declarations,
    ) -> Result<Signature, Vec<SourceError>> {
        Err(Vec::new())
    }

    fn parse_method(
        &self,
        text: &str,
        owner: &TypeName,
        types: &Declarations,
    ) -> Result<Method, Vec<SourceError>>;

    /// The documentation that was written with a signature or a method.
    fn documentation(&self, signature: &str) -> Option<String>;

    /// Checks that `text` is valid as this kind of snippet.
    fn check(&self, snippet: Snippet, text: &str) -> Result<(), SourceError>;

    /// The part of the spec's `helpers` that these pieces of code need.
    fn helpers_used_by(&self, helpers: &str, users: &[&str]) -> String;

    fn write_signature(&self, name: &str, parameters: &[Parameter], returns: &Type) -> String;

    /// A call as source code, to paste into a test.
    fn write_call(&self, name: &str, via: Option<&str>, arguments: &[Argument]) -> String;

    /// An argument as it stands in a call, given the `source` of its value.
    fn write_argument(&self, _argument: &Argument, source: String) -> String {
        source
    }

    /// A step of a type's case as a statement, given the source of each argument. `is_last` tells
    /// whether no step is shown after it.
    fn write_step(&self, method: &Method, arguments: &[String], is_last: bool) -> String;

    /// The words of the shell command that runs a program with these arguments. `bin` is its
    /// executable or its file.
    fn write_command(
        &self,
        package: Option<&str>,
        bin: Option<&str>,
        arguments: &[String],
    ) -> Vec<String>;

    /// Reads the reference or the starter. What is wrong with it is reported when it is built.
    fn read_course_code(&self, files: &Submission) -> CourseCode;

    /// The endings of the files that can be a suite.
    fn suite_endings(&self) -> Vec<&'static str> {
        vec![self.names().ending]
    }

    /// Whether a file's path shows that it holds tests or their helpers, and is no student's work.
    fn is_test_file(&self, _path: &str) -> bool {
        false
    }

    fn read_suite(
        &self,
        sources: &Submission,
        root: &str,
        features: &[String],
    ) -> Result<SuiteOutline, Refusal>;

    /// The files of each suite, without the tests that do not stay and the code that only those
    /// use. Every line that is left keeps its number.
    fn cut_suites(&self, suites: &[SuiteToCut]) -> Vec<Files>;
}

/// The keys and the phrases that differ between languages.
pub struct Words {
    /// The name of the spec's table of [`crate::interface::ScriptSettings`], if the language has one.
    pub settings_table: Option<&'static str>,
    /// Keys of a spec, of a function or of a case that the language does not have, each with help.
    pub refused_keys: &'static [(&'static str, &'static str)],
    pub failing: FailingWords,
    /// Whether a signature marks the parameters that a call may change. If not, a case's `after` does.
    pub marks_mutable_parameters: bool,
    /// What stands between a module and a name in it.
    pub separator: &'static str,
    /// What a parameter is called whose argument a call may change.
    pub mutable: &'static str,
    pub example_signature: &'static str,
    /// What stands before the name of a test in a suite.
    pub test_definition: &'static str,
    /// Any test, in words that follow "give its file".
    pub a_test: &'static str,
    /// Sentences for `marksheet run`: for a student with no tests, and for one with compile errors.
    pub where_tests_go: &'static str,
    pub some_code_is_broken: &'static str,
    /// The keys that a table under `[dependencies]` may have, and how to write an entry there.
    pub dependency_keys: &'static [&'static str],
    pub dependency_help: &'static str,
    /// The keys of `[style]` that turn the language's tools on or off.
    pub formatter: Option<&'static str>,
    pub linter: &'static str,
}

/// What it is called when a function fails in place of returning.
pub struct FailingWords {
    /// The key of a case that expects it.
    pub key: &'static str,
    /// As in "a panic", "it should panic", "it panics" and "it panicked".
    pub noun: &'static str,
    pub infinitive: &'static str,
    pub present: &'static str,
    pub past: &'static str,
    /// Whether a value is still fit for use after one of its methods has failed.
    pub is_recoverable: bool,
}

/// The other pieces of code that a spec can hold.
#[derive(Clone, Copy)]
pub enum Snippet {
    Helpers,
    Via,
    TypeName,
    Module,
    /// The name of a function, a module or a lint, with any modules before it.
    Path,
}

/// What a spec takes from the reference or, failing that, from the starter.
#[derive(Default)]
pub struct CourseCode {
    /// The name by which the course's own files import the work.
    pub library_name: Option<String>,
    pub members: Vec<Member>,
    /// The file name of each path in the code's string literals.
    pub file_names: BTreeSet<String>,
}

/// What the text of a suite shows, before it is built.
#[derive(Default)]
pub struct SuiteOutline {
    /// The files that its modules would be in, whether they have been read or not.
    pub declared_files: Vec<String>,
    pub tests: Vec<WrittenTest>,
}

pub struct WrittenTest {
    pub name: String,
    pub file: String,
    /// The byte of the file at which it starts.
    pub start: usize,
}

pub struct SuiteToCut<'a> {
    pub root: &'a str,
    pub files: &'a Files,
    /// Those of the `files` that are code, as text.
    pub sources: Submission,
    pub modules: &'a BTreeSet<String>,
    /// The files from which only tests may be cut.
    pub never_withheld: &'a BTreeSet<String>,
    /// Where each source really is. A file that suites share is cut alike for all of them.
    pub real_paths: BTreeMap<String, PathBuf>,
    /// Whether each written test stays, by its file and its first byte.
    pub tests: BTreeMap<(&'a str, usize), bool>,
    /// Whether a test that is not in `tests` stays.
    pub stays: bool,
}
