//! Turns one crate into a library: in one run of the compiler, or in several if it has errors.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::Result;

use super::callers;
use super::diagnostic::Diagnostic;
use super::glue::Glue;
use super::metadata::{BuildMetadata, CompileError, Status};
use super::patch::{Origin, Patched, Piece};
use super::render::Crates;
use super::rustc::{Failure, Options, Run, Rustc};
use super::salvage::{Cause, Salvage};
use crate::rust::submission::{Crate, Kind};
use crate::sandbox::CURRENT_FOLDER;
use crate::spec::{OnCompileError, Spec};

const MAX_ROUNDS: usize = 40;
/// All the runs for one crate together may take this many times the limit of one.
const TIME_FACTOR: u32 = 3;

pub struct Compiled {
    pub library: Option<Vec<u8>>,
    pub metadata: BuildMetadata,
    /// Nothing in the source was shown to be at fault, so the machine may have been.
    pub is_doubtful: bool,
}

struct Compilation<'a> {
    spec: &'a Spec,
    found: &'a Crate<'a>,
    rustc: Rustc<'a>,
    options: Options,
    glue: Glue<'a>,
    salvage: Salvage<'a>,
    spent: Duration,
}

pub fn compile<'a>(
    spec: &'a Spec,
    found: &'a Crate<'a>,
    rustc: Rustc<'a>,
    linked: Options,
) -> Result<Compiled> {
    let crates = Crates {
        allowed: spec.dependencies.crate_names().collect(),
        declared: found.manifest.dependencies().collect(),
    };
    let compilation = Compilation {
        spec,
        found,
        rustc,
        options: as_cargo_would(found, linked),
        glue: Glue::new(spec, &found.outline),
        salvage: Salvage::new(&found.outline, crates),
        spent: Duration::ZERO,
    };
    let mut compiled = compilation.finish()?;
    let note = |other| {
        format!(
            "`{}` was marked, and not `{other}`, which also has some of the functions",
            found.root
        )
    };
    compiled.metadata.notes.extend(found.passed_over.map(note));
    Ok(compiled)
}

/// Adds the features and variables that Cargo would have set.
pub fn as_cargo_would(found: &Crate, linked: Options) -> Options {
    let manifest = &found.manifest;
    let features =
        manifest.default_features().into_iter().map(|name| format!("--cfg=feature=\"{name}\""));
    let mut options = linked
        .with(["--crate-name=submission", "--crate-type=cdylib", "-Ccodegen-units=1"])
        .with(features);
    let stated = |key, otherwise| {
        manifest
            .package(key)
            .filter(|text| text.len() < 1000 && !text.contains('\0'))
            .unwrap_or(otherwise)
            .to_owned()
    };
    options.variables = vec![
        ("CARGO_PKG_NAME", stated("name", "submission")),
        ("CARGO_CRATE_NAME", stated("name", "submission").replace('-', "_")),
        ("CARGO_PKG_VERSION", stated("version", "0.0.0")),
        ("CARGO_PKG_DESCRIPTION", stated("description", "")),
        ("CARGO_PKG_AUTHORS", String::new()),
        ("CARGO_TARGET_TMPDIR", ".".to_owned()),
        ("CARGO_MANIFEST_DIR", format!("{}/{}", CURRENT_FOLDER.unwrap_or("."), manifest.folder)),
    ];
    options
}

/// A run's errors in the student's code, and those in our glue.
fn sort_errors<'r>(
    run: &'r Run,
    patched: &Patched,
) -> (Vec<&'r Diagnostic>, Vec<(Piece, &'r Diagnostic)>) {
    let (mut theirs, mut ours) = (Vec::new(), Vec::new());
    for error in run.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        match error.origin(patched) {
            Some(Origin::Glue(piece)) => ours.push((piece, error)),
            _ => theirs.push(error),
        }
    }
    (theirs, ours)
}

impl<'a> Compilation<'a> {
    fn finish(mut self) -> Result<Compiled> {
        let (edition, mut patched, mut run) = self.choose_edition()?;
        for _ in 0..MAX_ROUNDS {
            let (theirs, ours) = sort_errors(&run, &patched);
            match run.result {
                Ok(library) => {
                    let affected = callers::affected(&self.salvage, &run.diagnostics, &patched);
                    return Ok(self.succeed(library, &affected));
                }
                Err(Failure::Stopped(why)) => {
                    self.salvage.errors.push(CompileError::unplaced(why));
                    break;
                }
                // An error in glue may only follow from one of theirs, so it waits its turn.
                Err(Failure::Errors) if theirs.is_empty() => {
                    // So may an error in a function's glue follow from one in a type's.
                    let has_type = ours.iter().any(|(piece, _)| matches!(piece, Piece::Type(_)));
                    let first = ours
                        .into_iter()
                        .filter(|(piece, _)| matches!(piece, Piece::Type(_)) == has_type);
                    first.for_each(|(piece, error)| self.glue.reject(piece, error.code()));
                }
                Err(Failure::Errors) => {
                    let has_changed = self.salvage.absorb(&theirs, &patched);
                    let is_late = self.spent > self.rustc.limits.time * TIME_FACTOR;
                    if !has_changed || is_late || self.spec.on_compile_error == OnCompileError::Zero
                    {
                        break;
                    }
                }
            }
            (patched, run) = self.attempt(edition)?;
        }
        self.fail()
    }

