//! Which differences from the spec's signature are harmless.

use crate::support::*;

/// The spec's parameters and result, a case's `args` and `expect`, and the student's function.
const HARMLESS: &[(&str, &str, &str)] = &[
    ("(n: i64) -> i64", "[2], expect = 4", "(n: u8) -> usize { n as usize * 2 }"),
    ("(x: f64) -> f64", "[0.1], expect = 0.2", "(x: f32) -> f32 { x * 2.0 }"),
    ("(s: String) -> String", "['ab'], expect = 'b'", "(s: &str) -> &str { &s[1..] }"),
    ("(v: &Vec<i64>) -> usize", "[[1]], expect = 1", "(v: &[i32]) -> usize { v.len() }"),
    ("(v: Vec<String>) -> usize", "[['a']], expect = 1", "(v: &[&str]) -> usize { v.len() }"),
    (
        "(m: HashMap<u8, u8>) -> HashMap<u8, u8>",
        "[[[1, 2]]], expect = [[1, 2]]",
        "(m: BTreeMap<u8, u8>) -> BTreeMap<u8, u8> { m }",
    ),
    (
        "(v: &[i64]) -> i64",
        "[[1, 2]], expect = 2",
        "<T: Ord + Copy>(v: &[T]) -> T { *v.iter().max().unwrap() }",
    ),
    (
        "(s: &str) -> usize",
        "['ab'], expect = 2",
        "(s: impl AsRef<str>) -> usize { s.as_ref().len() }",
    ),
    (
        "(s: &str) -> bool",
        "['a'], expect = false",
        "<P>(s: &P) -> bool where P: AsRef<std::path::Path> { s.as_ref().exists() }",
    ),
    (
        "(v: &[i64]) -> i64",
        "[[1, 2]], expect = 3",
        "(v: impl IntoIterator<Item = i64>) -> i64 { v.into_iter().sum() }",
    ),
    (
        "(v: &[i64]) -> i64",
        "[[1, 2]], expect = 3",
        "<'a, I: Iterator<Item = &'a i64>>(v: I) -> i64 { v.sum() }",
    ),
    ("(v: &mut Vec<u8>)", "[[2, 1]], after = { v = [1, 2] }", "<T: Ord>(v: &mut [T]) { v.sort() }"),
    (
        "(m: &HashMap<String, u8>) -> usize",
        "[{ a = 1 }], expect = 1",
        "<K, V, S>(m: &HashMap<K, V, S>) -> usize { m.len() }",
    ),
    (
        "(v: [u8; 2]) -> usize",
        "[[1, 2]], expect = 2",
        "<const N: usize>(_: [u8; N]) -> usize { N }",
    ),
    (
        "(s: &str) -> i64",
        "['7'], expect = 7",
        "<T: std::str::FromStr>(s: &str) -> T { s.parse().ok().unwrap() }",
    ),
    (
        "(v: &[i64]) -> i64",
        "[[1, 2]], expect = 3",
        "(v: impl IntoIterator<Item = i32>) -> i32 { v.into_iter().sum() }",
    ),
    (
        "(v: &HashSet<i64>) -> i64",
        "[[1, 2]], expect = 3",
        "(v: impl IntoIterator<Item = i64>) -> i64 { v.into_iter().sum() }",
    ),
    (
        "(v: &[i64]) -> f64",
        "[[1]], expect = 1",
        "<T: Into<f64> + Copy>(v: &[T]) -> f64 { v[0].into() }",
    ),
    (
        "(s: &mut String)",
        "['a'], after = { s = 'A' }",
        "(s: &mut str) { s.make_ascii_uppercase() }",
    ),
];

const HARMFUL: &[(&str, &str, &str)] = &[
    ("(n: i64) -> i64", "[2], expect = 2", "(n: i64, _: i64) -> i64 { n }"),
    ("(n: i64) -> i64", "[2], expect = 2", "(n: i64) -> Option<i64> { Some(n) }"),
    ("(n: i64) -> i64", "[2], expect = 2", "(n: i64) { println!(\"{n}\") }"),
    ("(n: u8) -> bool", "[1], expect = true", "(n: bool) -> bool { n }"),
    ("(n: u8) -> u8", "[1], expect = 1", "(n: std::rc::Rc<u8>) -> u8 { *n }"),
    ("(v: &mut Vec<u8>)", "[[1]], after = { v = [1] }", "(_: Vec<u8>) {}"),
    ("(v: Vec<u8>) -> Vec<u8>", "[[1]], expect = [1]", "(v: HashSet<u8>) -> HashSet<u8> { v }"),
    ("(s: &str) -> u8", "['a'], expect = 1", "<T: std::ops::Neg>(_: T) -> u8 { 1 }"),
];

fn marked(top: &str, rows: &[(&str, &str, &str)]) -> Ran {
    let mut spec = top.to_owned();
    let mut source = "use std::collections::*;\n".to_owned();
    for (number, (signature, case, theirs)) in rows.iter().enumerate() {
        spec += &spec_of(&[(&format!("fn f{number}{signature}"), &format!("{{ args = {case} }}"))]);
        source += &format!("pub fn f{number}{theirs}\n");
    }
    mark(&spec, &source)
}

#[test]
fn harmless_differences_pass_unless_the_spec_is_strict() {
    marked("", HARMLESS).exits(0);
    marked("strict_signatures = true\n", HARMLESS)
        .gives(&vec!["signature"; HARMLESS.len()].join(" "));
    mark(DOUBLE_SPEC, "type N = i64; pub fn double(n: N) -> N { n * 2 }").exits(0);
}

#[test]
fn any_other_difference_shows_both_signatures() {
    let ran = marked("", HARMFUL).gives(&vec!["signature"; HARMFUL.len()].join(" "));
    assert_eq!(ran.json()["compile_errors"], serde_json::json!([]));
    assert_has(ran, &["expected  fn f1(n: i64) -> i64", "found     fn f1(n: i64) -> Option<i64>"]);
}

#[test]
fn a_value_that_does_not_fit_fails_only_its_case() {
    let ran = mark(DOUBLE_SPEC, "pub fn double(n: u32) -> u32 { n * 2 }").gives("pass signature");
    assert_has(ran, &["-5, which does not fit your type `u32`"]);
}

#[test]
fn a_declared_type_may_differ_only_harmlessly() {
    let spec = "types = 'struct P { x: i64, y: i64 }'\n".to_owned()
        + &spec_of(&[("fn x(p: &P) -> i64", "{ args = [{ x = 1, y = 2 }], expect = 1 }")])
        + DOUBLE_SPEC;
    let with = |fields| {
        mark(
            &spec,
            &format!(
                "mod m {{ pub struct P {{ {fields} }} }} fn x(p: &m::P) -> i64 {{ p.x as i64 }} {DOUBLE}"
            ),
        )
    };
    with("y: u8, pub x: i32").exits(0);
    assert_has(
        with("pub x: i64, z: i64").gives("signature pass pass"),
        &["Your `P` must be declared as"],
    );
}

#[test]
fn swapped_parameters_are_called_that() {
    let spec = spec_of(&[("fn f(text: &str, n: u8)", "{ args = ['a', 1], stdout = '' }")]);
    assert_has(
        mark(&spec, "fn f(n: u8, text: &str) {}").gives("signature"),
        &["assignment's order"],
    );
    assert_has(mark(&spec, "fn f(text: u8, n: u8) {}"), &["`text` must have the type `&str`"]);
}
