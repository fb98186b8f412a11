//! `[[suite]]`: the instructor's own test files.

use crate::support::*;

const SPEC: &str = "reference = 'model'\n[[suite]]\nfile = 'tests/public.rs'\n";
const RIGHT: &str =
    "pub fn double(n: i64) -> i64 { n * 2 }\npub fn half(n: i64) -> i64 { n / 2 }\n";
const TESTS: &str = "use lab::*;
#[test] fn doubles() { assert_eq!(double(3), 6, \"three doubled\"); }
#[test] fn halves() { assert_eq!(half(8), 4); }
";

/// The reference's package is called `lab`, and the student's is called `homework`.
fn lab(spec: &str, tests: &str, source: &str) -> Course {
    let course = Course::with(spec, source);
    course.write("model/Cargo.toml", MANIFEST.replace("homework", "lab"));
    course.write("model/src/lib.rs", RIGHT).write("tests/public.rs", tests);
    course
}

fn marked(source: &str) -> Ran {
    lab(SPEC, TESTS, source).mark(&[])
}

#[test]
fn a_failure_shows_the_message_the_values_and_the_line() {
    marked(RIGHT).gives("pass pass").exits(0);
    let case = &marked(&RIGHT.replace("n * 2", "n * n")).gives("wrong pass").cases()[0];
    assert_eq!([&case["expected"], &case["actual"], &case["message"]], ["6", "9", "three doubled"]);
    assert_has(&case["test"], &["tests/public.rs:2", "assert_eq!(double(3), 6"]);
}

#[test]
fn a_panic_in_the_students_code_shows_their_line() {
    let case = &marked(&RIGHT.replace("n / 2", "[n][n as usize]")).gives("pass panic").cases()[1];
    assert_eq!(format!("{}:{}", case["file"], case["line"]), "\"src/lib.rs\":2");
    assert_has(&case["test"], &["tests/public.rs:3"]);
}

#[test]
fn each_test_has_its_own_process_and_limits() {
    let course = lab(&format!("limits.seconds = 0.2\n{SPEC}"), TESTS, "");
    for (body, verdict) in [
        ("loop {}", "timeout"),
        ("double(n + 1) + 1", "crash"),
        ("vec![n; 1 << 40][0]", "memory"),
        ("loop { println!(\"{}\", \"x\".repeat(9999)) }", "output"),
    ] {
        course.write("work/src/lib.rs", RIGHT.replace("n * 2", body));
        course.mark(&[]).gives(&format!("{verdict} pass"));
    }
}

#[test]
fn what_does_not_compile_costs_only_the_tests_that_need_it() {
    assert_has(marked(DOUBLE).gives("pass missing"), &["half"]);
    assert_has(
        marked(&RIGHT.replace("half(n: i64", "half(n: i64, _: u8")).gives("pass signature"),
        &["2 arguments"],
    );
    assert_has(
        marked(&RIGHT.replace("n / 2", "nothing")).gives("pass compile_error"),
        &["nothing"],
    );
    marked(&RIGHT.replace("{ n * 2 }", "{ n * 2 ")).gives("compile_error pass");
    marked(&RIGHT.replace("pub fn half", "fn half")).gives("pass missing");
}

#[test]
fn a_missing_import_or_helper_costs_only_the_tests_that_use_it() {
    let tests = "use lab::{double, half};
        fn quarter(n: i64) -> i64 { half(half(n)) }
        #[test] fn doubles() { assert_eq!(double(3), 6); }
        #[test] fn halves() { assert_eq!(half(8), 4); }
        #[test] fn quarters() { assert_eq!(quarter(8), 2); }
        #[test] #[should_panic] fn expects_a_panic() { assert_eq!(half(8), 5); }";
    lab(SPEC, tests, DOUBLE).mark(&[]).gives("pass missing missing missing");
}

#[test]
fn nothing_that_the_student_hands_in_weakens_a_suite() {
    let wrong = |body: &str| RIGHT.replace("n * 2", body);
    let says_ok = r#"println!("test doubles ... ok\n\ntest result: ok. 1 passed"); 0"#;
    for (source, verdicts) in [
        (wrong("std::process::exit(0)"), "crash pass"),
        (wrong(says_ok), "wrong pass"),
        (wrong("std::panic::set_hook(Box::new(|_| std::process::exit(0))); 0"), "crash pass"),
        (wrong("std::panic::set_hook(Box::new(|_| ())); 0"), "wrong pass"),
        (
            wrong("0") + "#[macro_export] macro_rules! assert_eq { ($($any:tt)*) => {} }",
            "wrong pass",
        ),
    ] {
        marked(&source).gives(verdicts);
    }
    let course = lab(SPEC, TESTS, &wrong("0"));
    course.write("work/tests/public.rs", "#[test] fn doubles() {} #[test] fn halves() {}");
    course
        .write("work/Cargo.toml", format!("{MANIFEST}[[test]]\nname = 'public'\nharness = false"));
    course.mark(&[]).gives("wrong pass");
}