    /// Where the manifest does not say, the edition in which the crate has the fewest errors.
    fn choose_edition(&mut self) -> Result<(&'static str, Patched<'a>, Run)> {
        let errors = |(_, patched, run): &(_, Patched, Run)| sort_errors(run, patched).0.len();
        let editions = self.found.manifest.editions();
        let mut attempt =
            |edition| self.attempt(edition).map(|(patched, run)| (edition, patched, run));
        let mut best = attempt(editions[0])?;
        for edition in &editions[1..] {
            if errors(&best) > 0 {
                let other = attempt(edition)?;
                // An edition that stops at the first syntax error only seems to have fewer.
                let has_parsed = other.2.diagnostics.iter().all(|error| error.code().is_some());
                if errors(&other) < errors(&best) && has_parsed {
                    best = other;
                }
            }
        }
        Ok(best)
    }

    fn attempt(&mut self, edition: &str) -> Result<(Patched<'a>, Run)> {
        let outline = &self.found.outline;
        let mut options = self.options.clone().with([format!("--edition={edition}")]);
        let mut edits = self.glue.edits(|file, item| self.salvage.removal(file, item).is_none());
        if !self.salvage.errors.is_empty() {
            edits.extend(
                self.salvage.edits().into_iter().chain(callers::marks(&self.salvage, outline)),
            );
            options = options.with([callers::FLAG]);
        }
        let patched = Patched::new(outline.submission, edits);
        let run = self.rustc.run(patched.files(), self.found.root, &options)?;
        self.spent += run.cpu;
        Ok((patched, run))
    }

    fn succeed(self, library: Vec<u8>, affected: &BTreeMap<usize, Cause>) -> Compiled {
        let statuses =
            self.glue.targets.iter().zip(self.spec.callables()).map(|(target, function)| {
                let own = target.module.zip(target.item).map(|(module, item)| (module.file, item));
                let unit =
                    own.and_then(|(file, item)| self.salvage.units.at(file, item.header.start));
                let cause = match own {
                    Some(_)
                        if function.method.is_some()
                            && matches!(target.status, Status::Missing(_)) =>
                    {
                        self.salvage.loss_of(&function.signature.name)
                    }
                    Some((file, item)) => {
                        self.salvage.removal(file, item).or_else(|| affected.get(&unit?).copied())
                    }
                    None if matches!(target.status, Status::Callable(_)) => None,
                    None => self.salvage.loss_of(&function.signature.name),
                };
                cause.map_or_else(
                    || target.status.clone(),
                    |cause| Status::Broken(self.blame(cause, unit)),
                )
            });
        let functions = statuses.collect();
        let altered_types = self.glue.altered_types();
        let metadata = BuildMetadata {
            functions,
            altered_types,
            errors: self.salvage.errors,
            ..BuildMetadata::default()
        };
        Compiled { library: Some(library), metadata, is_doubtful: false }
    }

    fn blame(&self, cause: Cause, unit: Option<usize>) -> String {
        let headline = self.salvage.errors[cause.error].headline();
        let other = cause.holder.filter(|&holder| unit.is_some_and(|unit| unit != holder));
        match other.map(|holder| self.salvage.units.all[holder].item) {
            None => format!("It does not compile: {headline}"),
            Some(item) if item.name.is_empty() || item.kind == Kind::Other => {
                format!("It needs code that does not compile: {headline}")
            }
            Some(item) => format!("It needs `{}`, which does not compile: {headline}", item.name),
        }
    }

    fn fail(self) -> Result<Compiled> {
        let errors = self.salvage.errors;
        let first =
            errors.first().ok_or_else(|| anyhow::anyhow!("marksheet's glue does not compile"))?;
        let status = Status::Broken(format!("The crate does not compile: {}", first.headline()));
        let is_doubtful = errors.iter().any(|error| error.file.is_none());
        let metadata = BuildMetadata {
            errors,
            ..BuildMetadata::uniform(self.spec.callables().count(), status)
        };
        Ok(Compiled { library: None, metadata, is_doubtful })
    }
}
