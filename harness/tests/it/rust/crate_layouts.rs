//! A function is found in any edition, module, encoding or folder, or the report says why not.

use crate::support::*;

#[track_caller]
fn handed_in(files: &[(&str, &str)]) -> Ran {
    let course = Course::new(DOUBLE_SPEC);
    course.write_all("work", files);
    course.mark(&[])
}

fn manifest(rest: &str) -> String {
    format!("[package]\nname = \"homework\"\n{rest}\n")
}

#[test]
fn every_edition() {
    let old = "mod m { pub fn two() -> i64 { ::one() * 2 } } fn one() -> i64 { 1 } fn double(async: i64) -> i64 { async * m::two() }";
    let new =
        "fn double(n: i64) -> i64 { if let Some(m) = Some(n) && m != 0 { m * 2 } else { 0 } }";
    let inherited = "edition.workspace = true\nversion.workspace = true";
    for (edition, source) in [
        ("", old),
        ("edition = '2015'", old),
        ("edition = '2018'", DOUBLE),
        ("edition = '2024'", new),
        (inherited, new),
        (inherited, old),
    ] {
        handed_in(&[("Cargo.toml", &manifest(edition)), ("src/lib.rs", source)]).exits(0);
    }
}

#[test]
fn every_way_to_hold_the_function() {
    let sources = [
        "#![forbid(unsafe_code)]\n#![deny(warnings, missing_docs)]\nfn double(n: i64) -> i64 { let unused = 1; n * 2 }",
        "mod a { mod b { fn double(n: i64) -> i64 { n * 2 } } }",
        "mod a { pub fn twice(n: i64) -> i64 { n * 2 } } pub use a::twice as double;",
        "mod a { pub fn double(n: i64) -> i64 { n * 2 } } mod b { pub fn double(_: i64) -> i64 { 0 } } pub use a::*;",
        "macro_rules! make { ($name:ident) => { pub fn $name(n: i64) -> i64 { n * 2 } } } make!(double);",
        "struct Option; struct Vec; mod std {} const fn double(n: i64) -> i64 { n * 2 } // no newline",
        "#![no_std]\npub unsafe extern \"C\" fn double(n: i64) -> i64 { n * 2 }",
        "pub fn double(n: i64) -> i64 { n * include_str!(\"../two.txt\").parse::<i64>().unwrap() }",
        "pub fn double(n: i64) -> i64 { n * include!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/two.txt\")) }",
        "pub mod sub;",
    ];
    for source in sources {
        handed_in(&[
            ("Cargo.toml", MANIFEST),
            ("src/lib.rs", source),
            ("src/sub/mod.rs", DOUBLE),
            ("two.txt", "2"),
        ])
        .exits(0);
    }
}

#[test]
fn every_encoding() {
    let course = Course::with(DOUBLE_SPEC, "");
    let source = format!("// café\r\n{DOUBLE}");
    let latin: Vec<_> = source.chars().map(|c| c as u8).collect();
    for bytes in [utf16(&source), latin, format!("\u{feff}{source}").into_bytes()] {
        course
            .write("work/src/lib.rs", bytes)
            .write("work/Cargo.toml", utf16(MANIFEST))
            .mark(&[])
            .exits(0);
    }
}

#[test]
fn two_equal_candidates_are_not_guessed_between() {
    let other = "pub fn double(n: i64) -> i64 { n + n }";
    let ran =
        handed_in(&[("lib.rs", &format!("pub mod a {{ {DOUBLE} }} pub mod b {{ {other} }}"))]);
    assert_has(ran.gives("missing missing"), &["ambiguous", "lib.rs:1", "lib.rs:2"]);
    let ran = handed_in(&[("a/src/lib.rs", DOUBLE), ("b/src/lib.rs", other)]);
    assert_has(ran.gives("missing missing"), &["ambiguous", "a/src/lib.rs", "b/src/lib.rs"]);
}

#[test]
fn an_absent_function_gets_the_likeliest_reason() {
    let reason = |files: &[(&str, &str)], words| {
        assert_has(handed_in(files).gives("missing missing").exits(1), &[words]);
    };
    reason(&[("lib.rs", "fn doubel(n: i64) -> i64 { n * 2 }")], "nearest name is `doubel`");
    reason(&[("src/lib.rs", ""), ("notes.txt", "")], "Add `pub fn double(n: i64) -> i64`");
    reason(&[("lib.rs", &format!("struct S; impl S {{ {DOUBLE} }}"))], "out of reach");
    reason(&[("lib.rs", &format!("#[cfg(feature = \"x\")] {DOUBLE}"))], "cfg");
    reason(&[("notes.txt", "")], "no Rust source file");
}

#[test]
fn each_module_is_marked_on_its_own_function() {
    let course = Course::with(
        &format!("{DOUBLE_SPEC}modules = ['a', 'b', 'c']"),
        "pub mod a; mod b { fn double(_: i64) -> i64 { 4 } }",
    );
    course.write("work/src/a.rs", DOUBLE).write("work/src/c.rs", DOUBLE);
    assert_has(course.mark(&[]).gives("pass pass pass wrong missing missing"), &["b::double(-5)"]);
}

#[test]
fn what_passes_a_limit_is_refused_by_name() {
    let refused = |files: &[(&str, &str)], words| {
        assert_has(handed_in(files).gives("compile_error compile_error"), &[words]);
    };
    refused(&[("lib.rs", &" ".repeat(5 << 20))], "limit of 4 MB");
    refused(&[("lib.rs", &"(".repeat(100_000))], "limit of 256");
    refused(&[(&("d/".repeat(40) + "lib.rs"), DOUBLE)], "limit of 32");
}

#[test]
fn work_may_be_split_between_the_library_and_the_program() {
    let main = "use homework::two; fn one() -> i64 { 1 } fn double(n: i64) -> i64 { n * two() * crate::one() } fn main() {}";
    handed_in(&[
        ("Cargo.toml", MANIFEST),
        ("src/lib.rs", "pub fn two() -> i64 { 2 }"),
        ("src/main.rs", main),
    ])
    .exits(0);
}

#[test]
fn the_crate_with_most_written_is_marked_and_a_rival_is_mentioned() {
    handed_in(&[("src/lib.rs", "fn double(_: i64) -> i64 { todo!() }"), ("hw/src/lib.rs", DOUBLE)])
        .exits(0);
    handed_in(&[("hw-1.rs", DOUBLE), ("hw-2.rs", "fn other() {}")]).exits(0);
    assert_has(
        handed_in(&[("lib.rs", DOUBLE), ("old/src/lib.rs", HALF)]).exits(0),
        &["and not `old/src/lib.rs`"],
    );
}

#[test]
fn what_is_for_another_machine_is_no_candidate() {
    let source =
        format!("#[cfg(all(unix, windows))] fn double() {{}} #[cfg(any(unix, windows))] {DOUBLE}");
    handed_in(&[("lib.rs", &source)]).exits(0);
}
