//! A test is built and run without the code and the data that only more hidden tests use. What
//! students must not see says `private` or `4321`.

use crate::publishing::published_text;
use crate::support::*;

/// Prints every file in its folder, and gives a wrong answer so that the report shows them.
const PRINTS_ITS_FOLDER: &str = r#"
fn print_all(place: &std::path::Path) {
    match std::fs::read_dir(place) {
        Ok(entries) => entries.for_each(|entry| print_all(&entry.unwrap().path())),
        Err(_) if place.ends_with("lib.rs") || place.ends_with("Cargo.toml") => {}
        Err(_) => print!("{} ", std::fs::read_to_string(place).unwrap_or_default().trim()),
    }
}
pub fn double(_: i64) -> i64 { print_all(".".as_ref()); -1 }
"#;

pub fn course(suites: &str) -> Course {
    let course = Course::with(&format!("reference = 'model'\nstarter = 'start'\n{suites}"), DOUBLE);
    course.write_crate("model", DOUBLE);
    course.write_crate("start", STUB);
    course
}

fn publish(course: &Course) -> String {
    course.publish("given").exits(0);
    published_text(&course.path("given"))
}

const MIXED: &str = r#"// This heading stays.

#![deny(warnings)]
use std::fmt::{self, Write};
use std::iter::{once, repeat as private_repeat};
use common::{Twice, private_shared, shared};
mod common;
#[path = "../model/src/lib.rs"]
mod private_model;

// A private remark.
const PRIVATE: i64 = 4321; // Also private.
static PRIVATE_TOO: i64 = PRIVATE;
const WIDTH: usize = 2; // This remark stays.
thread_local! { static PRIVATE_LOCAL: i64 = const { 4321 }; }
macro_rules! private_macro { () => { 4321 }; }
macro_rules! in_a_macro { () => { only_in_a_macro() }; }
fn only_in_a_macro() -> i64 { 3 }
fn count() -> i64 { 4321 }

struct Open(i64);
impl Open {
    fn get(&self) -> i64 { self.0 }
    /// It is private.
    fn private_method(&self) -> i64 { 4321 }
}
impl fmt::Display for Open {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { write!(f, "{:WIDTH$}", self.0) }
}
struct Private;
impl From<Private> for Open { fn from(_: Private) -> Open { Open(4321) } }

mod open {
    use super::*;
    const EXPECTED: i64 = 6;
    #[test]
    fn small() {
        let mut text = String::new();
        write!(text, "{}", Open(once(1).count() as i64)).unwrap();
        assert_eq!(homework::double(Open(in_a_macro!()).get()), EXPECTED);
        assert_eq!(shared().twice(), 2);
    }
}

/* The private
   part. */
mod private_tests {
    use super::*;
    const EXPECTED: i64 = 2 * 4321;
    #[test]
    fn exam() {
        let all = [PRIVATE_TOO, PRIVATE_LOCAL.with(|n| *n), private_macro!(), count(), private_shared()];
        let more = [Open::from(Private).get(), Open(in_a_macro!()).private_method()];
        for n in all.into_iter().chain(more).chain(private_repeat(4321).take(shared() as usize)) {
            assert_eq!(homework::double(n), EXPECTED);
            assert_eq!(private_model::double(n), n.twice());
        }
        write!(String::new(), "{}", Open(1)).unwrap();
    }
}
#[test] fn last() { assert_eq!(line!(), 61); }
"#;
const COMMON: &str = "pub trait Twice { fn twice(self) -> i64; }
impl Twice for i64 { fn twice(self) -> i64 { self + self } }
pub fn shared() -> i64 { 1 }
pub fn private_shared() -> i64 { 4321 }
";

#[test]
fn code_that_only_withheld_tests_use_is_cut_and_the_rest_still_passes() {
    let course = course("[[suite]]\nfile = 'tests/all.rs'\ntests.exam.visibility = 'hidden'");
    course.write("tests/all.rs", MIXED).write("tests/common/mod.rs", COMMON);
    course.mark(&[]).gives("pass pass pass");
    let published = publish(&course);
    assert_lacks(published.to_lowercase(), &["private", "4321", "n * 2"]);
    assert_has(published, &["This heading stays.", "This remark stays."]);
    course.write("given/src/lib.rs", DOUBLE);
    assert_has(cargo(&course.path("given"), &["test"]).exits(0), &["2 passed"]);
}

