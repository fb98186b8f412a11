//! `marksheet run` and the real `cargo test` agree on every test's name and outcome. Marking builds
//! a crate as Cargo would too, or says where it does not.

use crate::fixtures::test_each_fixture;
use crate::support::*;

test_each_fixture!("like_cargo", agrees_with_cargo:
    doctests,
    edition_2015,
    features,
    files_and_variables,
    integration_tests,
    manifest_targets,
    no_std,
    only_a_program,
    path_dependencies,
    programs,
    unit_tests,
);

#[derive(Debug, Default, PartialEq)]
struct Outcomes {
    /// The name of each test that ran, with whether it passed.
    tests: Vec<(String, bool)>,
    ignored: u64,
}

fn agrees_with_cargo(course: Course) {
    let ran = course.run(&["run", "spec.toml", "work", "--format=json"]);
    let cargos = cargos_outcomes(&course);
    assert!(!cargos.tests.is_empty());
    assert_eq!(our_outcomes(&ran), cargos, "{ran}");
    assert_eq!(ran.code == 0, cargos.tests.iter().all(|(_, has_passed)| *has_passed), "{ran}");
}

fn our_outcomes(ran: &Ran) -> Outcomes {
    let run = ran.json();
    let outcome = |test: &serde_json::Value| {
        (test["name"].as_str().unwrap().to_owned(), test["verdict"] == "pass")
    };
    let mut tests: Vec<_> = run["tests"].as_array().unwrap().iter().map(outcome).collect();
    tests.sort();
    Outcomes { tests, ignored: run["ignored"].as_u64().unwrap() }
}

fn cargos_outcomes(course: &Course) -> Outcomes {
    let ran = cargo(&course.path("work"), &["test", "--no-fail-fast"]);
    assert_lacks(&ran.stderr, &["could not compile"]);
    let mut outcomes = Outcomes::default();
    let results =
        ran.stdout.lines().filter_map(|line| line.strip_prefix("test ")?.split_once(" ... "));
    for (name, outcome) in results {
        // libtest prints these after the name, and they are no part of it.
        let modes = [" - should panic", " - compile fail", " - compile"];
        let name = modes.iter().fold(name, |name, mode| name.trim_end_matches(mode));
        if outcome.starts_with("ignored") {
            outcomes.ignored += 1;
        } else {
            outcomes.tests.push((name.replace('\\', "/"), outcome == "ok"));
        }
    }
    outcomes.tests.sort();
    outcomes
}

/// A course with one suite, whose starter has this `manifest`.
fn with_suite(keys: &str, suite: &str, manifest: &str, source: &str) -> Course {
    let spec = format!("starter = 'starter'\n[[suite]]\nfile = 'tests/01-public.rs'\n{keys}");
    let course = Course::with(&spec, source);
    course.write("tests/01-public.rs", suite);
    course.write("starter/Cargo.toml", manifest).write("starter/src/lib.rs", "");
    course
}

#[test]
fn a_suite_is_named_after_its_file_and_has_the_courses_profile_and_not_the_students() {
    let unchecked = format!("{MANIFEST}[profile.test]\noverflow-checks = false");
    let suite = "#[test] fn named() { assert_eq!(module_path!(), \"01_public\"); }
        #[test] fn wraps() { assert_eq!(homework::double(i64::MAX), -2); }";
    let course = with_suite("", suite, &unchecked, DOUBLE);
    course.mark(&[]).gives("pass pass");
    course.write("starter/Cargo.toml", MANIFEST).write("work/Cargo.toml", unchecked);
    course.mark(&[]).gives("pass panic");
}

#[test]
fn a_lint_may_refuse_a_file_that_must_not_compile() {
    let suite = "#![deny(unused_must_use)]\n#[test] fn ignores() { homework::double(4); }";
    let course = with_suite("must_not_compile = true", suite, MANIFEST, DOUBLE);
    course.mark(&[]).gives("wrong");
    course.write("work/src/lib.rs", format!("#[must_use] {DOUBLE}")).mark(&[]).gives("pass");

    // A lint in the student's own code refuses nothing, and costs nothing.
    let keys = "must_not_compile = true\ninside = 'src/lib.rs'";
    let source = format!("#![deny(warnings)]\nfn unused() {{}}\n{DOUBLE}");
    let suite = suite.replace("homework", "let unused = 1; super");
    let course = with_suite(keys, &suite, MANIFEST, &source);
    assert_lacks(course.mark(&[]).gives("wrong"), &["never used"]);
    let source = source.replace("pub fn", "#[must_use] pub fn");
    course.write("work/src/lib.rs", source).mark(&[]).gives("pass");
}

