//! What can be wrong with the tests themselves.

use std::collections::{HashMap, HashSet};

use super::test_set::{RustTest, TestSet};
use crate::common::path::{ancestors, join};
use crate::interface::CompileError;
use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::{Kind, tokens};
use crate::marking::report::Finding;
use crate::spec::{Spec, Tests};

const WHY_COMPILE: &str =
    "Its calls do not count until it compiles. `marksheet run` shows the whole error.";
const WHY_SMALL: &str = "Test with data small enough to work out the right answers by hand.";
const WHY_MARK: &str = "Write `#[test]` on the line above it.";
const WHY_BUILD: &str = "A file in `src/` needs a `mod` line, any other file of tests belongs in \
                         `tests/`, and a module of tests is marked `#[cfg(test)]`. Any other \
                         `cfg`, such as a feature that is off, can leave tests out.";

/// Indented prose that rustdoc takes for an example is not held against its author, and neither is
/// a test that the course gave.
pub fn not_compiling(set: &TestSet, spec: &Spec) -> Vec<Finding> {
    let (krate, submission) = (set.krate, set.krate.outline.submission);
    let in_tests = set.errors().iter().filter(|error| is_in_test_code(error, krate));
    let examples = set
        .tests
        .iter()
        .filter(|test| test.doctest.as_ref().is_some_and(|doctest| !doctest.may_be_prose));
    let mut findings = Vec::new();
    for error in in_tests.chain(examples.filter_map(RustTest::compile_error)) {
        let (Some(file), Some(line)) = (&error.file, error.line) else { continue };
        if submission.given.contains(file) {
            continue;
        }
        let mut message = format!("a test does not compile: {}", error.message);
        if let Some(advice) = import_advice(error, spec, krate) {
            message += &format!("; {advice}");
        }
        findings
            .push(Finding::new("invalid-test", message, WHY_COMPILE).at(submission, file, line));
    }
    findings
}

fn is_in_test_code(error: &CompileError, krate: &Crate) -> bool {
    error.file.as_ref().zip(error.line).is_some_and(|(file, line)| krate.is_test_code(file, line))
}

/// Beginners often leave out the import of the function that they test, or take it from `crate`.
pub fn import_advice(error: &CompileError, spec: &Spec, krate: &Crate) -> Option<String> {
    let (file, line) = error.file.as_ref().zip(error.line)?;
    let written = krate.outline.source(file).lines().nth(line - 1)?.trim_start();
    let mut roots = krate.package.tests.iter().map(|target| &target.root);
    let is_outside = written.starts_with("//")
        || roots.any(|root| krate.outline_with_tests(root).has_file(file));
    let library = if is_outside { krate.package.library_name()? } else { "crate".to_owned() };

    let starts = ["crate", "super"];
    let is_blamed = |start: &&str| {
        error.message.contains(&format!("`{start}")) || error.message.ends_with("the crate root")
    };
    if is_outside && let Some(start) = starts.into_iter().find(is_blamed) {
        return Some(format!(
            "this test is outside your library, so write `{library}::` in place of `{start}::`"
        ));
    }
    let mut openings = ["cannot find", "expected function"].into_iter();
    let rest = openings.find_map(|opening| error.message.strip_prefix(opening))?;
    let name = rest.split('`').nth(1)?;
    let function = spec.functions().find(|function| function.callable.signature.name == name)?;
    Some(format!("import it first: `use {library}::{};`", function.callable.name))
}

/// The functions that look like tests and lack `#[test]`: they take nothing, assert something, and
/// are named nowhere else. This is only advice.
pub fn unmarked_tests(krate: &Crate) -> Vec<Finding> {
    let (submission, mut findings) = (krate.outline.submission, Vec::new());
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for token in submission.rust_files().flat_map(|(_, source)| tokens(source)) {
        *uses.entry(token.text).or_default() += 1;
    }
    for target in krate.package.crates().chain(&krate.package.tests) {
        let outline = krate.outline_with_tests(&target.root);
        for module in
            outline.modules.iter().filter(|module| !submission.given.contains(module.file))
        {
            let source = outline.source(module.file);
            for item in module.defined(Kind::Function) {
                let mut body = tokens(&source[item.range.clone()]);
                if uses.get(&*item.name) == Some(&1)
                    && !(item.is_public() || item.is_named("main"))
                    && !outline.cfg.marks_a_test(&item.attributes)
                    && source[item.header.clone()].contains(&format!("{}()", item.name))
                    && body.any(|token| token.text.starts_with("assert"))
                {
                    let message = format!("`{}` has no `#[test]`, so it never runs", item.name);
                    let line = submission.line(module.file, item.header.start);
                    let finding = Finding::new("missing-test-attribute", message, WHY_MARK);
                    findings.push(finding.at(submission, module.file, line));
                }
            }
        }
    }
    findings
}

/// The first `#[test]` function of each file that is in no crate that was built. This is only advice.
pub fn unbuilt_tests(set: &TestSet) -> Vec<Finding> {
    let (krate, submission) = (set.krate, set.krate.outline.submission);
    // The test harness also lists tests that no outline has, such as those from an `include!`.
    let mut unplaced: HashSet<&str> = set.tests.iter().map(|test| test.name.as_str()).collect();
    let mut built = HashSet::new();
    for target in krate.package.crates().chain(&krate.package.tests) {
        for (name, file, item) in krate.outline_with_tests(&target.root).written_tests() {
            unplaced.remove(name.as_str());
            built.insert((file, item.range.start));
        }
    }
    let unplaced: HashSet<&str> =
        unplaced.iter().filter_map(|name| name.rsplit("::").next()).collect();
    let has_manifest = |folder: &&str| {
        join(folder, "Cargo.toml").is_some_and(|path| submission.sources.contains_key(&path))
    };
    let mut findings = Vec::new();
    for (&file, source) in &krate.parsed.files {
        let is_ours = ancestors(file).find(has_manifest).is_none_or(|home| home == krate.home());
        let unbuilt = source.all_items().find(|item| {
            krate.outline.cfg.marks_a_test(&item.attributes)
                && !built.contains(&(file, item.range.start))
                && !unplaced.contains(item.name.as_str())
        });
        if let Some(item) = unbuilt
            && is_ours
            && !submission.given.contains(file)
        {
            let message =
                format!("`{}` is in no crate that was built, so it never runs", item.name);
            let line = submission.line(file, item.header.start);
            findings
                .push(Finding::new("unbuilt-test", message, WHY_BUILD).at(submission, file, line));
        }
    }
    findings
}

pub fn forbidden_files(settings: &Tests, krate: &Crate) -> Vec<Finding> {
    let submission = krate.outline.submission;
    let mut findings = Vec::new();
    for name in &settings.forbid_files {
        let ending = format!("{name}\"");
        for (file, source) in
            submission.rust_files().filter(|(file, _)| !submission.given.contains(*file))
        {
            let uses = tokens(source).filter(|token| token.text.ends_with(&ending));
            let lines = uses.map(|token| submission.line(file, token.start));
            findings.extend(lines.filter(|&line| krate.is_test_code(file, line)).map(|line| {
                let message = format!("tests may not use `{name}`");
                Finding::new("forbidden-file", message, WHY_SMALL).at(submission, file, line)
            }));
        }
    }
    findings
}
