//! Has CPython compile a submission, once for all its cases. `compiling.py` is the other side.

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

use super::project::PythonProject;
use super::type_description::{describe, describe_records};
use super::{methods, via};
use crate::common::text::{place, shorten};
use crate::interface::{CompileError, Export, ExportId, Signature};
use crate::languages::python::interpreter::{Job, replies};
use crate::languages::python::source::{helpers_used_by, names_in};
use crate::marking::worker::Worker;
use crate::sandbox::ProcessExit;
use crate::value::Value;

/// How much of a line with a syntax error is shown.
const LINE_WIDTH: usize = 120;

/// The compiled modules, with all that is needed to call their exports.
pub struct Bundle {
    /// Only the interpreter reads these.
    pub bytes: Vec<u8>,
    /// The modules that the exports are in, and all that those may import.
    pub modules: Vec<String>,
    pub errors: Vec<CompileError>,
    pub notes: Vec<String>,
    /// The numbers of the exports whose modules may make a set, so that another hash seed could
    /// change what they do.
    pub hashing_exports: Vec<usize>,
    /// The same for any module at all.
    pub may_make_a_set: bool,
}

#[derive(Deserialize)]
struct Summary {
    modules: Vec<String>,
    errors: Vec<SyntaxError>,
    passed_over: Vec<Magic>,
    hashing_exports: Vec<usize>,
    may_make_a_set: bool,
}

#[derive(Deserialize)]
struct SyntaxError {
    file: String,
    message: String,
    line: usize,
    column: isize,
}

/// One of IPython's commands.
#[derive(Deserialize)]
struct Magic {
    file: String,
    command: String,
}

impl Bundle {
    /// For calling the exports. Gives `None` if the code is too large or too deep to compile within
    /// the limits.
    pub fn compile_with_vias(
        project: &PythonProject,
        worker: &mut Worker,
    ) -> Result<Option<Bundle>> {
        // A `via` may import any module that it names.
        let mut roots = Vec::new();
        for (_, export) in project.interface.exports() {
            if let Export::Via { body, .. } = export {
                let code = helpers_used_by(&project.interface.helpers, &[body]) + body;
                let names = names_in(&code);
                let is_named =
                    |module: &&String| module.split('.').all(|name| names.contains(name));
                roots.extend(project.modules.keys().filter(is_named).cloned());
            }
        }
        Bundle::of_exports(project, project.interface.exports(), &roots, worker)
    }

    /// Also compiles these `roots`, which no export's module need import. It holds no `via`, since
    /// submitted code can read the bundle.
    pub fn compile_with(
        project: &PythonProject,
        roots: &[String],
        worker: &mut Worker,
    ) -> Result<Option<Bundle>> {
        let exports = project.interface.exports();
        let exports = exports.filter(|(_, export)| !matches!(export, Export::Via { .. }));
        Bundle::of_exports(project, exports, roots, worker)
    }

    fn of_exports<'e>(
        project: &PythonProject,
        exports: impl Iterator<Item = (ExportId, &'e Export)>,
        roots: &[String],
        worker: &mut Worker,
    ) -> Result<Option<Bundle>> {
        let exports = exports.map(|(id, export)| describe_export(project, id, export));
        let request = json!({
            "modules": project.modules,
            "roots": roots,
            "exports": exports.collect::<Vec<_>>(),
            "records": describe_records(&project.interface.types),
            "home": project.interface.scripts.home,
        });
        let arguments = vec![Value::text(&request.to_string())];
        let job = Job::new("compiling", arguments, project.setting.build_limits());
        let outcome = project.setting.environment.run(worker, job)?;
        let (summary, bytes) = match &mut replies(&outcome)[..] {
            [_started, summary, bytes] => (std::mem::take(summary), std::mem::take(bytes)),
            // Deep code can overflow the stack of CPython's compiler. An exception would be our own.
            [_started, ..]
                if !matches!(outcome.exit, ProcessExit::Exited(_))
                    || outcome.stderr.tail_text().contains("MemoryError") =>
            {
                return Ok(None);
            }
            _ => bail!(
                "Python does not run in the sandbox ({:?}): {}",
                outcome.exit,
                outcome.stderr.tail_text().trim()
            ),
        };
        let summary: Summary =
            serde_json::from_slice(&summary).context("cannot read what was compiled")?;
        let note = |Magic { file, command }: &Magic| {
            format!("`{command}` in {file} was passed over, since it is not Python")
        };
        Ok(Some(Bundle {
            bytes,
            modules: summary.modules,
            errors: summary.errors.into_iter().map(|error| error.shown_in(project)).collect(),
            notes: summary.passed_over.iter().map(note).collect(),
            hashing_exports: summary.hashing_exports,
            may_make_a_set: summary.may_make_a_set,
        }))
    }
}

fn describe_export(project: &PythonProject, id: ExportId, export: &Export) -> Json {
    let Some(signature) = export.signature() else {
        let (module, name) = (project.module_of(id), export.name());
        return json!({ "number": id.number(), "module": module, "name": name, "is_class": true });
    };
    let mut description = describe_function(project, id, signature);
    match export {
        Export::Method(method) => {
            description["method"] = methods::describe(project.interface, method);
        }
        Export::Via { body, .. } => {
            description["via"] = via::describe(project.interface, signature, body);
        }
        _ => {}
    }
    description
}

fn describe_function(project: &PythonProject, id: ExportId, signature: &Signature) -> Json {
    let parameters = signature.parameters.iter().map(|parameter| {
        json!({
            "name": parameter.name,
            "type": describe(&parameter.ty),
            "is_compared": parameter.ty.is_mutable(),
            "default": parameter.default.as_ref().map(|default| &default.source),
            "is_keyword_only": parameter.is_keyword_only,
        })
    });
    let mut functions = project.setting.spec.functions();
    json!({
        "number": id.number(),
        "module": project.module_of(id),
        "name": signature.name,
        "is_variable": project.interface.export(id).is_variable(),
        "parameters": parameters.collect::<Vec<_>>(),
        "returns": describe(&signature.returns),
        "unchanged": functions.any(|function| function.callable.export == id && function.unchanged),
    })
}

impl SyntaxError {
    /// Lays the error out as Python does, with its line and a caret.
    fn shown_in(self, project: &PythonProject) -> CompileError {
        let SyntaxError { file, message, line, column } = self;
        let mut rendered = format!("error: {message}\n --> {}", place(&file, line));
        if let Some(text) = project.line(&file, line) {
            let at = usize::try_from(column - 1).ok();
            let excerpt = shorten(&text.replace('\t', " "), at.unwrap_or(0), LINE_WIDTH);
            rendered += &format!("\n  | {}", excerpt.text);
            if at.is_some() {
                let before: String = excerpt.text.chars().take(excerpt.at).collect();
                rendered += &format!("\n  | {}^", " ".repeat(before.width()));
            }
        }
        CompileError { file: Some(file), line: Some(line), message, rendered }
    }
}