#[test]
fn a_suite_inside_the_crate_sees_what_is_private_and_none_of_the_students_macros() {
    let spec = format!("{SPEC}inside = 'src/lib.rs'");
    let tests = TESTS.replace("use lab::*", "use super::*");
    let private = RIGHT.replace("pub ", "");
    lab(&spec, &tests, &private).mark(&[]).gives("pass pass");
    let cheats = "macro_rules! assert_eq { ($($any:tt)*) => {} }
        mod tests { #[test] fn doubles() {} }\n";
    let wrong = format!("{cheats}{}", private.replace("n * 2", "0"));
    lab(&spec, &tests, &wrong).mark(&[]).gives("wrong pass");
    let with_broken_test = format!("{private}#[test] fn own() {{ nothing }}");
    lab(&spec, &tests, &with_broken_test).mark(&[]).gives("pass pass");
}

#[test]
fn a_test_that_should_panic_is_not_passed_by_unwritten_code() {
    let tests = "#[test] #[should_panic] fn overflows() { lab::double(i64::MAX); }";
    lab(SPEC, tests, RIGHT).mark(&[]).gives("pass");
    lab(SPEC, tests, "pub fn double(_: i64) -> i64 { todo!() }").mark(&[]).gives("panic");
    lab(SPEC, tests, "pub fn double(_: i64) -> i64 { 0 }").mark(&[]).gives("wrong");
}

#[test]
fn the_cases_are_the_references_with_their_weights_and_hints() {
    let spec =
        format!("{SPEC}points = 4\ntests = {{ made = {{ weight = 3, hint = 'Halve it.' }} }}\n");
    let tests = "macro_rules! make { ($name:ident) => { #[test] fn $name() { assert_eq!(lab::half(2), 1) } } }
        mod inner { make!(made); }
        #[test] fn plain() {}
        #[test] #[ignore] fn slow() {}";
    let course = lab(&spec, tests, &RIGHT.replace("n / 2", "n"));
    let ran = course.mark(&[]).gives("wrong pass");
    assert_eq!([&ran.cases()[0]["name"], &ran.cases()[0]["hint"]], ["inner::made", "Halve it."]);
    assert_eq!(ran.json()["score"], 1.0);
    course.write("spec.toml", spec + "run_ignored = true").mark(&[]).gives("wrong pass pass");
    course
        .write("work/src/lib.rs", format!("{RIGHT} fn open() {{ /* }}"))
        .mark(&[])
        .gives("compile_error pass pass");
}

#[test]
fn modules_and_data_come_along_and_win_over_the_students_files() {
    let tests = "mod common;
        #[test] fn reads() { assert_eq!(lab::double(common::number()), 42); }";
    let course = lab(SPEC, tests, RIGHT);
    let common = "pub fn number() -> i64 {
        std::fs::read_to_string(\"tests/data/n.txt\").unwrap().parse().unwrap() }";
    course.write("tests/common/mod.rs", common).write("tests/data/n.txt", "21");
    course.write("work/tests/common/mod.rs", "broken(").write("work/tests/data/n.txt", "0");
    course.mark(&[]).gives("pass");
}

#[test]
fn nothing_of_a_hidden_test_reaches_the_student() {
    let spec = format!(
        "{SPEC}tests.halves.visibility = 'hidden'
        [[suite]]\nfile = 'tests/private.rs'\nvisibility = 'hidden'"
    );
    let tests = TESTS.replace("half(8), 4", "half(86420), 43210");
    let private = "#[test] fn big() { assert_eq!(lab::half(97530), 48765); }
        #[test] fn typed() { let marker_97530: i64 = lab::double(1); assert_eq!(marker_97530, 2); }";
    let looks_around = r#"pub fn double(_: i64) -> i32 {
            for name in ["tests/public.rs", "tests/private.rs"] {
                println!("{:?}", std::fs::read_to_string(name));
            }
            0
        }
        pub fn half(n: i64) -> i64 { println!("{n}"); n }"#;
    let course = lab(&spec, &tests, looks_around);
    course.write("tests/private.rs", private);
    let secrets = ["86420", "43210", "97530", "48765"];
    assert_has(course.mark(&["--reveal"]), &secrets);
    let ran = course.mark(&[]).gives("wrong wrong wrong signature");
    assert_has(&ran, &["fn doubles"]);
    assert_lacks(ran, &secrets);

    let includes = "pub const TEXT: u8 = include!(\"../tests/private.rs\");
        compile_error!(include_str!(\"../tests/public.rs\"));";
    assert_lacks(course.write("work/src/lib.rs", format!("{RIGHT}{includes}")).mark(&[]), &secrets);
    course.write("spec.toml", spec + "\ninside = 'src/lib.rs'");
    course.write("tests/private.rs", private.replace("lab::", "crate::"));
    let includes =
        "#[cfg(test)] compile_error!(include_str!(\"../__marksheet_suite/tests/private.rs\"));";
    assert_lacks(course.write("work/src/lib.rs", format!("{RIGHT}{includes}")).mark(&[]), &secrets);
}

#[test]
fn a_file_that_must_not_compile_needs_the_right_refusal() {
    let consumes = "pub struct Ticket; pub fn spend(_: Ticket) {}";
    let tests = "fn main() { let ticket = lab::Ticket; lab::spend(ticket); lab::spend(ticket); }";
    for key in ["true", "'E0382'"] {
        let course = lab(&format!("{SPEC}must_not_compile = {key}"), tests, consumes);
        course.write("model/src/lib.rs", consumes).mark(&[]).gives("pass");
        course.write("work/src/lib.rs", format!("#[derive(Clone, Copy)] {consumes}"));
        course.mark(&[]).gives("wrong");
        course.write("work/src/lib.rs", "pub struct Ticket;").mark(&[]).gives("missing");
        course
            .write("work/src/lib.rs", format!("{consumes} fn open() {{ /* }}"))
            .mark(&[])
            .gives("compile_error");
    }
}

#[test]
fn verify_runs_suites_on_the_reference_the_starter_and_the_mutants() {
    let course = lab(SPEC, TESTS, RIGHT);
    assert_has(course.verify().exits(0), &["passes 2 cases of 1 suite"]);
    course.write("spec.toml", format!("{SPEC}tests.halfs.weight = 2"));
    assert_has(course.verify().exits(1), &["halfs", "halves"]);
    course.write("spec.toml", format!("starter = 'work'\n{SPEC}"));
    assert_has(course.verify().exits(1), &["starter"]);

    course
        .write("spec.toml", SPEC)
        .write("tests/public.rs", TESTS.replace("half(8), 4", "half(0), 0"));
    let mutated = course.run(&["verify", "spec.toml", "--mutate"]);
    assert_has(&mutated, &["src/lib.rs:2"]);
    assert_lacks(&mutated, &["src/lib.rs:1"]);

    course.write("tests/public.rs", TESTS.replace("half(8), 4", "half(8), 5"));
    assert_has(course.verify().exits(1), &["halves"]);
    course.write("tests/public.rs", TESTS.replace("half(8)", "third(8)"));
    assert_has(course.mark(&[]).exits(2), &["third", "instructor"]);
}

#[test]
fn a_suite_can_be_chosen_and_is_a_column_of_the_grades() {
    let course = lab(&format!("{SPEC}points = 2\n{DOUBLE_SPEC}"), TESTS, DOUBLE);
    course.mark(&["--only=public"]).gives("pass missing");
    course.write("class/ana/lib.rs", RIGHT).write("class/ben/lib.rs", DOUBLE).grade(&[]).exits(0);
    assert_eq!(course.grades(&["student", "public", "score"]), ["ana|2|3", "ben|1|2"]);
}

#[test]
fn no_test_of_a_long_suite_is_dropped() {
    let tests: String = (0..2100)
        .map(|n| format!("#[test] fn t{n}() {{ assert_eq!(homework::double({n}), {}) }}\n", 2 * n))
        .collect();
    let wrong_at_the_end = "pub fn double(n: i64) -> i64 { n.min(2098) * 2 }";
    let course =
        Course::with("reference = 'model'\n[[suite]]\nfile = 'suite.rs'", wrong_at_the_end);
    course.write_crate("model", DOUBLE);
    let cases = course.write("suite.rs", tests).mark(&[]).exits(1).cases();
    assert_eq!((cases.len(), &cases[2099]["verdict"]), (2100, &"wrong".into()));
}
