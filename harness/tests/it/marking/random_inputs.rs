//! Random inputs against the reference, shrinking, and checkers.

use super::values::{ROUND_TRIPS, TYPES};
use crate::support::*;

const SUM: &str = "fn sum(v: &[i64]) -> i64";

fn sum(body: &str) -> String {
    format!("pub {SUM} {{ {body} }}")
}

fn summing(keys: &str, body: &str) -> Course {
    Course::against(&sum("v.iter().sum()"), SUM, keys, &sum(body))
}

#[test]
fn a_wrong_answer_a_crash_or_a_timeout_is_shrunk() {
    for (body, verdict, call) in [
        ("v.iter().filter(|n| **n < 50).sum()", "wrong", "sum(&[50])"),
        ("if v.len() > 1 { std::process::exit(0) } v.iter().sum()", "crash", "sum(&[0, 0])"),
        ("while !v.is_empty() {} 0", "timeout", "sum(&[0])"),
    ] {
        let ran = summing("random = 200\nlimits.seconds = 0.2", body).mark(&[]).gives(verdict);
        assert_eq!(ran.cases()[0]["call"], call, "{ran}");
    }
}

#[test]
fn a_limit_that_only_many_inputs_together_pass_is_no_failure() {
    summing("random = 500\nlimits.output_mb = 1", "println!(\"{:9999}\", 0); v.iter().sum()")
        .mark(&[])
        .gives("pass");
}

#[test]
fn the_seed_decides_the_inputs_and_visibility_holds() {
    let course = summing(
        "random = { count = 1, visibility = 'hidden', hint = 'Sum.', args.v = { min_len = 9 } }",
        "panic!(\"{v:?}\")",
    );
    assert_eq!(
        course.mark(&[]).cases(),
        [
            serde_json::json!({ "name": "random inputs", "verdict": "panic", "visibility": "hidden", "hint": "Sum." })
        ]
    );

    let course = summing(
        "random = { count = 1, args.v = { min_len = 1, max_len = 1 } }",
        "v[0] + v[0].rem_euclid(2)",
    );
    let verdicts: Vec<_> =
        (0..8).map(|seed| course.mark(&[&format!("--seed={seed}")]).verdicts()).collect();
    // A release that changed this would change the scores of a regrade.
    assert_eq!(verdicts.join(" "), "wrong pass wrong wrong pass pass pass pass");
}

#[test]
fn every_type_is_generated_and_a_failure_pastes_into_the_spec() {
    let course = Course::empty();
    let mut spec = format!("reference = 'model'\ntypes = '''{TYPES}'''\n");
    let mut model = String::new();
    let mut source = String::new();
    let signatures: Vec<_> = ROUND_TRIPS
        .iter()
        .enumerate()
        .map(|(n, (ty, ..))| format!("fn same{n}<'a>(x: {ty}) -> {ty}"))
        .collect();
    for signature in &signatures {
        spec += &format!("[[function]]\nsignature = '''{signature}'''\nrandom = 30\n");
        model += &format!("pub {signature} {{ x }}\n");
        source += &format!("pub {signature} {{ panic!() }}\n");
    }
    let whole = |functions| format!("use std::{{collections::*, path::*}};\n{TYPES}\n{functions}");
    course
        .write("spec.toml", &spec)
        .write("model/lib.rs", whole(&model))
        .write("work/lib.rs", whole(&source));
    course.verify().exits(0);
    let cases = course.mark(&["--reveal"]).cases();
    let written: Vec<_> = signatures
        .iter()
        .zip(&cases)
        .map(|(signature, case)| (signature.as_str(), case["spec_case"].as_str().unwrap()))
        .collect();
    course
        .write(
            "spec.toml",
            format!("reference = 'model'\ntypes = '''{TYPES}'''\n{}", spec_of(&written)),
        )
        .verify()
        .exits(0);
}

