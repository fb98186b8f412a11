//! A changed file is taken up without a restart, and a broken one leaves the last good one in force.

use super::support::{Server, wait_until};
use super::term::*;
use crate::support::*;

const PROBLEM: &str = "cannot be used";

fn wait_until_mended(term: &Term) {
    wait_until("no problem", || !term.script("staff").get("/staff").text().contains(PROBLEM));
}

#[test]
fn a_changed_spec_or_reference_marks_new_work_and_old_work_when_staff_ask() {
    let course = lab_with_starter("");
    // The reference now gives the answer to the first case.
    edit(&course, "lab.toml", ", expect = 4", "");
    let term = Term::start(course);
    let (ana, bo, staff) = (term.script("ana"), term.script("bo"), term.script("staff"));
    let first = ana.mark("lab", work(SQUARE));
    assert_eq!(first["score"], 1.0);

    edit(&term.course, "lab.toml", "points = 4", "points = 8");
    term.wait_for_staff_to_see("The spec has changed");
    assert_eq!(bo.mark("lab", work(SQUARE))["score"], 2.0);
    assert_eq!(ana.attempts("lab"), std::slice::from_ref(&first));
    assert_has(&term.grades("lab", &["notes"])[0], &["earlier version of the spec"]);

    staff.post("/staff/assignments/lab/regrade", "").is(303);
    wait_until("new marks", || term.grades("lab", &["score", "notes"])[..2] == ["2|", "2|"]);
    let again = ana.attempts("lab");
    assert_eq!((again.len(), &again[0]["received"]), (1, &first["received"]));

    edit(&term.course, "model/hw.py", "n + n", "5 if n == 2 else n + n");
    term.wait_for_staff_to_see("The spec has changed");
    assert_eq!(bo.mark("lab", work(SQUARE))["score"], 0.0);
}

#[test]
fn a_changed_course_file_adds_opens_limits_and_removes_assignments() {
    let term = Term::start(lab(""));
    let (ana, course) = (term.script("ana"), &term.course);
    ana.mark("lab", work(RIGHT));
    let next = assignment("next", "opens = 2099-01-01T00:00:00Z");
    course.write("next.toml", spec("")).write("course.toml", format!("{HEAD}{next}"));
    assert_has(term.wait_for_staff_to_see("/next/overview"), &["attempts at <code>lab</code>"]);
    assert!(ana.listed("lab").is_null() && ana.listed("next").is_null());

    let both = assignment("lab", "max_attempts = 3") + &next.replace("2099", "2020");
    course.write("course.toml", format!("{HEAD}{both}"));
    wait_until("it to open", || !ana.listed("next").is_null());
    let lab = ana.listed("lab");
    assert_eq!([&lab["score"], &lab["attempts_left"]], [3.0, 2.0]);
}

#[test]
fn a_broken_file_is_shown_to_staff_and_the_last_good_one_stays_even_after_a_restart() {
    let course = lab_with_starter("");
    edit(&course, "lab.toml", ", expect = 4", "");
    edit(&course, "lab.toml", "title", &format!("due = {}\ntitle", hours_ago(24)));
    // Ana can hand in only because of her extension.
    course.write("roster.csv", "name,email,extension\nAna,ana@example.edu,3\nBo,bo@example.edu,\n");
    course.write("next.toml", "title = ");
    let mut term = Term::start(course);
    let with_next = format!("{}[[assignment]]", assignment("next", ""));
    let faults = [
        ("lab.toml", "points = 4", "points = ", "lab.toml:"),
        ("model/hw.py", "return n + n", "return n +", "The spec of `lab`"),
        ("course.toml", "staff =", "stuff =", "course.toml:3"),
        ("course.toml", "[[assignment]]", &with_next, "next.toml:1"),
        ("roster.csv", "bo@", "ana@", "lines 2 and 3"),
        ("roster.csv", ",3", ",soon", "line 2: the extension `soon`"),
    ];
    for (file, good, bad, words) in faults {
        let before = term.course.read(file);
        edit(&term.course, file, good, bad);
        assert_has(term.wait_for_staff_to_see(words), &[PROBLEM]);
        assert_eq!(term.script("ana").mark("lab", work(RIGHT))["score"], 3.0, "{bad}");

        term.restart_as(serve(&term.course));
        assert_has(term.script("staff").get("/staff"), &[PROBLEM, words]);
        assert_has(term.server.log(), &[words]);
        assert_eq!(term.script("ana").mark("lab", work(RIGHT))["score"], 3.0, "{bad}");
        term.script("bo").hand_in("lab", work(RIGHT)).is(403);
        assert_lacks(term.script("ana").get("/").is(200), &["problem", words]);

        term.course.write(file, before);
        wait_until_mended(&term);
    }

    // A mistyped command does not serve whatever was served last.
    term.server.kill();
    let mistyped = ["serve", "corse.toml", "--data=data", "--listen=127.0.0.1:0"];
    assert_has(Server::refusal(term.course.command(&mistyped)).exits(2), &["corse.toml"]);
}

#[test]
fn a_first_start_names_each_mistake_by_its_line() {
    let mistakes = [
        ("max_attempt = 3", "course.toml:7", "max_attempts"),
        ("max_attempts = 0", "course.toml:7", "at least 1"),
        ("attempts_per_day = 'ten'", "course.toml:7", "ten"),
        ("opens = 2027-01-07T08:00:00", "course.toml:7", "-08:00"),
        ("opens = 'soon'", "course.toml:7", "cannot use this time"),
        ("[[assignment]]\nname = 'LAB'\nspec = 'lab.toml'", "course.toml:8", "has this name"),
        ("[[assignment]]\nname = '../a'\nspec = 'lab.toml'", "course.toml:8", "letters, digits"),
        ("[[assignment]]\nname = 'b'", "course.toml:7", "`spec`"),
        ("[[assignment]]\nname = 'b'\nspec = 'gone.toml'", "gone.toml", "cannot read"),
        ("extension_column = 'Extra'", "roster.csv", "no column `Extra`"),
    ];
    for (keys, place, words) in mistakes {
        let course = lab(keys);
        // Nor has a start that failed left a good version behind.
        for _ in 0..2 {
            assert_has(Server::refusal(serve(&course)).exits(2), &[place, words]);
        }
    }
    for (line, words) in [
        ("format = 2", "newer marksheet"),
        ("url = 'mark.example.edu'", "https://"),
        ("url = 'https://example.edu/mark'", "under a path"),
        ("user_header = 'X User'", "header's name"),
    ] {
        let course = lab("");
        course.write("course.toml", format!("{line}\n{HEAD}"));
        assert_has(Server::refusal(serve(&course)).exits(2), &["course.toml:1", words]);
        assert_has(links(&course, &[]).exits(2), &["course.toml:1", words]);
        assert!(!course.path("data").exists());
    }
}
