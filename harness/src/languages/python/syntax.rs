//! Python's [`Syntax`]: reads the Python in a spec, and writes calls.

use crate::common::text::unindented;
use crate::interface::{
    Argument, Declarations, Method, Parameter, Signature, SourceError, TypeName,
};
use crate::languages::python::Python;
use crate::languages::python::signatures::{self, error};
use crate::languages::python::source::{Kind, code_tokens, helpers_used_by, is_identifier};
use crate::languages::python::{files, steps, suite_text};
use crate::spec::{
    CourseCode, FailingWords, Files, Snippet, SuiteOutline, SuiteToCut, Syntax, Words,
};
use crate::submission::{Refusal, Submission};
use crate::value::{Notation, Type};

/// A spec that has this table is for Python.
pub const SETTINGS_TABLE: &str = "python";

const NOT_COMPILED: &str = "remove it; it is about a compiler";

const WORDS: Words = Words {
    settings_table: Some(SETTINGS_TABLE),
    refused_keys: &[
        ("panics", "write `raises`, as in `raises = \"ValueError\"`"),
        ("bin", "write `file`, as in `file = \"tally.py\"`"),
        ("optimize", NOT_COMPILED),
        ("strict_signatures", "remove it; a student's annotations are never compared"),
        ("package", "remove it; `file` or `modules` says where a function must be"),
        ("features", "remove it; it is about Cargo"),
        ("inside", "remove it; a suite can import any name from the student's modules"),
        ("must_not_compile", "remove it, and have a test expect the exception"),
    ],
    failing: FailingWords {
        key: "raises",
        noun: "an exception",
        infinitive: "raise an exception",
        present: "raises an exception",
        past: "raised an exception",
        is_recoverable: true,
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

/// What stands between the commas of a `def` line, spaced as flake8 wants it.
pub fn declare_parameters(
    parameters: &[Parameter],
    annotation: impl Fn(&Type) -> Option<String>,
) -> Vec<String> {
    let declare = |Parameter { name, ty, default, .. }: &Parameter| match (annotation(ty), default)
    {
        (Some(ty), Some(default)) => format!("{name}: {ty} = {}", default.source),
        (Some(ty), None) => format!("{name}: {ty}"),
        (None, Some(default)) => format!("{name}={}", default.source),
        (None, None) => name.clone(),
    };
    let mut declared: Vec<String> = parameters.iter().map(declare).collect();
    if let Some(at) = parameters.iter().position(|parameter| parameter.is_keyword_only) {
        declared.insert(at, "*".to_owned());
    }
    declared
}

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

    fn parse_variable(
        &self,
        text: &str,
        types: &Declarations,
    ) -> Result<Signature, Vec<SourceError>> {
        signatures::parse_variable(text, types).map_err(|error| vec![error])
    }

    fn documentation(&self, signature: &str) -> Option<String> {
        // Any other string is a default, or the name of a class.
        let tokens = code_tokens(signature);
        let mut rest =
            tokens.iter().rev().skip_while(|token| ["...", "pass"].contains(&token.text));
        let docstring = rest.next().filter(|token| token.kind == Kind::String)?;
        if rest.next()?.text == "->" {
            return None;
        }
        let lines: Vec<&str> = docstring.between_quotes().trim().lines().map(str::trim).collect();
        Some(lines.join("\n"))
    }

    fn check(&self, snippet: Snippet, text: &str) -> Result<(), SourceError> {
        let (is_valid, help) = match snippet {
            Snippet::TypeName => (is_identifier(text), "write a class's name, with no module"),
            Snippet::Module => (text.split('.').all(is_identifier), "write it as `import` would"),
            Snippet::Path => (text.split('.').all(is_identifier), "write `name` or `module.name`"),
            // The interpreter checks these, when the backend starts.
            Snippet::Helpers | Snippet::Via => return Ok(()),
        };
        if is_valid { Ok(()) } else { Err(error(0..text.len(), "this is not a name", help)) }
    }

    fn write_signature(&self, name: &str, parameters: &[Parameter], returns: &Type) -> String {
        let parameters = declare_parameters(parameters, |ty| Some(self.type_name(ty)));
        format!("def {name}({}) -> {}", parameters.join(", "), self.type_name(returns))
    }

    fn write_call(&self, name: &str, via: Option<&str>, arguments: &[Argument]) -> String {
        if let Some(body) = via {
            let bind = |Argument { parameter, value, .. }: &Argument| {
                format!("{} = {}\n", parameter.name, self.source(value, &parameter.ty))
            };
            return arguments.iter().map(bind).collect::<String>() + &unindented(body);
        }
        let write = |argument: &Argument| {
            self.write_argument(argument, self.source(argument.value, &argument.parameter.ty))
        };
        let arguments: Vec<String> = arguments.iter().map(write).collect();
        format!("{name}({})", arguments.join(", "))
    }

    fn write_command(
        &self,
        _package: Option<&str>,
        file: Option<&str>,
        arguments: &[String],
    ) -> Vec<String> {
        let file = file.unwrap_or_default();
        let interpreter = if files::FILE_NAMES.is_notebook(file) { "ipython" } else { "python" };
        [&[interpreter.to_owned(), file.to_owned()], arguments].concat()
    }

    fn write_argument(&self, argument: &Argument, source: String) -> String {
        if argument.is_keyword { format!("{}={source}", argument.parameter.name) } else { source }
    }

    fn parse_method(
        &self,
        text: &str,
        owner: &TypeName,
        types: &Declarations,
    ) -> Result<Method, Vec<SourceError>> {
        signatures::parse_method(text, owner, types).map_err(|error| vec![error])
    }

    fn helpers_used_by(&self, helpers: &str, users: &[&str]) -> String {
        helpers_used_by(helpers, users)
    }

    fn write_step(&self, method: &Method, arguments: &[String], _is_last: bool) -> String {
        steps::statement(method, arguments)
    }

    fn read_course_code(&self, _files: &Submission) -> CourseCode {
        CourseCode::default()
    }

    fn suite_endings(&self) -> Vec<&'static str> {
        vec![".py", suite_text::TEXT_ENDING]
    }

    fn is_test_file(&self, path: &str) -> bool {
        files::is_test_file(path)
    }

    fn read_suite(
        &self,
        sources: &Submission,
        root: &str,
        _features: &[String],
    ) -> Result<SuiteOutline, Refusal> {
        Ok(suite_text::outline(sources, root))
    }

    fn cut_suites(&self, suites: &[SuiteToCut]) -> Vec<Files> {
        suite_text::cut(suites)
    }
}
