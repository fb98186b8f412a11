//! The pages of a large course whose students have made many attempts.

use std::fs;

use anyhow::{Result, ensure};
use rusqlite::Connection;

use super::course::{Course, Server, zip_of_sample};
use super::times;
use crate::measure::{self, Table, Target, medians, peak_so_far_mb};
use crate::setting::Setting;

const SMALL: usize = 20;
const LARGE: usize = 2000;
const ATTEMPTS: usize = 20;
const ROUNDS: usize = 301;
const STAFF_ROUNDS: usize = 3;
const PAGES: [&str; 3] = ["/", "/assignments/primer", "/assignments/primer/submissions"];

pub fn term(setting: &Setting, table: &mut Table) -> Result<()> {
    let (small, large) = (filled_course(setting, SMALL)?, filled_course(setting, LARGE)?);
    let (small_server, large_server) = (small.serve()?, large.serve()?);
    measure::settle()?;
    let [few, many] = medians(ROUNDS, |round| {
        let few = seconds_for_pages(&small_server, round % SMALL)?;
        Ok([few, seconds_for_pages(&large_server, round * LARGE / ROUNDS)?])
    })?;
    let what = "A student's pages among 2,000 students of 20 attempts, over those among 20";
    // The margin is for noise.
    table.figure(what, many / few, &times(many, few), Target::AtMost(1.1));

    let staff = large_server.staff()?;
    let overview = |_| Ok([staff.seconds_to_load("/staff/assignments/primer/overview")?]);
    let [overview] = medians(STAFF_ROUNDS, overview)?;
    table.figure("The staff's overview of those 2,000", overview, " s", Target::AtMost(2.0));
    let memory = peak_so_far_mb(large_server.pid())?;
    table.figure("The server's memory, after that", memory, " MB", Target::AtMost(150.0));
    let bytes = fs::metadata(large.path("data/marksheet.db"))?.len() as f64;
    let each = bytes / 1024.0 / (LARGE * ATTEMPTS) as f64;
    table.figure("The database, for each attempt", each, " KB", Target::AtMost(50.0));
    Ok(())
}

fn seconds_for_pages(server: &Server, student: usize) -> Result<f64> {
    let student = server.student(student)?;
    PAGES.iter().map(|page| student.seconds_to_load(page)).sum()
}

/// Marking them all would take an hour, so one attempt is marked, and its rows are copied.
fn filled_course(setting: &Setting, students: usize) -> Result<Course> {
    let course = Course::new(setting, students)?;
    let server = course.serve()?;
    let first = server.student(0)?;
    first.wait_for(first.hand_in(&zip_of_sample(setting, 0)?)?)?;
    drop(server);

    copy_first_attempt(&Connection::open(course.path("data/marksheet.db"))?, students)?;
    let listed = course.serve()?.student(students - 1)?.get("/api/assignments")?;
    let listed: serde_json::Value = serde_json::from_slice(&listed)?;
    ensure!(listed[0]["attempts"] == ATTEMPTS, "the copies do not show: {listed}");
    Ok(course)
}

/// The students take turns, so that each one's attempts lie far apart in the file.
fn copy_first_attempt(db: &Connection, students: usize) -> Result<()> {
    let copies = students * ATTEMPTS - 1;
    db.execute_batch(&format!(
        "PRAGMA journal_mode = OFF;
         CREATE TEMP TABLE copies AS
             WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers LIMIT {copies})
             SELECT n + 1 AS copy, n % {students} + 1 AS student, n / {students} + 1 AS turn
             FROM numbers;
         INSERT INTO attempts
             (attempt, assignment, received, sender, is_trial, is_waiting, state, marked_under)
             SELECT copy, assignment, received + copy, student, 0, 0, state, marked_under
             FROM copies, attempts WHERE attempt = 1;
         INSERT INTO owners SELECT 'primer', student, turn, copy FROM copies;"
    ))?;
    for table in ["archives", "reports"] {
        db.execute_batch(&format!(
            "CREATE TEMP TABLE original AS SELECT * FROM {table};
             ALTER TABLE original DROP COLUMN attempt;
             INSERT INTO {table} SELECT copy, original.* FROM copies, original;
             DROP TABLE original;"
        ))?;
    }
    Ok(())
}
