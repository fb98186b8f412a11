//! The crate that students are given.

use super::published_text;
use crate::support::*;

#[test]
fn each_bundled_assignment_builds_marks_and_gives_nothing_away() {
    for name in ASSIGNMENTS {
        let course = Course::empty();
        let spec = repository().join(format!("specs/{name}.toml"));
        let ran = course.run(&["publish", spec.to_str().unwrap(), "--for=students", "--out=work"]);
        assert_eq!(ran.exits(0).stderr, "");
        let text = published_text(&course.path("work"));
        let spec = std::fs::read_to_string(spec).unwrap();
        let hidden = spec.lines().filter(|line| line.contains("visibility = \"hidden\""));
        let hints = hidden.filter_map(|line| line.split_once("hint = \"")?.1.split('"').next());
        let bugs =
            spec.split('"').filter_map(|piece| piece.strip_prefix("bugs::")?.rsplit("::").next());
        assert_lacks(&text, &hints.chain(bugs).collect::<Vec<_>>());
        assert_lacks(
            &text,
            &["visibility", "reference/", "pokemon_box.csv\n", "mississippi", "a_tie_goes"],
        );

        let ran = Ran::of(&mut marksheet(&course.path("work"), &["mark"])).exits(1);
        assert_has(&ran, &["to be marked after handing in"]);
        assert_eq!(ran.stdout.contains("only after you hand in"), spec.contains("\n[tests]"));
        assert_lacks(&ran, &["does not compile", "  missing", "wrong signature"]);
        let correct = repository().join(format!("submissions/{name}/correct"));
        course.run(&["mark", "work/marksheet.toml", correct.to_str().unwrap()]).exits(0);
        cargo(&course.path("work"), &["check", "--all-targets"]).exits(0);
    }
}

#[test]
fn no_published_byte_is_of_the_reference_a_bug_or_a_withheld_case() {
    let model = "// PRIVATE\npub fn size(name: &str) -> usize { std::fs::read(name).unwrap().len() } pub fn private_bug(_: &str) -> usize { 0 }";
    let keys = "# PRIVATE comment
        bugs = ['private_bug']
        random = { hint = 'PRIVATE', args.name.file.alphabet = 'PRIVATE' }
        cases = [
          { args = ['raw'], files = ['data/raw'] },
          { args = ['PRIVATE.txt'], files = ['data/PRIVATE.txt'], visibility = 'hidden', name = 'PRIVATE' },
          { args = ['s'], files = { s = 'PRIVATE' }, visibility = 'secret' },
        ]
        [tests]
        bug_points = 1";
    let course = Course::against(model, "fn size(name: &str) -> usize", keys, "");
    course.write("data/raw", b"\xff\r\n").write("data/PRIVATE.txt", "PRIVATE");
    course.publish("given").exits(0);
    assert_lacks(published_text(&course.path("given")).to_lowercase(), &["private", "fs::read"]);
    assert_eq!(std::fs::read(course.path("given/raw")).unwrap(), b"\xff\r\n");
    let ran = course
        .write("given/src/lib.rs", model)
        .run(&["mark", "given", "--format=json"])
        .gives("pass");
    assert_eq!([&ran.json()["withheld"], &ran.json()["max_score"]], [3.0, 0.25]);

    course.publish("given").exits(2);
    assert_eq!(course.read("given/src/lib.rs"), model);
    course.prepend_to_spec("starter = '.'");
    assert_has(course.publish("other").exits(2), &["must not see"]);
}

#[test]
fn stubs_compile_and_the_helper_compares_as_marking_does() {
    let object = &crate::docs::pages::blocks(&repository().join("docs/types.md"), "toml")[0];
    let function =
        spec_of(&[("fn f(p: &P) -> HashMap<M, f64>", "{ args = [{ x = 1 }], expect = [] }")]);
    let course = Course::new(&format!(
        "types = 'struct P {{ x: u8 }} type M = u8;'\nstyle.points = 1\n{function}modules = ['a::b']\n{object}"
    ));
    course.publish("work").exits(0);
    let ran = course.run(&["check", "work", "--format=json"]);
    assert_lacks(ran, &["common/mod.rs", "cannot check"]);
    let tests = r#"mod common; use common::assert_equals as same; use std::collections::*;
        #[test] fn near() { same([Some((1.0, "a, b"))], vec![Some((1.0009, "a, b".to_owned()))]); same(spec::P { x: 1 }, spec::P { x: 1 }) }
        #[test] fn maps() { same(BTreeMap::from_iter((0..9).map(|n| (n, 0.5))), HashMap::<_, _>::from_iter((0..9).map(|n| (n, 0.5001)))) }
        #[test] #[should_panic] fn far() { same([1.0], [1.002]) }
        #[test] #[should_panic] fn text() { same("1.0", "1.0001") }
        #[test] #[should_panic] fn order() { same([1, 2], [2, 1]) }
        #[test] #[should_panic] fn large() { same(u64::MAX, u64::MAX - 1) }"#;
    course.write("work/tests/helper.rs", tests);
    assert_has(cargo(&course.path("work"), &["test", "--test", "helper"]).exits(0), &["6 passed"]);
}

