//! `features`: a suite that turns on features of the student's crate.

use crate::publishing::published_text;
use crate::support::*;

const SPEC: &str = "reference = 'model'
starter = 'starter'
[[suite]]
file = 'tests/plain.rs'
[[suite]]
file = 'tests/extra.rs'
features = ['generic']
tests.withheld_one.visibility = 'hidden'
";
const FEATURES: &str = "[features]\ngeneric = ['wide']\nwide = []\n";
const RIGHT: &str = "pub fn is_wide() -> bool { cfg!(feature = \"wide\") }
#[cfg(feature = \"generic\")] pub fn same<T>(value: T) -> T { value }
";
const EXTRA: &str = "#![cfg(feature = \"generic\")]
#[test] fn implies() { assert!(homework::is_wide()); }
#[test] fn withheld_one() { assert_eq!(homework::same('q'), 'q'); }
";

fn course() -> Course {
    let course = Course::new(SPEC);
    for (folder, source) in [("model", RIGHT), ("work", RIGHT), ("starter", "")] {
        course.write(&format!("{folder}/Cargo.toml"), format!("{MANIFEST}{FEATURES}"));
        course.write(&format!("{folder}/src/lib.rs"), source);
    }
    course.write("tests/plain.rs", "#[test] fn narrow() { assert!(!homework::is_wide()); }");
    course.write("tests/extra.rs", EXTRA);
    course
}

#[test]
fn a_file_that_is_turned_off_whole_has_no_tests() {
    let course = course();
    course.write("spec.toml", "reference = 'model'\n[[suite]]\nfile = 'tests/extra.rs'");
    assert_has(course.verify().exits(2), &["has no test to run", "`features`"]);

    let tests = "#[test] fn two() { assert_eq!(double(2), 4); }";
    let course = crate::own_tests::tested(DOUBLE, tests);
    let without = course.mark(&[]);
    course.write("work/tests/off.rs", "#![cfg(feature = \"x\")]\n#[test] fn off() { panic!() }");
    let with = course.mark(&[]);
    assert_eq!(with.json()["sections"], without.json()["sections"]);
    assert_has(with, &["`off` is in no crate that was built", "a feature that is off"]);
}

#[test]
fn features_are_on_for_the_library_and_the_suite_and_for_no_other_suite() {
    let course = course();
    course.verify().exits(0);
    course.mark(&[]).gives("pass pass pass");
    course.publish("given").exits(0);
    course.run(&["mark", "given/marksheet.toml", "work", "--format=json"]).gives("pass pass");
    assert_lacks(published_text(&course.path("given")), &["'q'"]);

    // The handout's command runs the suite under Cargo too.
    assert_has(course.read("given/README.md"), &["which `cargo test --features generic` runs"]);
    course.write("given/src/lib.rs", RIGHT);
    let by_cargo = cargo(&course.path("given"), &["test", "--features=generic", "--test=extra"]);
    assert_has(by_cargo.exits(0), &["test implies ... ok"]);
}

#[test]
fn a_manifest_that_lacks_the_feature_is_told_what_to_add() {
    let course = course();
    course.write("work/Cargo.toml", MANIFEST);
    assert_has(course.mark(&[]).gives("pass missing missing"), &["Add `generic = []`"]);
    // With no manifest the feature is on, though nothing says what it implies.
    std::fs::remove_file(course.path("work/Cargo.toml")).unwrap();
    course.mark(&[]).gives("pass wrong pass");
}

#[test]
fn a_bad_feature_is_the_instructors_mistake() {
    let course = course();
    course.write("model/Cargo.toml", MANIFEST);
    assert_has(course.mark(&[]).exits(2), &["the reference", "the feature `generic`"]);
    course.write("spec.toml", SPEC.replace("'generic'", "'a, b'"));
    assert_has(course.verify().exits(2), &["`a, b` is not a feature's name"]);
}
