//! A student's two main pages: the list of assignments, and the one on which they work.

use anyhow::Result;
use askama::Template;

use super::attempts::Overall;
use super::handout::handout;
use super::layout::page;
use super::visit::Visit;
use crate::serve::course::Assignment;
use crate::serve::http::Reply;
use crate::serve::store::Connection;
use crate::spec::Counts;

#[derive(Template)]
#[template(path = "serve/home.html")]
struct Home<'a> {
    title: &'a str,
    assignments: Vec<Facts<'a>>,
}

#[derive(Template)]
#[template(path = "serve/workspace.html")]
struct Workspace<'a> {
    heading: &'a str,
    facts: Facts<'a>,
    /// One path to a line. The page asks before it hands in a draft that lacks one.
    needed_files: String,
    handout: String,
    is_staff: bool,
    /// Keeps one person's unsaved text from another who uses the same browser.
    storage_key: String,
}

/// An assignment's deadline, with the visitor's score and attempts.
#[derive(Template)]
#[template(path = "serve/facts.html")]
pub struct Facts<'a> {
    assignment: &'a Assignment,
    overall: Overall,
}

impl<'a> Facts<'a> {
    pub fn new(visit: &Visit, db: &Connection, assignment: &'a Assignment) -> Result<Facts<'a>> {
        Ok(Facts { assignment, overall: Overall::new(visit, db, assignment)? })
    }

    /// Whether an attempt after the deadline would take the place of an earlier one.
    fn may_replace_with_late(&self) -> bool {
        let can_hand_in_again = self.overall.attempts > 0 && self.overall.allowance.left != Some(0);
        can_hand_in_again && self.assignment.spec().counts != Counts::Best
    }
}

pub fn home(visit: &Visit) -> Reply {
    let assignments = visit.server.store.read(|db| {
        let visible = visit.course.assignments_for(&visit.member);
        visible.map(|assignment| Facts::new(visit, db, assignment)).collect::<Result<_>>()
    })?;
    page(visit, "Assignments", &Home { title: &visit.course.file.title, assignments }, &[])
}

pub fn workspace(visit: &Visit) -> Reply {
    let (server, assignment) = (&visit.server, visit.assignment()?);
    let heading = visit.course.heading_of(assignment);
    let content = Workspace {
        heading: &heading,
        needed_files: assignment.version.needed_files().join("\n"),
        facts: server.store.read(|db| Facts::new(visit, db, assignment))?,
        handout: handout(&assignment.version),
        is_staff: visit.member.is_staff,
        storage_key: format!(
            "{}/{}/{}/",
            server.tokens.cookie_name(),
            visit.member.id.0,
            assignment.name()
        ),
    };
    page(visit, &heading, &content, &["workspace.js"])
}
