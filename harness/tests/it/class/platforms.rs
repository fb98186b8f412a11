//! The formats for Gradescope, Ed, GitHub and other CI, and a class graded in shards.

use serde_json::json;

use crate::reporting::workflow_commands;
use crate::support::*;

const CASES: &str = "cases = [{ args = [2], expect = 4 }, { args = [70707], visibility = 'hidden' }, { args = [80808], visibility = 'secret' }, { args = [0] }]";
const HOSTILE: &str = r###"pub fn double(n: i64) -> i64 { println!("\n::error::x\n##[error]\x1b\0</failure>]]>&\u{ffff}"); panic!("{n}%0A\r::warning::y") }"###;

pub fn assignment(source: &str) -> Course {
    Course::against(DOUBLE, "fn double(n: i64) -> i64", &format!("points = 4\n{CASES}"), source)
}

fn formatted(course: &Course, format: &str) -> Ran {
    let mut command = course.command(&["mark", "spec.toml", "work", "--format", format]);
    Ran::of(command.env("GITHUB_STEP_SUMMARY", course.path("summary.md")))
}

fn grade_shard(course: &Course, part: &str, out: &str, flags: &[&str]) -> Ran {
    let arguments = ["grade", "spec.toml", "class", "--shard", part, "--out", out];
    Ran::of(course.command(&arguments).args(flags))
}

#[test]
fn no_format_leaks_and_none_is_broken_by_what_a_student_prints() {
    let course = assignment(HOSTILE);
    for format in ["junit", "html", "github", "gradescope", "ed"] {
        assert_lacks(
            formatted(&course, format).exits(1),
            &["70707", "80808", "141414", "\x1b", "##["],
        );
    }
    let xml = formatted(&course, "junit").stdout;
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(document.descendants().filter(|node| node.has_tag_name("failure")).count(), 3);
    let log = formatted(&course, "github").stdout;
    let commands = workflow_commands(&log);
    assert_eq!(commands.len(), 1);
    assert!(
        commands[0].starts_with("::error file=work/src/lib.rs,line=1,title=double::")
            && commands[0].contains("2%250A")
    );
    assert!(course.read("summary.md").lines().all(|line| line.is_empty()
        || line.starts_with("    ")
        || line.starts_with("## Score: 0 / 3")));
}

#[test]
fn ci_is_told_when_we_fail() {
    let course = assignment(DOUBLE);
    let failed = |format| {
        let mut command = course.command(&["mark", "spec.toml", "work", "--format", format]);
        Ran::of(command.env("RUSTC", "absent")).exits(3).stdout
    };
    assert!(failed("github").starts_with("::error title=Not graded::"));
    let xml = failed("junit");
    assert_eq!(
        roxmltree::Document::parse(&xml).unwrap().root_element().attribute("errors"),
        Some("1")
    );
}

#[test]
fn min_score_is_the_gate() {
    let course = Course::with(DOUBLE_SPEC, HALF);
    for (least, code) in [("0.5", 0), ("0.51", 1), ("50%", 0), ("51%", 1), ("101%", 2), ("half", 2)]
    {
        course.mark(&["--min-score", least]).exits(code);
    }
    assert_has(course.mark(&["--min-score=80%"]).stderr, &["0.5, is short of the minimum of 0.8."]);
    assert_has(course.mark(&["--min-score=2"]).stderr, &["more than can be earned"]);
}

#[test]
fn a_site_gets_results_with_no_score_when_we_fail() {
    let course = assignment(DOUBLE);
    for format in ["gradescope", "ed"] {
        let mut command = course.command(&["mark", "spec.toml", "work", "--format", format]);
        let ran = Ran::of(command.env("RUSTC", "absent")).exits(3);
        assert_lacks(ran.json(), &["\"score\""]);
    }
}

#[test]
fn merged_shards_equal_one_run_and_a_missing_one_is_an_error() {
    let course = Course::new(DOUBLE_SPEC);
    for (name, source) in [("a", DOUBLE), ("b", HALF), ("c", HALF), ("d", "")] {
        course.write(&format!("class/{name}/lib.rs"), source);
    }
    course
        .write("class/stray.pdf", "")
        .write("roster.csv", "name\na\nb\nc\nd\nabsent")
        .grade(&["--roster=roster.csv"])
        .exits(0);
    let shard = |part: &str, out: &str| grade_shard(&course, part, out, &["--roster=roster.csv"]);
    for (part, out) in [("1/3", "s1"), ("2/3", "s2"), ("3/3", "s3")] {
        shard(part, out).exits(0);
    }
    assert_has(
        course.run(&["merge", "s1", "s3", "--out=merged"]).exits(2),
        &["shard 2/3 is missing"],
    );
    assert_has(course.run(&["merge", "s2", "--out=merged"]).exits(2), &["missing: 1/3, 3/3"]);
    assert_has(
        course.run(&["merge", "s1", "s1", "--out=merged"]).exits(2),
        &["both hold shard 1/3"],
    );
    course.run(&["merge", "s3", "s1", "s2", "--out=merged"]).exits(0);
    let contents = |folder| {
        let files = files_under(course.path(folder));
        files.iter().map(|file| std::fs::read(file).unwrap()).collect::<Vec<_>>()
    };
    assert!(contents("merged") == contents("out"));
    course.write("spec.toml", DOUBLE_SPEC.replace("-5", "-6"));
    shard("2/3", "s2").exits(0);
    assert_has(
        course.run(&["merge", "s1", "s2", "s3", "--out=merged"]).exits(2),
        &["differ in their spec"],
    );
}

