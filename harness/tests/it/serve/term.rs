//! A small course on a running server, and what its people do there.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::Command;

use serde_json::Value;
use zip::write::SimpleFileOptions;

use super::support::{Client, Response, Server, wait_for};
use crate::support::*;

pub const HEAD: &str = "title = 'Data'\nroster = 'roster.csv'\nstaff = ['staff@example.edu']\n";
pub const ROSTER: &str = "name,id,email
Ana Lopez,101,ana@example.edu
Bo Chen,102,bo@example.edu
Cy Okafor,103,cy@example.edu
Di Novak,104,di@example.edu
";

/// Each case is worth a point.
pub const CASES: &str = "points = 4
cases = [
  { args = [2], expect = 4 },
  { args = [-5], expect = -10 },
  { args = [-7654321], expect = -15308642, visibility = 'hidden' },
  { args = [918273645], expect = 1836547290, visibility = 'secret' },
]
";
/// What no student may see: the values of the last two cases, and a comment in the reference.
pub const WITHHELD: [&str; 5] = ["7654321", "15308642", "918273645", "1836547290", "MODEL_ANSWER"];

pub const STARTER: &str = "def double(n):\n    raise NotImplementedError\n";
pub const RIGHT: &str = "def double(n):\n    return n * 2\n";
/// Passes only the first case.
pub const SQUARE: &str = "def double(n):\n    return n * n\n";

pub struct Term {
    pub server: Server,
    pub course: Course,
    /// By the part of each person's email before the `@`.
    tokens: BTreeMap<String, String>,
}

/// A Python spec with the keys in `top`.
pub fn spec(top: &str) -> String {
    format!(
        "title = 'Doubling'\npython.file = 'hw.py'\n{top}
[[function]]\nsignature = 'def double(n: int) -> int'\n{CASES}"
    )
}

/// An `[[assignment]]` whose spec is `NAME.toml`.
pub fn assignment(name: &str, keys: &str) -> String {
    format!("[[assignment]]\nname = '{name}'\nspec = '{name}.toml'\n{keys}\n")
}

/// A course with one assignment, `lab`, which has these `keys` in the course's file.
pub fn lab(keys: &str) -> Course {
    let course = Course::empty();
    course.write("course.toml", format!("{HEAD}{}", assignment("lab", keys)));
    course.write("roster.csv", ROSTER).write("lab.toml", spec(""));
    course
}

/// The same with a reference, and with a starter whose `table.py` is given.
pub fn lab_with_starter(keys: &str) -> Course {
    let course = lab(keys);
    course
        .write("lab.toml", spec("starter = 'starter'\nreference = 'model'\ngiven = ['table.py']"));
    course.write_all("starter", &[("hw.py", STARTER), ("table.py", "TWO = 2\n")]);
    course.write("model/hw.py", "def double(n):\n    # MODEL_ANSWER\n    return n + n\n");
    course.write("model/table.py", "TWO = 2\n");
    course
}

pub fn serve_on(course: &Course, address: &str) -> Command {
    course.command(&["serve", "course.toml", "--data=data", "--jobs=2", "--listen", address])
}

pub fn serve(course: &Course) -> Command {
    serve_on(course, "127.0.0.1:0")
}

pub fn serve_on_socket(course: &Course) -> Command {
    serve_on(course, &format!("unix:{}", course.path("socket").display()))
}

pub fn links(course: &Course, flags: &[&str]) -> Ran {
    course.run(&[&["links", "course.toml", "--data=data"], flags].concat())
}

/// Runs in a folder of `home`, which also has the student's settings.
pub fn submit_command(home: &Course, folder: &str, flags: &[&str]) -> Command {
    let mut command = marksheet(&home.path(folder), &[&["submit"], flags].concat());
    command.env("XDG_CONFIG_HOME", home.path("settings"));
    command
}

/// Replaces a piece of a file.
#[track_caller]
pub fn edit(course: &Course, file: &str, old: &str, new: &str) {
    let text = course.read(file);
    assert_has(&text, &[old]);
    course.write(file, text.replace(old, new));
}

pub fn work(source: &str) -> Vec<u8> {
    zip(&[("hw.py", source.as_bytes())])
}

/// Each row of a CSV file, as these columns with a bar between each two.
pub fn columns(csv: &str, names: &[&str]) -> Vec<String> {
    let rows = csv::Reader::from_reader(csv.as_bytes()).into_deserialize();
    let cells = |row: BTreeMap<String, String>| {
        names.iter().map(|name| row[*name].clone()).collect::<Vec<_>>().join("|")
    };
    rows.map(|row| cells(row.unwrap())).collect()
}