#[test]
fn a_module_that_suites_share_keeps_what_any_visible_one_uses() {
    let course = course(
        "[[suite]]\nfile = 'tests/a.rs'\n[[suite]]\nfile = 'tests/b.rs'
        [[suite]]\nfile = 'tests/c.rs'\nvisibility = 'secret'",
    );
    let common =
        "pub fn a() -> i64 { 1 }\npub fn b() -> i64 { 2 }\npub fn c() -> i64 { a() * b() * 4321 }";
    course.write("tests/common/mod.rs", common);
    for name in ["a", "b", "c"] {
        let test = format!("mod common; #[test] fn t() {{ homework::double(common::{name}()); }}");
        course.write(&format!("tests/{name}.rs"), test);
    }
    assert_lacks(publish(&course), &["4321"]);
    course.write("given/src/lib.rs", DOUBLE);
    cargo(&course.path("given"), &["test"]).exits(0);
}

#[test]
fn a_test_finds_only_the_data_of_tests_that_are_as_open() {
    let course = course(
        "[[suite]]\nfile = 'tests/t.rs'\nfiles = { 'listed.txt' = 'open-3', 'last.txt' = '4321' }
        tests = { later = { visibility = 'hidden' }, exam = { visibility = 'secret' } }",
    );
    let tests = r#"
        fn read(name: &str) { std::fs::read(std::path::Path::new("tests/fx").join(name)).unwrap(); }
        #[test] fn open() { read("a.txt"); assert_eq!(homework::double(1), 2); }
        #[test] fn later() { read("b.txt"); assert!(!std::fs::exists("LAST.TXT".to_lowercase()).unwrap()); }
        #[test] fn exam() {
            for path in ["tests/fx/a.txt", "tests/fx/c.txt", "last.txt"] { std::fs::read(path).unwrap(); }
            std::fs::read_dir("tests/more").unwrap();
        }"#;
    course.write("tests/t.rs", tests).write("tests/fx/a.txt", "open-1");
    course.write("tests/fx/unnamed.txt", "open-2");
    for file in ["fx/b.txt", "fx/c.txt", "more/1"] {
        course.write(&format!("tests/{file}"), "4321");
    }
    course.mark(&["--reveal"]).gives("pass pass pass");
    course.write("work/src/lib.rs", PRINTS_ITS_FOLDER);
    for seen in [course.mark(&[]).stdout, publish(&course)] {
        assert_has(&seen, &["open-1", "open-2", "open-3"]);
        assert_lacks(&seen, &["4321"]);
    }
    let includes = r#"pub fn double(_: i64) -> i64 { panic!(include_str!("../tests/fx/c.txt")) }"#;
    course.write("work/src/lib.rs", includes);
    assert_lacks(course.mark(&[]).exits(1), &["4321"]);
}

#[cfg(unix)]
#[test]
fn a_link_counts_as_the_withheld_file_that_it_leads_to() {
    let course = course(
        "[[suite]]\nfile = 'tests/v.rs'\n[[suite]]\nfile = 'tests/h.rs'\nvisibility = 'hidden'",
    );
    let open = r#"#[test] fn t() { std::fs::read_dir("tests/data").unwrap(); assert_eq!(homework::double(1), 2); }"#;
    let hidden =
        r#"#[test] fn t() { std::fs::read_dir("exam").unwrap(); homework::double(4321); }"#;
    course.write("tests/v.rs", open).write("tests/h.rs", hidden);
    course.write("tests/data/in.txt", "open-1").write("exam/answers.txt", "4321");
    for (target, link) in
        [("tests/h.rs", "copy.txt"), ("exam", "more"), ("exam/answers.txt", "one")]
    {
        std::os::unix::fs::symlink(course.path(target), course.path("tests/data").join(link))
            .unwrap();
    }
    course.write("work/src/lib.rs", PRINTS_ITS_FOLDER);
    for seen in [course.mark(&[]).gives("wrong pass").stdout, publish(&course)] {
        assert_has(&seen, &["open-1"]);
        assert_lacks(&seen, &["4321"]);
    }
}

#[test]
fn withheld_files_reach_no_visible_test_through_the_starter_or_the_submissions_folder() {
    let open = r#"#[test] fn t() { assert_eq!(homework::double(1), 2); }"#;
    let hidden = r#"mod more; #[test] fn t() { std::fs::read("tests/exam.txt").unwrap(); }"#;
    // The starter's data is handed out, so it is never withheld.
    for (home, given, data) in [("start", "given = ['tests']", "open-2"), ("work", "", "4321")] {
        let course = course(&format!(
            "{given}\n[[suite]]\nfile = 'open.rs'
            [[suite]]\nfile = '{home}/tests/h.rs'\nvisibility = 'hidden'"
        ));
        course.write("open.rs", open).write("work/src/lib.rs", PRINTS_ITS_FOLDER);
        for (name, text) in [
            ("h.rs", hidden),
            ("more.rs", "#[test] fn t() { homework::double(4321); }"),
            ("exam.txt", data),
            ("notes.txt", "open-1"),
        ] {
            course.write(&format!("{home}/tests/{name}"), text);
        }
        let seen = course.mark(&[]).gives("wrong pass pass");
        assert_has(&seen, &["open-1"]);
        assert_lacks(&seen, &["4321", "exam.txt"]);
    }
}

