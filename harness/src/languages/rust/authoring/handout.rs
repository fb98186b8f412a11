//! The parts of a handout that are Rust, or that speak of Cargo.

use super::declarations;
use crate::course::publish::handout::indented;
use crate::course::publish::language::Phrases;
use crate::spec::{Exercise, ExerciseKind, Spec, Suite};

pub const PHRASES: Phrases = Phrases {
    comment: "//",
    binding: ["let ", ";"],
    usual_tools: "This is an ordinary crate, so `cargo build` and `cargo test` work.",
    commands_to_install: &[],
    ignored: "/target\n",
    optimize: "It is built with optimisation, as by `cargo build --release`.",
    floats_in_doctests: "do not use `assert_eq!` on them. Use \
        `assert!((actual - expected).abs() < 0.001)`",
    floats_in_tests: "do not use `assert_eq!` on them. Use `assert_equals(expected, actual)`, \
        after `mod common;` and `use common::assert_equals;`",
    formatter: "Format it with `cargo fmt`.",
    linter: "Leave no lints and no debug prints.",
    doctests: "Write them as examples in doc comments; only those count.",
    header: "Open each file with a `//!` comment.",
    doc_comments: "Give each function, tests too, a `///` comment. Say when it returns `None`.",
    branches: ": each `if` is one, and so is each arm of a `match` after the first",
};

pub fn types(spec: &Spec) -> String {
    let aliases = declarations::aliases(&spec.interface.types);
    let adts = spec.interface.types.adts().map(|(_, source)| source.to_owned());
    aliases.chain(adts).collect::<Vec<_>>().join("\n")
}

pub fn exercise(exercise: &Exercise) -> String {
    match &exercise.kind {
        ExerciseKind::Function(function) if let Some(body) = &function.callable.via => {
            format!("{} {{\n{}}}", function.callable.signature.text, indented(body.trim()))
        }
        ExerciseKind::Function(function) => function.callable.signature.text.clone(),
        ExerciseKind::Type(type_spec) => {
            let mut text = format!("struct {}", type_spec.name.name());
            if !type_spec.name.arguments().is_empty() {
                text += &format!("<…> // It is generic, and is marked as {}.", type_spec.name);
            }
            for method in type_spec.listed_methods() {
                let doc = method.doc.iter().flat_map(|doc| doc.lines());
                text.extend(doc.map(|line| format!("\n/// {line}")));
                text += &format!("\n{}", method.callable.signature.text);
            }
            text
        }
        ExerciseKind::Variable(_) | ExerciseKind::Program(_) | ExerciseKind::Suite(_) => {
            String::new()
        }
    }
}

/// The command with which Cargo runs a suite's tests, if it would find them.
pub fn cargo_test(exercise: &Exercise, suite: &Suite) -> Option<String> {
    if let Some(files) = &suite.files {
        let names: Vec<&str> = files.root.split('/').collect();
        let is_test_target = matches!(names[..], ["tests", _] | ["tests", _, "main.rs"]);
        if !is_test_target || suite.inside.is_some() || suite.must_not_compile.is_some() {
            return None;
        }
    }
    let mut command = "cargo test".to_owned();
    if let Some(member) = &exercise.settings.package {
        command += &format!(" -p {}", member.name);
    }
    if suite.doctests.is_some() {
        command += " --doc";
    }
    if !suite.features.is_empty() {
        command += &format!(" --features {}", suite.features.join(","));
    }
    if suite.run_ignored {
        command += " -- --include-ignored";
    }
    Some(command)
}
