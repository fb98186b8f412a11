//! The sandbox stops nothing that an ordinary program does by itself and in its own folder.
#![cfg(target_os = "linux")]

use super::attempts::{LANGUAGES, Language};
use crate::support::*;

const RUST: &str = include_str!("honest_programs.rs.txt");
const PYTHON: &str = include_str!("honest_programs.py.txt");

/// A course whose spec calls each public function of [`RUST`] or [`PYTHON`], and expects `true`.
pub fn honest_course(language: Language) -> Course {
    let source = language.pick(RUST, PYTHON);
    let signatures = source.lines().filter(|line| line.starts_with(language.pick("pub ", "def ")));
    let functions = signatures.map(|line| {
        let signature = line.trim_start_matches("pub ").trim_end_matches([' ', '{', ':']);
        (signature, "{ args = [], expect = true }")
    });
    let spec = language.spec_of(&functions.collect::<Vec<_>>());
    language.course(&format!("limits = {{ seconds = 10, memory_mb = 64 }}\n{spec}"), source)
}

#[test]
fn honest_programs_pass_on_every_path() {
    for language in LANGUAGES {
        let course = honest_course(language);
        assert_eq!(course.mark(&[]).exits(0).cases().len(), language.pick(10, 8));
        Ran::of(course.mark_command(&[]).env("MARKSHEET_PORTABLE", "1")).exits(0);
        match language {
            Language::Rust => course.mark(&["--no-sandbox"]).exits(0),
            Language::Python => {
                Ran::of(course.mark_command(&[]).env("MARKSHEET_PLAIN_BUILDS", "1")).exits(0)
            }
        };
    }
}

#[test]
fn an_answer_that_depends_on_hash_order_is_the_same_in_every_run() {
    let rust = "pub fn order() -> Vec<u8> {
        std::collections::HashSet::<u8>::from_iter(0..12).into_iter().collect()
    }";
    let python = "def order(): return [int(n) for n in set(map(str, range(12)))]";
    for language in LANGUAGES {
        let signature = language.pick("fn order() -> Vec<u8>", "def order() -> list[int]");
        let spec = language.spec_of(&[(signature, "{ args = [], expect = [] }")]);
        let course = language.course(&spec, language.pick(rust, python));
        let [first, second, portable] = ["0", "0", "1"].map(|portable| {
            let ran = Ran::of(course.mark_command(&[]).env("MARKSHEET_PORTABLE", portable));
            ran.exits(1).cases()[0]["actual"].clone()
        });
        assert_has(&first, &["11"]);
        assert_eq!([&second, &portable], [&first; 2]);
    }
}
