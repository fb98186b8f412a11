//! A request from someone who is known, with the course as it was when the request arrived.

use std::sync::Arc;

use crate::serve::course::members::Member;
use crate::serve::course::{Assignment, Course};
use crate::serve::http::{HttpError, Parameters, Request};
use crate::serve::server::Server;

pub struct Visit {
    pub server: Arc<Server>,
    pub course: Arc<Course>,
    pub member: Member,
    pub proof: Proof,
    pub request: Request,
    pub parameters: Parameters,
}

/// How a request showed who sent it.
#[derive(Clone, Copy, PartialEq)]
pub enum Proof {
    Token,
    Proxy,
    Cookie,
}

impl Visit {
    /// The one that the path names. To a student, one that has not opened does not exist.
    pub fn assignment(&self) -> Result<&Assignment, HttpError> {
        let name = self.parameters.get("name");
        let mut visible = self.course.assignments_for(&self.member);
        let found = visible.find(|assignment| assignment.name() == name);
        found.ok_or_else(|| HttpError::not_found("No open assignment has this name."))
    }

    /// The `{number}` of the path, if the route has one.
    pub fn number(&self) -> Result<Option<u32>, HttpError> {
        match self.parameters.get("number") {
            "" => Ok(None),
            text => text.parse().map(Some).map_err(|_| no_such_attempt()),
        }
    }

    /// Empty if the request has no such parameter.
    pub fn query(&self, name: &str) -> String {
        self.request.head.query(name).unwrap_or_default()
    }
}

pub fn no_such_attempt() -> HttpError {
    HttpError::not_found("There is no attempt with this number.")
}
