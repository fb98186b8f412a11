//! What surrounds every page: the head, and the bar with the course's name and the visitor's.

use askama::Template;

use super::visit::{Proof, Visit};
use crate::common::text::{count, escape_controls};
use crate::serve::course::Course;
use crate::serve::http::{HttpError, Reply, Response};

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
    page_of_html(visit, title, content.render()?, scripts)
}

/// `content` must come from a template, which has escaped it.
pub fn page_of_html(visit: &Visit, title: &str, content: String, scripts: &[&str]) -> Reply {
    let page = Page::new(&visit.course, title, content);
    Page { visit: Some(visit), scripts, ..page }.into_response()
}

pub fn error_page(course: &Course, error: &HttpError) -> askama::Result<String> {
    Page::new(course, error.heading(), error.render()?).render()
}
