//! Runs rustfmt and Clippy as the compiler is run: confined, on a copy, and through the cache.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::assemble::{Purpose, assemble};
use super::diagnostic::Diagnostic;
use super::patch::{Edit, Origin, Patched};
use super::rustc::{Failure, Options, SCRATCH};
use super::{Builder, compile};
use crate::common::input_error::InputError;
use crate::common::text::{self, rust};
use crate::rust::submission::{Crate, Submission, relative};
use crate::sandbox::ProcessExit;

const RESULT: &str = "result.json";

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lint {
    pub file: String,
    pub line: usize,
    pub name: String,
    pub message: String,
    pub help: Option<String>,
}

/// Why a tool could not judge the crate, and where if it said.
#[derive(Serialize, Deserialize)]
pub struct ToolFailure {
    pub why: String,
    pub place: Option<(String, usize)>,
}

type Judged<T> = Result<Result<Vec<T>, ToolFailure>>;

impl Builder<'_> {
    /// Each file that rustfmt would change, with its text before and after.
    pub fn format(&self, found: &Crate, settings: &toml::Table) -> Judged<[String; 3]> {
        let submission = found.outline.submission;
        self.remembered(submission, &format!("rustfmt {settings}"), || {
            self.run_rustfmt(found, &settings.to_string())
        })
    }

    /// Where the tests do not compile, the library alone is linted.
    pub fn lint(&self, found: &Crate, settings: &toml::Table, lints: &[&str]) -> Judged<Lint> {
        let submission = found.outline.submission;
        self.remembered(submission, &format!("clippy {settings} {lints:?}"), || {
            for purpose in [Purpose::Linting, Purpose::LintingWithoutTests] {
                let assembly = assemble(found, self.spec, purpose);
                for edition in found.manifest.editions() {
                    let options = self.clippy_options(found, edition, lints)?;
                    let ran =
                        self.run_clippy(found, &assembly.submission, &options, settings, lints)?;
                    if let Some(judged) = ran {
                        return Ok(judged);
                    }
                }
            }
            Ok(Err(ToolFailure { why: "it does not compile".to_owned(), place: None }))
        })
    }

    fn run_rustfmt(&self, found: &Crate, settings: &str) -> Judged<[String; 3]> {
        let submission = found.outline.submission;
        let copy = Patched::new(submission, without_skips(submission));
        let config = format!("{SCRATCH}/rustfmt.toml");
        let edition = found.manifest.editions()[0];
        let roots = [found.root].into_iter().chain(found.test_roots());
        let options = Options { tool: Some("rustfmt"), ..Options::default() }
            .with([format!("--config-path={config}"), format!("--edition={edition}")])
            .with(roots.map(|root| format!("./{root}")));
        let files = copy.files().chain([(&*config, settings.as_bytes())]);
        let (folder, finished) = self.rustc().launch(files, &options)?;

        let said = String::from_utf8_lossy(&finished.stderr.head);
        let first = said.lines().next().unwrap_or("it passed a limit");
        if ["Warning: ", "Error: Decoding config"].iter().any(|sign| first.starts_with(sign)) {
            bail!(InputError::new("rustfmt does not take the spec's settings", said.trim()));
        }
        if finished.end != ProcessExit::Exited(0) {
            let why = first.split(" does not exist").next().unwrap_or(first);
            let why = text::shorten(why, 0, 80).text;
            return Ok(Err(ToolFailure { why, place: place_in(&said, folder.path(), submission) }));
        }
        let mut changed = Vec::new();
        for (name, before) in copy.into_submission().sources {
            let after = text::decode(&text::read_bounded(&folder.path().join(&name), 128)?).text;
            changed.extend((after != before).then_some([name, before, after]));
        }
        Ok(Ok(changed))
    }

    fn clippy_options(&self, found: &Crate, edition: &str, lints: &[&str]) -> Result<Options> {
        let forced = lints.iter().chain(&["unknown_lints"]);
        let mut options = compile::as_cargo_would(found, self.linked()?)
            .with(forced.map(|lint| format!("--force-warn={lint}")))
            .with(["--emit=metadata".to_owned(), format!("--edition={edition}")]);
        options.tool = Some("clippy-driver");
        options.variables.push(("CLIPPY_CONF_DIR", SCRATCH.to_owned()));
        Ok(options)
    }

    /// `None` if the `assembled` crate does not compile.
    fn run_clippy(
        &self,
        found: &Crate,
        assembled: &Submission,
        options: &Options,
        settings: &toml::Table,
        lints: &[&str],
    ) -> Result<Option<Result<Vec<Lint>, ToolFailure>>> {
        // On the command line, a lint that Clippy does not have would pass in silence.
        let end = assembled.sources[found.root].len();
        let named = format!("#[warn({})] const _: () = ();", lints.join(","));
        let copy = Patched::new(assembled, vec![Edit::replace(found.root, end..end, named)]);
        let config = format!("{SCRATCH}/clippy.toml");
        let settings = settings.to_string();
        let files = copy.files().chain([(&*config, settings.as_bytes())]);
        let run = self.rustc().run(files, found.root, options)?;

        let place = |said: &Diagnostic| match said.origin(&copy)? {
            Origin::Source(file, range) => Some((file, range.start)),
            Origin::Glue(_) => None,
        };
        let blames_spec = |said: &&Diagnostic| match said.code() {
            Some("unknown_lints") => place(said) == Some((found.root, end)),
            code => code == Some("E0602") || said.message.contains("configuration file"),
        };
        if let Some(fault) = run.diagnostics.iter().find(blames_spec) {
            let said = text::shorten(&fault.message, 0, 200).text;
            bail!(InputError::new("Clippy does not take the spec's lints or settings", said));
        }
        let original = found.outline.submission;
        let lints = run.diagnostics.iter().filter_map(|said| {
            let (file, at) = place(said)?;
            let line = assembled.line(file, at);
            let is_theirs = line <= original.line(file, original.sources[file].len());
            let name = said.code().filter(|name| is_theirs && *name != "unknown_lints")?.to_owned();
            let message = said.message.clone();
            Some(Lint { file: file.to_owned(), line, name, message, help: said.advice() })
        });
        Ok(match run.result {
            Ok(_) => Some(Ok(BTreeSet::from_iter(lints).into_iter().collect())),
            Err(Failure::Stopped(why)) => Some(Err(ToolFailure { why, place: None })),
            Err(Failure::Errors) => None,
        })
    }

    fn remembered<T: Serialize + DeserializeOwned>(
        &self,
        submission: &Submission,
        what: &str,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let key = self.key_of(submission).with(what);
        if let Some(entry) = self.cache.get(&key) {
            return Ok(entry.json(RESULT)?);
        }
        let result = work()?;
        self.cache.put(&key, &vec![(RESULT.to_owned(), serde_json::to_vec(&result)?)])?;
        Ok(result)
    }
}

/// The file and the line of the first ` --> file:line:column` that rustfmt printed in `folder`.
fn place_in(said: &str, folder: &Path, submission: &Submission) -> Option<(String, usize)> {
    let place = said.lines().find_map(|line| line.trim_start().strip_prefix("--> "))?;
    let (path, line) = place.rsplit_once(':')?.0.rsplit_once(':')?;
    let path = relative(Path::new(path), &folder.canonicalize().ok()?);
    Some((submission.source_named(&path)?.0.to_owned(), line.parse().ok()?))
}

/// Spoils `rustfmt::skip` and `rustfmt_skip`, and keeps their length.
fn without_skips(submission: &Submission) -> Vec<Edit<'_>> {
    let sources = submission.sources.iter().filter(|(_, source)| source.contains("rustfmt"));
    let edits = sources.flat_map(|(file, source)| {
        let names = rust::tokens(source)
            .filter(|token| matches!(token.name(), Some("rustfmt" | "rustfmt_skip")));
        names.map(|token| {
            Edit::replace(file, token.start..token.end(), token.text.replace("rustfmt", "rustFmt"))
        })
    });
    edits.collect()
}
