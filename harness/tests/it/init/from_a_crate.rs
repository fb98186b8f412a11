//! `init --from` on assignments that have tests, programs, a starter or dependencies.

use crate::support::*;

const TESTS: &str = "#[test] fn two() { assert_eq!(homework::double(2), 4); }
#[test] #[ignore] fn five() { assert_eq!(homework::double(5), 10); }";

/// Drafts `lab` from `work`, and gives what `init` said, the draft, and what `verify` said.
pub fn draft(course: &Course, flags: &[&str]) -> [String; 3] {
    let said = course.run(&[&["init", "lab", "--from=work"], flags].concat()).exits(0).stderr;
    [said, course.read("lab/marksheet.toml"), course.run(&["verify", "lab"]).exits(0).stdout]
}

#[test]
fn each_test_file_becomes_a_suite_and_what_cannot_run_is_left_out_with_a_reason() {
    let course = Course::with("", DOUBLE);
    let spawns = r#"#[test] fn fine() {}
        #[test] fn spawns() { std::process::Command::new("true").status().unwrap(); }"#;
    course.write("work/tests/basic.rs", TESTS).write("work/tests/mixed.rs", spawns);
    course.write("work/tests/broken.rs", "#[test] fn t() { homework::triple(1); }");
    course.write("work/tests/own.rs", "fn main() {}");
    course.write("work/Cargo.toml", format!("{MANIFEST}[[test]]\nname = 'own'\nharness = false"));
    let [said, spec, verified] = draft(&course, &[]);
    let reasons = ["tests/broken.rs, since", "`triple`", "`harness = false`"];
    assert_has(&said, &reasons);
    assert_has(
        &spec,
        &["file = \"../work/tests/basic.rs\"", "\n# run_ignored = true", "\n# [[function]]"],
    );
    if cfg!(target_os = "linux") {
        assert_has(&said, &["the test `spawns` of tests/mixed.rs", "start a process"]);
        assert_has(verified, &["2 cases of 2 suites"]);
    }
}

#[test]
fn an_exercise_whose_solution_is_hidden_in_it_becomes_a_starter_and_a_reference() {
    let course = Course::with("", &format!("pub mod units;\n{STUB}"));
    let solution = "pub mod units;\npub fn double(n: i64) -> i64 { n * factor() }
        pub fn factor() -> i64 { constants::TWO }";
    course
        .write("work/.meta/example.rs", solution)
        .write("work/src/units.rs", "pub fn one() -> u8 { 1 }");
    let manifest = format!("{MANIFEST}[dependencies]\nconstants.path = '../constants'");
    course.write("work/.meta/Cargo-example.toml", manifest);
    course.write("constants/Cargo.toml", MANIFEST.replace("homework", "constants"));
    course.write("constants/src/lib.rs", "pub const TWO: i64 = 2;");
    course
        .write("work/tests/double-it.rs", TESTS)
        .write("work/.docs/instructions.md", "Double it.");
    let [said, spec, verified] = draft(&course, &[]);
    assert_has(said, &["`fn factor() -> i64`, since the starter does not have it"]);
    let given = "given = [\n  \"src/units.rs\",\n  \"tests/double-it.rs\",\n]";
    assert_has(spec, &[given, "\nrun_ignored = true", "constants = { path = \"../constants\" }"]);
    assert_has(verified, &["2 cases of 1 suite"]);
    assert_eq!(course.read("work/src/lib.rs"), format!("pub mod units;\n{STUB}"));

    course.run(&["publish", "lab", "--for=students", "--out=given"]).exits(0);
    assert_eq!(course.read("given/README.md"), "Double it.");
    assert_lacks(crate::publishing::published_text(&course.path("given")), &["factor"]);
    course
        .write("given/src/lib.rs", HALF)
        .run(&["mark", "given", "--format=json"])
        .gives("pass wrong");
}

