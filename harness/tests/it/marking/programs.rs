//! `[[program]]`: whole command-line programs.

use crate::support::*;

/// Does what its first argument says.
const PROGRAM: &str = r#"use std::io::{self, Write};
fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments[0].as_str() {
        "echo" => print!("{}", arguments[1]),
        "copy" => drop(io::copy(&mut io::stdin(), &mut io::stdout())),
        "cp" => drop(std::fs::copy(&arguments[1], &arguments[2])),
        "fail" => { writeln!(io::stderr(), "Not Found").unwrap(); std::process::exit(3) }
        "spin" => loop {},
        "spawn" => print!("{}", std::process::Command::new("/bin/true").status().is_ok()),
        "read" => print!("{}", std::fs::read(&arguments[1]).is_ok()),
        other => panic!("no command {other}"),
    }
}
"#;

fn with_cases(cases: &str) -> Course {
    let course = Course::new(&format!("[[program]]\nname = 'tool'\ncases = [{cases}]\n"));
    course.write("work/Cargo.toml", MANIFEST).write("work/src/main.rs", PROGRAM);
    course
}

/// Each case stands beside the verdict that it must get.
#[track_caller]
fn assert_verdicts(cases: &[(&str, &str)]) -> Ran {
    let (cases, verdicts): (Vec<_>, Vec<_>) = cases.iter().copied().unzip();
    with_cases(&cases.join(",\n")).mark(&[]).gives(&verdicts.join(" "))
}

