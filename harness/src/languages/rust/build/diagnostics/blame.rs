//! Decides whether a run of the compiler failed because of the crate.
//!
//! That needs evidence: an error with a place in the source, or a limit that the crate made the
//! compiler pass. Any other failure is ours or the machine's, and is told in the tool's own words.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use regex_lite::Regex;

use super::json::Diagnostic;
use crate::common::{text, unrepeatable};
use crate::interface::BuildLimits;
use crate::languages::rust::source::{Token, closer, mentions, tokens};
use crate::sandbox::{Finished, ProcessExit, check_memory};

pub const MESSAGES_MB: u64 = 16;
pub const PRODUCT_MB: u64 = 128;

/// Errors with these codes say that a compiled library is damaged, or does not suit the compiler.
const BAD_LIBRARY: [&str; 5] = ["E0460", "E0461", "E0514", "E0519", "E0786"];
/// The error for a program with no `main`, which has no place if its file is empty.
pub const NO_MAIN: &str = "E0601";
/// How the linkers say that the product has grown too large, for a file or for its addresses.
const TOO_LARGE: [&str; 5] = [
    "File size limit exceeded",
    "File too large",
    "SIGXFSZ",
    "relocation truncated to fit",
    " out of range: ",
];
/// How the compiler and LLVM say, before they crash, that they have no more memory or stack.
const OUT_OF_MEMORY: [&str; 5] = [
    "memory allocation of",
    "out of memory",
    "bad_alloc",
    "overflowed its stack",
    "RUST_MIN_STACK",
];
/// How the linkers of GNU, LLVM, Apple and Microsoft name a symbol, or else a library, that they
/// cannot use.
const LINK_PROBLEM: &str = "(?:undefined symbol: |undefined reference to `|duplicate symbol: \
    |multiple definition of `|\n *\"_|unresolved external symbol )(?<symbol>\\w+)\
    |(?:find library -l|cannot find -l|library ')(?<library>[\\w.+-]+)";

/// Names the limit that stopped the compiler or its linker, if one did.
pub fn limit_passed(
    finished: &Finished,
    diagnostics: &[Diagnostic],
    limits: BuildLimits,
) -> Result<Option<String>> {
    let errors = || diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let is_too_large = |error: &Diagnostic| {
        !error.has_place() && TOO_LARGE.iter().any(|sign| error.plain().contains(sign))
    };
    let stderr = String::from_utf8_lossy(&finished.stderr.head);
    let too_large =
        format!("the compiled code passed the limit of {PRODUCT_MB} MB; look for a huge array");
    Ok(Some(match finished.end {
        ProcessExit::Exited(_) if errors().any(is_too_large) => too_large,
        ProcessExit::Exited(_) => return Ok(None),
        ProcessExit::TooMuchOutput if errors().next().is_some() => return Ok(None),
        ProcessExit::TooMuchOutput => {
            format!("the compiler's messages passed the limit of {MESSAGES_MB} MB")
        }
        ProcessExit::FilledDisk => too_large,
        ProcessExit::OutOfTime => format!(
            "the compiler was stopped at its limit of {} s; look for a constant, a macro or a type \
             that never ends",
            limits.time.as_secs_f64()
        ),
        ProcessExit::Signalled(_) | ProcessExit::OutOfMemory
            if OUT_OF_MEMORY.iter().any(|sign| stderr.contains(sign)) =>
        {
            check_memory(limits.memory_mb << 20)?;
            format!(
                "the compiler ran out of stack, or passed its limit of {} MB of memory; look for a huge \
             constant or very deep nesting",
                limits.memory_mb
            )
        }
        end => bail!("the compiler ended with {end:?}: {}", finished.stderr.tail_text().trim()),
    }))
}

