//! What people write stays text, and what they hand in cannot reach the server's files.

use regex_lite::Regex;

use super::term::*;
use crate::support::*;

const MARKUP: &str = "\"'><xss onload=a>";
const MARKUP_IN_A_URL: &str = "%22%27%3E%3Cxss%20onload%3Da%3E";

/// The page has no inline script, and loads nothing from elsewhere.
#[track_caller]
pub fn assert_loads_only_our_files(page: &str) {
    let ours = Regex::new(r#"<script (type="module" )?src="/static/[\w.-]+"></script>"#).unwrap();
    assert_lacks(ours.replace_all(page, ""), &["<script", "<style", "javascript:"]);
    let quoted = Regex::new(r#""[^"<>]*""#).unwrap();
    let handler = Regex::new(r"<[^<>]*\son\w+\s*=").unwrap();
    assert!(!handler.is_match(&quoted.replace_all(page, "")), "{page}");
    let foreign = Regex::new(r#"<(link|img|iframe)[^<>]*(src|href)="(\w+:)?//"#).unwrap();
    assert!(!foreign.is_match(page), "{page}");
}

#[test]
fn markup_in_names_files_code_and_output_stays_text() {
    let course = lab("");
    let roster = format!(
        "name,id,email,group\n\"Ana {0}\",\"{0}\",ana@example.edu,\"{0}\"\nBo,2,bo@example.edu,\"{0}\"\n",
        MARKUP.replace('"', "\"\"")
    );
    course.write("roster.csv", roster);
    edit(&course, "course.toml", "'Data'", &format!("'''{MARKUP}'''"));
    edit(&course, "lab.toml", "'Doubling'", &format!("'''{MARKUP}'''"));
    edit(&course, "lab.toml", "points", &format!("doc = '''{MARKUP}'''\npoints"));
    let term = Term::start(course);
    let (ana, staff) = (term.script("ana"), term.script("staff"));

    let source = format!(
        "TEXT = '''{MARKUP}'''\ndef double(n):\n    print(TEXT)\n    if n == 2:\n        return TEXT\n    \
         raise ValueError(TEXT)\ndef test_it():\n    assert double(2) == 4, TEXT\n"
    );
    let notebook = serde_json::json!({ "cells": [{ "cell_type": "code", "source": MARKUP }] });
    let names = ["py", "md", "bin", "ipynb"].map(|ending| format!("{MARKUP}.{ending}"));
    let files = zip(&[
        ("hw.py", source.as_bytes()),
        (&names[0], MARKUP.as_bytes()),
        (&names[1], MARKUP.as_bytes()),
        (&names[2], b"\0"),
        (&names[3], notebook.to_string().as_bytes()),
    ]);
    ana.post("/assignments/lab/unzip?replace=1", files).is(200);
    let mut pages = ["run", "check", "mark"].map(|button| ana.press("lab", button)).to_vec();
    let opened = ana.get(&format!("/assignments/lab/file?path={MARKUP_IN_A_URL}.ipynb")).is(200);
    pages.push(opened.json()["cells"].as_str().unwrap().to_owned());
    for path in ["/", "/assignments/lab", "/assignments/lab/submissions"] {
        pages.extend([&ana, &term.script("bo")].map(|client| client.get(path).is(200).text()));
    }
    let missing = format!("/assignments/lab/download?path={MARKUP_IN_A_URL}");
    pages.push(ana.with("accept", "text/html").get(&missing).is(404).text());

    edit(&term.course, "course.toml", "staff = ", &format!("{MARKUP}\nstaff = "));
    term.wait_for_staff_to_see("course.toml:3");
    let scores = staff.get("/staff/scores").text();
    let link = Regex::new(r"/staff/assignments/lab/students/[^\x22]+").unwrap();
    let students = link.find(&scores).unwrap().as_str();
    for path in ["/staff", "/staff/scores", "/staff/assignments/lab/overview", students] {
        pages.push(staff.get(path).is(200).text());
    }
    for page in &pages {
        assert_lacks(page, &["<xss", "\"'>"]);
        assert_loads_only_our_files(page);
    }
    // Only Run and Check may have had no reason to show it.
    assert!(pages[2..].iter().all(|page| page.contains("xss")));

    let download = ana.get(&format!("{missing}.md")).is(200);
    assert_eq!(download.header("content-type"), "application/octet-stream");
    assert!(download.header("content-disposition").starts_with("attachment; filename=\"____xss"));
}

#[test]
fn submitted_code_cannot_read_the_data_folder_or_the_courses_files() {
    let term = Term::start(lab_with_starter(""));
    let paths =
        ["data/marksheet.db", "data/assignments/lab/current.json", "lab.toml", "model/hw.py"]
            .map(|name| term.course.path(name));
    assert!(paths.iter().all(|path| path.exists()));
    let data = term.course.path("data");
    let source = format!(
        "import os
def is_refused(action, path):
    try:
        action(path)
    except PermissionError:
        return True
    return False
def is_confined():
    return is_refused(os.listdir, {data:?}) and all(is_refused(open, path) for path in {paths:?})
def double(n):
    return n * 2 if is_confined() else 0
"
    );
    let ana = term.script("ana");
    assert_eq!(ana.mark("lab", work(&source))["score"], 3.0);
}
