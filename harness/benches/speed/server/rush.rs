//! A whole class hands in at one moment, as before a deadline.

use std::fs;
use std::sync::Barrier;
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::course::{Course, Server, Visitor, zip_of_sample};
use super::times;
use crate::measure::{self, Table, Target, peak_so_far_mb};
use crate::setting::Setting;

const STUDENTS: usize = 300;
const PAGE: &str = "/assignments/primer";
const IDLE_LOADS: usize = 100;
const PAUSE_BETWEEN_LOADS: Duration = Duration::from_millis(20);

/// All in seconds.
struct Rush {
    last_accepted: f64,
    last_marked: f64,
    /// In ascending order.
    page_loads: Vec<f64>,
}

pub fn rush(setting: &Setting, table: &mut Table) -> Result<()> {
    let course = Course::new(setting, STUDENTS)?;
    let zips: Vec<_> = (0..STUDENTS).map(|n| zip_of_sample(setting, n)).collect::<Result<_>>()?;
    let server = course.serve()?;
    let reader = server.student(0)?;
    reader.wait_for(reader.hand_in(&zip_of_sample(setting, STUDENTS)?)?)?;
    measure::settle()?;
    let idle = load_pages(&reader, |loads| loads == IDLE_LOADS)?[IDLE_LOADS / 2];

    let Rush { last_accepted, last_marked, page_loads } = hand_in_at_once(&server, &zips, &reader)?;
    let slow = page_loads[page_loads.len() * 99 / 100];
    let memory = peak_so_far_mb(server.pid())?;
    let workers = server.workers()?.into_iter().map(peak_so_far_mb).sum::<Result<f64>>()?;
    let export = server.staff()?.get("/api/assignments/primer/submissions.zip")?;
    drop(server);
    let grade = seconds_to_grade(&course, &export)?;

    let what = format!("{STUDENTS} students hand in at once, until the last is acknowledged");
    table.figure(&what, last_accepted, " s", Target::AtMost(10.0));
    let what = "Until all of those are marked, over `grade` on the export";
    table.figure(what, last_marked / grade, &times(last_marked, grade), Target::AtMost(1.5));
    let what = "Meanwhile, the 99th percentile of page loads, over an idle one";
    table.figure(what, slow / idle, &times(slow, idle), Target::AtMost(50.0));
    let unit = format!(" MB ({memory:.0} MB without them)");
    let what = "Meanwhile, the memory of the server and its workers";
    table.figure(what, memory + workers, &unit, Target::AtMost(150.0));
    Ok(())
}

/// Each student has a connection of their own, and asks for their result until it comes.
fn hand_in_at_once(server: &Server, zips: &[Vec<u8>], reader: &Visitor) -> Result<Rush> {
    let students: Vec<_> = (0..zips.len()).map(|n| server.student(n)).collect::<Result<_>>()?;
    let start = Barrier::new(students.len() + 1);
    let visit = |student: &Visitor, zip: &[u8]| -> Result<_> {
        start.wait();
        let attempt = student.hand_in(zip)?;
        let accepted = Instant::now();
        student.wait_for(attempt)?;
        Ok((accepted, Instant::now()))
    };
    thread::scope(|scope| {
        let visits = students.iter().zip(zips);
        let threads: Vec<_> =
            visits.map(|(student, zip)| scope.spawn(|| visit(student, zip))).collect();
        let started = Instant::now();
        start.wait();
        let page_loads = load_pages(reader, |_| threads.iter().all(|thread| thread.is_finished()))?;
        let mut rush = Rush { last_accepted: 0.0, last_marked: 0.0, page_loads };
        for thread in threads {
            let (accepted, marked) = thread.join().ok().context("a thread panicked")??;
            rush.last_accepted = rush.last_accepted.max((accepted - started).as_secs_f64());
            rush.last_marked = rush.last_marked.max((marked - started).as_secs_f64());
        }
        Ok(rush)
    })
}

/// Gives the seconds of each load, in ascending order. `is_done` is told how many there have been.
fn load_pages(reader: &Visitor, is_done: impl Fn(usize) -> bool) -> Result<Vec<f64>> {
    let mut loads = Vec::new();
    while !is_done(loads.len()) {
        loads.push(reader.seconds_to_load(PAGE)?);
        sleep(PAUSE_BETWEEN_LOADS);
    }
    loads.sort_by(f64::total_cmp);
    Ok(loads)
}

/// As the server's did, the cache starts with the reference and no student's work.
fn seconds_to_grade(course: &Course, export: &[u8]) -> Result<f64> {
    fs::write(course.path("export.zip"), export)?;
    measure::seconds(&mut course.command("cache", &["verify", "spec.toml"]))?;
    measure::settle()?;
    let grade = ["grade", "spec.toml", "export.zip", "--out=out", "--jobs=2"];
    let all_right = format!("{STUDENTS} with full marks");
    measure::seconds_to_print(&mut course.command("cache", &grade), &all_right)
}
