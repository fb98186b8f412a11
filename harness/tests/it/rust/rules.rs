//! What each rule sees, and what it must never take for a breach.

use crate::support::*;

/// A rule, a body for `f(n: u8) -> u8`, any other items, and whether that breaks the rule.
const TRIALS: &[(&str, &str, &str, bool)] = &[
    ("forbid = ['loops']", "for _ in 0..n {} n", "", true),
    ("forbid = ['loops']", "m::g(n)", "mod m { pub fn g(n: u8) -> u8 { loop { break n } } }", true),
    (
        "forbid = ['loops']",
        "Some(n).map(h).unwrap()",
        "use m::g as h; mod m { pub fn g(n: u8) -> u8 { while n > 9 {} n } }",
        true,
    ),
    ("forbid = ['loops']", "vec![loop { break n }; 2][0]", "", true),
    (
        "forbid = ['loops']",
        "again!(n)",
        "macro_rules! again { ($x:expr) => { loop { break $x } } }",
        true,
    ),
    (
        "forbid = ['loops']",
        "S::new().g(n)",
        "struct S; impl S { fn new() -> S { S } fn g(&self, n: u8) -> u8 { loop { break n } } }",
        true,
    ),
    (
        "forbid = ['loops']",
        "/* for x in y {} */ \"loop {}\".len(); (0..n).sum()",
        "fn unused() { loop {} }",
        false,
    ),
    (
        "forbid = ['loops']",
        "let g = n; g",
        "fn g() { loop {} } #[cfg(test)] mod t { fn f() { loop {} } }",
        false,
    ),
    (
        "forbid = ['loops']",
        "[n].len() as u8",
        "struct S; impl S { fn len(&self) { loop {} } }",
        false,
    ),
    ("forbid = ['nested-loops']", "for _ in 0..n { while n > 9 {} } n", "", true),
    ("forbid = ['nested-loops']", "for _ in 0..n { g(); } n", "fn g() { for _ in 0..2 {} }", true),
    (
        "forbid = ['nested-loops']",
        "for _ in 0..g() {} for _ in 0..n {} n",
        "fn g() -> u8 { loop { break 1 } }",
        false,
    ),
    ("forbid = ['recursion']", "if n > 0 { f(n - 1) } else { 0 }", "", true),
    (
        "forbid = ['recursion']",
        "g(n)",
        "fn g(n: u8) -> u8 { h(n) } fn h(n: u8) -> u8 { crate::g(n) }",
        true,
    ),
    ("forbid = ['recursion']", "fn go(n: u8) -> u8 { go(n) } go(n)", "", true),
    (
        "forbid = ['recursion']",
        "let f = |n| n; f(m::f(g(g(n))))",
        "fn g(n: u8) -> u8 { n } mod m { pub fn f(n: u8) -> u8 { n } }",
        false,
    ),
    (
        "forbid = ['recursion']",
        "S(n).max()",
        "struct S(u8); impl S { fn max(&self) -> u8 { self.0.max(1) } }",
        false,
    ),
    (
        "forbid = ['collections']",
        "Bag::from([n]).len() as u8",
        "use std::collections::HashSet as Bag;",
        true,
    ),
    (
        "forbid = ['collections']",
        "format!(\"{:?}\", (0..n).collect::<L>()); n",
        "type L = Vec<u8>;",
        true,
    ),
    ("forbid = ['collections']", "[n; 10][0] + Vec(1).0", "struct Vec(u8);", false),
    ("forbid = ['strings']", "n.to_string().len() as u8", "", true),
    (
        "forbid = ['strings']",
        "assert!(n < 9, \"big\"); n.checked_add(1).expect(&format!(\"{n}\"))",
        "",
        false,
    ),
    ("forbid = ['unsafe']", "unsafe { n.unchecked_add(0) }", "", true),
    ("max_loops = 1", "for _ in 0..n {} g()", "fn g() -> u8 { loop { break 1 } }", true),
    ("max_loops = 1", "g() + g() + n", "fn g() -> u8 { loop { break 1 } }", false),
    ("max_branches = 2", "if n > 5 { 1 } else { match n { 0 => 1, 1 => 2, _ => 3 } }", "", true),
    ("max_branches = 2", "match n { 0 => 1, 1 => 2, _ => 3 }", "", false),
    ("ban_calls = ['replace']", "println!(\"{}\", \"a\".replace('a', \"b\")); n", "", true),
    ("ban_calls = ['replace']", "put(&mut 1, n)", "use std::mem::replace as put;", true),
    ("ban_calls = ['replace']", "replace(n)", "fn replace(n: u8) -> u8 { n }", false),
    ("require_calls = ['g']", "/* g() */ n", "fn g() {}", true),
    ("require_calls = ['g']", "h(); n", "fn g() {} fn h() { g() }", false),
    ("forbid = ['loops']", "use m::*; g()", "mod m { pub fn g() -> u8 { loop {} } }", true),
    (
        "forbid = ['loops']",
        "let _ = S; #[cfg(test)] loop {} (0..n).count() as u8",
        "struct S; impl S { fn count(&self) { loop {} } }",
        false,
    ),
    (
        "forbid = ['recursion']",
        "max(n)",
        "fn max(n: u8) -> u8 { use std::cmp::*; max(n, 1) }",
        false,
    ),
    (
        "forbid = ['collections']",
        "m::L::new().len() as u8",
        "mod m { pub type L = Vec<u8>; }",
        true,
    ),
    ("forbid = ['strings']", "u8::from(matches!(n.to_string().len(), 1 | 2 if n > 0))", "", true),
    (
        "forbid = ['strings']",
        "const M: &str = \"\"; Kind::String as u8",
        "enum Kind { String }",
        false,
    ),
    (
        "ban_calls = ['count']",
        "make().count()",
        "struct S; fn make() -> S { S } impl S { fn count(&self) -> u8 { 0 } }",
        false,
    ),
    ("require_calls = ['u8::pow']", "n.pow(2)", "", false),
];

