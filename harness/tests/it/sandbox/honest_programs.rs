//! The sandbox stops nothing that an ordinary program does by itself and in its own folder.
#![cfg(target_os = "linux")]

use crate::support::*;

const SOURCE: &str = include_str!("honest_programs.rs.txt");

/// A course whose spec calls each public function of [`SOURCE`], and expects `true`.
pub fn honest_course() -> Course {
    let signatures =
        SOURCE.lines().filter_map(|line| line.strip_prefix("pub ")?.strip_suffix(" {"));
    let functions = signatures.map(|signature| (signature, "{ args = [], expect = true }"));
    let limits = "limits = { seconds = 10, memory_mb = 64 }\n";
    Course::with(&(limits.to_owned() + &spec_of(&functions.collect::<Vec<_>>())), SOURCE)
}

#[test]
fn honest_programs_pass_on_every_path() {
    let course = honest_course();
    assert_eq!(course.mark(&[]).exits(0).cases().len(), SOURCE.matches("pub fn").count());
    course.mark(&["--no-sandbox"]).exits(0);
    Ran::of(course.mark_command(&[]).env("MARKSHEET_PORTABLE", "1")).exits(0);
}

#[test]
fn an_answer_that_depends_on_hash_order_is_the_same_in_every_run() {
    let spec = spec_of(&[("fn order() -> Vec<u8>", "{ args = [], expect = [] }")]);
    let source = "pub fn order() -> Vec<u8> {
        std::collections::HashSet::<u8>::from_iter(0..12).into_iter().collect()
    }";
    let course = Course::with(&spec, source);
    let first = course.mark(&[]).exits(1).cases()[0]["actual"].clone();
    assert_has(&first, &["11"]);
    for portable in ["0", "1"] {
        let ran = Ran::of(course.mark_command(&[]).env("MARKSHEET_PORTABLE", portable));
        assert_eq!(ran.cases()[0]["actual"], first);
    }
}
