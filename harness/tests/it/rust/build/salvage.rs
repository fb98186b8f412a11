//! One broken function does not zero the rest.

use crate::support::*;

const A: &str = "pub fn a() -> u8 { 1 }\n";
const B: &str = "pub fn b() -> u8 { 1 }\n";

fn spec() -> String {
    spec_of(&[
        ("fn a() -> u8", "{ args = [], expect = 1 }"),
        ("fn b() -> u8", "{ args = [], expect = 1 }"),
    ])
}

#[test]
fn an_error_costs_its_function_and_the_callers() {
    let broken = [
        "pub fn a() -> u8 { \"one\" }",
        "pub fn a() -> u8 { 1; }",
        "pub fn a() -> u8 { let x = 1 x }",
        "pub fn a() -> u8 { u8::from(1; }",
        "pub fn a() -> u8 { 1) }",
        "pub fn a( -> u8 { 1 }",
        "pub fn a() -> Byte { 1 }",
        "pub fun a() -> u8 { 1 }",
        "pub fn a() -> u8 { let s = String::new(); drop(s); s.len() as u8 }",
        "pub fn a() -> u8 { println!(\"{}\"); 1 }",
        "pub fn a() -> u8 { 1 } pub fn a() -> u8 { 2 }",
        "pub fn a() -> u8 { if false { far() } else { 1 } } fn far() -> u8 { near() } fn near() -> u8 { x }",
        "pub fn a() -> u8 { help(); 1 } fn help() -> impl Iterator<Item = u8> { nothing }",
        "pub fn a() -> u8 { S.get() } struct S; impl S { fn get(&self) -> u8 { self.x } }",
        "pub fn a() -> u8 { S.to_string(); 1 } struct S; impl std::fmt::Display for S { fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result { 0 } }",
        "pub fn a() -> u8 { match 0 { ONE => 1, _ => 0 } } const ONE: u8 = \"1\";",
        "macro_rules! bad { () => { \"x\" } } pub fn a() -> u8 { bad!() }",
        "use std::collections::{HashSet, Nope}; pub fn a() -> u8 { Nope::new() } fn c(_: HashSet<u8>) {}",
    ];
    for source in broken {
        let ran = mark(&spec(), &format!("{source}\n{B}"));
        assert_eq!(ran.verdicts(), "compile_error pass", "{source}\n{ran}");
        let errors = &ran.json()["compile_errors"];
        assert_eq!(
            (errors[0]["file"].as_str(), errors[0]["line"].as_u64()),
            (Some("src/lib.rs"), Some(1)),
            "{source}\n{ran}"
        );
        assert_lacks(ran.exits(1), &["marksheet", "/tmp", "__a0"]);
    }
}

#[test]
fn an_error_in_something_unrelated_costs_no_points_but_is_no_pass() {
    let unrelated = [
        "fn unused() { x }",
        "use std::fs",
        "use std::nope::Thing;",
        "const N: u8 = 1",
        "mod absent;",
        "struct S { x: Nope }",
        "#![feature(never_type)]",
        "#[cfg(test)] mod tests { #[test] fn t() { let = ; } }",
        "fn c() { let a = 1; let _ = a; x } fn d() {};",
        "println!(\"hello\");",
        "mod torn;",
        "use std::Vec; pub fn c() -> Vec<u8> { Vec::new() }",
    ];
    for source in unrelated {
        let course = Course::with(&spec(), &format!("{source}\n{A}{B}"));
        let ran = course.write("work/src/torn.rs", "fn f() {").mark(&[]);
        assert_eq!(ran.verdicts(), "pass pass", "{source}\n{ran}");
        assert_eq!(ran.exits(1).json()["passed"], false);
        assert_has(course.text(), &["as handed in does not compile"]);
    }
}

#[test]
fn a_variable_named_as_a_broken_function_is_no_call() {
    mark(&spec(), "pub fn a() -> u8 { x } pub fn b() -> u8 { let a = 1; a }")
        .gives("compile_error pass");
}

#[test]
fn errors_that_follow_from_setting_aside_are_not_shown() {
    let ran = mark(
        &spec(),
        &format!("fn help(_: Nope) -> u8 {{ 1 }}\npub fn a() -> u8 {{ help(0) }}\n{B}"),
    );
    assert_eq!(ran.array("compile_errors").len(), 1, "{ran}");
    assert_has(ran, &["It needs `help`, which does not compile"]);
}

