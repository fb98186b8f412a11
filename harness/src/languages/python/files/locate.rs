//! Finds the files that a spec asks for, wherever they lie and whatever the student has called them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::FILE_NAMES;
use crate::common::path::{path_from, split};
use crate::common::text::backticked;
use crate::interface::{Export, ExportId, Interface};
use crate::languages::python::source::{
    code_of, names_in, top_level_functions, top_level_variables,
};
use crate::submission::{Refusal, Submission};

/// The names of the functions that each file must have, by the file's name in the spec.
type Wanted<'a> = BTreeMap<String, Vec<&'a str>>;

#[derive(Default)]
pub struct Located {
    /// The folder of the submission from which imports start.
    pub folder: String,
    /// The path of each file that was asked for and found, by its name in the spec.
    pub files: BTreeMap<String, String>,
    pub notes: Vec<String>,
}

/// The file in which the spec expects an export.
pub fn file_of(interface: &Interface, id: ExportId) -> String {
    if let Export::Function { module: Some(module), .. } = interface.export(id) {
        return format!("{}.py", module.replace('.', "/"));
    }
    let named = interface.scripts.files.get(&id).or(interface.scripts.file.as_ref());
    named.cloned().unwrap_or_else(|| FILE_NAMES.main_file())
}

/// The name by which a file is imported, from its path in the project's folder.
pub fn module_name(file: &str) -> String {
    let name = file.strip_suffix("/__init__.py").or(file.strip_suffix(".py"));
    // Nothing can import a notebook, so it only needs a name that no module has.
    name.map_or_else(|| file.replace(['/', '.'], " "), |name| name.replace('/', "."))
}

/// Whether a file has a name or a place that courses give only to tests and their helpers.
pub fn is_test_file(path: &str) -> bool {
    let (folder, name) = split(path);
    let stem = name.trim_end_matches(".py");
    folder.split('/').any(|name| ["test", "tests"].contains(&name))
        || ["test", "tests", "conftest"].contains(&stem)
        || stem.starts_with("test_")
        || stem.ends_with("_test")
        || stem.ends_with("_tests")
}

impl Located {
    /// Fails if none of the files is there, or if there are two and nothing tells which is meant.
    pub fn new(submission: &Submission, interface: &Interface) -> Result<Located, Refusal> {
        Search::new(submission, interface, &BTreeSet::new()).run()
    }

    /// The project's folder, before the files of these `given` names have been put in it.
    pub(super) fn folder_of(
        submission: &Submission,
        interface: &Interface,
        given: &BTreeSet<String>,
    ) -> String {
        Search::new(submission, interface, given).run().unwrap_or_default().folder
    }

    /// The path of every module in the project's folder, by the module's name.
    pub fn modules<'s>(&'s self, submission: &'s Submission) -> BTreeMap<String, &'s str> {
        let mut modules = Located::modules_in(submission, &self.folder);
        modules.extend(self.files.iter().map(|(file, path)| (module_name(file), path.as_str())));
        modules
    }

    /// The same for any folder of the submission, with each file under its own name.
    pub fn modules_in<'s>(submission: &'s Submission, folder: &str) -> BTreeMap<String, &'s str> {
        let mut modules = BTreeMap::new();
        for (path, _) in submission.code(&FILE_NAMES) {
            let file = path_from(folder, path);
            if !file.starts_with("../") && !FILE_NAMES.is_notebook(path) {
                modules.insert(module_name(&file), path);
            }
        }
        modules
    }
}

struct Search<'a> {
    submission: &'a Submission,
    wanted: Wanted<'a>,
    tests: Option<&'a str>,
    programs: &'a BTreeSet<String>,
    /// The files that may be the student's work.
    candidates: Vec<&'a str>,
    located: Located,
}

impl<'a> Search<'a> {
    fn new(submission: &'a Submission, interface: &'a Interface, given: &BTreeSet<String>) -> Self {
        let mut wanted = Wanted::new();
        for (id, export) in interface.exports() {
            let names = wanted.entry(file_of(interface, id)).or_default();
            match export {
                Export::Via { body, .. } => names.extend(names_in(body)),
                Export::Method(_) => {}
                _ => names.push(export.name()),
            }
        }
        for file in interface.scripts.file.iter().chain(&interface.scripts.programs) {
            wanted.entry(file.clone()).or_default();
        }
        let is_students = |path: &&str| {
            !submission.given.contains(*path) && !given.iter().any(|name| is_called(path, name))
        };
        let candidates = submission.code(&FILE_NAMES).map(|(path, _)| path).filter(is_students);
        Search {
            submission,
            wanted,
            tests: interface.scripts.tests.as_deref(),
            programs: &interface.scripts.programs,
            candidates: candidates.collect(),
            located: Located::default(),
        }
    }

