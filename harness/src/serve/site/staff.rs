//! The staff's pages: the state of the course and its queue, each overview, and the term's scores.

use std::collections::BTreeMap;

use anyhow::Result;
use askama::Template;

use super::api::CSV;
use super::grades::with_marks;
use super::layout::page;
use super::visit::Visit;
use crate::common::text::{count, escape_controls};
use crate::course::class::Person;
use crate::course::grade::pages::{overview_content, tone};
use crate::course::grade::record::{Record, Row, Status};
use crate::course::grade::spreadsheet;
use crate::marking::report::points;
use crate::serve::course::Assignment;
use crate::serve::http::{Reply, Response};
use crate::serve::jobs::{Job, Place};
use crate::serve::register::Register;
use crate::serve::store::attempts::{self, Tally};
use crate::serve::store::{Connection, people};

const JOBS_SHOWN: usize = 50;

#[derive(Template)]
#[template(path = "serve/staff.html")]
struct Home<'a> {
    title: &'a str,
    students: usize,
    problems: &'a BTreeMap<String, String>,
    /// The names under which there are attempts, and no assignment now.
    unlisted: Vec<String>,
    assignments: Vec<State<'a>>,
    /// The front of the queue, with the name of each job's owner.
    jobs: Vec<(Job, Place, String)>,
    all_jobs: usize,
}

/// How the marking of one assignment stands, with what staff can do about it.
#[derive(Template)]
#[template(path = "serve/state.html")]
struct State<'a> {
    assignment: &'a Assignment,
    tally: Tally,
}

#[derive(Template)]
#[template(path = "serve/overview.html")]
struct Overview<'a> {
    state: State<'a>,
    content: String,
}

#[derive(Template)]
#[template(path = "serve/scores.html")]
struct Scores<'a> {
    /// Each assignment, with what it is out of.
    columns: Vec<(&'a Assignment, f64)>,
    students: Vec<StudentsScores>,
}

struct StudentsScores {
    person: Person,
    /// One for each column. Someone who has left has one only where they handed in work.
    cells: Vec<Option<Score>>,
}

#[derive(Clone)]
struct Score {
    /// The name of the student's page.
    key: String,
    score: Option<f64>,
    words: String,
    tone: &'static str,
}

impl<'a> State<'a> {
    fn new(db: &Connection, assignment: &'a Assignment) -> Result<State<'a>> {
        let tally = attempts::tally(db, assignment.name(), &assignment.version.facts.marking_hash)?;
        Ok(State { assignment, tally })
    }
}

pub fn home(visit: &Visit) -> Reply {
    let (course, queue) = (&visit.course, &visit.server.queue);
    let content = visit.server.store.read(|db| -> Result<_> {
        let mut unlisted = attempts::assignments(db)?;
        unlisted.retain(|name| course.assignment(name).is_none());
        let mut jobs = Vec::new();
        for (job, place) in queue.front(JOBS_SHOWN) {
            let owner = people::name(db, job.owner)?;
            jobs.push((job, place, owner));
        }
        let assignments = course.assignments.iter().map(|assignment| State::new(db, assignment));
        Ok(Home {
            title: &course.file.title,
            students: course.members.students().count(),
            problems: &course.problems,
            unlisted,
            assignments: assignments.collect::<Result<_>>()?,
            jobs,
            all_jobs: queue.len(),
        })
    })?;
    page(visit, "Staff", &content, &[])
}

pub fn overview(visit: &Visit) -> Reply {
    let assignment = visit.assignment()?;
    let content = visit.server.store.read(|db| -> Result<_> {
        let register = Register::of_class(db, &visit.course, assignment)?;
        let (record, counted) = register.record()?;
        let record = with_marks(visit, assignment, record)?;
        let content = overview_content(&record, &register.insights(&counted)?)?;
        Ok(Overview { state: State::new(db, assignment)?, content })
    })?;
    page(visit, &visit.course.heading_of(assignment), &content, &["table.js"])
}

/// Each attempt keeps its report until it has a new one.
pub fn regrade(visit: &Visit) -> Reply {
    let (server, name) = (&visit.server, visit.assignment()?.name());
    // The newest come first, since they are the likeliest to count.
    for attempt in server.store.write(|db| attempts::reopen(db, name))?.iter().rev() {
        server.queue.add(Job::of_attempt(attempt));
    }
    Ok(Response::see_other(&format!("/staff/assignments/{name}/overview")))
}

pub fn scores(visit: &Visit) -> Reply {
    page(visit, "All scores", &Scores::new(visit)?, &["table.js"])
}

pub fn scores_csv(visit: &Visit) -> Reply {
    let Scores { columns, students } = Scores::new(visit)?;
    let mut headings = ["student", "id", "email"].map(str::to_owned).to_vec();
    headings.extend(columns.iter().map(|(assignment, _)| spreadsheet::as_text(assignment.name())));
    let rows = students.iter().map(|StudentsScores { person, cells }| {
        let who = [&person.name, &person.id, &person.email].map(|text| spreadsheet::as_text(text));
        let scores =
            cells.iter().map(|cell| spreadsheet::number(cell.as_ref().and_then(|cell| cell.score)));
        who.into_iter().chain(scores).collect()
    });
    let csv = spreadsheet::csv([headings].into_iter().chain(rows), b',')?;
    Ok(Response::new(CSV, csv).saved_as("scores.csv"))
}

impl<'a> Scores<'a> {
    fn new(visit: &'a Visit) -> Result<Scores<'a>> {
        let assignments = &visit.course.assignments;
        let mut columns = Vec::new();
        let mut by_person = BTreeMap::new();
        for (column, assignment) in assignments.iter().enumerate() {
            let record = visit.server.store.read(|db| -> Result<_> {
                let (record, _) = Register::of_class(db, &visit.course, assignment)?.record()?;
                with_marks(visit, assignment, record)
            })?;
            for row in &record.students {
                let person = (row.person.name.to_lowercase(), row.person.clone());
                let cells =
                    by_person.entry(person).or_insert_with(|| vec![None; assignments.len()]);
                cells[column] = Some(Score::new(row, &record));
            }
            columns.push((assignment, record.max_score));
        }
        let students =
            by_person.into_iter().map(|((_, person), cells)| StudentsScores { person, cells });
        Ok(Scores { columns, students: students.collect() })
    }
}

impl Score {
    fn new(row: &Row, record: &Record) -> Score {
        let full = record.max_score;
        let (words, tone) = match (row.score, row.automatic().score) {
            _ if row.status == Status::NoSubmission => ("none".to_owned(), "faint"),
            (Some(score), _) => (points(score, full), tone(score, full)),
            (None, Some(automatic)) => (format!("{} + ?", points(automatic, full)), ""),
            (None, None) => (row.status.words(record.vocabulary).to_owned(), ""),
        };
        Score { key: row.key.clone(), score: row.score, words, tone }
    }
}
