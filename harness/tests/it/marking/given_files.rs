//! The course's own files, and loose files that need a place among them.

use crate::support::*;

const ROOT: &str = "pub mod maths;\npub const FACTOR: i64 = 2;\n";
const ANSWER: &str = "pub fn double(n: i64) -> i64 {\n    n * crate::FACTOR\n}\n";
const UNTIDY: &str = "#[test]\nfn t() { let v = [1,2]; for i in 0..v.len() { homework::maths::sums::double(v[i]); } }\n";

fn lab(keys: &str) -> Course {
    let course = Course::new(&format!("starter = 'starter'\n{keys}\n{DOUBLE_SPEC}"));
    course
        .write_crate("starter", ROOT)
        .write("starter/src/maths/mod.rs", "pub mod sums;\n")
        .write("starter/src/maths/sums.rs", "pub fn double(n: i64) -> i64 { todo!() }")
        .write("starter/tests/course.rs", UNTIDY);
    course
}

#[test]
fn a_given_file_replaces_the_students_copy_with_a_note() {
    let course = lab("given = ['src/lib.rs', 'src/maths/mod.rs']");
    course.write("work/Cargo.toml", MANIFEST).write("work/src/maths/sums.rs", ANSWER);
    course.write("work/src/lib.rs", ROOT.replace('\n', "\r\n"));
    assert_eq!(course.mark(&[]).exits(0).json()["notes"], serde_json::json!([]));
    course.write("work/src/lib.rs", ROOT.replace('2', "3"));
    assert_has(&course.mark(&[]).exits(0).json()["notes"], &["src/lib.rs"]);
}

#[test]
fn loose_files_go_where_the_starter_has_them() {
    for keys in ["", "given = ['src/lib.rs']"] {
        lab(keys).write("work/sums.rs", ANSWER).mark(&[]).gives("pass pass");
    }
}

#[test]
fn a_given_file_counts_neither_against_style_and_rules_nor_as_the_students_tests() {
    let course = lab("given = ['src/lib.rs', 'src/maths/mod.rs', 'tests/**']
        style = { points = 1, header = false, doc_comments = false }
        rules = { points = 1, forbid = ['loops'] }
        tests = { points = 1, new_calls = 1 }");
    course.write("starter/src/lib.rs", format!("{ROOT}pub fn wait() {{ loop {{ return; }} }}"));
    let ran = course.write("work/sums.rs", ANSWER).mark(&[]);
    let sections = ran.array("sections");
    let scores: Vec<_> =
        sections.iter().map(|section| section["score"].as_f64().unwrap()).collect();
    assert_eq!(scores, [1.0, 1.0, 0.0], "{ran}");
}

#[test]
fn a_test_file_of_the_starter_costs_no_style_until_the_student_changes_it() {
    let course = lab("style = { points = 1, header = false, doc_comments = false }");
    for name in ["Cargo.toml", "src/lib.rs", "src/maths/mod.rs", "tests/course.rs"] {
        course.write(&format!("work/{name}"), course.read(&format!("starter/{name}")));
    }
    course.write("work/src/maths/sums.rs", ANSWER).mark(&[]).exits(0);
    course.write("work/tests/course.rs", UNTIDY.replace("[1,2]", "[3,4]"));
    assert_has(course.mark(&[]).exits(1).findings(), &["rustfmt", "needless_range_loop"]);
}

#[test]
fn an_entry_that_matches_no_file_is_a_mistake_in_the_spec() {
    assert_has(lab("given = ['src/lbi.rs']").verify().exits(2), &["src/lbi.rs", "spec.toml:2"]);
}

#[test]
fn a_given_module_replaces_a_copy_that_was_moved_to_its_other_file() {
    let course = lab("given = ['src/maths/mod.rs']");
    course.write_crate("work", ROOT);
    course.write("work/src/maths.rs", "pub mod sums;\n").write("work/src/maths/sums.rs", ANSWER);
    course.mark(&[]).gives("pass pass").exits(0);
    course.write("work/src/lib.rs", format!("#[path = \"maths.rs\"]\n{ROOT}"));
    course.write("work/src/sums.rs", ANSWER).mark(&[]).gives("pass pass");
}

#[test]
fn every_command_says_that_a_given_file_was_replaced() {
    let course = lab("given = ['src/lib.rs', 'src/maths/mod.rs']");
    course.write("work/Cargo.toml", MANIFEST).write("work/src/maths/sums.rs", ANSWER);
    course.write("work/src/lib.rs", ROOT.replace('2', "3"));
    for command in ["mark", "run", "check"] {
        assert_has(course.run(&[command, "spec.toml", "work"]), &["the course's own `src/lib.rs`"]);
    }
}

/// A starter with two folders of the same file names. `two` is the stub of `src/two/work.rs`.
fn twin_lab(two: &str) -> Course {
    let function = "[[function]]\nsignature = 'fn double(n: i64) -> i64'\nmodules = ['one::work']
        cases = [{ args = [2], expect = 4 }]";
    let course = Course::new(&format!("starter = 'starter'\n{function}"));
    course
        .write("starter/Cargo.toml", MANIFEST)
        .write("starter/src/lib.rs", "pub mod one;\npub mod two;\n")
        .write("starter/src/one/mod.rs", "pub mod work;\n")
        .write("starter/src/one/work.rs", "pub fn double(n: i64) -> i64 { todo!() }")
        .write("starter/src/two/mod.rs", "pub mod work;\n")
        .write("starter/src/two/work.rs", two);
    course
}

#[test]
fn loose_files_go_to_one_folder_with_their_new_modules_and_data() {
    let course = twin_lab("pub fn triple(n: i64) -> i64 { todo!() }");
    let work = "mod parse;\npub fn double(n: i64) -> i64 {
        n * parse::number(include_str!(\"data/two.txt\")) * super::helper::ONE }";
    course
        .write("work/mod.rs", "mod helper;\npub mod work;\n")
        .write("work/work.rs", work)
        .write("work/helper.rs", "pub const ONE: i64 = 1;")
        .write("work/parse.rs", "pub fn number(text: &str) -> i64 { text.parse().unwrap() }")
        .write("work/data/two.txt", "2")
        .write("work/work", "what `rustc work.rs` left");
    assert_eq!(course.mark(&[]).gives("pass").json()["notes"], serde_json::json!([]));
}

#[test]
fn a_loose_file_that_fits_two_places_is_reported_and_not_placed() {
    let course = twin_lab("pub fn double(n: i64) -> i64 { todo!() }");
    course.write("class/ann/work.rs", DOUBLE).write("class/bob/one/work.rs", DOUBLE);
    let places = "could be `src/one/work.rs` or `src/two/work.rs`";
    assert_has(course.grade(&[]), &["Needs a look", places]);
    assert_eq!(course.grades(&["score"]), ["0", "1"]);
}

#[test]
fn of_two_loose_files_for_one_place_the_outer_is_marked_and_both_are_named() {
    let course = lab("");
    course.write("work/sums.rs", ANSWER).write("work/zold/sums.rs", HALF);
    assert_has(&course.mark(&[]).gives("pass pass").json()["notes"], &["not `zold/sums.rs`"]);
}

#[cfg(unix)]
#[test]
fn a_link_that_leads_out_of_the_starter_is_named_in_the_report() {
    let course = lab("given = ['tests/**']");
    course.write("words.txt", "x").write("work/sums.rs", ANSWER);
    std::os::unix::fs::symlink("../../words.txt", course.path("starter/tests/words.txt")).unwrap();
    assert_has(&course.mark(&[]).json()["notes"], &["starter was read without `tests/words.txt`"]);
}
