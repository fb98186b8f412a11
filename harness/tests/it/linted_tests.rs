//! With one job, Clippy compiles a crate's unit tests. It must find what it finds when it runs apart.

use crate::support::*;

const SECTIONS: &str =
    "style = { points = 1, rustfmt = false, header = false, doc_comments = false }
tests = { points = 1 }\n";
const TESTS: &str = "#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn twice() {
        double(1);
        assert_eq!(double(2) == 4, true);
    }
}
";

/// Checks that the report is the same either way. Gives the findings, and whether Clippy ran apart.
fn compare(spec: &str, source: &str) -> (String, bool) {
    let course = Course::with(&format!("{SECTIONS}{spec}"), source);
    let (quick, plain) =
        (course.mark_afresh("0", &["--jobs=1"]), course.mark_afresh("1", &["--jobs=1"]));
    assert_eq!(quick.json(), plain.json());
    assert_has(&plain.stderr, &["--emit=metadata"]);
    (quick.findings(), quick.stderr.contains("--emit=metadata"))
}

#[test]
fn one_run_finds_the_lints_in_the_code_and_in_its_tests() {
    let source = "#![allow(unused)]
use std::fs;
fn double(mut N: i64) -> i64 {
    return twice(N);
}
fn twice(n: i64) -> i64 { n * 2 }
fn untested(_: &Vec<u8>) -> u8 { ONE * 1 }
const ONE: u8 = 1;
fn spare() {}
";
    let untested = spec_of(&[("fn untested(all: &Vec<u8>) -> u8", "{ args = [[]], expect = 1 }")]);
    let (findings, ran_apart) =
        compare(&format!("{DOUBLE_SPEC}\n{untested}"), &format!("{source}{TESTS}"));
    let expected = "unused_imports:2 non_snake_case:3 unused_mut:3 clippy::needless_return:4 \
                    clippy::identity_op:7 dead_code:9 clippy::bool_assert_comparison:16";
    assert_eq!((&*findings, ran_apart), (expected, false));
}

#[test]
fn clippy_runs_apart_where_a_stand_in_would_hide_a_lint() {
    let must_use = format!("#[must_use] {DOUBLE}{TESTS}");
    assert_has(compare(DOUBLE_SPEC, &must_use).0, &["unused_must_use"]);

    let spec = spec_of(&[("fn down(n: u8, m: u8) -> u8", "{ args = [1, 1], expect = 0 }")]);
    let down = "pub fn down(n: u8, m: u8) -> u8 { if n == 0 { 0 } else { down(n - 1, m) } }";
    let calling = |callee: &str| down.replace("{ down(", &format!("{{ {callee}("));
    for recursive in [
        down.to_owned(),
        format!("pub use inner::go as down; mod inner {{ {} }}", down.replace("down", "go")),
        format!("use self::down as again; {}", calling("again")),
        format!(
            "macro_rules! again {{ ($n:expr, $m:expr) => {{ down($n, $m) }} }} {}",
            calling("again!")
        ),
    ] {
        let findings = compare(&spec, &format!("{recursive}\n{DOUBLE}{TESTS}")).0;
        assert_has(findings, &["only_used_in_recursion"]);
    }
}

#[test]
fn no_finding_shows_the_name_that_a_function_has_behind_its_stand_in() {
    let source = format!("/// Twice.\n\n{DOUBLE}{TESTS}");
    assert_has(compare(DOUBLE_SPEC, &source).0, &["empty_line_after_doc_comments"]);
}

#[test]
fn tests_cannot_tell_that_clippy_is_at_work() {
    let payload = r#"std::thread::spawn(|| panic!("bad {}", 1)).join().unwrap_err()"#;
    for check in ["assert!(!cfg!(clippy));", &format!("{payload}.downcast::<&str>().unwrap();")] {
        let source = format!("{DOUBLE}{}", TESTS.replace("double(1);", check));
        assert_lacks(compare(DOUBLE_SPEC, &source).0, &["failing-test", "wrong-test"]);
    }
}

#[test]
fn a_test_that_does_not_compile_is_reported_as_usual() {
    let tests = TESTS.replace("double(1);", "double();");
    assert!(compare(DOUBLE_SPEC, &format!("{DOUBLE}{tests}")).1);
}
