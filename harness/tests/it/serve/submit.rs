//! `marksheet submit`.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::term::*;
use crate::support::*;

fn submit(home: &Course, folder: &str, flags: &[&str]) -> Ran {
    Ran::of(&mut submit_command(home, folder, flags))
}

fn link_flag(term: &Term, person: &str) -> String {
    format!("--link=http://{}/in/{}", term.server.address, term.token(person))
}

fn download_starter(term: &Term, home: &Course, folder: &str) {
    let starter = term.script("ana").get("/api/assignments/lab/starter.zip").is(200);
    for (name, text) in starter.files() {
        home.write(&format!("{folder}/{name}"), text);
    }
}

#[test]
fn a_starter_is_handed_in_with_the_exit_codes_of_mark_and_the_link_is_remembered() {
    let (term, home) = (Term::start(lab_with_starter("max_attempts = 3")), Course::empty());
    download_starter(&term, &home, "lab");
    // The starter is what `publish` makes, with one file more.
    term.course.run(&["publish", "lab.toml", "--for=students", "--out=published"]).exits(0);
    let published = files_under(term.course.path("published"));
    assert_eq!(files_under(home.path("lab")).len(), published.len() + 1);
    for file in ["marksheet.toml", "README.md", "hw.py"] {
        assert_eq!(
            home.read(&format!("lab/{file}")),
            term.course.read(&format!("published/{file}"))
        );
    }

    assert_has(submit(&home, "lab", &[]).exits(2), &["--link"]);
    home.write("lab/hw.py", SQUARE).write("lab/.env", "PRIVATE").write("lab/__pycache__/a.pyc", "");
    let failed = submit(&home, "lab", &[&link_flag(&term, "ana")]).exits(1);
    assert_has(&failed.stderr, &["as attempt 1"]);
    assert_has(&failed.stdout, &["Fix first: double", "double(-5)", "(hidden)", "Score: 1 / 3"]);
    assert_lacks(&failed, &WITHHELD);
    assert_lacks(&failed, &[term.token("ana")]);
    let handed_in = term.script("ana").get("/assignments/lab/submissions/1/files.zip").is(200);
    assert_lacks(handed_in, &["PRIVATE", "pycache", term.token("ana")]);
    let remembered = home.path("settings/marksheet/links.toml");
    assert_eq!(remembered.metadata().unwrap().permissions().mode() & 0o777, 0o600);

    home.write("lab/hw.py", RIGHT).write("lab/notes/plan.txt", "");
    assert_has(submit(&home, "lab/notes", &[]).exits(0), &["as attempt 2", "Score: 3 / 3"]);
    assert_has(submit(&home, "", &["lab"]).exits(0), &["as attempt 3"]);
    assert_has(submit(&home, "lab", &[]).exits(2), &["3 attempts, and none is left"]);
}

#[test]
fn a_mistake_in_the_command_hands_in_nothing_and_keeps_the_good_link() {
    let (term, home) = (Term::start(lab("")), Course::empty());
    home.write("work/hw.py", RIGHT).write("empty/.keep", "");
    let (link, named) = (link_flag(&term, "ana"), "--assignment=lab");
    let mistakes: [(&[&str], &str); 6] = [
        (&["work", &link], "`--assignment` and `lab`"),
        (&["work", "--assignment=lap"], "did you mean `lab`?"),
        (&["work", named, &link[..link.len() - 1]], "not valid"),
        (&["work", named, "--link=mark.example.edu"], "not a link"),
        (&["work/hw.py", named], "not a folder"),
        (&["empty", named], "no files"),
    ];
    for (flags, words) in mistakes {
        assert_has(submit(&home, "", flags).exits(2), &[words]);
    }
    assert_has(submit(&home, "work", &[named]).exits(0), &["as attempt 1"]);
    links(&term.course, &["--renew=101"]).exits(0);
    assert_has(submit(&home, "work", &[named]).exits(2), &["renewed"]);
}

#[test]
fn work_for_one_course_never_goes_to_another_that_has_an_assignment_of_its_name() {
    let (first, second, home) = (Term::start(lab("")), Term::start(lab("")), Course::empty());
    download_starter(&first, &home, "first");
    download_starter(&second, &home, "second");
    submit(&home, "first", &[&link_flag(&first, "ana")]).exits(1);
    assert_has(submit(&home, "second", &[]).exits(2), &[&second.server.address, "--link"]);

    submit(&home, "second", &[&link_flag(&second, "ana")]).exits(1);
    submit(&home, "first", &[]).exits(1);
    assert_eq!([&first, &second].map(|term| term.script("ana").attempts("lab").len()), [2, 1]);
}

#[test]
fn an_attempt_is_marked_even_if_its_sender_stops_waiting() {
    let (term, home) = (Term::start(lab("")), Course::empty());
    home.write("hw.py", "import time\ndef double(n):\n    time.sleep(0.3)\n    return n * 2\n");
    let mut command = submit_command(&home, "", &[&link_flag(&term, "ana"), "--assignment=lab"]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_has(said.next().unwrap().unwrap(), &["Handed in"]);
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    child.wait().unwrap();
    let attempts = term.script("ana").marked_attempts("lab");
    assert_eq!((attempts.len(), attempts[0]["score"].as_f64()), (1, Some(3.0)));
}

#[test]
fn a_failure_of_the_server_exits_with_3() {
    let (mut term, home) = (Term::start(lab("")), Course::empty());
    let mut command = serve(&term.course);
    command.env("MARKSHEET_PYTHON", term.course.path("no-python"));
    term.restart_as(command);
    let flags = [&link_flag(&term, "ana"), "--assignment=lab"];
    let ran = submit(home.write("hw.py", RIGHT), "", &flags).exits(3);
    assert_has(ran, &["It is handed in", "costs no attempt"]);
}
