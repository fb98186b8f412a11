//! Reads the solution and the starter, and sorts the files into work, tests and what is given.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Result, bail};
use serde::Deserialize;

use super::outline::{self, Outline, Outlines};
use crate::common::input_error::InputError;
use crate::common::path::{join, split};
use crate::common::text::{backticked, one_line};
use crate::course::publish::draft::assignment::{Arrangement, Assignment, unusable};
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::language::DraftRequest;
use crate::languages::python::Python;
use crate::languages::python::files::FILE_NAMES;
use crate::languages::python::source::cells;
use crate::sandbox::Sandbox;
use crate::submission::{Layout, Submission};
use crate::value::quoted;

pub const NOT_IN_STARTER: &str = "the starter does not have it";

/// Where an exercise in Exercism's layout says which of its files is which.
const SETTINGS: &str = ".meta/config.json";
/// These are for tools, and are nobody's work.
const TOOLS_FILES: [&str; 3] = ["conftest.py", "setup.py", "noxfile.py"];

#[derive(Default, Deserialize)]
#[serde(default)]
struct Settings {
    files: BTreeMap<String, Vec<String>>,
}

pub fn read(request: &DraftRequest) -> Result<Assignment> {
    // Students know the file by the starter's name for it.
    let named = request.starter.filter(|starter| starter.is_file()).unwrap_or(request.solution);
    let lone_file = named.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let arrangement = Arrangement { lone_file, solved_by: solved_by(request.solution) };
    Assignment::read(&Python, request, &arrangement)
}

/// In Exercism's layout, what its settings call the solution is the student's file.
fn solved_by(folder: &Path) -> Vec<(String, String)> {
    let text = fs::read_to_string(folder.join(SETTINGS)).unwrap_or_default();
    let Settings { files } = serde_json::from_str(&text).unwrap_or_default();
    let listed = |key| files.get(key).into_iter().flatten().filter_map(|name| join("", name));
    listed("solution").zip(listed("example").chain(listed("exemplar"))).collect()
}

pub struct Solution<'a> {
    pub assignment: &'a Assignment,
    pub outlines: Outlines,
    starters: Outlines,
    /// The files that students write. There is at least one.
    work: Vec<String>,
    pub given: Vec<&'a str>,
}

