//! Clients that stall, or that open many connections, hold up nobody else.

use std::io::{Read, Write};
use std::net::TcpStream;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::support::{Response, wait_until};
use super::term::*;
use crate::support::*;

const ATTEMPTS: &str = "/api/assignments/lab/attempts";

#[test]
fn a_client_that_stalls_in_its_head_or_its_body_is_cut_off() {
    let term = Term::start(lab(""));
    let mut in_head = TcpStream::connect(&term.server.address).unwrap();
    in_head.write_all(b"GET / HTTP/1.1\r\nhost: ").unwrap();
    let ana = term.script("ana");
    let mut in_body = ana.with("content-length", "100").send_head("POST", ATTEMPTS).unwrap();
    in_body.write_all(b"PK").unwrap();

    assert_has(Response::read(in_body).unwrap().is(408), &["stalled", "nothing was saved"]);
    in_head.set_nonblocking(true).unwrap();
    wait_until("the connection to end", || in_head.read_to_end(&mut Vec::new()).is_ok());
    assert!(ana.attempts("lab").is_empty());
}

#[test]
fn idle_connections_make_room_for_students_and_an_upload_keeps_its_own() {
    let limit = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit }).unwrap();
    let term = Term::start(lab(""));
    let (bo, zip) = (term.script("bo"), work(RIGHT));
    let slow = bo.with("content-length", &zip.len().to_string());
    let mut upload = slow.send_head("POST", ATTEMPTS).unwrap();
    let idle: Vec<_> =
        (0..750).map(|_| TcpStream::connect(&term.server.address).unwrap()).collect();

    term.script("ana").get("/").is(200);
    // Had Ana waited until the idle ones timed out, so would the upload have.
    upload.write_all(&zip).unwrap();
    Response::read(upload).unwrap().is(202);
    drop(idle);
}

#[test]
fn a_download_that_nobody_reads_counts_as_an_open_request_and_waits_on_the_disk() {
    let term = Term::start(lab(""));
    let ana = term.script("ana");
    // It is longer than the kernel buffers for one connection.
    ana.send("PUT", "/assignments/lab/file?path=data.bin", vec![0; 8 << 20]).is(200);
    let start_download = |_| {
        let mut download = ana.send_head("GET", "/assignments/lab/download?path=data.bin").unwrap();
        download.read_exact(&mut [0]).unwrap();
        download
    };
    let downloads: Vec<_> = (0..32).map(start_download).collect();
    assert_has(ana.get("/").is(429), &["open at once"]);
    term.script("bo").get("/").is(200);
    let status = std::fs::read_to_string(format!("/proc/{}/status", term.server.child.id()));
    let status = status.unwrap();
    let heap_kb = status.split_once("RssAnon:").unwrap().1.split_whitespace().next().unwrap();
    assert!(heap_kb.parse::<u32>().unwrap() < 150_000, "{status}");

    drop(downloads);
    wait_until("the downloads to end", || ana.get("/").status == 200);
}
