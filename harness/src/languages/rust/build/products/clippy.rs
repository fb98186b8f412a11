//! Runs Clippy on each crate of a package, as `cargo clippy --all-targets` does: confined, on a
//! copy, and through the cache. No attribute of the student's can hide anything from it.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::linkable::{library_names, library_of};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::languages::rust::build::builder::{Builder, Made, Product};
use crate::languages::rust::build::compile::{LocalCrates, options_for};
use crate::languages::rust::build::diagnostics::{Diagnostic, ToolFailure, ToolResult};
use crate::languages::rust::build::glue_text;
use crate::languages::rust::build::patch::{Edit, Origin, Patched};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::build::toolchain::{Failure, Options, SCRATCH, UPDATE};
use crate::languages::rust::crates::{Crate, EDITIONS, Found, Target};
use crate::languages::rust::source::{Kind, closer, tokens};
use crate::sandbox::ProcessExit;

/// What only tests use is not unused, so these count only if they show with the tests too.
const UNUSED_CODE_LINTS: [&str; 3] = ["dead_code", "unused_imports", "unused_macros"];

/// What Clippy is to look for.
#[derive(Hash)]
pub struct Linting {
    /// The text of a `clippy.toml`.
    pub settings: String,
    pub lints: Vec<String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lint {
    pub file: String,
    pub line: usize,
    pub name: String,
    pub message: String,
    pub help: Option<String>,
}

/// What one run of Clippy found in a crate that compiles.
struct Checked {
    lints: BTreeSet<Lint>,
    /// The crate's metadata, for other crates to be checked against.
    metadata: Vec<u8>,
}

impl Product for Linting {
    type Metadata = ToolResult<Vec<Lint>>;

    /// A test that does not compile is passed over, and is reported where the tests are graded.
    fn make(&self, builder: &Builder, krate: &Crate) -> Result<Made<Self::Metadata>> {
        let package = &krate.package;
        let mut local = LocalCrates::new(builder, krate)?;
        let mut libraries =
            local.dependencies_of(package, true, &mut Salvage::new(krate.parsed, krate))?;
        let mut found = BTreeSet::new();
        for target in package.crates().chain(&package.tests) {
            let outline = krate.outline_with_tests(&target.root);
            let options = local.link(options_for(builder, krate, target)?, &libraries);
            let check = |kind| self.check(builder, krate, target, options.clone().with([kind]));
            let is_test_file = package.target(&target.root).is_none();
            let with_tests = check("--test")?.ok();
            let usual = if is_test_file { None } else { Some(check("--crate-type=lib")?) };
            match usual {
                Some(Err(failure)) if target.root == krate.root => {
                    return Ok(Made::without_files(Err(failure)));
                }
                Some(Ok(Checked { lints, metadata })) => {
                    let is_used_by_tests = |lint: &Lint| {
                        UNUSED_CODE_LINTS.contains(&lint.name.as_str())
                            && with_tests.is_some()
                            && outline.compiles(&lint.file, lint.line)
                    };
                    found.extend(lints.into_iter().filter(|lint| !is_used_by_tests(lint)));
                    if library_of(krate).is_some_and(|library| library.root == target.root) {
                        let file = local.keep_metadata(metadata)?;
                        let all = krate.outline.submission.rust_files().map(|(_, source)| source);
                        for name in library_names(krate, all) {
                            libraries.push((name, file.clone()));
                        }
                    }
                }
                _ => {}
            }
            found.extend(with_tests.into_iter().flat_map(|checked| checked.lints));
        }
        Ok(Made::without_files(Ok(found.into_iter().collect())))
    }
}

impl Linting {
    /// The lints that `name` stands for in an attribute: itself, and its members if it is a group.
    pub fn members_of(builder: &Builder, name: &str) -> Result<Vec<String>> {
        static HELP: OnceLock<String> = OnceLock::new();
        let help = match HELP.get() {
            Some(help) => help,
            None => {
                let options = Options { tool: Some("clippy-driver"), ..Options::default() };
                let (_, finished) = builder.rustc().launch([], &options.with(["-Whelp"]))?;
                ensure!(finished.end == ProcessExit::Exited(0), "Clippy cannot list its lints");
                HELP.get_or_init(|| text::lossy(&finished.stdout.head).replace('-', "_"))
            }
        };
        // A row of these tables has a group's name, and then its members.
        let rows = help
            .split("Lint groups")
            .skip(1)
            .flat_map(|rest| rest.lines().take_while(|line| !line.starts_with("Lint checks")));
        let row =
            rows.filter_map(|row| row.trim().split_once(' ')).find(|(group, _)| *group == name);
        let members = row.into_iter().flat_map(|(_, members)| members.split(','));
        Ok(members.map(str::trim).chain([name]).map(str::to_owned).collect())
    }

