//! Every Rust file of a submission, split into items.

use std::collections::BTreeMap;

use super::{Refusal, Submission};
use crate::rust::source::{Item, MAX_BRACKETS, SourceFile, TooDeep};

pub struct Parsed<'a> {
    pub submission: &'a Submission,
    pub files: BTreeMap<&'a str, SourceFile>,
}

impl<'a> Parsed<'a> {
    pub fn new(submission: &'a Submission) -> Result<Parsed<'a>, Refusal> {
        let mut files = BTreeMap::new();
        for (path, source) in submission.rust_files() {
            let file = SourceFile::parse(source).map_err(|limit| too_deep(path, limit))?;
            files.insert(path, file);
        }
        Ok(Parsed { submission, files })
    }

    pub fn items(&self, file: &str) -> &[Item] {
        self.files.get(file).map_or(&[], |file| &file.items)
    }
}

fn too_deep(path: &str, limit: TooDeep) -> Refusal {
    Refusal(match limit {
        TooDeep::Brackets => format!(
            "`{path}` has brackets nested deeper than the limit of {MAX_BRACKETS}; simplify it"
        ),
        TooDeep::Chain => {
            format!("`{path}` has an expression or a type that is nested too deeply; split it up")
        }
    })
}