#[test]
fn what_was_set_aside_passes_no_panics_case() {
    let spec = spec_of(&[
        ("fn a() -> u8", "{ args = [], panics = true }"),
        ("fn b() -> u8", "{ args = [], expect = 1 }"),
    ]);
    let source = "pub fn a() -> u8 { x } const F: fn() -> u8 = a; pub fn b() -> u8 { std::panic::catch_unwind(F).unwrap_or(1) }";
    mark(&spec, source).gives("compile_error compile_error");
}

#[test]
fn a_lost_or_a_stray_brace_costs_only_its_function() {
    let broken = [
        "pub fn a() -> u8 {\n    1\n",
        "/// One.\npub fn a() -> u8 {\n    if true {\n        1\n    else {\n        2\n    }\n}\n",
        "pub fn a() -> u8 {\n    1\n    }\n}\n",
        "pub fn a() -> u8\n    1\n}\n",
        "pub fn a() -> u8 { help() }\nfn help() -> u8 {\n    loop {\n}\nfn other() {\n",
    ];
    for broken in broken {
        mark(&spec(), &format!("{broken}{B}")).gives("compile_error pass");
    }
    let module = "mod m {\n    pub fn a() -> u8 {\n        1\n    pub fn b() -> u8 { 1 }\n}\n";
    mark(&spec(), module).gives("compile_error pass");
    let tests = "#[cfg(test)]\nmod tests {\n    #[test]\n    fn t() {}\n";
    mark(&spec(), &format!("{A}{B}{tests}")).gives("pass pass").exits(1);
}

#[test]
fn an_open_comment_and_the_zero_policy_cost_everything() {
    mark(&spec(), &format!("pub fn a() -> u8 {{ /* 1 }}\n{B}"))
        .gives("compile_error compile_error");
    let ran = mark(
        &format!("on_compile_error = 'zero'\n{}", spec()),
        &format!("{B}pub fn a() -> u8 {{ x }}"),
    );
    assert_has(ran.gives("compile_error compile_error"), &["E0425"]);
}

#[test]
fn an_error_is_shown_on_the_students_own_line_and_column() {
    let text =
        Course::with(&spec(), &format!("pub fn a() -> u8 {{ let n = 0; n = 1; n }}\r\n{B}")).text();
    assert_has(
        text,
        &["--> src/lib.rs:1:31", "1 | pub fn a() -> u8 { let n = 0; n = 1; n }", "let mut n"],
    );
}

#[test]
fn a_repeated_import_costs_no_function() {
    let import = "use std::collections::HashSet;";
    mark(
        &spec(),
        &format!("{import} {import} pub fn a() -> u8 {{ HashSet::from([0]).len() as u8 }} {B}"),
    )
    .gives("pass pass");
}

#[test]
fn a_lost_quote_costs_its_function_and_is_shown_on_its_own_line() {
    let later = "pub fn b() -> u8 {\n    \"x\\n\".len() as u8 - 1\n}\n";
    let broken = [
        "pub fn a() -> u8 {\n    println!(\"one {}, 1);\n    1\n}",
        "\npub fn a() -> u8 { drop(\"é); 1 }",
        "pub fn a() -> u8 {\n    println!(one\");\n    1\n}",
        "pub fn a() -> u8 {\n    if \"x\" == \"y {\n        return 0;\n    }\n    1\n}",
        "pub fn a() -> u8 { WORD.len() as u8 }\nconst WORD: &str = \"x;",
    ];
    for source in broken {
        let ran = mark(&spec(), &format!("{source}\n{later}")).gives("compile_error pass");
        let errors = ran.array("compile_errors");
        assert_eq!((errors.len(), &errors[0]["line"]), (1, &2.into()), "{source}\n{ran}");
    }
}

#[test]
fn a_lost_quote_hides_no_later_function_or_test_whatever_strings_follow() {
    for later in [r#""say \"hi\"""#, r#""src/*.rs""#, r#""http://x""#, r#"'"'"#, r#""plain""#] {
        let source = format!(
            "pub fn a() -> u8 {{\n    drop(\"x);\n    1\n}}\npub fn b() -> u8 {{\n    let _ = {later};\n    1\n}}
            #[test] fn of_b() {{ b(); }}\n#[test] #[ignore] fn slow() {{}}"
        );
        let course = Course::with(&spec(), &source);
        course.mark(&[]).gives("compile_error pass");
        assert_has(course.run(&["run", "spec.toml", "work"]), &["1 of 1 test passed. 1 ignored."]);
    }
}
