//! Turns what rustfmt and Clippy say into findings.

mod starter_allows;

use std::ops::Range;
use std::time::Duration;

use anyhow::Result;
use similar::{DiffTag, TextDiff};

use super::helper;
use crate::common::path::path_from;
use crate::common::text::shorten;
use crate::interface::Export;
use crate::languages::rust::build::{Builder, Formatting, Lint, Linting, Reformatted, ToolFailure};
use crate::languages::rust::crates::{Crate, Found};
use crate::languages::rust::source::{Item, Kind};
use crate::marking::report::Finding;
use crate::spec::{Exercise, ExerciseKind, Function, Spec, Style};

const PLACES_IN_A_FILE: usize = 3;
const ONE_LAYOUT: &str =
    "One layout for everyone makes code quick to read. `cargo fmt` applies it for you.";

/// The rule of the finding that Clippy could not check the crate.
pub const CLIPPY_FAILED: &str = "clippy";
const MUST_COMPILE: &str = "Lints can only be found in code that compiles. Run or Mark shows the \
                            compiler's error, and its line.";

const PRINTS: [&str; 2] = ["clippy::print_stdout", "clippy::print_stderr"];
const DEFAULT_LINTS: [&str; 7] = [
    "nonstandard_style",
    "unused",
    "clippy::all",
    "clippy::branches_sharing_code",
    "clippy::dbg_macro",
    PRINTS[0],
    PRINTS[1],
];
/// The spec chose the signature, so these are not the student's to answer for.
const OF_SIGNATURES: [&str; 13] = [
    "clippy::ptr_arg",
    "clippy::new_without_default",
    "clippy::len_without_is_empty",
    "clippy::should_implement_trait",
    "clippy::wrong_self_convention",
    "clippy::inherent_to_string",
    "clippy::new_ret_no_self",
    "clippy::too_many_arguments",
    "clippy::type_complexity",
    "clippy::boxed_local",
    "clippy::borrowed_box",
    "clippy::needless_lifetimes",
    "clippy::result_unit_err",
];

/// `cargo clippy` would not report these. They appear only because lints are forced on.
const ARTEFACTS: [&str; 2] = ["unused_extern_crates", "unused_macro_rules"];

/// The reason for a lint, by a substring of its name.
const REASONS: [(&str, &str); 9] = [
    ("case", "Rust's naming conventions tell a reader what kind of thing a name is."),
    (
        "bool",
        "A condition is already `true` or `false`; comparing or branching again only hides it.",
    ),
    ("range_loop", "Looping over the items themselves is clearer, and cannot index out of bounds."),
    (
        "branches_sharing",
        "Code that every branch runs belongs outside the `if`, where it is written once.",
    ),
    ("if_same_then", "Branches that do the same thing should be one branch."),
    ("dead_code", "Code that is never used still has to be read. Remove it."),
    ("unused", "What is never used misleads a reader, and often points to a slip."),
    ("clippy::print_", "Prints for debugging should be removed before handing in."),
    ("dbg_macro", "Prints for debugging should be removed before handing in."),
];

pub fn formatting(
    builder: &Builder,
    krate: &Crate,
    spec: &Spec,
    settings: &toml::Table,
) -> Result<Vec<Finding>> {
    let submission = krate.outline.submission;
    let finding = |message, file: &str, line| {
        Finding::new("rustfmt", message, ONE_LAYOUT).at(submission, file, line)
    };
    let formatting = Formatting { settings: settings.to_string() };
    let files = match builder.build(krate, &formatting)?.metadata {
        Ok(files) => files,
        Err(ToolFailure { why, place }) => {
            let (file, line) = place.unwrap_or((krate.root.to_owned(), 1));
            let lost_quote = krate.parsed.lost_quote(&file);
            let line = lost_quote.map_or(line, |lost| submission.line(&file, lost.start));
            let message = format!("rustfmt cannot read the crate: {why}");
            return Ok(vec![finding(message, &file, line)]);
        }
    };
    let mut findings = Vec::new();
    for Reformatted { file, before, after } in files {
        if is_course_file(&file, krate, spec) {
            continue;
        }
        let diff =
            TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&before, &after);
        let changes = diff.ops().iter().filter(|change| change.tag() != DiffTag::Equal);
        for change in changes.take(PLACES_IN_A_FILE) {
            let message = match after.lines().nth(change.new_range().start) {
                Some(line) if !change.new_range().is_empty() && !line.is_empty() => format!(
                    "rustfmt lays this out differently, starting `{}`",
                    shorten(line.trim(), 0, 80).text
                ),
                _ => "rustfmt changes the blank lines here".to_owned(),
            };
            findings.push(finding(message, &file, change.old_range().start + 1));
        }
    }
    Ok(findings)
}

