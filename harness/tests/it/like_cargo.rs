//! `marksheet run` and the real `cargo test` agree on every test's name and outcome.

use std::process::Command;

use crate::fixtures::test_each_fixture;
use crate::support::*;

test_each_fixture!("like_cargo", agrees_with_cargo:
    doctests,
    edition_2015,
    files_and_variables,
    integration_tests,
    manifest_targets,
    no_std,
    only_a_program,
    path_dependencies,
    programs,
    unit_tests,
);

/// Each test that ran, with whether it passed, and how many tests were ignored.
type Outcomes = (Vec<(String, bool)>, usize);

fn agrees_with_cargo(course: Course) {
    let ran = course.run(&["run", "spec.toml", "work", "--format=json"]);
    let cargos = cargos_outcomes(&course);
    assert!(!cargos.0.is_empty());
    assert_eq!(our_outcomes(&ran), cargos, "{ran}");
}

fn our_outcomes(ran: &Ran) -> Outcomes {
    let run = ran.json();
    let outcome = |test: &serde_json::Value| {
        (test["name"].as_str().unwrap().to_owned(), test["verdict"] == "pass")
    };
    let mut tests = Vec::from_iter(run["tests"].as_array().unwrap().iter().map(outcome));
    tests.sort();
    (tests, run["ignored"].as_u64().unwrap() as usize)
}

fn cargos_outcomes(course: &Course) -> Outcomes {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["test", "--offline", "--no-fail-fast"]).current_dir(course.path("work"));
    let ran = Ran::of(cargo.env("CARGO_TARGET_DIR", course.path("target")));
    assert_lacks(&ran.stderr, &["could not compile"]);
    let (mut tests, mut ignored) = (Vec::new(), 0);
    for line in ran.stdout.lines() {
        let Some((name, outcome)) =
            line.strip_prefix("test ").and_then(|it| it.split_once(" ... "))
        else {
            continue;
        };
        // The test harness prints these after the name, and they are no part of it.
        let modes = [" - should panic", " - compile fail", " - compile"];
        let name = modes.iter().fold(name, |name, mode| name.trim_end_matches(mode));
        match outcome {
            _ if outcome.starts_with("ignored") => ignored += 1,
            _ => tests.push((name.replace('\\', "/"), outcome == "ok")),
        }
    }
    tests.sort();
    (tests, ignored)
}