#[test]
fn output_is_compared_by_lines_exactly_or_by_words() {
    assert_verdicts(&[
        (r#"{ args = ["echo", "a  \r\nb\n\n"], stdout = "a\nb" }"#, "pass"),
        (r#"{ args = ["echo", " a"], stdout = "a" }"#, "wrong"),
        (r#"{ args = ["echo", "a\n\nb"], stdout = "a\nb" }"#, "wrong"),
        (r#"{ args = ["echo", "a"], stdout = "" }"#, "wrong"),
        (r#"{ args = ["echo", "a"], stdout = "a\n", compare = "exact" }"#, "wrong"),
        (r#"{ args = ["echo", " x\n0.33334"], stdout = "x 0.3333", compare = "words" }"#, "pass"),
        (r#"{ args = ["echo", "x 0.34"], stdout = "x 0.3333", compare = "words" }"#, "wrong"),
        (r#"{ args = ["echo", "it is 7."], stdout = { contains = "7" } }"#, "pass"),
        (r#"{ args = ["echo", "it is 8."], stdout = { matches = '\b7\b' } }"#, "wrong"),
    ]);
}

#[test]
fn the_exit_code_is_0_unless_the_case_says_otherwise() {
    let ran = assert_verdicts(&[
        ("{ args = ['fail'], exit = 3, stderr = { matches = '(?i)not found' } }", "pass"),
        ("{ args = ['fail'], exit = 'failure' }", "pass"),
        ("{ args = ['fail'], stdout = '' }", "wrong"),
        ("{ args = ['echo', ''], exit = 'failure' }", "wrong"),
        ("{ args = ['other'], stdout = '' }", "panic"),
    ]);
    assert_has(&ran.cases()[2]["message"], &["exit code 3", "should end with 0"]);
    assert_eq!(ran.cases()[4]["line"], 12);
}

#[test]
fn files_go_in_and_come_out_and_no_case_sees_anothers() {
    assert_verdicts(&[
        ("{ args = ['cp', 'a', 'b'], files = { a = 'x' }, writes = { b = 'x' } }", "pass"),
        ("{ args = ['cp', 'a', 'b'], files = { a = 'y' }, writes = { b = 'x' } }", "wrong"),
        ("{ args = ['cp', 'a', 'b'], writes = { b = 'x' } }", "wrong"),
    ]);
}

#[test]
fn large_input_and_output_do_not_deadlock_whether_or_not_the_input_is_read() {
    let course = with_cases(
        "{ args = ['copy'], stdin = { file = 'big.txt' }, stdout = { file = 'big.txt' } },
         { args = ['echo', 'a'], stdin = { file = 'big.txt' }, stdout = 'a' }",
    );
    course.write("big.txt", "0123456789\n".repeat(60_000)).mark(&[]).gives("pass pass");
}

#[cfg(target_os = "linux")]
#[test]
fn a_program_is_confined_and_limited() {
    let course = with_cases("");
    let cases = format!(
        "{{ args = ['spawn'], stdout = 'false' }}, {{ args = ['read', {:?}], stdout = 'false' }},
         {{ args = ['spin'], stdout = '' }}",
        course.path("spec.toml")
    );
    let spec = format!("[[program]]\nname = 'tool'\nlimits.seconds = 0.2\ncases = [{cases}]");
    course.write("spec.toml", spec).mark(&[]).gives("pass pass timeout");
}

#[test]
fn a_failure_shows_a_command_to_paste_and_what_is_invisible() {
    let case = r#"{ args = ["copy", "it's"], stdin = "a\nb\u00a0c\n", stdout = "a\nb c\n" }"#;
    let text = with_cases(case).text();
    assert_has(text, &[r"| cargo run -q -- copy 'it'\''s'", "- b·c", r"b\u{a0}c"]);
}

#[test]
fn a_case_that_states_nothing_expects_the_references_output_and_exit_code() {
    let course = with_cases("");
    let spec = "reference = 'model'\n[[program]]\nname = 'tool'
        cases = [{ args = ['echo', 'a'] }, { args = ['fail'] }]";
    course.write("spec.toml", spec).write("model/src/main.rs", PROGRAM);
    course.verify().exits(0);
    course.mark(&[]).gives("pass pass");
    course.write("work/src/main.rs", "fn main() {}").mark(&[]).gives("wrong wrong");
}

#[test]
fn a_checker_accepts_any_right_output() {
    let course = with_cases("");
    let spec = "reference = 'model'\n[[program]]\nname = 'tool'\nchecker = 'is_short'
        cases = [{ args = ['echo', 'a'] }, { args = ['echo', 'abc'] }]";
    let checker = "pub fn is_short(_: &[String], _: &str, stdout: &str) -> Option<String> {
        (stdout.len() > 2).then(|| \"That is too long.\".into()) }";
    course.write("spec.toml", spec).write("model/src/lib.rs", checker);
    course.write("model/src/main.rs", "fn main() {}");
    assert_has(course.mark(&[]).gives("pass wrong"), &["That is too long."]);
}

#[test]
fn the_program_is_chosen_by_bin_and_a_broken_function_costs_only_its_cases() {
    let course = Course::with(
        "[[program]]\nbin = 'second'
        cases = [{ args = [], stdout = '1' }, { args = ['x'], stdout = '2' }]",
        "pub fn one() -> u8 { 1 }\npub fn two() -> u8 { nothing }",
    );
    course.write("work/src/main.rs", "fn main() {}");
    assert_has(course.mark(&[]).gives("missing missing"), &["src/bin/second.rs"]);
    let second = "use homework::*;
        fn main() { print!(\"{}\", if std::env::args().len() == 1 { one() } else { two() }) }";
    course.write("work/src/bin/second.rs", second).mark(&[]).gives("pass compile_error");
}

#[test]
fn a_functions_case_may_have_standard_input() {
    let cases = r#"{ args = [], stdin = "3\n4\n", expect = 2 }, { args = [], expect = 0 }"#;
    let source = "pub fn lines() -> usize { std::io::stdin().lines().count() }";
    mark(&spec_of(&[("fn lines() -> usize", cases)]), source).gives("pass pass");
}

#[test]
fn optimize_builds_with_optimisation_and_keeps_overflow_checks() {
    let cases = "{ args = [1_000_000_000_000], expect = 7 }";
    let spec = spec_of(&[
        ("fn idle(n: u64) -> u8", cases),
        ("fn next(n: u8) -> u8", "{ args = [255], panics = true }"),
    ]);
    let source =
        "pub fn idle(n: u64) -> u8 { for _ in 0..n {} 7 } pub fn next(n: u8) -> u8 { n + 1 }";
    mark(&format!("limits.seconds = 0.2\n{spec}"), source).gives("timeout pass");
    mark(&format!("optimize = true\n{spec}"), source).gives("pass pass");
}

#[test]
fn input_and_expected_output_that_windows_saved_are_read_as_text() {
    let course = with_cases(
        r#"{ args = ['copy'], stdin = { file = 'saved' }, stdout = "é 7\nx\n" },
        { args = ['copy'], stdin = "é 7\nx\n", stdout = { file = 'saved' }, compare = 'words' },
        { args = ['cp', 'a', 'b'], files = { a = "é 7\nx\n" }, writes = { b = { file = 'saved' } } },
        { args = ['copy'], stdin = "é 8\nx\n", stdout = { file = 'saved' } }"#,
    );
    let function = r#"[[function]]
        signature = 'fn input() -> String'
        cases = [{ args = [], stdin = { file = 'saved' }, expect = "é 7\nx\n" }]"#;
    let library = "pub fn input() -> String { std::io::read_to_string(std::io::stdin()).unwrap() }";
    course.prepend_to_spec(function);
    course.write("work/src/lib.rs", library);
    for saved in [
        "é 7\r\nx\r\n".into(),
        "\u{feff}é 7\r\nx\r\n".into(),
        utf16("é 7\r\nx\r\n"),
        b"\xe9 7\r\nx\r\n".to_vec(),
    ] {
        course.write("saved", saved).mark(&[]).gives("pass pass pass pass wrong");
    }
}

#[test]
fn an_exact_case_keeps_line_endings_with_a_warning_and_binary_files_stay_whole() {
    let course = with_cases(
        r#"{ args = ['copy'], stdin = "a\n", stdout = { file = 'marked' }, compare = 'exact' },
        { args = ['copy'], stdin = "a\n", stdout = { file = 'crlf' }, compare = 'exact' },
        { args = ['copy'], stdin = { file = 'crlf' }, stdout = "a\r\n", compare = 'exact' },
        { args = ['cp', 'marked', 'b'], files = ['marked'], writes = { b = { file = 'marked' } } },
        { args = ['cp', 'png', 'b'], files = ['png'], writes = { b = { file = 'png' } } },
        { args = ['copy'], stdin = { file = 'png' }, stdout = { file = 'png' } },
        { args = ['cp', 'other', 'b'], files = ['other'], writes = { b = { file = 'png' } } }"#,
    );
    course.write("marked", "\u{feff}a\r\n").write("crlf", "a\r\n");
    course.write("png", b"\x89PNG\r\n\x1a\n\0").write("other", b"\x89PNG\n\x1a\n\0");
    course.mark(&[]).gives("pass wrong pass pass pass pass wrong");
    assert_has(course.verify(), &["crlf has Windows line endings"]);
}
