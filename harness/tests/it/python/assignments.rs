//! The five bundled assignments in Python, and their samples.

use super::work::*;
use crate::support::*;

/// For each sample, its failing functions with their numbers of failing written cases.
const SAMPLES: &[(&str, &str)] = &[
    ("notebook/bad-cell", "travel 6"),
    ("notebook/last-wins-a-tie", "longest_token 3, most_frequent 4"),
    ("pokemon/loops-over-the-frame", ""),
    ("pokemon/nan-for-none", "hw2_pandas.mean_attack_for_type 1"),
    (
        "primer/edge-cases",
        "is_relatively_prime 3, longest_word 2, get_average_in_range 3, mode_digit 4",
    ),
    ("primer/syntax-error", "get_average_in_range 8"),
    ("processing/middle-in-both-halves", "five_number_summary 6, num_outliers 2"),
    ("processing/prints-the-answer", "text_normalize 8"),
    ("startup/one-way-swap", "swip_swap 6"),
    ("startup/swapped-weights", "funky_sum 8"),
];

fn mark_sample(sample: &str, flags: &[&str]) -> Ran {
    let spec = format!("specs/python/{}.toml", sample.split('/').next().unwrap());
    let folder = format!("submissions/python/{sample}");
    Ran::of(marksheet(repository(), &["mark", &spec, &folder, "--format=json"]).args(flags))
}

fn failing_functions(ran: &Ran) -> String {
    let failing = ran.array("functions").into_iter().filter_map(|function| {
        let cases = function["cases"].as_array().unwrap().iter();
        let written = cases.filter(|case| !case["name"].as_str().unwrap().ends_with(" inputs"));
        let failed = written.filter(|case| case["verdict"] != "pass").count();
        (failed > 0).then(|| format!("{} {failed}", function["name"].as_str().unwrap()))
    });
    failing.collect::<Vec<_>>().join(", ")
}

/// The reference and the `correct` sample get full marks, and the others fail where their names say.
fn check_assignment(name: &str) {
    let spec = format!("specs/python/{name}.toml");
    assert_has(
        Ran::of(&mut marksheet(repository(), &["verify", &spec])).exits(0),
        &["the reference passes"],
    );
    let correct = mark_sample(&format!("{name}/correct"), &[]).exits(0);
    assert_eq!(correct.json()["score"], correct.json()["max_score"], "{correct}");
    for (sample, expected) in SAMPLES.iter().filter(|(sample, _)| sample.starts_with(name)) {
        assert_eq!(
            failing_functions(&mark_sample(sample, &["--cases-only"])),
            *expected,
            "{sample}"
        );
    }
}

#[test]
fn startup_is_marked_as_its_samples_say() {
    check_assignment("startup");
}

#[test]
#[ignore = "it installs pandas and takes a minute; `.ci/python` runs it"]
fn the_other_assignments_are_marked_as_their_samples_say() {
    for name in ["primer", "processing", "notebook", "pokemon"] {
        check_assignment(name);
    }
}

#[test]
#[ignore = "it installs pandas; `.ci/python` runs it"]
fn data_frames_go_in_and_out_and_numpy_scalars_are_numbers() {
    let spec = "reference = 'model'
        python.file = 'hw.py'
        dependencies.pandas = '==3.1.2'
        types = '''class Row(TypedDict):
            name: str
            level: int | None'''
        [[function]]
        signature = 'def named(rows: list[Row]) -> list[Row]'
        frames = true
        random = 30
        cases = [{ args = [[{ name = 'a', level = 'None' }, { name = '', level = 1 }]], expect = [{ name = 'a', level = 'None' }] }]
        [[function]]
        signature = 'def count(rows: list[Row]) -> tuple[int, bool]'
        frames = true
        cases = [{ args = [[{ name = 'a', level = 2 }]], expect = [2, true] }]
        [[function]]
        signature = 'def names(rows: list[Row]) -> list[str]'
        frames = true
        cases = [{ args = [[{ name = 'a', level = 2 }]], expect = ['a'] }]";
    let source = "def named(rows): return rows[rows['name'] != '']
def count(rows): return rows['level'].sum(), (rows['level'] > 0).all()
def names(rows): return rows['name']";
    let course = Course::new(spec);
    course.write("model/hw.py", source).write("work/hw.py", source);
    let ran = course.mark(&[]).gives("pass pass pass wrong");
    assert_eq!(ran.json()["installed"]["packages"]["pandas"], "3.1.2");
    assert_has(course.text(), &["Run with Python 3.", ", numpy ", ", pandas 3.1.2"]);
    assert_has(ran, &["names(pd.DataFrame([{'name': 'a', 'level': 2}]))", "a list of a Series"]);
}

#[test]
#[ignore = "it asks a package index; `.ci/python` runs it"]
fn a_failed_install_is_no_score() {
    let course = python(&[DOUBLE_CASES], DOUBLE_PY);
    let ran = course.prepend_to_spec("dependencies.pandas = '==0.0.0.1'").mark(&[]);
    assert_has(ran.exits(3), &["cannot install `pandas==0.0.0.1`"]);
}