impl<'a> Solution<'a> {
    pub fn new(
        assignment: &'a Assignment,
        sandbox: Sandbox,
        exercises: &mut Exercises,
    ) -> Result<Solution<'a>> {
        let outlines = outlines_of(&assignment.solution, &assignment.place, sandbox)?;
        let starters = match &assignment.starter {
            Some(starter) => outlines_of(&starter.files, Path::new(&starter.path), sandbox)?,
            None => Outlines::new(),
        };
        let mut solution =
            Solution { assignment, outlines, starters, work: Vec::new(), given: Vec::new() };
        let data = solution.data_files();
        let is_given = |file: &&str| match solution.outlines.get(*file) {
            Some(outline) => !outline.is_left_to_fill && !FILE_NAMES.is_notebook(file),
            None => data.contains(file),
        };
        solution.given = assignment.unchanged_files().into_iter().filter(is_given).collect();
        solution.work = solution.find_work(exercises)?;
        Ok(solution)
    }

    fn find_work(&self, exercises: &mut Exercises) -> Result<Vec<String>> {
        let mut work = Vec::new();
        for (file, outline) in &self.outlines {
            if !self.assignment.covers(file)
                || self.is_for_testing(file)
                || self.given.contains(&file.as_str())
            {
                continue;
            }
            if self.assignment.starter.is_some() && !self.starters.contains_key(file) {
                exercises.leave_out(file, NOT_IN_STARTER);
                continue;
            }
            if let Some(error) = outline.errors.first() {
                bail!(InputError::new(
                    format_args!("the solution has a syntax error: {}", one_line(error)),
                    "correct it, and run this again"
                ));
            }
            let why = "the same file holds the solution; move tests to a `test_*.py` of their own";
            if !outline.tests.is_empty() {
                let tests = backticked(&outline.tests, "and");
                exercises.leave_out(&format!("{tests} of {file}"), why);
            }
            if outline.has_assertions {
                exercises.leave_out(&format!("each `assert` at the top level of {file}"), why);
            }
            work.push(file.clone());
        }
        if work.is_empty() {
            let why = match self.assignment.starter {
                Some(_) => "it has no file of Python that the starter has in an unfinished form",
                None => "it has no Python but tests",
            };
            bail!(unusable(&Python, &self.assignment.place, why));
        }
        Ok(work)
    }

    /// Whether a file holds tests, or is there only for them or for some tool.
    pub fn is_for_testing(&self, file: &str) -> bool {
        let (folder, name) = split(file);
        let is_test_word = |word: &str| word == "test" || word == "tests";
        let lowercase = name.to_lowercase();
        let has_tests = self.outlines.get(file).is_some_and(|outline| !outline.tests.is_empty());
        TOOLS_FILES.contains(&name)
            || folder.split('/').any(is_test_word)
            || (!FILE_NAMES.is_notebook(name)
                && (lowercase.split(|c: char| !c.is_alphabetic()).any(is_test_word)
                    || (has_tests && lowercase.starts_with("test"))))
    }

    pub fn work(&self) -> impl Iterator<Item = (&str, &Outline)> {
        self.work.iter().map(|file| (file.as_str(), &self.outlines[file]))
    }

    /// The file of the work that defines most.
    pub fn main_file(&self) -> &str {
        let size = |outline: &Outline| {
            (outline.functions.len() + outline.classes.len(), outline.names.len())
        };
        self.work().max_by_key(|(_, outline)| size(outline)).map_or("", |(file, _)| file)
    }

    /// Imports start inside `src`, unless some file imports that folder by name.
    pub fn name_in_spec<'f>(&self, file: &'f str) -> &'f str {
        let imports_src = self.outlines.values().any(|outline| outline.imports.contains("src"));
        if imports_src { file } else { file.strip_prefix("src/").unwrap_or(file) }
    }

    /// The line by which an exercise names its file, unless that is the main one.
    pub fn file_key(&self, file: &str) -> String {
        if file == self.main_file() {
            return String::new();
        }
        format!("file = {}\n", quoted(self.name_in_spec(file)))
    }

    pub fn in_starter(&self, file: &str) -> Option<&Outline> {
        self.starters.get(file)
    }

    /// Without a starter, students are taken to write all that is public.
    pub fn starter_has(&self, file: &str, name: &str) -> bool {
        self.in_starter(file).is_none_or(|starter| starter.names.contains(name))
    }

    /// The paths that stand as strings in the solution's code.
    pub fn quoted_paths(&self) -> Vec<String> {
        let code = self.assignment.solution.code(&FILE_NAMES);
        let strings = code.flat_map(|(_, source)| Python.strings(source));
        strings.filter_map(|text| join("", &text)).collect()
    }

    /// The solution's data files whose paths or names stand as strings in its code.
    pub fn data_files(&self) -> Vec<&'a str> {
        let paths = self.quoted_paths();
        let is_named = |file: &&str| paths.iter().any(|path| path == file || path == split(file).1);
        self.assignment.solution.data.keys().map(String::as_str).filter(is_named).collect()
    }
}

fn outlines_of(files: &Submission, place: &Path, sandbox: Sandbox) -> Result<Outlines> {
    let mut code = BTreeMap::new();
    for (path, source) in files.code(&FILE_NAMES) {
        let damaged =
            |error| unusable(&Python, place, &format!("`{path}` is not a notebook ({error})"));
        code.insert(path, cells(path, source).map_err(damaged)?);
    }
    outline::read(&code, sandbox)
}