#[test]
fn a_program_gets_a_case_for_each_input_file_and_unit_tests_are_copied_out() {
    let unit_tests = "#[cfg(test)]\nmod tests {\n    #[test]\n    fn two() { assert_eq!(super::double(2), 4); }\n}\n";
    let main = "fn main() { print!(\"{}\", double(std::io::stdin().lines().count() as i64)); }\n";
    let course = Course::empty();
    for (krate, double) in [("work", DOUBLE), ("start", STUB)] {
        course.write(&format!("{krate}/Cargo.toml"), MANIFEST);
        course
            .write(&format!("{krate}/src/main.rs"), format!("{}{main}{unit_tests}", &double[4..]));
    }
    course.write("work/tests/a.in", "1\n").write("work/tests/b.in", "1\n2\n3\n");
    course.write("start/tests/a.in", "1\n");
    let [_, spec, verified] = draft(&course, &["--starter=start"]);
    assert_has(&spec, &["starter = \"../start\"", "inside = \"src/main.rs\""]);
    assert_has(spec, &["a.in\" } },", "b.in\" }, visibility = \"hidden\" },"]);
    assert_has(verified, &["3 cases of 1 program and 1 suite"]);
    course.write("handed-in/main.rs", format!("{HALF}{main}"));
    course
        .run(&["mark", "lab/marksheet.toml", "handed-in", "--format=json"])
        .gives("wrong wrong pass");
}

#[test]
fn a_member_of_a_workspace_gets_the_dependencies_that_it_inherits() {
    let manifest = format!("{MANIFEST}[dev-dependencies]\nconstants.workspace = true");
    let course = Course::with("", DOUBLE);
    course.write("work/Cargo.toml", manifest);
    course.write("Cargo.toml", "[workspace]\ndependencies.constants.path = 'constants'");
    course.write("constants/Cargo.toml", MANIFEST.replace("homework", "constants") + "[workspace]");
    course.write("constants/src/lib.rs", "pub const TWO: i64 = 2;");
    course.write(
        "work/tests/t.rs",
        "#[test] fn t() { assert_eq!(homework::double(1), constants::TWO); }",
    );
    let [said, spec, _] = draft(&course, &[]);
    assert_eq!(said.lines().find(|line| line.contains("left out")), None);
    assert_has(spec, &["constants = { path = \"../constants\" }", "\n[[suite]]"]);
}

#[test]
fn limits_leave_room_above_what_the_solution_needs() {
    let course = Course::with("", DOUBLE);
    course.write(
        "work/tests/large.rs",
        "#[test] fn t() { assert_eq!(vec![1_u8; 450 << 20][7], 1); }",
    );
    let [_, spec, _] = draft(&course, &[]);
    assert_eq!(spec.contains("memory_mb = 1536"), cfg!(target_os = "linux"), "{spec}");
}

#[test]
fn a_function_that_fails_on_most_numbers_gets_small_ones_or_a_reason() {
    let source =
        "pub fn sum(v: [i64; 6]) -> i64 { assert!(v.iter().all(|n| *n > 0)); v.iter().sum() }
        pub fn read(name: &str) -> usize { std::fs::read(name).unwrap().len() }";
    let [said, spec, _] = draft(&Course::with("", source), &[]);
    assert_has(said, &["`fn read(name: &str) -> usize`, since the reference panics"]);
    assert_has(
        spec,
        &["\nrandom = { count = 100, edits = true, args = { v = { min = 1, max = 20 } } }"],
    );
}

#[test]
fn a_crate_with_nothing_to_mark_is_refused_with_every_reason() {
    let course = Course::with("", &STUB.replace("pub fn", "pub trait T {}\nfn"));
    let ran = course.run(&["init", "lab", "--from=work"]).exits(2);
    assert_has(ran, &["nothing in it can be marked", "left out the trait `T`"]);
    let ran = course.run(&["init", "lab", "--from=work", "--starter=work"]).exits(2);
    assert_has(ran, &["the starter has the same source"]);
    assert!(!course.path("lab").exists());
}

const STACK: &str = "
    pub struct Stack<T>(Vec<T>);
    impl<T> Stack<T> {
        pub fn new() -> Stack<T> { Stack(Vec::new()) }
        pub fn push(&mut self, item: T) { self.0.push(item) }
        pub fn pop(&mut self) -> Option<T> { self.0.pop() }
        pub fn join(&mut self, other: Self) { self.0.extend(other.0) }
    }
    pub enum Coin { Penny, Dime }
    impl Coin {
        pub fn cents(&self) -> u8 { match self { Coin::Penny => 1, Coin::Dime => 10 } }
    }";

