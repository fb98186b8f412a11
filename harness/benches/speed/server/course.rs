//! A course of made-up students, its server on loopback, and their requests.

use std::fs;
use std::io::{BufRead, BufReader, Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;
use ureq::Agent;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::setting::{Setting, marksheet};

const COURSE: &str = "title = 'Course'\nroster = 'roster.csv'\nstaff = ['staff@example.edu']\n\
                      [[assignment]]\nname = 'primer'\nspec = 'spec.toml'\n";
const ATTEMPTS: &str = "/api/assignments/primer/attempts";
/// A student who waits asks this often for each place in the queue, within the two limits.
const PAUSE_FOR_EACH_PLACE: Duration = Duration::from_millis(100);
const SHORTEST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

pub struct Course {
    folder: TempDir,
}

/// It is stopped when this is dropped.
pub struct Server {
    process: Child,
    /// In the roster's order, and then the one member of staff.
    pub links: Vec<String>,
}

pub struct Visitor {
    agent: Agent,
    origin: String,
    authorization: String,
}

impl Course {
    pub fn new(setting: &Setting, students: usize) -> Result<Course> {
        let course = Course { folder: TempDir::new()? };
        let rows: String = (0..students).map(|n| format!("s{n},s{n}@example.edu\n")).collect();
        fs::write(course.path("roster.csv"), format!("id,email\n{rows}"))?;
        fs::write(course.path("course.toml"), COURSE)?;
        fs::write(course.path("spec.toml"), without_sections(&setting.written_spec)?)?;
        Ok(course)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs marksheet in the course's folder, with the cache that has this name.
    pub fn command(&self, cache: &str, arguments: &[&str]) -> Command {
        let mut command = marksheet(&self.path(cache));
        command.args(arguments).current_dir(self.folder.path());
        command
    }

    pub fn serve(&self) -> Result<Server> {
        let serve = ["serve", "course.toml", "--data=data", "--listen=127.0.0.1:0", "--jobs=2"];
        let process = self.command("servers-cache", &serve).stdout(Stdio::piped()).spawn()?;
        let mut server = Server { process, links: Vec::new() };
        let mut line = String::new();
        BufReader::new(server.process.stdout.as_mut().context("no output")?)
            .read_line(&mut line)?;
        ensure!(line.starts_with("Listening"), "the server did not start");

        let links = ["links", "course.toml", "--data=data"];
        let links = self.command("servers-cache", &links).output()?.stdout;
        for row in csv::Reader::from_reader(&links[..]).records() {
            server.links.push(row?[4].to_owned());
        }
        Ok(server)
    }
}

impl Server {
    pub fn pid(&self) -> u32 {
        self.process.id()
    }

    /// The processes in which it marks.
    pub fn workers(&self) -> Result<Vec<u32>> {
        let mut workers = Vec::new();
        for thread in fs::read_dir(format!("/proc/{}/task", self.pid()))? {
            // A thread may have ended since it was listed.
            let children = fs::read_to_string(thread?.path().join("children")).unwrap_or_default();
            for child in children.split_whitespace() {
                workers.push(child.parse()?);
            }
        }
        ensure!(!workers.is_empty(), "/proc lists none of the server's children");
        Ok(workers)
    }

    pub fn student(&self, number: usize) -> Result<Visitor> {
        let (origin, token) = self.links[number].split_once("/in/").context("not a link")?;
        Ok(Visitor {
            agent: Agent::config_builder().proxy(None).build().into(),
            origin: origin.to_owned(),
            authorization: format!("Bearer {token}"),
        })
    }

    pub fn staff(&self) -> Result<Visitor> {
        self.student(self.links.len() - 1)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Any answer that is not a success is an error.
impl Visitor {
    pub fn get(&self, path: &str) -> Result<Vec<u8>> {
        let request = self.agent.get(format!("{}{path}", self.origin));
        let mut response = request.header("authorization", &self.authorization).call()?;
        Ok(response.body_mut().with_config().limit(u64::MAX).read_to_vec()?)
    }

    pub fn seconds_to_load(&self, path: &str) -> Result<f64> {
        let started = Instant::now();
        self.get(path)?;
        Ok(started.elapsed().as_secs_f64())
    }

    pub fn hand_in(&self, zip: &[u8]) -> Result<Value> {
        let request = self.agent.post(format!("{}{ATTEMPTS}", self.origin));
        let mut response = request.header("authorization", &self.authorization).send(zip)?;
        Ok(serde_json::from_slice(&response.body_mut().read_to_vec()?)?)
    }

    /// It is an error unless the attempt gets full marks.
    pub fn wait_for(&self, mut attempt: Value) -> Result<()> {
        while attempt["status"] == "queued" || attempt["status"] == "marking" {
            let ahead = attempt["place"].as_u64().unwrap_or(1) as u32 - 1;
            sleep((PAUSE_FOR_EACH_PLACE * ahead).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
            let answer = self.get(&format!("{ATTEMPTS}/{}", attempt["attempt"]))?;
            attempt = serde_json::from_slice(&answer)?;
        }
        ensure!(attempt["report"]["passed"] == true, "an attempt did not pass: {attempt}");
        Ok(())
    }
}

/// Each `version` has different code.
pub fn zip_of_sample(setting: &Setting, version: usize) -> Result<Vec<u8>> {
    let folder = TempDir::new()?;
    setting.peer.write_crate(folder.path(), version)?;
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for name in ["Cargo.toml", "src/lib.rs"] {
        zip.start_file(name, SimpleFileOptions::default())?;
        zip.write_all(&fs::read(folder.path().join(name))?)?;
    }
    Ok(zip.finish()?.into_inner())
}

/// The server has no `--cases-only`. The quicker the marking is, the more the server's own cost shows.
fn without_sections(spec: &Path) -> Result<String> {
    let mut spec: toml::Table = fs::read_to_string(spec)?.parse()?;
    spec.retain(|key, _| ["title", "reference", "starter", "function"].contains(&key));
    for function in spec["function"].as_array_mut().context("no functions")? {
        let function = function.as_table_mut().context("not a table")?;
        function.retain(|key, _| ["signature", "doc", "cases"].contains(&key));
    }
    Ok(toml::to_string(&spec)?)
}