#[test]
fn a_starter_that_would_give_something_away_is_refused() {
    let spec = format!(
        "starter = 'work'\n{}",
        DOUBLE_SPEC
            .replace("expect = -10", "expect = -10, visibility = 'hidden', files = ['work/h.txt']")
    );
    let course = Course::with(&spec, HALF);
    let publish = || course.publish("given").exits(2);
    course.write("work/h.txt", "hidden");
    assert_has(publish(), &["h.txt holds a copy of work/h.txt, which only withheld cases use"]);
    course
        .write("spec.toml", format!("starter = 'work'\n{DOUBLE_SPEC}"))
        .write("work/src/lib.rs", DOUBLE);
    assert_has(publish(), &["it is a solution"]);
}

#[test]
fn with_no_visible_case_the_instructor_is_warned_and_no_percentage_is_reached() {
    let course = Course::against(DOUBLE, "fn double(n: i64) -> i64", "random = 5", "");
    assert_has(course.publish("given").exits(0), &["no case to run"]);
    assert_has(course.run(&["mark", "given", "--min-score=1%"]).exits(1), &["No points can be"]);
}

#[test]
fn stubs_are_formatted_and_their_types_can_be_compared_and_hashed() {
    let spec = "types = 'enum Kind { A, B } struct P { kind: Kind, at: f64 }'
        style = { rustfmt = { max_width = 40 }, warn = ['clippy::pedantic'] }
        [[function]]
        signature = 'fn near(kinds: HashSet<Kind>,limit: f64) -> P'
        cases = [{ args = [['A'], 1], expect = { kind = 'A', at = 1 } }]
        [[type]]
        name = 'Bag'
        methods = [\"/// An empty one.\\nfn new() -> Bag\", 'fn size(&self) -> u8']
        cases = [{ steps = [{ call = 'new' }, { call = 'size', expect = 0 }] }]";
    let course = Course::new(spec);
    course.publish("work").exits(0);
    assert_has(course.read("work/src/lib.rs"), &["    /// An empty one.\n    pub fn new()"]);
    cargo(&course.path("work"), &["fmt", "--check"]).exits(0);
    assert_lacks(course.run(&["check", "work"]), &["rustfmt", "common/mod.rs"]);
    course.run(&["mark", "work", "--format=json"]).gives("panic panic");
    course.write("work/tests/t.rs", "fn same(a: spec::P) { assert_eq!(a.clone(), a); }");
    cargo(&course.path("work"), &["check", "--all-targets"]).exits(0);
}

#[test]
fn where_only_doctests_count_the_stubs_have_those_and_no_test_file() {
    let course = Course::new(&format!("tests.doctests = true\n{DOUBLE_SPEC}"));
    course.publish("work").exits(0);
    let stub = course.read("work/src/lib.rs").replace("todo!();", "assert_eq!(double(2), 4);");
    course.write("work/src/lib.rs", stub.replace("todo!()", "n * 2"));
    assert_has(course.run(&["run", "work"]).exits(0), &["1 of 1 test passed"]);
    cargo(&course.path("work"), &["test"]).exits(0);
}

#[test]
fn the_handout_says_what_everything_is_worth_and_names_long_arguments() {
    let rows = ["{ name = 'a rather long name', mass = 1.5 }"; 3].join(", ");
    let spec = format!(
        "due = 2027-01-14T23:59:00-08:00
        late = {{ percent_per_day = 10, max_days = 2 }}
        types = 'struct Row {{ name: String, mass: f64 }}'
        style.points = 1.5
        [[function]]
        signature = 'fn mass(rows: &[Row]) -> f64'
        points = 4
        cases = [{{ args = [[{rows}]], expect = 4.5 }}, {{ args = [[]], expect = 0, visibility = 'hidden' }}]"
    );
    let course = Course::new(&spec);
    course.publish("work").exits(0);
    let promised = [
        "Due 2027-01-14 23:59 UTC-08. ",
        "costs 10% of the total, and after 2 days",
        "| **Total** | 5.5 |",
        "struct Row { name",
        "mass(rows_1)  returns 4.5",
        "let rows_1 = &[\n        Row {",
        "off by 0.001",
    ];
    assert_has(course.read("work/README.md"), &promised);
    assert_has(course.run(&["mark", "work"]), &["1 case withheld, worth 2 more"]);
}

#[test]
fn a_starter_with_a_copy_of_anything_private_is_refused() {
    let cases =
        "cases = [{ args = [2] }, { args = [3], visibility = 'secret', files = ['s.txt'] }]";
    let course = Course::against(DOUBLE, "fn double(n: i64) -> i64", cases, "");
    course.write("s.txt", "secret");
    course.prepend_to_spec("starter = 'work'");
    let publish = || course.publish("given");
    for private in ["s.txt", "spec.toml", "model/lib.rs"] {
        course.write("work/notes.txt", course.read(private));
        assert_has(publish().exits(2), &["notes.txt holds a copy of"]);
    }
    course.write("work/notes.txt", "");
    publish().exits(0);
}

#[test]
fn a_starter_keeps_what_it_ignores_and_is_told_what_it_displaces() {
    let spec = DOUBLE_SPEC.replace("expect = -10", "expect = -10, files = { 'a.txt' = 'theirs' }");
    let course = Course::with(&format!("starter = 'work'\n{spec}"), HALF);
    course.write("work/.gitignore", "*.log").write("work/a.txt", "mine");
    course.write("work/tests/common/mod.rs", "");
    let ran = course.publish("given").exits(0);
    assert_has(ran, &["a.txt is not the file", "no `assert_equals`"]);
    assert_has(course.read("given/.gitignore"), &["/target\n", "\n*.log"]);
}
