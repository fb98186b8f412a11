//! The routes for scripts. Their paths and fields are public interface: add, and never change.

use std::io::Write;

use jiff::Timestamp;
use serde::Serialize;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::attempts::{Entry, Overall, hand_in_zip};
use super::grades::with_marks;
use super::visit::Visit;
use crate::course::class::Export;
use crate::course::grade::{GRADES, spreadsheet};
use crate::course::publish::Tree;
use crate::marking::report;
use crate::serve::course::Assignment;
use crate::serve::http::{HttpError, Reply, Response, StatusCode};
use crate::serve::jobs::Place;
use crate::serve::links;
use crate::serve::register::Register;
use crate::serve::store::releases::Grade;
use crate::serve::store::reports::{self, View};
use crate::serve::store::{Connection, attempts};
use crate::submit::{AttemptReply, Origin};

pub const ZIP: &str = "application/zip";
pub const CSV: &str = "text/csv; charset=utf-8";

#[derive(Serialize)]
struct AssignmentReply<'a> {
    name: &'a str,
    title: &'a str,
    /// With any extension.
    due: Option<Timestamp>,
    closed: bool,
    score: Option<f64>,
    max_score: Option<f64>,
    attempts: usize,
    /// `null` if there is no limit.
    attempts_left: Option<usize>,
    /// The final score, once staff have released it.
    grade: Option<Grade>,
}

pub fn assignments(visit: &Visit) -> Reply {
    let mut replies = Vec::new();
    for assignment in visit.course.assignments_for(&visit.member) {
        let overall = visit.server.store.read(|db| Overall::new(visit, db, assignment))?;
        let summary = overall.standing.summary.as_ref();
        replies.push(AssignmentReply {
            name: assignment.name(),
            title: &assignment.spec().title,
            due: overall.due,
            closed: overall.allowance.is_closed,
            score: summary.and(overall.standing.row.score),
            max_score: summary.map(|summary| summary.max_score),
            attempts: overall.attempts,
            attempts_left: overall.allowance.left,
            grade: overall.grade,
        });
    }
    Response::json(&replies)
}

pub fn hand_in(visit: &Visit) -> Reply {
    let number = hand_in_zip(visit, &mut *visit.request.body()?)?;
    let location = format!("/api/assignments/{}/attempts/{number}", visit.assignment()?.name());
    let response = one_attempt(visit, Some(number))?;
    Ok(response.with_status(StatusCode::ACCEPTED).with_header("location", location))
}

pub fn attempts(visit: &Visit) -> Reply {
    visit.server.store.read(|db| {
        let entries = Entry::of_visitor(visit, db)?;
        let replies = entries.iter().map(|entry| describe(db, entry));
        Response::json(&replies.collect::<Result<Vec<_>, _>>()?)
    })
}

pub fn attempt(visit: &Visit) -> Reply {
    one_attempt(visit, visit.number()?)
}

fn one_attempt(visit: &Visit, number: Option<u32>) -> Reply {
    visit.server.store.read(|db| {
        Response::json(&describe(db, Entry::find(&Entry::of_visitor(visit, db)?, number)?)?)
    })
}

fn describe(db: &Connection, entry: &Entry) -> Result<AttemptReply, HttpError> {
    let read_report = |_| reports::whole(db, entry.attempt.id, View::Student);
    Ok(AttemptReply {
        attempt: entry.number,
        received: entry.attempt.received,
        status: entry.status().to_owned(),
        place: match entry.place {
            Some(Place::Waiting(place)) => Some(place),
            _ => None,
        },
        message: entry.why_unmarked(),
        lateness: entry.timing.words.clone(),
        score: entry.score(),
        counts: entry.counts,
        report: entry.summary.as_ref().map(read_report).transpose()?,
    })
}

pub fn starter(visit: &Visit) -> Reply {
    let assignment = visit.assignment()?;
    zip_for_student(visit, assignment, assignment.version.published.clone())
}

/// Adds the file that tells `submit` where the folder is to be handed in.
pub fn zip_for_student(visit: &Visit, assignment: &Assignment, mut tree: Tree) -> Reply {
    let server = visit.server.store.read(|db| links::origin(db, &visit.course.file))?;
    tree.add(Origin::FILE, Origin::new(server, assignment.name()).to_toml()?);
    Ok(Response::new(ZIP, tree.to_zip()?).saved_as(&format!("{}.zip", assignment.name())))
}

pub fn grades(visit: &Visit) -> Reply {
    let assignment = visit.assignment()?;
    let csv = visit.server.store.read(|db| {
        let (record, _) = Register::of_class(db, &visit.course, assignment)?.record()?;
        spreadsheet::grades(&with_marks(visit, assignment, record)?)
    })?;
    Ok(Response::new(CSV, csv).saved_as(&format!("{}-{GRADES}", assignment.name())))
}

/// The zip may be larger than memory, so it is made in a temporary file.
pub fn submissions(visit: &Visit) -> Reply {
    let assignment = visit.assignment()?;
    let mut zip = ZipWriter::new(tempfile::tempfile_in(&visit.server.temporary_folder)?);
    visit.server.store.read(|db| -> anyhow::Result<()> {
        let Register { export, attempts, .. } = Register::of_class(db, &visit.course, assignment)?;
        zip.start_file(Export::FILE, SimpleFileOptions::default())?;
        zip.write_all(report::json(&export)?.as_bytes())?;
        let as_it_is = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        for (exported, attempt) in export.attempts.iter().zip(attempts) {
            zip.start_file(format!("{}/{}", Export::FOLDER, exported.file), as_it_is)?;
            attempts::copy_archive(db, attempt.id, &mut zip)?;
        }
        Ok(())
    })?;
    let name = format!("{}-submissions.zip", assignment.name());
    Ok(Response::of_file(ZIP, zip.finish()?)?.saved_as(&name))
}
