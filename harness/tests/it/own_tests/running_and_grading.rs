//! Running a student's own tests, and grading them.

use super::{BUGS, SPEC, scores, tested};
use crate::support::*;

#[test]
fn run_finds_every_kind_of_test_and_names_each_failure() {
    let source = r#"/// ```
/// # use homework::double;
/// assert_eq!(double("2".parse()?), 4);
/// # Ok::<(), std::num::ParseIntError>(())
/// ```
/// ```
/// assert_eq!(homework::double(1), 3);
/// ```
/// ```text
/// not Rust
/// ```
pub fn double(n: i64) -> i64 { n * 2 }
#[cfg(test)] mod unit;"#;
    let course = Course::with(&format!("limits.seconds = 0.3\n{DOUBLE_SPEC}"), source);
    let tests = r#"mod common;
use crate::common::DATA;
#[test] fn data() { assert_eq!(std::fs::read_to_string(DATA).unwrap(), "mine") }
#[test] fn scratch() { std::fs::write(std::env::temp_dir().join("x"), "").unwrap() }
#[test] #[should_panic(expected = "boom")] fn booms() { panic!("a boom") }
#[should_panic] #[test] fn quiet() {}
#[test] #[ignore] fn slow() { loop {} }
#[test] fn endless() { loop {} }
#[test] fn broken() { nothing }
#[test] fn errs() -> Result<(), String> { Err("no".into()) }
macro_rules! made { ($name:ident) => { #[test] fn $name() {} } }
made!(by_macro);
#[test] fn unwritten() { todo!() }"#;
    course
        .write(
            "work/src/unit.rs",
            "#[test] fn private() { println!(\"seen\"); assert_eq!(super::double(1), 1) }",
        )
        .write(
            "work/tests/common/mod.rs",
            "pub const DATA: &str = concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/data/mine.txt\");",
        )
        .write("work/data/mine.txt", "mine")
        .write("work/tests/all.rs", tests);
    let ran = course.run(&["run", "spec.toml", "work", "--format=json"]).exits(1);
    assert_eq!(ran.stdout.matches("It is this test that is not written yet").count(), 1);
    let all = ran.array("tests");
    let mut all: Vec<_> = all
        .iter()
        .map(|test| {
            format!("{} {}:{} {}", test["name"], test["file"], test["line"], test["verdict"])
                .replace('"', "")
        })
        .collect();
    all.sort();
    let expected = [
        "booms tests/all.rs:5 pass",
        "broken tests/all.rs:9 compile_error",
        "by_macro tests/all.rs:12 pass",
        "data tests/all.rs:3 pass",
        "endless tests/all.rs:8 timeout",
        "errs tests/all.rs:10 panic",
        "quiet tests/all.rs:6 panic",
        "scratch tests/all.rs:4 pass",
        "src/lib.rs - double (line 1) src/lib.rs:1 pass",
        "src/lib.rs - double (line 6) src/lib.rs:6 panic",
        "unit::private src/unit.rs:1 panic",
        "unwritten tests/all.rs:13 panic",
    ];
    assert_eq!(all, expected, "{ran}");
    let text = course.run(&["run", "spec.toml", "work"]).stdout;
    assert_has(&text, &["seen", "src/lib.rs:7", "left: 2", "5 of 12 tests passed. 1 ignored."]);
    assert_lacks(&text, &["marksheet", "__"]);
}

#[test]
fn coverage_counts_the_calls_that_really_happen() {
    let dead = "#[test] fn t() { assert_eq!(double(2), 4); double(1 + 2); double(3); if false { double(9); } }";
    assert_has(
        tested(DOUBLE, dead).mark(&[]),
        &["double: the example is tested; 1 of 2 new calls"],
    );
    let looped = "fn check(n: i64) { assert_eq!(double(n), n + n) } #[test] fn t() { for n in -40..40 { check(n) } }";
    let recursive =
        "pub fn double(n: i64) -> i64 { if n > 0 { 2 + double(n - 1) } else { n * 2 } }";
    assert_eq!(scores(&tested(DOUBLE, looped).mark(&[]).exits(0)), [2.0, 2.0]);
    assert_has(
        tested(recursive, "#[test] fn t() { double(5); }").mark(&[]),
        &["0 of 1 example tested (add `double(2)`); 1 of 2 new calls"],
    );
}

#[test]
fn good_tests_earn_their_points_whatever_the_students_own_function_does() {
    let tests = "#[test] fn t() { for n in [2, 3, -4] { assert_eq!(double(n), (n + n).into()) } }";
    for body in ["todo!()", "loop {}", "does not compile", "n.into()"] {
        let course = tested(&format!("pub fn double(n: i32) -> i64 {{ {body} }}"), tests);
        let ran = course.prepend_to_spec("limits.seconds = 0.2").mark(&[]);
        assert_eq!(scores(&ran), [2.0, 2.0], "{body}");
    }
}

#[test]
fn a_wrong_test_is_named_without_the_references_answer() {
    let course = tested(
        HALF,
        "#[test] fn squares() { let x = double(4321); println!(\"{x}\"); assert_eq!(x, 18671041) }",
    );
    let ran = course.mark(&[]);
    assert_has(&ran, &["`squares` fails against a correct solution"]);
    assert_lacks(format!("{ran}{}", course.text()), &["8642"]);
    assert_eq!(scores(&ran)[1], 0.0);
}

#[test]
fn changed_arguments_sets_and_files_are_replayed() {
    let spec = "reference = 'model'\ntests = { points = 1, examples = 'all', new_calls = 1, forbid_files = ['big.txt'] }\n".to_owned()
        + &spec_of(&[
            ("fn sort(v: &mut [u8])", "{ args = [[2, 1]] }"),
            ("fn size(s: &HashSet<u8>) -> usize", "{ args = [[1, 2, 3, 4, 5]] }"),
            ("fn lines(name: &str) -> usize", "{ args = ['a.txt'], files = { 'a.txt' = \"a\\nb\\n\" } }"),
        ]);
    let functions = |bodies: [&str; 3]| {
        let [sort, size, lines] = bodies;
        format!(
            "use std::collections::HashSet; pub fn sort(v: &mut [u8]) {{ {sort} }} pub fn size(s: &HashSet<u8>) -> usize {{ {size} }} pub fn lines(name: &str) -> usize {{ {lines} }}"
        )
    };
    let tests = r#"use homework::*;
        #[test] fn a() { for mut v in [[2, 1], [9, 1]] { sort(&mut v); assert_eq!(v[0], 1) } }
        #[test] fn b() { for n in [5, 30] { assert_eq!(size(&(1..=n).collect()), n as usize) } }
        #[test] fn c() { std::fs::write("new", "x").unwrap(); assert_eq!([lines("new"), lines("copy.txt")], [1, 2]) }"#;
    let course = Course::with(&spec, &functions(["todo!()"; 3]));
    course.write(
        "model/lib.rs",
        functions([
            "v.sort()",
            "s.len()",
            "std::fs::read_to_string(name).unwrap().lines().count()",
        ]),
    );
    course.write("work/tests/t.rs", tests).write("work/copy.txt", "a\r\nb");
    assert_eq!(course.mark(&[]).findings(), "");
    course.write("work/tests/u.rs", "const BIG: &str = \"big.txt\";");
    assert_eq!(course.mark(&[]).findings(), "forbidden-file:1");
}

#[test]
fn verify_wants_each_bug_to_exist_and_to_fail_a_case() {
    let course = tested(DOUBLE, "#[test] fn t() {}");
    assert_has(course.run(&["verify", "spec.toml"]).exits(0), &["catch 2 bugs"]);
    course.write("model/lib.rs", format!("{DOUBLE}{}", BUGS.replace("n * n", "n * 2")));
    assert_has(course.verify().exits(1), &["`bugs::squares` passes every case"]);
    course.write("model/lib.rs", DOUBLE);
    assert_has(course.verify().exits(1), &["`bugs::squares` cannot be called"]);
    course.mark(&[]).exits(2);
}

#[test]
fn grade_folds_the_sections_into_each_score() {
    let course = tested(DOUBLE, "#[test] fn t() { assert_eq!([2, 3, 4].map(double), [4, 6, 8]) }");
    std::fs::create_dir(course.path("class")).unwrap();
    std::fs::rename(course.path("work"), course.path("class/ana")).unwrap();
    course.grade(&[]).exits(0);
    assert_eq!(course.grades(&["score", "max_score", "[tests]", "[bugs]"]), ["4|5|2|1"]);
    assert_has(course.read("out/feedback/ana.html"), &["panics_below_zero"]);
}

#[test]
fn what_passes_under_cargo_passes_here() {
    let source = "/// ```\n/// fn one() {}\n/// mod m { pub fn two() { super::one() } }\n/// fn main() { m::two() }\n/// ```
/// ````text\n/// ```\n/// not Rust\n/// ```\n/// ````
pub const fn double(n: i64) -> i64 { n * 2 }\npub const FOUR: i64 = double(2);";
    let course = tested(
        source,
        "#[test] fn t() { std::fs::write(concat!(env!(\"CARGO_TARGET_TMPDIR\"), \"/x\"), \"\").unwrap() }",
    );
    course.write("work/src/main.rs", "fn main() {} #[test] fn in_program() {}");
    assert_has(course.run(&["run", "spec.toml", "work"]).exits(0), &["3 of 3 tests"]);

    let course = tested(
        DOUBLE,
        "#[test] #[should_panic(expected = \"my words\")] fn t() { double(i64::MAX); }",
    );
    assert_lacks(course.mark(&[]), &["invalid-test"]);
}

#[test]
fn with_no_reference_a_failing_test_is_named_and_costs_nothing_of_itself() {
    let course = Course::with(&format!("tests.points = 1\n{DOUBLE_SPEC}"), DOUBLE);
    course.write("work/tests/t.rs", "#[test] fn wrong() { assert_eq!(homework::double(1), 3); }");
    assert_eq!(course.mark(&[]).exits(0).findings(), "failing-test:1");
}

#[test]
fn an_indented_block_is_a_doctest_as_it_is_for_rustdoc() {
    let source = format!(
        "/// Twice.\n///\n///     not Rust\n///\n/// As in:\n///\n///     let n = 1;\n///\n\
         ///     assert_eq!(homework::double(n), 3);\n/// ```\n/// assert!(true);\n/// ```\n{DOUBLE}"
    );
    let ran = Course::with(DOUBLE_SPEC, &source).run(&["run", "spec.toml", "work"]).exits(1);
    assert_has(ran, &["src/lib.rs:9", "right: 3", "found `Rust`", "1 of 3 tests passed."]);
}

#[test]
fn run_gives_advice_on_imports_floats_and_paths() {
    let course = Course::with(DOUBLE_SPEC, &format!("/// ```\n/// double(1);\n/// ```\n{DOUBLE}"));
    let tests = "#[test] fn float() { assert_eq!(Some(0.1 + 0.2), Some(0.3)); }
        #[test] fn path() { std::fs::read(\"/home/me/song.txt\").unwrap(); }";
    let ran = course.write("work/tests/t.rs", tests).run(&["run", "spec.toml", "work"]).exits(1);
    assert_has(&ran, &["`use homework::double;`", "seldom exactly equal", "relative path"]);
    assert_lacks(ran, &["__doctest"]);
}

#[test]
fn doc_comments_are_read_as_markdown() {
    let check = "assert_eq!(homework::double(2), 4);";
    for (comment, tests) in [
        (format!("1. For example:\n\n    ```\n    {check}\n    ```"), 1),
        (format!("# Examples\n    {check}"), 1),
        (format!("> ```\n> {check}\n> ```\n\n~~~text\n{check}\n~~~"), 1),
        (format!("Note:\n\n```\n{check}\n```\n```\n{check}"), 2),
    ] {
        let comment: String = comment.lines().map(|line| format!("/// {line}\n")).collect();
        let ran = Course::with(DOUBLE_SPEC, &(comment + DOUBLE)).run(&[
            "run",
            "spec.toml",
            "work",
            "--format=json",
        ]);
        assert_eq!(ran.exits(0).array("tests").len(), tests);
    }
}

#[test]
fn a_test_is_not_called_wrong_for_a_fault_in_the_students_own_type() {
    let spec = "\n[[type]]\nname = 'Jar'\nmethods = ['fn new() -> Jar', 'fn size(&self) -> u8']
        cases = [{ steps = [{ call = 'new' }, { call = 'size', expect = 0 }] }]";
    let jar = |size| {
        format!(
            "pub struct Jar;\nimpl Jar {{ pub fn new() -> Jar {{ Jar }}\npub fn size(&self) -> u8 {{ {size} }} }}\n"
        )
    };
    let source = format!(
        "{}/// ```\n/// assert_eq!(homework::Jar::new().size(), 0);\n/// ```
        pub fn double(n: i64) -> i64 {{ Jar::new(); n * 2 }}",
        jar(1)
    );
    let right = "fn made() -> Jar { Jar::new() }
        #[test] fn jar() { assert_eq!(double(1), 2); assert_eq!(made().size(), 0) }
        #[test] fn twice() { assert_eq!([2, 3, -4].map(double), [4, 6, -8]) }\n";
    let marked = |tests: &str| {
        let course = tested(&source, tests);
        course.write("model/lib.rs", format!("{DOUBLE}{BUGS}{}", jar(0)));
        course.write("spec.toml", format!("{SPEC}{spec}")).mark(&[])
    };
    let ran = marked(right);
    assert_eq!(scores(&ran), [2.0, 2.0]);
    assert_has(&ran, &["failing-test"]);
    let ran = marked(&format!("{right}#[test] fn wrong() {{ assert_eq!(double(5), 9) }}"));
    assert_has(&ran, &["`wrong` fails against a correct solution"]);
    assert_has(marked("#[test] fn stub() { todo!() }"), &["`stub` is not written yet"]);
}

#[test]
fn a_test_of_a_type_is_checked_against_the_reference() {
    let spec = "reference = 'model'\ntests.points = 1
        [[type]]\nname = 'Jar'\nmethods = ['fn new() -> Jar', 'fn size(&self) -> u8']
        cases = [{ steps = [{ call = 'new' }, { call = 'size', expect = 0 }] }]";
    let jar = |size: u8| {
        format!(
            "pub struct Jar; impl Jar {{ pub fn new() -> Jar {{ Jar }} pub fn size(&self) -> u8 {{ {size} }} }}"
        )
    };
    let marked = |expected: u8| {
        let course = Course::with(spec, &jar(1));
        let test =
            format!("#[test] fn empty() {{ assert_eq!(homework::Jar::new().size(), {expected}) }}");
        course.write("model/lib.rs", jar(0)).write("work/tests/t.rs", test).mark(&[])
    };
    assert_has(marked(1), &["`empty` fails against a correct solution"]);
    assert_lacks(marked(0), &["invalid-test"]);

    let course =
        Course::with(spec, &jar(0).replace("Jar;", "Jar(u8);").replace("{ Jar }", "{ Jar(0) }"));
    let test = "#[test] fn small() { assert_eq!(size_of::<homework::Jar>(), 1) }";
    let ran = course.write("model/lib.rs", jar(0)).write("work/tests/t.rs", test).mark(&[]);
    assert_has(ran.exits(0), &["passes with one correct solution and fails with another"]);
}

#[test]
fn a_test_that_reaches_a_private_function_still_counts() {
    let tests = "#[test] fn t() { for n in [2, 3, -4] { assert_eq!(double(n), n + n) } }";
    assert_eq!(scores(&tested(&DOUBLE.replace("pub ", ""), tests).mark(&[])), [2.0, 2.0]);
}

#[test]
fn calls_with_a_declared_type_are_recorded_in_every_kind_of_test() {
    let point = "pub struct Point { pub x: i64 }\n";
    let spec = format!(
        "reference = 'model'\ntypes = '''{point}'''\ntests = {{ points = 1, new_calls = 3 }}\n{}",
        spec_of(&[("fn flip(point: &Point) -> Point", "{ args = [{ x = 0 }] }")])
    );
    let source = |body| format!("pub fn flip(point: &Point) -> Point {{ {body} }}\n{point}");
    let check = |x| format!("assert_eq!(flip(&Point {{ x: {x} }}).x, -{x});");
    let doctest = format!("/// ```\n/// use homework::*; {}\n/// ```\n", check(1));
    let unit_test = format!("#[test] fn unit() {{ {} }}", check(2));
    let course = Course::with(&spec, &(doctest + &source("todo!()") + &unit_test));
    course.write("model/lib.rs", source("Point { x: -point.x }"));
    course.write("work/tests/t.rs", format!("use homework::*; #[test] fn t() {{ {} }}", check(3)));
    assert_eq!(course.mark(&[]).findings(), "");
}

#[test]
fn run_places_errors_as_cargo_does_and_shows_those_of_a_program() {
    let course = Course::with(DOUBLE_SPEC, &format!("pub const N: u8 = 1;\n\n{DOUBLE}"));
    course.write("work/tests/a.rs", "#[test] fn t() { homework::double(\"1\"); }");
    course.write("work/tests/b.rs", "use lab::double;");
    course.write("work/src/main.rs", "fn main() { triple(1); }");
    let shown =
        ["src/lib.rs:3:8", "calls your library `homework`", "cannot find function `triple`"];
    assert_has(course.run(&["run", "spec.toml", "work"]).exits(1), &shown);
}
