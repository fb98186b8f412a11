//! Compiles one crate: in one run of the compiler, or in several if parts have to be set aside.

mod cargo_options;
mod local_crates;

use std::time::Duration;

use anyhow::{Result, bail};

pub use cargo_options::options_for;
pub use local_crates::LocalCrates;

use super::allowed_crates::dylib;
use super::builder::Builder;
use super::diagnostics::{BuildError, Diagnostic, LINK_ERROR};
use super::glue::Glue;
use super::glue_text;
use super::patch::{Edit, Origin, Patched, Piece};
use super::salvage::{Salvage, callers};
use super::toolchain::{Failure, Options, Run};
use crate::common::unrepeatable;
use crate::interface::OnCompileError;
use crate::languages::rust::crates::{EDITIONS, Target};
use crate::languages::rust::source::mentions;

/// All the runs for one crate together may take this many times the limit of one.
const TIME_FACTOR: u32 = 3;

pub struct Compilation<'w> {
    builder: &'w Builder<'w>,
    target: &'w Target,
    options: Options,
    pub on_error: OnCompileError,
    /// Whether to find out which functions call those that are set aside.
    pub traces_callers: bool,
    /// Whether the crate is a test executable, which the runtime must watch over.
    pub is_test: bool,
    /// Whether an error in the instructor's code ends the compilation, with nothing set aside.
    pub keeps_course_code: bool,
    spent: Duration,
}

pub struct Compiled {
    /// The library or the executable, unless the crate could not be made to compile.
    pub product: Option<Vec<u8>>,
    pub edition: &'static str,
    pub uses_shared_runtime: bool,
}

/// One run of the compiler, with the text that it was given.
struct Attempt<'a> {
    edition: &'static str,
    patched: Patched<'a>,
    run: Run,
    uses_shared_runtime: bool,
}

