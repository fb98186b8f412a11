//! The code of a suite, compiled once for a whole class. `rewriting.py` is the other side.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::json;

use crate::common::input_error::InputError;
use crate::common::path::{join, path_from, split};
use crate::common::text::{self, place};
use crate::languages::python::backend::modules::{Module, Modules, add_packages};
use crate::languages::python::backend::project::Setting;
use crate::languages::python::backend::pytest;
use crate::languages::python::files::module_name;
use crate::languages::python::interpreter::{Job, replies};
use crate::languages::python::source::{Cell, cells, code_tokens};
use crate::languages::python::suite_text::{TEXT_ENDING, conftests_of, imports_of};
use crate::spec::{Exercise, Spec, Suite, Visibility};
use crate::value::Value;

/// What a suite's file is called in a traceback, so that no file of the student's has its name.
pub const FILE_PREFIX: &str = "./";

/// The code of a suite, without the tests that are less open than some visibility.
#[derive(Default)]
pub struct SuiteText {
    /// The file that has the tests. It is the starter's if the suite has `doctests`.
    pub root: String,
    /// The root and the suite's other modules, by their paths.
    pub files: BTreeMap<String, Vec<Cell>>,
    pub is_starters: bool,
}

pub struct Compiled {
    /// Only the interpreter reads these.
    pub bytes: Vec<u8>,
    pub uses_pytest: bool,
}

#[derive(Deserialize)]
struct Summary {
    errors: Vec<SyntaxError>,
    needs_pytest: bool,
}

#[derive(Deserialize)]
struct SyntaxError {
    file: String,
    line: usize,
    message: String,
}

impl SuiteText {
    pub fn of(spec: &Spec, suite: &Suite, visibility: Visibility) -> SuiteText {
        let mut code = SuiteText::default();
        if let Some(files) = &suite.files {
            code.root.clone_from(&files.root);
            for (path, bytes) in files.files_for(visibility) {
                if files.has_module(path) {
                    code.add(path, &text::decode(bytes).text);
                }
            }
        } else if let (Some(file), Some(starter)) = (&suite.doctests, spec.starter_files()) {
            let named =
                starter.files.sources.iter().filter(|(path, _)| Path::new(path).ends_with(file));
            if let Some((_, source)) = named.min_by_key(|(path, _)| path.len()) {
                code.add(file, source);
            }
            (code.root, code.is_starters) = (file.clone(), true);
        }
        code
    }

    fn add(&mut self, path: &str, source: &str) {
        let cells = cells(&format!("{FILE_PREFIX}{path}"), source).unwrap_or_default();
        self.files.insert(path.to_owned(), cells);
    }

    /// The module that is loaded to find the tests. Doctests that are not the suite's own have none.
    pub fn root_module(&self) -> Option<String> {
        (!self.is_starters && !self.root.ends_with(TEXT_ENDING)).then(|| module_name(&self.root))
    }

    pub fn conftests(&self) -> Vec<String> {
        let present =
            conftests_of(&self.root).into_iter().filter(|path| self.files.contains_key(path));
        present.map(|path| module_name(&path)).collect()
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.files.values().flatten()
    }

    /// The name of each module that it may import.
    pub fn imports(&self) -> BTreeSet<String> {
        let cells =
            self.files.iter().flat_map(|(path, cells)| cells.iter().map(move |cell| (path, cell)));
        cells.flat_map(|(path, cell)| imports_of(path, &cell.text)).collect()
    }

    /// Whether this name stands in its code.
    pub fn names(&self, name: &str) -> bool {
        self.cells().any(|cell| code_tokens(&cell.text).iter().any(|token| token.text == name))
    }

    /// Whether pytest must run it, as far as can be told without parsing it.
    pub fn asks_for_pytest(&self) -> bool {
        self.root_module().is_some()
            && (self.names(pytest::PACKAGE) || !self.conftests().is_empty())
    }

    pub fn module_names(&self) -> BTreeSet<String> {
        let with_code = self.modules().into_iter().filter(|(_, module)| !module.cells.is_empty());
        with_code.map(|(name, _)| name).collect()
    }

    /// A module beside the root has its bare name too, as it has under pytest.
    fn modules(&self) -> Modules {
        let mut modules = Modules::new();
        let folder = split(&self.root).0;
        for from in ["", folder] {
            for (path, cells) in &self.files {
                let name = path_from(from, path);
                let is_importable = !name.starts_with("../") && name != "__init__.py";
                if !self.is_starters && path.ends_with(".py") && is_importable {
                    modules.insert(module_name(&name), Module::new(path.clone(), cells.clone()));
                }
            }
        }
        add_packages(&mut modules);
        modules
    }

    /// What `doctest` calls the root.
    fn title(&self) -> &str {
        let name = split(&self.root).1;
        name.strip_suffix(".py").or(name.strip_suffix(".ipynb")).unwrap_or(name)
    }

    /// A syntax error is the instructor's mistake.
    pub fn compile(&self, setting: &Setting, exercise: &Exercise) -> Result<Arc<Compiled>> {
        /// What came of each request to each interpreter.
        static COMPILED: Mutex<BTreeMap<String, Arc<Compiled>>> = Mutex::new(BTreeMap::new());
        let request = json!({
            "modules": self.modules(),
            "root": self.root_module(),
            "cells": self.files.get(&self.root).context("the suite has no file")?,
            "title": self.title(),
            "is_code": !self.root.ends_with(TEXT_ENDING),
        })
        .to_string();
        let key = format!("{} {request}", setting.environment.interpreter.fingerprint());
        let mut known = COMPILED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(compiled) = known.get(&key) {
            return Ok(Arc::clone(compiled));
        }
        let job = Job::new("rewriting", vec![Value::text(&request)], setting.build_limits());
        let outcome = setting.environment.run(&mut setting.worker(), job)?;
        let Ok([summary, bytes]) = <[Vec<u8>; 2]>::try_from(replies(&outcome)) else {
            let (exit, stderr) = (outcome.exit, outcome.stderr.tail_text());
            bail!("cannot compile the suite `{}` ({exit:?}): {}", exercise.name, stderr.trim());
        };
        let summary: Summary = serde_json::from_slice(&summary).context("cannot read the suite")?;
        if let Some(SyntaxError { file, line, message }) = summary.errors.first() {
            let why = format!("{}: {message}", place(&shown(file), *line));
            bail!(mistake(setting.spec, exercise, "cannot be run", &why));
        }
        let uses_pytest = self.asks_for_pytest() || summary.needs_pytest;
        Ok(Arc::clone(known.entry(key).or_insert(Arc::new(Compiled { bytes, uses_pytest }))))
    }
}

/// The name of a suite's file in a report.
pub fn shown(file: &str) -> String {
    join("", file).unwrap_or_else(|| file.to_owned())
}

/// `problem` follows the suite's name.
pub fn mistake(spec: &Spec, exercise: &Exercise, problem: &str, why: &str) -> InputError {
    let (path, line, name) = (spec.path.display(), exercise.settings.line, &exercise.name);
    InputError::new(
        format_args!("{path}:{line}: the suite `{name}` {problem}, so nothing was marked"),
        format_args!("this is the instructor's to fix\n\n{why}"),
    )
}
