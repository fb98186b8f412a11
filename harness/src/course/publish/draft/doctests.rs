//! Drafts a `[[suite]]` for each file of the starter that has doctests.

use std::collections::BTreeSet;

use anyhow::Result;

use super::candidate::Candidate;
use super::listing::{ListedTest, Listing};
use super::suite_drafter::SuiteDrafter;
use super::unit_tests::stem_of;
use crate::rust::submission::{Crate, Outline, Parsed, path_from};

pub fn add(krate: &Crate, listing: &Listing, suites: &mut SuiteDrafter) -> Result<()> {
    let starter = suites.assignment.starter.as_ref().map(|starter| &starter.files);
    let mut files = BTreeSet::new();
    for test in listing.tests.iter().filter(|test| test.example.is_some()) {
        let why = match starter.map(|starter| starter.files().get(test.file.as_str()).copied()) {
            _ if test.is_ignored => "it is marked `ignore`",
            None => "only a starter's doctests can be marked; name one with `--starter`",
            Some(Some(bytes)) if has_example(&String::from_utf8_lossy(bytes), test) => {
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
            starter.sources.get(*file) != suites.assignment.solution.sources.get(*file)
                && outline.source(file).contains("```")
                && suites.assignment.covers(file)
        });
        files.extend(modules.map(str::to_owned));
    }
    for file in files {
        let path = path_from(krate.home(), &file);
        suites.try_out(Candidate {
            name: format!("{}_doctests", stem_of(&path)),
            description: format!("the starter's {file}"),
            trial_path: path.clone(),
            path,
            has_doctests: true,
            ..Candidate::default()
        })?;
    }
    Ok(())
}

/// Layout and the marks of a comment make no difference.
fn has_example(source: &str, test: &ListedTest) -> bool {
    let squeezed = |text: &str| text.replace(|c: char| c.is_whitespace() || "/!*".contains(c), "");
    test.example.as_ref().is_some_and(|code| squeezed(source).contains(&squeezed(code)))
}
