//! A student's files on the server.

use std::collections::BTreeMap;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::support::{Client, Response};
use super::term::*;
use crate::support::*;

const LAB: &str = "/assignments/lab";

fn save(client: &Client, path: &str, base: &str, contents: impl AsRef<[u8]>) -> Response {
    let path = utf8_percent_encode(path, NON_ALPHANUMERIC);
    client.send("PUT", &format!("{LAB}/file?path={path}&base={base}"), contents)
}

fn version(client: &Client, path: &str) -> String {
    let opened = client.get(&format!("{LAB}/file?path={path}")).is(200).json();
    opened["version"].as_str().unwrap().to_owned()
}

fn names(client: &Client) -> Vec<String> {
    let listed = client.get(&format!("{LAB}/files")).is(200).json();
    listed["files"].as_object().unwrap().keys().cloned().collect()
}

fn files(client: &Client) -> BTreeMap<String, String> {
    client.get(&format!("{LAB}/download")).is(200).files()
}

#[test]
fn a_change_from_a_stale_version_never_replaces_newer_work() {
    let mut term = Term::start(lab_with_starter(""));
    let ana = term.script("ana");
    assert_eq!(files(&ana)["hw.py"], STARTER);
    let stale = version(&ana, "hw.py");
    save(&ana, "hw.py", &stale, RIGHT).is(200);
    // The answer was lost, and the same save is sent again.
    save(&ana, "hw.py", &stale, RIGHT).is(200);

    assert_has(save(&ana, "hw.py", &stale, SQUARE).is(409), &["another tab"]);
    save(&ana, "hw.py", "", SQUARE).is(409);
    ana.send("DELETE", &format!("{LAB}/file?path=hw.py&base={stale}"), "").is(409);
    let notes = save(&ana, "notes.txt", "", "a").is(200).json()["version"].clone();
    ana.post(&format!("{LAB}/rename?path=notes.txt&to=hw.py"), "").is(409);
    ana.post(&format!("{LAB}/rename?path=notes.txt&to=doc/zo%C3%AB.txt"), "").is(200);
    assert_has(save(&ana, "notes.txt", notes.as_str().unwrap(), "b").is(409), &["renamed"]);

    term.restart_as(serve(&term.course));
    let ana = term.script("ana");
    assert_eq!(names(&ana), ["doc/zoë.txt", "hw.py", "table.py"]);
    assert_eq!(files(&ana)["hw.py"], RIGHT);
    assert_eq!(files(&term.script("bo"))["hw.py"], STARTER);
    assert!(ana.attempts("lab").is_empty());
    ana.press("lab", "mark");
    assert_eq!(ana.attempts("lab")[0]["score"], 3.0);
}

#[test]
fn given_files_bad_paths_and_too_much_are_refused_and_change_nothing() {
    let term = Term::start(lab_with_starter(""));
    let ana = term.script("ana");
    let (before, given) = (files(&ana), version(&ana, "table.py"));
    assert_has(save(&ana, "table.py", &given, "TWO = 3").is(400), &["cannot be changed"]);
    ana.send("DELETE", &format!("{LAB}/file?path=table.py&base={given}"), "").is(400);
    ana.post(&format!("{LAB}/rename?path=table.py&to=mine.py"), "").is(400);

    let long = "a".repeat(201);
    let bad = ["", "..", "../a", "/a", "a//b", "a/", "a/./b", "a\\b", "a\nb", "a\0b", "\u{202e}a"];
    let taken = ["marksheet.toml", ".marksheet-server.toml", "__pycache__/a", "table.py/a", &long];
    for path in bad.into_iter().chain(taken) {
        assert_eq!(save(&ana, path, "", "x").status, 400, "{path:?}");
        let to = utf8_percent_encode(path, NON_ALPHANUMERIC);
        ana.post(&format!("{LAB}/rename?path=hw.py&to={to}"), "").is(400);
    }
    for path in ["../staff/spec.toml", "../../../marksheet.db", "model/hw.py"] {
        ana.get(&format!("{LAB}/file?path={path}")).is(404);
        ana.get(&format!("{LAB}/download?path={path}")).is(404);
    }

    let paths: Vec<_> = (0..501).map(|number| format!("{number}.txt")).collect();
    let many: Vec<_> = paths.iter().map(|path| (path.as_str(), &b"x"[..])).collect();
    assert_has(ana.post(&format!("{LAB}/unzip"), stored_zip(&many)).is(413), &["500 files"]);
    assert_eq!(files(&ana), before);

    let eleven_megabytes = vec![1; 11 << 20];
    save(&ana, "one.bin", "", &eleven_megabytes).is(200);
    assert_has(save(&ana, "two.bin", "", &eleven_megabytes).is(413), &["20 MB"]);
    assert_eq!(names(&ana), ["hw.py", "one.bin", "table.py"]);
}

#[test]
fn a_zip_is_added_to_the_draft_and_an_attempt_is_restored_in_its_place() {
    let term = Term::start(lab_with_starter(""));
    let ana = term.script("ana");
    let upload = zip(&[
        ("lab/hw.py", SQUARE.as_bytes()),
        ("lab/table.py", b"TWO = 3\n"),
        ("lab/data/words.txt", b"words"),
        ("lab/__pycache__/hw.pyc", b""),
    ]);
    assert_has(ana.post(&format!("{LAB}/unzip"), &upload).is(409), &["would replace `hw.py`"]);
    assert_eq!(names(&ana), ["hw.py", "table.py"]);
    let added = ana.post(&format!("{LAB}/unzip?replace=1"), &upload).is(200).json();
    assert_has(&added["left_out"], &["`table.py` is the course's file"]);
    assert_eq!(names(&ana), ["data/words.txt", "hw.py", "table.py"]);
    let first = files(&ana);
    assert_eq!([&first["hw.py"], &first["table.py"]], [SQUARE, "TWO = 2\n"]);

    // What was downloaded can be uploaded again, and changes nothing.
    let downloaded = ana.get(&format!("{LAB}/download")).body;
    let added = ana.post(&format!("{LAB}/unzip"), downloaded).is(200).json();
    assert_eq!((added["left_out"].to_string(), files(&ana)), ("[]".to_owned(), first.clone()));

    ana.press("lab", "mark");
    ana.mark("lab", zip(&[("home/lab/hw.py", RIGHT.as_bytes()), ("home/lab/new.txt", b"")]));
    ana.post(&format!("{LAB}/submissions/2/restore"), "").is(303);
    assert_eq!(names(&ana), ["hw.py", "new.txt", "table.py"]);
    assert_eq!(files(&ana)["hw.py"], RIGHT);
    ana.post(&format!("{LAB}/submissions/1/restore"), "").is(303);
    assert_eq!(files(&ana), first);
    assert_eq!(ana.attempts("lab").len(), 2);
}
