//! Drafts a `[[suite]]` for each file of the starter that has doctests.

use std::collections::BTreeSet;

use anyhow::Result;

use super::cargo_tests::{CargoTests, ListedTest};
use super::selection::Selection;
use super::unit_tests::stem_of;
use crate::common::path::{join, path_from, split};
use crate::course::publish::draft::suites::Proposal;
use crate::languages::rust::crates::{Crate, Outline, Parsed};
use crate::languages::rust::source::tokens;
use crate::submission::Submission;

pub fn add(krate: &Crate, listed: &CargoTests, suites: &mut Selection) -> Result<()> {
    let starter = suites.trial.assignment.starter.as_ref().map(|starter| &starter.files);
    let mut files = BTreeSet::new();
    for test in listed.tests.iter().filter(|test| test.example.is_some()) {
        let why = match starter {
            _ if test.is_ignored => "it is marked `ignore`",
            None => "only a starter's doctests can be marked; name one with `--starter`",
            Some(starter) if has_example(starter, test) => {
                files.insert(test.file.clone());
                continue;
            }
            Some(_) => "the starter does not have this example",
        };
        suites.exercises.leave_out_tests(&[(test.name.clone(), why.to_owned())], &test.file);
    }
    // The solution may have lost the comments that the starter has.
    if let Some((starter, library)) = starter.zip(krate.package.library.as_ref())
        && let Ok(parsed) = Parsed::new(starter)
        && library.has_doctests
        && suites.features.is_empty()
    {
        let outline = Outline::new(&parsed, &library.root, krate.outline.cfg.clone());
        let modules = outline.modules.iter().map(|module| module.file).filter(|file| {
            starter.sources.get(*file) != suites.trial.assignment.solution.sources.get(*file)
                && outline.source(file).contains("```")
                && suites.trial.assignment.covers(file)
        });
        files.extend(modules.map(str::to_owned));
    }
    for file in files {
        let path = path_from(krate.home(), &file);
        let proposal = Proposal {
            name: format!("{}_doctests", stem_of(&path)),
            description: format!("the starter's {file}"),
            trial_path: path.clone(),
            path,
            has_doctests: true,
            ..Proposal::default()
        };
        suites.try_out(proposal, Vec::new())?;
    }
    Ok(())
}

/// Whether the example is in the starter's copy of its file, or in a file that this names, as in
/// `#[doc = include_str!("../README.md")]`. Layout and the marks of a comment make no difference.
fn has_example(starter: &Submission, test: &ListedTest) -> bool {
    let files = starter.files();
    let text_of = |name: &str| files.get(name).map(|bytes| String::from_utf8_lossy(bytes));
    let (Some(source), Some(code)) = (text_of(&test.file), &test.example) else { return false };
    let squeezed = |text: &str| text.replace(|c: char| c.is_whitespace() || "/!*".contains(c), "");
    let has_code = |text: &str| squeezed(text).contains(&squeezed(code));
    let mut named =
        tokens(&source).filter_map(|token| text_of(&join(split(&test.file).0, &token.string()?)?));
    has_code(&source) || named.any(|text| has_code(&text))
}
