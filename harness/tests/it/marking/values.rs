//! Every type works as an argument and as a result, and is compared as the spec reference says.

use crate::support::*;

pub const TYPES: &str = "pub struct Pet<'a> { name: &'a str, r#type: Kind, age: Option<u8> }
pub enum Kind { Cat, Dog(u8), Fish { fins: u8, salt: bool } }
pub enum Tree { Leaf, Node(Box<Tree>, i32, Box<Tree>) }
pub struct Meters(f64);";

/// A type, a value of it in TOML, another value, and the first as Rust writes it.
pub const ROUND_TRIPS: &[(&str, &str, &str, &str)] = &[
    (
        "i128",
        "-170141183460469231731687303715884105728",
        "0",
        "-170141183460469231731687303715884105728",
    ),
    (
        "u128",
        "340282366920938463463374607431768211455",
        "340282366920938463463374607431768211454",
        "340282366920938463463374607431768211455",
    ),
    ("i8", "-128", "127", "-128"),
    ("f32", "0.1", "0.2", "0.1"),
    ("f64", "nan", "inf", "NaN"),
    ("bool", "true", "false", "true"),
    ("char", "'é'", "'e'", "'é'"),
    ("&'a str", "\"a\\r\\n\"", "\"a\\n\"", r#""a\r\n""#),
    ("PathBuf", "'a/b'", "'a'", "a/b"),
    ("&'a Path", "'a/b'", "'a'", "a/b"),
    ("&'a [Vec<u8>]", "[[1], []]", "[[1]]", "[[1], []]"),
    ("[i32; 2]", "[1, 2]", "[2, 1]", "[1, 2]"),
    ("VecDeque<(u8, String)>", "[[1, 'a']]", "[[1, 'b']]", r#"[(1, "a")]"#),
    ("HashSet<&'a str>", "['b', 'a']", "['a']", r#"{"a", "b"}"#),
    ("BTreeSet<i8>", "[2, -1]", "[2, 1]", "{-1, 2}"),
    ("HashMap<String, Vec<f64>>", "{ a = [1] }", "{ a = [1.1] }", r#"{"a": [1.0]}"#),
    ("BTreeMap<(u8, u8), char>", "[[[1, 2], 'x']]", "[]", "{(1, 2): 'x'}"),
    ("Option<Option<u8>>", "{ Some = 'None' }", "'None'", "Some(None)"),
    ("Option<String>", "{ Some = 'None' }", "'None'", r#"Some("None")"#),
    ("Result<u8, String>", "{ Err = 'no' }", "{ Ok = 1 }", r#"Err("no")"#),
    (
        "Vec<Pet<'a>>",
        "[{ name = 'Rex', type = { Dog = 3 }, age = 'None' }]",
        "[{ name = 'Rex', type = 'Cat', age = 'None' }]",
        "Dog(3)",
    ),
    ("Kind", "{ Fish = { fins = 2, salt = true } }", "'Cat'", "fins: 2"),
    ("Tree", "{ Node = ['Leaf', 1, 'Leaf'] }", "'Leaf'", "Node("),
    ("Meters", "1.5", "2", "Meters(1.5)"),
];

#[test]
fn every_type_goes_there_and_back() {
    let mut spec = format!("types = '''{TYPES}'''\n");
    let mut source = format!("use std::{{collections::*, path::*}};\n{TYPES}\n");
    for (number, (ty, value, other, _)) in ROUND_TRIPS.iter().enumerate() {
        let signature = format!("fn same{number}<'a>(x: {ty}) -> {ty}");
        let cases = format!(
            "{{ args = [{value}], expect = {value} }}, {{ args = [{value}], expect = {other} }}"
        );
        spec += &spec_of(&[(&signature, &cases)]);
        source += &format!("pub {signature} {{ x }}\n");
    }
    for strictness in ["", "strict_signatures = true\n"] {
        let ran = mark(&format!("{strictness}{spec}"), &source)
            .gives(&vec!["pass wrong"; ROUND_TRIPS.len()].join(" "));
        for (pair, (.., shown)) in ran.cases().chunks(2).zip(ROUND_TRIPS) {
            assert_has(pair[1]["actual"].as_str().unwrap(), &[shown]);
        }
    }
}

#[test]
fn floats_match_within_the_tolerance_at_any_depth() {
    let pairs = [
        ("1.0009", "1"),
        ("1.0011", "1"),
        ("1e15", "1.0000000001e15"),
        ("1e15", "1.00001e15"),
        ("nan", "0"),
        ("0", "nan"),
        ("inf", "inf"),
        ("inf", "-inf"),
    ];
    let cases =
        pairs.map(|(given, expected)| format!("{{ args = [{given}], expect = [[{expected}]] }}"));
    let spec = spec_of(&[("fn wrap(x: f64) -> Vec<Option<(f64,)>>", &cases.join(","))]);
    let source = "pub fn wrap(x: f64) -> Vec<Option<(f64,)>> { vec![Some((x,))] }";
    mark(&spec, source).gives("pass wrong pass wrong wrong wrong pass wrong");
    mark(&format!("tolerance = 0.0001\n{spec}"), source)
        .gives("wrong wrong pass wrong wrong wrong pass wrong");
}

#[test]
fn an_unordered_list_still_counts_its_repeats() {
    let cases =
        "{ args = [[1, 2, 2]], expect = [2, 1, 2] }, { args = [[1, 2, 2]], expect = [1, 1, 2] }";
    let spec = spec_of(&[("fn same(x: Vec<u8>) -> Vec<u8>", cases)]);
    let source = "pub fn same(x: Vec<u8>) -> Vec<u8> { x }";
    mark(&spec, source).gives("wrong wrong");
    mark(&(spec + "unordered = true"), source).gives("pass wrong");
}

#[test]
fn a_case_can_expect_a_change_a_print_or_a_panic() {
    let spec = spec_of(&[
        (
            "fn sort(n: &mut [u8]) -> usize",
            "{ args = [[2, 1]], expect = 2, after = { n = [1, 2] } }, { args = [[2, 1]], expect = 2, after = { n = [2, 1] } }",
        ),
        (
            "fn say(word: &str)",
            r#"{ args = ["a"], stdout = "a" }, { args = ["a"], stdout = "a\n" }"#,
        ),
        (
            "fn check(n: u8) -> u8",
            "{ args = [0], panics = true }, { args = [1], panics = true }, { args = [2], panics = true }",
        ),
    ]);
    let source = r#"
        pub fn sort(n: &mut [u8]) -> usize { n.sort(); n.len() }
        pub fn say(word: &str) { eprintln!("debug"); print!("{word}") }
        pub fn check(n: u8) -> u8 { match n { 0 => panic!("no"), 1 => 1, _ => todo!() } }"#;
    let ran = mark(&spec, source).gives("pass wrong pass wrong pass wrong panic");
    assert_eq!(ran.cases()[1]["subject"], "`n` after the call");
    assert_eq!(ran.cases()[1]["actual"], "[1, 2]");
}

#[test]
fn each_case_has_its_own_process_and_files_byte_for_byte() {
    let cases = "{ args = [], files = ['data/raw'], expect = [255, 254, 13, 10, 0] }, { args = [], expect = [] }, { args = [], files = { raw = \"a\\r\\n\" }, expect = [97, 13, 10] }";
    let source = r#"
        static CALLS: std::sync::Mutex<u8> = std::sync::Mutex::new(0);
        pub fn bytes() -> Vec<u8> {
            let mut calls = CALLS.lock().unwrap();
            *calls += 1;
            assert_eq!(*calls, 1);
            let bytes = std::fs::read("raw").unwrap_or_default();
            std::fs::write("raw", "spoilt").unwrap();
            bytes
        }"#;
    let course = Course::with(&spec_of(&[("fn bytes() -> Vec<u8>", cases)]), source);
    course.write("data/raw", b"\xff\xfe\r\n\0").mark(&[]).gives("pass pass pass");
}

#[test]
fn the_reference_supplies_what_a_case_leaves_out() {
    let spec = "reference = 'model'\n".to_owned()
        + &spec_of(&[("fn double(n: i64) -> i64", "{ args = [2] }, { args = [3] }")]);
    let course = Course::with(&spec, "pub fn double(n: i64) -> i64 { n * n }");
    let ran = course.write("model/lib.rs", DOUBLE).mark(&[]).gives("pass wrong");
    assert_eq!(ran.cases()[1]["expected"], "6");

    course.write("model/lib.rs", "pub fn double(n: i64) -> i64 { assert!(n < 3, \"private\"); 4 }");
    let ran = course.mark(&[]).exits(2);
    assert_eq!(ran.stdout, "");
    assert_has(&ran, &["the reference gave no answer for `double` on line 4"]);
    assert_lacks(&ran, &["private"]);
    assert_has(course.run(&["verify", "spec.toml"]).exits(1), &["double(3)", "private"]);
}

#[test]
fn verify_names_each_disagreement() {
    let course = Course::new(&format!("reference = 'model'\n{DOUBLE_SPEC}"));
    course.write("model/lib.rs", "pub fn double(n: i64) -> i64 { n }");
    let ran = course.run(&["verify", "spec.toml"]).exits(1);
    assert_has(ran, &["double(2)", "double(-5)", "line 4 of the spec"]);
    course.write("model/lib.rs", DOUBLE).run(&["verify", "spec.toml"]).exits(0);
    course.run(&["verify", "absent.toml", "spec.toml"]).exits(2);
}

#[test]
fn no_case_finds_what_an_earlier_one_left_or_was_given() {
    let source = r#"use std::{env, fs};
        pub fn look_then(action: &str) -> String {
            let files = [".".into(), env::temp_dir()].map(|folder| fs::read_dir(folder).unwrap().count());
            let seen = format!("{files:?} {}", fs::read_to_string("a").unwrap_or_default());
            let _ = match action {
                "add" => fs::write("b", ""),
                "add to temp" => fs::write(env::temp_dir().join("b"), ""),
                "overwrite" => fs::write("a", "z"),
                "remove" => fs::remove_file("a"),
                _ => Ok(()),
            };
            seen
        }"#;
    let actions = ["add", "add to temp", "overwrite", "remove", "nothing"];
    let case =
        |action| format!("{{ args = ['{action}'], files = {{ a = 'x' }}, expect = '[1, 0] x' }},");
    let cases = actions.map(case).concat()
        + "{ args = [''], files = { a = 'y' }, expect = '[1, 0] y' }, { args = [''], expect = '[0, 0] ' }";
    mark(&spec_of(&[("fn look_then(action: &str) -> String", &cases)]), source).exits(0);
}
