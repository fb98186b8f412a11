//! `init --from` finds each test that `cargo test` has, and counts it once.

use std::collections::BTreeSet;

use crate::init::from_a_crate::draft;
use crate::support::*;

/// The last name of each test that Cargo lists in `work`, or the whole name of a doctest.
fn listed_by_cargo(course: &Course) -> BTreeSet<String> {
    let arguments = ["test", "--workspace", "--all-features", "--", "--list"];
    let listed = cargo(&course.path("work"), &arguments).exits(0).stdout;
    listed.lines().filter_map(|line| line.strip_suffix(": test")).map(last_name).collect()
}

fn last_name(test: &str) -> String {
    test.rsplit("::").next().unwrap().to_owned()
}

/// The tests that the draft marks. Checks that it has none twice, and that `init` has named each
/// other test of Cargo's.
fn marked_tests(course: &Course, said: &str) -> Vec<String> {
    let ran = course.run(&["mark", "lab/marksheet.toml", "work", "--format=json"]).exits(0);
    let cases = ran.cases();
    let mut marked: Vec<String> =
        cases.iter().map(|case| last_name(case["name"].as_str().unwrap())).collect();
    marked.sort();
    let listed = listed_by_cargo(course);
    assert!(marked.windows(2).all(|pair| pair[0] != pair[1]), "{marked:?}");
    assert!(marked.iter().all(|name| listed.contains(name)), "{marked:?} {listed:?}");
    for name in listed.iter().filter(|name| !marked.contains(name)) {
        let is_named = said.contains(&format!("`{name}`")) || said.contains(&format!("::{name}`"));
        assert!(is_named, "`{name}` is neither marked nor named:\n{said}");
    }
    marked
}

/// Writes each file into both the solution, `work`, and the starter, `start`. They differ in what
/// stands for `ANSWER`.
pub fn solution_and_starter(files: &[(&str, &str)]) -> Course {
    let course = Course::empty();
    for (krate, answer) in [("work", "n * 2"), ("start", "todo!()")] {
        for (name, text) in files {
            course.write(&format!("{krate}/{name}"), text.replace("ANSWER", answer));
        }
    }
    course
}

