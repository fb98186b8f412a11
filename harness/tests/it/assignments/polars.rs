//! The Polars assignment and recipe. Polars takes minutes to build, so only `.ci/polars` runs these.

use crate::docs::recipes::check_recipe;
use crate::support::*;

const SPEC: &str = "specs/polars/pokemon.toml";

fn mark_folder(folder: &str, flags: &[&str]) -> Ran {
    let folder = format!("specs/polars/{folder}");
    let arguments = ["mark", SPEC, &folder, "--format=json"];
    Ran::of(marksheet(repository(), &arguments).args(flags))
}

/// Each case that did not pass, as its function, its name and its verdict.
fn failures(ran: &Ran) -> Vec<String> {
    let mut failures = Vec::new();
    let text = |value: &serde_json::Value| value.as_str().unwrap_or_default().to_owned();
    for function in ran.array("functions") {
        let cases = function["cases"].as_array().unwrap();
        for case in cases.iter().filter(|case| case["verdict"] != "pass") {
            let parts = [&function["name"], &case["name"], &case["verdict"]];
            failures.push(parts.map(text).join(", "));
        }
    }
    failures
}

#[test]
#[ignore = "it builds Polars"]
fn the_reference_passes_the_spec() {
    let ran = Ran::of(&mut marksheet(repository(), &["verify", SPEC])).exits(0);
    assert_has(ran, &["the reference passes"]);
}

#[test]
#[ignore = "it builds Polars"]
fn the_reference_and_the_correct_sample_get_full_marks() {
    for folder in ["reference", "samples/correct"] {
        let report = mark_folder(folder, &[]).exits(0).json();
        assert_eq!(report["findings"], serde_json::json!([]), "{folder}");
        assert_eq!(report["score"], report["max_score"], "{folder}");
    }
}

#[test]
#[ignore = "it builds Polars"]
fn a_null_taken_for_zero_fails_only_where_a_type_is_absent() {
    let ran = mark_folder("samples/null-taken-for-zero", &["--cases-only"]).exits(1);
    let expected = [
        "frames_mean_attack_for_type, an absent type, wrong",
        "frames_mean_attack_for_type, random inputs, wrong",
    ];
    assert_eq!(failures(&ran), expected);
}

#[test]
#[ignore = "it builds Polars"]
fn a_tie_lost_in_a_sort_fails_only_where_levels_are_tied() {
    let ran = mark_folder("samples/tie-lost-in-a-sort", &["--cases-only"]).exits(1);
    let expected = ["frames_max_level, a tie, wrong", "frames_max_level, random inputs, wrong"];
    assert_eq!(failures(&ran), expected);
}

#[test]
#[ignore = "it builds Polars"]
fn the_starter_compiles_and_passes_nothing() {
    let ran = mark_folder("starter", &["--cases-only"]).exits(1);
    assert_lacks(ran.verdicts(), &["pass", "compile_error", "signature", "missing"]);
}

#[test]
#[ignore = "it builds Polars"]
fn a_loop_in_frames_breaks_the_rules() {
    let course = Course::empty();
    let sample = repository().join("specs/polars/samples/correct");
    for file in files_under(sample.join("src")) {
        let name = file.strip_prefix(&sample).unwrap().to_str().unwrap();
        course.write(name, std::fs::read(&file).unwrap());
    }
    let with_loop = "\n/// Waits.\npub fn wait() {\n    for _ in 0..3 {}\n}\n";
    course.write("src/frames.rs", course.read("src/frames.rs") + with_loop);
    let spec = repository().join(SPEC);
    let ran = course.run(&["check", spec.to_str().unwrap(), "."]).exits(1);
    assert_has(ran, &["src/frames.rs", "loops belong in `manual`"]);
}

#[test]
#[ignore = "it builds Polars"]
fn the_recipe_for_a_data_frame() {
    let null_as_zero = "Some(scores.sum().unwrap_or(0) as f64 / scores.len() as f64)";
    check_recipe("A data frame", &[("scores.mean()", null_as_zero, "wrong wrong")]);
}
