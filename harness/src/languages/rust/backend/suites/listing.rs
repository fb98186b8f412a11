//! Lists the tests of a suite, in the order in which they stand in its files.

use anyhow::{Result, bail};

use super::executable::BuiltSuite;
use super::source::with_outline;
use crate::common::input_error::InputError;
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::crates::{Crate, Outline};
use crate::languages::rust::source::Cfg;
use crate::marking::language::Backend;
use crate::spec::{Exercise, Suite, Visibility};

/// Reads the suite's text, and so misses any test that a macro makes.
pub fn as_written(suite: &Suite, cfg: &Cfg) -> Vec<String> {
    let list = |outline: &Outline| {
        let cfg = &outline.cfg;
        let mut tests = outline.written_tests();
        tests.retain(|(.., item)| {
            suite.run_ignored
                || !cfg
                    .in_force(&item.attributes)
                    .iter()
                    .any(|attribute| attribute.name == "ignore")
        });
        in_order(outline, tests.into_iter().map(|(name, ..)| name).collect())
    };
    with_outline(suite, cfg, list).unwrap_or_default()
}

/// Asks the test harness, in a build against the reference. Any error there is the instructor's.
pub fn as_built(
    backend: &RustBackend,
    krate: &Crate,
    exercise: &Exercise,
    suite: &Suite,
) -> Result<Vec<String>> {
    let course = backend.course_crate(krate);
    let built = BuiltSuite::new(backend, krate, suite, &course, Visibility::Secret)?;
    let metadata = &built.built.metadata;
    let place = format!("{}:{}", backend.spec.path.display(), exercise.settings.line);
    let failure = |why: &str| {
        let message = format!(
            "{place}: the suite `{}` does not work with the reference, so nothing was marked",
            exercise.name
        );
        InputError::new(message, format_args!("this is the instructor's to fix\n\n{why}"))
    };
    let errors: Vec<_> =
        metadata.errors.iter().take(5).map(|error| error.shown.rendered.as_str()).collect();
    let process = match built.process() {
        Some(process) if errors.is_empty() => process,
        _ => bail!(failure(&metadata.missing.clone().unwrap_or(errors.join("\n\n")))),
    };
    let listed = process.list(&mut backend.worker()?)?.map_err(|status| {
        failure(&format!("It ended with {status:?} when asked for its tests."))
    })?;
    let names = listed.iter().filter(|(_, is_ignored)| suite.run_ignored || !is_ignored);
    let names: Vec<_> = names
        .filter_map(|(name, _)| Some(name.strip_prefix(&metadata.prefix)?.to_owned()))
        .collect();
    Ok(with_outline(suite, &krate.outline.cfg, |outline| in_order(outline, names))
        .unwrap_or_default())
}

fn in_order(outline: &Outline, mut names: Vec<String>) -> Vec<String> {
    names.sort_by_cached_key(|name| {
        let (file, line) = outline.place_of_test(name);
        (file != outline.root().file, file, line)
    });
    names
}
