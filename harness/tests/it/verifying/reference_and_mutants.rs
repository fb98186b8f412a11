//! What `verify` proves besides agreement, and `--mutate`.

use crate::support::*;

const SIGNATURE: &str = "fn f(n: i64) -> i64";

fn verified(body: &str, keys: &str) -> Course {
    Course::against(&format!("pub {SIGNATURE} {{ {body} }}"), SIGNATURE, keys, "")
}

#[test]
fn a_starter_must_not_pass() {
    let course =
        Course::with(&format!("reference = 'model'\nstarter = 'work'\n{DOUBLE_SPEC}"), DOUBLE);
    assert_has(course.write("model/lib.rs", DOUBLE).verify().exits(1), &["already passes"]);
    course.write("work/src/lib.rs", HALF).verify().exits(0);
}

#[test]
fn a_reference_must_give_the_same_answers_well_within_the_limits() {
    let unsteady = "use std::hash::*; RandomState::new().hash_one(n) as i64";
    assert_has(
        verified(unsteady, "cases = [{ args = [1] }]").verify().exits(1),
        &["different answers"],
    );
    if cfg!(target_os = "linux") {
        let hungry = verified(
            "vec![n; 5 << 20][0]",
            "cases = [{ args = [1], expect = 1 }]\nlimits.memory_mb = 64",
        );
        assert_has(hungry.verify().exits(1), &["over half of a limit"]);
    }
}

#[test]
fn mutate_offers_a_case_that_catches_what_the_spec_misses() {
    let keys = |more: &str| {
        format!("cases = [{{ args = [50], expect = 1 }}, {{ args = [0], expect = 0 }}, {more}]")
    };
    let body = "i64::from(n > 9)";
    let ran = verified(body, &keys("")).run(&["verify", "spec.toml", "--mutate"]).exits(1);
    assert_has(
        &ran,
        &[
            "lib.rs:1: `>` changed to `>=`",
            "{ args = [9], expect = 0 },",
            "Of 4 mutants, the examples catch 1",
        ],
    );
    let offered: String = ran.stdout.lines().filter(|line| line.contains("args =")).collect();
    let ran = verified(body, &keys(&offered)).run(&["verify", "spec.toml", "--mutate"]).exits(0);
    assert_has(ran, &["the written cases 4"]);
}

#[test]
fn mutate_does_not_call_harmless_what_no_random_input_reaches() {
    let spec = "reference = 'model'
        [[type]]
        name = 'Peak'
        methods = ['fn new() -> Peak', 'fn with(&self, n: u8) -> u8']
        cases = [{ steps = [{ call = 'new' }, { call = 'with', args = [0], expect = 0 }] }]";
    let model = "#[derive(Default)] struct Peak(u8);
        impl Peak { fn new() -> Peak { Peak::default() } fn with(&self, n: u8) -> u8 { self.0.max(n) } }";
    let ran =
        Course::new(spec).write("model/lib.rs", model).run(&["verify", "spec.toml", "--mutate"]);
    assert_has(ran, &["1 case of 1 type", "`max` changed to `min`", "no random input reaches it"]);
}

#[test]
fn mutate_says_when_there_is_nothing_to_change() {
    let course = verified("n", "cases = [{ args = [1] }]");
    assert_has(course.run(&["verify", "spec.toml", "--mutate"]).exits(0), &["no comparison"]);
}

#[test]
fn verify_warns_where_a_constant_0_is_within_the_tolerance() {
    let model = "pub fn mass(n: f64) -> f64 { n * 1e-9 }";
    let with = |keys| Course::against(model, "fn mass(n: f64) -> f64", keys, "").verify().exits(0);
    assert_has(with("cases = [{ args = [2] }]").stderr, &["tolerance", "mass"]);
    assert_eq!(with("tolerance = 1e-12\ncases = [{ args = [2] }]").stderr, "");
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn verify_catches_a_reference_that_depends_on_hash_order() {
    let model = "pub fn any(a: u8, b: u8) -> u8 {
        std::collections::HashSet::from([a, b]).into_iter().next().unwrap() }";
    for case in
        ["{ args = [1, 2] }", "{ args = [1, 2], expect = 1 }", "{ args = [1, 2], expect = 2 }"]
    {
        let keys = format!("cases = [{case}]");
        let course = Course::against(model, "fn any(a: u8, b: u8) -> u8", &keys, "");
        assert_has(course.verify().exits(1), &["HashMap"]);
    }
}
