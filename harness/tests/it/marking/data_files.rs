//! Which of the files that a suite reads are the student's work, and which are the course's.

use super::withheld_tests::course;
use crate::publishing::published_text;
use crate::support::*;

/// `route.txt` is for students to write, and `expected.txt` is what it is held to.
const TESTS: &str = r#"
fn read(path: &str) -> String { std::fs::read_to_string(path).unwrap() }
fn expected() -> usize { read("expected.txt").trim().parse().unwrap() }
#[test] fn while_running() { assert_eq!(read("route.txt").matches("east").count(), expected()); }
#[test] fn while_compiling() { assert_eq!(include_str!("../route.txt").matches("east").count(), expected()); }
"#;
const ANSWER: &str = "north east east";

fn written_answer(file: &str, keys: &str) -> Course {
    let course = course(&format!("[[suite]]\nfile = '{file}'\n{keys}"));
    course.write(file, TESTS);
    course.write("model/route.txt", ANSWER).write("model/expected.txt", "2\n");
    course.write("start/route.txt", "TODO").write("start/expected.txt", "2\r\n");
    course
}

#[test]
fn a_file_that_differs_is_the_students_and_one_that_is_the_same_is_the_courses() {
    for (file, keys) in [
        ("model/tests/t.rs", ""),
        ("start/tests/t.rs", ""),
        ("tests/t.rs", "inside = 'src/lib.rs'"),
    ] {
        let course = written_answer(file, keys);
        let verdicts = course.mark(&[]).exits(1).verdicts();
        assert_lacks(verdicts, &["pass"]);
        course.write("work/route.txt", "east").write("work/expected.txt", "1");
        course.mark(&[]).gives("wrong wrong");
        course.write("work/route.txt", "east, and east again");
        course.mark(&[]).gives("pass pass");
    }
}

#[test]
fn the_solutions_copy_is_not_published_and_students_mark_their_own() {
    let course = written_answer("model/tests/t.rs", "");
    course.publish("given").exits(0);
    assert_lacks(published_text(&course.path("given")), &[ANSWER]);
    course.run(&["mark", "given", "--format=json"]).gives("wrong wrong");
    course.write("given/route.txt", "east east");
    course.run(&["mark", "given", "--format=json"]).gives("pass pass");
}

#[test]
fn a_loose_answer_takes_the_place_of_the_starters() {
    let course = written_answer("model/tests/t.rs", "");
    course.prepend_to_spec("given = ['Cargo.toml']");
    let mark = || course.run(&["mark", "spec.toml", "loose", "--format=json"]);
    course.write("loose/lib.rs", DOUBLE);
    mark().gives("wrong wrong");
    course.write("loose/route.txt", "east east");
    mark().gives("pass pass");
}

#[test]
fn data_beside_the_tests_that_differs_gets_a_warning_unless_it_is_given() {
    let course = course("[[suite]]\nfile = 'model/tests/t.rs'");
    let test = r#"#[test] fn t() { assert_eq!(include_str!("n.txt"), include_str!("only.txt")); }"#;
    course.write("model/tests/t.rs", test).write("model/tests/only.txt", "1 2");
    course.write("model/tests/n.txt", "1 2").write("start/tests/n.txt", "1");
    course.write("work/tests/n.txt", "1").write("work/tests/only.txt", "1");
    assert_has(course.mark(&[]).gives("wrong").stderr, &["tests/n.txt differs between"]);
    course.prepend_to_spec("given = ['tests']");
    assert_eq!(course.mark(&[]).gives("pass").stderr, "");
}

#[test]
fn a_starter_that_cannot_be_read_gets_a_warning() {
    let course = Course::with(&format!("starter = 'start'\n{DOUBLE_SPEC}"), DOUBLE);
    course.write("start/src/lib.rs", " ".repeat(5 << 20));
    assert_has(
        course.mark(&[]).exits(0).stderr,
        &["cannot read the starter: `src/lib.rs` is larger"],
    );
}

/// The work is right only for the first row of the table, and has emptied its own copy.
fn table_of_cases(top: &str, keys: &str, handed_out: &str) -> Course {
    let course = course(&format!("{top}\n[[suite]]\nfile = 'model/tests/t.rs'\n{keys}"));
    let test = r#"#[test] fn t() {
        for line in std::fs::read_to_string("data/cases.txt").unwrap().lines() {
            let n: i64 = line.parse().unwrap();
            assert_eq!(homework::double(n), n + n);
        }
    }"#;
    course.write("model/tests/t.rs", test).write("model/data/cases.txt", "1\n4321\n");
    course.write("start/data/cases.txt", handed_out).write("work/data/cases.txt", "");
    course.write("work/src/lib.rs", "pub fn double(_: i64) -> i64 { 2 }");
    course
}

#[test]
fn work_that_may_be_a_table_gets_a_warning_whose_advice_makes_it_the_courses() {
    let files = "files = { 'data/cases.txt' = { file = 'model/data/cases.txt' } }";
    for (keys, handed_out) in
        [("", "1\n"), ("visibility = 'hidden'", "1\n"), ("visibility = 'hidden'", "TODO")]
    {
        let warning = table_of_cases("", keys, handed_out).mark(&[]).gives("pass").stderr;
        assert_has(warning, &["data/cases.txt", "marked as the students' work"]);
        for (top, more) in [("given = ['data']", ""), ("", files)] {
            let course = table_of_cases(top, &format!("{keys}\n{more}"), handed_out);
            assert_eq!(course.mark(&[]).gives("wrong").stderr, "");
        }
    }
}

#[test]
fn a_table_under_files_is_the_courses_for_include_str_too() {
    let files = "files = { 'data/cases.txt' = { file = 'model/data/cases.txt' } }";
    let course = table_of_cases("", files, "1\n");
    let included = course.read("model/tests/t.rs").replace(
        r#"std::fs::read_to_string("data/cases.txt").unwrap()"#,
        r#"include_str!("../data/cases.txt")"#,
    );
    course.write("model/tests/t.rs", included).mark(&[]).gives("wrong");
    course.write("work/src/lib.rs", DOUBLE).mark(&[]).gives("pass");
}

#[test]
fn an_expected_output_is_the_courses_under_a_formatted_name_and_in_a_doctest() {
    let course = course("[[suite]]\nfile = 'tests/t.rs'\n[[suite]]\ndoctests = 'src/lib.rs'");
    let check = r#"assert_eq!(homework::double(1).to_string(), std::fs::read_to_string(format!("{}.out", 1)).unwrap());"#;
    course.write("tests/t.rs", format!("#[test] fn t() {{ {check} }}"));
    let stub = course.read("start/src/lib.rs");
    course.write("start/src/lib.rs", format!("/// ```\n/// {check}\n/// ```\n{stub}"));
    course.write("model/1.out", "2").write("start/1.out", "2").write("work/1.out", "0");
    course.mark(&[]).gives("pass pass");
    course.write("work/src/lib.rs", "pub fn double(_: i64) -> i64 { 0 }");
    course.mark(&[]).gives("wrong wrong");
}

#[test]
fn a_file_that_only_the_reference_would_find_gets_a_warning() {
    let course = course("[[suite]]\nfile = 'model/tests/t.rs'");
    let test = r#"#[test] fn t() { std::fs::read(format!("case{}.out", 1)).unwrap(); }"#;
    course.write("model/tests/t.rs", test).write("model/case1.out", "2");
    assert_has(course.mark(&[]).gives("wrong").stderr, &["tests/t.rs may read case1.out"]);
    course.write("start/case1.out", "2");
    assert_eq!(course.mark(&[]).gives("pass").stderr, "");
}