pub fn lints(
    builder: &Builder,
    krate: &Crate,
    spec: &Spec,
    style: &Style,
    settings: &toml::Table,
) -> Result<Vec<Finding>> {
    let mut names = [&DEFAULT_LINTS.map(String::from)[..], &style.warn].concat();
    names.retain(|name| !style.allow.contains(name));
    let linting = Linting { settings: settings.to_string(), lints: names };
    let submission = krate.outline.submission;
    let lints = match builder.build(krate, &linting)?.metadata {
        Ok(lints) => lints,
        Err(ToolFailure { why, .. }) => {
            let message = format!("Clippy cannot check the crate: {why}");
            return Ok(vec![Finding::new(CLIPPY_FAILED, message, MUST_COMPILE)]);
        }
    };
    let kept = starter_allows::without_allowed(lints, builder, krate, spec)?
        .into_iter()
        .filter(|lint| !style.allow.contains(&lint.name) && !is_excused(lint, krate, spec));
    let findings = kept.map(|lint| {
        if lint.name == "unused_variables"
            && let Some(finding) = as_unwritten(&lint, krate, spec)
        {
            return finding;
        }
        let Lint { file, line, name, message, help } = lint;
        let general =
            "There is a plainer or safer way to write this, which Rust programmers expect.";
        let why =
            REASONS.iter().find(|(piece, _)| name.contains(piece)).map_or(general, |(_, why)| why);
        let message = help.map_or(message.clone(), |help| format!("{message}; {help}"));
        Finding::new(&name, shorten(&message, 0, 400).text, why).at(submission, &file, line)
    });
    Ok(findings.collect())
}

/// Whether a file is given, or is a test file that is still just as the starter has it.
fn is_course_file(file: &str, krate: &Crate, spec: &Spec) -> bool {
    let path = path_from(krate.home(), file);
    let original = spec.starter_files().and_then(|starter| starter.files.sources.get(&path));
    let is_untouched =
        original.is_some_and(|original| original.lines().eq(krate.outline.source(file).lines()));
    helper::is_given(krate, file) || (is_untouched && path.starts_with("tests/"))
}

/// Printing is fine in tests, in `main`, and in an assignment that asks for it. So is all that the
/// spec dictates.
fn is_excused(lint: &Lint, krate: &Crate, spec: &Spec) -> bool {
    let outline = &krate.outline;
    let covers = |file: &str, bytes: &Range<usize>| {
        file == lint.file && outline.submission.lines(file, bytes).contains(&lint.line)
    };
    if ARTEFACTS.contains(&lint.name.as_str()) || is_course_file(&lint.file, krate, spec) {
        return true;
    }
    if PRINTS.contains(&lint.name.as_str()) {
        let is_in_main = |root: &str| {
            let mut items = krate.parsed.items(root).iter();
            items.any(|item| item.is_named("main") && covers(root, &item.range))
        };
        let is_program = |exercise: &Exercise| matches!(exercise.kind, ExerciseKind::Program(_));
        return spec.functions().any(Function::prints)
            || spec.exercises.iter().any(is_program)
            || krate.is_test_code(&lint.file, lint.line)
            || krate.package.crates().any(|target| is_in_main(&target.root));
    }
    let is_given =
        |item: &Item| spec.interface.types.adts().any(|(adt, _)| item.is_named(&adt.name));
    let is_on_line = |wanted: &dyn Fn(&Item) -> bool| {
        outline.modules.iter().any(|module| {
            module.items.iter().any(|item| wanted(item) && covers(module.file, &item.range))
        })
    };
    let is_dead_code = lint.name == "dead_code";
    // A lint is known only by its line, which a type may share with the student's own code.
    let is_of_given_type = is_on_line(&|item| item.kind == Kind::Type && is_given(item))
        && (is_dead_code || !is_on_line(&|item| !matches!(item.kind, Kind::Type | Kind::Module)));
    if is_of_given_type || (is_dead_code && !krate.has_file(&lint.file)) {
        return true;
    }
    OF_SIGNATURES.contains(&lint.name.as_str())
        && assigned(krate, spec).iter().any(|(file, item)| covers(file, &item.header))
}

/// The student's definition of each function and method that the spec names, with its file.
fn assigned<'a>(krate: &Crate<'a>, spec: &Spec) -> Vec<(&'a str, &'a Item)> {
    let mut all = Vec::new();
    for (id, export) in spec.interface.exports() {
        match (export, krate.find(id)) {
            (Export::Method(method), _) => {
                let members = krate.outline.members_of(method.owner.name()).into_iter();
                let named = members.filter(|member| member.item.is_named(export.name()));
                all.extend(named.map(|member| (member.file, member.item)));
            }
            (Export::Function { .. }, Found::Defined(module, item)) => {
                all.push((module.file, item))
            }
            _ => {}
        }
    }
    all
}

/// Advice to rename the parameters of a function that is still a `todo!()` would only mislead.
fn as_unwritten(lint: &Lint, krate: &Crate, spec: &Spec) -> Option<Finding> {
    let submission = krate.outline.submission;
    let (file, item) = assigned(krate, spec).into_iter().find(|(file, item)| {
        *file == lint.file
            && submission.lines(file, &item.header).contains(&lint.line)
            && item.is_unwritten(krate.outline.source(file))
    })?;
    let message = format!("`{}` is not written yet, so its parameters are unused", item.name);
    let finding = Finding::new(&lint.name, message, "This goes away once you write it.");
    Some(finding.at(submission, file, submission.line(file, item.header.start)))
}
