//! Every route is tried in every role. A route that has no row in [`ROWS`] fails the first test.

use std::collections::BTreeSet;

use regex_lite::Regex;

use super::safety::assert_loads_only_our_files;
use super::support::{Client, Response, Server, wait_until};
use super::term::*;
use crate::support::*;
use Access::{Anyone, Link, Member, Owner, Staff, Student};

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Anyone,
    /// Whoever has the link, whatever else they send.
    Link,
    Member,
    /// The path names something of Ana's. To anyone else it does not exist.
    Owner,
    /// Staff have no grade.
    Student,
    Staff,
}

/// A request, who may make it, and the status that they get. The rows for an owner come first,
/// before the others have attempts of their own.
#[rustfmt::skip]
const ROWS: &[(&str, Access, u16)] = &[
    ("GET /api/assignments/{name}/attempts/{number}", Owner, 200),
    ("GET /assignments/{name}/previews/{number}", Owner, 200),
    ("GET /assignments/{name}/submissions/{number}", Owner, 200),
    ("GET /assignments/{name}/submissions/{number}/progress", Owner, 200),
    ("GET /assignments/{name}/submissions/{number}/files.zip", Owner, 200),
    ("POST /assignments/{name}/submissions/{number}/restore", Owner, 303),

    ("GET /static/{file}", Anyone, 200),
    ("GET /in/{token}", Link, 303),
    ("POST /in/{token}", Link, 303),

    ("GET /api/assignments/{name}/grades.csv", Staff, 200),
    ("GET /api/assignments/{name}/submissions.zip", Staff, 200),
    ("GET /staff", Staff, 200),
    ("GET /staff/scores", Staff, 200),
    ("GET /staff/scores.csv", Staff, 200),
    ("GET /staff/assignments/{name}/overview", Staff, 200),
    ("POST /staff/assignments/{name}/regrade", Staff, 303),
    ("GET /staff/assignments/{name}/students/{key}.html", Staff, 200),
    ("GET /staff/assignments/{name}/students/{key}/{number}", Staff, 200),
    ("GET /staff/assignments/{name}/students/{key}/{number}/files.zip", Staff, 200),
    ("GET /staff/assignments/{name}/marking", Staff, 200),
    ("GET /staff/assignments/{name}/marking/log", Staff, 200),
    ("GET /staff/assignments/{name}/marking/marks.zip", Staff, 200),
    ("POST /staff/assignments/{name}/marking/next", Staff, 200),
    ("POST /staff/assignments/{name}/marking/hold", Staff, 200),
    ("GET /staff/assignments/{name}/marking/students/{student}", Staff, 200),
    ("POST /staff/assignments/{name}/marking/students/{student}", Staff, 200),
    ("POST /staff/assignments/{name}/marking/release?what=scores", Staff, 303),

    ("POST /out", Member, 303),
    ("GET /", Member, 200),
    ("GET /api/assignments", Member, 200),
    ("POST /api/assignments/{name}/attempts", Member, 202),
    ("GET /api/assignments/{name}/attempts", Member, 200),
    ("GET /api/assignments/{name}/starter.zip", Member, 200),
    ("GET /assignments/{name}", Member, 200),
    ("GET /assignments/{name}/files", Member, 200),
    ("GET /assignments/{name}/file?path=hw.py", Member, 200),
    ("PUT /assignments/{name}/file?path=notes.txt", Member, 200),
    ("DELETE /assignments/{name}/file?path=absent.txt", Member, 200),
    ("POST /assignments/{name}/rename?path=hw.py&to=hw.py", Member, 200),
    ("POST /assignments/{name}/upload-plan", Member, 200),
    ("POST /assignments/{name}/unzip", Member, 200),
    ("GET /assignments/{name}/download", Member, 200),
    ("POST /assignments/{name}/run", Member, 202),
    ("POST /assignments/{name}/check", Member, 202),
    ("POST /assignments/{name}/mark", Member, 202),
    ("GET /assignments/{name}/submissions", Member, 200),
    ("GET /assignments/{name}/grade", Student, 200),
];

/// It tries to show its owner the withheld inputs.
const ANAS_WORK: &str = "def double(n):  # ANAS_WORK\n    print(n)\n    raise ValueError(n)\n";

struct Role {
    name: &'static str,
    client: Client,
    /// Whom the server must take the sender for.
    person: Option<&'static str>,
    /// What goes in place of `{token}`.
    link: String,
    sent_from: SentFrom,
}

#[derive(Clone, Copy, PartialEq)]
enum SentFrom {
    Script,
    OurPage,
    Elsewhere,
}

