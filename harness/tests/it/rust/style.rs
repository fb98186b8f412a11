//! rustfmt, Clippy, documentation and required files.

use crate::support::*;

const CLEAN: &str = "//! Doubling.\n\n/// Twice `n`.\nfn double(n: i64) -> i64 {\n    n * 2\n}\n";

fn styled(style: &str, source: &str) -> Course {
    Course::with(&format!("[style]\npoints = 3\n{style}\n{DOUBLE_SPEC}"), source)
}

#[test]
fn clean_code_has_no_findings_and_earns_the_points() {
    let course = styled("", &CLEAN.replace('\n', "\r\n"));
    course.write("work/src/old copy.rs", "fn  ugly(){}").check().exits(0);
    assert_eq!(course.mark(&[]).exits(0).json()["score"], 4.0);
}

#[test]
fn the_default_lints_cannot_be_dodged() {
    let source = "//! Doubling.
#![allow(warnings, clippy::all)]

/// Twice `n`.
#[allow(non_snake_case)]
pub fn double(N: i64) -> i64 {
    let items = [N, N];
    let mut sum = 0;
    for i in 0..2 {
        sum += items[i];
    }
    if (sum > 0) == true {
        println!(\"{sum}\");
    }
    sum
}

/// Unused.
#[allow(dead_code)]
#[rustfmt::skip]
fn spare( ) {}
";
    let course = styled("", source);
    course
        .write("work/rustfmt.toml", "disable_all_formatting = true")
        .write("work/clippy.toml", "broken");
    let expected = "rustfmt:21 non_snake_case:6 clippy::needless_range_loop:9 clippy::bool_comparison:12 clippy::print_stdout:13 dead_code:21";
    assert_eq!(course.check().exits(1).findings(), expected);
    assert_eq!(course.mark(&[]).exits(1).json()["score"], 2.0);
}

#[test]
fn the_instructors_settings_count() {
    let source = CLEAN.replace("    n * 2", "  return n * 2;");
    assert_eq!(styled("", &source).check().findings(), "rustfmt:5 clippy::needless_return:5");
    styled("rustfmt = { tab_spaces = 2 }\nallow = ['clippy::needless_return']", &source)
        .check()
        .exits(0);
    assert_eq!(
        styled("warn = ['clippy::arithmetic_side_effects']", CLEAN).check().findings(),
        "clippy::arithmetic_side_effects:5"
    );
    for mistake in
        ["rustfmt = { tab_space = 2 }", "warn = ['clippy::no_such_lint']", "clippy = { nope = 1 }"]
    {
        styled(mistake, CLEAN).check().exits(2);
    }
}

#[test]
fn what_the_spec_dictates_is_not_held_against_the_student() {
    let spec = "types = 'struct P { x: u8, y: u8 }'\n[style]\nrustfmt = false\nheader = false\ndoc_comments = false\n".to_owned()
        + &spec_of(&[("fn show(all: &Vec<P>)", "{ args = [[]], stdout = '' }")]);
    Course::with(&spec, "struct P { x: u8, y: u8 } fn show(all: &Vec<P>) { for p in all { println!(\"{}\", p.x) } }").check().exits(0);
}

#[test]
fn headers_comments_test_names_and_files() {
    let style = "rustfmt = false\nclippy = false\nheader_fields = ['Name', 'Section']\nsources = 2\ntest_names = true\nfiles = ['answers.txt', 'song.txt']";
    let course = styled(
        style,
        "//! Name: <your name>\n//! Sources:\n//! - the book\n//! - TODO\n/// Half.\nfn half() -> Option<u8> { None }\nfn double(n: i64) -> i64 { n * 2 }",
    );
    course
        .write("work/tests/t.rs", "/// Works.\n#[test]\nfn it_works() {}")
        .write("work/answers.txt", " \n");
    let expected = "placeholder:4 placeholder:1 header-field:1 header-sources:2 header:1 doc-none:6 doc-comment:7 test-name:3 required-file:1 required-file:1";
    assert_eq!(course.check().findings(), expected);
    course
        .write("work/src/lib.rs", format!("//! name: Sample Student\n//! Section: AB\n//! Sources: the book, <https://example.org>\n{CLEAN}"))
        .write("work/tests/t.rs", "//! Tests.\n/// Works.\n#[test]\nfn test_double() {}")
        .write("work/answers.txt", "42")
        .write("work/song.txt", "la");
    course.check().exits(0);
}

#[test]
fn a_crate_that_does_not_compile_is_not_clean() {
    let ran = styled("", &CLEAN.replace("n * 2", "m*2")).check().exits(1);
    let findings = &ran.json()["findings"];
    assert_has(&findings[0], &["it does not compile", "Run or Mark shows"]);
    assert_eq!([&findings[0]["file"], &findings[1]["rule"]], ["", "rustfmt"]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_tools_are_confined_and_their_absence_is_our_failure() {
    let course = styled("", "");
    let private = course.write("private.rs", "fn  PRIVATE(){}").path("private.rs");
    assert_lacks(
        course
            .write("work/src/lib.rs", format!("#[path = {private:?}]\nmod m;\n"))
            .check()
            .exits(1),
        &["PRIVATE"],
    );
    assert_eq!(course.read("private.rs"), "fn  PRIVATE(){}");

    let rustc =
        course.rustc_wrapper("test \"$1\" = --print=sysroot && echo /no/such/sysroot && exit");
    let ran = Ran::of(course.command(&["check", "spec.toml", "work"]).env("RUSTC", rustc)).exits(3);
    assert_has(ran, &["rustup component add rustfmt"]);
}

#[test]
fn the_usual_layouts_of_tests_are_clean_and_the_program_is_checked() {
    let course = styled("header = false\ndoc_comments = false", &CLEAN.replace("fn ", "pub fn "));
    let test = "extern crate homework;\nmod common;\n\n#[test]\nfn t() {\n    assert_eq!(homework::double(common::N), 2);\n}\n";
    course
        .write("work/tests/a.rs", test)
        .write("work/tests/b.rs", test)
        .write("work/tests/common/mod.rs", "pub const N: i64 = 1;\n");
    course.write("work/src/main.rs", "fn main() {\n    println!(\"hello\");\n}\n").check().exits(0);
    assert_eq!(course.write("work/src/main.rs", "fn main( ) {}\n").check().findings(), "rustfmt:1");
}

#[test]
fn what_the_spec_dictates_of_a_type_is_not_linted() {
    let spec = "style = { header = false, doc_comments = false, rustfmt = false }
        types = 'enum Sign { SignUp, SignOff, SignIn }'
        [[type]]
        name = 'Bag'
        methods = ['fn new() -> Bag', 'fn len(&self) -> usize']
        cases = [{ steps = [{ call = 'new' }, { call = 'len', expect = 0 }] }]";
    let source = "enum Sign { SignUp, SignOff, SignIn }\npub struct Bag(usize);\nimpl Bag {
        /// Empty.\npub fn new() -> Bag { Bag(0) }\npub fn len(&self) -> usize { self.0 }\n}";
    Course::with(spec, source).check().exits(0);
    let unasked = spec.replace("'fn len(&self) -> usize'", "'fn size(&self) -> usize'");
    let ran = Course::with(&unasked.replace("'len'", "'size'"), source).check();
    assert_eq!(ran.findings(), "clippy::len_without_is_empty:6");
    let namesake = "\npub struct Own;\nimpl Own { pub fn len(&self) -> usize { 0 } }";
    let ran = Course::with(spec, &format!("{source}{namesake}")).check();
    assert_eq!(ran.findings(), "clippy::len_without_is_empty:9");
    let beside = source.replacen('\n', " pub fn f() -> u8 { return 1; }\n", 1);
    assert_has(Course::with(spec, &beside).check().findings(), &["clippy::needless_return:1"]);
}

#[test]
fn a_stub_is_called_unwritten_and_its_placeholder_is_no_comment() {
    let stub = CLEAN.replace("Twice `n`.", "TODO: say what this does.").replace("n * 2", "todo!()");
    let ran = styled("", &stub).check();
    assert_eq!(ran.findings(), "unused_variables:4 placeholder:4");
    assert_has(&ran, &["`double` is not written yet"]);
    assert_lacks(ran, &["underscore"]);
}

#[test]
fn a_syntax_error_that_stops_rustfmt_is_shown_in_its_own_file() {
    let course = styled("header = false", CLEAN);
    let ran = course.write("work/tests/t.rs", "\n\nlet x;\n").check();
    let finding = &ran.json()["findings"][0];
    assert_eq!(format!("{} {}", finding["file"], finding["line"]), "\"tests/t.rs\" 3");
}

#[test]
fn a_missing_module_is_named_without_our_temporary_folder() {
    let ran = styled("clippy = false", &format!("{CLEAN}mod absent;\n")).check();
    assert_has(ran, &["failed to resolve mod `absent`: src/absent.rs"]);
}

#[test]
fn a_spoiled_helper_hides_no_finding() {
    let course = styled("clippy = false", "");
    course.publish("given").exits(0);
    let helper = course.read("given/tests/common/mod.rs");
    course.write("work/src/lib.rs", CLEAN.replace("n * 2", "n*2"));
    course.write("work/tests/t.rs", "//! Tests.\nmod common;\n");
    for spoiled in [helper.replacen("Debug;", "Debug", 1), helper.replacen(" {\n", "\n", 1)] {
        assert_ne!(spoiled, helper);
        let ran = course.write("work/tests/common/mod.rs", spoiled).check();
        assert_has(ran, &["rustfmt cannot read the crate"]);
    }
}

#[cfg(unix)]
#[test]
fn a_rustfmt_or_clippy_that_fails_on_any_crate_is_our_failure() {
    use std::os::unix::fs::symlink;

    let real = std::path::PathBuf::from(sysroot());
    let error = r#"{"message":"broken","level":"error","spans":[],"children":[]}"#;
    for (tool, other, fault, blame) in [
        ("rustfmt", "clippy", "echo >&2; echo broken >&2; exit 1", "`): broken"),
        ("rustfmt", "clippy", "kill -SEGV $$", "rustfmt fails here"),
        ("clippy-driver", "rustfmt", &format!("echo '{error}' >&2; exit 1"), "to blame: broken"),
        ("clippy-driver", "rustfmt", "kill -SEGV $$", "Clippy fails here"),
    ] {
        // One script is both a compiler that names this toolchain, and the toolchain's broken tool.
        let course = styled(&format!("{other} = false"), CLEAN);
        let toolchain = course.write("toolchain/bin/.keep", "").path("toolchain");
        let script = format!(
            "case \"$0\" in */{tool}) {fault};; esac
             case \"$*\" in *print=sysroot*) echo {toolchain:?}; set -- --print=cfg;; esac
             exec {:?} \"$@\"",
            real.join("bin/rustc")
        );
        let rustc = course.rustc_wrapper(&script);
        symlink(&rustc, toolchain.join("bin").join(tool)).unwrap();
        symlink(real.join("lib"), toolchain.join("lib")).unwrap();
        let ran = Ran::of(course.mark_command(&["--no-sandbox"]).env("RUSTC", rustc)).exits(3);
        assert_has(&ran, &[blame, "rustup update"]);
    }
}