const VIAS: &str = r#"helpers = '''
const WIDTH: usize = 3;
fn shown(text: &str) -> String { echo(&format!("{text:WIDTH$}")) }
fn private_helper() -> &'static str { "private-1" }
'''
[[function]]
signature = 'fn open() -> String'
via = 'shown("a")'
cases = [{ args = [], expect = 'a  ' }, { args = [], expect = 'a  ', visibility = 'secret' }]
[[function]]
signature = 'fn later() -> String'
via = 'shown(private_helper())'
cases = [{ args = [], expect = 'private-1', visibility = 'hidden' }]
[[function]]
signature = 'fn exam() -> String'
via = 'echo("private-2")'
cases = [{ args = [], expect = 'private-2', visibility = 'secret' }]
"#;

#[test]
fn a_withheld_via_is_in_no_build_that_a_more_open_case_runs_in() {
    let course = Course::with(VIAS, "pub fn echo(text: &str) -> String { text.into() }");
    course.mark(&["--reveal"]).gives("pass pass pass pass");

    let counts = r#"pub fn echo(_: &str) -> String {
        format!("{} found", include_str!("__marksheet_via.rs").matches("private-").count())
    }"#;
    course.write("work/src/lib.rs", counts);
    let cases = course.mark(&["--reveal"]).cases();
    for (case, found) in cases.iter().zip(["0 found", "0 found", "1 found", "2 found"]) {
        assert_has(&case["actual"], &[found]);
    }

    let refuses =
        r#"pub fn echo(_: &str) -> String { compile_error!(include_str!("__marksheet_via.rs")) }"#;
    course.write("work/src/lib.rs", refuses);
    assert_lacks(course.mark(&[]).exits(1), &["private"]);
}

#[test]
fn a_spec_with_no_withheld_via_costs_one_build() {
    let (open, _) = VIAS.split_once("[[function]]\nsignature = 'fn later").unwrap();
    let course = Course::with(open, "pub fn echo(text: &str) -> String { text.into() }");
    let log = course.mark_afresh("", &[]).exits(0).stderr;
    assert_eq!(log.matches("it is not in the cache").count(), 1, "{log}");
}

#[test]
fn an_impl_stays_although_no_visible_test_names_its_bounds() {
    let course = course("[[suite]]\nfile = 'tests/t.rs'\ntests.exam.visibility = 'hidden'");
    let tests = "trait Number { fn value(&self) -> i64; }
        impl Number for i64 { fn value(&self) -> i64 { *self } }
        trait Small {}
        impl Small for i64 {}
        trait Check { fn is(&self, n: i64); }
        impl<F: Fn() -> T, T: Number> Check for F where T: Small {
            fn is(&self, n: i64) { assert_eq!(self().value(), n) }
        }
        #[test] fn open() { (|| homework::double(1)).is(2); }
        #[test] fn exam() { (|| homework::double(2).value()).is(4); }";
    course.write("tests/t.rs", tests).mark(&[]).gives("pass pass");
}

#[test]
fn a_variable_keeps_no_function_of_its_name() {
    let course = course("[[suite]]\nfile = 'tests/t.rs'\ntests.exam.visibility = 'hidden'");
    let tests = r#"fn expected() -> i64 { 4321 }
        fn input() -> i64 { 1 }
        fn same(n: i64) -> i64 { n }
        #[test] fn open() {
            let expected = 2;
            let input = input();
            { let same = input; assert_eq!(same, 1); }
            assert_eq!(Some(homework::double(input)).map(same), Some(expected), "{expected}");
        }
        #[test] fn exam() { assert_eq!(homework::double(expected()), 2 * same(expected()) * input()); }"#;
    course.write("tests/t.rs", tests).mark(&[]).gives("pass pass");
    assert_lacks(publish(&course), &["4321"]);
}

#[test]
fn given_data_stays_although_only_a_hidden_suite_names_it() {
    let course = course(
        "given = ['data']\n[[suite]]\nfile = 'model/tests/v.rs'
        [[suite]]\nfile = 'model/tests/h.rs'\nvisibility = 'hidden'",
    );
    course.write("model/tests/v.rs", "#[test] fn t() { assert_eq!(homework::double(1), 2); }");
    course.write("model/tests/h.rs", r#"#[test] fn t() { std::fs::read("data/2.txt").unwrap(); }"#);
    course.write("model/data/2.txt", "ab").write("start/data/2.txt", "ab");
    let reads =
        r#"pub fn double(n: i64) -> i64 { n * std::fs::read("data/2.txt").unwrap().len() as i64 }"#;
    course.write("work/src/lib.rs", reads).mark(&[]).gives("pass pass");
}

#[test]
fn a_file_in_a_folder_that_visible_tests_name_gets_a_warning_and_stays_if_they_may_open_it() {
    let lists =
        r#"for file in std::fs::read_dir("tests/cases").unwrap() { check(file.unwrap().path()) }"#;
    let formats = r#"for n in [1, 7] { check(format!("tests/cases/{n}.txt").into()) }"#;
    let picks = r#"check(std::path::Path::new("tests/cases").join("1.txt"))"#;
    for (open, verdicts, warning) in [
        (lists, "wrong pass", "it is not withheld"),
        (formats, "wrong pass", "it is not withheld"),
        (picks, "pass pass", "they run without it"),
    ] {
        let course = course("[[suite]]\nfile = 'tests/t.rs'\ntests.second.visibility = 'hidden'");
        let tests = format!(
            r#"fn check(path: std::path::PathBuf) {{
                let n: i64 = std::fs::read_to_string(path).unwrap().parse().unwrap();
                assert_eq!(homework::double(n), n + n);
            }}
            #[test] fn first() {{ {open} }}
            #[test] fn second() {{ std::fs::read("tests/cases/7.txt").unwrap(); }}"#
        );
        course.write("tests/t.rs", tests);
        course.write("tests/cases/1.txt", "1").write("tests/cases/7.txt", "7");
        course.write("work/src/lib.rs", "pub fn double(_: i64) -> i64 { 2 }");
        assert_has(course.mark(&[]).gives(verdicts).stderr, &["tests/cases/7.txt", warning]);
    }
}

#[test]
fn files_that_a_hidden_suite_takes_from_a_visible_ones_folder_get_one_warning() {
    let course = course(
        "[[suite]]\nfile = 'tests/v.rs'\n[[suite]]\nfile = 'tests/h.rs'\nvisibility = 'hidden'",
    );
    course.write("tests/v.rs", r#"#[test] fn t() { std::fs::read_dir("tests/fx").unwrap(); }"#);
    course.write("tests/h.rs", r#"#[test] fn t() { let _ = ["tests/fx/b", "tests/fx/c"]; }"#);
    course.write("tests/fx/a", "1").write("tests/fx/b", "2").write("tests/fx/c", "3");
    let warnings = course.mark(&[]).gives("pass pass").stderr;
    assert_has(&warnings, &["tests/h.rs names tests/fx/b (and 1 more there)", "run without it"]);
    assert_eq!(warnings.lines().count(), 1, "{warnings}");
}

#[test]
fn a_backup_goes_with_the_withheld_file_that_it_is_of() {
    let course = course("[[suite]]\nfile = 'tests/t.rs'\ntests.exam.visibility = 'hidden'");
    let open = r#"// A long remark, which the backup of this file has as well as the published one.
        #[test] fn open() { std::fs::read_dir("tests").unwrap(); assert_eq!(homework::double(1), 2); }"#;
    let exam = r#"#[test] fn exam() { std::fs::read("tests/fx/b.txt").unwrap(); let _ = 4321; }"#;
    course.write("tests/t.rs", format!("{open}\n{exam}")).write("tests/t.rs.bak", open);
    course.write("tests/t.rs~", exam).write("tests/a.txt", "open-1");
    for file in ["b.txt", "b.txt~", "b.txt.orig", "#b.txt#"] {
        course.write(&format!("tests/fx/{file}"), "4321");
    }
    course.write("work/src/lib.rs", PRINTS_ITS_FOLDER);
    for seen in [course.mark(&[]).gives("wrong pass").stdout, publish(&course)] {
        assert_has(&seen, &["open-1"]);
        assert_lacks(&seen, &["4321"]);
    }
}

#[test]
fn a_withheld_cases_file_is_no_part_of_a_submission_that_it_lies_in() {
    let course = course(
        "[[function]]\nsignature = 'fn double(n: i64) -> i64'
        cases = [{ args = [1] }, { args = [2], visibility = 'hidden', files = ['work/exam.txt'] }]
        [[suite]]\nfile = 'open.rs'",
    );
    course.write("open.rs", "#[test] fn t() { assert_eq!(homework::double(1), 2); }");
    course.write("work/exam.txt", "4321").write("work/notes.txt", "open-1");
    let seen = course.write("work/src/lib.rs", PRINTS_ITS_FOLDER).mark(&[]).exits(1);
    assert_has(&seen, &["open-1"]);
    assert_lacks(&seen, &["4321"]);
}
