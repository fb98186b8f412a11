//! Every Rust file of a submission, split into items.

use std::collections::BTreeMap;

use super::items::{Item, SourceFile};
use super::{Refusal, Submission};

pub struct Parsed<'a> {
    pub(super) submission: &'a Submission,
    pub(super) files: BTreeMap<&'a str, SourceFile>,
}

impl<'a> Parsed<'a> {
    pub fn new(submission: &'a Submission) -> Result<Parsed<'a>, Refusal> {
        let rust = submission.sources.iter().filter(|(path, _)| path.ends_with(".rs"));
        let files =
            rust.map(|(path, source)| Ok((path.as_str(), SourceFile::parse(path, source)?)));
        Ok(Parsed { submission, files: files.collect::<Result<_, _>>()? })
    }

    pub fn items(&self, file: &str) -> &[Item] {
        self.files.get(file).map_or(&[], |file| &file.items)
    }
}
