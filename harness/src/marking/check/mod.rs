//! The Check button: style, documentation and the assignment's rules. No submitted code is run.

mod documentation;
mod header;
pub mod helper;
mod rules;
mod tools;

use std::collections::BTreeSet;

use anyhow::Result;

pub use rules::reached_from;

use crate::marking::cases::Loader;
use crate::marking::report::{Finding, SectionScore};
use crate::rust::build::{Builder, Purpose, assemble};
use crate::rust::submission::{Crate, Outline, Parsed, join, outwards};
use crate::spec::{Section, Spec, Style};

/// The sections that the spec asks for, of style and rules.
pub fn check(loader: &Loader, krate: &Crate) -> Result<Vec<SectionScore>> {
    let Loader { spec, builder, .. } = loader;
    let style =
        spec.style.as_ref().map(|style| self::style(style, spec, builder, krate)).transpose()?;
    Ok(style.into_iter().chain(rules::check(spec, krate)).collect())
}

/// Formatting, lints, documentation and files each have an equal share, to be earned whole.
fn style(style: &Style, spec: &Spec, builder: &Builder, krate: &Crate) -> Result<SectionScore> {
    let mut part = SectionScore::new(Section::Style);
    if let Some(settings) = &style.rustfmt {
        part.all_or_nothing(tools::formatting(builder, krate, settings)?);
    }
    if let Some(settings) = &style.clippy {
        part.all_or_nothing(tools::lints(builder, krate, spec, style, settings)?);
    }
    if style.header
        || style.doc_comments
        || style.test_names
        || !style.header_fields.is_empty()
        || style.sources > 0
    {
        let files = own_files(krate, spec);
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

/// Those that `cargo test` would compile. A forgotten copy beside them is nobody's business.
fn own_files(krate: &Crate, spec: &Spec) -> BTreeSet<String> {
    let assembly = assemble(krate, spec, Purpose::Linting);
    let parsed = Parsed::new(&assembly.submission).ok();
    let outlines = parsed.iter().map(|parsed| Outline::new(parsed, krate.root));
    outlines
        .flat_map(|outline| {
            Vec::from_iter(outline.modules.iter().map(|module| module.file.to_owned()))
        })
        .filter(|file| !helper::is_given(krate, file))
        .collect()
}

/// It may be in the crate's folder or above it, since a crate is often handed in beside its
/// answers.
fn required_file(krate: &Crate, name: &str) -> Option<Finding> {
    let submission = krate.outline.submission;
    let is_filled = |path: String| {
        let other =
            || submission.others.get(&path).map(|bytes| crate::common::text::decode(bytes).text);
        let text = submission.sources.get(&path).cloned().or_else(other);
        text.map(|text| !text.trim().is_empty())
            .or(submission.too_large.contains(&path).then_some(true))
    };
    let problem =
        match outwards(krate.home()).filter_map(|folder| is_filled(join(folder, name)?)).max() {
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
