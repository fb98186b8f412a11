//! `weight`, `extra_credit` and `required` come to the same score in every format.

use serde_json::{Value, json};

use super::{marked_as, workflow_commands};
use crate::support::*;

/// `double` is worth 4, of which its first case has 3. `triple` is worth 2 more as extra credit, and
/// half of that is secret.
const SPEC: &str = "title = 'Lab'
[rules]
points = 0
required = true
forbid = ['loops']

[[function]]
signature = 'fn double(n: i64) -> i64'
points = 4
cases = [{ args = [2], expect = 4, weight = 3 }, { args = [-5], expect = -10 }]

[[function]]
signature = 'fn triple(n: i64) -> i64'
points = 2
extra_credit = true
cases = [{ args = [1], expect = 3 }, { args = [2], expect = 6, visibility = 'secret' }]
";
const TRIPLE: &str = "pub fn triple(n: i64) -> i64 { n * 3 }\n";
const NO_TRIPLE: &str = "pub fn triple(n: i64) -> i64 { n }\n";
const DOUBLE_BY_LOOP: &str = "pub fn double(n: i64) -> i64 { loop { break n * 2 } }\n";
const WHY_ZERO: &str = "The whole score is 0 until `rules` has no findings";

fn lab(functions: [&str; 2]) -> Course {
    Course::with(SPEC, &functions.concat())
}

/// These fields of each of a site's rows.
fn rows(list: &Value, fields: &[&str]) -> Value {
    let row = |row: &Value| fields.iter().map(|field| row[field].clone()).collect::<Value>();
    list.as_array().unwrap().iter().map(row).collect()
}

fn count_in_junit(course: &Course, tag: &str) -> usize {
    let xml = marked_as(course, "junit").stdout;
    let document = roxmltree::Document::parse(&xml).unwrap();
    document.descendants().filter(|node| node.has_tag_name(tag)).count()
}

