//! Python's [`Syntax`]: reads the Python in a spec, and writes calls.

use crate::interface::{Declarations, Method, Parameter, Signature, SourceError, TypeName};
use crate::languages::python::Python;
use crate::languages::python::signatures::{self, error};
use crate::languages::python::source::{Kind, code_tokens, is_identifier};
use crate::spec::{
    CourseCode, FailingWords, Files, Snippet, SuiteOutline, SuiteToCut, Syntax, Words,
};
use crate::submission::{Refusal, Submission};
use crate::value::{Notation, Type, Value};

/// A spec that has this table is for Python.
pub const SETTINGS_TABLE: &str = "python";

const ONLY_FUNCTIONS: &str = "so far only a `[[function]]` with no `via` can be marked in Python";
const NOT_COMPILED: &str = "remove it; it is about a compiler";

const WORDS: Words = Words {
    settings_table: Some(SETTINGS_TABLE),
    refused_keys: &[
        ("panics", "write `raises`, as in `raises = \"ValueError\"`"),
        ("optimize", NOT_COMPILED),
        ("strict_signatures", "remove it; a student's annotations are never compared"),
        ("package", "remove it; `file` or `modules` says where a function must be"),
        ("type", ONLY_FUNCTIONS),
        ("program", ONLY_FUNCTIONS),
        ("suite", ONLY_FUNCTIONS),
        ("via", ONLY_FUNCTIONS),
        ("helpers", ONLY_FUNCTIONS),
    ],
    failing: FailingWords {
        key: "raises",
        noun: "an exception",
        infinitive: "raise an exception",
        present: "raises an exception",
        past: "raised an exception",
    },
    marks_mutable_parameters: false,
    separator: ".",
    mutable: "mutable",
    example_signature: "def total(n: int) -> int",
    test_definition: "def",
    a_test: "a test function",
    where_tests_go: "Put `test_` functions in your test file, or examples in docstrings.",
    some_code_is_broken: "Not everything could be run.",
    dependency_keys: &[],
    dependency_help: "write it as for pip: `pandas = \"==3.1.2\"` under `[dependencies]`",
    formatter: None,
    linter: "flake8",
};

impl Syntax for Python {
    fn words(&self) -> &'static Words {
        &WORDS
    }

    fn absent_construct(&self) -> &'static str {
        "unsafe"
    }

    fn limits_imports_by_module(&self) -> bool {
        true
    }

    fn parse_types(&self, source: &str, errors: &mut Vec<SourceError>) -> Declarations {
        signatures::parse_types(source).map_err(|error| errors.push(error)).unwrap_or_default()
    }

    fn parse_signature(
        &self,
        text: &str,
        types: &Declarations,
        _has_via: bool,
    ) -> Result<Signature, Vec<SourceError>> {
        signatures::parse_signature(text, types).map_err(|error| vec![error])
    }

    fn documentation(&self, signature: &str) -> Option<String> {
        let docstring =
            code_tokens(signature).into_iter().find(|token| token.kind == Kind::String)?;
        let lines: Vec<&str> = docstring.between_quotes().trim().lines().map(str::trim).collect();
        Some(lines.join("\n"))
    }

    fn check(&self, snippet: Snippet, text: &str) -> Result<(), SourceError> {
        let (is_valid, help) = match snippet {
            Snippet::TypeName => (is_identifier(text), "write a class's name, with no module"),
            Snippet::Module => (text.split('.').all(is_identifier), "write it as `import` would"),
            Snippet::Path => (text.split('.').all(is_identifier), "write `name` or `module.name`"),
            Snippet::Helpers | Snippet::Via => (false, ONLY_FUNCTIONS),
        };
        if is_valid { Ok(()) } else { Err(error(0..text.len(), "this is not a name", help)) }
    }

    fn write_signature(&self, name: &str, parameters: &[Parameter], returns: &Type) -> String {
        let declare =
            |Parameter { name, ty }: &Parameter| format!("{name}: {}", self.type_name(ty));
        let parameters: Vec<String> = parameters.iter().map(declare).collect();
        format!("def {name}({}) -> {}", parameters.join(", "), self.type_name(returns))
    }

    fn write_call(
        &self,
        name: &str,
        signature: &Signature,
        _via: Option<&str>,
        arguments: &[Value],
    ) -> String {
        let arguments = arguments.iter().zip(signature.types());
        let arguments: Vec<String> = arguments.map(|(value, ty)| self.source(value, ty)).collect();
        format!("{name}({})", arguments.join(", "))
    }

    // The rest is for the keys that `WORDS` refuses, so no spec leads to it.

    fn parse_method(
        &self,
        text: &str,
        _owner: &TypeName,
        _types: &Declarations,
    ) -> Result<Method, Vec<SourceError>> {
        Err(vec![error(0..text.len(), "a method cannot be marked", ONLY_FUNCTIONS)])
    }

    fn helpers_used_by(&self, _helpers: &str, _users: &[&str]) -> String {
        String::new()
    }

    fn write_step(&self, method: &Method, arguments: &[Value], _is_last: bool) -> String {
        self.write_call(&method.signature.name, &method.signature, None, arguments)
    }

    fn write_command(&self, _: Option<&str>, _: Option<&str>, arguments: &[String]) -> Vec<String> {
        [&["python".to_owned()], arguments].concat()
    }

    fn read_course_code(&self, _files: &Submission) -> CourseCode {
        CourseCode::default()
    }

    fn read_suite(&self, _: &Submission, _: &str, _: &[String]) -> Result<SuiteOutline, Refusal> {
        Err(Refusal(ONLY_FUNCTIONS.to_owned()))
    }

    fn cut_suites(&self, _suites: &[SuiteToCut]) -> Vec<Files> {
        Vec::new()
    }
}
