//! Tests of `similar`. The benchmark makes its disguised copies with the same code.

#[path = "../../../../benches/similarity/disguise.rs"]
mod disguise;
#[path = "../../../../benches/similarity/samples.rs"]
mod samples;

mod evidence;
mod python;
mod reading;

use crate::support::*;
use samples::ScoredPair;

fn similar(course: &Course, flags: &[&str]) -> Ran {
    course.run(&[&["similar", "spec.toml", "class", "--out=out"], flags].concat())
}

fn scored_pairs(course: &Course) -> Vec<ScoredPair> {
    samples::read_pairs(&course.path("out")).unwrap()
}

/// Each pair that scores at least a half, as `first|second`.
fn matches(course: &Course) -> Vec<String> {
    let high = scored_pairs(course).into_iter().filter(|(_, _, score)| *score >= 0.5);
    high.map(|(first, second, _)| format!("{first}|{second}")).collect()
}

/// A function of some length. Those of two seeds have nothing much in common.
fn function(name: &str, seed: usize) -> String {
    let mut dice = disguise::Dice::new(seed);
    let steps: String = (0..20).map(|_| dice.fill("    sum = sum * # + n % #;\n")).collect();
    format!("pub fn {name}(n: i64) -> i64 {{\n    let mut sum = 0;\n{steps}    sum\n}}\n")
}

fn solution(seed: usize) -> String {
    function("double", seed)
}
