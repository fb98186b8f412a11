//! What is particular to a `via`: its errors, and what it needs of the student's code.
//! `via_compiling.py` is the other side.

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::project::Setting;
use crate::common::text::{backticked, nearest};
use crate::interface::{Export, ExportId, Interface, Signature, SourceError};
use crate::languages::python::files::{file_of, module_name};
use crate::languages::python::interpreter::{Job, replies};
use crate::languages::python::signatures::error;
use crate::languages::python::source::{Kind, code_tokens, helpers_used_by};
use crate::languages::python::syntax::declare_parameters;
use crate::value::{Type, Value};

/// The names in a `via` and its helpers that stand out, once a module has been loaded.
#[derive(Deserialize)]
pub struct ViaNames {
    /// Those that nothing defines.
    pub absent: Vec<String>,
    /// Those that the module has only by importing a library.
    imported: Vec<String>,
    /// Python's own names that the module defines too.
    shadowed: Vec<String>,
}

#[derive(Deserialize)]
struct SyntaxError {
    /// This is absent for an error in `helpers`.
    export: Option<ExportId>,
    message: String,
    /// The byte at which it is.
    at: usize,
}

pub fn describe(interface: &Interface, signature: &Signature, body: &str) -> Json {
    json!({
        "parameters": declare_parameters(&signature.parameters, |_| None).join(", "),
        "has_result": signature.returns != Type::UNIT,
        "body": body,
        "helpers": helpers_used_by(&interface.helpers, &[body]),
    })
}

/// Fails, as the instructor's mistake, if `helpers` or some `via` does not compile.
pub fn check_syntax(setting: &Setting) -> Result<()> {
    let interface = &setting.spec.interface;
    let mut vias = Vec::new();
    for (id, export) in interface.exports() {
        if let Export::Via { signature, body } = export {
            vias.push((id, describe(interface, signature, body)));
        }
    }
    if vias.is_empty() {
        return Ok(());
    }
    let request = json!({ "helpers": interface.helpers, "vias": vias }).to_string();
    let job = Job::new("via_compiling", vec![Value::text(&request)], setting.build_limits());
    let outcome = setting.environment.run(&mut setting.worker(), job)?;
    let reply = replies(&outcome).pop().with_context(|| {
        format!("Python cannot read the spec's code: {}", outcome.stderr.tail_text().trim())
    })?;
    let errors: Vec<SyntaxError> = serde_json::from_slice(&reply)?;
    if errors.is_empty() {
        return Ok(());
    }
    let mistake = |SyntaxError { export, message, at }| {
        let help = match export {
            Some(_) => "write the body of a function, with its result as the last expression",
            None => "write functions, classes and imports as in a `.py` file",
        };
        (export, error(at..at + 1, message, help))
    };
    bail!(setting.spec.via_mistakes(errors.into_iter().map(mistake).collect()))
}

/// `defined` has the name of everything in the student's module that can be called.
pub fn why_missing(file: &str, absent: &[String], defined: &[String]) -> String {
    let missing = format!("It needs {}, which `{file}` does not define", backticked(absent, "and"));
    match absent.iter().find_map(|name| nearest(name, defined.iter().map(String::as_str))) {
        Some(near) => format!("{missing}. Rename `{near}`, if that is the one."),
        None => format!("{missing}."),
    }
}

/// The names in a `via` that would fail right work, as the reference shows them.
pub fn mistakes(interface: &Interface, id: ExportId, names: &ViaNames) -> Vec<SourceError> {
    let Export::Via { body, .. } = interface.export(id) else { return Vec::new() };
    let file = file_of(interface, id);
    let mistake = |name: &str, problem: &str, help: &str| {
        let tokens = code_tokens(body);
        let used = tokens.iter().find(|token| token.kind == Kind::Name && token.text == name);
        let span = used.map_or(0..body.len(), |token| token.span());
        error(span, format!("`{name}` {problem}"), help)
    };
    let mut mistakes = Vec::new();
    for name in &names.absent {
        let problem = format!("is defined neither by `helpers` nor by the reference's {file}");
        mistakes.push(mistake(name, &problem, "correct the name, or define it"));
    }
    for name in &names.imported {
        let problem = "is one of the reference's imports, which a student's file need not have";
        mistakes.push(mistake(name, problem, "import it in `helpers`"));
    }
    for name in &names.shadowed {
        let problem = "means Python's own here, and not the one that the reference defines";
        let module = if file.ends_with(".py") { module_name(&file) } else { "__main__".into() };
        let help = format!(
            "add `from {module} import {name}` to `helpers`, or `from builtins import {name}`"
        );
        mistakes.push(mistake(name, problem, &help));
    }
    mistakes
}
