//! Every Rust file of a submission, split into items.

use std::collections::BTreeMap;

use crate::languages::rust::source::{Item, LostQuote, MAX_BRACKETS, SourceFile, TooDeep};
use crate::submission::{Refusal, Submission};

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

    pub fn lost_quote(&self, file: &str) -> Option<&LostQuote> {
        self.files.get(file)?.lost_quote.as_ref()
    }

    /// A file's text as its items were read from it, which is with any lost quote mended.
    pub fn source(&self, file: &str) -> &str {
        let mended = self.lost_quote(file).map(|lost| &lost.mended);
        mended.or(self.submission.sources.get(file)).map_or("", String::as_str)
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
