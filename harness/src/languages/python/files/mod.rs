//! Python's [`Layout`]: which files are code, and where the course's own files go.

mod locate;

use crate::common::path::join;
use crate::common::vocabulary::Vocabulary;
use crate::interface::Interface;
use crate::languages::python::Python;
use crate::languages::python::source::{
    Kind, cells, cells_with_text, code_of, code_tokens, top_level_functions,
};
use crate::submission::{FileNames, Layout, SourceSummary, Starter, Submission};
pub use locate::{Located, file_of, is_test_file, module_name};

pub const FILE_NAMES: FileNames = FileNames {
    language: "Python",
    project: "submission",
    ending: ".py",
    notebook_ending: Some(".ipynb"),
    manifest: "pyproject.toml",
    roots: &["main.py"],
    source_folder: "",
    module_file: "__init__.py",
};

/// Folders of bytecode and of installed packages.
const TOOLS_FOLDERS: [&str; 3] = ["__pycache__", "site-packages", "venv"];

impl Layout for Python {
    fn names(&self) -> &'static FileNames {
        &FILE_NAMES
    }

    fn vocabulary(&self) -> Vocabulary {
        Vocabulary::Interpreted
    }

    fn named_files(&self, interface: &Interface) -> Vec<String> {
        let of_exports = interface.exports().map(|(id, _)| file_of(interface, id));
        of_exports
            .chain(interface.scripts.file.clone())
            .chain(interface.scripts.programs.clone())
            .collect()
    }

    fn readable_parts(&self, path: &str, source: &str) -> Vec<(String, String)> {
        match cells_with_text(path, source) {
            Ok(cells) => {
                let written = cells.into_iter().filter(|cell| !cell.text.trim().is_empty());
                written.map(|cell| (cell.file, cell.text)).collect()
            }
            Err(error) => vec![(path.to_owned(), format!("# This notebook is damaged: {error}"))],
        }
    }

    fn code_parts(&self, path: &str, source: &str) -> Option<Vec<(String, String)>> {
        let cells = cells(path, source).ok()?;
        let written = cells.into_iter().filter(|cell| !cell.text.trim().is_empty());
        Some(written.map(|cell| (cell.file, cell.text)).collect())
    }

    fn is_build_output(&self, path: &str) -> bool {
        path.ends_with(".pyc") || path.split('/').any(|name| TOOLS_FOLDERS.contains(&name))
    }

    fn strings(&self, source: &str) -> Vec<String> {
        let code = code_of(source);
        let strings = code_tokens(&code).into_iter().filter(|token| token.kind == Kind::String);
        strings.map(|string| string.between_quotes().to_owned()).collect()
    }

    fn module_names(&self, source: &str) -> Vec<String> {
        let code = code_of(source);
        let mut names = Vec::new();
        for pair in code_tokens(&code).windows(2) {
            if ["import", "from"].contains(&pair[0].text) && pair[1].kind == Kind::Name {
                names.extend([pair[1].text.to_owned(), format!("{}.py", pair[1].text)]);
            }
        }
        names
    }

    /// The top level of any file may open one.
    fn may_include_data(&self, _source: &str) -> bool {
        true
    }

    fn summarize(&self, source: &str) -> SourceSummary {
        let code = code_of(source);
        let functions = top_level_functions(&code);
        let written = functions.values().filter(|is_written| **is_written).count();
        let listing = ["listdir", "scandir", "iterdir", "glob", "rglob", "walk"];
        SourceSummary {
            written,
            stubs: functions.len() - written,
            lists_a_folder: code_tokens(&code).iter().any(|token| listing.contains(&token.text)),
        }
    }

    fn arrange(
        &self,
        mut submission: Submission,
        interface: &Interface,
        starter: Option<&Starter>,
        restores_given_files: bool,
    ) -> Submission {
        let Some(starter) = starter else { return submission };
        // The student's copy of a given file must not be taken for their work under another name.
        let folder = Located::folder_of(&submission, interface, &starter.given);
        for (name, bytes) in starter.files.files() {
            let Some(path) = join(&folder, name) else { continue };
            if !starter.given.contains(name) {
                continue;
            }
            let handed_in = submission.files().get(path.as_str()).map(|own_copy| own_copy.to_vec());
            if let Some(own_copy) = handed_in {
                if !restores_given_files {
                    continue;
                }
                if !same_but_for_line_endings(&own_copy, bytes) {
                    let note = format!("`{path}` is given, so the course's own copy was used");
                    submission.notes.push(note);
                }
            }
            submission.insert(self, path.clone(), bytes);
            submission.given.insert(path);
        }
        submission
    }
}

fn same_but_for_line_endings(one: &[u8], other: &[u8]) -> bool {
    let is_kept = |byte: &&u8| **byte != b'\r';
    one.iter().filter(is_kept).eq(other.iter().filter(is_kept))
}