/// Keeps the diagnostics that are about the crate, and fails if no error is. `files` are all that the
/// compiler was given, by the names that it has for them.
pub fn errors_in_source(
    finished: &Finished,
    diagnostics: Vec<Diagnostic>,
    files: &BTreeMap<String, &[u8]>,
) -> Result<Vec<Diagnostic>> {
    let (mut kept, mut unexplained) = (Vec::new(), Vec::new());
    for diagnostic in diagnostics {
        if diagnostic.code().is_some_and(|code| BAD_LIBRARY.contains(&code)) {
            bail!("the compiler cannot use a library in marksheet's cache: {}", diagnostic.plain());
        }
        if !diagnostic.is_error() || diagnostic.has_place() || diagnostic.code() == Some(NO_MAIN) {
            kept.push(diagnostic);
        } else if let Some(placed) = place_link_error(&diagnostic, files)? {
            kept.push(placed);
        } else {
            unexplained.push(diagnostic);
        }
    }
    if kept.iter().any(Diagnostic::is_error) {
        return Ok(kept);
    }
    let text =
        unexplained.first().map_or_else(|| finished.stderr.tail_text(), without_command_line);
    if text.contains("linker `") {
        bail!("{text}\nRust needs a C linker: on Debian or Ubuntu, install `build-essential`");
    }
    bail!("the compiler failed, and nothing in the crate's code is to blame: {}", text.trim())
}

/// Leaves out the linker's command line, which is the longest and least useful part.
fn without_command_line(error: &Diagnostic) -> String {
    let plain = error.plain();
    let lines = plain.lines().filter(|line| !line.contains("\" \"") && !line.contains("--verbose"));
    text::shorten(&lines.collect::<Vec<_>>().join("\n"), 0, 2000).text
}

/// Puts a failed link at the place where the crate declares the symbol or the library that it names.
fn place_link_error(
    error: &Diagnostic,
    files: &BTreeMap<String, &[u8]>,
) -> Result<Option<Diagnostic>> {
    let plain = error.plain();
    for problem in Regex::new(LINK_PROBLEM)?.captures_iter(&plain) {
        let Some(name) = problem.name("symbol").or(problem.name("library")) else { continue };
        let (name, is_library) = (name.as_str(), problem.name("library").is_some());
        for (file, bytes) in files.iter().filter(|(file, _)| file.ends_with(".rs")) {
            let all: Vec<Token> = tokens(str::from_utf8(bytes).unwrap_or_default()).collect();
            let mut names = (0..all.len()).flat_map(|at| linker_names_at(&all, at, is_library));
            let is_name = |token: &&Token| match token.string() {
                Some(text) => text == name || (!is_library && mentions(&text, name)),
                None if token.text == "no_main" => name == "main",
                None => !is_library && token.text == name,
            };
            if let Some(token) = names.find(is_name) {
                // The machine may lack a library today and have it tomorrow.
                unrepeatable::note();
                let message = format!("the linker cannot find `{name}`, or finds it twice");
                return Ok(Some(Diagnostic::link_error_at(file, token.bytes(), message)));
            }
        }
    }
    Ok(None)
}

/// The tokens in which the code at position `at` names libraries, or else symbols, to the linker.
fn linker_names_at<'t>(all: &'t [Token<'t>], at: usize, of_libraries: bool) -> &'t [Token<'t>] {
    let text = |offset: usize| all.get(at + offset).map_or("", |token| token.text);
    let up_to_closer = |offset: usize| &all[at..closer(all, at + offset).min(all.len())];
    match (text(0), text(1), text(2)) {
        ("link", "(", _) if of_libraries => up_to_closer(1),
        _ if of_libraries => &[],
        ("extern", "{", _) => up_to_closer(1),
        ("extern", _, "{") | ("asm" | "global_asm" | "naked_asm", "!", "(") => up_to_closer(2),
        ("no_main", ..) => &all[at..=at],
        ("no_mangle" | "export_name", ..) => {
            all[at..].split(|token| ["{", ";"].contains(&token.text)).next().unwrap_or_default()
        }
        _ => &[],
    }
}
