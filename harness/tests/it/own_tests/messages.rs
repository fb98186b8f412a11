//! What a student is told of a mistake in their tests, and the options of `marksheet run`.

use super::{scores, tested};
use crate::support::*;

const GOOD: &str = "#[test] fn good() { for n in [2, 3, -4] { assert_eq!(double(n), n + n) } }\n";

fn run(course: &Course, more: &[&str]) -> Ran {
    course.run(&[&["run", "spec.toml", "work"], more].concat())
}

#[test]
fn a_forgotten_test_attribute_is_pointed_out_and_a_helper_is_not() {
    let more =
        "fn forgotten() { helper(); assert_eq!(double(1), 2) }\nfn helper() { assert!(true) }";
    let course = tested(DOUBLE, &format!("{GOOD}{more}"));
    assert_eq!(course.mark(&[]).exits(0).findings(), "missing-test-attribute:3");
    assert_has(run(&course, &[]).exits(0), &["`forgotten` has no `#[test]`"]);
}

#[test]
fn a_test_in_no_crate_is_pointed_out_at_no_cost() {
    let source = format!("{DOUBLE}#[cfg(tests)] mod tests {{ #[test] fn misspelt() {{}} }}");
    let course = tested(&source, &format!("{GOOD}include!(\"more/included.rs\");"));
    course.write("work/tests/more/included.rs", "#[test] fn included() {}");
    course.write("work/src/unlinked.rs", GOOD).write("work/test/t.rs", format!("\n\n{GOOD}"));
    let findings = course.mark(&[]).exits(0).findings();
    assert_eq!(findings, "unbuilt-test:2 unbuilt-test:1 unbuilt-test:3");
    assert_has(run(&course, &[]).exits(0), &["never runs (src/unlinked.rs:1)", "a `mod` line"]);
}

#[test]
fn a_test_that_lacks_an_import_gets_only_the_line_that_mends_it() {
    let course = Course::with(&format!("tests.points = 1\n{DOUBLE_SPEC}"), DOUBLE);
    let ran = course.write("work/tests/t.rs", GOOD).mark(&[]);
    assert_eq!(ran.findings(), "invalid-test:1");
    assert_has(ran, &["`use homework::double;`"]);
    course.write("work/Cargo.toml", MANIFEST.replace("homework", "double"));
    assert_has(course.text(), &["`use double::double;`"]);
    course.write("work/Cargo.toml", MANIFEST);
    for start in ["crate", "super"] {
        course.write("work/tests/t.rs", format!("use {start}::double;\n{GOOD}"));
        let hint = format!("write `homework::` in place of `{start}::`");
        assert_has(run(&course, &[]).exits(1), &[&hint]);
        assert_has(course.text(), &[&hint]);
    }
}

#[test]
fn every_lost_point_has_a_finding() {
    let spec = format!(
        "tests.points = 1\nrules = {{ points = 1, required = true }}\n{DOUBLE_SPEC}
        [[function]]\nsignature = 'fn absent() -> u8'\nforbid = ['loops']
        cases = [{{ args = [], expect = 0 }}]"
    );
    let ran = mark(&spec, &format!("{DOUBLE}#[test] fn t() {{}}"));
    assert_eq!(ran.findings(), "missing-code:1 no-tests:1");
    assert_eq!(ran.json()["score"], 1.0);
}

#[test]
fn the_students_copy_does_not_show_a_failing_test_as_free() {
    let course = tested(DOUBLE, "");
    course.publish("handout").exits(0);
    let at_home = || course.run(&["mark", "handout/marksheet.toml", "work", "--format=json"]);
    course.write("work/tests/t.rs", format!("use homework::*;\n{GOOD}"));
    at_home().exits(0);
    course.write("work/tests/u.rs", "#[test] fn t() { assert_eq!(homework::double(3), 7) }");
    let ran = at_home().exits(1);
    assert_eq!(ran.json()["sections"][0]["score"], scores(&course.mark(&[]))[0]);
}