#[test]
fn shards_that_were_graded_against_different_references_do_not_merge() {
    let course = assignment("");
    course.write("class/a/lib.rs", DOUBLE).write("class/b/lib.rs", DOUBLE);
    for (model, part, out) in
        [(DOUBLE, "--shard=1/2", "--out=s1"), (HALF, "--shard=2/2", "--out=s2")]
    {
        let ran =
            course.write("model/lib.rs", model).run(&["grade", "spec.toml", "class", part, out]);
        assert_has(ran.exits(0), &["this is only shard"]);
    }
    assert_has(course.run(&["merge", "s1", "s2", "--out=merged"]).exits(2), &["reference"]);
}

#[test]
fn on_gradescope_a_refused_attempt_keeps_the_last_accepted_score() {
    let course = Course::with(&format!("due = 2027-01-10T00:00:00Z\n{DOUBLE_SPEC}"), DOUBLE);
    let results = |metadata: serde_json::Value| {
        course.write("facts.json", metadata.to_string());
        course
            .run(&["mark", "spec.toml", "work", "--format=gradescope", "--metadata=facts.json"])
            .json()
    };
    let attempt = |day, score| json!({ "submission_time": format!("2027-01-{day}T12:00:00Z"), "score": score });
    let late = "2027-01-12T00:00:00Z";
    let earlier = [attempt("09", 0.5), attempt("08", 0.75), attempt("11", 0.25)];
    assert_eq!(
        results(json!({ "created_at": late, "previous_submissions": earlier }))["score"],
        0.5
    );
    assert_eq!(results(json!({ "created_at": late }))["score"], 0.0);
    for mut failed in [json!({ "score": null }), json!({ "score": 0.0, "autograder_error": true })]
    {
        failed["submission_time"] = json!("2027-01-09T23:00:00Z");
        let earlier = [failed, attempt("08", 0.75)];
        let results = results(json!({ "created_at": late, "previous_submissions": earlier }));
        assert_has(results, &["\"score\":0.75", "was not graded"]);
    }
    let extended = json!([{ "assignment": { "due_date": "2027-01-13T00:00:00Z" } }]);
    assert_eq!(results(json!({ "created_at": late, "users": extended }))["score"], 1.0);
    assert_has(results(json!({})), &["No time was recorded"]);
}

#[test]
fn all_or_nothing_points_wait_for_the_secret_cases() {
    let source = "pub fn double(n: i64) -> i64 { n % 80808 * 2 }";
    let course = assignment(source);
    course.write("spec.toml", course.read("spec.toml") + "\nscoring = 'all-or-nothing'");
    let rows = |course: &Course| {
        let rows = formatted(course, "gradescope").array("tests");
        rows.iter().map(|row| format!("{}/{}", row["score"], row["max_score"])).collect::<Vec<_>>()
    };
    assert_eq!(rows(&course), ["0.0/0.0", "0.0/4.0"]);
    assert_eq!(rows(course.write("work/src/lib.rs", DOUBLE)), ["0.0/0.0", "4.0/4.0"]);
}

#[test]
fn shards_of_different_work_do_not_merge_and_a_refusal_changes_no_results() {
    let course = Course::new(DOUBLE_SPEC);
    course.write("class/a/lib.rs", DOUBLE).write("class/b/lib.rs", DOUBLE).grade(&[]).exits(0);
    let shard = |part, out| grade_shard(&course, part, out, &[]);
    shard("1/2", "s1").exits(0);
    course.write("class/a/lib.rs", HALF);
    shard("2/2", "s2").exits(0);
    assert_has(course.run(&["merge", "s1", "s2", "--out=out"]).exits(2), &["submissions"]);
    shard("1/2", "s1").exits(0);

    let before = course.read("out/reports/a.json");
    assert_has(shard("1/2", "out").exits(2), &["a whole class's results"]);
    course.run(&["merge", "s1", "s2", "--out=out", "--gradebook=absent.csv"]).exits(2);
    assert_eq!(course.read("out/reports/a.json"), before);
}
