//! The guide to serving a course, and the server's reference.

use std::fs;

use regex_lite::Regex;

use super::pages::blocks;
use crate::support::*;

/// The guide's own file, with a roster of one.
fn guides_course() -> Course {
    let course = Course::empty();
    course.write("course.toml", &blocks(&repository().join("docs/serving.md"), "toml")[0]);
    course.write("roster.csv", "email\none@example.edu\n");
    course
}

fn links(course: &Course) -> Ran {
    course.run(&["links", "course.toml", "--data", "data"]).exits(0)
}

fn link_of(links: &Ran, email: &str) -> String {
    let row = links.stdout.lines().find(|row| row.contains(email)).unwrap();
    row.rsplit(',').next().unwrap().to_owned()
}

#[test]
fn links_warns_only_when_it_makes_the_data_folder() {
    let course = guides_course();
    let first = links(&course);
    assert_has(&first.stdout, &["one@example.edu,student,https://mark.example.edu/in/"]);
    assert_has(&first.stderr, &["data did not exist"]);
    let second = links(&course);
    assert_eq!((second.stdout, second.stderr), (first.stdout, String::new()));
}

#[test]
fn a_link_from_after_a_backup_is_nobody_elses_once_that_is_restored() {
    let course = guides_course();
    let before = links(&course);
    let database = rusqlite::Connection::open(course.path("data/marksheet.db")).unwrap();
    database.execute("VACUUM INTO ?", [course.path("backup.db").to_str()]).unwrap();
    drop(database);
    course.write("roster.csv", "email\none@example.edu\nzed@example.edu\n");
    let zeds_link = link_of(&links(&course), "zed@");

    course.write("roster.csv", "email\nabe@example.edu\none@example.edu\nzed@example.edu\n");
    fs::remove_dir_all(course.path("data")).unwrap();
    course.write("data/marksheet.db", fs::read(course.path("backup.db")).unwrap());
    let after = links(&course);
    assert_eq!(link_of(&after, "one@"), link_of(&before, "one@"));
    assert_ne!(link_of(&after, "abe@"), zeds_link);
}

#[test]
fn the_reference_lists_each_public_route() {
    let read = |path| fs::read_to_string(repository().join(path)).unwrap();
    let routes_in = |text: String| -> Vec<String> {
        let route = Regex::new(r#"(GET|POST|PUT|DELETE)[", ]+(/api/[^"`]*)"#).unwrap();
        route.captures_iter(&text).map(|found| format!("{} {}", &found[1], &found[2])).collect()
    };
    let served = routes_in(read("harness/src/serve/site/routes.rs"));
    assert!(!served.is_empty());
    assert_eq!(routes_in(read("docs/server.md")), served);
}
