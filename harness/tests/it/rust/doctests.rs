//! `doctests`: the starter's examples, run against the student's code.

use crate::support::*;

const SPEC: &str = "reference = 'model'\nstarter = 'starter'\n[[suite]]\ndoctests = 'src/lib.rs'\n";
const EXAMPLES: &str = "/// ```
/// # use lab::half;
/// assert_eq!(half(8), 4);
/// ```
/// ```should_panic
/// lab::half(1);
/// ```
/// ```no_run
/// loop { lab::half(2); }
/// ```
/// ```compile_fail
/// lab::half(\"2\");
/// ```
/// ```ignore
/// not Rust
/// ```
/// ```
/// assert_eq!(lab::half(\"6\".parse()?), 3);
/// # Ok::<(), std::num::ParseIntError>(())
/// ```
";
const RIGHT: &str = "pub fn half(n: i64) -> i64 { assert!(n % 2 == 0); n / 2 }\n";
const HALF_STUB: &str = "pub fn half(_: i64) -> i64 { todo!() }\n";

/// The student's crate has another name, and no doctest.
fn course(spec: &str, examples: &str) -> Course {
    let course = Course::with(spec, RIGHT);
    for (folder, source) in [("model", RIGHT), ("starter", HALF_STUB)] {
        course.write(&format!("{folder}/Cargo.toml"), MANIFEST.replace("homework", "lab"));
        course.write(&format!("{folder}/src/lib.rs"), format!("{examples}{source}"));
    }
    course
}

#[test]
fn the_cases_are_those_that_cargo_runs() {
    let course = course(SPEC, EXAMPLES);
    let cases = course.mark(&[]).gives("pass pass pass pass pass").cases();
    let by_cargo = cargo(&course.path("model"), &["test", "--doc"]).exits(0).stdout;
    assert_has(&by_cargo, &["5 passed"]);
    for case in cases {
        assert_has(&by_cargo, &[case["name"].as_str().unwrap()]);
    }
}

#[test]
fn wrong_work_fails_whatever_its_own_doctests_say() {
    let course = course(SPEC, EXAMPLES);
    let mark = |source: &str| course.write("work/src/lib.rs", source).mark(&[]);
    let wrong = "/// ```\n/// assert!(true);\n/// ```\npub fn half(n: i64) -> i64 { n }";
    let marked = mark(wrong).gives("wrong wrong pass pass wrong");
    let case = &marked.cases()[0];
    assert_eq!([&case["expected"], &case["actual"]], ["4", "8"]);
    assert_eq!(case["test"], "src/lib.rs:3  assert_eq!(half(8), 4);");
    assert_lacks(marked, &["__marksheet"]);
    mark(HALF_STUB).gives("panic panic pass pass panic");
    assert_lacks(mark("").gives("missing missing missing missing missing"), &["__marksheet"]);
}

#[test]
fn the_students_copy_runs_them_too_with_their_features() {
    let example = "/// ```\n/// assert_eq!(lab::half(8), 4);\n/// ```\n";
    let examples = format!("{example}#[cfg(feature = \"more\")] pub struct More;\n{example}");
    let keys = "features = ['more']\ntests.'src/lib.rs - More (line 1)'.weight = 3\n";
    let course = course(&format!("{SPEC}{keys}"), &examples);
    for folder in ["model", "starter", "work"] {
        let manifest = format!("{folder}/Cargo.toml");
        course.write(&manifest, course.read(&manifest) + "[features]\nmore = []\n");
    }
    course.verify().exits(0);
    course.publish("given").exits(0);
    assert_has(course.read("given/README.md"), &["`cargo test --doc --features more` runs"]);
    let marked = course.run(&["mark", "given/marksheet.toml", "work", "--format=json"]);
    assert_eq!(marked.gives("pass pass").cases()[0]["weight"], 3.0);
}

#[test]
fn doctests_that_cannot_be_had_are_the_instructors_mistake() {
    for (spec, said) in [
        (SPEC.replace("starter = 'starter'\n", ""), "`doctests` needs a starter"),
        (SPEC.replace("lib.rs", "lab.rs"), "did you mean `src/lib.rs`?"),
        (format!("{SPEC}inside = 'src/lib.rs'"), "cannot have `inside`"),
        (SPEC.to_owned(), "has no doctest to run"),
    ] {
        assert_has(course(&spec, "").verify().exits(2), &[said]);
    }
}