#[test]
fn every_route_has_a_row() {
    let path = repository().join("harness/src/serve/site/routes.rs");
    let source = std::fs::read_to_string(path).unwrap();
    let route = Regex::new(r#""([A-Z]+)",\s*"(/[^"]*)""#).unwrap();
    let routes: BTreeSet<_> =
        route.captures_iter(&source).map(|found| format!("{} {}", &found[1], &found[2])).collect();
    let rows = ROWS.iter().map(|(request, ..)| request.split('?').next().unwrap().to_owned());
    assert_eq!(routes, rows.collect());
    assert_eq!(source.matches("\"/").count(), routes.len(), "a route is written in another way");
}

/// Ana has an attempt, Cy's link is renewed, and Di has left. Also gives the roles of those two.
fn term() -> (Term, Vec<Role>) {
    let course = lab_with_starter("");
    let later = assignment("later", "opens = 2099-01-07T08:00:00Z");
    let file = format!("user_header = 'X-Remote-User'\n{}{later}", course.read("course.toml"));
    course.write("course.toml", file).write("later.toml", spec("").replace("Doubling", "UNOPENED"));
    let mut command = serve(&course);
    command.arg("-vv");
    let term = Term::of(Server::start(command), course);
    term.script("ana").mark("lab", work(ANAS_WORK));

    let former = vec![
        stranger("a renewed token", term.script("cy"), term.token("cy")),
        stranger("a renewed cookie", term.browser("cy"), term.token("cy")),
        stranger("the token of someone who left", term.script("di"), term.token("di")),
        stranger("the cookie of someone who left", term.browser("di"), term.token("di")),
    ];
    links(&term.course, &["--renew=cy@example.edu"]).exits(0);
    edit(&term.course, "roster.csv", "Di Novak,104,di@example.edu\n", "");
    wait_until("Di to leave", || term.script("di").get("/").status == 401);
    (term, former)
}

fn stranger(name: &'static str, client: Client, link: &str) -> Role {
    let (client, link) = (client.same_origin(), link.to_owned());
    Role { name, client, person: None, link, sent_from: SentFrom::OurPage }
}

#[test]
fn each_route_answers_each_role_as_its_row_says() {
    use SentFrom::{Elsewhere, OurPage, Script};

    let (mut term, mut roles) = term();
    let links = ["ana", "bo", "staff"].map(|person| (person, term.token(person).to_owned()));
    let known = |name, person, client, sent_from| {
        let link = links.iter().find(|(owner, _)| *owner == person).unwrap().1.clone();
        Role { name, client, person: Some(person), link, sent_from }
    };
    let (nobody, ana) = (term.server.client(), term.browser("ana"));
    let set_cookie =
        nobody.get(&format!("/in/{}", term.token("ana"))).headers["set-cookie"].clone();
    let (cookie_name, cookie) = set_cookie.split(';').next().unwrap().split_once('=').unwrap();
    let link_as_cookie = format!("{cookie_name}={}", term.token("ana"));
    let spliced = format!("{}{}", &term.token("staff")[..8], &term.token("ana")[8..]);
    let our_origin = format!("http://{}", term.server.address);
    roles.extend([
        stranger("nobody", nobody.clone(), "0"),
        stranger("a bad token", nobody.with_token(&spliced), &spliced),
        stranger("a cookie as a token", nobody.with_token(cookie), cookie),
        stranger("a token as a cookie", nobody.with("cookie", &link_as_cookie), "0"),
        stranger("the proxy's header on TCP", nobody.with("x-remote-user", "ana@example.edu"), "0"),
        known("the owner's token", "ana", term.script("ana"), Script),
        known("the owner's page", "ana", ana.same_origin(), OurPage),
        known("the owner's page, by Origin", "ana", ana.with("origin", &our_origin), OurPage),
        known("the owner's cookie alone", "ana", ana.clone(), Elsewhere),
        known("another site", "ana", ana.with("sec-fetch-site", "cross-site"), Elsewhere),
        known("a sibling site", "ana", ana.with("sec-fetch-site", "same-site"), Elsewhere),
        known("another Origin", "ana", ana.with("origin", "http://other.example"), Elsewhere),
        known("another student", "bo", term.script("bo"), Script),
        known("staff", "staff", term.browser("staff").same_origin(), OurPage),
        known("the staff's cookie alone", "staff", term.browser("staff"), Elsewhere),
    ]);
    try_every_row(&term, &roles);
    an_assignment_that_has_not_opened_does_not_exist(&term);

    let log = term.server.log();
    assert_has(&log, &["GET /in/", "`user_header` is believed only with `--listen unix:PATH`"]);
    assert_lacks(&log, &[&cookie[8..]]);
    for person in ["ana", "bo", "cy", "di", "staff"] {
        assert_lacks(&log, &[&term.token(person)[8..]]);
    }

    // With a new data folder, only Ana has an attempt again.
    term.server.kill();
    std::fs::rename(term.course.path("data"), term.course.path("old-data")).unwrap();
    term.restart_as(serve_on_socket(&term.course));
    term.read_links();
    term.script("ana").mark("lab", work(ANAS_WORK));
    let nobody = term.server.client();
    let named = |login| nobody.with("x-remote-user", login);
    let known = |name, person, client, sent_from| Role {
        name,
        client,
        person: Some(person),
        link: term.token(person).to_owned(),
        sent_from,
    };
    let roles = [
        stranger("nobody on the socket", nobody.clone(), "0"),
        stranger("someone who left", named("di@example.edu"), "0"),
        stranger("two headers", named("bo@example.edu").with("x-remote-user", "101"), "0"),
        known("the owner, by the proxy", "ana", named("Ana@Example.edu").same_origin(), OurPage),
        known("the proxy's header alone", "ana", named("ana@example.edu"), Elsewhere),
        known("another student, by id", "bo", named("102").same_origin(), OurPage),
        known("staff, by the proxy", "staff", named("staff@example.edu").same_origin(), OurPage),
    ];
    try_every_row(&term, &roles);
}

fn try_every_row(term: &Term, roles: &[Role]) {
    for &(request, access, success) in ROWS {
        for role in roles {
            let mut filled = request.replace("{token}", &role.link);
            if request.contains("/previews/") {
                let started = term.script("ana").post("/assignments/lab/check", "").json();
                filled = format!("GET {}", started["next"].as_str().unwrap());
            }
            let response = send(&role.client, &filled, "lab");
            let expected = expected_status(role, request, access, success);
            assert_eq!(response.status, expected, "{request} from {}: {response}", role.name);
            check_contents(role, &response);
            if request == "POST /out" {
                // The later roles and rows need the same cookies.
                database(&term.course).execute("UPDATE people SET sign_outs = 0", []).unwrap();
            }
        }
    }
}

fn send(client: &Client, request: &str, assignment: &str) -> Response {
    let (method, path) = request.split_once(' ').unwrap();
    let body = match (method, path.rsplit('/').next().unwrap()) {
        ("POST", "attempts") => work(RIGHT),
        ("POST", "unzip") => zip(&[("more.txt", b"more")]),
        ("POST", "upload-plan") => b"[\"hw.py\"]".to_vec(),
        ("POST", "{student}") => br#"{ "work": "", "kind": "reopen" }"#.to_vec(),
        ("PUT", _) => b"notes".to_vec(),
        _ => Vec::new(),
    };
    let path = path.replace("{name}", assignment).replace("{number}", "1");
    let path = path.replace("{student}", &blake3::hash(b"ana-lopez").to_hex()[..12]);
    client.send(method, &path.replace("{key}", "ana-lopez").replace("{file}", "style.css"), body)
}

fn expected_status(role: &Role, request: &str, access: Access, success: u16) -> u16 {
    let changes_something = !request.starts_with("GET ");
    match (access, role.person) {
        (Anyone, _) => success,
        (_, None) => 401,
        (Link, _) if changes_something && role.sent_from != SentFrom::OurPage => 403,
        _ if changes_something && role.sent_from == SentFrom::Elsewhere => 403,
        (Staff, Some(person)) if person != "staff" => 403,
        (Owner, Some(person)) if person != "ana" => 404,
        (Student, Some("staff")) => 404,
        _ => success,
    }
}

fn check_contents(role: &Role, response: &Response) {
    if role.person != Some("staff") {
        assert_lacks(response, &WITHHELD);
        assert_lacks(response, &["UNOPENED"]);
    }
    if !matches!(role.person, Some("ana" | "staff")) {
        assert_lacks(response, &["ANAS_WORK", "Lopez", "ana@"]);
    }
    if response.status >= 400 {
        assert!(response.json()["error"].as_str().unwrap().ends_with('.'), "{response}");
        assert_eq!(response.header("set-cookie"), "");
    }
    let policy = response.header("content-security-policy");
    assert_has(policy, &["default-src 'none';", "script-src 'self';", "frame-ancestors 'none'"]);
    assert_eq!(response.header("x-content-type-options"), "nosniff");
    assert_eq!(response.header("cache-control"), "no-store");
    if response.header("content-type").starts_with("text/html") {
        assert_loads_only_our_files(&response.text());
    }
}

fn an_assignment_that_has_not_opened_does_not_exist(term: &Term) {
    let (ana, staff) = (term.script("ana"), term.script("staff"));
    for &(request, access, _) in ROWS.iter().filter(|(request, ..)| request.contains("{name}")) {
        let status = if access == Staff { 403 } else { 404 };
        let unopened = send(&ana, request, "later").is(status);
        assert_eq!(unopened.body, send(&ana, request, "no-such").body, "{request}");
    }
    // Staff can try it, and that is nobody's grade.
    assert_has(staff.get("/assignments/later").is(200), &["UNOPENED"]);
    assert_eq!(staff.mark("later", work(RIGHT))["score"], 3.0);
    let grades = staff.get("/api/assignments/later/grades.csv").text();
    assert_eq!(columns(&grades, &["status"]), ["no submission"; 3]);
    // What is kept from students does show to staff, so the searches above can find it.
    let page = staff.get("/staff/assignments/lab/students/ana-lopez/1");
    assert_has(page, &["ANAS_WORK", WITHHELD[0], WITHHELD[2]]);
}