#[test]
fn run_chooses_tests_by_name_and_shows_what_they_print() {
    let tests = r#"#[test] fn counts() { for n in 0..20 { println!("line {n}") } eprintln!("aside") }
        #[test] fn counts_badly() { panic!() }
        #[test] fn other() { panic!() }"#;
    let course = tested(DOUBLE, tests);
    assert_has(run(&course, &["count"]).exits(1), &["1 of 2 tests passed. 1 filtered out."]);
    assert_lacks(run(&course, &["counts", "--exact"]).exits(0), &["line 0"]);
    assert_has(run(&course, &["absent"]).exits(2), &["`absent` matches no test's name"]);

    course.write("work/marksheet.toml", DOUBLE_SPEC);
    let arguments = ["run", "counts", "--exact", "--show-output"];
    let ran = Ran::of(course.command(&arguments).current_dir(course.path("work"))).exits(0);
    assert_has(&ran, &["line 0", "line 19", "aside"]);
    assert_lacks(&ran, &["test result"]);

    course.write("work/tests/u.rs", "mod tests { #[test] fn t() { println!(\"inner\") } }");
    for (arguments, printed) in [
        ("run -- --nocapture --test-threads=1", "line 19"),
        ("run counts -- --exact --nocapture", "line 19"),
        ("run tests -- --nocapture", "1 of 1 test passed. 3 filtered out."),
    ] {
        let arguments: Vec<&str> = arguments.split(' ').collect();
        assert_has(
            Ran::of(course.command(&arguments).current_dir(course.path("work"))),
            &[printed],
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_refused_call_is_explained_in_every_kind_of_exercise_and_in_a_test() {
    let spec = "reference = 'work'\ntests.points = 1
        [[function]]\nsignature = 'fn link() -> String'\ncases = [{ args = [], expect = 'Ok(())' }]
        [[program]]\nname = 'links'\ncases = [{ stdout = '' }]
        [[suite]]\nfile = 'suite.rs'";
    let link = r#"std::os::unix::fs::symlink("a", "b")"#;
    let source = format!(
        "pub fn link() -> String {{ format!(\"{{:?}}\", {link}) }}
        #[test] fn mine() {{ link(); {link}.unwrap() }}"
    );
    let course = Course::with(spec, &source);
    course.write("work/src/main.rs", format!("fn main() -> std::io::Result<()> {{ {link} }}"));
    course.write("suite.rs", format!("#[test] fn t() {{ {link}.unwrap() }}"));
    let ran = course.mark(&[]).gives("wrong wrong wrong");
    for case in ran.cases() {
        assert_has(&case["message"], &["The sandbox refused"]);
    }
    assert_eq!(ran.findings(), "failing-test:2");
    assert_has(run(&course, &[]), &["The sandbox refused"]);
}

#[test]
fn only_a_todo_is_called_not_written() {
    for (body, is_unwritten) in [
        ("todo!(\"later\")", true),
        ("unimplemented!()", true),
        ("panic!(\"not implemented for {n}\")", false),
    ] {
        let source = format!("pub fn double(n: i64) -> i64 {{ {body} }}");
        let text = Course::with(DOUBLE_SPEC, &source).text();
        assert_eq!(
            text.matches("not written yet").count(),
            2 * usize::from(is_unwritten),
            "{text}"
        );
    }
}

#[test]
fn a_forbidden_file_is_explained() {
    let spec = "tests = { points = 1, forbid_files = ['big.txt'] }\n".to_owned()
        + &spec_of(&[("fn double(n: i64) -> i64", "{ args = [2], expect = 4 }")]);
    let source = format!("{DOUBLE}#[test] fn big() {{ double(\"big.txt\".len() as i64); }}");
    let why = "\"Test with data small enough to work out the right answers by hand.\"";
    assert_has(mark(&spec, &source).stdout, &["tests may not use `big.txt`", why]);
}
