//! Decides which modules a submission can import, and where the code of each is.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use regex_lite::Regex;
use serde::Serialize;

use crate::common::path::{ancestors, join, path_from, split};
use crate::languages::python::Python;
use crate::languages::python::files::{FILE_NAMES, Located, module_name};
use crate::languages::python::interpreter::Environment;
use crate::languages::python::source::{Cell, cells};
use crate::submission::{Layout, Refusal, Submission};

/// How many folders besides the project's own are searched for a module.
const MOST_OTHER_FOLDERS: usize = 4;

/// Each module by its name.
pub type Modules = BTreeMap<String, Module>;

#[derive(Default, Serialize)]
pub struct Module {
    /// Its file, from the project's folder.
    pub path: String,
    pub is_notebook: bool,
    pub is_package: bool,
    pub cells: Vec<Cell>,
}

/// Fails if a notebook that is marked cannot be read.
pub fn importable(
    submission: &Submission,
    located: &Located,
    environment: &Environment,
) -> Result<Modules, Refusal> {
    let read = |path: &str| match cells(path, &submission.sources[path]) {
        Ok(cells) => Ok(Module::new(path_from(&located.folder, path), cells)),
        Err(error) => Err(Refusal(format!(
            "`{path}` is not a notebook ({error}); save it again from Jupyter"
        ))),
    };
    let mut modules = Modules::new();
    for (name, path) in located.modules(submission) {
        modules.insert(name, read(path)?);
    }
    for (name, module) in written_by_notebooks(&modules) {
        let path = join(&located.folder, &module.path).unwrap_or_default();
        if !submission.given.contains(&path) && !located.files.values().any(|file| *file == path) {
            modules.insert(name, module);
        }
    }
    for folder in other_folders(submission, &located.folder, &modules) {
        for (name, path) in Located::modules_in(submission, folder) {
            let top_name = name.split('.').next().unwrap_or_default();
            if !modules.contains_key(&name) && !environment.has_library(top_name) {
                modules.insert(name, read(path)?);
            }
        }
    }
    add_packages(&mut modules);
    Ok(modules)
}

impl Module {
    pub fn new(path: String, cells: Vec<Cell>) -> Module {
        let is_package = split(&path).1 == FILE_NAMES.module_file;
        Module { is_notebook: FILE_NAMES.is_notebook(&path), is_package, path, cells }
    }
}

/// The modules that cells write with `%%writefile`. Their lines keep their places in the notebook.
fn written_by_notebooks(modules: &Modules) -> Modules {
    static WRITES_PYTHON: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let magic = r#"%%(?:write)?file +(-a +|--append +)?['"]?(?:\./)?([\w/]+\.py)['"]?"#;
        Regex::new(&format!(r"^(?:[ \t]*(?:#.*)?\n)*[ \t]*{magic}")).ok()
    });
    let mut written = Modules::new();
    let notebooks = modules.values().filter(|module| module.is_notebook);
    for cell in notebooks.flat_map(|notebook| &notebook.cells) {
        let Some(magic) = WRITES_PYTHON.as_ref().and_then(|regex| regex.captures(&cell.text))
        else {
            continue;
        };
        let lines_before = "\n".repeat(magic[0].matches('\n').count());
        let text = format!("{lines_before}{}\n", cell.text[magic[0].len()..].trim_end());
        let module = written
            .entry(module_name(&magic[2]))
            .or_insert_with(|| Module::new(magic[2].to_owned(), Vec::new()));
        let appends = magic.get(1).is_some();
        if !appends {
            module.cells.clear();
        }
        module.cells.push(Cell { file: cell.file.clone(), text });
    }
    written
}

/// The folders that may have been on the student's `sys.path`: first those whose names stand in a
/// string of their code, and then those that the project's folder is inside.
fn other_folders<'s>(submission: &'s Submission, home: &'s str, modules: &Modules) -> Vec<&'s str> {
    let with_code = submission.code(&FILE_NAMES).flat_map(|(path, _)| ancestors(split(path).0));
    let others: BTreeSet<&str> = with_code.filter(|folder| *folder != home).collect();
    if others.is_empty() {
        return Vec::new();
    }
    let quoted = quoted_names(modules.values());
    let mut folders: Vec<&str> = others.into_iter().filter(|folder| !folder.is_empty()).collect();
    folders.retain(|folder| quoted.contains(split(folder).1));
    folders.sort_by_cached_key(|folder| path_from(home, folder).split('/').count());
    folders.extend(ancestors(home).skip(1));
    folders.truncate(MOST_OTHER_FOLDERS);
    folders
}

/// Each name that stands in a string of these modules, alone or as a part of a path.
pub fn quoted_names<'m>(modules: impl Iterator<Item = &'m Module>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for cell in modules.flat_map(|module| &module.cells) {
        for string in Python.strings(&cell.text) {
            names.extend(string.split(['/', '\\']).map(str::to_owned));
        }
    }
    names
}

/// A folder is a package even if it has no `__init__.py`.
pub fn add_packages(modules: &mut Modules) {
    let mut packages = Vec::new();
    for name in modules.keys() {
        packages.extend(name.match_indices('.').map(|(at, _)| name[..at].to_owned()));
    }
    for name in packages {
        modules.entry(name).or_insert_with(|| Module { is_package: true, ..Module::default() });
    }
}
