//! Several markers at once, and `grade` beside them.

use std::collections::BTreeSet;
use std::fs::File;
use std::process::Stdio;
use std::thread;

use serde_json::json;

use super::support::*;
use crate::serve::support::wait_until;
use crate::serve::term::columns;
use crate::support::*;

#[test]
fn no_two_markers_are_handed_one_student_and_no_change_is_lost_in_a_race() {
    let course = graded();
    let reviews = [Review::start(&course), Review::start(&course)];
    let markers: Vec<_> =
        (0..6).map(|number| reviews[number % 2].marker(&format!("m{number}"))).collect();
    let handed: Vec<String> = thread::scope(|scope| {
        let work = |marker: &Marker| {
            let mut ana = marker.open("Ana");
            for number in 0..3 {
                ana.comment(&format!("{}x{number}", marker.tab), "-0.1", "Small.");
            }
            marker.next()
        };
        let threads: Vec<_> =
            markers.iter().map(|marker| scope.spawn(move || work(marker))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    let students: Vec<_> = handed.iter().filter(|path| path.contains("/students/")).collect();
    assert_eq!(
        (students.len(), students.iter().collect::<BTreeSet<_>>().len()),
        (3, 3),
        "{handed:?}"
    );
    markers[0].open("Ana").done();
    assert_eq!(scores(&course)[0], "5.2");
}

#[test]
fn a_stale_edit_is_refused_and_shown() {
    let course = graded();
    let review = Review::start(&course);
    review.marker("Kim").open("Ana").comment("a", "", "First.");
    let (mut kim, mut lee) = (review.marker("Kim").open("Ana"), review.marker("Lee").open("Ana"));
    let reword = |text| json!({ "kind": "comment", "id": "a", "before": "design: First.", "item": "design", "text": text });
    kim.set("adjustment", "", "1").act(reword("Kim's."));
    assert_has(lee.try_done().is(409), &["Someone else has changed"]);
    assert_has(lee.try_to(reword("Lee's.")).is(409), &["is now `design: Kim's.`"]);
    let adjust = json!({ "kind": "cell", "item": "adjustment", "before": "", "text": "2" });
    assert_has(lee.try_to(adjust).is(409), &["is now `1`"]);
    let entry =
        json!({ "kind": "entry", "id": "1", "before": "older", "item": "design", "text": "x" });
    assert_has(lee.try_to(entry).is(409), &[REPEATS]);
    lee.set("adjustment", "1", "2").done();
    assert_eq!(scores(&course)[0], "9");
}

#[test]
fn a_second_run_waits_for_the_folder_and_the_pages_are_told_to_try_again() {
    let course = graded();
    let review = Review::start(&course);
    let mut ana = review.marker("Kim").open("Ana");
    let lock = File::open(course.path("out/.lock")).unwrap();
    lock.lock().unwrap();
    let mut second = course.grade_command(&["--roster=roster.csv"]);
    second.stdout(Stdio::null()).stderr(File::create(course.path("said")).unwrap());
    let mut second = second.spawn().unwrap();
    assert_has(ana.try_done().is(503), &["is writing to this folder"]);
    wait_until("the run to wait", || course.read("said").contains("waiting for another marksheet"));
    assert!(second.try_wait().unwrap().is_none());
    drop(lock);
    assert!(second.wait().unwrap().success());
    ana.done();
    assert_eq!(columns(&course.read("out/done.csv"), &["student", "marker"]), ["Ana Lopez|Kim"]);
}

#[test]
fn names_can_be_hidden_even_in_the_code() {
    let course = graded();
    course.write(
        "class/101/hw.py",
        "# By Ana Lopez (101), ana@example.edu\ndef double(n): return 2 * n\n",
    );
    course.write("class/103/hw.py", "AUTHOR = Cy Okafor\n");
    grade(&course, &[]);
    let review = Review::start(&course);
    let broken = review.marker("Kim").open("Cy").path;
    let path = review.marker("Kim").open("Ana").comment("a", "", "Fine.").path.clone();
    let blind = review.marker("Kim").client.with("cookie", "marksheet-hide-names=on");
    for page in [&path, &broken, "/marking", "/marking/log"] {
        assert_lacks(
            blind.get(page).is(200).text().to_lowercase(),
            &["lopez", "ana@", "(101)", "okafor"],
        );
    }
    assert_has(blind.get(&path), &["# By ▒▒▒ (▒▒▒), ▒▒▒", "Fine."]);
}