/// A time so many hours ago, as TOML.
pub fn hours_ago(hours: i64) -> String {
    let time = jiff::Timestamp::now().checked_sub(jiff::SignedDuration::from_hours(hours)).unwrap();
    time.strftime("%Y-%m-%dT%H:%M:00Z").to_string()
}

/// Opens the server's database, as another program would.
pub fn database(course: &Course) -> rusqlite::Connection {
    rusqlite::Connection::open(course.path("data/marksheet.db")).unwrap()
}

/// Bytes that do not compress.
pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    blake3::Hasher::new().finalize_xof().fill(&mut bytes);
    bytes
}

/// A zip that is quick to make, since nothing in it is compressed.
pub fn stored_zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in files {
        zip.start_file(name, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

impl Term {
    #[track_caller]
    pub fn start(course: Course) -> Term {
        Term::of(Server::start(serve(&course)), course)
    }

    pub fn of(server: Server, course: Course) -> Term {
        let mut term = Term { server, course, tokens: BTreeMap::new() };
        term.read_links();
        term
    }

    /// Call it again after the roster gains someone.
    pub fn read_links(&mut self) {
        for row in columns(&links(&self.course, &[]).exits(0).stdout, &["email", "link"]) {
            let (person, token) = (row.split('@').next(), row.rsplit("/in/").next());
            self.tokens.insert(person.unwrap().to_owned(), token.unwrap().to_owned());
        }
    }

    /// Kills the server, and starts another. Earlier clients are then of no use.
    #[track_caller]
    pub fn restart_as(&mut self, command: Command) {
        self.server.kill();
        self.server = Server::start(command);
    }

    pub fn token(&self, person: &str) -> &str {
        &self.tokens[person]
    }

    /// A client that sends the person's token.
    pub fn script(&self, person: &str) -> Client {
        self.server.client().with_token(self.token(person))
    }

    /// These columns of an assignment's `grades.csv`.
    #[track_caller]
    pub fn grades(&self, assignment: &str, names: &[&str]) -> Vec<String> {
        let path = format!("/api/assignments/{assignment}/grades.csv");
        columns(&self.script("staff").get(&path).is(200).text(), names)
    }

    /// Waits until the staff's page has this text, and gives the page.
    #[track_caller]
    pub fn wait_for_staff_to_see(&self, text: &str) -> String {
        wait_for(text, || {
            let page = self.script("staff").get("/staff").is(200).text();
            page.contains(text).then_some(page)
        })
    }

    /// A client that has followed the person's link.
    #[track_caller]
    pub fn browser(&self, person: &str) -> Client {
        self.server.client().signed_in(&format!("/in/{}", self.token(person)))
    }
}

impl Client {
    #[track_caller]
    pub fn hand_in(&self, assignment: &str, zip: impl AsRef<[u8]>) -> Response {
        self.post(&format!("/api/assignments/{assignment}/attempts"), zip)
    }

    #[track_caller]
    pub fn attempts(&self, assignment: &str) -> Vec<Value> {
        let all = self.get(&format!("/api/assignments/{assignment}/attempts")).is(200).json();
        all.as_array().unwrap().clone()
    }

    /// What the list of assignments says of one. It is null if that one is not listed.
    #[track_caller]
    pub fn listed(&self, assignment: &str) -> Value {
        let all = self.get("/api/assignments").is(200).json();
        let found = all.as_array().unwrap().iter().find(|entry| entry["name"] == assignment);
        found.cloned().unwrap_or_default()
    }

    /// Waits until every attempt is marked, and gives them.
    #[track_caller]
    pub fn marked_attempts(&self, assignment: &str) -> Vec<Value> {
        wait_for("every attempt to be marked", || {
            let all = self.attempts(assignment);
            all.iter().all(|attempt| attempt["status"] == "marked").then_some(all)
        })
    }

    /// Hands in a zip, and gives that attempt once it is marked.
    #[track_caller]
    pub fn mark(&self, assignment: &str, zip: impl AsRef<[u8]>) -> Value {
        self.hand_in(assignment, zip).is(202);
        self.marked_attempts(assignment).pop().unwrap()
    }

    /// Presses Run, Check or Mark, and gives the result's HTML.
    #[track_caller]
    pub fn press(&self, assignment: &str, button: &str) -> String {
        let started = self.post(&format!("/assignments/{assignment}/{button}"), "").is(202).json();
        wait_for(button, || {
            let progress = self.get(started["next"].as_str().unwrap()).is(200).json();
            progress["result"].as_str().map(str::to_owned)
        })
    }
}
