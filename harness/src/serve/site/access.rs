//! Finds a request's route, and lets it through only if its sender may use that route.

use std::path::Path;
use std::sync::Arc;

use super::layout;
use super::routes::{Handler, ROUTES};
use super::sign_in;
use super::throttle::Throttle;
use super::visit::{Proof, Visit};
use crate::serve::http::{Admission, Head, HttpError, Site, find_route};
use crate::serve::server::Server;

pub struct CourseSite {
    server: Arc<Server>,
    throttle: Throttle,
}

impl CourseSite {
    pub fn new(server: Arc<Server>) -> CourseSite {
        CourseSite { server, throttle: Throttle::default() }
    }
}

impl Site for CourseSite {
    fn admit(self: Arc<Self>, head: &Head) -> Result<Admission, HttpError> {
        let (route, parameters) = find_route(ROUTES, head)?;
        // A path may hold a token, so only its pattern is ever logged.
        tracing::info!("{} {}", route.method, route.path);
        let (server, course) = (self.server.clone(), self.server.course());
        let is_forged =
            head.may_change_things() && !head.is_from_own_page(course.file.url.as_deref());
        let forged =
            || HttpError::forbidden("This request did not come from one of the course's pages.");
        let body_mb = route.body_mb;

        let handler = match route.handler {
            Handler::Anyone(_) if is_forged => return Err(forged()),
            Handler::Anyone(handler) => {
                let respond = Box::new(move |request| handler(&server, &request, &parameters));
                return Ok(Admission { body_mb, permit: None, respond });
            }
            Handler::Member(handler) | Handler::Staff(handler) => handler,
        };
        let (member, proof) = sign_in::identify(&server, &course, head)?;
        // A browser adds a cookie or a proxy's sign-in to any site's request, and a token to none.
        if is_forged && proof != Proof::Token {
            return Err(forged());
        }
        if matches!(route.handler, Handler::Staff(_)) && !member.is_staff {
            return Err(HttpError::forbidden("This is only for the course's staff."));
        }
        let permit = Some(self.throttle.admit(member.id)?);
        let respond = Box::new(move |request| {
            handler(&Visit { server, course, member, proof, request, parameters })
        });
        Ok(Admission { body_mb, permit, respond })
    }

    fn error_page(&self, error: &HttpError) -> askama::Result<String> {
        layout::error_page(&self.server.course(), error)
    }

    fn log_failure(&self, head: &Head, cause: &anyhow::Error) {
        let path = find_route(ROUTES, head).map_or("", |(route, _)| route.path);
        (self.server.warn)(&format!("cannot answer {} {path}: {cause:#}", head.method()));
    }

    fn temporary_folder(&self) -> &Path {
        &self.server.temporary_folder
    }
}
