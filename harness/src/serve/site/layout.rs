//! What surrounds every page: the head, and the bar with the course's name and the visitor's.

use askama::Template;

use super::visit::{Proof, Visit};
use crate::common::text::{count, escape_controls};
use crate::serve::course::Course;
use crate::serve::http::{HttpError, Reply, Response, StatusCode};

#[derive(Template)]
#[template(path = "serve/layout.html")]
pub struct Page<'a> {
    course: &'a Course,
    title: &'a str,
    visit: Option<&'a Visit>,
    /// HTML, from another template.
    content: String,
    scripts: &'a [&'a str],
}

#[derive(Template)]
#[template(path = "serve/error.html")]
struct ErrorContent<'a> {
    heading: &'a str,
    message: &'a str,
}

impl<'a> Page<'a> {
    pub fn new(course: &'a Course, title: &'a str, content: String) -> Page<'a> {
        Page { course, title, visit: None, content, scripts: &[] }
    }

    pub fn into_response(self) -> Reply {
        Ok(Response::html(self.render()?))
    }
}

/// `scripts` are names in `/static`.
pub fn page(visit: &Visit, title: &str, content: &impl Template, scripts: &[&str]) -> Reply {
    let page = Page::new(&visit.course, title, content.render()?);
    Page { visit: Some(visit), scripts, ..page }.into_response()
}

pub fn error_page(course: &Course, error: &HttpError) -> Response {
    let heading = match error.status {
        StatusCode::UNAUTHORIZED => "Not signed in",
        StatusCode::NOT_FOUND => "Not found",
        status if status.is_server_error() => "The server failed",
        _ => "That was not done",
    };
    let content = ErrorContent { heading, message: &error.message }.render().unwrap_or_default();
    Response::html(Page::new(course, heading, content).render().unwrap_or_default())
}
