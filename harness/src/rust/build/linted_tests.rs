//! Has Clippy compile a crate's unit tests, so that one run gives the tests and the lints.
//!
//! Clippy adds a fifth to a build, where a run of its own costs more than half as much as the build.
//! But it then sees each assigned function under another name, behind a stand-in. So this serves only
//! the crates in which that cannot change a lint. Any other crate is built and linted apart.

use anyhow::Result;

use super::cargo_like::options_for;
use super::clippy::{Lint, Linting};
use super::compile::Glue;
use super::patch::{Edit, Piece};
use super::request::Workshop;
use super::salvage::Salvage;
use super::stand_ins::{Recorded, StandIns};
use super::toolchain::takes_shortcuts;
use super::{shared_runtime, write};
use crate::common::text::unraw;
use crate::rust::source::{Token, mentions, tokens};
use crate::rust::submission::{Crate, Found, Outline, Target};

/// Code with one of these words could tell Clippy's build from Cargo's. Clippy sets `cfg(clippy)`, and
/// leaves out the checks on raw pointers. It also does not join the constant parts of a formatted
/// text, so a panic can carry a `String` where it would carry a `&str`.
const COMPILED_DIFFERENTLY: [&str; 5] =
    ["clippy", "unsafe", "format_args", "catch_unwind", "downcast"];

/// Gives the test executable of the package's only crate, and whether it uses the shared runtime. It
/// puts the lints into the cache. It gives `None` if the crate does not suit or does not compile.
/// `outline` includes its tests.
pub(super) fn compile(
    workshop: &Workshop,
    krate: &Crate,
    target: &Target,
    outline: &Outline,
    recorded: &[Recorded],
    linting: &Linting,
) -> Result<Option<(Vec<u8>, bool)>> {
    let suits = takes_shortcuts()
        && linting.sees_all_in_one_run(krate, outline)
        && builds_as_the_compiler_would(krate, target)
        && needs_no_other_crate(krate)
        && stand_ins_hide_nothing(krate, outline, recorded);
    let Some(edition) = target.edition.filter(|_| suits) else { return Ok(None) };

    let stand_ins = StandIns::new(outline, krate.interface, recorded, false);
    let entry = Edit::at_top(krate.parsed, &target.root, write::TEST_ENTRY, Piece::Required);
    let glue = [Vec::from_iter(entry), stand_ins.edits(&Salvage::new(krate.parsed, krate))];
    let options = options_for(workshop, krate, target)?;
    let options = options.with(["--test", &format!("--edition={edition}")]);
    let as_library = shared_runtime::for_tests(workshop, krate.outline.submission, &options)?;
    let (uses_shared_runtime, options) = (as_library.is_some(), as_library.unwrap_or(options));
    // Whatever went wrong, the builds that follow meet it again and say so.
    let Ok((run, lints)) = linting.run(workshop, krate, target, options, glue.concat()) else {
        return Ok(None);
    };
    let Ok(executable) = run.result else { return Ok(None) };
    if !lints.iter().any(shows_a_name_of_ours) {
        workshop.put(krate.outline.submission, linting, &Ok(Vec::from_iter(lints)))?;
    }
    Ok(Some((executable, uses_shared_runtime)))
}

fn shows_a_name_of_ours(lint: &Lint) -> bool {
    lint.help.iter().chain([&lint.message]).any(|words| words.contains(write::PREFIX))
}

fn builds_as_the_compiler_would(krate: &Crate, target: &Target) -> bool {
    let has_word = |word: &&str| krate.outline.submission.has_text(word);
    target.has_harness && !krate.interface.optimize && !COMPILED_DIFFERENTLY.iter().any(has_word)
}

fn needs_no_other_crate(krate: &Crate) -> bool {
    krate.package.dependencies().is_empty() && krate.interface.dependencies.table().is_empty()
}

/// A stand-in has none of its function's attributes and is never `const`. A function that calls
/// itself would call its stand-in. The glue for a declared type uses all of the type's fields.
fn stand_ins_hide_nothing(krate: &Crate, outline: &Outline, recorded: &[Recorded]) -> bool {
    let interface = krate.interface;
    let sources = outline.modules.iter().map(|module| outline.source(module.file));
    let code = Vec::from_iter(sources.flat_map(tokens).filter(|token| !token.is_comment()));
    let is_plain = |recorded: &Recorded| match outline
        .find(interface.export(recorded.export), &interface.types)
    {
        Found::Defined(module, item) => {
            let source = outline.source(module.file);
            let body = item.body.clone().map_or("", |body| &source[body]);
            item.attributes.is_empty()
                && !mentions(item.preamble(source), "const")
                && !may_call_itself(unraw(&item.name), body, &code)
        }
        Found::Perhaps(_) | Found::Ambiguous(_) | Found::Absent => true,
    };
    interface.types.adts().next().is_none() && recorded.iter().all(is_plain)
}

/// A function can call itself by its name, by another name that `use` gives it, or from a macro.
/// `code` is all of its crate.
fn may_call_itself(name: &str, body: &str, code: &[Token]) -> bool {
    let can_hide_a_call = |pair: &[Token]| match (pair[0].name(), pair[1].text) {
        (Some("macro_rules" | "include"), "!") => true,
        (Some(renamed), "as") => renamed == name,
        _ => false,
    };
    mentions(body, name) || code.windows(2).any(can_hide_a_call)
}
