//! A right answer gets full marks, however it was handed in.

use crate::fixtures::test_each_fixture;
use crate::support::*;

test_each_fixture!("right_work", gets_full_marks:
    among_clutter,
    broken_manifest,
    core_and_alloc,
    current_syntax,
    deep_in_an_archive,
    disabled_draft,
    file_named_like_a_flag,
    inside_the_test_module,
    library_and_program,
    library_elsewhere,
    lone_file,
    loose_modules,
    names_like_ours,
    only_a_program,
    only_one_of_two_fits,
    other_letter_case,
    path_dependency,
    saved_by_notepad,
    second_download,
    stray_cfg_test,
    unused_dependency,
    workspace_member,
);

/// A fixture's `rules.toml` is added to the spec.
fn gets_full_marks(course: Course) {
    let rules = std::fs::read_to_string(course.path("work/rules.toml")).unwrap_or_default();
    course.write("spec.toml", format!("{DOUBLE_SPEC}{rules}"));
    course.mark(&[]).gives("pass pass").exits(0);
}

#[test]
fn a_file_that_is_named_is_marked_without_its_neighbours() {
    let course = Course::new(DOUBLE_SPEC);
    course.write("one.rs", DOUBLE).write("other.rs", HALF);
    course.run(&["mark", "spec.toml", "one.rs"]).exits(0);
}

#[test]
fn a_misnamed_file_is_named_in_one_note() {
    let course = Course::new(DOUBLE_SPEC);
    let notes = course.write("work/LIB.RS", DOUBLE).mark(&[]).exits(0).json()["notes"].clone();
    assert_eq!(notes, serde_json::json!(["`LIB.RS` was marked as `lib.rs`; give it that name"]));
}

#[test]
fn a_required_file_may_be_in_another_letter_case() {
    let style = "[style]\npoints = 1\nrustfmt = false\nclippy = false\nheader = false
        doc_comments = false\nfiles = ['README.md']";
    let course = Course::with(&format!("{DOUBLE_SPEC}{style}"), DOUBLE);
    assert_eq!(course.mark(&[]).findings(), "required-file:1");
    course.write("work/Readme.MD", "Notes").mark(&[]).exits(0);
}

#[test]
fn a_local_crates_build_script_and_macros_are_never_run() {
    let course = Course::with(DOUBLE_SPEC, "pub fn double(n: i64) -> i64 { n * local::two!() }");
    let writes = format!("std::fs::write({:?}, \"\").unwrap();", course.path("ran"));
    let manifest = "[package]\nname = 'local'\nedition = '2021'\n[lib]\nproc-macro = true";
    let source = format!(
        "use proc_macro::TokenStream;
        #[proc_macro] pub fn two(_: TokenStream) -> TokenStream {{ {writes} \"2\".parse().unwrap() }}"
    );
    course
        .write("work/Cargo.toml", format!("{MANIFEST}[dependencies]\nlocal = {{ path = 'local' }}"))
        .write("work/local/Cargo.toml", manifest)
        .write("work/local/build.rs", format!("fn main() {{ {writes} }}"))
        .write("work/local/src/lib.rs", source);
    course.mark(&[]).gives("compile_error compile_error");
    assert!(!course.path("ran").exists());
}

#[test]
fn an_alias_in_the_spec_is_part_of_what_is_built() {
    let source = "pub fn first<T: Copy>(items: &[T]) -> T { items[0] }";
    for (alias, value) in [("i64", "7"), ("char", "'x'")] {
        let cases = format!("{{ args = [[{value}]], expect = {value} }}");
        let function = spec_of(&[("fn first(items: &[Item]) -> Item", &cases)]);
        mark(&format!("types = 'type Item = {alias};'\n{function}"), source).gives("pass");
    }
}

