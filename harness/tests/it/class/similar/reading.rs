//! Whose work is compared with whose, and what is written where.

use super::{matches, similar, solution};
use crate::class::lab;
use crate::support::*;

#[test]
fn an_archive_is_compared_with_the_class_and_not_with_itself() {
    let course = lab("", &[("a.rs", &solution(1)), ("b.rs", &solution(2)), ("c.rs", &solution(3))]);
    let first = solution(1);
    let other = solution(9);
    let earlier = [("a.rs", &first), ("x.rs", &other), ("y.rs", &other)];
    course.write("2025.zip", zip(&earlier.map(|(name, text)| (name, text.as_bytes()))));
    course.write("class/leaked/src/lib.rs", solution(2)).write("web.rs", solution(3));
    let flags = ["--archive=2025.zip", "--archive=class/leaked", "--archive=web.rs"];
    assert_has(similar(&course, &flags).exits(0).stdout, &["3 submissions, and 5 more"]);
    assert_eq!(
        matches(&course),
        ["a|a (archive 2025.zip)", "b|leaked (archive class/leaked)", "c|web.rs (archive web.rs)"]
    );
    assert_has(similar(&course, &["--archive=./class"]).exits(2).stderr, &["is named twice"]);
    assert_has(
        similar(&course, &["--archive=gone"]).exits(2).stderr,
        &["cannot open the class gone"],
    );
}

#[test]
fn members_of_one_group_are_no_pair() {
    let metadata = "submission_1:\n  :submitters:\n  - :name: Ivo\n  - :name: Mina\nsubmission_2:\n  :submitters:\n  - :name: Ona\n";
    let one = solution(1);
    let two = solution(2);
    let files = [("submission_1/lib.rs", &*one), ("submission_2/lib.rs", &one)];
    let course = lab("", &files);
    course.write("class/submission_metadata.yml", metadata);
    assert_has(similar(&course, &[]).exits(0).stdout, &["Ivo & Mina and Ona"]);
    assert_eq!(matches(&course), ["Ivo|Ona", "Mina|Ona"]);

    let course = lab("", &[("a.rs", &one), ("b.rs", &one), ("c.rs", &two), ("d.rs", &two)]);
    course.write("roster.csv", "name,group\na,Red\nb,red\nc,none\nd,none\ne,Red");
    assert_has(similar(&course, &["--roster=roster.csv"]).exits(0).stdout, &["leaves out 1 pair"]);
    assert_eq!(matches(&course), ["c|d"]);
}

#[test]
fn only_attempts_that_could_count_are_compared() {
    let upload = |name: &str, day: u8| format!("Lab_{name}_attempt_2027-01-{day}-12-00-00_lib.rs");
    for (top, expected) in [("", &[][..]), ("counts = 'best'", &["a|b"])] {
        let course = lab(top, &[]);
        for (name, day, seed) in [("a", 12, 1), ("a", 13, 1), ("a", 14, 2), ("b", 14, 1)] {
            course.write(&format!("class/{}", upload(name, day)), solution(seed));
        }
        similar(&course, &[]).exits(0);
        assert_eq!(matches(&course), expected);
    }
}

#[test]
fn work_that_cannot_be_read_is_named_and_stops_nothing() {
    let deep = solution(1) + &format!("fn deep() {{ {} }}", "(".repeat(300));
    let huge = "// filler\n".repeat(110_000);
    let files =
        [("a.rs", &*solution(1)), ("deep.rs", &deep), ("huge.rs", &huge), ("cut.zip", "PK")];
    let course = lab("", &files);
    let ran = similar(&course, &[]).exits(0);
    assert_has(ran.stdout, &["compared 2 submissions", "huge: ", "limit of 1 MB", "cut: "]);
    assert_eq!(matches(&course), ["a|deep"]);
}

#[test]
fn it_needs_no_toolchain_and_students_text_stays_text() {
    let hostile = solution(1).replace("= 0;", "= 0; // </pre><img src=x> \u{202e}");
    let course = lab("", &[("=1+1.rs", &hostile), ("<img>\x1b.rs", &solution(1))]);
    let mut command = course.command(&["similar", "spec.toml", "class", "--out=out"]);
    let ran = Ran::of(command.env("PATH", "").env("RUSTC", "absent").env("HOME", course.path("")))
        .exits(0);
    assert_has(&ran.stdout, &["<img>\\u{1b} and =1+1", "evidence, not a verdict"]);
    assert_has(course.read("out/similarity.csv"), &["first,second,score,", ",'=1+1,1.000"]);
    let page = course.read("out/similarity.html");
    assert_has(&page, &["evidence, not a verdict", "\\u{202e}"]);
    assert_lacks(&page, &["<img", "\u{202e}", "\x1b"]);
}

#[test]
fn it_shares_a_folder_with_grade_and_writes_over_nobodys_file() {
    let course = lab("", &[("a.rs", &solution(1)), ("b.rs", &solution(1))]);
    let graded = || {
        assert_eq!(course.grade(&["--fresh"]).exits(0).stderr, "");
        ["grades.csv", "feedback/a.html"].map(|name| course.read(&format!("out/{name}")))
    };
    let before = graded();
    course.write("out/similarity.csv", "my notes");
    assert_has(similar(&course, &[]).exits(0).stderr, &["it is now old-similarity.csv"]);
    assert_eq!(course.read("out/old-similarity.csv"), "my notes");
    assert_eq!(similar(&course, &["--top=0"]).exits(0).stderr, "");
    assert_eq!(graded(), before);
    let onto_class = course.run(&["similar", "spec.toml", "class", "--out=class"]);
    assert_has(onto_class.exits(2).stderr, &["choose another --out"]);
}
