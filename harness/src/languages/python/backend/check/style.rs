//! flake8, headers, docstrings, the names of tests and the main pattern.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::job;
use crate::common::text::count;
use crate::languages::python::Python;
use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::files::module_name;
use crate::languages::python::interpreter::Environment;
use crate::marking::check::header::{self, Header, WHOSE};
use crate::marking::report::Finding;
use crate::spec::Style;
use crate::value::Notation;

/// The newest flake8 that runs on the oldest Python that we do. Its checks are pinned too, so that
/// the same work gets the same findings on every machine.
const FLAKE8: [&str; 4] =
    ["flake8==7.3.0", "mccabe==0.7.0", "pycodestyle==2.14.0", "pyflakes==3.4.0"];
/// The entry of `allow` that turns off the check of the main pattern.
const MAIN_PATTERN: &str = "main_pattern";

#[derive(Deserialize)]
struct Reply {
    #[serde(default)]
    lints: Vec<ReadFinding>,
    findings: Vec<ReadFinding>,
    headers: Vec<ReadHeader>,
    /// This is there if the main file is a notebook.
    notebook: Option<Notebook>,
}

#[derive(Deserialize)]
struct ReadFinding {
    rule: String,
    file: String,
    line: usize,
    message: String,
    why: String,
}

#[derive(Deserialize)]
struct ReadHeader {
    file: String,
    lines: Vec<(usize, String)>,
    is_documentation: bool,
}

#[derive(Deserialize)]
struct Notebook {
    variables: BTreeMap<String, Variable>,
    /// Whether a syntax error may hide a variable.
    may_hide_more: bool,
}

#[derive(Deserialize)]
struct Variable {
    file: String,
    line: usize,
    /// Its text, or that of each of its items, if it is set to a literal.
    values: Option<Vec<String>>,
}

/// The findings of flake8 and on documentation, for each that the style asks for.
pub fn check_style(project: &PythonProject, style: &Style) -> Result<Vec<Vec<Finding>>> {
    let (has_lints, has_documentation) = (style.linter.is_some(), style.checks_documentation());
    if !has_lints && !has_documentation {
        return Ok(Vec::new());
    }
    let mut environment = &project.setting.environment;
    let with_flake8;
    if has_lints {
        with_flake8 = Environment::new(environment.interpreter.clone(), &FLAKE8.map(String::from))?;
        environment = &with_flake8;
    }
    let roots = job::located_modules(project);
    let reply: Option<Reply> =
        job::run(project, environment, "style", &roots, request(project, style))?;
    let Some(reply) = reply else {
        let message = "the code is too large for its style to be checked".to_owned();
        let finding = Finding::new("too-large", message, "Style is checked within limits.");
        let finding = finding.at(project.submission, &project.main_file(), 1);
        return Ok(vec![vec![finding]; usize::from(has_lints) + usize::from(has_documentation)]);
    };
    let mut checks = Vec::new();
    if has_lints {
        checks.push(reply.lints.iter().map(|lint| lint.shown_in(project)).collect());
    }
    if has_documentation {
        checks.push(documentation(project, style, &reply));
    }
    Ok(checks)
}

fn request(project: &PythonProject, style: &Style) -> Json {
    let mut assigned = Vec::new();
    let mut may_return_none: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for (id, export) in project.interface.exports() {
        assigned.push(export.name());
        let returns = export.signature().map(|signature| Python.type_name(&signature.returns));
        if returns.is_some_and(|returns| returns.ends_with("| None")) {
            may_return_none.entry(project.module_of(id)).or_default().push(export.name());
        }
    }
    let main_file = project.main_file();
    let main = project.located.files.iter().find(|(_, path)| **path == main_file);
    json!({
        "flake8": style.linter.as_ref().map(|settings| flake8_options(style, settings)),
        "doc_comments": style.doc_comments,
        "test_names": style.test_names,
        "main_pattern": !style.allow.iter().any(|allowed| allowed == MAIN_PATTERN),
        "main": main.map(|(file, _)| module_name(file)),
        "tests": job::test_module(project),
        "assigned": assigned,
        "may_return_none": may_return_none,
    })
}