#[test]
fn a_weight_is_a_cases_share_and_is_shown_when_the_case_fails() {
    let course = lab(["pub fn double(n: i64) -> i64 { n.min(0) * 2 }\n", NO_TRIPLE]);
    let report = course.mark(&[]).exits(1).json();
    assert_eq!([&report["score"], &report["max_score"]], [1.0, 4.0]);
    assert_eq!(rows(&report["functions"][0]["cases"], &["weight"]), json!([[3.0], [null]]));
    for format in ["text", "html", "github", "gradescope", "ed"] {
        assert_has(marked_as(&course, format), &["1 / 4", "(weight 3)"]);
    }
    assert_has(marked_as(&course, "junit"), &[r#"<property name="weight" value="3"/>"#]);
}

#[test]
fn extra_credit_adds_to_the_score_and_not_to_the_maximum() {
    let course = lab([DOUBLE, TRIPLE]);
    for format in ["text", "html", "github"] {
        assert_has(marked_as(&course, format).exits(0), &["5 / 4", "includes 1 of extra credit"]);
    }
    assert_has(course.text(), &["1 case withheld, worth 1 as extra credit"]);
    assert_lacks(course.mark(&["--min-score=5"]).exits(0).stderr, &["more than can be earned"]);

    let gradescope = marked_as(&course, "gradescope").json();
    assert_eq!(gradescope["score"], 6.0);
    let expected = json!([
        ["double", 4.0, 4.0, "passed"],
        ["triple (extra credit)", 1.0, 0.0, "passed"],
        ["triple (extra credit) (secret cases)", 1.0, 0.0, "passed"],
        ["rules", 0.0, 0.0, "passed"],
    ]);
    assert_eq!(rows(&gradescope["tests"], &["name", "score", "max_score", "status"]), expected);
    let ed = marked_as(&course, "ed").json();
    assert_eq!(rows(&ed["testcases"], &["score"]), json!([[4.0], [1.0], [1.0], [0.0]]));
}

#[test]
fn extra_credit_that_is_missed_fails_nothing() {
    let course = lab([DOUBLE, NO_TRIPLE]);
    let text = marked_as(&course, "text").exits(0);
    assert_has(&text, &["For extra credit: triple", "MISS  triple", "Score: 4 / 4"]);
    assert_lacks(&text, &["FAIL", "Fix first"]);
    assert_eq!(["failure", "skipped"].map(|tag| count_in_junit(&course, tag)), [0, 1]);
    let log = marked_as(&course, "github").exits(0).stdout;
    assert!(
        matches!(workflow_commands(&log)[..], [only] if only.starts_with("::notice ")),
        "{log}"
    );
    let statuses = rows(&marked_as(&course, "gradescope").json()["tests"], &["status"]);
    assert_eq!(statuses, json!([["passed"], ["failed"], ["failed"], ["passed"]]));
}

#[test]
fn a_finding_in_a_required_section_makes_the_score_0_in_every_format() {
    let course = lab([DOUBLE_BY_LOOP, TRIPLE]);
    let report = course.mark(&[]).exits(1).json();
    assert_eq!([&report["score"], &report["zeroed_by"]], [&json!(0.0), &json!("rules")]);
    for format in ["text", "junit", "html", "github", "gradescope", "ed"] {
        assert_has(marked_as(&course, format).exits(1), &[WHY_ZERO]);
    }
    assert_has(course.text(), &["Fix first: rules (required)", "FAIL  rules", "Score: 0 / 4"]);
    assert_has(course.run(&["check", "spec.toml", "work"]).exits(1), &[WHY_ZERO]);
    assert_has(marked_as(&course, "html"), &[r#"class="figure">0 / 4<"#]);
    assert_eq!(count_in_junit(&course, "failure"), 1);
    let log = marked_as(&course, "github").stdout;
    assert!(matches!(workflow_commands(&log)[..], [only] if only.starts_with("::error ")), "{log}");

    let gradescope = marked_as(&course, "gradescope").json();
    assert_eq!(
        [&gradescope["score"], &gradescope["tests"][3]["status"]],
        [&json!(0.0), &json!("failed")]
    );
    // Ed adds the rows up for itself.
    let expected = json!([[0.0, false], [0.0, true], [0.0, true], [0.0, true], [0.0, false]]);
    assert_eq!(rows(&marked_as(&course, "ed").json()["testcases"], &["score", "passed"]), expected);
}

#[test]
fn a_class_has_the_same_scores_and_a_required_section_takes_the_marks_by_hand_too() {
    let course = Course::new(&format!("{SPEC}[[manual]]\nname = 'design'\npoints = 1\n"));
    course.write("class/extra/lib.rs", [DOUBLE, TRIPLE].concat());
    course.write("class/half/lib.rs", [HALF, NO_TRIPLE].concat());
    course.write("class/loops/lib.rs", [DOUBLE_BY_LOOP, TRIPLE].concat());
    assert_has(course.grade(&[]).exits(0), &["[rules] is required"]);
    assert_eq!(
        course.grades(&["score", "status"]),
        ["|awaiting marks", "|awaiting marks", "0|graded"]
    );

    course.write("out/marks.csv", "student,design\nextra,1\nhalf,1\nloops,1\n");
    assert_lacks(course.grade(&[]).exits(0), &["above the maximum"]);
    let columns = ["score", "max_score", "double", "triple"];
    assert_eq!(course.grades(&columns), ["7|5|4|2", "4|5|3|0", "0|5|4|2"]);
    assert_has(course.read("out/feedback/extra.html"), &[r#"class="figure">6 / 5 <small"#]);
    assert_has(course.read("out/feedback/loops.html"), &[r#"class="figure">0 / 5<"#, WHY_ZERO]);

    course.write("out/marks.csv", "student,design,adjustment\nextra,1,\nhalf,1,\nloops,1,0.5\n");
    course.grade(&[]).exits(0);
    assert_eq!(course.grades(&["score"])[2], "0.5");
}

#[test]
fn canvas_gets_extra_credit_in_full_and_moodle_only_up_to_its_maximum() {
    let canvas = "Student,ID,SIS User ID,SIS Login ID,Section,Lab (55)\n\
                  Points Possible,,,,,10.00\n\"Ruiz, Ana\",11,,,A,\n";
    let moodle =
        "Identifier,Full name,Status,Grade,Maximum Grade\nParticipant 11,Ana Ruiz,,,10.00\n";
    for (file, sheet, row, is_limited) in [
        ("ruizana_11_1_lib.rs", canvas, ",A,15\r\n", false),
        ("Ana Ruiz_11_assignsubmission_file/lib.rs", moodle, ",10,10.00\r\n", true),
    ] {
        let course = Course::new(SPEC);
        course.write(&format!("class/{file}"), [DOUBLE, TRIPLE].concat()).write("site.csv", sheet);
        let ran = course.grade(&["--gradebook=site.csv"]).exits(0);
        assert_has(course.read("out/gradebook.csv"), &[row]);
        assert_eq!(ran.stdout.contains("the score is 15, but Moodle"), is_limited, "{ran}");
    }
}