    fn run(mut self) -> Result<Located, Refusal> {
        let wanted = std::mem::take(&mut self.wanted);
        let mut missing = Vec::new();
        for (file, functions) in &wanted {
            match self.by_name(file, functions)? {
                Some(path) => self.accept(file, path),
                None => missing.push(file),
            }
        }
        // Of two missing files, nothing tells which one a file of another name stands for.
        if let [file] = missing[..]
            && let Some(path) = self.by_functions(file, &wanted[file]).or(self.only_program(file))
        {
            self.accept(file, path);
        }
        for path in self.located.files.values() {
            if self.submission.sources[path].trim().is_empty() {
                self.located.notes.push(format!("`{path}` is empty; check that it was saved"));
            }
        }
        if self.located.files.is_empty() && !wanted.is_empty() {
            return Err(Refusal(format!("it has no {}", backticked(wanted.keys(), "or"))));
        }
        if let Some(tests) = self.tests
            && let Ok(Some(path)) = self.by_name(tests, &[])
        {
            self.accept(tests, path);
        }
        Ok(self.located)
    }

    /// Of several files of this name, in any letter case, takes the one in which most is written.
    fn by_name(&mut self, file: &str, functions: &[&str]) -> Result<Option<&'a str>, Refusal> {
        let mut found: Vec<&str> =
            self.candidates.iter().copied().filter(|path| is_called(path, file)).collect();
        let rank = |path: &str| {
            let is_elsewhere = path_from(&self.located.folder, path) != file;
            (Reverse(self.count_written(path, functions)), is_elsewhere, path.matches('/').count())
        };
        found.sort_by_cached_key(|path| rank(path));
        let Some((&best, others)) = found.split_first() else { return Ok(None) };
        let sources = &self.submission.sources;
        if let Some(&other) = others.iter().find(|other| sources[**other] != sources[best]) {
            if rank(other) == rank(best) {
                return Err(Refusal(format!(
                    "it has both `{best}` and `{other}`; hand in only one"
                )));
            }
            let note = format!("`{best}` was marked, and not `{other}`, which differs from it");
            self.located.notes.push(note);
        }
        Ok(Some(best))
    }

    /// The one file that defines any of the functions, if only one does. A file of the same kind as
    /// the missing one comes before a notebook that it was exported from, and the reverse.
    fn by_functions(&self, file: &str, functions: &[&str]) -> Option<&'a str> {
        let mut found = self.candidates.clone();
        found.retain(|path| {
            let code = code_of(&self.submission.sources[*path]);
            let defined = definitions(&code);
            let fits = match functions {
                [] => !is_test_file(path),
                _ => functions.iter().any(|name| defined.contains_key(name)),
            };
            fits && !self.tests.is_some_and(|tests| is_called(path, tests))
        });
        if found.len() > 1 {
            found.retain(|path| FILE_NAMES.is_notebook(path) == FILE_NAMES.is_notebook(file));
        }
        if let [only] = found[..] { Some(only) } else { None }
    }

    /// A program need define nothing, so it is known by another name only if it is all that there is.
    fn only_program(&self, file: &str) -> Option<&'a str> {
        let [only] = self.candidates[..] else { return None };
        let is_tests = self.tests.is_some_and(|tests| is_called(only, tests));
        (self.programs.contains(file) && self.located.files.is_empty() && !is_tests).then_some(only)
    }

    fn count_written(&self, path: &str, functions: &[&str]) -> usize {
        let code = code_of(&self.submission.sources[path]);
        let defined = definitions(&code);
        functions.iter().filter(|name| defined.get(*name) == Some(&true)).count()
    }

    fn accept(&mut self, file: &str, path: &str) {
        if self.located.files.is_empty() {
            let folder = if is_called(path, file) {
                &path[..path.len() - file.len()]
            } else {
                split(path).0
            };
            self.located.folder = folder.trim_end_matches('/').to_owned();
        }
        if split(path).1 != split(file).1 {
            self.located.notes.push(format!("`{path}` was marked as `{file}`; give it that name"));
        }
        self.candidates.retain(|other| *other != path);
        self.located.files.insert(file.to_owned(), path.to_owned());
    }
}

/// Each function and variable at the top level, and whether it is more than a placeholder.
fn definitions(code: &str) -> BTreeMap<&str, bool> {
    let variables = top_level_variables(code).into_iter();
    let variables = variables.map(|(name, assignment)| (name, assignment.is_written));
    variables.chain(top_level_functions(code)).collect()
}

/// Whether `path` is `file` in some folder, in any letter case.
fn is_called(path: &str, file: &str) -> bool {
    let (path, file) = (path.to_ascii_lowercase(), file.to_ascii_lowercase());
    path == file || path.ends_with(&format!("/{file}"))
}
