//! The server's scores follow the spec and the roster, and `grade` on its export gives the same.

use super::support::wait_until;
use super::term::*;
use crate::support::*;

const PEOPLE: &str = "name,id,email,group,Latest extension,Best extension
Ana Lopez,101,ana@example.edu,,2,
Bo Chen,102,bo@example.edu,,,2
Cy Okafor,103,cy@example.edu,pair,,
Di Novak,104,di@example.edu,pair,1,
Ed Marsh,105,ed@example.edu,,,
Flo Adler,106,flo@example.edu,,,
";
const ED: &str = "Ed Marsh,105,ed@example.edu,,,\n";

const COPIED: &str = "pub fn double(n: i64) -> i64 {
    let (mut total, mut left, mut step) = (0, n.abs(), 2);
    while left > 0 {
        if left % 2 == 1 { total += step; }
        left /= 2;
        step += step;
    }
    match n.signum() { -1 => -total, 0 => 0, _ => total }
}";

/// One assignment's spec in a language, and three answers to it.
struct Language {
    spec: String,
    file: &'static str,
    right: &'static str,
    /// Passes the first case alone.
    square: &'static str,
    /// Passes the first case and the secret one.
    positive: &'static str,
}

#[test]
fn in_python() {
    let positive = "def double(n):\n    return abs(n) * 2\n";
    check(Language { spec: spec(""), file: "hw.py", right: RIGHT, square: SQUARE, positive });
}

#[test]
fn in_rust() {
    let term = check(Language {
        spec: format!(
            "title = 'Doubling'\n[[function]]\nsignature = 'fn double(n: i64) -> i64'\n{CASES}"
        ),
        file: "src/lib.rs",
        right: DOUBLE,
        square: HALF,
        positive: "pub fn double(n: i64) -> i64 { n.abs() * 2 }\n",
    });

    // Bo and Cy hand in the same code, and Di has it too, as Cy's partner.
    let copied = zip(&[("src/lib.rs", COPIED.as_bytes())]);
    for person in ["bo", "cy"] {
        term.script(person).hand_in("latest", &copied).is(202);
    }
    let export = term.script("staff").get("/api/assignments/latest/submissions.zip").is(200);
    term.course.write("export.zip", export.body);
    term.course.run(&["similar", "latest.toml", "export.zip", "--out=alike"]).exits(0);
    let pairs = columns(&term.course.read("alike/similarity.csv"), &["first", "second"]);
    assert!(!pairs.is_empty() && pairs.iter().all(|pair| pair.contains("Bo Chen")), "{pairs:?}");
    assert_lacks(pairs.concat(), &["Ana", "Ed"]);
    term.script("bo").marked_attempts("latest");
    term.script("cy").marked_attempts("latest");
}

/// Both assignments were due 36 hours ago, and each day that has begun costs one of the four points.
fn check(language: Language) -> Term {
    let course = Course::empty();
    let file = format!("{HEAD}{}{}", assignment("latest", ""), assignment("best", ""));
    course.write("course.toml", file).write("roster.csv", PEOPLE);
    for name in ["latest", "best"] {
        let late = "late = { percent_per_day = 25 }";
        let spec = language.spec.replace("Doubling", name);
        let spec = format!("due = {}\n{late}\ncounts = '{name}'\n{spec}", hours_ago(36));
        course.write(&format!("{name}.toml"), spec);
    }
    let term = Term::start(course);
    let Language { right, square, positive, .. } = language;
    let attempts = [
        ("ana", "latest", right),
        ("ana", "latest", positive),
        ("bo", "latest", right),
        ("cy", "latest", square),
        ("di", "latest", right),
        ("ed", "latest", right),
        ("staff", "latest", square),
        ("ana", "best", right),
        ("ana", "best", square),
        ("bo", "best", positive),
        ("bo", "best", square),
    ];
    for (person, name, source) in attempts {
        term.script(person).mark(name, zip(&[(language.file, source.as_bytes())]));
    }

    // A student's own score leaves out the secret case.
    let listed = term.script("ana").listed("latest");
    assert_eq!([&listed["score"], &listed["max_score"]], [1.0, 3.0]);
    let counted = |person, name| {
        let attempts = term.script(person).attempts(name);
        attempts.iter().map(|attempt| attempt["counts"] == true).collect::<Vec<_>>()
    };
    assert_eq!(counted("ana", "latest"), [false, true]);
    assert_eq!(counted("ana", "best"), [true, false]);
    for partner in ["cy", "di"] {
        assert_eq!(counted(partner, "latest"), [false, true]);
        assert_eq!(term.script(partner).listed("latest")["score"], 2.25);
    }

    edit(&term.course, "roster.csv", ED, "");
    wait_until("Ed to leave", || term.script("ed").get("/").status == 401);
    let wanted = ["student", "score", "raw_score", "days_late", "status"];
    assert_eq!(
        term.grades("latest", &wanted),
        [
            "Ana Lopez|2|2|0|graded",
            "Bo Chen|2|4|2|graded",
            "Cy Okafor|3|4|1|graded",
            "Di Novak|3|4|1|graded",
            "Ed Marsh|2|4|2|graded",
            "Flo Adler|0|||no submission",
        ]
    );
    assert_has(&term.grades("latest", &["notes"])[4], &["no longer a student"]);
    assert_eq!(term.grades("best", &["score"]), ["2", "2", "0", "0", "0"]);
    let scores = term.script("staff").get("/staff/scores.csv").is(200).text();
    assert_eq!(columns(&scores, &["latest", "best"]), ["2|2", "2|2", "3|0", "3|0", "2|", "0|0"]);

    for name in ["latest", "best"] {
        assert_grade_agrees(&term, name);
    }
    term
}

