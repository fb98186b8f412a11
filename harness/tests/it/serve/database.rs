//! Backing up the database, and the data folders on which the server must not start.

use std::fs;

use super::support::Server;
use super::term::*;
use crate::support::*;

#[test]
fn a_backup_of_a_running_server_restores_links_sign_ins_attempts_and_drafts() {
    let course = lab("");
    let mut term = Term::of(Server::start(serve_on_socket(&course)), course);
    let (ana, bo) = (term.browser("ana"), term.script("bo"));
    let marked = term.script("ana").mark("lab", work(SQUARE));
    bo.send("PUT", "/assignments/lab/file?path=notes.txt", "mine").is(200);
    bo.hand_in("lab", work(RIGHT)).is(202);
    let backup = term.course.path("backup.db");
    database(&term.course).execute("VACUUM INTO ?", [backup.to_str()]).unwrap();
    bo.hand_in("lab", work(SQUARE)).is(202);

    term.server.kill();
    fs::rename(term.course.path("data"), term.course.path("lost")).unwrap();
    term.course.write("data/marksheet.db", fs::read(backup).unwrap());
    term.restart_as(serve_on_socket(&term.course));
    assert_eq!(ana.attempts("lab"), [marked]);
    assert_eq!(bo.marked_attempts("lab").len(), 1);
    assert_eq!(bo.get("/assignments/lab/download?path=notes.txt").is(200).text(), "mine");
    assert_eq!(term.grades("lab", &["score", "notes"])[..2], ["1|", "4|"]);
}

#[test]
fn a_database_that_is_newer_damaged_or_not_ours_is_refused_and_left_as_it_is() {
    let course = lab("");
    links(&course, &[]).exits(0);
    let path = course.path("data/marksheet.db");
    let good = fs::read(&path).unwrap();
    let after = |sql| {
        fs::write(&path, &good).unwrap();
        database(&course).execute_batch(sql).unwrap();
        fs::read(&path).unwrap()
    };
    let mut overwritten = good.clone();
    overwritten[4096..].fill(0xAA);
    let files = [
        (after("PRAGMA user_version = 999"), "a newer marksheet"),
        (after("PRAGMA application_id = 7"), "another program's"),
        (noise(good.len()), "damaged"),
        (good[..good.len() / 2].to_vec(), "damaged"),
        (overwritten, "damaged"),
    ];
    for (bytes, words) in files {
        fs::write(&path, &bytes).unwrap();
        assert_has(Server::refusal(serve(&course)).exits(2), &["marksheet.db", words]);
        assert_has(links(&course, &[]).exits(2), &["marksheet.db", words]);
        assert!(fs::read(&path).unwrap() == bytes, "{words}");
    }
}

#[test]
fn a_second_server_on_one_folder_is_refused_and_disturbs_nothing() {
    let term = Term::start(lab(""));
    let printed = links(&term.course, &[]).stdout;
    assert_has(Server::refusal(serve(&term.course)).exits(2), &["another server is using"]);
    assert_eq!(links(&term.course, &[]).stdout, printed);

    let same_port = Server::refusal(serve_on(&lab(""), &term.server.address));
    assert_has(same_port.exits(2), &["cannot listen on", "--listen"]);
    assert_eq!(term.script("ana").mark("lab", work(RIGHT))["score"], 3.0);
}
