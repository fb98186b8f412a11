//! The class's page in headless Chromium, with a small class and with a large one.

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

fn grade(folder: &Path, students: usize) {
    fs::write(folder.join("spec.toml"), SPEC).unwrap();
    for number in 0..students {
        let name = if number == 1 { "Zoë".to_owned() } else { format!("student {number}") };
        let body = ["n * 2", "n * n", "panic!(\"<img src=x> {n}\")"][number % 3];
        let home = folder.join("class").join(name);
        fs::create_dir_all(&home).unwrap();
        fs::write(home.join("lib.rs"), format!("fn double(n: i64) -> i64 {{ {body} }}")).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_marksheet"));
    command.args(["grade", "spec.toml", "class", "--out=out"]).env("MARKSHEET_CACHE", "cache");
    assert!(command.current_dir(folder).output().unwrap().status.success());
}

fn drive(folder: &Path, flags: &[&str]) -> Value {
    let page = folder.join("out/driven.html");
    fs::write(&page, fs::read_to_string(folder.join("out/index.html")).unwrap() + DRIVER).unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--no-first-run", "--dump-dom"]).args(flags);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]);
    #[cfg(target_os = "linux")]
    chromium.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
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
        grade(folder.path(), students);
        for (is_dark, size) in [(false, "--window-size=1280,800"), (true, "--window-size=500,800")]
        {
            let scheme = format!("--blink-settings=preferredColorScheme={}", u8::from(!is_dark));
            let expected = json!({
                "students": students, "link": "students/student-0.html", "is_dark": is_dark, "fits": true,
                "fetched": 0, "injected": 0, "ascending": ["0", "1"], "descending": ["1", "0"], "found": ["Zoë"],
            });
            assert_eq!(drive(folder.path(), &[&scheme, size]), expected);
        }
        assert!(folder.path().join("out/students/student-0.html").is_file());
    }
}
