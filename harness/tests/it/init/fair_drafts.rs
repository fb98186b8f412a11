//! A draft fails no right work and passes no empty work. Where `init` is unsure, it says why.

use super::from_a_crate::draft;
use crate::rust::drafted_tests::solution_and_starter;
use crate::support::*;

const LIBRARY: &str = "pub fn double(n: i64) -> i64 { ANSWER }\n";
const TEST: &str = "#[test] fn two() { assert_eq!(homework::double(2), 4); }";

fn verdicts(course: &Course, work: &str) -> String {
    course.run(&["mark", "lab/marksheet.toml", work, "--format=json"]).verdicts()
}

#[test]
fn a_file_that_is_left_for_helpers_is_not_given() {
    let course = solution_and_starter(&[
        ("Cargo.toml", MANIFEST),
        ("src/lib.rs", &format!("mod helpers;\nmod optional;\npub mod units;\n{LIBRARY}")),
        ("src/helpers.rs", "// Put any helper fn here.\n"),
        ("src/optional.rs", "pub fn sum(a: i64, b: i64) -> i64 { todo!() }"),
        ("src/units.rs", "pub const DOZEN: u8 = 12;"),
        ("tests/t.rs", TEST),
    ]);
    let [_, spec, _] = draft(&course, &["--starter=start"]);
    assert_has(spec, &["given = [\n  \"src/units.rs\",\n  \"tests/t.rs\",\n]"]);
    let right = "mod helpers;\nmod optional;\npub fn double(n: i64) -> i64 { helpers::twice(n) }";
    course.write_crate("right", right);
    course.write(
        "right/src/helpers.rs",
        "pub fn twice(n: i64) -> i64 { crate::optional::sum(n, n) }",
    );
    course.write("right/src/optional.rs", "pub fn sum(a: i64, b: i64) -> i64 { a + b }");
    assert_eq!(verdicts(&course, "right"), "pass");
}

#[test]
fn a_program_that_writes_or_changes_a_file_is_not_marked_by_its_output_alone() {
    let course = Course::empty();
    course.write("work/Cargo.toml", MANIFEST).write("work/data/birds.txt", "heron");
    let reads = r#"print!("{}", std::fs::read_to_string("data/birds.txt").unwrap());"#;
    for name in ["count.txt", "data/birds.txt"] {
        let main = format!("fn main() {{ {reads} std::fs::write({name:?}, [49]).unwrap() }}");
        let ran = course.write("work/src/main.rs", main).run(&["init", "lab", "--from=work"]);
        assert_has(ran.exits(2), &[&format!("it writes `{name}`, which no drafted case")]);
    }
    course.write("work/src/main.rs", format!("fn main() {{ {reads} }}"));
    assert_has(&draft(&course, &[])[1], &["\n[[program]]"]);
}

#[test]
fn a_function_takes_any_error_and_one_with_a_single_answer_is_a_comment() {
    let source = r#"pub fn half(n: u8) -> Result<u8, String> {
            if n % 2 == 0 { Ok(n / 2) } else { Err("odd".into()) }
        }
        pub fn each(n: u8) -> Vec<Result<u8, String>> { vec![half(n)] }
        pub fn is_code(text: &str) -> bool { text.len() == 13 && text.starts_with("978") }"#;
    let course = Course::with("", source);
    let [said, spec, _] = draft(&course, &[]);
    assert_has(said, &["-> bool`, since the reference gives the same answer", "word for word"]);
    assert_has(spec, &["expect = \"Err\" }]", "# signature = \"fn is_code"]);
    course.write("student/lib.rs", source.replace("odd", "not even"));
    course.run(&["mark", "lab/marksheet.toml", "student"]).exits(0);
    course.write("student/lib.rs", source.replace("n % 2 == 0", "true"));
    course.run(&["mark", "lab/marksheet.toml", "student"]).exits(1);
}

