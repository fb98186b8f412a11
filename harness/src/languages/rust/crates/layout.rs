//! How Cargo lays out a crate's files.

use super::loose::join_loose_modules;
use super::package::replaced_crates;
use crate::interface::Interface;
use crate::languages::rust::Rust;
use crate::languages::rust::source::{Kind, SourceFile, mentions, tokens};
use crate::submission::{FileNames, Layout, SourceSummary, Starter, Submission};

pub const FILE_NAMES: FileNames = FileNames {
    language: "Rust",
    project: "crate",
    ending: ".rs",
    notebook_ending: None,
    manifest: "Cargo.toml",
    roots: &["lib.rs", "main.rs"],
    source_folder: "src",
    module_file: "mod.rs",
};

impl Layout for Rust {
    fn names(&self) -> &'static FileNames {
        &FILE_NAMES
    }

    /// `src/target` is a module.
    fn is_build_output(&self, path: &str) -> bool {
        let names: Vec<&str> = path.split('/').collect();
        (0..names.len()).filter(|&at| names[at] == "target").any(|at| {
            !names[..at].contains(&"src")
                || matches!(names.get(at + 1), Some(&("debug" | "release")))
        })
    }

    fn strings(&self, source: &str) -> Vec<String> {
        tokens(source).filter_map(|token| token.string()).collect()
    }

    fn module_names(&self, source: &str) -> Vec<String> {
        let all: Vec<_> = tokens(source).collect();
        let declarations = all.windows(2).filter(|pair| pair[0].text == "mod");
        let names = declarations.filter_map(|pair| pair[1].name());
        names.flat_map(|name| [name.to_owned(), format!("{name}.rs")]).collect()
    }

    /// Without a procedural macro, only the `include` macros and `#[path]` read such a file.
    fn may_include_data(&self, source: &str) -> bool {
        source.contains("include") || mentions(source, "path")
    }

    fn arrange(
        &self,
        mut submission: Submission,
        interface: &Interface,
        starter: Option<&Starter>,
        restores_given_files: bool,
    ) -> Submission {
        submission.notes.extend(replaced_crates(&submission, &interface.dependencies));
        let Some(starter) = starter else {
            return join_loose_modules(&submission, interface).unwrap_or(submission);
        };
        let mut submission = starter.place_loose_files(submission);
        if restores_given_files {
            starter.restore_given_files(&mut submission, interface);
        }
        submission
    }

    fn summarize(&self, source: &str) -> SourceSummary {
        let file = SourceFile::parse(source);
        let items = file.iter().flat_map(SourceFile::all_items);
        let functions = items.filter(|item| item.kind == Kind::Function);
        let (stubs, written): (Vec<_>, Vec<_>) =
            functions.partition(|item| item.is_unwritten(source));
        SourceSummary {
            written: written.len(),
            stubs: stubs.len(),
            lists_a_folder: mentions(source, "read_dir"),
        }
    }
}
