//! Exactly what each command prints. After a deliberate change, write the snapshots again with
//! `INSTA_UPDATE=always cargo test --test it snapshots`, and read the difference before committing.

use crate::support::*;

const SPEC: &str = r#"title = "Warm-up"
reference = "model"

[style]
points = 1
rustfmt = false
clippy = false
header = false
doc_comments = true

[rules]
points = 1
forbid = ["loops"]

[[function]]
signature = "fn initials(name: &str) -> String"
points = 3
cases = [
  { args = ["Ada"], expect = "A." },
  { args = ["Mary Ann Evans"], expect = "M.A.E.", weight = 2 },
  { args = ["Jane Eyre"], expect = "J.E." },
  { args = [""], expect = "", visibility = "hidden", hint = "What if there is no name?" },
  { args = ["a b"], expect = "a.b.", visibility = "secret" },
]

[[function]]
signature = "fn mean(values: &[f64]) -> f64"
cases = [{ args = [[1.0, 2.0]], expect = 1.5 }]
"#;

const RIGHT: &str = r#"/// The first letter of each word, with a dot after it.
pub fn initials(name: &str) -> String {
    name.split_whitespace().map(|word| format!("{}.", &word[..1])).collect()
}

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
"#;

const WRONG: &str = r#"/// The first letter of each word, with a dot after it.
pub fn initials(name: &str) -> String {
    name.split_whitespace().map(|word| &word[..1]).collect::<Vec<_>>().join(". ") + "."
}

pub fn mean(values: &[f64]) -> f64 {
    let mut sum = 0.0;
    for value in values {
        sum += value;
    }
    sum
}

#[test]
fn one_name() {
    assert_eq!(initials("Ada"), "A.");
}

#[test]
fn two_values() {
    assert_eq!(mean(&[1.0, 3.0]), 2.0);
}
"#;

/// What differs from one run or one machine to the next, and what stands in its place.
const FILTERS: [(&str, &str); 4] = [
    (r"\d{4}-\d\d-\d\d \d\d:\d\d", "[TIME]"),
    (r"\b\d+(\.\d+)? (ms|s)\b", "[DURATION]"),
    (r"(?m)^(marksheet|toolchain|cache|Landlock|seccomp)( {2,}).*$", "$1$2[OF THIS MACHINE]"),
    (r"marksheet\.exe", "marksheet"),
];

fn lab() -> Course {
    let course = Course::with(SPEC, WRONG);
    course.write_crate("model", RIGHT);
    course
}

/// The command as it would be typed, both of its outputs, and its exit code.
fn transcript(course: &Course, command: &str) -> String {
    let Ran { code, stdout, stderr } = course.run(&command.split(' ').collect::<Vec<_>>());
    let stderr = if stderr.is_empty() { stderr } else { format!("[standard error]\n{stderr}") };
    let text = format!("$ marksheet {command}\n{stdout}{stderr}[exit code {code}]\n");
    text.replace(&*course.path("").to_string_lossy(), "[FOLDER]/")
}

#[track_caller]
fn assert_prints(name: &str, course: &Course, commands: &[&str]) {
    let transcripts: Vec<_> = commands.iter().map(|command| transcript(course, command)).collect();
    insta::with_settings!(
        { filters => FILTERS.to_vec(), prepend_module_to_snapshot => false, omit_expression => true },
        { insta::assert_snapshot!(name, transcripts.join("\n")) }
    );
}

#[test]
fn mark() {
    let commands =
        ["mark spec.toml work", "mark spec.toml model", "mark spec.toml work --only=maen"];
    assert_prints("mark", &lab(), &commands);
}

#[test]
fn mark_in_full() {
    assert_prints("mark_in_full", &lab(), &["mark spec.toml work --all --reveal"]);
}

#[test]
fn run() {
    assert_prints("run", &lab(), &["run spec.toml work", "run spec.toml model"]);
}

#[test]
fn check() {
    assert_prints("check", &lab(), &["check spec.toml work", "check spec.toml model"]);
}

#[test]
fn verify() {
    let course = lab();
    course.write("wrong.toml", SPEC.replace("expect = 1.5", "expect = 2.5"));
    course.write("mistyped.toml", SPEC.replace("points = 3", "pionts = 3"));
    let commands = ["verify spec.toml", "verify wrong.toml", "verify mistyped.toml"];
    assert_prints("verify", &course, &commands);
}

#[test]
fn grade() {
    let course = lab();
    course.write("class/right/lib.rs", RIGHT).write("class/wrong/lib.rs", WRONG);
    course.write("class/empty/notes.txt", "");
    assert_prints("grade", &course, &["grade spec.toml class --out=out"; 2]);
}

#[test]
fn publish() {
    let commands = [
        "publish spec.toml --for=students --out=starter",
        "mark starter/marksheet.toml starter",
        "publish spec.toml --for=students --out=starter",
    ];
    assert_prints("publish", &lab(), &commands);
}

#[test]
fn init() {
    assert_prints("init", &lab(), &["init lab1", "init lab1", "init lab2 --from=model"]);
}

#[test]
fn history() {
    let course = lab();
    course.write("work/marksheet.toml", SPEC.replace("\"model\"", "\"../model\""));
    for source in [WRONG, RIGHT] {
        course.write("work/src/lib.rs", source).run(&["mark", "work/marksheet.toml", "work"]);
    }
    let commands = ["history work", "history work --show=2", "history work --show=3"];
    assert_prints("history", &course, &commands);
}

#[cfg(target_os = "linux")]
#[test]
fn doctor() {
    assert_prints("doctor", &Course::empty(), &["doctor"]);
}

#[test]
fn help() {
    let course = Course::empty();
    let overview = course.run(&["--help"]).stdout;
    let rows = overview.lines().take_while(|line| *line != "Options:");
    let names = rows.filter_map(|row| row.strip_prefix("  ")?.split(' ').next());
    let each: Vec<_> = names.map(|name| format!("{name} --help")).collect();
    let commands: Vec<_> =
        ["--help", "test"].into_iter().chain(each.iter().map(String::as_str)).collect();
    assert_prints("help", &course, &commands);
}
