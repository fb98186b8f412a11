//! Asks rustdoc which doctests a library has, and what code it would compile for each.
//!
//! Only an unstable output format tells this, so rustdoc alone is run with `RUSTC_BOOTSTRAP`. The
//! examples themselves are compiled by the stable compiler.

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use crate::languages::rust::build::builder::{Builder, Built};
use crate::languages::rust::build::compile::options_for;
use crate::languages::rust::build::diagnostics::{BuildError, Diagnostic};
use crate::languages::rust::build::patch::{Edit, Patched};
use crate::languages::rust::build::products::Linked;
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::build::toolchain::Options;
use crate::languages::rust::crates::{Crate, EDITIONS, Target};
use crate::languages::rust::source::mentions;
use crate::sandbox::ProcessExit;

#[derive(Deserialize)]
struct Listing {
    doctests: Vec<Example>,
}

#[derive(Deserialize)]
pub struct Example {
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
pub struct Attributes {
    pub should_panic: bool,
    pub no_run: bool,
    pub ignore: Ignore,
    pub test_harness: bool,
    pub compile_fail: bool,
    pub error_codes: Vec<String>,
    pub edition: Option<String>,
}

#[derive(Deserialize)]
pub enum Ignore {
    None,
    All,
    /// It is ignored on each target whose name holds one of these.
    Some(Vec<String>),
}

#[derive(Deserialize)]
pub struct Prepared {
    /// The crate's attributes and its `extern crate` items.
    pub crate_level: String,
    pub code: String,
    /// The `main` around code that has none of its own.
    pub wrapper: Option<Wrapper>,
}

#[derive(Deserialize)]
pub struct Wrapper {
    pub before: String,
    pub after: String,
}

/// Running rustdoc takes time, so it is spared where there can be no doctest. Documentation comes from
/// a comment, from a `doc` attribute or from another crate's macro. In Markdown, a block of code has
/// a fence or is indented.
pub fn may_have_doctests(krate: &Crate) -> bool {
    let is_indented = |line: &str| {
        let mut comments = ["///", "//!"].iter().filter_map(|marker| line.split_once(marker));
        comments.any(|(_, text)| text.contains("    ") || text.contains('\t'))
    };
    let may_have_examples = |source: &str| {
        ["```", "~~~", "/**", "/*!"].iter().any(|sign| source.contains(sign))
            || source.lines().any(is_indented)
            || mentions(source, "doc")
    };
    let submission = krate.outline.submission;
    let mut sources: Vec<&str> = submission.rust_files().map(|(_, source)| source).collect();
    // `include!` and `#[path]` can make code of any file.
    if sources.iter().any(|source| mentions(source, "include") || mentions(source, "path")) {
        sources.extend(submission.data.values().flat_map(|bytes| str::from_utf8(bytes)));
    }
    !krate.interface.dependencies.table().is_empty() || sources.into_iter().any(may_have_examples)
}

/// The examples, or else the crate's errors that only rustdoc sees, as under `cfg(doctest)`. Cargo
/// would then run no doctest either.
type Extracted = Result<Vec<Example>, Vec<BuildError>>;

pub fn extract(
    builder: &Builder,
    krate: &Crate,
    library: &Target,
    linked: &Built<Linked>,
) -> Result<Extracted> {
    if !may_have_doctests(krate) {
        return Ok(Ok(Vec::new()));
    }
    let edition = linked.edition().or(library.edition).unwrap_or(EDITIONS[0]);
    let options = linked.link(options_for(builder, krate, library)?, &[]);
    let root = options.path_to(&library.root);
    let mut options = Options { tool: Some("rustdoc"), ..options }
        .with(["-Zunstable-options", "--output-format=doctest", "--crate-type=lib"])
        .with(["--error-format=json"])
        .with(["--cap-lints=allow".to_owned(), format!("--edition={edition}"), root]);
    options.variables.push(("RUSTC_BOOTSTRAP".to_owned(), "1".to_owned()));
    let repairs = linked.metadata.repairs.iter();
    let repairs = repairs.map(|(file, bytes, text)| Edit::replace(file, bytes.clone(), text));
    let copy = Patched::new(krate.outline.submission, krate.home(), repairs.collect());
    let (_, finished) = builder.rustc().launch(copy.files(), &options)?;
    if finished.end != ProcessExit::Exited(0) {
        let diagnostics = Diagnostic::parse_all(&String::from_utf8_lossy(&finished.stderr.head));
        let (placed, others): (Vec<_>, Vec<_>) = (diagnostics.iter())
            .filter(|diagnostic| diagnostic.is_error())
            .partition(|error| error.origin(&copy).is_some());
        let mut salvage = Salvage::new(krate.parsed, krate);
        salvage.handle_errors(&placed, &copy);
        if !salvage.errors.is_empty() {
            return Ok(Err(salvage.errors));
        }
        let message = others.first().map_or(finished.stderr.tail_text(), |error| error.plain());
        bail!("rustdoc cannot list the doctests ({:?}): {}", finished.end, message.trim());
    }
    let listing: Listing = serde_json::from_slice(&finished.stdout.head)
        .context("this Rust's rustdoc lists doctests in a way that marksheet does not know")?;
    Ok(Ok(listing.doctests))
}
