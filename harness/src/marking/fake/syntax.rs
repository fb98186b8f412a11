//! Reads the fake language's signatures and writes its values. It has no types, programs or suites.

use crate::common::text::Excerpt;
use crate::interface::{
    Argument, Declarations, Interface, Method, Parameter, Signature, SourceError, TypeName,
};
use crate::spec::{
    CourseCode, FailingWords, Files, Snippet, SuiteOutline, SuiteToCut, Syntax, Words,
};
use crate::submission::{FileNames, Layout, Refusal, SourceSummary, Starter, Submission};
use crate::value::{Collection, IntType, Notation, Type, Value};

#[derive(Debug)]
pub struct FakeSyntax;

impl Notation for FakeSyntax {
    fn type_name(&self, ty: &Type) -> String {
        if matches!(ty, Type::Int(_)) { "int" } else { "list" }.to_owned()
    }

    fn source(&self, value: &Value, _: &Type) -> String {
        match value {
            Value::Int(int) => int.to_string(),
            Value::Text(text) => format!("{:?}", String::from_utf8_lossy(text)),
            list => format!("{:?}", super::integers(list.parts())),
        }
    }

    fn show_at(&self, value: &Value, ty: &Type, _: &[usize]) -> Excerpt {
        Excerpt { text: self.source(value, ty), at: 0 }
    }
}

impl Layout for FakeSyntax {
    fn names(&self) -> &'static FileNames {
        &FileNames {
            language: "Fake",
            project: "project",
            ending: ".fake",
            notebook_ending: None,
            manifest: "fake.toml",
            roots: &["main.fake"],
            source_folder: "src",
            module_file: "mod.fake",
        }
    }

    fn is_build_output(&self, _: &str) -> bool {
        false
    }

    fn strings(&self, _: &str) -> Vec<String> {
        Vec::new()
    }

    fn module_names(&self, _: &str) -> Vec<String> {
        Vec::new()
    }

    fn may_include_data(&self, _: &str) -> bool {
        false
    }

    fn summarize(&self, _: &str) -> SourceSummary {
        unimplemented!()
    }

    fn arrange(
        &self,
        submission: Submission,
        _: &Interface,
        _: Option<&Starter>,
        _: bool,
    ) -> Submission {
        submission
    }
}

impl Syntax for FakeSyntax {
    fn words(&self) -> &'static Words {
        &Words {
            settings_table: None,
            refused_keys: &[],
            failing: FailingWords {
                key: "panics",
                noun: "a panic",
                infinitive: "panic",
                present: "panics",
                past: "panicked",
                is_recoverable: false,
            },
            marks_mutable_parameters: true,
            separator: ".",
            mutable: "mutable",
            example_signature: "sum(list) -> int",
            test_definition: "test",
            a_test: "a test",
            where_tests_go: "Write a test.",
            some_code_is_broken: "Some code is broken.",
            dependency_keys: &[],
            dependency_help: "",
            formatter: None,
            linter: "linter",
        }
    }

    fn parse_signature(
        &self,
        text: &str,
        _: &Declarations,
        _: bool,
    ) -> Result<Signature, Vec<SourceError>> {
        let integer = Type::Int(IntType::named("i64").unwrap());
        let parse_type = |name: &str| match name {
            "int" => integer.clone(),
            _ => Type::Collection(Collection::Vec, Box::new(integer.clone())),
        };
        let words: Vec<&str> =
            text.split(['(', ')', ',', '-', '>', ' ']).filter(|word| !word.is_empty()).collect();
        let [name, parameters @ .., returns] = &words[..] else { panic!("{text} is no signature") };
        let parameters =
            ('a'..).zip(parameters).map(|(name, ty)| Parameter::new(name, parse_type(ty)));
        Ok(Signature {
            name: (*name).to_owned(),
            text: text.to_owned(),
            parameters: parameters.collect(),
            returns: parse_type(returns),
        })
    }

    fn documentation(&self, _: &str) -> Option<String> {
        None
    }

    fn check(&self, _: Snippet, _: &str) -> Result<(), SourceError> {
        Ok(())
    }

    fn write_signature(&self, name: &str, _: &[Parameter], _: &Type) -> String {
        name.to_owned()
    }

    fn write_call(&self, name: &str, _: Option<&str>, arguments: &[Argument]) -> String {
        let show = |argument: &Argument| self.source(argument.value, &argument.parameter.ty);
        let shown: Vec<String> = arguments.iter().map(show).collect();
        format!("{name}({})", shown.join(", "))
    }

    fn parse_types(&self, _: &str, _: &mut Vec<SourceError>) -> Declarations {
        unimplemented!()
    }

    fn parse_method(
        &self,
        _: &str,
        _: &TypeName,
        _: &Declarations,
    ) -> Result<Method, Vec<SourceError>> {
        unimplemented!()
    }

    fn helpers_used_by(&self, _: &str, _: &[&str]) -> String {
        unimplemented!()
    }

    fn write_step(&self, _: &Method, _: &[String], _: bool) -> String {
        unimplemented!()
    }

    fn write_command(&self, _: Option<&str>, _: Option<&str>, _: &[String]) -> Vec<String> {
        unimplemented!()
    }

    fn read_course_code(&self, _: &Submission) -> CourseCode {
        unimplemented!()
    }

    fn read_suite(&self, _: &Submission, _: &str, _: &[String]) -> Result<SuiteOutline, Refusal> {
        unimplemented!()
    }

    fn cut_suites(&self, _: &[SuiteToCut]) -> Vec<Files> {
        unimplemented!()
    }
}
