//! The bundled assignments and their samples.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::*;

/// For each sample, its failing functions with their numbers of failing written cases.
const SAMPLES: &[(&str, &str)] = &[
    ("bag/correct", ""),
    ("bag/keeps-empty-entries", "hidden 2"),
    ("bag/needs-clone", "hidden 1"),
    ("bag/reverses-the-ties", "tally 1, hidden 1"),
    ("notebook/correct", ""),
    ("notebook/counts-bytes", "longest_token 1"),
    ("notebook/drops-leading-zeros", "travel 3, reformat_date 1"),
    ("notebook/last-wins-a-tie", "longest_token 3, most_frequent 2"),
    ("pokemon/correct", ""),
    ("pokemon/counts-stop-at-two", "manual::count_types 2"),
    (
        "pokemon/versions-disagree",
        "iterators::species_count 3, iterators::max_level 1, iterators::filter_range 3",
    ),
    (
        "pokemon/zero-means-absent",
        "manual::mean_attack_for_type 1, iterators::mean_attack_for_type 1, \
         iterators::mean_attack_per_type 1",
    ),
    ("primer/breaks-the-rules", ""),
    ("primer/correct", ""),
    ("primer/does-not-compile", "get_average_in_range 8"),
    (
        "primer/edge-cases",
        "is_relatively_prime 3, longest_word 1, get_average_in_range 2, mode_digit 1",
    ),
    ("primer/endless-loop", "travel 2"),
    ("primer/off-by-one", "longest_word 8, get_average_in_range 3"),
    ("primer/panics", "travel 4, reformat_date 3, longest_word 2"),
    ("primer/unfinished", "reformat_date 9, longest_word 8, get_average_in_range 8, mode_digit 11"),
    ("primer/wrong-signature", "travel 6, longest_word 10"),
    ("processing/correct", ""),
    ("processing/fits-the-examples", "text_normalize 3, average_tokens_per_line 3"),
    ("processing/integer-division", "average_tokens_per_line 4"),
    ("processing/middle-in-both-halves", "five_number_summary 6, num_outliers 2"),
    ("startup/clamps-the-result", "funky_sum 3"),
    ("startup/correct", ""),
    ("startup/one-way-swap", "swip_swap 6"),
    ("startup/swapped-weights", "funky_sum 18"),
];

#[test]
fn every_reference_passes_its_spec() {
    let specs = ASSIGNMENTS.map(|name| format!("specs/{name}.toml"));
    let ran = Ran::of(marksheet(repository(), &["verify"]).args(&specs)).exits(0);
    assert_eq!(ran.stdout.matches("the reference passes").count(), specs.len());
    // A finding or a lost point in any section would be a warning.
    assert_lacks(&ran, &["warning"]);
}

/// Grades the samples of an assignment, and gives each one's report by its name.
fn reports_of(assignment: &str, plain_builds: &str) -> BTreeMap<String, Value> {
    let out = tempfile::tempdir().unwrap();
    let (spec, class) = (format!("specs/{assignment}.toml"), format!("submissions/{assignment}"));
    let mut grade = marksheet(repository(), &["grade", &spec, &class]);
    Ran::of(grade.arg("--out").arg(out.path()).env("MARKSHEET_PLAIN_BUILDS", plain_builds))
        .exits(0);
    let read = |file: PathBuf| {
        let sample = format!("{assignment}/{}", file.file_stem().unwrap().display());
        (sample, serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap())
    };
    files_under(out.path().join("reports")).into_iter().map(read).collect()
}

/// As the second column of `SAMPLES` has them.
fn failing_functions(report: &Value) -> String {
    let failing = report["functions"].as_array().unwrap().iter().filter_map(|function| {
        let cases = function["cases"].as_array().unwrap().iter();
        let written = cases.filter(|case| !case["name"].as_str().unwrap().ends_with(" inputs"));
        let failed = written.filter(|case| case["verdict"] != "pass").count();
        (failed > 0).then(|| format!("{} {failed}", function["name"].as_str().unwrap()))
    });
    failing.collect::<Vec<_>>().join(", ")
}

/// Each sample fails where its name says, with the shortcuts in building and without.
fn check_samples(assignment: &str) {
    let reports = reports_of(assignment, "0");
    let found = reports.iter().map(|(sample, report)| (&**sample, failing_functions(report)));
    let listed = SAMPLES.iter().filter(|(sample, _)| sample.split('/').next() == Some(assignment));
    assert_eq!(
        found.collect::<Vec<_>>(),
        listed.map(|(sample, failing)| (*sample, failing.to_string())).collect::<Vec<_>>()
    );

    let correct = &reports[&format!("{assignment}/correct")];
    assert_eq!(correct["findings"], json!([]), "{assignment}");
    assert_eq!(correct["score"], correct["max_score"], "{assignment}");
    let least = if assignment == "bag" { 1 } else { 3 };
    assert!(correct["sections"].as_array().unwrap().len() >= least);

    assert_eq!(reports, reports_of(assignment, "1"), "{assignment}");
}

#[test]
fn the_samples_of_startup_are_marked_as_their_names_say() {
    check_samples("startup");
}

#[test]
#[ignore = "it takes a minute; `.ci/run` runs it"]
fn the_samples_of_the_other_assignments_are_marked_as_their_names_say() {
    for assignment in ASSIGNMENTS.into_iter().filter(|name| *name != "startup") {
        check_samples(assignment);
    }
}

#[test]
fn random_inputs_alone_find_the_mistakes_that_pass_every_example() {
    let arguments = ["mark", "specs/primer.toml", "submissions/primer/edge-cases"];
    let mut mark = marksheet(repository(), &arguments);
    let cases = Ran::of(mark.args(["--cases-only", "--format=json"])).cases();
    let found =
        cases.iter().filter(|case| case["name"] == "random inputs" && case["verdict"] == "wrong");
    assert_eq!(found.count(), 4);
}
