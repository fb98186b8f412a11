//! Runs rustfmt and Clippy as the compiler is run: confined, on a copy, and through the cache.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::assemble::{Purpose, assemble};
use super::diagnostic::Diagnostic;
use super::patch::{Edit, Origin, Patched};
use super::rustc::{Failure, Options, SCRATCH};
use super::{Builder, compile};
use crate::input_error::InputError;
use crate::sandbox::End;
use crate::submission::{Crate, Submission};
use crate::text::{self, rust};

const RESULT: &str = "result.json";

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lint {
    pub file: String,
    pub line: usize,
    pub name: String,
    pub message: String,
    pub help: Option<String>,
}

/// The inner error says why the tool could not judge the crate.
type Judged<T> = Result<Result<Vec<T>, String>>;

impl Builder<'_> {
    /// Each file that rustfmt would change, with its text before and after.
    pub fn format(&self, found: &Crate, settings: &toml::Table) -> Judged<[String; 3]> {
        let submission = found.outline.submission;
        self.remembered(submission, &format!("rustfmt {settings}"), || {
            let copy = Patched::new(submission, without_skips(submission));
            let (config, settings) = (format!("{SCRATCH}/rustfmt.toml"), settings.to_string());
            let flags = [
                format!("--config-path={config}"),
                format!("--edition={}", found.manifest.editions()[0]),
            ];
            let roots =
                [found.root].into_iter().chain(found.test_roots()).map(|root| format!("./{root}"));
            let options =
                Options { tool: Some("rustfmt"), ..Options::default() }.with(flags).with(roots);
            let (folder, finished) = self
                .rustc()
                .launch(copy.files().chain([(&*config, settings.as_bytes())]), &options)?;
            let said = String::from_utf8_lossy(&finished.stderr.head);
            let first = said.lines().next().unwrap_or("it passed a limit");
            if ["Warning: ", "Error: Decoding config"].iter().any(|sign| first.starts_with(sign)) {
                bail!(InputError::new("rustfmt does not take the spec's settings", said.trim()));
            }
            if finished.end != End::Exited(0) {
                return Ok(Err(text::shorten(
                    first.split(" does not exist").next().unwrap_or(first),
                    0,
                    80,
                )
                .text));
            }
            let mut changed = Vec::new();
            for (name, before) in copy.into_submission().sources {
                let after =
                    text::decode(&text::read_bounded(&folder.path().join(&name), 128)?).text;
                changed.extend((after != before).then_some([name, before, after]));
            }
            Ok(Ok(changed))
        })
    }

    /// Where the tests do not compile, the library alone is linted.
    pub fn lint(&self, found: &Crate, settings: &toml::Table, lints: &[&str]) -> Judged<Lint> {
        let original = found.outline.submission;
        self.remembered(original, &format!("clippy {settings} {lints:?}"), || {
            let (config, settings) = (format!("{SCRATCH}/clippy.toml"), settings.to_string());
            let forced =
                lints.iter().chain(&["unknown_lints"]).map(|lint| format!("--force-warn={lint}"));
            let mut options = compile::as_cargo_would(found, self.linked()?)
                .with(forced)
                .with(["--emit=metadata"]);
            options.tool = Some("clippy-driver");
            options.variables.push(("CLIPPY_CONF_DIR", SCRATCH.to_owned()));
            for purpose in [Purpose::Linting, Purpose::LintingWithoutTests] {
                let assembly = assemble(found, self.spec, purpose);
                // On the command line, a lint that Clippy does not have would pass in silence.
                let end = assembly.submission.sources[found.root].len();
                let named = format!("#[warn({})] const _: () = ();", lints.join(","));
                let copy = Patched::new(&assembly.submission, vec![Edit::replace(found.root, end..end, named)]);
                let is_ours = |said: &Diagnostic| matches!(said.origin(&copy), Some(Origin::Source(file, at)) if file == found.root && at.start == end);
                for edition in found.manifest.editions() {
                    let files = copy.files().chain([(&*config, settings.as_bytes())]);
                    let run = self.rustc().run(
                        files,
                        found.root,
                        &options.clone().with([format!("--edition={edition}")]),
                    )?;
                    if let Some(fault) = run.diagnostics.iter().find(|said| {
                        said.code() == Some("E0602") || (said.code() == Some("unknown_lints") && is_ours(said)) || said.message.contains("configuration file")
                    }) {
                        bail!(InputError::new(
                            "Clippy does not take the spec's lints or settings",
                            text::shorten(&fault.message, 0, 200).text
                        ));
                    }
                    match run.result {
                        Err(Failure::Errors) => continue,
                        Err(Failure::Stopped(why)) => return Ok(Err(why)),
                        Ok(_) => {}
                    }
                    let lints = run.diagnostics.iter().filter_map(|said| {
                        let Origin::Source(file, range) = said.origin(&copy)? else { return None };
                        let line = assembly.submission.line(file, range.start);
                        let is_theirs = line <= original.line(file, original.sources[file].len());
                        let name = said
                            .code()
                            .filter(|name| is_theirs && *name != "unknown_lints")?
                            .to_owned();
                        Some(Lint {
                            file: file.to_owned(),
                            line,
                            name,
                            message: said.message.clone(),
                            help: said.advice(),
                        })
                    });
                    return Ok(Ok(BTreeSet::from_iter(lints).into_iter().collect()));
                }
            }
            Ok(Err("it does not compile".to_owned()))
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
