//! The example of a type with methods that the docs give.

use crate::docs::pages::blocks;
use crate::support::*;

fn marked(edit: [&str; 2]) -> Ran {
    let page = repository().join("docs/types.md");
    let source = &blocks(&page, "rust")[0];
    assert!(source.contains(edit[0]));
    mark(&blocks(&page, "toml")[0], &source.replace(edit[0], edit[1]))
}

#[test]
fn a_right_type_passes_with_harmless_differences() {
    marked(["", ""]).gives("pass pass pass");
    marked(["i64", "i32"]).gives("pass pass pass");
    marked(["pub ", ""]).gives("pass pass pass");
}

#[test]
fn the_report_shows_the_steps_up_to_the_one_that_failed() {
    let ran = marked(["self.items.pop()", "self.items.first().copied()"]).gives("wrong pass pass");
    assert_eq!(
        ran.cases()[0]["call"],
        "let mut value = Stack::new();\nvalue.push(1);\nvalue.push(2);\nvalue.pop();"
    );
    assert_eq!([&ran.cases()[0]["expected"], &ran.cases()[0]["actual"]], ["Some(2)", "Some(1)"]);
}

#[test]
fn a_faulty_method_costs_only_the_cases_that_use_it() {
    marked(["fn reversed", "fn backwards"]).gives("pass pass missing");
    marked(["self.items.reverse()", "nothing"]).gives("pass pass compile_error");
    marked(["self.items.reverse()", "std::process::abort()"]).gives("pass pass crash");
    marked(["mut self)", "mut self, _: u8)"]).gives("signature signature signature");
    assert_lacks(
        marked(["Stack { items: Vec::new() }", "todo!()"]).gives("panic panic panic"),
        &["abort"],
    );
    marked(["Stack", "Pile"]).gives("missing missing missing");
}

#[test]
fn steps_that_make_no_sense_are_mistakes_in_the_spec() {
    let spec = "[[type]]\nname = 'S'\nmethods = ['fn new() -> S', 'fn len(&self) -> u8']
        cases = [{ steps = [{ call = 'len', expect = 0 }] }, { steps = [{ call = 'nwe' }] }, { steps = [{ call = 'new' }] }]";
    assert_has(
        mark(spec, "").exits(2),
        &["no value to call this on", "did you mean `new`", "no step of this case expects"],
    );
}

fn type_spec(name: &str, methods: &[&str], cases: &[&str]) -> String {
    let cases: Vec<_> = cases.iter().map(|steps| format!("{{ steps = [{steps}] }}")).collect();
    format!("[[type]]\nname = '{name}'\nmethods = {methods:?}\ncases = [{}]\n", cases.join(", "))
}

#[test]
fn a_constructor_may_fail() {
    let methods = [
        "fn new(n: u8) -> Option<Self>",
        "fn parse(text: &str) -> Result<Self, String>",
        "fn get(&self) -> u8",
    ];
    let cases = [
        "{ call = 'new', args = [2] }, { call = 'get', expect = 2 }",
        "{ call = 'new', args = [3], expect = 'None' }",
        "{ call = 'parse', args = ['4'] }, { call = 'get', expect = 4 }",
        "{ call = 'parse', args = ['x'], expect = 'Err' }",
    ];
    let source = "pub struct Even(u8);
        impl Even {
            pub fn new(n: u8) -> Option<Even> { (n % 2 == 0).then_some(Even(n)) }
            pub fn parse(text: &str) -> Result<Even, ()> { text.parse().ok().and_then(Even::new).ok_or(()) }
            pub fn get(&self) -> u8 { self.0 }
        }";
    let spec = type_spec("Even", &methods, &cases);
    mark(&spec, source).gives("pass pass pass pass");
    mark(&spec, &source.replace("== 0", "== 1")).gives("wrong wrong wrong pass");
}

