//! Runs rustfmt as the compiler is run: confined, on a copy, and through the cache.

use std::path::{MAIN_SEPARATOR, Path};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::common::input_error::InputError;
use crate::common::path::relative;
use crate::common::{text, unrepeatable};
use crate::languages::rust::build::builder::{Builder, Made, Product};
use crate::languages::rust::build::diagnostics::{ToolFailure, ToolResult, blame};
use crate::languages::rust::build::patch::{Edit, Patched};
use crate::languages::rust::build::toolchain::{Options, UPDATE};
use crate::languages::rust::crates::{Crate, EDITIONS};
use crate::languages::rust::source::tokens;
use crate::sandbox::{ProcessExit, WORK};
use crate::submission::Submission;

#[derive(Hash)]
pub struct Formatting {
    /// The text of a `rustfmt.toml`.
    pub settings: String,
}

/// A file that rustfmt would change.
#[derive(Serialize, Deserialize)]
pub struct Reformatted {
    pub file: String,
    pub before: String,
    pub after: String,
}

impl Product for Formatting {
    type Metadata = ToolResult<Vec<Reformatted>>;

    const USES_ALLOWED_CRATES: bool = false;

    fn make(&self, builder: &Builder, krate: &Crate) -> Result<Made<Self::Metadata>> {
        let (submission, package) = (krate.outline.submission, &krate.package);
        let copy = Patched::new(submission, "", edits_to_disable_skips(submission));
        let edition =
            package.target(krate.root).and_then(|root| root.edition).unwrap_or(EDITIONS[0]);
        let roots = package.crates().chain(&package.tests).map(|target| &*target.root);
        let options = Options { tool: Some("rustfmt"), ..Options::default() };
        let config = options.scratch_file("rustfmt.toml");
        let roots: Vec<String> = roots.map(|root| options.path_to(root)).collect();
        let options =
            options.with([format!("--config-path={config}"), format!("--edition={edition}")]);
        let files = copy.files().chain([(&*config, self.settings.as_bytes())]);
        let (folder, finished) = builder.rustc().launch(files, &options.with(roots))?;
        let fails_here = || format!("rustfmt fails here ({UPDATE})");
        let limit = blame::limit_passed(&finished, &[], builder.interface.limits);
        if let Some(why) = limit.with_context(fails_here)? {
            unrepeatable::note();
            return Ok(Made::without_files(Err(ToolFailure { why, place: None })));
        }

        let stderr = String::from_utf8_lossy(&finished.stderr.head);
        let first = stderr.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        if ["Warning: ", "Error: Decoding config"].iter().any(|sign| first.starts_with(sign)) {
            bail!(InputError::new("rustfmt does not take the spec's settings", stderr.trim()));
        }
        if finished.end != ProcessExit::Exited(0) {
            let why = first.split(" does not exist").next().unwrap_or(first);
            let folder = folder.path().join(WORK).canonicalize()?;
            let why = why.replace(&format!("{}{MAIN_SEPARATOR}", folder.display()), "");
            let why = text::shorten(&why, 0, 80).text;
            let place = place_in(&stderr, &folder, submission);
            // A module whose file is missing is the one mistake that rustfmt gives no place for.
            let is_crates_fault = place.is_some() || first.contains(" mod `");
            ensure!(is_crates_fault, "{}: {}", fails_here(), stderr.trim());
            return Ok(Made::without_files(Err(ToolFailure { why, place })));
        }
        let mut changed = Vec::new();
        for (file, before) in copy.into_submission().sources {
            let path = folder.path().join(WORK).join(&file);
            let after = text::decode(&text::read_bounded(&path, blame::PRODUCT_MB)?).text;
            if after != before {
                changed.push(Reformatted { file, before, after });
            }
        }
        Ok(Made::without_files(Ok(changed)))
    }
}

/// The file and the line of the first ` --> file:line:column` that rustfmt printed in `folder`.
fn place_in(stderr: &str, folder: &Path, submission: &Submission) -> Option<(String, usize)> {
    let place = stderr.lines().find_map(|line| line.trim_start().strip_prefix("--> "))?;
    let (path, line) = place.rsplit_once(':')?.0.rsplit_once(':')?;
    let path = relative(Path::new(path), folder);
    Some((submission.source_named("", &path)?.0.to_owned(), line.parse().ok()?))
}

/// Misspells each `rustfmt::skip` and `rustfmt_skip` without changing its length.
fn edits_to_disable_skips(submission: &Submission) -> Vec<Edit<'_>> {
    let mut edits = Vec::new();
    for (file, source) in submission.rust_files().filter(|(_, source)| source.contains("rustfmt")) {
        for token in tokens(source) {
            if matches!(token.name(), Some("rustfmt" | "rustfmt_skip")) {
                let misspelt = token.text.replace("rustfmt", "rustFmt");
                edits.push(Edit::replace(file, token.bytes(), misspelt));
            }
        }
    }
    edits
}
