//! `via`: a function whose body is the instructor's own Rust.

use crate::support::*;

const SPEC: &str = r#"reference = 'model'
helpers = 'fn countdown(from: u32) -> impl Iterator<Item = u32> { (0..=from).rev() }'

[[function]]
signature = "fn keeps_multiples(from: u32, of: u32) -> Vec<u32>"
via = "keep_if(countdown(from), |n| n % of == 0)"
random = { args = { from = { max = 40 }, of = { min = 1, max = 9 } } }
cases = [{ args = [6, 3], expect = [6, 3, 0] }, { args = [4, 2], visibility = "hidden" }]

[[function]]
signature = "fn double(n: i64) -> i64"
cases = [{ args = [2], expect = 4 }]
"#;
const RIGHT: &str = "pub fn double(n: i64) -> i64 { n * 2 }
pub fn keep_if<I: Iterator<Item = u32>, F: Fn(u32) -> bool>(all: I, keep: F) -> Vec<u32> {
    all.filter(|n| keep(*n)).collect()
}";

fn lab(source: &str) -> Course {
    let course = Course::with(SPEC, source);
    course.write("model/lib.rs", RIGHT);
    course
}

#[test]
fn it_works_in_every_edition_and_on_private_items() {
    for edition in ["2015", "2018", "2021", "2024"] {
        let course = lab(&RIGHT.replace("pub ", ""));
        course.write("work/Cargo.toml", MANIFEST.replace("2021", edition));
        course.mark(&[]).gives("pass pass pass pass");
    }
}

#[test]
fn a_random_failure_is_shrunk_and_its_call_pastes_into_a_test() {
    let source = RIGHT.replace("keep(*n)", "keep(*n) && *n != 7");
    let ran = lab(&source).mark(&[]).gives("pass pass wrong pass");
    let call = ran.cases()[2]["call"].as_str().unwrap().to_owned();
    assert_has(&call, &["let from: u32 = 7;", "let of: u32 = 1;", "keep_if(countdown(from)"]);
}

#[test]
fn a_crate_that_it_does_not_compile_against_loses_that_function_alone() {
    assert_has(lab(DOUBLE).mark(&[]).gives("missing missing missing pass"), &["keep_if"]);
    let takes_a_pointer =
        RIGHT.replace(", F: Fn(u32) -> bool", "").replace("F)", "fn(u32) -> bool)");
    let ran = lab(&takes_a_pointer).mark(&[]).gives("signature signature signature pass");
    assert_has(&ran, &["fn pointer"]);
    assert_lacks(&ran, &["__marksheet"]);
    let broken = RIGHT.replace("all.filter", "all.fitler");
    lab(&broken).mark(&[]).gives("compile_error compile_error compile_error pass");
}

#[test]
fn a_students_name_does_not_replace_a_helper() {
    let source = format!("{RIGHT}\npub fn countdown() {{}}\npub struct Vec2;");
    lab(&source).mark(&[]).gives("pass pass pass pass");
}

#[test]
fn a_body_that_does_not_fit_the_reference_is_shown_at_its_place_in_the_spec() {
    let course = lab(RIGHT);
    course.write("spec.toml", SPEC.replace("via = \"keep_if", "via = \"keep_fi"));
    for ran in [course.verify(), course.mark(&[])] {
        assert_has(ran.exits(2), &["spec.toml:6", "keep_fi"]);
    }
    course.write("spec.toml", SPEC.replace(".rev()", ".ver()"));
    assert_has(course.verify().exits(2), &["spec.toml:2", "ver"]);
}

#[test]
fn a_checker_and_mutants_work_through_it() {
    let spec = "reference = 'model'\n[[function]]\nsignature = 'fn above(n: u8) -> u32'
        via = 'apply(|m| m + 1, n.into())'\nchecker = 'is_above'\ncases = [{ args = [1] }]";
    let model = "pub fn apply(f: impl Fn(u32) -> u32, n: u32) -> u32 { f(n) + 2 }
        pub fn is_above(n: u8, answer: u32) -> Option<String> {
            (answer <= n.into()).then(|| \"It is too low.\".into()) }";
    let course = Course::with(spec, "pub fn apply(f: impl Fn(u32) -> u32, n: u32) -> u32 { f(n) }");
    course.write("model/lib.rs", model).mark(&[]).gives("pass");
    course.write("work/src/lib.rs", "pub fn apply(_: impl Fn(u32) -> u32, n: u32) -> u32 { n }");
    assert_has(course.mark(&[]).gives("wrong"), &["It is too low."]);
    assert_has(course.run(&["verify", "spec.toml", "--mutate"]), &["lib.rs:1"]);
}

#[test]
fn a_body_whose_cases_are_all_withheld_is_in_no_message() {
    for (body, visibility, verdict) in [
        ("double(\"marker_4321\")", "hidden", "signature"),
        ("double(1).marker_4321()", "hidden", "missing"),
        ("marker_4321(1)", "secret", "missing"),
    ] {
        let spec = format!(
            "[[function]]\nsignature = 'fn check() -> i64'\nvia = '{body}'
            cases = [{{ args = [], expect = 1, visibility = '{visibility}' }}]"
        );
        let course = Course::with(&spec, DOUBLE);
        let seen = course.mark(&[]);
        assert_has(&seen, &["together with this check"]);
        assert_lacks(&seen, &["4321", "&str"]);
        let revealed = course.mark(&["--reveal"]).gives(verdict);
        assert_has(revealed, &[if verdict == "missing" { "marker_4321" } else { "&str" }]);
    }
}

#[test]
fn a_signature_that_cannot_be_called_is_shown_the_via_that_would_do() {
    let spec = spec_of(&[("fn apply(f: impl Fn(i64) -> i64, n: i64) -> i64", "")]);
    assert_has(mark(&spec, "").exits(2), &["via = ", "apply("]);
}

#[test]
fn a_declared_type_is_found_in_whatever_module_it_stands() {
    let spec = "types = 'pub enum Lamp { On, Off }'
        [[function]]\nsignature = 'fn draws(light: Lamp) -> u32'\nvia = 'light.watts()'
        cases = [{ args = ['On'], expect = 40 }]";
    let lamp = "pub enum Lamp { On, Off } impl Lamp { pub fn watts(&self) -> u32 { 40 } }";
    for layout in [
        "mod house { pub mod lamp { LAMP } }",
        "mod house { mod lamp { LAMP } pub use self::lamp::Lamp; }",
        "mod house { mod lamp { LAMP } pub use self::lamp::*; } pub use house::*;",
    ] {
        mark(spec, &layout.replace("LAMP", lamp)).gives("pass");
    }
}

#[test]
fn a_macro_that_is_still_a_stub_is_not_written_yet() {
    let spec = "[[function]]\nsignature = 'fn doubles(n: i64) -> i64'\nvia = 'double!(n)'
        cases = [{ args = [2], expect = 4 }]";
    let source = "#[macro_export] macro_rules! double { ($n:expr) => { todo!() }; }";
    assert_has(Course::with(spec, source).text(), &["0 / 1  not written yet"]);
}
