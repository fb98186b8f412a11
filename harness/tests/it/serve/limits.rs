//! What is refused, that a refusal costs no attempt, and that nobody holds up anyone else.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::sync::Barrier;
use std::thread;

use super::support::{Client, Response, wait_for, wait_until};
use super::term::*;
use crate::processes::{children_of, kill};
use crate::support::*;

const ATTEMPTS: &str = "/api/assignments/lab/attempts";
/// It is marked only when its time runs out, and uses no processor meanwhile.
const ASLEEP: &str = "import time\ndef double(n):\n    time.sleep(3600)\n";

fn send_in_chunks(client: &Client, chunks: &[&[u8]]) -> Response {
    let client = client.with("transfer-encoding", "chunked");
    let mut connection = client.send_head("POST", ATTEMPTS).unwrap();
    for chunk in chunks.iter().chain([&&b""[..]]) {
        // The server may answer, and close, before it has everything.
        let _ = connection
            .write_all(&[format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat());
    }
    Response::read(connection).unwrap()
}

#[test]
fn what_is_no_zip_or_is_too_large_is_refused_and_costs_no_attempt() {
    let term = Term::start(lab("max_attempts = 1"));
    let (ana, good) = (term.script("ana"), stored_zip(&[("hw.py", RIGHT.as_bytes())]));
    let mut flipped = good.clone();
    flipped[40] ^= 1;
    for body in [&b""[..], RIGHT.as_bytes(), &good[..good.len() - 9], &flipped] {
        assert_has(ana.hand_in("lab", body).is(400), &["not a whole zip"]);
    }
    for empty in [zip(&[]), zip(&[(".git/HEAD", b"x")])] {
        assert_has(ana.hand_in("lab", empty).is(400), &["no files"]);
    }

    // The answer comes before any of the body is sent.
    let announced = ana.with("content-length", &((20 << 20) + 1).to_string());
    let refusal = Response::read(announced.send_head("POST", ATTEMPTS).unwrap()).unwrap();
    assert_has(refusal.is(413), &["20 MB"]);
    let megabyte = vec![0; 1 << 20];
    assert_has(send_in_chunks(&ana, &[&megabyte[..]; 21]).is(413), &["20 MB"]);
    ana.post("/assignments/lab/mark", "a body").is(413);

    let bomb = zip(&[("hw.py", RIGHT.as_bytes()), ("zeros.txt", &vec![0; 65 << 20])]);
    let names: Vec<_> = (0..=20_000).map(|number| format!("{number}.txt")).collect();
    let many: Vec<_> = names.iter().map(|name| (name.as_str(), &b""[..])).collect();
    for (body, limit) in [(bomb, "MB"), (stored_zip(&many), "20000 files")] {
        assert_has(ana.hand_in("lab", &body).is(413), &[limit]);
        ana.post("/assignments/lab/unzip", &body).is(413);
    }

    assert_eq!(ana.listed("lab")["attempts_left"], 1);
    let accepted = send_in_chunks(&ana, &[&good[..50], &good[50..]]).is(202);
    assert_eq!(accepted.json()["attempt"], 1);
    assert_eq!(accepted.header("location"), format!("{ATTEMPTS}/1"));
    assert_eq!(ana.marked_attempts("lab")[0]["score"], 3.0);
    for number in ["0", "2", "-1", "x", "99999999999999999999"] {
        ana.get(&format!("{ATTEMPTS}/{number}")).is(404);
    }
}

#[test]
fn limits_on_attempts_hold_in_a_race_and_say_when_waiting_helps() {
    let course = lab("attempts_per_day = 2\nmax_attempts = 3");
    course.write("roster.csv", "name,email,group\nAna,ana@example.edu,a\nBo,bo@example.edu,a\n");
    let term = Term::start(course);
    let race = || {
        let (start, zip) = (Barrier::new(12), work(RIGHT));
        let run = |person| {
            start.wait();
            term.script(person).hand_in("lab", &zip)
        };
        let responses: Vec<_> = thread::scope(|scope| {
            let people = ["ana", "bo"].repeat(6).into_iter();
            let threads: Vec<_> = people.map(|person| scope.spawn(move || run(person))).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).collect()
        });
        let (accepted, refused): (Vec<_>, Vec<_>) =
            responses.into_iter().partition(|response| response.status == 202);
        let mut numbers: Vec<_> =
            accepted.iter().map(|response| response.json()["attempt"].to_string()).collect();
        numbers.sort();
        (numbers, refused)
    };

    let (numbers, refused) = race();
    assert_eq!(numbers, ["1", "2"]);
    for response in refused {
        let seconds: u32 = response.header("retry-after").parse().unwrap();
        assert!((23 * 3600..=24 * 3600 + 1).contains(&seconds), "{response}");
        assert_has(response.is(429), &["2 attempts in any 24 hours"]);
    }
    term.script("ana").post("/assignments/lab/mark", "").is(429);

    let a_day_passes = "UPDATE attempts SET received = received - 25 * 3600 * 1000000";
    database(&term.course).execute(a_day_passes, []).unwrap();
    let (numbers, refused) = race();
    assert_eq!(numbers, ["3"]);
    for response in refused {
        assert_eq!(response.header("retry-after"), "");
        assert_has(response.is(429), &["3 attempts, and none is left"]);
    }
    assert_eq!(term.script("bo").listed("lab")["attempts_left"], 0);
}

