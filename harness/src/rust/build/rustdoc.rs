//! Asks rustdoc which doctests a library has, and what code it would compile for each.
//!
//! Only an unstable output format tells this, so rustdoc alone is run with `RUSTC_BOOTSTRAP`. The
//! examples themselves are compiled by the stable compiler.

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use super::cargo_like::options_for;
use super::linkable::Linked;
use super::patch::{Edit, Patched};
use super::request::{Built, Workshop};
use super::rustc::Options;
use crate::rust::submission::{Crate, EDITIONS, Outline, Target};
use crate::sandbox::ProcessExit;

const MAX_DOCTESTS: usize = 500;

#[derive(Deserialize)]
struct Answer {
    doctests: Vec<Example>,
}

#[derive(Deserialize)]
pub(super) struct Example {
    pub name: String,
    /// The path from the package's folder.
    pub file: String,
    /// The line of the opening fence, or the first line of an indented block.
    pub line: usize,
    #[serde(rename = "doctest_attributes")]
    pub attributes: Attributes,
    pub original_code: String,
    /// This is absent for an example that has a syntax error.
    #[serde(rename = "doctest_code")]
    pub prepared: Option<Prepared>,
}

#[derive(Deserialize)]
pub(super) struct Attributes {
    pub should_panic: bool,
    pub no_run: bool,
    pub ignore: Ignore,
    pub test_harness: bool,
    pub compile_fail: bool,
    pub standalone_crate: bool,
    pub edition: Option<String>,
}

#[derive(Deserialize)]
pub(super) enum Ignore {
    None,
    All,
    /// It is ignored on each target whose name holds one of these.
    Some(Vec<String>),
}

#[derive(Deserialize)]
pub(super) struct Prepared {
    /// The crate's attributes and its `extern crate` items.
    pub crate_level: String,
    pub code: String,
    /// The `main` around code that has none of its own.
    pub wrapper: Option<Wrapper>,
}

#[derive(Deserialize)]
pub(super) struct Wrapper {
    pub before: String,
    pub after: String,
}

pub(super) fn may_have_doctests(krate: &Crate, library: &Target) -> bool {
    let outline = Outline::new(krate.parsed, &library.root, krate.outline.cfg.clone());
    outline.modules.iter().any(|module| may_have_examples(outline.source(module.file)))
}

pub(super) fn extract(
    workshop: &Workshop,
    krate: &Crate,
    library: &Target,
    linked: &Built<Linked>,
) -> Result<Vec<Example>> {
    if !may_have_doctests(krate, library) {
        return Ok(Vec::new());
    }
    let edition = linked.edition().unwrap_or(EDITIONS[0]);
    let options = linked.link(options_for(workshop, krate, library)?, &[]);
    let root = options.path_to(&library.root);
    let mut options = Options { tool: Some("rustdoc"), ..options }
        .with(["-Zunstable-options", "--output-format=doctest", "--crate-type=lib"])
        .with(["--cap-lints=allow".to_owned(), format!("--edition={edition}"), root]);
    options.variables.push(("RUSTC_BOOTSTRAP".to_owned(), "1".to_owned()));
    let repairs = linked.metadata.repairs.iter();
    let repairs = repairs.map(|(file, bytes, text)| Edit::replace(file, bytes.clone(), text));
    let copy = Patched::new(krate.outline.submission, krate.home(), repairs.collect());
    let (_, finished) = workshop.rustc().launch(copy.files(), &options)?;
    if finished.end != ProcessExit::Exited(0) {
        let said = finished.stderr.last_words();
        // Code that is only for doctests may not compile, and then Cargo would run none of them.
        if said.contains("error") && !said.contains("option") {
            return Ok(Vec::new());
        }
        bail!("rustdoc cannot list the doctests ({:?}): {}", finished.end, said.trim());
    }
    let mut answer: Answer = serde_json::from_slice(&finished.stdout.head)
        .context("this Rust's rustdoc lists doctests in a way that marksheet does not know")?;
    answer.doctests.truncate(MAX_DOCTESTS);
    Ok(answer.doctests)
}

/// Running rustdoc takes time, so it is spared where no comment could hold a block of code.
fn may_have_examples(source: &str) -> bool {
    let is_indented = |line: &str| {
        let text = ["///", "//!"].iter().find_map(|marker| line.trim_start().strip_prefix(marker));
        text.is_some_and(|text| text.contains("    ") || text.contains('\t'))
    };
    ["```", "~~~", "/**", "/*!", "doc =", "doc=", "include!", "doctest"]
        .iter()
        .any(|it| source.contains(it))
        || source.lines().any(is_indented)
}
