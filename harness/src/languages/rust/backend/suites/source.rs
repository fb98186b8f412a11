//! A suite as Rust's compiler and parser take it.

use std::path::PathBuf;

use crate::interface::Member;
use crate::languages::rust::Rust;
use crate::languages::rust::build::{CourseDoctest, SuiteSource};
use crate::languages::rust::crates::{CourseCrate, EDITIONS, Outline, Package, Parsed, members};
use crate::languages::rust::source::Cfg;
use crate::spec::{ExpectedRefusal, Spec, Suite, SuiteFiles, Visibility, read_project};

/// The course's own crate for one member, or for a spec that names none.
pub fn course_crate(spec: &Spec, member: Option<&Member>) -> Option<CourseCrate> {
    let place = spec.reference.as_ref().or(spec.starter.as_ref())?;
    let files = read_project(&Rust, place, false).ok()?;
    let Some(member) = member else { return Some(CourseCrate::of(&files)) };
    if !members(&files).contains(member) {
        return None;
    }
    let alone = read_project(&Rust, &place.join(&member.folder), false);
    // The edition and the profile may come from the workspace's manifest.
    let package = Package::in_folder(&files, &member.folder);
    Some(CourseCrate {
        edition: package.crates().next()?.edition,
        checks: package.checks(),
        ..alone.map(|files| CourseCrate::of(&files)).unwrap_or_default()
    })
}

/// What is compiled to run the tests of one visibility.
pub fn source_for(
    suite: &Suite,
    course: &CourseCrate,
    visibility: Visibility,
) -> Option<SuiteSource> {
    let files = suite.files.as_ref()?;
    Some(SuiteSource {
        root: files.root.clone(),
        files: files.files_for(visibility).clone(),
        inside: suite.inside.clone(),
        features: suite.features.clone(),
        edition: course.edition,
        checks: course.checks,
        shadowing_names: course.shadowing_names.clone(),
        must_not_compile: suite.must_not_compile.is_some(),
    })
}

/// The suite that has one doctest as its file, and the crate with that doctest's edition.
pub fn of_doctest(
    suite: &Suite,
    course: &CourseCrate,
    doctest: &CourseDoctest,
) -> (Suite, CourseCrate) {
    let mut files = SuiteFiles::new(&Rust, PathBuf::new(), doctest.root.clone());
    files.files.insert(doctest.root.clone(), doctest.source.as_bytes().into());
    let refusal =
        doctest.compile_fail.then(|| ExpectedRefusal { code: doctest.error_code.clone() });
    let stated = EDITIONS.into_iter().find(|known| doctest.edition.as_deref() == Some(known));
    (
        Suite { files: Some(files), must_not_compile: refusal, ..suite.clone() },
        CourseCrate { edition: stated.or(course.edition), ..course.clone() },
    )
}

/// Does `work` on the suite's own tree of modules. Gives `None` if the suite has no file.
pub fn with_outline<T>(suite: &Suite, cfg: &Cfg, work: impl FnOnce(&Outline) -> T) -> Option<T> {
    let files = suite.files.as_ref()?;
    let sources = files.sources();
    let parsed = Parsed::new(&sources).ok()?;
    let cfg = cfg.clone().with_features(&suite.features).with_tests();
    Some(work(&Outline::new(&parsed, &files.root, cfg)))
}
