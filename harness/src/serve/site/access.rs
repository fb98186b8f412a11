//! Finds a request's route, and lets it through only if its sender may use that route.

use std::path::Path;
use std::sync::Arc;

use serde_json::json;

use super::layout;
use super::routes::{Handler, ROUTES, Route};
use super::sign_in;
use super::throttle::Throttle;
use super::visit::{Proof, Visit};
use crate::serve::http::{
    Admission, Head, HttpError, Method, Parameters, Response, Site, StatusCode, match_path,
};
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
        let (route, parameters) = find_route(head)?;
        // A path may hold a token, so only its pattern is ever logged.
        tracing::info!("{} {}", route.method, route.path);
        let (server, course) = (self.server.clone(), self.server.course());
        let is_forged = route.method != "GET" && !head.is_from_own_page(course.file.url.as_deref());
        let forged =
            || HttpError::forbidden("This request did not come from one of the course's pages.");
        let body_mb = route.body_mb;

        let handler = match route.handler {
            Handler::Anyone(_) if is_forged => return Err(forged()),
            Handler::Anyone(handler) => {
                let respond = Box::new(move |request| handler(&server, &request, &parameters));
                return Ok(Admission { body_mb, respond });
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
        let permit = self.throttle.admit(member.id)?;
        let respond = Box::new(move |request| {
            let _held_until_answered = permit;
            handler(&Visit { server, course, member, proof, request, parameters })
        });
        Ok(Admission { body_mb, respond })
    }

    fn explain(&self, head: &Head, error: HttpError) -> Response {
        if let Some(cause) = &error.cause {
            let path = find_route(head).map_or("", |(route, _)| route.path);
            (self.server.warn)(&format!("cannot answer {} {path}: {cause:#}", head.method()));
        }
        let wants_page = head.header("accept").is_some_and(|accept| accept.contains("text/html"));
        let mut response = if wants_page && !head.path().starts_with("/api/") {
            layout::error_page(&self.server.course(), &error)
        } else {
            Response::new("application/json", format!("{}\n", json!({ "error": error.message })))
        };
        if let Some(seconds) = error.retry_after {
            response = response.with_header("retry-after", seconds);
        }
        if error.status == StatusCode::UNAUTHORIZED {
            response = response.with_header("www-authenticate", "Bearer");
        }
        response.with_status(error.status)
    }

    fn temporary_folder(&self) -> &Path {
        &self.server.temporary_folder
    }
}

fn find_route(head: &Head) -> Result<(&'static Route, Parameters), HttpError> {
    let method = if head.method() == Method::HEAD { "GET" } else { head.method().as_str() };
    let mut refusal = HttpError::not_found("There is nothing at this address.");
    for route in ROUTES {
        let Some(parameters) = match_path(route.path, head.path()) else { continue };
        if route.method == method {
            return Ok((route, parameters));
        }
        let message = format_args!("This address does not take {method}.");
        refusal = HttpError::new(StatusCode::METHOD_NOT_ALLOWED, message);
    }
    Err(refusal)
}
