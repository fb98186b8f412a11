//! The example of a type with methods that the docs give.

use crate::docs::blocks;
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