#[test]
fn a_type_gets_steps_with_the_solutions_answers_that_catch_a_wrong_type() {
    let course = Course::with("", STACK);
    let [said, spec, verified] = draft(&course, &[]);
    assert_has(said, &["`fn join(&mut self, other: Self)` of `Stack`, since"]);
    let literal = r#"{ call = "cents", args = ["Dime"], expect = 10 }"#;
    assert_has(spec, &["\nname = \"Stack<i64>\"", "fn push(&mut self, item: i64)", literal]);
    assert_has(verified, &["of 2 types"]);
    course.write("queue/lib.rs", STACK.replace("push(item)", "insert(0, item)"));
    assert_has(course.run(&["mark", "lab/marksheet.toml", "queue"]).exits(1), &["value.pop()"]);
}

#[test]
fn a_step_expects_nothing_that_another_right_answer_could_give_differently() {
    let source = r#"
        pub struct Words(std::collections::HashSet<u8>);
        impl Words {
            pub fn new() -> Words { Words((0..20).collect()) }
            pub fn all(&self) -> Vec<u8> { self.0.iter().copied().collect() }
            pub fn last(&self) -> Result<u8, String> { Err("my own wording".into()) }
            pub fn broken(&self) -> u8 { panic!() }
        }
        pub struct Timer(std::time::SystemTime);
        impl Timer { pub fn new() -> Timer { Timer(std::time::SystemTime::now()) } }
        pub struct Token(u8);
        impl Token { pub fn get(&self) -> u8 { self.0 } }"#;
    let [said, spec, _] = draft(&Course::with("", source), &[]);
    assert_has(&said, &["the method `all` of `Words`", "the method `broken` of `Words`"]);
    assert_has(&said, &["`Timer`, since the solution reads the clock", "has no constructor"]);
    assert_has(&spec, &[r#"{ call = "last", expect = "Err" }"#, "# name = \"Token\""]);
    assert_lacks(&spec, &["my own wording"]);
}

#[test]
fn a_signature_may_name_a_private_alias() {
    let course = Course::with("", "type Count = u32;\npub fn twice(n: Count) -> Count { n * 2 }");
    let [_, spec, _] = draft(&course, &[]);
    assert_has(spec, &["type Count = u32;", "\nsignature = \"fn twice(n: Count) -> Count\""]);
    course.write("plain/lib.rs", "pub fn twice(n: u32) -> u32 { n + n }");
    course.run(&["mark", "lab/marksheet.toml", "plain"]).exits(0);
}

#[test]
fn the_starter_decides_what_earns_no_points_and_which_unit_tests_are_hidden() {
    let written = "pub fn next(n: u8) -> u16 { u16::from(n) + 1 }\n";
    let tests = "#[cfg(test)] mod tests { #[test] fn two() { assert_eq!(super::double(2), 4); } }";
    let course = Course::with("", &format!("{written}{DOUBLE}{tests}"));
    course.write("start/Cargo.toml", MANIFEST);
    course.write("start/src/lib.rs", format!("{written}{STUB}#[cfg(test)] mod tests {{}}"));
    let [said, spec, _] = draft(&course, &["--starter=start"]);
    assert_has(said, &["`fn next(n: u8) -> u16`, since the starter has it written already"]);
    assert_has(spec, &["inside = \"src/lib.rs\"\n# The starter lacks these tests"]);
}

#[test]
fn a_crate_of_macros_is_preferred_to_a_package_nested_in_its_tests() {
    let with_body = |body| format!("#[macro_export] macro_rules! two {{ () => {{ {body} }} }}");
    let course = Course::with("", &with_body("0"));
    course.write("work/.meta/example.rs", with_body("2"));
    course.write("work/.meta/config.json", r#"{ "custom": { "test-in-release-mode": true } }"#);
    course.write("work/tests/t.rs", "#[test] fn t() { assert_eq!(homework::two!(), 2); }");
    course.write("work/tests/invalid/Cargo.toml", MANIFEST.replace("homework", "invalid"));
    course.write("work/tests/invalid/src/main.rs", "fn main() { homework::two!(1); }");
    let [_, spec, verified] = draft(&course, &[]);
    assert_has(spec, &["\noptimize = true"]);
    assert_has(verified, &["1 case of 1 suite"]);
}
