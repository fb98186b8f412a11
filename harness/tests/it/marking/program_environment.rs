//! A program's variables, its files under other names, and the folder that it leaves to a checker.

use crate::support::*;

const ECHO: &str = r#"fn main() {
    let variable = |name| std::env::var(name).unwrap_or_default();
    let text = std::fs::read_to_string("in/a.txt").unwrap_or_default();
    println!("{}|{}|{text}", variable("MODE"), variable("RATE"));
}"#;

fn program(cases: &str) -> String {
    format!("[[program]]\nname = 'show'\ncases = [{cases}]\n")
}

/// Leaves the spec that Gradescope would mark with in `up/assignment`.
pub fn unpack_bundle(course: &Course) {
    let publish = ["publish", "spec.toml", "--for=gradescope", "--binary=none", "--out=up.zip"];
    course.run(&publish).exits(0);
    let upload = std::fs::File::open(course.path("up.zip")).unwrap();
    zip::ZipArchive::new(upload).unwrap().extract(course.path("up")).unwrap();
}

#[test]
fn variables_and_renamed_files_reach_the_program_in_every_copy_of_the_spec() {
    let course = Course::new(&program(
        "{ env = { MODE = 'so loud', RATE = 1.50 }, stdout = 'so loud|1.50|' },
         { files = { 'in/a.txt' = { file = 'data/big.txt' } }, stdout = '||big' }",
    ));
    course.write("data/big.txt", "big").write("work/src/main.rs", ECHO);
    let command = "MODE='so loud' RATE=1.50 cargo run -q";
    assert_eq!(course.mark(&[]).gives("pass pass").cases()[0]["call"], command);
    course.publish("given").exits(0);
    unpack_bundle(&course);
    std::fs::remove_dir_all(course.path("data")).unwrap();
    for spec in ["given/marksheet.toml", "up/assignment/spec.toml"] {
        course.run(&["mark", spec, "work", "--format=json"]).gives("pass pass");
    }
    assert_has(course.read("given/README.md"), &[command]);
    assert_eq!(course.read("given/in/a.txt"), "big");
    assert!(!course.path("given/big.txt").exists());
}

#[test]
fn a_bad_variable_or_file_is_a_mistake_in_the_spec() {
    for (keys, said) in [
        ("env = ['A=1']", "expected a table"),
        ("env = { 'A=B' = '' }", "not a variable's name"),
        ("env = { A = true }", "put the text in quotes"),
        ("env = { A = \"\\u0000\" }", "zero byte"),
        ("env = { LD_LIBRARY_PATH = '' }", "`LD_LIBRARY_PATH` belongs to"),
        ("env = { MARKSHEET_HASH_SEED = 1 }", "`MARKSHEET_HASH_SEED` belongs to"),
        (&format!("env = {{ A = '{}' }}", "x".repeat(200_000)), "limit of 100 KB"),
        ("files = { 'a' = { file = 'gone.txt' } }", "cannot find `gone.txt`"),
        ("files = { '../a' = { file = 'spec.toml' } }", "not a file inside"),
        ("files = { a.txt = 'x' }", "in quotes"),
    ] {
        let course = Course::new(&program(&format!("{{ {keys}, exit = 0 }}")));
        assert_has(course.verify().exits(2), &[said]);
    }
}

#[test]
fn a_checker_runs_in_the_folder_that_the_program_left() {
    let right = r#"use std::fs;
        fn main() {
            fs::create_dir_all("out/empty").unwrap();
            fs::write("out/n.txt", fs::read("old.txt").unwrap()).unwrap();
            fs::remove_file("old.txt").unwrap();
        }"#;
    let judge = r#"pub fn judge(_: &[String], _: &str, _: &str) -> Option<String> {
            let is_moved = fs::read("out/n.txt").is_ok_and(|n| n == b"7") && fs::read("old.txt").is_err();
            (!is_moved || fs::read_dir("out/empty").is_err()).then(|| "Not moved.".to_owned())
        }"#;
    let cases = program("{ files = { 'old.txt' = '7' } }");
    let course = Course::new(&format!("reference = 'model'\n{cases}checker = 'judge'"));
    course.write("model/src/main.rs", format!("{right}{judge}")).verify().exits(0);
    let mark = |source: &str| course.write("work/lab/src/main.rs", source).mark(&[]);
    mark(right).gives("pass");
    assert_has(mark("fn main() {}").gives("wrong"), &["Not moved."]);
    let many = "fn main() { for n in 0..2100 { std::fs::write(n.to_string(), []).unwrap() } }";
    assert_has(mark(many).gives("wrong"), &["more than 2000 new files"]);
}

#[test]
fn a_program_cannot_change_an_input_that_its_checker_reads() {
    let right = r#"fn main() { print!("{}", std::fs::read_to_string("in.txt").unwrap()); }"#;
    let judge = r#"pub fn judge(_: &[String], _: &str, printed: &str) -> Option<String> {
            (std::fs::read_to_string("in.txt").unwrap() != printed).then(|| "No.".to_owned())
        }"#;
    let cases = program("{ files = { 'in.txt' = '7' } }");
    let course = Course::new(&format!("reference = 'model'\n{cases}checker = 'judge'"));
    course.write("model/src/main.rs", format!("{right}{judge}"));
    let mark = |source: &str| course.write("work/src/main.rs", source).mark(&[]);
    mark(r#"fn main() { std::fs::write("in.txt", "").unwrap() }"#).gives("wrong");
    mark(r#"fn main() { print!("7"); std::fs::remove_file("in.txt").unwrap() }"#).gives("pass");
}
