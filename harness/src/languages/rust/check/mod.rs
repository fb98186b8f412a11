//! Checks a crate's style and rules. No submitted code is run.

mod documentation;
pub mod helper;
mod rules;
mod tools;

use std::collections::BTreeSet;

use anyhow::Result;

pub use rules::{call_graph, reached_from};

use crate::languages::rust::build::Builder;
use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::{closer, tokens};
use crate::marking::check::header::{self, Header};
use crate::marking::report::Finding;
use crate::spec::{Spec, Style};

/// The findings of rustfmt, of Clippy and on documentation, for each that the style asks for.
pub fn check_style(
    builder: &Builder,
    krate: &Crate,
    spec: &Spec,
    style: &Style,
) -> Result<Vec<Vec<Finding>>> {
    let mut checks = Vec::new();
    if let Some(settings) = &style.formatter {
        checks.push(tools::formatting(builder, krate, spec, settings)?);
    }
    if let Some(settings) = &style.linter {
        checks.push(tools::lints(builder, krate, spec, style, settings)?);
    }
    if style.checks_documentation() {
        let files = own_files(krate);
        let headers = files.iter().flat_map(|file| {
            let header = opening_comment(file, krate.outline.source(file));
            header::check(style, krate.outline.submission, header, file == krate.root)
        });
        checks.push(headers.chain(documentation::check(style, krate, &files)).collect());
    }
    // Code that does not compile matters more than how it is laid out.
    checks.sort_by_key(|findings| findings.iter().all(|found| found.rule != tools::CLIPPY_FAILED));
    Ok(checks)
}

/// The files that `cargo test` would compile. A stray copy beside them is not checked.
fn own_files(krate: &Crate) -> BTreeSet<String> {
    let targets = krate.package.crates().chain(&krate.package.tests);
    let modules = targets.flat_map(|target| krate.outline_with_tests(&target.root).modules);
    let files = modules.map(|module| module.file).filter(|file| !helper::is_given(krate, file));
    files.map(str::to_owned).collect()
}

/// The comments before the first item.
fn opening_comment<'a>(file: &'a str, source: &'a str) -> Header<'a> {
    let tokens: Vec<_> = tokens(source).collect();
    let mut first = 0;
    while tokens
        .get(first..first + 2)
        .is_some_and(|pair| pair[0].text == "#" && pair[1].text == "!")
    {
        first = closer(&tokens, first + 2) + 1;
    }
    let opening = &source[..tokens.get(first).map_or(source.len(), |token| token.start)];
    let lines =
        (1..).zip(opening.lines().map(str::trim)).filter(|(_, line)| !line.starts_with("#!"));
    let lines: Vec<_> = lines
        .map(|(number, line)| {
            (number, line.trim_start_matches(['/', '!', '*']).trim_end_matches("*/").trim())
        })
        .collect();
    let is_doc_comment = ["//!", "/*!"].iter().any(|mark| opening.contains(mark))
        && lines.iter().any(|(_, line)| !line.is_empty());
    let is_documentation = is_doc_comment || opening.contains("#![doc");
    Header { file, lines, is_documentation, kind: "`//!` comment", line_start: "//! " }
}
