//! What `mark` shows a student first, and what it leaves for `--all`.

use crate::support::*;

fn mark_sample(sample: &str, flags: &[&str]) -> String {
    let folder = format!("submissions/primer/{sample}");
    let arguments = [&["mark", "specs/primer.toml", &folder], flags].concat();
    Ran::of(&mut marksheet(repository(), &arguments)).exits(1).stdout
}

#[test]
fn a_student_with_no_tests_gets_a_short_report_and_no_list_of_bugs() {
    let brief = mark_sample("off-by-one", &[]);
    assert!(brief.starts_with("Primer\n\nFix first: longest_word"), "{brief}");
    assert!(brief.lines().count() <= 60, "{brief}");
    assert_has(&brief, &["18 bugs not caught", "Add `--all`", "^ too high"]);
    assert_lacks(&brief, &["no test catches", "found 6.0"]);

    for flag in ["--all", "--format=gradescope", "--format=junit", "--format=html"] {
        let full = mark_sample("off-by-one", &[flag]);
        assert_eq!(full.matches("no test catches").count(), 18, "{full}");
        assert_lacks(&full, &["Add `--all`", "more failing case"]);
    }
}

#[test]
fn broken_work_comes_before_unwritten_work_and_the_table_fits_a_screen() {
    let mut spec = String::new();
    let mut source = String::new();
    for number in 0..40 {
        let signature = format!("fn f{number}(n: u8) -> u8");
        spec += &spec_of(&[(&signature, "{ args = [1], expect = 1 }, { args = [2], expect = 2 }")]);
        let body = match number {
            0..10 => "n",
            39 => "n + 1",
            _ => "todo!()",
        };
        source += &format!("pub {signature} {{ {body} }}\n");
    }
    let course = Course::with(&spec, &source);
    let brief = course.text();
    assert_has(&brief, &["Fix first: f39", "Then: f10", "not written yet", "(10 others)"]);
    assert_eq!(brief.matches("todo!()").count(), 1, "{brief}");
    let table_and_score = brief.lines().skip_while(|line| !line.starts_with("PASS"));
    assert!((10..24).contains(&table_and_score.count()), "{brief}");

    let full = course.run(&["mark", "spec.toml", "work", "--all"]).stdout;
    let rows = full.lines().filter(|line| line.starts_with("PASS") || line.starts_with("FAIL"));
    assert_eq!(rows.count(), 40);
}

#[test]
fn the_hints_of_hidden_cases_wait_until_the_examples_nearly_pass() {
    let cases = "{ args = [2], expect = 4 },
        { args = [3], expect = 6, visibility = 'hidden', hint = 'Try an odd number.' },
        { args = [-4], expect = -8, visibility = 'hidden', hint = 'Try a negative number.' }";
    let spec = spec_of(&[("fn double(n: i64) -> i64", cases)]);
    let all_wrong = Course::with(&spec, "pub fn double(n: i64) -> i64 { n }").text();
    assert_has(&all_wrong, &["double(2)", "2 more failing cases"]);
    assert_lacks(&all_wrong, &["Try a"]);
    let example_right = Course::with(&spec, HALF).text();
    assert_has(&example_right, &["Try an odd number.", "Try a negative number."]);
    assert_lacks(&example_right, &["--all"]);
    let two_examples = spec.replace("cases = [", "cases = [{ args = [1], expect = 2 }, ");
    assert_has(Course::with(&two_examples, HALF).text(), &["double(1)", "Try an odd number."]);
}

#[test]
fn a_compile_error_comes_first_and_is_said_once() {
    let spec = format!("{}{DOUBLE_SPEC}", spec_of(&[("fn one() -> u8", "{ expect = 1 }")]));
    let source = "pub fn one() -> u8 { 2 }\npub fn double(n: i64) -> i64 { absent * n }\n";
    let text = Course::with(&spec, source).text();
    assert_has(&text, &["Fix first: the crate as handed in does not compile", "Then: one"]);
    assert_eq!(text.matches("cannot find value").count(), 1, "{text}");
}
