//! Work stays with its student when the roster is corrected, and never passes to someone else.

use super::support::wait_until;
use super::term::*;
use crate::support::*;

/// Replaces the roster's rows, and waits until the server lists just these people.
fn change_roster(term: &mut Term, rows: &[&str]) {
    let roster = format!("name,id,email,group\n{}\n", rows.join("\n"));
    term.course.write("roster.csv", &roster);
    let wanted = columns(&roster, &["id", "email"]);
    wait_until("the new roster", || {
        let listed = term.grades("lab", &["id", "email", "notes"]);
        let is_in = |row: &String| !row.contains("no longer");
        let listed: Vec<_> = listed.into_iter().filter(is_in).collect();
        listed.len() == wanted.len()
            && wanted.iter().all(|person| listed.iter().any(|row| row.starts_with(person)))
    });
    term.read_links();
}

/// Whose name is in the person's first attempt, if they have one.
fn author_of_work(term: &Term, person: &str) -> Option<String> {
    let response = term.script(person).get("/assignments/lab/submissions/1/files.zip");
    if response.status == 404 {
        return None;
    }
    response.is(200).files().remove("author.txt")
}

fn hand_in_as(term: &Term, person: &str) {
    let files = zip(&[("hw.py", RIGHT.as_bytes()), ("author.txt", person.as_bytes())]);
    term.script(person).mark("lab", files);
}

#[test]
fn a_corrected_name_id_or_email_keeps_the_work_and_nobody_inherits_it() {
    let mut term = Term::start(lab(""));
    for person in ["ana", "bo", "cy", "di"] {
        hand_in_as(&term, person);
    }
    let before = term.script("ana");
    let sent_to_the_wrong_address = [term.script("bo"), term.browser("bo")];

    change_roster(
        &mut term,
        &[
            "Ana Rivera,101,ana@example.edu,",
            "Bo Chen,102,chen@example.edu,",
            "Cy Okafor,7,cy@example.edu,",
            // Di has left. One newcomer has her id, and another her name.
            "Ed Marsh,104,ed@example.edu,",
            "Di Novak,105,novak@example.edu,",
        ],
    );
    let authors = ["ana", "chen", "cy", "ed", "novak"].map(|person| author_of_work(&term, person));
    let authors = authors.each_ref().map(Option::as_deref);
    assert_eq!(authors, [Some("ana"), Some("bo"), Some("cy"), None, None]);
    assert_has(before.get("/").is(200), &["Ana Rivera"]);
    term.script("di").get("/").is(401);
    assert_eq!(sent_to_the_wrong_address.map(|client| client.get("/").status), [401, 401]);

    // Di comes back, and a newcomer has Cy's id and nearly his name.
    change_roster(&mut term, &["Di Novak,104,di@example.edu,", "Ty Okafor,7,ty@example.edu,"]);
    assert_eq!(author_of_work(&term, "di").as_deref(), Some("di"));
    assert_eq!(author_of_work(&term, "ty"), None);
    term.script("cy").get("/").is(401);

    // A long id is no row number, so one slip in both the name and the email can be mended at once.
    change_roster(&mut term, &["Dee Novka,20260104,di@example.edu,"]);
    change_roster(&mut term, &["Dee Novak,20260104,dee@example.edu,"]);
    assert_eq!(author_of_work(&term, "dee").as_deref(), Some("di"));
}

#[test]
fn an_attempt_stays_with_the_group_as_it_was_then() {
    let course = lab("max_attempts = 2");
    let pair = "Ana,1,ana@example.edu,red\nBo,2,bo@example.edu,red\nCy,3,cy@example.edu,";
    course.write("roster.csv", format!("name,id,email,group\n{pair}\n"));
    let mut term = Term::start(course);
    hand_in_as(&term, "bo");
    assert_eq!(term.script("ana").listed("lab")["attempts_left"], 1);

    let rows = ["Ana,1,ana@example.edu,", "Bo,2,bo@example.edu,red", "Cy,30,cy@example.edu,red"];
    change_roster(&mut term, &rows);
    assert_eq!(author_of_work(&term, "ana").as_deref(), Some("bo"));
    assert_eq!(author_of_work(&term, "cy"), None);
    term.script("cy").mark("lab", work(SQUARE));
    assert_eq!(term.grades("lab", &["score"]), ["4", "1", "1"]);
    term.script("bo").hand_in("lab", work(RIGHT)).is(429);
}
