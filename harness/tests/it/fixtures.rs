//! Sample crates that are each kept as one text file in `tests/crates`.
//!
//! A line `--- PATH` starts each file of the crate, and whatever stands before the first is a
//! comment. A crate that has `src/lib.rs` or `src/main.rs` and no manifest gets the usual one.

use crate::support::*;

/// Declares one test for each fixture in a folder. It calls `$check` on a course that has the
/// fixture's crate in `work`.
macro_rules! test_each_fixture {
    ($folder:literal, $check:ident: $($name:ident),* $(,)?) => {
        $(#[test]
        fn $name() {
            $check(crate::fixtures::unpack($folder, stringify!($name)));
        })*

        #[test]
        fn every_fixture_is_tested() {
            assert_eq!(crate::fixtures::names_in($folder), [$(stringify!($name)),*]);
        }
    };
}
pub(crate) use test_each_fixture;

fn folder_named(name: &str) -> std::path::PathBuf {
    repository().join("harness/tests/crates").join(name)
}

pub fn names_in(folder: &str) -> Vec<String> {
    let files = files_under(folder_named(folder));
    files.iter().map(|file| file.file_stem().unwrap().to_string_lossy().into_owned()).collect()
}

pub fn unpack(folder: &str, name: &str) -> Course {
    let text = std::fs::read_to_string(folder_named(folder).join(format!("{name}.txt"))).unwrap();
    let course = Course::new(DOUBLE_SPEC);
    for file in format!("\n{text}").split("\n--- ").skip(1) {
        let (path, contents) = file.split_once('\n').unwrap();
        course.write(&format!("work/{path}"), format!("{contents}\n"));
    }
    let has = |path: &str| course.path(&format!("work/{path}")).exists();
    if !has("Cargo.toml") && (has("src/lib.rs") || has("src/main.rs")) {
        course.write("work/Cargo.toml", MANIFEST);
    }
    course
}
