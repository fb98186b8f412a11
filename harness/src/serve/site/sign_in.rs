//! Who sent a request, and signing in and out.

use askama::Template;

use super::layout::Page;
use super::visit::{Proof, Visit};
use crate::serve::course::Course;
use crate::serve::course::members::Member;
use crate::serve::http::{
    Address, Head, HttpError, Parameters, Reply, Request, Response, StatusCode,
};
use crate::serve::server::Server;
use crate::serve::store::people;
use crate::serve::tokens::Purpose;

const COOKIE_SECONDS: u32 = 30 * 24 * 3600;
const NOT_SIGNED_IN: &str = "You are not signed in. Open the link that your course sent you.";
const BAD_LINK: &str = "This link is not valid. It may be cut short, or may have been renewed. Ask \
                        the course's staff for your link.";

#[derive(Template)]
#[template(path = "serve/switch.html")]
struct Switch<'a> {
    current: &'a str,
    other: &'a str,
}

pub fn identify(
    server: &Server,
    course: &Course,
    head: &Head,
) -> Result<(Member, Proof), HttpError> {
    if let Some(token) = head.bearer_token() {
        return Ok((owner_of(server, course, Purpose::Link, token)?, Proof::Token));
    }
    // Anyone who can reach a TCP port can send the header.
    if let (Address::Unix(_), Some(name)) = (&server.address, &course.file.user_header)
        && let Some(login) = head.header(name).filter(|login| !login.is_empty())
    {
        let unknown = || unauthorized(&format!("`{login}` is not in this course. Ask its staff."));
        return Ok((course.members.with_login(login).ok_or_else(unknown)?.clone(), Proof::Proxy));
    }
    let cookie = head.cookie(&server.tokens.cookie_name()).unwrap_or_default();
    Ok((owner_of(server, course, Purpose::Cookie, cookie)?, Proof::Cookie))
}

fn owner_of(
    server: &Server,
    course: &Course,
    purpose: Purpose,
    token: &str,
) -> Result<Member, HttpError> {
    let person = server.store.read(|db| server.tokens.check(db, purpose, token))?;
    let member = person.and_then(|person| course.members.get(person)).cloned();
    member.ok_or_else(|| match purpose {
        Purpose::Link => unauthorized(BAD_LINK),
        Purpose::Cookie => unauthorized(NOT_SIGNED_IN),
    })
}

fn unauthorized(message: &str) -> HttpError {
    HttpError::new(StatusCode::UNAUTHORIZED, message)
}

/// Another site could send a student to its owner's link, and so be handed the student's work. So a
/// link from elsewhere asks before it ends someone else's sign-in.
pub fn follow_link(server: &Server, request: &Request, parameters: &Parameters) -> Reply {
    let course = server.course();
    let member = owner_of(server, &course, Purpose::Link, parameters.get("token"))?;
    let was_typed = request.head.header("sec-fetch-site") == Some("none");
    match identify(server, &course, &request.head) {
        Ok((current, Proof::Cookie)) if current.id != member.id && !was_typed => {
            let content = Switch { current: &current.person.name, other: &member.person.name };
            Page::new(&course, "Sign in", content.render()?).into_response()
        }
        _ => confirm(server, request, parameters),
    }
}

pub fn confirm(server: &Server, _: &Request, parameters: &Parameters) -> Reply {
    let course = server.course();
    let member = owner_of(server, &course, Purpose::Link, parameters.get("token"))?;
    let token = server.store.read(|db| server.tokens.make(db, Purpose::Cookie, member.id))?;
    let home = if member.is_staff { "/staff" } else { "/" };
    Ok(Response::see_other(home).with_header("set-cookie", cookie(server, &token, COOKIE_SECONDS)))
}

/// Ends the person's sign-in in every browser, and so any copy of the cookie. Their link still works.
pub fn sign_out(visit: &Visit) -> Reply {
    let server = &visit.server;
    // On a full disk, this browser at least is signed out.
    if let Err(error) = server.store.write(|db| people::sign_out(db, visit.member.id)) {
        (server.warn)(&format!("cannot record a sign-out: {error:#}"));
    }
    Ok(Response::see_other("/").with_header("set-cookie", cookie(server, "", 0)))
}

/// With `SameSite=Strict`, a browser would not send the cookie after a link in an email.
fn cookie(server: &Server, token: &str, seconds: u32) -> String {
    let has_tls = server.course().file.url.as_ref().is_some_and(|url| url.starts_with("https:"));
    let (name, secure) = (server.tokens.cookie_name(), if has_tls { "; Secure" } else { "" });
    format!("{name}={token}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}")
}
