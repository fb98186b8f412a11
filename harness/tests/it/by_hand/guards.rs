//! Nobody reaches the pages of `review` without its link.

use regex_lite::Regex;

use super::support::*;
use crate::serve::support::Server;
use crate::support::*;

#[test]
fn every_route_needs_the_link_and_refuses_another_site() {
    let course = graded();
    let review = Review::start(&course);
    let student = review.marker("Kim").open("Ana").path;
    let nobody = review.server.client();
    let cookie_alone = nobody.signed_in(&review.link);
    assert_has(nobody.get(&review.link).header("set-cookie"), &["HttpOnly", "SameSite=Lax"]);

    let source = std::fs::read_to_string(repository().join("harness/src/serve/review.rs")).unwrap();
    let route = Regex::new(r#"Route::new\("([A-Z]+)", "([^"]*)""#).unwrap();
    let routes: Vec<_> = route.captures_iter(&source).collect();
    assert_eq!(routes.len(), source.matches("Route::new").count());
    for found in routes.iter().filter(|found| &found[2] != "/static/{file}") {
        let (method, path) = (&found[1], found[2].replace("/marking/students/{student}", &student));
        for stranger in [nobody.clone(), nobody.with_token("0").same_origin()] {
            assert_lacks(stranger.send(method, &path, "").is(401), &["Ana"]);
        }
        if method == "POST" {
            cookie_alone.post(&path, "").is(403);
            cookie_alone.with("origin", "http://other.example").post(&path, "").is(403);
        }
    }
    let page = cookie_alone.get(&student).is(200);
    assert_has(page.header("content-security-policy"), &["script-src 'self';"]);
    assert_lacks(page.text(), &["<script>", "<style"]);
    cookie_alone.same_origin().post(&student, vec![b' '; 2 << 20]).is(413);
    cookie_alone.same_origin().post(&student, "[").is(400);
    cookie_alone.get("/marking/students/..%2Fclass.json").is(404);
    assert_lacks(review.server.log(), &[&review.link[4..]]);

    let refusal = |arguments: &[&str]| Server::refusal(course.command(arguments)).exits(2);
    assert_has(refusal(&["review", "out", "--listen=unix:socket"]), &["cannot listen on"]);
    assert_has(refusal(&["review", "class"]), &["class holds no results"]);
}
