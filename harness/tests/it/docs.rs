//! What the docs show is what happens.

use crate::support::*;

pub fn blocks(page: &std::path::Path, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let opening = format!("```{language}\n");
    text.split(&opening).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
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
    let pages = files_under(repository().join("docs"))
        .into_iter()
        .filter(|page| page.extension().is_some_and(|ending| ending == "md"));
    let specs = Vec::from_iter(pages.flat_map(|page| blocks(&page, "toml")));
    assert!(!specs.is_empty());
    for spec in specs {
        Course::new(&spec).run(&["verify", "spec.toml"]).exits(0);
    }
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
