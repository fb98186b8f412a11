//! The reference as a student's work, and what the starter's `#[allow]` means for both.

use crate::support::*;

const LOOPING: &str =
    "pub fn double(n: i64) -> i64 { let mut sum = 0; for _ in 0..2 { sum += n } sum }";

#[test]
fn a_required_section_must_not_zero_the_reference_and_another_only_warns() {
    let verify = |keys: &str, model: &str| {
        let spec =
            format!("reference = 'model'\n[rules]\nforbid = ['loops']\n{keys}\n{DOUBLE_SPEC}");
        Course::new(&spec).write("model/lib.rs", model).verify()
    };
    assert_has(verify("required = true", LOOPING).exits(1), &["would score 0", "lib.rs:1"]);
    assert_has(verify("points = 1", LOOPING).exits(0).stderr, &["points for `rules` (1 finding)"]);
    assert_eq!(verify("", LOOPING).exits(0).stderr, "");
    assert_eq!(verify("required = true\npoints = 1", DOUBLE).exits(0).stderr, "");
}

#[test]
fn the_references_own_helpers_are_not_held_to_the_rules() {
    let spec = format!(
        "reference = 'model'\n[rules]\nforbid = ['loops']\nrequired = true\n{DOUBLE_SPEC}\
         checker = 'checkers::any'"
    );
    let course = Course::new(&spec);
    course.write("model/lib.rs", format!("{DOUBLE}pub mod checkers;")).write(
        "model/checkers.rs",
        "pub fn any(_: i64, _: i64) -> Option<String> { wait(); None }\nfn wait() { for _ in 0..2 {} }",
    );
    course.verify().exits(0);
}

const STARTER: &str = "#![allow(non_snake_case)]
#[allow(clippy::needless_range_loop)]
pub fn double(n: i64) -> i64 { todo!() }
#[allow(unused, reason = \"for later\")]
mod extra;
pub struct Pair;
impl Pair {
    #[allow(clippy::style)]
    pub fn one() -> u8 { todo!() }
    pub fn two() -> u8 { todo!() }
}";

const WORK: &str = "pub fn double(N: i64) -> i64 {
    let (items, mut sum) = ([N, N], 0);
    for i in 0..2 { sum += items[i]; }
    sum
}
mod extra;
pub struct Pair;
impl Pair {
    pub fn one() -> u8 { return 1; }
    pub fn two() -> u8 { 2 }
}
";

#[test]
fn an_allow_in_the_starter_counts_for_its_own_item_and_lints() {
    let style = "[style]\nrequired = true\nrustfmt = false\nheader = false\ndoc_comments = false";
    let spec = format!("reference = 'work'\nstarter = 'start'\n{style}\n{DOUBLE_SPEC}");
    let course = Course::with(&spec, WORK);
    course.write_crate("start", STARTER);
    course.write("start/src/extra.rs", "").write("work/src/extra.rs", "fn spare() {}");
    course.verify().exits(0);
    course.publish("given").exits(0);
    course.run(&["check", "given/marksheet.toml", "work"]).exits(0);

    let elsewhere = "#[allow(clippy::needless_range_loop)]
        pub fn sum(v: &[u8]) -> u8 { let mut n = 0; for i in 0..v.len() { n += v[i]; } n }";
    let work = WORK.replace("    sum\n", "    return sum;\n").replace("{ 2 }", "{ return 2; }");
    course.write("work/src/lib.rs", work + elsewhere);
    assert_eq!(
        course.check().exits(1).findings(),
        "clippy::needless_return:4 clippy::needless_return:10 clippy::needless_range_loop:13"
    );
}
