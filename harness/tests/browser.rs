//! The pages that `grade` and `similar` write, in headless Chromium, with a small class and with a large one.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

const SPEC: &str = "[[function]]
signature = 'fn double(n: i64) -> i64'
cases = [{ args = [2], expect = 4 }, { args = [3], expect = 6 }]";

/// Uses the page as a person would, and leaves what it saw in place of the page.
const DRIVER: &str = r##"<script>
const column = (n) => [...document.querySelectorAll("#students tbody tr")].filter((row) => row.offsetHeight).map((row) => row.cells[n].textContent);
const ends = (list) => [list[0], list.at(-1)];
const seen = { students: column(0).length, link: document.querySelector("tbody a").getAttribute("href") };
seen.is_dark = parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 128;
seen.fits = document.documentElement.scrollWidth <= innerWidth;
seen.fetched = performance.getEntriesByType("resource").length;
seen.injected = document.querySelectorAll("img").length;
const score = document.querySelectorAll("thead button")[1];
score.click(); seen.ascending = ends(column(1));
score.click(); seen.descending = ends(column(1));
const search = document.getElementById("search");
search.value = "ZOE"; search.dispatchEvent(new Event("input")); seen.found = column(0);
document.body.textContent = `SEEN${JSON.stringify(seen)}SEEN`;
</script>"##;

const FILTER_DRIVER: &str = r##"<script>
document.getElementById("awaiting").click();
const rows = [...document.querySelectorAll("#students tbody tr")].filter((row) => row.offsetHeight);
const edge = document.querySelector(".scroll").getBoundingClientRect().right;
const seen = { shown: rows.map((row) => row.cells[0].textContent) };
seen.status_fits = rows.every((row) => row.querySelector(".status").getBoundingClientRect().right <= edge);
document.body.textContent = `SEEN${JSON.stringify(seen)}SEEN`;
</script>"##;

/// Presses each key, and notes which link it follows.
const KEY_DRIVER: &str = r##"<script>
const seen = [];
document.addEventListener("click", (event) => { event.preventDefault(); seen.push(event.target.getAttribute("href")); });
for (const key of ["p", "ArrowRight", "a", "c", "x"]) document.dispatchEvent(new KeyboardEvent("keydown", { key }));
document.dispatchEvent(new KeyboardEvent("keydown", { key: "c", ctrlKey: true }));
document.body.textContent = `SEEN${JSON.stringify(seen)}SEEN`;
</script>"##;

/// Follows a cluster's link, and clicks on the last passage of the pair that it leads to.
const PAIR_DRIVER: &str = r##"<script>
document.querySelectorAll("details").forEach((pair) => (pair.open = false));
document.querySelector("#clusters a").click();
dispatchEvent(new Event("hashchange"));
const [left, right] = document.querySelectorAll("details[open] .excerpt");
left.scrollTop = left.scrollHeight;
const clicked = [...left.querySelectorAll("mark")].at(-1);
right.scrollTop = right.scrollHeight;
clicked.click();
const chosen = (side) => [...side.querySelectorAll(".chosen")].map((mark) => mark.textContent);
const [found, frame] = [right.querySelector(".chosen"), right].map((part) => part.getBoundingClientRect());
const seen = { left: chosen(left), right: chosen(right), is_in_view: found.top >= frame.top && found.bottom <= frame.bottom };
seen.fits = document.documentElement.scrollWidth <= innerWidth;
seen.fetched = performance.getEntriesByType("resource").length;
document.body.textContent = `SEEN${JSON.stringify(seen)}SEEN`;
</script>"##;

fn grade(folder: &Path, spec: &str, students: usize) {
    fs::write(folder.join("spec.toml"), spec).unwrap();
    for number in 0..students {
        let name = if number == 1 { "Zoë".to_owned() } else { format!("student {number}") };
        let body = ["n * 2", "n * n", "panic!(\"<img src=x> {n}\")"][number % 3];
        let home = folder.join("class").join(name);
        fs::create_dir_all(&home).unwrap();
        fs::write(home.join("lib.rs"), format!("fn double(n: i64) -> i64 {{ {body} }}")).unwrap();
    }
    run("grade", folder);
}