#[test]
fn slow_uploads_hold_up_only_their_sender_and_one_that_is_cut_short_is_no_attempt() {
    let term = Term::start(lab(""));
    let (ana, zip) = (term.script("ana"), work(RIGHT));
    let slow = ana.with("content-length", &zip.len().to_string());
    let start_upload = |_| {
        let mut connection = slow.send_head("POST", ATTEMPTS).unwrap();
        let _ = connection.write_all(&zip[..20]);
        connection
    };
    let mut uploads = Vec::new();
    let refusal = wait_for("too many open requests", || {
        uploads.extend((0..20).map(start_upload));
        Some(ana.get("/")).filter(|response| response.status == 429)
    });
    assert_eq!(refusal.header("retry-after"), "1");
    assert_eq!(term.script("bo").mark("lab", &zip)["score"], 3.0);

    drop(uploads);
    wait_until("the requests to end", || ana.get("/").status == 200);
    assert!(ana.attempts("lab").is_empty());
}

#[test]
fn a_flood_of_code_that_never_ends_holds_up_nobody_else() {
    let course = lab("");
    course.write("lab.toml", spec("limits.seconds = 2"));
    let term = Term::start(course);
    let ana = term.script("ana");
    let refusal = (0..60).map(|_| ana.hand_in("lab", work(ASLEEP))).find(|sent| sent.status != 202);
    let refusal = refusal.unwrap().is(429);
    assert_has(&refusal, &["in the queue"]);
    assert!(refusal.header("retry-after").parse::<u32>().is_ok());

    assert_eq!(term.script("bo").mark("lab", work(RIGHT))["score"], 3.0);
    let last = ana.attempts("lab").pop().unwrap();
    assert_eq!(last["status"], "queued");
    assert!(last["place"].as_u64().unwrap() > 1);
    assert_has(term.script("staff").get("/staff"), &["Ana Lopez", "running"]);
    // Pages go ahead of marking.
    let niceness = |thread: &Path| {
        let status = fs::read_to_string(thread.join("stat")).ok()?;
        status.rsplit_once(") ")?.1.split(' ').nth(16)?.parse::<i32>().ok()
    };
    let threads = children_of(&term.server.child)[0].join("task").read_dir().unwrap();
    let of_worker = threads.filter_map(|thread| niceness(&thread.unwrap().path())).max();
    assert!(of_worker > niceness(Path::new("/proc/self")) || of_worker == Some(19));
    // A worker outlives the server until its job is done.
    kill(&children_of(&term.server.child));
}

#[test]
fn an_endless_loop_is_a_verdict_and_no_failure_of_the_server() {
    let course = lab("max_attempts = 2");
    course.write("lab.toml", spec("limits.seconds = 0.1"));
    let term = Term::start(course);
    let ana = term.script("ana");
    let endless = "def double(n):\n    while n == 2:\n        pass\n    return n * 2\n";
    let attempt = ana.mark("lab", work(endless));
    assert_eq!(attempt["report"]["functions"][0]["cases"][0]["verdict"], "timeout");
    assert_eq!(ana.listed("lab")["attempts_left"], 1);
}
