//! Links, cookies, and where the server listens.

use std::os::unix::fs::PermissionsExt;

use super::support::{Server, wait_until};
use super::term::*;
use crate::support::*;

#[test]
fn links_are_a_mail_merge_and_renewing_ends_only_that_persons() {
    let course = lab("");
    course.write("roster.csv", format!("{ROSTER}\"=1+1, Ed\",105,ed@example.edu\n"));
    let mut term = Term::start(course);
    let printed = links(&term.course, &[]).exits(0).stdout;
    assert_eq!(printed.lines().next(), Some("name,id,email,role,link"));
    let people = columns(&printed, &["name", "id", "email", "role"]);
    assert_eq!(people[0], "Ana Lopez|101|ana@example.edu|student");
    assert_eq!(people[4], "'=1+1, Ed|105|ed@example.edu|student");
    assert_eq!(people[5], "staff@example.edu||staff@example.edu|staff");
    let link = format!("http://{}/in/{}", term.server.address, term.token("ana"));
    assert_eq!(columns(&printed, &["link"])[0], link);
    assert_eq!(links(&term.course, &[]).stdout, printed);

    let (old_token, old_cookie) = (term.script("ana"), term.browser("ana"));
    old_token.hand_in("lab", work(SQUARE)).is(202);
    let mistyped = links(&term.course, &["--renew=Ana Lopez", "--renew=Bo Chan"]).exits(2);
    assert_has(mistyped, &["nobody called `Bo Chan`", "did you mean `Bo Chen`?"]);
    old_token.get("/").is(200);

    let renewed = links(&term.course, &["--renew=Ana Lopez"]).exits(0).stdout;
    assert_eq!(columns(&renewed, &["link"])[1..], columns(&printed, &["link"])[1..]);
    assert_has(old_token.get("/").is(401), &["renewed"]);
    old_cookie.get("/").is(401);
    term.read_links();
    assert_eq!(term.browser("ana").attempts("lab").len(), 1);
}

#[test]
fn a_cookie_is_out_of_reach_of_scripts_and_of_other_sites() {
    let term = Term::start(lab(""));
    let (nobody, link) = (term.server.client(), format!("/in/{}", term.token("ana")));
    let response = nobody.get(&link).is(303);
    assert_has(response.header("set-cookie"), &["; HttpOnly", "; SameSite=Lax", "; Path=/"]);
    assert_lacks(&response, &["Secure", term.token("ana")]);
    assert_eq!(response.header("referrer-policy"), "same-origin");
    let (ana, bo) = (term.browser("ana"), term.browser("bo"));
    let signed_out = ana.same_origin().post("/out", "").is(303);
    assert_has(signed_out.header("set-cookie"), &["=;", "Max-Age=0"]);
    // A copy of the cookie has ended too, and the link has not.
    assert_eq!(
        [ana, bo, term.browser("ana")].map(|client| client.get("/").status),
        [401, 200, 200]
    );

    // Another site cannot sign Bo in as Ana without his knowing, and so be handed his work.
    let asked = term.browser("bo").with("sec-fetch-site", "cross-site").get(&link).is(200);
    assert_has(&asked, &["Ana Lopez", "Bo Chen"]);
    assert_eq!(asked.header("set-cookie"), "");

    edit(&term.course, "course.toml", "title", "url = 'https://mark.example.edu/'\ntitle");
    wait_until("TLS", || nobody.get(&link).header("set-cookie").contains("; Secure"));
    assert_has(links(&term.course, &[]), &[&format!(",https://mark.example.edu{link}")]);
    term.browser("ana").with("origin", "https://mark.example.edu").post("/out", "").is(303);
}

#[test]
fn the_server_is_private_unless_it_is_told_otherwise() {
    let course = lab("");
    // The port may be taken, and the refusal then names the address.
    match Server::try_start(course.command(&["serve", "course.toml", "--data=data"])) {
        Ok(server) => assert_eq!(server.address, "127.0.0.1:8163"),
        Err(ran) => assert_has(ran.exits(2), &["cannot listen on 127.0.0.1:8163"]),
    }
    let _server = Server::start(serve_on_socket(&course));
    let mode = |name| course.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!(["data", "data/marksheet.db", "socket"].map(mode), [0o700, 0o600, 0o660]);
}

#[test]
fn the_server_does_not_start_without_the_sandbox() {
    let course = lab("");
    let mut command = serve(&course);
    command.env("MARKSHEET_PORTABLE", "1");
    assert_has(Server::refusal(command).exits(3), &["sandbox", "marksheet doctor"]);
    let mut command = serve(&course);
    command.arg("--no-sandbox");
    Server::refusal(command).exits(2);
    assert!(!course.path("data").exists());
}

#[test]
fn an_id_that_a_spreadsheet_saved_as_a_decimal_still_names_its_person() {
    let course = lab("");
    course.write("roster.csv", ROSTER.replace(",101,", ",101.0,").replace(",102,", ",102.0,"));
    edit(&course, "course.toml", "staff = [", "user_header = 'X-Remote-User'\nstaff = ['102', ");
    let people = columns(&links(&course, &["--renew=101"]).exits(0).stdout, &["name", "role"]);
    assert_eq!(people[..2], ["Ana Lopez|student", "Bo Chen|staff"]);
    let server = Server::start(serve_on_socket(&course));
    let page_of = |login| server.client().with("x-remote-user", login).get("/");
    assert_has(page_of("101").is(200), &["Ana Lopez"]);
    page_of("0101").is(401);
}
