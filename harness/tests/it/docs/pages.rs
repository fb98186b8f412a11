//! What the docs show is what happens.

use std::path::{Path, PathBuf};

use regex_lite::Regex;

use crate::support::*;

fn read(file: &Path) -> String {
    std::fs::read_to_string(file).unwrap()
}

fn pages() -> Vec<PathBuf> {
    let mut files = files_under(repository().join("docs"));
    files.retain(|file| file.extension().is_some_and(|ending| ending == "md"));
    files
}

pub fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = read(page);
    let opening = format!("```{language}\n");
    text.split(&opening).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

/// The path and the text of a block that starts with a comment such as `// src/lib.rs`. The comment
/// is not part of the file, so line numbers count from the line after it.
fn named_file(block: &str) -> Option<(&str, &str)> {
    let (comment, text) = block.split_once('\n')?;
    let path = comment.strip_prefix("# ").or_else(|| comment.strip_prefix("// "))?;
    (path.contains('.') && !path.contains(' ')).then_some((path, text))
}

/// A folder with each file that the page's blocks name.
fn example_of(page: &Path) -> Course {
    let course = Course::empty();
    for block in ["toml", "rust", "python"].map(|language| blocks(page, language)).concat() {
        if let Some((path, text)) = named_file(&block) {
            course.write(path, text);
        }
    }
    course
}

/// The page without its blocks of code.
fn prose(page: &Path) -> String {
    read(page).split("```").step_by(2).collect()
}

/// Whether GitHub gives this anchor to one of the page's headings.
fn has_heading(page: &Path, anchor: &str) -> bool {
    let is_dropped = |letter: char| !letter.is_alphanumeric() && !" -_".contains(letter);
    prose(page).lines().filter(|line| line.starts_with('#')).any(|heading| {
        heading.replace(is_dropped, "").trim().to_lowercase().replace(' ', "-") == anchor
    })
}

#[test]
fn the_readme_shows_real_output() {
    let readme = repository().join("README.md");
    let source = r#"pub fn initials(name: &str) -> String {
        name.split_whitespace().map(|word| &word[..1]).collect::<Vec<_>>().join(". ") + "."
    }"#;
    let printed = Course::with(&blocks(&readme, "toml")[0], source).text();
    assert_eq!(format!("$ marksheet mark\n{printed}"), blocks(&readme, "console")[0]);
}

#[test]
fn every_spec_in_the_docs_is_well_formed() {
    let all = pages().into_iter().flat_map(|page| blocks(&page, "toml"));
    let specs: Vec<_> = all.filter(|block| named_file(block).is_none()).collect();
    assert!(!specs.is_empty());
    for spec in specs {
        Course::new(&spec).verify().exits(0);
    }
}

#[test]
fn every_example_in_the_docs_prints_what_its_page_shows() {
    let mut commands_run = 0;
    for page in pages() {
        let course = example_of(&page);
        if course.path("marksheet.toml").exists() {
            course.run(&["verify"]).exits(0);
        }
        for transcript in blocks(&page, "console") {
            let (command, shown) = transcript.split_once('\n').unwrap();
            let arguments = command.strip_prefix("$ marksheet ").unwrap();
            let ran = course.run(&arguments.split_whitespace().collect::<Vec<_>>());
            assert_eq!(ran.stdout, shown, "in {}\n{ran}", page.display());
            commands_run += 1;
        }
    }
    assert!(commands_run > 0);
}

#[test]
fn the_architecture_page_shows_the_real_glue() {
    let page = repository().join("docs/architecture.md");
    let course = example_of(&page);
    let mut command = course.command(&["mark", "marksheet.toml", "work"]);
    // Only a build that is not in the cache leaves its source.
    command.env("MARKSHEET_CACHE", course.path("cache"));
    Ran::of(command.env("MARKSHEET_KEEP_SOURCE", course.path("kept"))).exits(1);

    let kept = files_under(course.path("kept"));
    let roots = kept.iter().filter(|file| file.ends_with("src/lib.rs"));
    let without_spaces = |text: &str| text.split_whitespace().collect::<String>();
    let compiled: String = roots.map(|file| without_spaces(&read(file))).collect();
    assert_has(compiled, &[without_spaces(&blocks(&page, "rust glue")[0]).as_str()]);
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let link = Regex::new(r"\]\(([^)#]*)(?:#([^)]*))?\)").unwrap();
    let at_the_top = ["README.md", "CONTRIBUTING.md"].map(|name| repository().join(name));
    let mut broken = Vec::new();
    for page in pages().into_iter().chain(at_the_top) {
        let text = prose(&page);
        for found in link.captures_iter(&text).filter(|found| !found[1].contains("://")) {
            let path = &found[1];
            let target = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            let anchor = found.get(2).map(|anchor| anchor.as_str());
            if !target.exists() || anchor.is_some_and(|anchor| !has_heading(&target, anchor)) {
                broken.push(format!("{}: {}", page.display(), &found[0]));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_instructors_guide_leads_from_nothing_to_grades() {
    let course = Course::empty();
    course.write("submissions.zip", zip(&[("ada.rs", b"")]));
    let commands = &blocks(&repository().join("docs/instructors.md"), "sh")[0];
    let script = format!("set -e; marksheet() {{ '{BINARY}' \"$@\"; }}\n{commands}");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script]).current_dir(course.path(""));
    Ran::of(shell.env("MARKSHEET_CACHE", course.path("cache"))).exits(0);
    assert_has(course.read("starter/src/lib.rs"), &["todo!()"]);
    assert_has(course.read("results/grades.csv"), &["ada,0,"]);
}