#[test]
fn narrowed_inputs_stay_within_bounds_even_while_shrinking() {
    let signature = "fn f(n: u8, x: f64, s: &str, p: &str, k: &str, v: Vec<f64>, t: (i8, bool), name: &str) -> u8";
    let keys = "[function.random.args]
        n = { min = 3, max = 9 }
        x = { min = 0.1, max = 0.2 }
        s = { alphabet = 'xy', min_len = 1, max_len = 3 }
        p = { pattern = '(ab|c){2}\\d' }
        k = { one_of = ['fire', 'water'] }
        v = { min_len = 5, sorted = true, max = -1 }
        t = { fields.0 = { min = 100 } }
        name = { file = { alphabet = 'q', min_len = 2 } }";
    let is_valid = "(3..=9).contains(&n) && (0.1..=0.2).contains(&x) && (1..=3).contains(&s.len()) && !s.contains('a')
        && (3..=5).contains(&p.len()) && k.len() >= 4 && v.len() >= 5 && v.is_sorted() && v[4] <= -1.0 && t.0 >= 100
        && std::fs::read_to_string(name).unwrap().starts_with(\"qq\")";
    let model = format!("{signature} {{ u8::from({is_valid}) }}");
    Course::against(&model, signature, keys, &format!("{signature} {{ 1 }}"))
        .mark(&[])
        .gives("pass");
    let ran = Course::against(&model, signature, keys, &format!("{signature} {{ 7 }}"))
        .mark(&[])
        .gives("wrong");
    assert_eq!(ran.cases()[0]["expected"], "1");
    assert_has(&ran, &["f(3, 0.1, ", "name.txt"]);
    assert_has(
        summing("random.args = { v = { alphabet = 'a' }, w = {} }", "0").mark(&[]).exits(2),
        &["no meaning", "no parameter `w`"],
    );
}

#[test]
fn a_generator_makes_arguments_that_depend_on_each_other() {
    let signature = "fn at(v: &[u8], i: usize) -> u8";
    let model = format!("{signature} {{ v[i] }} mod inputs {{ fn at(bytes: &[u8]) -> (Vec<u8>, usize) {{
        let len = 1 + usize::from(bytes[0]) % 9; (bytes[2..][..len].to_vec(), usize::from(bytes[1]) % len) }} }}");
    let course = Course::against(
        &model,
        signature,
        "random.generator = 'inputs::at'",
        &format!("{signature} {{ v[0] }}"),
    );
    course.verify().exits(0);
    assert_has(course.mark(&[]).gives("wrong"), &["at(&[0, "]);
    let course = Course::against(&model, signature, "random = 100", &model);
    assert_has(course.verify().exits(1), &["are dropped; narrow them"]);
    course.mark(&[]).gives("pass");
}

#[test]
fn a_checker_accepts_any_right_answer_and_its_failure_is_ours() {
    let signature = "fn factor(n: u32) -> u32";
    let model = format!(
        "{signature} {{ n }} fn is_factor(n: u32, result: u32) -> Option<String> {{
        (n % result != 0 || result < 2).then(|| format!(\"{{result}} will not do\")) }}"
    );
    let keys = "checker = 'is_factor'\ncases = [{ args = [6] }, { args = [7], expect = 7 }]\nrandom.args.n = { min = 2 }";
    let marked = |body| {
        Course::against(&model, signature, keys, &format!("{signature} {{ {body} }}")).mark(&[])
    };
    marked("(2..).find(|d| n % d == 0).unwrap()").gives("pass pass pass");
    assert_has(marked("2").gives("pass wrong wrong"), &["factor(3)", "2 will not do"]);
    assert_has(marked("0").exits(3), &["checker `is_factor` failed"]);
}

#[test]
fn a_reference_that_takes_no_random_input_is_told_how_to_get_some() {
    let signature = "fn size(name: &str) -> usize";
    let model = format!("pub {signature} {{ std::fs::read(name).unwrap().len() }}");
    let ran = Course::against(&model, signature, "random = 5", "").verify();
    assert_has(ran.exits(2), &["every random input of `size`", "`file = {}`"]);
    Course::against(&model, signature, "random.args.name.file = {}", "").verify().exits(0);
}

#[test]
fn edits_of_the_written_cases_reach_what_a_parser_nearly_accepts() {
    let model = "pub fn volume(line: &str) -> Option<u8> { line.strip_prefix(\"set volume \")?.parse().ok() }";
    let careless = model.replace(".parse().ok()", ".parse().map(Some).unwrap()");
    let with = |random: &str| {
        let keys = format!("random = {random}\ncases = [{{ args = ['set volume 7'] }}]");
        Course::against(model, "fn volume(line: &str) -> Option<u8>", &keys, &careless)
    };
    let without_edits = with("{}");
    without_edits.mark(&[]).gives("pass pass");
    assert_has(without_edits.verify().exits(0), &["the same answer to 200 of", "edits = true"]);
    let ran = with("{ edits = true }").mark(&[]).gives("pass panic");
    assert_has(&ran.cases()[1]["call"], &["set volume "]);
}

#[test]
fn random_inputs_can_require_the_references_panics() {
    let model = "pub fn root(n: i32) -> i32 { assert!(n >= 0); n.isqrt() }";
    let with = |random: &str, source| {
        Course::against(model, "fn root(n: i32) -> i32", &format!("random = {random}"), source)
            .mark(&[])
    };
    let lenient = "pub fn root(n: i32) -> i32 { n.max(0).isqrt() }";
    with("{}", lenient).gives("pass");
    assert_eq!(with("{ panics = true }", lenient).gives("wrong").cases()[0]["call"], "root(-1)");
    with("{ panics = true }", model).gives("pass");
}