#[test]
fn each_unit_test_is_marked_once_or_named() {
    let library = r#"
        pub fn double(n: i64) -> i64 { ANSWER }
        mod whole_file;
        mod bare;
        #[cfg(test)] mod nested;
        mod no_cfg { #[test] fn without_cfg() { assert_eq!(super::double(1), 2); } }
        macro_rules! make { ($name:ident) => { #[test] fn $name() { double(1); } } }
        make!(made_outside);
        #[cfg(all(test, any(unix, windows)))]
        mod tests {
            use super::double;
            make!(made_inside);
            #[test] #[ignore] fn slow() {}
            #[test] fn wrong() { assert_eq!(double(1), 3); }
            #[test] fn panics() { panic!("no luck") }
        }"#;
    let bare = "#[cfg(test)] fn four() -> i64 { 4 }
        #[test] fn among_items() { assert_eq!(super::double(2), four()); }";
    let deep =
        "#[test] fn deep() { assert_eq!(crate::double(3).to_string(), include_str!(\"six\")); }";
    let program = "#[path = \"../shared.rs\"] mod shared; fn main() {}";
    let course = solution_and_starter(&[
        ("Cargo.toml", MANIFEST),
        ("src/lib.rs", library),
        ("src/bare.rs", bare),
        ("src/whole_file.rs", "#![cfg(test)]\n#[test] fn inner_cfg() { crate::double(1); }"),
        ("src/nested.rs", "mod numbers;"),
        ("src/nested/numbers.rs", deep),
        ("src/nested/six", "6"),
        (
            "src/shared.rs",
            "#[cfg(test)] mod tests { #[test] fn shared() { homework::double(1); } }",
        ),
        ("src/bin/one.rs", program),
        ("src/bin/two.rs", program),
    ]);
    let [said, spec, _] = draft(&course, &["--starter=start"]);
    let expected = ["among_items", "deep", "inner_cfg", "made_inside", "shared", "without_cfg"];
    assert_eq!(marked_tests(&course, &said), expected, "{said}");
    assert_has(&said, &["expected 3, got 2", "no luck", "`slow` of the module `tests`"]);
    assert_has(&said, &["`made_outside` of src/lib.rs, since it cannot be copied out"]);
    assert_has(&spec, &["\n# [[function]]"]);
    assert_lacks(&spec, &["hidden"]);
}

#[test]
fn each_integration_test_is_marked_once_or_named() {
    let test =
        |name: &str| format!("#[test] fn {name}() {{ assert_eq!(homework::double(1), 2); }}");
    let course = solution_and_starter(&[
        ("Cargo.toml", &format!("{MANIFEST}[[test]]\nname = 'off'\ntest = false")),
        ("src/lib.rs", "pub fn double(n: i64) -> i64 { ANSWER }"),
        ("tests/common/mod.rs", &test("in_common")),
        ("tests/a.rs", &format!("mod common; {} #[test] fn free() {{}}", test("first"))),
        (
            "tests/b/main.rs",
            "#[path = \"../common/mod.rs\"] mod other; #[test] fn second() { homework::double(1); }",
        ),
        ("tests/off.rs", &test("turned_off")),
    ]);
    let [said, ..] = draft(&course, &["--starter=start"]);
    assert_eq!(marked_tests(&course, &said), ["first", "in_common", "second"], "{said}");
    assert_has(
        &said,
        &["tests/off.rs, since it has `test = false`", "a part of tests/a.rs already"],
    );
    assert_has(&said, &["`free` of tests/a.rs, since the starter passes it already"]);
}

#[test]
fn a_test_that_the_starters_placeholder_answer_passes_is_kept() {
    let course = Course::with("", DOUBLE);
    let tests = "#[test] fn zero() { assert_eq!(homework::double(0), 0); }
        #[test] fn one() { assert_eq!(homework::double(1), 2); }";
    course.write("work/tests/t.rs", tests).write("start/Cargo.toml", MANIFEST);
    course.write("start/src/lib.rs", STUB.replace("todo!()", "0"));
    let [_, spec, _] = draft(&course, &["--starter=start"]);
    assert_has(spec, &["# The starter passes 1 test.\npoints = 2"]);
}

#[test]
fn a_solution_that_does_not_compile_is_told_so_with_its_error() {
    let course = Course::with("", &format!("{DOUBLE}pub fn odd() -> bool {{ 1 }}"));
    course.write("work/tests/t.rs", "#[test] fn t() { homework::double(1); }");
    let ran = course.run(&["init", "lab", "--from=work"]).exits(2);
    assert_has(&ran.stderr, &["does not compile", "mismatched types", "src/lib.rs:2"]);
    assert_lacks(&ran.stderr, &["tests/t.rs"]);
}

#[test]
fn only_one_folder_of_a_terms_crate_is_drafted() {
    let course = Course::with("", "pub mod week1; pub mod week10;");
    let tests = "#[cfg(test)] mod tests { #[test] fn two() { assert_eq!(super::double(1), 2); } }";
    course.write("work/src/week1.rs", format!("pub mod more; {DOUBLE}{tests}"));
    course.write("work/src/week1/more.rs", "pub fn not(b: bool) -> bool { !b }");
    course.write("work/src/week10.rs", format!("{DOUBLE}{tests}"));
    course.write("work/src/bin/week11.rs", "fn main() { unfinished }");
    let [_, spec, verified] = draft(&course, &["--only=src/week1"]);
    assert_has(verified, &["of 1 function and 1 suite"]);
    assert_lacks(spec, &["week10", "week11"]);
    let ran = course.run(&["init", "other", "--from=work", "--only=src/week2"]).exits(2);
    assert_has(ran, &["has no src/week2"]);
}
#[test]
fn tests_behind_a_feature_are_extra_credit_and_the_starters_doctests_count() {
    let manifest = format!(
        "{MANIFEST}[features]\nmore = []\nmost = []
        [[test]]\nname = 'gated'\nrequired-features = ['more', 'most']"
    );
    let library = "/// ```\n/// assert_eq!(homework::double(4), 8);\n/// ```
        pub fn double(n: i64) -> i64 { ANSWER }
        #[cfg(all(test, feature = \"most\"))] mod tests { #[test] fn unit() { super::double(1); } }";
    let tests = "#[test] fn plain() { homework::double(1); }
        #[cfg(feature = \"more\")] #[test] fn more() { homework::double(1); }
        #[cfg(feature = \"more\")] #[test] fn unsolved() { assert_eq!(homework::double(1), 3); }";
    let course = solution_and_starter(&[
        ("Cargo.toml", &manifest),
        ("src/lib.rs", library),
        ("tests/t.rs", tests),
        ("tests/whole.rs", "#![cfg(feature = \"more\")] #[test] fn all() { homework::double(1); }"),
        ("tests/gated.rs", "#[test] fn required() { homework::double(1); }"),
    ]);
    let only_in_solution =
        "\n/// ```\n/// homework::triple(1);\n/// ```\npub fn triple(n: i64) -> i64 { n * 3 }";
    course.write("work/src/lib.rs", course.read("work/src/lib.rs") + only_in_solution);
    let [said, ..] = draft(&course, &["--starter=start"]);
    let expected = ["all", "more", "plain", "required", "src/lib.rs - double (line 1)", "unit"];
    assert_eq!(marked_tests(&course, &said), expected, "{said}");
    assert_lacks(&said, &["tests/whole.rs"]);
    for (krate, score) in [("work", 6.0), ("start", 0.0)] {
        let report = course.run(&["mark", "lab/marksheet.toml", krate, "--format=json"]).json();
        assert_eq!([&report["score"], &report["max_score"]], [score, 2.0]);
    }
}

#[test]
fn each_member_of_a_workspace_is_drafted_and_none_is_an_allowed_crate() {
    let advanced =
        MANIFEST.replace("homework", "advanced") + "[dependencies]\nbasic.path = '../basic'";
    let course = solution_and_starter(&[
        ("Cargo.toml", "[workspace]\nmembers = ['parts/*']"),
        ("parts/basic/Cargo.toml", &MANIFEST.replace("homework", "basic")),
        ("parts/basic/src/lib.rs", "pub fn double(n: i64) -> i64 { ANSWER }"),
        ("parts/basic/tests/t.rs", "#[test] fn doubles() { assert_eq!(basic::double(2), 4); }"),
        ("parts/advanced/Cargo.toml", &advanced),
        ("parts/advanced/src/lib.rs", "pub fn four(n: i64) -> i64 { basic::double(ANSWER) }"),
        ("parts/advanced/tests/t.rs", "#[test] fn fours() { assert_eq!(advanced::four(2), 8); }"),
    ]);
    let [said, spec, _] = draft(&course, &["--starter=start"]);
    assert_eq!(marked_tests(&course, &said), ["doubles", "fours"], "{said}");
    assert_lacks(spec, &["[dependencies]"]);
    let alone = ["init", "other", "--from=work/parts/advanced", "--starter=start/parts/advanced"];
    assert_has(course.run(&alone).exits(2), &["`basic`, a member of", "--only parts/advanced"]);
}

#[test]
fn a_module_of_tests_may_implement_a_trait_for_the_students_type() {
    let library = "#[derive(Debug)] pub struct Coin(i64);
        fn double(n: i64) -> Coin { Coin(ANSWER) }
        #[cfg(test)] mod tests {
            use super::*;
            impl PartialEq for Coin { fn eq(&self, other: &Coin) -> bool { self.0 == other.0 } }
            struct Fake;
            impl Fake { fn one() -> i64 { 1 } }
            #[test] fn two() { assert_eq!(double(Fake::one()), Coin(2)); }
        }";
    let course = solution_and_starter(&[("Cargo.toml", MANIFEST), ("src/lib.rs", library)]);
    let [said, ..] = draft(&course, &["--starter=start"]);
    assert_eq!(marked_tests(&course, &said), ["two"], "{said}");
}