#[test]
fn a_suite_inside_a_crate_of_another_edition_passes_or_names_the_edition() {
    let suite = "use sums::double;\n#[test] fn doubles() { assert_eq!(double(2), 4); }";
    let source = format!("pub mod sums {{ {DOUBLE} }}");
    let old = MANIFEST.replace("2021", "2015");
    let course = with_suite("inside = 'src/lib.rs'", suite, &old, &source);
    assert_lacks(course.mark(&[]).gives("pass"), &["edition"]);

    // Work that is wrong in either edition is told what is really wrong.
    let ran = course.write("work/src/lib.rs", "pub mod sums {}").mark(&[]).gives("missing");
    assert_lacks(&ran.cases()[0]["message"], &["edition"]);

    course.write("work/src/lib.rs", source + "pub async fn later() {}");
    let ran = course.mark(&[]).gives("missing");
    assert_has(&ran.cases()[0]["message"], &["edition 2015", "2021"]);
    assert_has(&ran.json()["notes"], &["edition 2015", "edition 2021"]);
}

#[test]
fn one_import_of_several_names_is_one_error() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let tests = "use crate::{double, triple, half};
        #[test] fn doubles() { assert_eq!(double(2), 4); }\n#[test] fn other() {}";
    course.write("work/tests/mine.rs", tests);
    let run = course.run(&["run", "spec.toml", "work", "--format=json"]).json();
    assert_eq!(run["compile_errors"].as_array().unwrap().len(), 1, "{run}");
    assert_eq!(run["tests"][1]["verdict"], "pass");
}

#[test]
fn what_is_not_built_as_the_manifest_asks_is_noted() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let manifest = format!(
        "{MANIFEST}[dependencies]\nmacros.path = 'macros'\nelsewhere.path = '../../elsewhere'"
    );
    course.write("work/Cargo.toml", manifest).write("work/build.rs", "fn main() {}");
    course.write("work/macros/Cargo.toml", "[package]\nname = 'macros'\n[lib]\nproc-macro = true");
    course.write("work/macros/src/lib.rs", "");
    for number in 0..101 {
        course.write(&format!("work/tests/file{number}.rs"), "");
    }
    assert_has(
        &course.mark(&[]).gives("pass pass").json()["notes"],
        &[
            "100 files of tests",
            "the build script `build.rs` was not run",
            "`macros` was not built, since a submission's procedural macros",
            "`elsewhere` was not built, since its library is not in",
        ],
    );
    std::fs::remove_dir_all(course.path("work/tests")).unwrap();
    assert_has(course.run(&["run", "spec.toml", "work"]), &["`build.rs` was not run"]);
    course.write("work/Cargo.toml", format!("{MANIFEST}[dependencies\n"));
    assert_has(course.mark(&[]).gives("pass pass"), &["only a part of `Cargo.toml` was read"]);
}

#[test]
fn tests_and_a_main_that_only_a_macro_writes_are_found() {
    let spec = "[[program]]\nname = 'homework'\ncases = [{ stdout = 'hello' }]";
    let library = "#[macro_export] macro_rules! start { () => {
        fn main() { println!(\"hello\"); } #[test] fn written() {} } }";
    let course = Course::with(spec, library);
    course.write("work/src/main.rs", "include!(\"start.rs\");");
    course.write("work/src/start.rs", "homework::start!();").mark(&[]).gives("pass");
    assert_has(course.run(&["run", "spec.toml", "work", "--format=json"]).exits(0), &["written"]);

    course.write("work/src/start.rs", "pub fn other() {}");
    assert_has(course.mark(&[]).gives("missing"), &["Add `fn main()` to src/main.rs"]);
}

#[test]
fn errors_past_the_limit_are_said_to_be_left_out() {
    let broken: String = (0..60).map(|n| format!("fn f{n}() -> u8 {{ \"\" }}\n")).collect();
    let ran = mark(DOUBLE_SPEC, &(broken + DOUBLE)).gives("pass pass");
    assert_has(ran, &["there are more than 50 errors"]);
}

#[test]
fn an_error_that_only_rustdoc_sees_is_shown() {
    let source = format!("/// ```\n/// ```\n{DOUBLE}#[cfg(doctest)] mod absent;");
    let ran = Course::with(DOUBLE_SPEC, &source).run(&["run", "spec.toml", "work"]).exits(1);
    assert_has(ran, &["file not found for module `absent`"]);
}