/// The spec's settings, as flake8's command line has them.
fn flake8_options(style: &Style, settings: &toml::Table) -> Vec<String> {
    let mut options = Vec::new();
    let mut values: BTreeMap<String, Vec<String>> = BTreeMap::new();
    let text = |value: &toml::Value| value.as_str().map_or(value.to_string(), str::to_owned);
    for (key, value) in settings {
        let name = key.replace('_', "-");
        match value {
            toml::Value::Boolean(true) => options.push(format!("--{name}")),
            toml::Value::Boolean(false) => {}
            toml::Value::Array(items) => {
                values.entry(name).or_default().extend(items.iter().map(text));
            }
            _ => values.entry(name).or_default().push(text(value)),
        }
    }
    for (name, codes) in [("extend-select", &style.warn), ("extend-ignore", &style.allow)] {
        for code in codes.iter().filter(|code| *code != MAIN_PATTERN) {
            values.entry(name.to_owned()).or_default().push(code.clone());
        }
    }
    options.extend(values.iter().map(|(name, values)| format!("--{name}={}", values.join(","))));
    options
}

fn documentation(project: &PythonProject, style: &Style, reply: &Reply) -> Vec<Finding> {
    let main_file = project.main_file();
    let mut findings = Vec::new();
    for ReadHeader { file, lines, is_documentation } in &reply.headers {
        let header = Header {
            file,
            lines: lines.iter().map(|(number, line)| (*number, line.as_str())).collect(),
            is_documentation: *is_documentation,
            kind: "docstring",
            line_start: "",
        };
        findings.extend(header::check(style, project.submission, header, *file == main_file));
    }
    if let Some(notebook) = &reply.notebook {
        findings.extend(notebook.check(project, style));
    }
    findings.extend(reply.findings.iter().map(|finding| finding.shown_in(project)));
    findings
}

impl ReadFinding {
    fn shown_in(&self, project: &PythonProject) -> Finding {
        let finding = Finding::new(&self.rule, self.message.clone(), &self.why);
        finding.at(project.submission, &self.file, self.line)
    }
}

impl Notebook {
    /// A notebook has variables where a file has the fields of its header.
    fn check(&self, project: &PythonProject, style: &Style) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut add = |rule, message, name: &str| {
            let finding = Finding::new(rule, message, WHOSE);
            findings.push(match self.variables.get(name) {
                Some(Variable { file, line, .. }) => finding.at(project.submission, file, *line),
                None => Finding { file: project.main_file(), ..finding },
            });
        };
        for field in &style.header_fields {
            if self.lacks(field) {
                add("header-field", format!("no cell has a line `{field} = \"...\"`"), field);
            } else if self.count_filled(field, style).is_some_and(|(filled, _)| filled == 0) {
                add("placeholder", format!("`{field}` is not filled in"), field);
            }
        }
        if style.sources == 0 {
            return findings;
        }
        let wanted = count(style.sources, "source");
        if self.lacks("sources") {
            let message = format!("no cell sets `sources`; set it to a list of {wanted}");
            add("header-sources", message, "sources");
        } else if let Some((filled, all)) = self.count_filled("sources", style) {
            if filled < style.sources {
                add("header-sources", format!("`sources` lists {filled} of {wanted}"), "sources");
            } else if filled < all {
                add("placeholder", "a placeholder is left in `sources`".to_owned(), "sources");
            }
        }
        findings
    }

    fn lacks(&self, name: &str) -> bool {
        !self.may_hide_more && !self.variables.contains_key(name)
    }

    /// How many of a variable's values are filled in, and how many it has, if that is known.
    fn count_filled(&self, name: &str, style: &Style) -> Option<(usize, usize)> {
        let values = self.variables.get(name)?.values.as_ref()?;
        let filled = values.iter().filter(|value| header::is_filled_in(style, value)).count();
        Some((filled, values.len()))
    }
}
