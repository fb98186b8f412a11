//! Each recipe of `docs/recipes.md` passes the solution beside it, and fails a faulty one.

use crate::support::*;

/// The spec and the solution under one heading of the page.
fn recipe(heading: &str) -> (String, String) {
    let page = std::fs::read_to_string(repository().join("docs/recipes.md")).unwrap();
    let mut sections = page.split("\n## ");
    let section = sections.find(|section| section.lines().next() == Some(heading)).unwrap();
    let block = |language: &str| {
        let (_, rest) = section.split_once(&format!("```{language}")).unwrap();
        let (_, code) = rest.split_once('\n').unwrap();
        code.split_once("```").unwrap().0.to_owned()
    };
    let language = if section.contains("```python") { "python" } else { "rust" };
    (block("toml"), block(language))
}

/// Each fault is a piece of the solution, what to put in its place, and the verdicts that follow.
#[track_caller]
pub fn check_recipe(heading: &str, faults: &[(&str, &str, &str)]) {
    let (spec, solution) = recipe(heading);
    let mark = |source: &str| {
        if spec.contains("hw.py") {
            return Course::new(&spec).write("work/hw.py", source).mark(&[]);
        }
        mark(&spec, source)
    };
    mark(&solution).exits(0);
    for (right, wrong, verdicts) in faults {
        assert_has(&solution, &[right]);
        mark(&solution.replace(right, wrong)).gives(verdicts);
    }
}

#[test]
fn a_closure() {
    check_recipe("A closure", &[("| keep(value)", "| !keep(value)", "wrong wrong")]);
}

#[test]
fn a_returned_iterator() {
    check_recipe("A returned iterator", &[("Some(1)", "Some(base)", "wrong pass")]);
}

#[test]
fn a_trait_that_the_student_implements() {
    let inherent_method = ("impl Shape for Square", "impl Square", "signature pass");
    check_recipe("A trait that the student implements", &[inherent_method]);
}

#[test]
fn a_trait_that_the_student_must_accept() {
    let needs_more = ("T: Priced", "T: Priced + Clone", "signature signature");
    check_recipe("A trait that the student must accept", &[needs_more]);
}

#[test]
fn operators() {
    check_recipe("Operators", &[("self.y - other.y", "other.y - self.y", "wrong")]);
}

#[test]
fn a_macro() {
    check_recipe("A macro", &[("$other:expr)*", "$other:expr)+", "signature pass")]);
}

#[test]
fn an_error() {
    check_recipe("An error", &[("InvalidData", "Other", "pass pass wrong")]);
}

#[test]
fn threads() {
    check_recipe("Threads", &[("+= 1", "= 1", "wrong")]);
}

#[test]
fn the_recipes_for_python() {
    let list = ("yield power", "return [1, 2, 4, 8]", "pass panic");
    check_recipe("A generator in Python", &[list]);
    check_recipe(
        "A function as an argument in Python",
        &[("if keep", "if not keep", "wrong wrong")],
    );
    let plain_error = ("raise Overdrawn", "raise ValueError", "pass panic panic");
    check_recipe("An exception in Python", &[plain_error]);
    let shared = ("def __init__(self):\n        self.items", "items", "pass pass wrong");
    check_recipe("A class in Python", &[shared]);
}

#[test]
fn a_program_that_asks_again() {
    let faults = [
        ("answer.isdigit() and ", "", "pass pass panic"),
        ("1 <= int", "1 < int", "pass panic panic"),
    ];
    check_recipe("A program that asks again in Python", &faults);
}
