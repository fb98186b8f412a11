//! Rust's [`Syntax`]: reads the Rust in a spec and beside it, and writes calls.

mod calls;
mod cut_suites;
mod snippets;
mod via_sketch;

use crate::interface::{
    Argument, Declarations, Method, Parameter, Signature, SourceError, TypeName,
};
use crate::languages::rust::Rust;
use crate::languages::rust::crates::{CourseCrate, Outline, Parsed, Usage, members};
use crate::languages::rust::signatures::{parse_declarations, parse_method, parse_signature};
use crate::languages::rust::source::{Cfg, doc_comment};
use crate::spec::{
    CourseCode, FailingWords, Files, Snippet, SuiteOutline, SuiteToCut, Syntax, Words, WrittenTest,
};
use crate::submission::{Refusal, Submission};
use crate::value::{Notation, Type};

const WORDS: Words = Words {
    settings_table: None,
    refused_keys: &[
        ("raises", "write `panics = true`, or a piece of the message in quotes"),
        ("unchanged", "remove it; only an argument behind `&mut` can be changed"),
        (
            "variable",
            "it is for Python; mark a constant with a `[[function]]` whose `via` names it",
        ),
        ("kwargs", "it is for Python; give every argument under `args`"),
        ("frames", "remove it, and use a `via` that makes the data frame"),
        (
            "file",
            "remove it; `modules` says where a function must be, and `bin` where a program is",
        ),
        ("prompts", "remove it; all that a Rust program prints is compared"),
    ],
    failing: FailingWords {
        key: "panics",
        noun: "a panic",
        infinitive: "panic",
        present: "panics",
        past: "panicked",
        is_recoverable: false,
    },
    marks_mutable_parameters: true,
    separator: "::",
    mutable: "`&mut`",
    example_signature: "fn total(n: i64) -> i64",
    test_definition: "#[test] fn",
    a_test: "a `#[test]` function",
    where_tests_go: "Put `#[test]` functions in tests/, or examples in doc comments.",
    some_code_is_broken: "Not everything could be built.",
    dependency_keys: &[
        "version",
        "features",
        "default-features",
        "package",
        "path",
        "git",
        "branch",
        "tag",
        "rev",
        "registry",
    ],
    dependency_help: "write it as in Cargo.toml: `rand = \"0.9\"` under `[dependencies]`",
    formatter: Some("rustfmt"),
    linter: "clippy",
};

impl Syntax for Rust {
    fn words(&self) -> &'static Words {
        &WORDS
    }

    fn parse_types(&self, source: &str, errors: &mut Vec<SourceError>) -> Declarations {
        parse_declarations(source, errors)
    }

    fn parse_signature(
        &self,
        text: &str,
        types: &Declarations,
        has_via: bool,
    ) -> Result<Signature, Vec<SourceError>> {
        let mut parsed = parse_signature(text, types);
        if !has_via && let Err(errors) = &mut parsed {
            via_sketch::suggest(text, types, errors);
        }
        parsed
    }

    fn parse_method(
        &self,
        text: &str,
        owner: &TypeName,
        types: &Declarations,
    ) -> Result<Method, Vec<SourceError>> {
        parse_method(text, owner, types)
    }

    fn documentation(&self, signature: &str) -> Option<String> {
        doc_comment(signature)
    }

    fn check(&self, snippet: Snippet, text: &str) -> Result<(), SourceError> {
        snippets::check(snippet, text)
    }

    fn helpers_used_by(&self, helpers: &str, users: &[&str]) -> String {
        Usage::items_used_by(helpers, users)
    }

    fn write_signature(&self, name: &str, parameters: &[Parameter], returns: &Type) -> String {
        let parameters: Vec<String> = parameters.iter().map(calls::declare).collect();
        format!("fn {name}({}) -> {}", parameters.join(", "), self.type_name(returns))
    }

    fn write_call(&self, name: &str, via: Option<&str>, arguments: &[Argument]) -> String {
        calls::call(name, via, arguments)
    }

    fn write_step(&self, method: &Method, arguments: &[String], is_last: bool) -> String {
        calls::statement(method, arguments, is_last)
    }

    fn write_command(
        &self,
        package: Option<&str>,
        bin: Option<&str>,
        arguments: &[String],
    ) -> Vec<String> {
        let mut words = vec!["cargo", "run", "-q"];
        for (flag, name) in [("-p", package), ("--bin", bin)] {
            if let Some(name) = name {
                words.extend([flag, name]);
            }
        }
        if !arguments.is_empty() {
            words.push("--");
        }
        words.into_iter().map(str::to_owned).chain(arguments.to_vec()).collect()
    }

    fn read_course_code(&self, files: &Submission) -> CourseCode {
        let CourseCrate { library_name, file_names, .. } = CourseCrate::of(files);
        CourseCode { library_name, members: members(files), file_names }
    }

    fn read_suite(
        &self,
        sources: &Submission,
        root: &str,
        features: &[String],
    ) -> Result<SuiteOutline, Refusal> {
        let parsed = Parsed::new(sources)?;
        let outline =
            Outline::new(&parsed, root, Cfg::default().with_features(features).with_tests());
        let tests = outline.written_tests().into_iter().map(|(name, file, item)| WrittenTest {
            name,
            file: file.to_owned(),
            start: item.range.start,
        });
        Ok(SuiteOutline {
            tests: tests.collect(),
            declared_files: outline.declared_files().into_iter().collect(),
        })
    }

    fn cut_suites(&self, suites: &[SuiteToCut]) -> Vec<Files> {
        cut_suites::cut(suites)
    }
}
