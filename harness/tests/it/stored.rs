//! What users have stored opens whole. The files under `tests/stored` are never written again.

use serde_json::Value;

use crate::support::*;

fn stored(name: &str) -> String {
    std::fs::read_to_string(repository().join("harness/tests/stored/format-1").join(name)).unwrap()
}

/// Fields may be added, and none may be lost or changed.
#[track_caller]
fn assert_keeps(new: &Value, old: &Value) {
    match old {
        Value::Object(fields) => {
            for (key, old) in fields {
                assert_keeps(&new[key], old);
            }
        }
        Value::Array(items) => {
            assert_eq!(new.as_array().map(Vec::len), Some(items.len()));
            for (index, old) in items.iter().enumerate() {
                assert_keeps(&new[index], old);
            }
        }
        _ => assert_eq!(new, old),
    }
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_spec_and_a_class_of_format_1_are_graded_again() {
    let course = Course::new(&stored("spec.toml"));
    course.write("class/ana/lib.rs", DOUBLE).write("class/bo/lib.rs", "");
    course.write("out/class.json", stored("class.json"));
    course.write("out/reports/bo.json", stored("report.json"));
    assert_has(course.grade(&["--only-student=ana"]).exits(0), &["No score changed"]);
    assert_keeps(&json(&course.read("out/class.json")), &json(&stored("class.json")));
    assert_has(course.read("out/index.html"), &["double(-5)"]);
}

#[test]
fn a_history_of_format_1_is_shown_whole() {
    let course = Course::empty();
    course.write(".marksheet-history.jsonl", stored("history.jsonl"));
    let shown = course.run(&["history", "--format=json"]).exits(0).json();
    assert_keeps(&shown[0], &json(&stored("history.jsonl")));
}

fn copy_stored(folder: &str, course: &Course, to: &str) {
    let from = repository().join("harness/tests/stored").join(folder);
    for file in files_under(from.clone()) {
        let name = file.strip_prefix(&from).unwrap().display();
        course.write(&format!("{to}/{name}"), std::fs::read(&file).unwrap());
    }
}

/// Copies a folder of `tests/stored` to `out`, beside the class that it was made from.
fn graded_before(folder: &str, spec: &str) -> Course {
    let course = Course::new(spec);
    copy_stored(folder, &course, "out");
    course.write("class/ana/lib.rs", DOUBLE).write("class/bo/lib.rs", HALF);
    course
}

#[test]
fn results_from_before_marks_by_hand_are_replaced_unless_they_were_edited() {
    let course = graded_before("format-1/results", &stored("spec.toml"));
    course.write("class/bo/lib.rs", DOUBLE).write("book.csv", "name,Doubling\nana,1\nbo,1.50\n");
    assert_eq!(course.grade(&["--gradebook=book.csv"]).exits(0).stderr, "");
    assert_has(course.read("out/gradebook.csv"), &["ana,1\r\nbo,2"]);
    let old_header = stored("results/grades.csv").lines().next().unwrap().to_owned();
    assert!(course.read("out/grades.csv").starts_with(&old_header));

    let course = graded_before("format-1/results", &stored("spec.toml"));
    course.write("out/grades.csv", stored("results/grades.csv").replace("bo,1.5", "bo,2"));
    assert_has(course.grade(&[]).exits(0), &["it is now old-grades.csv"]);
}

#[test]
fn results_of_format_1_with_marks_by_hand_open_whole() {
    let course = graded_before("format-1-with-marks", &stored("../format-1-with-marks/spec.toml"));
    let before = json(&course.read("out/class.json"));
    let ran = course.grade(&["--only-student=ana"]).exits(0);
    assert_has(&ran, &["No score changed"]);
    assert_lacks(&ran, &["warning", "Needs a look"]);
    assert_keeps(&json(&course.read("out/class.json")), &before);
    assert_has(course.read("out/students/bo.html"), &["Oral exam.", "n * n"]);
}

#[cfg(target_os = "linux")]
#[test]
fn results_with_a_rubric_comments_and_a_journal_open_whole() {
    let old = |name: &str| stored(&format!("../format-1-with-rubric/out/{name}"));
    let course = Course::empty();
    copy_stored("format-1-with-rubric", &course, ".");
    // The second time, only the journal has what the pages wrote.
    for deleted in [&[][..], &["rubric.csv", "comments.csv", "done.csv", "log.csv"]] {
        for name in deleted {
            std::fs::remove_file(course.path(&format!("out/{name}"))).unwrap();
        }
        let ran = course.grade(&["--roster=roster.csv", "--release"]).exits(0);
        assert_has(&ran, &["No score changed"]);
        assert_lacks(&ran, &["warning", "Needs a look"]);
        assert_eq!(course.grades(&["score"]), ["5.5", "5.75", "3.25", "4.5"]);

        let new = |name: &str| course.read(&format!("out/{name}"));
        for name in ["marks.csv", "rubric.csv", "comments.csv", "done.csv"] {
            assert_eq!(new(name), old(name));
        }
        for name in [".journal.jsonl", "log.csv"] {
            assert!(new(name).starts_with(&old(name)), "{}", new(name));
        }
        let (now, then) = (json(&new("class.json")), json(&old("class.json")));
        for student in 0..4 {
            assert_keeps(
                &now["students"][student]["by_hand"],
                &then["students"][student]["by_hand"],
            );
        }
        assert_has(new("feedback/ana-lopez.html"), &["5.5 / 7", "No docstring", "href=\"#f0-2\""]);
    }
}

/// Marks the folder's `work` again, and reads its stored report from a history.
fn assert_marks_as_stored(folder: &str, verdicts: &str) {
    let folder = repository().join("harness/tests/stored").join(folder);
    let old = json(&std::fs::read_to_string(folder.join("report.json")).unwrap());
    let marked = Ran::of(&mut marksheet(&folder, &["mark", "spec.toml", "work", "--format=json"]));
    let new = marked.gives(verdicts).json();
    assert_eq!([&new["score"], &new["max_score"]], [&old["score"], &old["max_score"]]);

    let course = Course::empty();
    let attempt = serde_json::json!({ "format": 1, "time": "2026-12-23T07:00:00Z", "report": old });
    course.write(".marksheet-history.jsonl", format!("{attempt}\n"));
    assert_keeps(&course.run(&["history", "--format=json"]).exits(0).json()[0]["report"], &old);
}

#[test]
fn a_spec_with_suites_programs_and_via_gives_its_stored_scores_and_its_report_opens_whole() {
    let verdicts = "pass wrong pass pass pass wrong pass pass wrong pass";
    assert_marks_as_stored("format-1-with-suites", verdicts);
}

#[test]
fn a_python_spec_with_every_kind_gives_its_stored_scores_and_its_report_opens_whole() {
    let verdicts = "pass pass pass pass pass pass wrong pass wrong pass panic pass pass";
    assert_marks_as_stored("format-1-python", verdicts);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod server {
    use super::*;
    use crate::serve::term::*;

    const GRADES: [&str; 6] = ["student", "score", "raw_score", "lateness", "status", "handed_in"];

    fn course() -> Course {
        let course = Course::empty();
        copy_stored("format-1-server", &course, ".");
        course
    }

    #[test]
    fn a_database_of_version_1_keeps_its_links_attempts_reports_drafts_and_queue() {
        let term = Term::start(course());
        let (course, ana) = (&term.course, term.script("ana"));
        let link_columns = |csv: &str| columns(csv, &["name", "id", "email", "role", "link"]);
        assert_eq!(
            link_columns(&links(course, &[]).stdout),
            link_columns(&course.read("links.csv"))
        );
        assert_keeps(&ana.attempts("lab").into(), &json(&course.read("attempts-of-ana.json")));
        let files = ana.get("/assignments/lab/submissions/1/files.zip").is(200).files();
        assert_eq!(files["hw.py"], SQUARE);
        let draft = ana.get("/assignments/lab/download").is(200).files();
        assert_eq!([&draft["hw.py"], &draft["notes/plan.txt"]], [RIGHT, "Try negatives.\n"]);

        // Bo's attempt was still in the queue.
        term.script("bo").marked_attempts("lab");
        assert_eq!(term.grades("lab", &GRADES), columns(&course.read("grades.csv"), &GRADES));
    }

    #[test]
    fn a_database_of_version_3_keeps_its_marks_released_grades_and_former_names() {
        let course = Course::empty();
        copy_stored("format-3-database", &course, ".");
        let term = Term::start(course);
        let stored_links = term.course.read("links.csv");
        assert_has(stored_links, &["ana", "bo", "staff"].map(|person| term.token(person)));
        // Ana was marked before the roster corrected her name.
        assert_eq!(term.grades("lab", &GRADES), columns(&term.course.read("grades.csv"), &GRADES));
        let grade = term.script("ana").get("/assignments/lab/grade").is(200);
        assert_has(grade, &["3.25 / 7", "Doubling is not squaring."]);
        // Bo had signed out.
        term.browser("bo").get("/").is(200);
    }

    #[test]
    fn an_export_of_format_1_gives_its_stored_grades() {
        let course = course();
        course.run(&["grade", "lab.toml", "submissions.zip", "--out=out"]).exits(0);
        assert_eq!(course.grades(&GRADES), columns(&course.read("grades.csv"), &GRADES));
    }

    #[test]
    fn a_starter_and_a_remembered_link_of_format_1_still_hand_in() {
        let term = Term::start(course());
        let address = format!("http://{}", term.server.address);
        for file in ["settings/marksheet/links.toml", "work/.marksheet-server.toml"] {
            edit(&term.course, file, "https://mark.example.edu", &address);
        }
        let ran = Ran::of(&mut submit_command(&term.course, "work", &[])).exits(0);
        assert_has(ran, &["Handed in `lab`", "as attempt 3"]);
    }
}