#[test]
fn a_method_may_come_from_a_trait_or_be_generic() {
    let methods = [
        "fn from(n: i64) -> Self",
        "fn from_iter(items: Vec<i64>) -> Self",
        "fn add(self, n: i64) -> Self",
        "fn neg(self) -> Self",
        "fn scale(&mut self, by: i32)",
        "fn into(self) -> i64",
    ];
    let cases = [
        "{ call = 'from', args = [2] }, { call = 'add', args = [3] }, { call = 'into', expect = 5 }",
        "{ call = 'from_iter', args = [[1, 2]] }, { call = 'neg' }, { call = 'scale', args = [2] },
         { call = 'into', expect = -6 }",
    ];
    let source = "pub struct Sum(i64);
        impl From<i64> for Sum { fn from(n: i64) -> Sum { Sum(n) } }
        impl From<&str> for Sum { fn from(_: &str) -> Sum { Sum(0) } }
        impl From<Sum> for i64 { fn from(sum: Sum) -> i64 { sum.0 } }
        impl FromIterator<i64> for Sum {
            fn from_iter<I: IntoIterator<Item = i64>>(all: I) -> Sum { Sum(all.into_iter().sum()) }
        }
        impl std::ops::Add<i64> for Sum { type Output = Sum; fn add(self, n: i64) -> Sum { Sum(self.0 + n) } }
        impl std::ops::Neg for Sum { type Output = Sum; fn neg(self) -> Sum { Sum(-self.0) } }
        impl Sum { pub fn scale(&mut self, by: impl Into<i64>) { self.0 *= by.into() } }";
    mark(&type_spec("Sum", &methods, &cases), source).gives("pass pass");
}

#[test]
fn a_method_of_a_declared_enum_is_called_on_a_written_value() {
    let cases =
        ["{ call = 'next', args = ['Red'], expect = 'Green' }, { call = 'may_go', expect = true }"];
    let spec = type_spec("Light", &["fn next(&self) -> Light", "fn may_go(&self) -> bool"], &cases);
    let source = "pub enum Light { Red, Green }
        impl Light {
            pub fn next(&self) -> Light { if self.may_go() { Light::Red } else { Light::Green } }
            pub fn may_go(&self) -> bool { matches!(self, Light::Green) }
        }";
    let spec = format!("types = 'pub enum Light {{ Red, Green }}'\n{spec}");
    mark(&spec, source).gives("pass");
    mark(&spec, &source.replace("self, Light::Green", "self, Light::Red")).gives("wrong");
}

#[test]
fn a_second_value_of_the_type_is_sent_to_via() {
    let spec = type_spec("Sum", &["fn new() -> Self", "fn join(&mut self, other: Self)"], &[]);
    assert_has(mark(&spec, "").exits(2), &["via"]);
}

const TALLY_SPEC: &str = r#"
reference = "model"

[[type]]
name = "Tally"
methods = ["fn new() -> Tally", "fn add(&mut self, n: u8)", "fn show(&self)", "fn seen(&self) -> Vec<u8>"]
random = { count = 10, args.add.n = { max = 9 } }

[[type.cases]]
steps = [
  { call = "new" },
  { call = "show", stdout = "0 " },
  { call = "add", args = [7], stdout = "added\n" },
  { call = "show", stdout = "1 " },
]
"#;

const TALLY: &str = r#"use std::collections::BTreeSet as Set;
pub struct Tally(Set<u8>);
impl Tally {
    pub fn new() -> Tally { println!("new"); Tally(Set::new()) }
    pub fn add(&mut self, n: u8) { println!("added"); self.0.insert(n); }
    pub fn show(&self) { print!("{} ", self.0.len()) }
    pub fn seen(&self) -> Vec<u8> { self.0.iter().copied().collect() }
}"#;

#[test]
fn each_step_has_its_own_output_and_random_steps_are_shrunk() {
    let course = Course::new(TALLY_SPEC);
    course.write("model/lib.rs", TALLY).write("work/lib.rs", TALLY).mark(&[]).gives("pass pass");
    let wrong = TALLY.replace("self.0.len()", "0").replace("iter()", "iter().rev()");
    let cases = course.write("work/lib.rs", wrong).mark(&[]).gives("wrong wrong").cases();
    let [written, random] = [0, 1].map(|at| cases[at]["call"].as_str().unwrap());
    assert!(written.ends_with("value.add(7);\nvalue.show();"), "{written}");
    assert_eq!(random.lines().count(), 4, "{random}");
    assert_has(random, &["value.add(0);", "value.add(1);", "value.seen()"]);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn verify_rejects_answers_to_random_steps_that_right_work_need_not_give() {
    let verify = |old, new| {
        Course::new(TALLY_SPEC).write("model/lib.rs", TALLY.replace(old, new)).verify().exits(1)
    };
    assert_has(verify("BTreeSet", "HashSet"), &["different answers on two runs", "random steps"]);
    let swallows = r#"vec![std::process::Command::new("./a").status().is_ok() as u8]"#;
    assert_has(
        verify("self.0.iter().copied().collect()", swallows),
        &["start a process, which the sandbox refuses, in the case of `Tally` on line 7"],
    );
}