impl<'w> Compilation<'w> {
    pub fn new(builder: &'w Builder, target: &'w Target, options: Options) -> Compilation<'w> {
        Compilation {
            builder,
            target,
            options,
            on_error: builder.interface.on_compile_error,
            traces_callers: false,
            is_test: false,
            keeps_course_code: false,
            spent: Duration::ZERO,
        }
    }

    /// The errors go into `salvage`. If the crate does not compile in the end, there is at least one.
    pub fn run<'a>(
        mut self,
        salvage: &mut Salvage<'a>,
        glue: &mut dyn Glue<'a>,
    ) -> Result<Compiled> {
        let mut attempt = self.choose_edition(salvage, glue)?;
        let edition = attempt.edition;
        // Each round sets something aside or gives up some glue, so the rounds come to an end.
        loop {
            let (in_source, in_glue) = split_errors(&attempt.run.diagnostics, &attempt.patched);
            match attempt.run.result {
                Ok(product) => {
                    callers::record(salvage, &attempt.run.diagnostics, &attempt.patched);
                    let uses_shared_runtime = attempt.uses_shared_runtime;
                    return Ok(Compiled { product: Some(product), edition, uses_shared_runtime });
                }
                Err(Failure::Stopped(why)) => {
                    salvage.errors.push(BuildError::unplaced(why));
                    break;
                }
                // An error in glue may be caused by one in the source, so those are handled first.
                Err(Failure::Errors) if in_source.is_empty() => {
                    if !glue.reject(&in_glue) {
                        let all: Vec<_> = in_glue.iter().map(|(_, error)| error.plain()).collect();
                        bail!("marksheet's glue does not compile: {}", all.join("\n"));
                    }
                }
                Err(Failure::Errors) => {
                    let has_changed = salvage.handle_errors(&in_source, &attempt.patched);
                    let is_final = salvage.errors.iter().any(|error| {
                        if error.is_in_course_code {
                            self.keeps_course_code
                        } else {
                            self.on_error == OnCompileError::Zero
                        }
                    });
                    // Its cause may be in a library that is compiled already.
                    let is_link_error = in_source[0].code() == Some(LINK_ERROR);
                    if !has_changed || is_final || is_link_error {
                        break;
                    }
                    let allowed = self.builder.interface.limits.time * TIME_FACTOR;
                    if self.spent > allowed {
                        unrepeatable::note();
                        salvage.errors.push(BuildError::unplaced(format!(
                            "the code that does not compile could not all be set aside within the \
                             limit of {} s",
                            allowed.as_secs_f64()
                        )));
                        break;
                    }
                }
            }
            attempt = self.attempt(edition, salvage, glue)?;
        }
        Ok(Compiled { product: None, edition, uses_shared_runtime: false })
    }

    /// Where the manifest does not say, the crate has the edition in which it has the fewest errors.
    /// The instructor's code may also need a later edition than a student's manifest names.
    fn choose_edition<'a>(
        &mut self,
        salvage: &Salvage<'a>,
        glue: &dyn Glue<'a>,
    ) -> Result<Attempt<'a>> {
        let count =
            |attempt: &Attempt| split_errors(&attempt.run.diagnostics, &attempt.patched).0.len();
        let editions = self.target.edition.map_or(EDITIONS.into(), |edition| vec![edition]);
        let mut best = self.attempt(editions[0], salvage, glue)?;
        let (errors, _) = split_errors(&best.run.diagnostics, &best.patched);
        let is_too_old = ["2015", "2018"].contains(&best.edition)
            && !self.keeps_course_code
            && errors.iter().any(|error| salvage.is_in_course_code(error, &best.patched));
        for edition in editions.into_iter().skip(1).chain(is_too_old.then_some("2021")) {
            if count(&best) > 0 {
                let other = self.attempt(edition, salvage, glue)?;
                // An edition that stops at the first syntax error only seems to have fewer.
                let has_parsed = other.run.diagnostics.iter().all(|error| error.code().is_some());
                if count(&other) < count(&best) && has_parsed {
                    best = other;
                }
            }
        }
        Ok(best)
    }

    fn attempt<'a>(
        &mut self,
        edition: &'static str,
        salvage: &Salvage<'a>,
        glue: &dyn Glue<'a>,
    ) -> Result<Attempt<'a>> {
        let mut options = self.options.clone().with([format!("--edition={edition}")]);
        let start = if self.is_test { glue_text::TEST_ENTRY } else { glue_text::LINK_RUNTIME };
        let at_top = |text| Edit::at_top(salvage.parsed, &self.target.root, text);
        let mut edits = glue.edits(salvage);
        edits.splice(..0, at_top(start));
        edits.extend(salvage.edits());
        let mut sources = salvage.parsed.submission.rust_files();
        if sources.any(|(_, source)| mentions(source, "no_implicit_prelude")) {
            for edit in &mut edits {
                edit.text = glue_text::from_crate_root(&edit.text);
            }
            edits.splice(..0, at_top(glue_text::NAME_RUNTIME));
        }
        if self.traces_callers && !salvage.errors.is_empty() {
            edits.extend(callers::marks(salvage));
            options = options.with([callers::FLAG]);
        }
        let compile = |edits, options: Options| -> Result<Attempt<'a>> {
            let patched = Patched::new(salvage.parsed.submission, &options.directory, edits);
            let run = self.builder.rustc().run(patched.files(), &self.target.root, &options)?;
            Ok(Attempt { edition, patched, run, uses_shared_runtime: options.linker.is_some() })
        };
        // Shared libraries can cause errors which Cargo would not report, so after any error the
        // plain build decides.
        let attempt = if let Some((line, shared)) = self.with_shared_libraries(options.clone())?
            && let Ok(quick) = compile([at_top(line).as_slice(), &edits].concat(), shared)
            && !matches!(quick.run.result, Err(Failure::Errors))
        {
            quick
        } else {
            compile(edits, options)?
        };
        self.spent += attempt.run.cpu;
        Ok(attempt)
    }

    /// The glue and the options with which the crate links the shared allowed crates, the shared
    /// runtime or `libstd.so`, if it can.
    fn with_shared_libraries(&self, options: Options) -> Result<Option<(&'static str, Options)>> {
        let makes = |kind: &str| options.arguments.contains(&format!("--crate-type={kind}").into());
        if let Some(allowed) = self.builder.allowed_crates()? {
            // An `rlib` is not linked yet, and must leave the choice to each crate that uses it.
            return Ok(match &allowed.shared_library {
                Some(library) if !makes("rlib") => Some((dylib::LINK, library.link(options))),
                _ => None,
            });
        }
        // Each test starts an executable, and a shared `std` would make that start slower.
        let shortcuts = &self.builder.toolchain.shortcuts;
        if !makes("cdylib") || shortcuts.shared_std.is_err() {
            return Ok(None);
        }
        let mut options = options.with(["-Cprefer-dynamic"]);
        if let Ok(linker) = &shortcuts.small_link
            && let Some(runtime) = self.builder.runtime()?.shared_library()
            && options.crates_linked() == 1
        {
            // With this flag the loader looks up only the functions that a case calls.
            options = options.with(["-Crelro-level=off"]);
            options.linker = Some((linker.clone(), runtime));
        }
        Ok(Some((glue_text::ALLOCATOR, options)))
    }
}

/// Splits a run's errors into those in the crate's own code, and those in our glue.
fn split_errors<'r>(
    diagnostics: &'r [Diagnostic],
    patched: &Patched,
) -> (Vec<&'r Diagnostic>, Vec<(Piece, &'r Diagnostic)>) {
    let (mut in_source, mut in_glue) = (Vec::new(), Vec::new());
    for error in diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        match error.origin(patched) {
            Some(Origin::Glue(piece)) => in_glue.push((piece, error)),
            _ => in_source.push(error),
        }
    }
    (in_source, in_glue)
}