#[test]
fn each_rule_sees_what_it_should_and_no_more() {
    for (rule, body, items, is_broken) in TRIALS {
        let spec = spec_of(&[("fn f(n: u8) -> u8", "{ args = [0], expect = 0 }")]) + rule;
        let ran =
            Course::with(&spec, &format!("{items}\npub fn f(n: u8) -> u8 {{ {body} }}")).check();
        assert_eq!(ran.code, i32::from(*is_broken), "{rule}: {body}\n{ran}");
    }
}

#[test]
fn each_rule_under_forbid_has_a_trial_that_breaks_it_and_a_row_in_the_manual() {
    let manual = std::fs::read_to_string(repository().join("docs/checking.md")).unwrap();
    for word in forbidden_words("comprehensions") {
        let rule = format!("forbid = ['{word}']");
        assert!(TRIALS.iter().any(|&(tried, .., is_broken)| tried == rule && is_broken), "{rule}");
        assert_has(&manual, &[&format!("| `forbid = [\"{word}\"]` |")]);
    }
}

#[test]
fn rules_hold_for_a_crate_or_a_module_and_cost_points_only_if_they_have_some() {
    let rules = "imports = ['std::fs']\nforbid = ['unsafe']\nmodules.a = { forbid = ['loops'], why = 'Use iterators.' }\n";
    let source = format!(
        "use std::{{fs::File, io}};\nmod a {{\n/// Doc.\nfn g() {{\nloop {{}} }} }}\nfn h() {{ use std::fs; loop {{}} }}\n{DOUBLE}#[cfg(test)] use std::env;"
    );
    let course = Course::with(&format!("[rules]\n{rules}{DOUBLE_SPEC}"), &source);
    let ran = course.check().exits(1);
    assert_eq!(ran.findings(), "loops:5 imports:1");
    assert_has(ran, &["Use iterators.", "\"source\": \"loop {} } }\"", "`std::io`"]);
    assert_eq!(course.mark(&[]).exits(0).findings(), "loops:5 imports:1");
    let report = course
        .write("spec.toml", format!("[rules]\npoints = 3\n{rules}{DOUBLE_SPEC}"))
        .mark(&[])
        .exits(1)
        .json();
    assert_eq!([&report["score"], &report["max_score"]], [2.0, 4.0]);
    course.mark(&["--cases-only"]).exits(0);
}

