//! Run, Check and Mark. Each starts a job on the draft, and names where to ask how it is going.

use std::io::Cursor;

use askama::Template;
use serde::Serialize;

use super::attempts::{Entry, hand_in_zip, progress_in_words};
use super::draft_files::read_draft;
use super::student::Facts;
use super::visit::Visit;
use crate::common::text::{count, notebook_of};
use crate::course::grade::pages::{Links, Results, message_html, test_results};
use crate::marking::report::Report;
use crate::serve::http::{HttpError, Reply, Response, StatusCode};
use crate::serve::jobs::{Preview, Work};
use crate::serve::store::attempts::State;
use crate::serve::store::reports::{self, View};

/// What the page's script is told.
#[serde_with::skip_serializing_none]
#[derive(Default, Serialize)]
struct Progress {
    /// While the job lasts: where to ask again, and what to say meanwhile.
    next: Option<String>,
    words: Option<String>,
    /// HTML.
    result: Option<String>,
    facts: Option<String>,
}

#[derive(Template)]
#[template(path = "serve/check.html")]
struct CheckResult<'a> {
    report: &'a Report,
    results: Results<'a>,
}

/// An attempt's score and what was found, with what to fix first at the top.
#[derive(Template)]
#[template(path = "serve/result.html")]
pub struct MarkResult<'a> {
    pub entry: &'a Entry,
    pub report: Option<&'a Report>,
    pub links: Links<'a>,
}

impl<'a> MarkResult<'a> {
    fn results(&self, report: &'a Report) -> Results<'a> {
        Results::by_urgency(report, self.links)
    }
}

pub fn run(visit: &Visit) -> Reply {
    start_preview(visit, Work::Run)
}

pub fn check(visit: &Visit) -> Reply {
    start_preview(visit, Work::Check)
}

fn start_preview(visit: &Visit, kind: fn(u64) -> Work) -> Reply {
    let (server, name) = (&visit.server, visit.assignment()?.name());
    let number = server.previews.start(&server.queue, kind, name, visit.member.id);
    started(format!("/assignments/{name}/previews/{number}"))
}

pub fn mark(visit: &Visit) -> Reply {
    let zip = read_draft(visit, |draft| draft.to_tree())?.to_zip()?;
    let number = hand_in_zip(visit, Cursor::new(zip))?;
    started(format!("/assignments/{}/submissions/{number}/progress", visit.assignment()?.name()))
}

fn started(next: String) -> Reply {
    let progress = Progress { next: Some(next), ..Progress::default() };
    Ok(Response::json(&progress)?.with_status(StatusCode::ACCEPTED))
}

pub fn preview_progress(visit: &Visit) -> Reply {
    let (server, spec) = (&visit.server, visit.assignment()?.spec());
    let found =
        visit.number()?.and_then(|number| server.previews.take(visit.member.id, number.into()));
    let Some((work, preview)) = found else {
        return Err(HttpError::not_found("This result is no longer here. Press the button again."));
    };
    let result = match preview {
        None => {
            let words = progress_in_words(server.queue.place(work));
            let next = visit.request.head.path().to_owned();
            return Response::json(&Progress {
                next: Some(next),
                words: Some(words),
                ..Progress::default()
            });
        }
        Some(Preview::Failed) => {
            let message = format_args!(
                "{work} failed on the server. That is not your fault. Try again, and tell the \
                 course's staff if it goes on."
            );
            return Err(HttpError::new(StatusCode::INTERNAL_SERVER_ERROR, message));
        }
        Some(Preview::Tests(run)) => {
            let of_tests =
                run.tests.iter().flat_map(|test| [Some(&test.file), test.details.file.as_ref()]);
            let of_errors = run.compile_errors.iter().map(|error| error.file.as_ref());
            let files = files_of_draft(visit, of_tests.chain(of_errors).flatten())?;
            test_results(&run, spec.syntax.words(), Links(&files))?
        }
        Some(Preview::Findings(report)) => {
            let files = files_of_draft(visit, report.files())?;
            CheckResult { results: Results::by_urgency(&report, Links(&files)), report: &report }
                .render()?
        }
    };
    Response::json(&Progress { result: Some(result), ..Progress::default() })
}

pub fn mark_progress(visit: &Visit) -> Reply {
    visit.server.store.read(|db| {
        let entries = Entry::of_visitor(visit, db)?;
        let entry = Entry::find(&entries, visit.number()?)?;
        let facts = Facts::new(visit, db, visit.assignment()?)?.render()?;
        let mut progress = Progress { facts: Some(facts), ..Progress::default() };
        if entry.is_waiting() {
            progress.next = Some(visit.request.head.path().to_owned());
            progress.words = entry.why_unmarked();
            return Response::json(&progress);
        }
        let report = match entry.attempt.state {
            State::Marked(_) => Some(reports::whole(db, entry.attempt.id, View::Student)?),
            _ => None,
        };
        let files = files_of_draft(visit, report.iter().flat_map(Report::files))?;
        let result = MarkResult { entry, report: report.as_ref(), links: Links(&files) };
        progress.result = Some(result.render()?);
        Response::json(&progress)
    })
}

/// Those of the `named` files and cells that the editor can open.
fn files_of_draft<'n>(
    visit: &Visit,
    named: impl Iterator<Item = &'n String>,
) -> Result<Vec<String>, HttpError> {
    read_draft(visit, |draft| {
        let is_there = |name: &&String| draft.files.contains_key(notebook_of(name).unwrap_or(name));
        let mut files: Vec<_> = named.filter(is_there).cloned().collect();
        files.sort();
        files.dedup();
        Ok(files)
    })
}
