//! Whatever fails on the server, an attempt that it acknowledged is kept, and is marked in the end.

use std::process::Command;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::support::{Client, Server, wait_until};
use super::term::*;
use crate::processes::{after_shell, children_of, kill};
use crate::support::*;

const STUDENTS: [&str; 4] = ["ana", "bo", "cy", "di"];
const KILLS: usize = 12;
const ATTEMPTS_IN_A_ROUND: usize = 3;

struct Receipt {
    number: usize,
    received: String,
    zip: Vec<u8>,
}

/// Hands in until the server is gone. The larger attempts take many pages of the database.
fn hand_in_until_killed(client: &Client, label: &str, sent: &mpsc::Sender<()>) -> Vec<Receipt> {
    let mut receipts = Vec::new();
    for turn in 0..ATTEMPTS_IN_A_ROUND {
        let data = noise(turn * 100_000);
        let label = format!("{label} {turn}");
        let zip = stored_zip(&[
            ("hw.py", RIGHT.as_bytes()),
            ("label.txt", label.as_bytes()),
            ("data.bin", &data),
        ]);
        let _ = sent.send(());
        let Ok(response) = client.try_send("POST", "/api/assignments/lab/attempts", &zip) else {
            break;
        };
        // The queue may be full.
        if response.status != 429 {
            let reply = response.is(202).json();
            let number = reply["attempt"].as_u64().unwrap() as usize;
            receipts.push(Receipt { number, received: reply["received"].to_string(), zip });
        }
    }
    receipts
}

#[test]
fn after_a_kill_at_any_moment_every_acknowledged_attempt_is_there_and_is_marked() {
    // No other server can take over a socket's path, as it could the port of one that was killed.
    let course = lab("");
    let mut term = Term::of(Server::start(serve_on_socket(&course)), course);
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut receipts = STUDENTS.map(|_| Vec::new());
    for round in 0..KILLS {
        let (sent, requests) = mpsc::channel();
        let students = STUDENTS.map(|person| {
            let (client, sent) = (term.script(person), sent.clone());
            thread::spawn(move || {
                hand_in_until_killed(&client, &format!("{person} {round}"), &sent)
            })
        });
        drop(sent);
        let moment = 1 + random.next_u32() as usize % (STUDENTS.len() * ATTEMPTS_IN_A_ROUND);
        requests.iter().take(moment).for_each(drop);
        thread::sleep(Duration::from_micros(u64::from(random.next_u32() % 30_000)));
        term.server.kill();
        for (student, receipts) in students.into_iter().zip(&mut receipts) {
            receipts.extend(student.join().unwrap());
        }
        term.restart_as(serve_on_socket(&term.course));
    }

    assert!(receipts.iter().flatten().count() >= KILLS);
    for (person, receipts) in STUDENTS.iter().zip(receipts) {
        let client = term.script(person);
        let attempts = client.marked_attempts("lab");
        // One that was stored and not acknowledged is whole too.
        assert!(attempts.iter().all(|attempt| attempt["score"] == 3.0));
        for Receipt { number, received, zip } in receipts {
            assert_eq!(attempts[number - 1]["received"].to_string(), received);
            let stored = client.get(&format!("/assignments/lab/submissions/{number}/files.zip"));
            assert!(stored.is(200).body == zip, "attempt {number} of {person} has changed");
        }
    }
    let check = database(&term.course).query_row("PRAGMA integrity_check", [], |row| row.get(0));
    assert_eq!(check, Ok("ok".to_owned()));
}

/// Puts a copy of the data folder on a small disk, which only the server sees.
const SMALL_DISK: &str =
    "mv data made && mkdir data && mount -t tmpfs -o size=5m none data && cp -a made/* data";

fn may_mount() -> bool {
    let status = Command::new("unshare").args(["-rm", "true"]).status();
    let works = status.is_ok_and(|status| status.success());
    if !works {
        eprintln!("a full disk is not tested, since `unshare -rm` does not work here");
    }
    works
}