#[test]
fn the_deepest_code_that_is_accepted_does_not_overflow_the_stack() {
    for (open, close) in [("!", ""), ("|| ", ""), ("return ", ""), ("1 + ", ""), ("vec![", "]")] {
        let depth = if close.is_empty() { 1900 / open.split(' ').count() } else { 250 };
        let source = format!(
            "fn double(n: i64) -> i64 {{ {}n{} }}",
            open.repeat(depth),
            close.repeat(depth)
        );
        Course::with(&format!("{DOUBLE_SPEC}forbid = ['loops']"), &source).check().exits(0);
    }
}

#[test]
fn the_end_of_a_long_chain_of_helpers_is_held_to_every_rule() {
    let chain: String = (0..3000).map(|n| format!("fn f{n}() {{ f{}() }}\n", n + 1)).collect();
    let rules = "[rules]\nforbid = ['recursion', 'nested-loops', 'collections']\nmax_loops = 1\n";
    let course = Course::new(&format!("{rules}{DOUBLE_SPEC}"));
    let check = |end: &str| course.write("work/lib.rs", format!("{chain}{end}\n{DOUBLE}")).check();
    assert_eq!(check("fn f3000() { loop {} }").exits(0).findings(), "");
    let apart = "fn f3000() {} fn last() { last() }";
    assert_eq!(check(apart).exits(1).findings(), "recursion:3001");
    assert_has(check("fn f3000() { f0() }").exits(1).findings(), &["recursion:1 "]);
}

#[test]
fn a_rule_sees_through_any_number_of_aliases() {
    let aliases: String = (0..9).map(|n| format!("type A{n} = A{};\n", n + 1)).collect();
    let source = format!("{aliases}type A9 = Vec<u8>; fn double(n: i64) -> i64 {{ A0::new(); n }}");
    let course = Course::with(&format!("{DOUBLE_SPEC}forbid = ['collections']"), &source);
    assert_eq!(course.check().findings(), "collections:10");
}

#[test]
fn code_that_no_rule_can_see_costs_nothing_and_is_named() {
    let rules = "[rules]\npoints = 2\nforbid = ['unsafe']\n";
    let course = Course::new(&format!("{rules}{DOUBLE_SPEC}forbid = ['loops']"));
    course.write("work/src/whole.rs", DOUBLE).write("work/src/body.rs", "loop { break n * 2 }");
    course.write("work/h/Cargo.toml", MANIFEST.replace("homework", "h"));
    course.write("work/h/src/lib.rs", "pub fn twice(n: i64) -> i64 { loop { break n * 2 } }");
    let by_macro = "macro_rules! m { ($f:ident) => { pub fn $f(n: i64) -> i64 { n * 2 } } }";
    for (source, dependencies, named) in [
        ("include!(\"whole.rs\");".to_owned(), "", "the definition of `double`"),
        (format!("{by_macro} m!(double);"), "", "the functions that `m!` defines"),
        (
            DOUBLE.replace("n * 2", "include!(\"body.rs\")"),
            "",
            "`include!` brings in (src/lib.rs:1)",
        ),
        (DOUBLE.replace("n * 2", "h::twice(n)"), "h.path = 'h'", "the dependency `h`"),
    ] {
        course.write("work/Cargo.toml", format!("{MANIFEST}[dependencies]\n{dependencies}"));
        let ran = course.write("work/src/lib.rs", source).check().exits(0);
        assert_has(&ran.json()["notes"], &[named]);
    }
    course.write("work/src/lib.rs", format!("{by_macro} m!(other); fn f() {{ double(1); }}"));
    assert_eq!(course.check().findings(), "missing-code:1");
}
