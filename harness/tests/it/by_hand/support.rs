//! A small graded class with `review` running on it, and a marker who sends what the pages send.

use regex_lite::Regex;
use serde_json::{Value, json};

use crate::serve::support::{Client, Response, Server};
use crate::serve::term::{RIGHT, ROSTER, SQUARE, Term, spec};
use crate::support::*;

pub const REPEATS: &str = "The same logic stands in two places.";

/// Out of 7: four cases, and 3 for design.
pub fn spec_with_design() -> String {
    let rubric = format!("rubric = [{{ points = -1, text = '{REPEATS}' }}]");
    format!("{}[[manual]]\nname = 'design'\npoints = 3\n{rubric}\n", spec(""))
}

/// Ana and Cy earn 4 automatically, and Bo 1. Di hands in nothing.
pub fn graded() -> Course {
    let course = Course::new(&spec_with_design());
    course.write("roster.csv", ROSTER);
    course.write_all("class", &[("101/hw.py", RIGHT), ("102/hw.py", SQUARE), ("103/hw.py", RIGHT)]);
    grade(&course, &[]);
    course
}

#[track_caller]
pub fn grade(course: &Course, flags: &[&str]) -> Ran {
    course.grade(&[&["--roster=roster.csv"], flags].concat()).exits(0)
}

#[track_caller]
pub fn scores(course: &Course) -> Vec<String> {
    grade(course, &[]);
    course.grades(&["score"])
}

/// Runs `grade` on the server's export, with the server's marks by hand.
#[track_caller]
pub fn grade_export(term: &Term) -> Ran {
    let Marker { client: staff, base, .. } = Marker::in_server(term);
    for (name, text) in staff.get(&format!("{base}/marks.zip")).is(200).files() {
        term.course.write(&format!("out/{name}"), text);
    }
    term.course.write("class.zip", staff.get("/api/assignments/lab/submissions.zip").body);
    term.course.run(&["grade", "lab.toml", "class.zip", "--out=out"]).exits(0)
}

pub struct Review {
    pub server: Server,
    /// The path of the link that it printed.
    pub link: String,
}

impl Review {
    pub fn start(course: &Course) -> Review {
        let server = Server::start(course.command(&["review", "out", "--listen=127.0.0.1:0"]));
        let link = format!("/in/{}", server.announcement.trim().rsplit('/').next().unwrap());
        Review { server, link }
    }

    pub fn marker(&self, name: &str) -> Marker {
        let client = self.server.client().signed_in(&self.link).same_origin();
        let client = client.with("cookie", &format!("marksheet-marker={name}"));
        Marker { client, base: "/marking".to_owned(), tab: name.to_owned() }
    }
}

#[derive(Clone)]
pub struct Marker {
    pub client: Client,
    pub base: String,
    pub tab: String,
}

/// One student's page, as a marker last saw it.
pub struct Page {
    marker: Marker,
    pub path: String,
    pub html: String,
}

#[track_caller]
pub fn capture(pattern: &str, text: &str) -> String {
    let found = Regex::new(pattern).unwrap().captures(text);
    found.unwrap_or_else(|| panic!("{pattern} is not in:\n{text}"))[1].to_owned()
}

impl Marker {
    pub fn in_server(term: &Term) -> Marker {
        let base = "/staff/assignments/lab/marking".to_owned();
        Marker { client: term.script("staff"), base, tab: "a".to_owned() }
    }

    #[track_caller]
    pub fn list(&self) -> String {
        self.client.get(&self.base).is(200).text()
    }

    #[track_caller]
    pub fn open(&self, student: &str) -> Page {
        let path = capture(&format!(r#"href="([^"]+)"><bdi>{student}"#), &self.list());
        let html = self.client.get(&path).is(200).text();
        Page { marker: self.clone(), path, html }
    }

    /// The path of the student whom this marker is handed, or else of the list.
    #[track_caller]
    pub fn next(&self) -> String {
        let response = self.client.post(&format!("{}/next?tab={}", self.base, self.tab), "");
        response.is(200).json()["path"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn release(&self, what: &str) {
        self.client.post(&format!("{}/release?what={what}", self.base), "").is(303);
    }
}

impl Page {
    /// Takes the content that comes back, as the page's script does.
    #[track_caller]
    pub fn try_to(&mut self, mut action: Value) -> Response {
        action["work"] = capture(r#"data-work="([^"]*)""#, &self.html).into();
        let response = self.marker.client.post(&self.path, action.to_string());
        if let Some(html) = response.json()["html"].as_str() {
            self.html = html.to_owned();
        }
        response
    }

    #[track_caller]
    pub fn act(&mut self, action: Value) -> &mut Page {
        self.try_to(action).is(200);
        self
    }

    /// On the function's second line.
    #[track_caller]
    pub fn comment(&mut self, id: &str, points: &str, text: &str) -> &mut Page {
        self.act(json!({
            "kind": "comment", "id": id, "item": "design", "points": points, "text": text,
            "file": "hw.py", "first_line": "2", "last_line": "2",
        }))
    }

    #[track_caller]
    pub fn give(&mut self, id: &str, entry: &str) -> &mut Page {
        self.act(json!({ "kind": "toggle-entry", "id": id, "entry": entry }))
    }

    #[track_caller]
    pub fn set(&mut self, cell: &str, before: &str, text: &str) -> &mut Page {
        self.act(json!({ "kind": "cell", "item": cell, "before": before, "text": text }))
    }

    pub fn try_done(&mut self) -> Response {
        let version = capture(r#"data-version="([^"]*)""#, &self.html);
        self.try_to(json!({ "kind": "done", "before": version }))
    }

    #[track_caller]
    pub fn done(&mut self) -> &mut Page {
        self.try_done().is(200);
        self
    }
}