#[test]
fn work_that_is_only_in_data_files_is_drafted() {
    let test = r#"#[test] fn query() {
        assert!(std::fs::read_to_string("queries/one.sql").unwrap().contains("n * 2"));
    }"#;
    let course = solution_and_starter(&[
        ("Cargo.toml", MANIFEST),
        ("src/lib.rs", ""),
        ("queries/one.sql", "SELECT ANSWER FROM numbers;"),
        ("tests/t.rs", test),
    ]);
    draft(&course, &["--starter=start"]);
    assert_eq!(verdicts(&course, "work"), "pass");
    assert_eq!(verdicts(&course, "start"), "wrong");
}

#[test]
fn a_solution_that_has_another_name_than_the_starter_is_warned_of() {
    let course = solution_and_starter(&[("Cargo.toml", MANIFEST), ("src/lib.rs", LIBRARY)]);
    course.write("work/Cargo.toml", MANIFEST.replace("homework", "homework-solved"));
    let [said, ..] = draft(&course, &["--starter=start"]);
    assert_has(said, &["named `homework_solved` and the starter's `homework`"]);
}

#[test]
fn a_doctest_from_an_included_file_is_marked_and_not_named_as_left_out() {
    let course = solution_and_starter(&[
        ("Cargo.toml", MANIFEST),
        ("src/lib.rs", &format!("#[doc = include_str!(\"../README.md\")]\n{LIBRARY}")),
        ("README.md", "```\nassert_eq!(homework::double(5), 10);\n```\n"),
    ]);
    let [said, spec, _] = draft(&course, &["--starter=start"]);
    assert_has(spec, &["doctests = \"src/lib.rs\"\npoints = 1"]);
    assert_lacks(said, &["left out"]);
}

#[test]
fn what_a_function_or_a_method_returns_for_want_of_input_is_not_expected() {
    let source = r#"use std::fs::read_to_string;
        fn words() -> String { read_to_string("words.txt").unwrap_or_default() }
        pub fn longer(n: u8) -> usize { words().len() + usize::from(n) }
        pub fn lines(n: u8) -> usize { std::io::stdin().lines().count() + usize::from(n) }
        pub fn days(n: u8) -> u64 {
            let since = std::time::SystemTime::now().duration_since(std::time::UNIX_EPOCH);
            since.unwrap().as_secs() / 86_400 + u64::from(n)
        }
        pub struct Shelf(u8);
        impl Shelf {
            pub fn new(n: u8) -> Shelf { Shelf(n) }
            pub fn size(&self) -> u8 { let fs = self.0; fs }
            pub fn has(&self, word: &str) -> bool { self.text().contains(word) }
            fn text(&self) -> String { words() }
        }"#;
    let course = Course::with("", source);
    let [said, spec, verified] = draft(course.write("work/words.txt", "abc"), &[]);
    let reasons = [
        "longer(n: u8) -> usize`, since the solution uses files",
        "lines(n: u8) -> usize`, since the solution reads standard input",
        "days(n: u8) -> u64`, since the solution reads the clock",
        "-> bool` of `Shelf`, since the solution uses files",
    ];
    assert_has(said, &reasons);
    assert_has(&spec, &["call = \"size\"", "# signature = \"fn longer"]);
    assert_lacks(&spec, &["call = \"has\""]);
    assert_has(verified, &["cases of 1 type"]);
}

#[test]
fn what_a_program_prints_for_want_of_input_is_not_expected() {
    let course = Course::empty();
    course.write("work/Cargo.toml", MANIFEST);
    course.write("work/src/main.rs", "fn main() { print!(\"{:?}\", homework::input()) }");
    for (input, reason) in [
        ("std::env::args().nth(1)", "reads an argument"),
        ("std::fs::read_to_string(format!(\"{}.txt\", 1)).ok()", "opens a file"),
        ("std::io::stdin().lines().next()?.ok()", "reads standard input"),
    ] {
        let library = format!("pub fn input() -> Option<String> {{ {input} }}");
        course.write("work/src/lib.rs", library).write("start/Cargo.toml", MANIFEST);
        course.write("start/src/main.rs", "fn main() { todo!() }");
        let ran = course.run(&["init", "lab", "--from=work", "--starter=start"]).exits(2);
        assert_has(ran, &[&format!("the program src/main.rs, since it {reason}")]);
    }
    let [_, spec, _] = draft(course.write("work/one.in", "1"), &["--starter=start"]);
    assert_has(spec, &["\n[[program]]"]);
}