fn run(subcommand: &str, folder: &Path) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_marksheet"));
    command.args([subcommand, "spec.toml", "class", "--out=out"]).env("MARKSHEET_CACHE", "cache");
    assert!(command.current_dir(folder).output().unwrap().status.success());
}

fn drive(folder: &Path, page: &str, driver: &str, flags: &[&str]) -> Value {
    let html = fs::read_to_string(folder.join("out").join(page)).unwrap();
    let page = folder.join("out/driven.html");
    fs::write(&page, html + driver).unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--no-first-run", "--dump-dom"]).args(flags);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]);
    #[cfg(target_os = "linux")]
    if rustix::process::geteuid().is_root() {
        chromium.arg("--no-sandbox");
    }
    let profile = tempfile::tempdir().unwrap();
    let output = chromium
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .arg(page)
        .output()
        .expect("Chromium is not installed");
    let dom = String::from_utf8(output.stdout).unwrap();
    serde_json::from_str(dom.split("SEEN").nth(1).unwrap_or(&dom)).unwrap()
}

#[test]
fn the_page_sorts_searches_and_fits_in_light_and_dark() {
    for students in [5, 1000] {
        let folder = tempfile::tempdir().unwrap();
        grade(folder.path(), SPEC, students);
        for (is_dark, size) in [(false, "--window-size=1280,800"), (true, "--window-size=500,800")]
        {
            let scheme = format!("--blink-settings=preferredColorScheme={}", u8::from(!is_dark));
            let expected = json!({
                "students": students, "link": "students/student-0.html", "is_dark": is_dark, "fits": true,
                "fetched": 0, "injected": 0, "ascending": ["0", "1"], "descending": ["1", "0"], "found": ["Zoë"],
            });
            assert_eq!(drive(folder.path(), "index.html", DRIVER, &[&scheme, size]), expected);
        }
        assert!(folder.path().join("out/students/student-0.html").is_file());
    }
}

#[test]
fn a_marker_finds_who_awaits_marks_and_moves_among_them_by_keyboard() {
    let folder = tempfile::tempdir().unwrap();
    let items = (0..20).map(|number| format!("\n[[manual]]\nname = 'criterion{number}'"));
    fs::create_dir(folder.path().join("out")).unwrap();
    fs::write(folder.path().join("out/marks.csv"), "student,override\nstudent 3,1").unwrap();
    grade(folder.path(), &(SPEC.to_owned() + &items.collect::<String>()), 4);
    let drive = |page, driver| drive(folder.path(), page, driver, &["--window-size=1300,800"]);
    assert_eq!(
        drive("index.html", FILTER_DRIVER),
        json!({ "shown": ["student 0", "student 2", "Zoë"], "status_fits": true })
    );
    assert_eq!(
        drive("students/student-2.html", KEY_DRIVER),
        json!(["student-0.html", "student-3.html", "zo%C3%AB.html", "../index.html"])
    );
}

#[test]
fn a_click_on_a_passage_brings_its_match_into_view() {
    let folder = tempfile::tempdir().unwrap();
    let steps: String = (0..80).map(|step| format!("    n = n % 7 + {step};\n")).collect();
    let long = format!("fn double(mut n: i64) -> i64 {{\n{steps}    n\n}}\n");
    let short = |x| format!("fn main() {{\n    for {x} in 1..9 {{ dbg!({x} * {x}) }}\n}}\n");
    fs::create_dir(folder.path().join("class")).unwrap();
    for (name, text) in [
        ("spec.toml", SPEC.to_owned()),
        ("class/a.rs", long.clone() + &short("i")),
        ("class/b.rs", short("k") + &long),
        ("class/c.rs", short("z") + &long),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    run("similar", folder.path());
    let expected = json!({
        "left": ["for i in 1..9 { dbg!(i * i)"], "right": ["for k in 1..9 { dbg!(k * k)"],
        "is_in_view": true, "fits": true, "fetched": 0,
    });
    for size in ["--window-size=1280,800", "--window-size=500,800"] {
        assert_eq!(drive(folder.path(), "similarity.html", PAIR_DRIVER, &[size]), expected);
    }
}