fn assert_grade_agrees(term: &Term, name: &str) {
    let (course, staff) = (&term.course, term.script("staff"));
    let download = |file| staff.get(&format!("/api/assignments/{name}/{file}")).is(200);
    let (spec, export) = (format!("{name}.toml"), format!("{name}.zip"));
    course.write(&export, download("submissions.zip").body);
    let grade = |out: &str, flags: &[&str]| {
        course.run(&[&["grade", &spec, &export, "--out", out], flags].concat()).exits(0);
    };
    let [plain, first, second, merged] =
        ["plain", "1", "2", "all"].map(|out| format!("{name}-{out}"));
    let served = download("grades.csv").text();

    grade(&plain, &[]);
    assert_eq!(course.read(&format!("{plain}/grades.csv")), served);
    grade(&first, &["--shard=1/2"]);
    grade(&second, &["--shard=2/2"]);
    course.run(&["merge", &first, &second, "--out", &merged]).exits(0);
    assert_eq!(course.read(&format!("{merged}/grades.csv")), served);

    // The roster adds a note on whoever it lacks.
    grade(&plain, &["--roster=roster.csv"]);
    let wanted = ["student", "score", "raw_score", "lateness", "status", "handed_in"];
    let with_roster = course.read(&format!("{plain}/grades.csv"));
    assert_eq!(columns(&with_roster, &wanted), columns(&served, &wanted));
}

#[test]
fn a_deadline_closes_an_assignment_and_marks_by_hand_leave_the_score_open() {
    let course = lab("");
    let by_hand = "[[manual]]\nname = 'design'\npoints = 2\n";
    course.write("lab.toml", spec(&format!("due = {}", hours_ago(-24))) + by_hand);
    course.write("roster.csv", "name,email,extension\nAna,ana@example.edu,\nBo,bo@example.edu,2\n");
    let term = Term::start(course);
    let (ana, bo) = (term.script("ana"), term.script("bo"));
    assert_eq!(ana.mark("lab", work(RIGHT))["score"], 3.0);
    assert_eq!(ana.listed("lab")["score"], 3.0);
    assert_has(ana.get("/assignments/lab/submissions"), &["2 more points are marked by hand"]);
    let wanted = ["score", "max_score", "raw_score", "status"];
    assert_eq!(term.grades("lab", &wanted)[0], "|6|4|awaiting marks");
    assert_grade_agrees(&term, "lab");

    // Lateness follows from when an attempt was received, with no new marking.
    term.course.write("lab.toml", spec(&format!("due = {}", hours_ago(24))) + by_hand);
    wait_until("the deadline", || ana.listed("lab")["closed"] == true);
    assert_has(ana.hand_in("lab", work(RIGHT)).is(403), &["closed"]);
    ana.post("/assignments/lab/mark", "").is(403);
    assert_eq!(ana.attempts("lab").len(), 1);
    bo.mark("lab", work(SQUARE));
    assert_eq!(term.grades("lab", &wanted), ["0|6|4|late, not accepted", "|6|1|awaiting marks"]);
    assert_grade_agrees(&term, "lab");
}
