//! The settings that go with a starter, and warnings where the instructor's would not do.

use std::collections::BTreeSet;

use crate::course::publish::Tree;
use crate::languages::python::files::{FILE_NAMES, file_of};
use crate::languages::python::interpreter::requirements;
use crate::languages::python::source::has_saved_outputs;
use crate::spec::{Spec, Style};

/// The files with which pip and flake8 agree with marksheet.
pub fn tool_settings(spec: &Spec) -> Tree {
    let mut files = Tree::default();
    let packages = requirements(&spec.interface.dependencies);
    if !packages.is_empty() {
        files.add("requirements.txt", packages.join("\n") + "\n");
    }
    if let Some(settings) = spec.style.as_ref().and_then(flake8_settings) {
        files.add(".flake8", settings);
    }
    files
}

fn flake8_settings(style: &Style) -> Option<String> {
    let mut settings = style.linter.clone()?;
    for (key, codes) in [("extend-select", &style.warn), ("extend-ignore", &style.allow)] {
        // The names of marksheet's own checks are in lower case, and flake8 would refuse them.
        let mut codes = codes.clone();
        codes.retain(|code| !code.starts_with(char::is_lowercase));
        if !codes.is_empty() {
            let stated = [settings.remove(key), settings.remove(&key.replace('-', "_"))];
            let all = stated.into_iter().flatten().chain([codes.into()]);
            settings.insert(key.to_owned(), toml::Value::Array(all.collect()));
        }
    }
    settings.insert("disable-noqa".to_owned(), true.into());
    let lines = settings.iter().map(|(key, value)| format!("{key} = {}\n", ini_value(value)));
    Some(format!("[flake8]\n{}", lines.collect::<String>()))
}

fn ini_value(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.replace('\n', "\n    "),
        toml::Value::Array(items) => items.iter().map(ini_value).collect::<Vec<_>>().join(", "),
        _ => value.to_string(),
    }
}

pub fn warnings(spec: &Spec, starter: &Tree) -> Vec<String> {
    if spec.starter.is_none() {
        return Vec::new();
    }
    let exports = spec.interface.exports().map(|(id, _)| id);
    let mut wanted: BTreeSet<String> = exports.map(|id| file_of(&spec.interface, id)).collect();
    wanted.extend(spec.interface.scripts.programs.clone());
    let is_in_starter = |file: &str| {
        starter.0.keys().any(|name| name == file || name.ends_with(&format!("/{file}")))
    };
    let mut warnings = Vec::new();
    for file in wanted.iter().filter(|file| !is_in_starter(file)) {
        warnings.push(format!("the starter has no {file}, so students must make it themselves"));
    }
    for (name, bytes) in &starter.0 {
        if FILE_NAMES.is_notebook(name) && has_saved_outputs(&String::from_utf8_lossy(bytes)) {
            warnings.push(format!(
                "the starter's {name} has saved outputs, which may show answers; clear them in \
                 Jupyter unless students are meant to see them"
            ));
        }
    }
    warnings
}