    /// Runs Clippy in the compiler's place, in each likely edition until the crate compiles.
    fn check(
        &self,
        builder: &Builder,
        krate: &Crate,
        target: &Target,
        options: Options,
    ) -> Result<ToolResult<Checked>> {
        let forced = self.lints.iter().map(String::as_str).chain(["unknown_lints"]);
        let mut options = Options { tool: Some("clippy-driver"), ..options }
            .with(forced.map(|lint| format!("--force-warn={lint}")));
        options.variables.push(("CLIPPY_CONF_DIR".to_owned(), SCRATCH.to_owned()));
        let names =
            Edit::at_top(krate.parsed, &target.root, &glue_text::lint_names_item(&self.lints));
        let edits =
            [names.as_slice(), &edits_to_mark_as_used(krate), &edits_to_disable_allows(krate)];
        let copy = Patched::new(krate.outline.submission, krate.home(), edits.concat());
        let config = options.scratch_file("clippy.toml");
        for edition in target.edition.map_or(EDITIONS.into(), |edition| vec![edition]) {
            let options =
                options.clone().with(["--emit=metadata", &format!("--edition={edition}")]);
            let files = copy.files().chain([(&*config, self.settings.as_bytes())]);
            let run = builder.rustc().run(files, &target.root, &options);
            let run = run.with_context(|| format!("Clippy fails here ({UPDATE})"))?;
            let lints = lints_in(&run.diagnostics, &copy)?;
            match run.result {
                Ok(metadata) => return Ok(Ok(Checked { lints, metadata })),
                Err(Failure::Stopped(why)) => return Ok(Err(ToolFailure { why, place: None })),
                Err(Failure::Errors) => {}
            }
        }
        Ok(Err(ToolFailure { why: "it does not compile".to_owned(), place: None }))
    }
}

/// Leaves out the lints in glue. An `unknown_lints` there is about a name from the spec.
fn lints_in(diagnostics: &[Diagnostic], copy: &Patched) -> Result<BTreeSet<Lint>> {
    let blames_spec = |lint: &&Diagnostic| match lint.code() {
        Some("unknown_lints") => matches!(lint.origin(copy), Some(Origin::Glue(_))),
        code => code == Some("E0602") || lint.message.contains("configuration file"),
    };
    if let Some(fault) = diagnostics.iter().find(blames_spec) {
        let message = text::shorten(&fault.message, 0, 200).text;
        bail!(InputError::new("Clippy does not take the spec's lints or settings", message));
    }
    let lints = diagnostics.iter().filter_map(|lint| {
        let (file, range) = lint.place(copy)?;
        let name = lint.code().filter(|name| *name != "unknown_lints")?.to_owned();
        let (line, message) = (copy.submission.line(file, range.start), lint.message.clone());
        Some(Lint { file: file.to_owned(), line, name, message, help: lint.advice() })
    });
    Ok(lints.collect())
}

/// What the assignment asks for is not dead code, even if it is private and nothing uses it. Nor
/// is `main`, though each crate is checked as a library.
fn edits_to_mark_as_used<'a>(krate: &Crate<'a>) -> Vec<Edit<'a>> {
    let assigned = krate.interface.exports().filter_map(|(id, _)| match krate.find(id) {
        Found::Defined(module, item) if item.kind == Kind::Function => Some((module.file, item)),
        _ => None,
    });
    let roots = krate.parsed.files.iter().filter(|(file, _)| krate.package.target(file).is_some());
    let in_roots =
        roots.flat_map(|(file, parsed)| parsed.items.iter().map(move |item| (*file, item)));
    let mains = in_roots.filter(|(_, item)| item.kind == Kind::Function && item.is_named("main"));
    let starts: BTreeSet<_> =
        assigned.chain(mains).map(|(file, item)| (file, item.range.start)).collect();
    let mark = |(file, at)| Edit::insert(file, at, glue_text::mark_as_used(file, at));
    starts.into_iter().map(mark).collect()
}

/// Turns each `allow` into a `warn`, and makes `cfg(clippy)` false, as it is when the crate is built.
fn edits_to_disable_allows<'a>(krate: &Crate<'a>) -> Vec<Edit<'a>> {
    let mut edits = Vec::new();
    for (file, source) in krate.outline.submission.rust_files() {
        let all: Vec<_> = tokens(source).collect();
        let text = |at: usize| all.get(at).map_or("", |token| token.text);
        let opens_attribute = |&at: &usize| {
            text(at) == "["
                && (text(at - 1) == "#" || (at > 1 && [text(at - 2), text(at - 1)] == ["#", "!"]))
        };
        for opener in (1..all.len()).filter(opens_attribute) {
            let is_cfg = text(opener + 1).starts_with("cfg");
            let end = closer(&all, opener).min(opener + 200);
            for (at, token) in (opener..end).zip(&all[opener..]) {
                let new = match token.text {
                    "clippy" if is_cfg && text(at + 1) != ":" => "false",
                    "allow" | "expect" => "warn",
                    _ => continue,
                };
                edits.push(Edit::replace(file, token.bytes(), new));
            }
        }
    }
    edits
}
