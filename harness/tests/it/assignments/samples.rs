//! The bundled assignments and their samples.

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

fn mark_as_json(assignment: &str, folder: &str, flags: &[&str]) -> Ran {
    let spec = format!("specs/{assignment}.toml");
    Ran::of(marksheet(repository(), &["mark", &spec, folder, "--format=json"]).args(flags))
}

#[test]
fn every_reference_passes_its_spec() {
    let specs = ASSIGNMENTS.map(|name| format!("specs/{name}.toml"));
    let ran = Ran::of(marksheet(repository(), &["verify"]).args(&specs)).exits(0);
    assert_eq!(ran.stdout.matches("the reference passes").count(), specs.len());
}

#[test]
fn every_sample_fails_where_its_name_says() {
    let folders = walkdir::WalkDir::new(repository().join("submissions")).min_depth(2).max_depth(2);
    let python = repository().join("submissions/python");
    let rust = folders.into_iter().flatten().filter(|entry| !entry.path().starts_with(&python));
    assert_eq!(rust.count(), SAMPLES.len());
    for (sample, expected) in SAMPLES {
        let assignment = sample.split('/').next().unwrap();
        let ran = mark_as_json(assignment, &format!("submissions/{sample}"), &["--cases-only"]);
        let report = ran.json();
        let failing = report["functions"].as_array().unwrap().iter().filter_map(|function| {
            let cases = function["cases"].as_array().unwrap().iter();
            let written = cases.filter(|case| !case["name"].as_str().unwrap().ends_with(" inputs"));
            let failed = written.filter(|case| case["verdict"] != "pass").count();
            (failed > 0).then(|| format!("{} {failed}", function["name"].as_str().unwrap()))
        });
        assert_eq!(failing.collect::<Vec<_>>().join(", "), *expected, "{sample}");
        ran.exits(i32::from(!expected.is_empty()));
    }
}

/// Grades the samples of an assignment with the shortcuts and without. Gives how many there are.
fn compare_with_plain_builds(name: &str) -> usize {
    let [quick, plain] = ["0", "1"].map(|plain| {
        let out = tempfile::tempdir().unwrap();
        let arguments = ["grade", &format!("specs/{name}.toml"), &format!("submissions/{name}")];
        let mut grade = marksheet(repository(), &arguments);
        Ran::of(grade.arg("--out").arg(out.path()).env("MARKSHEET_PLAIN_BUILDS", plain)).exits(0);
        let reports = files_under(out.path().join("reports")).into_iter();
        reports.map(|file| std::fs::read_to_string(file).unwrap()).collect::<Vec<_>>()
    });
    assert_eq!(quick, plain, "{name}");
    quick.len()
}

#[test]
fn the_samples_of_startup_get_the_same_report_with_the_shortcuts_and_without() {
    assert_eq!(compare_with_plain_builds("startup"), 4);
}

#[test]
#[ignore = "it takes a minute; `.ci/run` runs it"]
fn every_sample_gets_the_same_report_with_the_shortcuts_and_without() {
    let compared: usize = ASSIGNMENTS.into_iter().map(compare_with_plain_builds).sum();
    assert_eq!(compared, SAMPLES.len());
}

#[test]
fn every_reference_and_every_correct_sample_gets_full_marks() {
    for name in ASSIGNMENTS {
        for folder in [format!("reference/{name}"), format!("submissions/{name}/correct")] {
            let report = mark_as_json(name, &folder, &[]).json();
            assert_eq!(report["findings"], serde_json::json!([]), "{folder}");
            assert_eq!(report["score"], report["max_score"], "{folder}");
            let least = if name == "bag" { 1 } else { 3 };
            assert!(report["sections"].as_array().unwrap().len() >= least);
        }
    }
}

#[test]
fn random_inputs_alone_find_the_mistakes_that_pass_every_example() {
    let cases = mark_as_json("primer", "submissions/primer/edge-cases", &["--cases-only"]).cases();
    let found =
        cases.iter().filter(|case| case["name"] == "random inputs" && case["verdict"] == "wrong");
    assert_eq!(found.count(), 4);
}
