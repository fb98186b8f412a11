//! The Check button: style, documentation and the assignment's rules. No submitted code is run.

mod documentation;
mod header;
pub mod helper;
mod rules;
mod tools;

use std::collections::BTreeSet;

use anyhow::Result;

pub use rules::reached_from;
pub use tools::linting;

use crate::common::path::{join, outwards};
use crate::common::text::decode;
use crate::marking::cases::Loader;
use crate::marking::report::{Finding, SectionScore};
use crate::rust::build::Builder;
use crate::rust::submission::Crate;
use crate::spec::{Section, Spec, Style};

/// The sections that the spec asks for, of style and rules.
pub fn check(loader: &Loader, krate: &Crate) -> Result<Vec<SectionScore>> {
    let Loader { spec, builder, .. } = loader;
    let style =
        spec.style.as_ref().map(|style| self::style(style, spec, builder, krate)).transpose()?;
    Ok(style.into_iter().chain(rules::check(loader, krate)?).collect())
}

/// Formatting, lints, documentation and files each have an equal share, to be earned whole.
fn style(style: &Style, spec: &Spec, builder: &Builder, krate: &Crate) -> Result<SectionScore> {
    let mut part = SectionScore::new(Section::Style);
    if let Some(settings) = &style.formatter {
        part.all_or_nothing(tools::formatting(builder, krate, spec, settings)?);
    }
    if let Some(linting) = linting(style) {
        part.all_or_nothing(tools::lints(builder, krate, spec, style, &linting)?);
    }
    if style.header
        || style.doc_comments
        || style.test_names
        || !style.header_fields.is_empty()
        || style.sources > 0
    {
        let files = own_files(krate);
        let headers = files.iter().flat_map(|file| header::check(style, krate, file));
        part.all_or_nothing(headers.chain(documentation::check(style, krate, &files)).collect());
    }
    if !style.files.is_empty() {
        part.all_or_nothing(
            style.files.iter().filter_map(|name| required_file(krate, name)).collect(),
        );
    }
    Ok(part)
}

/// The files that `cargo test` would compile. A forgotten copy beside them is nobody's business.
fn own_files(krate: &Crate) -> BTreeSet<String> {
    let targets = krate.package.crates().chain(&krate.package.tests);
    let modules = targets.flat_map(|target| krate.outline_with_tests(&target.root).modules);
    let files = modules.map(|module| module.file).filter(|file| !helper::is_given(krate, file));
    files.map(str::to_owned).collect()
}

/// The file may be in the crate's folder or above it, since a crate is often handed in beside its
/// answers. Its name may be in any letter case, as it could be on the student's own machine.
fn required_file(krate: &Crate, name: &str) -> Option<Finding> {
    let submission = krate.outline.submission;
    let places = outwards(krate.home()).filter_map(|folder| join(folder, name));
    let places: Vec<_> = places.map(|place| place.to_lowercase()).collect();
    let is_wanted = |path: &str| places.contains(&path.to_lowercase());
    let kept = submission.files().into_iter().filter(|(path, _)| is_wanted(path));
    let are_filled = kept.map(|(_, bytes)| !decode(bytes).text.trim().is_empty());
    let too_large = submission.too_large.iter().filter(|path| is_wanted(path));
    let problem = match are_filled.chain(too_large.map(|_| true)).max() {
        Some(true) => return None,
        Some(false) => "is empty",
        None => "was not handed in",
    };
    let finding = Finding::new(
        "required-file",
        format!("`{name}` {problem}"),
        "The assignment asks for this file.",
    );
    Some(Finding { file: name.to_owned(), ..finding })
}