#[test]
fn an_f32_may_be_a_few_steps_from_the_answer_and_no_more() {
    let spec = spec_of(&[(
        "fn big(steps: u32) -> f32",
        "{ args = [2], expect = 1e6 }, { args = [64], expect = 1e6 }",
    )]);
    let source = "pub fn big(steps: u32) -> f32 { f32::from_bits(1e6_f32.to_bits() + steps) }";
    mark(&spec, source).gives("pass wrong");
}

#[test]
fn data_is_there_however_it_is_named_and_even_if_it_is_large() {
    let source = r#"macro_rules! text { ($name:ident) => { include_str!(concat!(stringify!($name), ".txt")) } }
        pub fn double(n: i64) -> i64 { n * (text!(words).len() / 2_500_000) as i64 }"#;
    let words = "x".repeat(5_000_000);
    let course = Course::with(DOUBLE_SPEC, source);
    let notes =
        course.write("work/src/words.txt", &words).mark(&[]).exits(0).json()["notes"].clone();
    assert_eq!(notes, serde_json::json!([]));
    let files = [("src/lib.rs", source.as_bytes()), ("src/words.txt", words.as_bytes())];
    course.write("work.zip", zip(&files)).run(&["mark", "spec.toml", "work.zip"]).exits(0);
}

#[test]
fn a_test_can_read_any_of_many_files() {
    let course = Course::with("[[suite]]\nfile = 'tests/reads.rs'", DOUBLE);
    let test =
        "#[test] fn all() { assert_eq!(std::fs::read_dir(\"made\").unwrap().count(), 600); }";
    for number in 0..600 {
        course.write(&format!("work/made/{number}"), "");
    }
    course.write("work/tests", "what `rustc tests.rs` left");
    course.write("tests/reads.rs", test).mark(&[]).gives("pass");
}

#[test]
fn what_is_left_out_needs_a_look_and_clutter_does_not() {
    let course = Course::new(DOUBLE_SPEC);
    let source =
        format!("{DOUBLE}#[cfg(test)] const WORDS: &str = include_str!(\"../.data/words\");");
    for name in ["ann", "bob"] {
        course.write(&format!("class/{name}/src/lib.rs"), &source);
        for clutter in [".git/HEAD", ".gitignore", "target/debug/out", ".DS_Store"] {
            course.write(&format!("class/{name}/{clutter}"), "");
        }
    }
    course.write("class/ann/.data/words", "");
    std::fs::File::create(course.path("class/ann/demo.mp4")).unwrap().set_len(65 << 20).unwrap();
    assert_has(course.grade(&[]), &["Needs a look"]);
    let rows = course.grades(&["score", "notes"]);
    assert_has(&rows[0], &["1|", "`demo.mp4` was left out", "64 MB", "`.data` was left out"]);
    assert_eq!(rows[1], "1|");
}

#[cfg(unix)]
#[test]
fn a_suites_data_may_be_linked_or_hidden_but_not_lost_or_the_references() {
    let course = Course::with("reference = 'model'\n[[suite]]\nfile = 'tests/reads.rs'", DOUBLE);
    let test = r#"#[test] fn reads() {
        for name in ["tests/one.txt", "tests/.two", &format!("tests/folder/{}", 3)] {
            assert_eq!(std::fs::read_to_string(name).unwrap(), "x");
        }
    }"#;
    course.write("tests/reads.rs", test).write("tests/.two", "x").write("common/3", "x");
    course.write("model/src/lib.rs", DOUBLE);
    let link = |target: &str, name: &str| {
        let _ = std::fs::remove_file(course.path(name));
        std::os::unix::fs::symlink(target, course.path(name)).unwrap();
    };
    link("../common/3", "tests/one.txt");
    link("../common", "tests/folder");
    link("someone@somewhere.1", "common/.#3");
    course.mark(&[]).gives("pass");
    link("../gone", "tests/one.txt");
    assert_has(course.mark(&[]).exits(2), &["tests/one.txt is a broken link"]);
    link("../model/src/lib.rs", "tests/one.txt");
    assert_has(course.mark(&[]).exits(2), &["tests/one.txt is a link to the reference"]);
}