#[test]
fn a_server_starts_again_on_a_full_disk_and_gives_students_their_work() {
    if !may_mount() {
        return;
    }
    let mut term = Term::start(lab(""));
    let large = stored_zip(&[("hw.py", RIGHT.as_bytes()), ("data.bin", &noise(1 << 19))]);
    term.script("ana").mark("lab", &large);
    term.server.kill();
    // As a backup does, this takes away the database's `-wal` and `-shm`.
    links(&term.course, &[]).exits(0);
    let fill = format!("{SMALL_DISK} && ! cp /dev/zero data/filler");
    term.restart_as(after_shell(&["unshare", "-rm"], &fill, &serve(&term.course)));
    let ana = term.browser("ana");
    assert_eq!(ana.listed("lab")["score"], 3.0);
    assert!(ana.get("/assignments/lab/submissions/1/files.zip").is(200).body == large);
    term.script("ana").hand_in("lab", work(RIGHT)).is(507);
    assert_has(ana.same_origin().post("/out", "").is(303).header("set-cookie"), &["Max-Age=0"]);
}

#[test]
fn a_full_disk_refuses_an_attempt_and_says_so_until_there_is_room() {
    if !may_mount() {
        return;
    }
    let course = lab("max_attempts = 5");
    let printed = columns(&links(&course, &[]).exits(0).stdout, &["link"]);
    let server = Server::start(after_shell(&["unshare", "-rm"], SMALL_DISK, &serve(&course)));
    let ana = server.client().with_token(printed[0].rsplit('/').next().unwrap());
    ana.mark("lab", work(SQUARE));

    let data = course.path("data/filler");
    let filler = format!("/proc/{}/root{}", server.child.id(), data.display());
    std::fs::write(&filler, vec![0; 5 << 20]).unwrap_err();
    let large = stored_zip(&[("hw.py", RIGHT.as_bytes()), ("data.bin", &noise(1 << 20))]);
    for zip in [&large, &work(RIGHT)] {
        assert_has(ana.hand_in("lab", zip).is(507), &["disk is full", "nothing was saved"]);
    }
    assert_has(ana.send("PUT", "/assignments/lab/file?path=a.txt", "a").is(507), &["disk is full"]);
    assert_has(server.log(), &["cannot answer POST"]);
    let listed = ana.listed("lab");
    assert_eq!([&listed["score"], &listed["attempts_left"]], [1.0, 4.0]);

    std::fs::remove_file(filler).unwrap();
    let attempt = ana.mark("lab", large);
    assert_eq!([&attempt["attempt"], &attempt["score"]], [2.0, 3.0]);
}

#[test]
fn an_attempt_whose_worker_is_killed_is_marked_again() {
    let term = Term::start(lab(""));
    let ana = term.script("ana");
    let slow = "import time\ndef double(n):\n    time.sleep(0.3)\n    return n * 2\n";
    // On a busy machine the attempt may be marked before the kill, and another is then needed.
    wait_until("a job to be cut short", || {
        ana.hand_in("lab", work(slow)).is(202);
        wait_until("a worker", || !children_of(&term.server.child).is_empty());
        kill(&children_of(&term.server.child));
        assert!(ana.marked_attempts("lab").iter().all(|attempt| attempt["score"] == 3.0));
        term.server.log().contains("Mark of `lab` failed")
    });
}

#[test]
fn a_missing_toolchain_costs_no_score_and_no_attempt() {
    let course = lab("max_attempts = 2");
    let mut python = Command::new("python3");
    let python = Ran::of(python.args(["-c", "import sys; print(sys.executable)"])).stdout;
    let link = course.path("python");
    let install = || std::os::unix::fs::symlink(python.trim(), &link).unwrap();
    let with_link = |course: &Course| {
        let mut command = serve(course);
        command.env("MARKSHEET_PYTHON", &link);
        command
    };
    install();
    let mut term = Term::of(Server::start(with_link(&course)), course);
    term.script("ana").mark("lab", work(SQUARE));

    std::fs::remove_file(&link).unwrap();
    term.restart_as(with_link(&term.course));
    let ana = term.script("ana");
    ana.hand_in("lab", work(RIGHT)).is(202);
    wait_until("it to give up for now", || ana.attempts("lab")[1]["status"] == "not graded");
    let attempt = ana.attempts("lab").remove(1);
    assert_has(&attempt["message"], &["not your fault"]);
    assert_lacks(&attempt, &["score", link.to_str().unwrap()]);
    assert_eq!(ana.listed("lab")["attempts_left"], 1);
    assert_eq!(term.grades("lab", &["score", "status"])[0], "|not graded");
    assert_has(term.script("staff").get("/staff"), &["1 not graded"]);

    install();
    assert_eq!(ana.marked_attempts("lab")[1]["score"], 3.0);
    assert_eq!(term.grades("lab", &["score", "status"])[0], "4|graded");
}
