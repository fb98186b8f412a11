//! The crates that a spec allows, and those that it does not.

use crate::support::*;

#[test]
fn allowed_crates_link_and_others_are_named() {
    let spec = format!("[dependencies]\ntwo-maker = {{ path = 'two' }}\n{DOUBLE_SPEC}");
    let course = Course::with(
        &spec,
        "pub fn double(n: i64) -> i64 { n * two_maker::two!() * two_maker::one() }",
    );
    let package = |name, rest| format!("[package]\nname = '{name}'\nedition = '2021'\n{rest}");
    course
        .write("two/Cargo.toml", package("two-maker", "[dependencies]\nmacros.path = 'macros'"))
        .write("two/src/lib.rs", "pub use macros::two; pub fn one() -> i64 { 1 }")
        .write("two/macros/Cargo.toml", package("macros", "[lib]\nproc-macro = true"))
        .write("two/macros/src/lib.rs", "use proc_macro::TokenStream as T; #[proc_macro] pub fn two(_: T) -> T { \"2\".parse().unwrap() }");
    assert_has(course.mark(&[]).exits(0), &["Building the crates"]);

    course.write("work/Cargo.toml", package("homework", "[dependencies]\nrand = '0.9'"));
    let ran = course
        .write("work/src/lib.rs", "pub fn double(_: i64) -> i64 { rand::random() }")
        .mark(&[]);
    assert_lacks(&ran, &["Building the crates", "cargo add"]);
    assert_has(
        ran.gives("compile_error compile_error"),
        &["the crate `rand` is not allowed", "`two_maker`"],
    );

    course.write("two/src/lib.rs", "broken");
    assert_has(course.mark(&[]).exits(2), &["Cargo cannot build"]);
}

#[test]
fn the_compilers_private_crates_are_not_allowed_either() {
    let ran = mark(DOUBLE_SPEC, &format!("extern crate libc;\nextern crate regex;\n{DOUBLE}"));
    assert_has(
        ran,
        &[
            "`regex` is a crate, it is not allowed",
            "`libc` is a crate, it is not allowed",
            "only the standard library",
        ],
    );
}

#[test]
fn a_student_gets_the_version_that_they_ask_for_or_a_note() {
    let new = "[dependencies]\nprimes = { path = 'new', version = '1' }\n";
    let suite = "[[suite]]\nfile = 'suite.rs'\n";
    let course = Course::with(
        &format!("{new}{DOUBLE_SPEC}{suite}"),
        "pub fn double(n: i64) -> i64 { n * primes::two() }",
    );
    course.write("suite.rs", "#[test] fn has_the_specs() { assert_eq!(primes::TWO, 2); }");
    course.write("work/Cargo.toml", format!("{MANIFEST}[dependencies]\nprimes = '0.4'"));
    for (folder, version, source) in
        [("old", "0.4.1", "pub fn two() -> i64 { 2 }"), ("new", "1.2.0", "pub const TWO: i64 = 2;")]
    {
        let manifest = format!("[package]\nname = 'primes'\nversion = '{version}'");
        course.write(&format!("{folder}/Cargo.toml"), manifest);
        course.write(&format!("{folder}/src/lib.rs"), source);
    }
    let ran = course.mark(&[]).gives("compile_error compile_error pass");
    assert_has(&ran.json()["notes"], &["asks for `primes` 0.4", "assignment's `primes` 1"]);

    let old = "old = { package = 'primes', path = 'old', version = '0.4' }\n";
    course.write("spec.toml", format!("{new}{old}{DOUBLE_SPEC}{suite}"));
    assert_lacks(course.mark(&[]).gives("pass pass pass"), &["asks for"]);
}

#[cfg(unix)]
#[test]
fn the_native_libraries_of_an_allowed_crate_are_linked() {
    let spec = format!("[dependencies]\nnative.path = 'native'\n{DOUBLE_SPEC}");
    let course = Course::with(&spec, "pub fn double(n: i64) -> i64 { n * native::two() }");
    // One library is left in Cargo's folder, and one in a folder that lasts.
    let script = r##"fn main() {
        let lasting = format!("{}/../lib", env!("CARGO_MANIFEST_DIR"));
        for (name, folder) in [("built", std::env::var("OUT_DIR").unwrap()), ("kept", lasting)] {
            let source = format!("{folder}/{name}.rs");
            let code = format!("#![no_std] #[no_mangle] extern \"C\" fn {name}() -> i64 {{ 1 }}");
            std::fs::write(&source, code).unwrap();
            let mut rustc = std::process::Command::new(std::env::var("RUSTC").unwrap());
            rustc.args([&source, "--crate-type=rlib", "-o", &format!("{folder}/lib{name}.a")]);
            assert!(rustc.status().unwrap().success());
            println!("cargo:rustc-link-search=native={folder}");
        }
    }"##;
    let source = r#"#[link(name = "built")] extern "C" { fn built() -> i64; }
        #[link(name = "kept")] extern "C" { fn kept() -> i64; }
        pub fn two() -> i64 { unsafe { built() + kept() } }"#;
    course.write("native/Cargo.toml", "[package]\nname = 'native'\nedition = '2021'");
    course.write("native/build.rs", script).write("native/src/lib.rs", source);
    course.write("lib/README", "");
    assert_lacks(course.mark(&[]).gives("pass pass"), &["cannot be linked"]);
    Ran::of(course.mark_command(&[]).env("MARKSHEET_PLAIN_BUILDS", "1")).gives("pass pass");
}

#[test]
fn allowed_crates_may_have_their_metadata_in_files_of_their_own() {
    let spec = format!("[dependencies]\nouter.path = 'outer'\n{DOUBLE_SPEC}");
    let course = Course::with(&spec, "pub fn double(n: i64) -> i64 { n * outer::two() }");
    let manifest = "[package]\nname = 'outer'\nedition = '2021'\n[dependencies]\ninner.path = 'in'";
    course.write("outer/Cargo.toml", manifest).write("outer/src/lib.rs", "pub use inner::two;");
    course.write("outer/in/Cargo.toml", "[package]\nname = 'inner'\nedition = '2021'");
    course.write("outer/in/src/lib.rs", "pub fn two() -> i64 { 2 }");
    let mut mark = course.mark_command(&[]);
    mark.env("RUSTC_BOOTSTRAP", "1").env("CARGO_UNSTABLE_NO_EMBED_METADATA", "true");
    assert_lacks(Ran::of(&mut mark).gives("pass pass"), &["cannot be linked"]);
}

#[test]
fn a_patch_is_followed_but_no_crate_of_the_students_replaces_an_allowed_one() {
    let course = Course::with(DOUBLE_SPEC, "pub fn double(n: i64) -> i64 { n * h::N }");
    for (folder, number) in [("work/h", 2), ("given", 3)] {
        course.write(&format!("{folder}/Cargo.toml"), "[package]\nname = 'h'\nversion = '0.1.0'");
        course.write(&format!("{folder}/src/lib.rs"), format!("pub const N: i64 = {number};"));
    }
    let patched = format!("{MANIFEST}[dependencies]\nh = '0.1'\n[patch.crates-io]\nh.path = 'h'");
    course.write("work/Cargo.toml", &patched).mark(&[]).exits(0);

    course.write("spec.toml", format!("[dependencies]\nh.path = 'given'\n{DOUBLE_SPEC}"));
    for manifest in [patched, format!("{MANIFEST}[dependencies]\nh.path = 'h'")] {
        let ran = course.write("work/Cargo.toml", manifest).mark(&[]).gives("wrong wrong");
        assert_has(&ran.json()["notes"], &["the assignment's `h` was used"]);
    }
    course.write("given/src/lib.rs", course.read("work/h/src/lib.rs"));
    assert_lacks(course.mark(&[]).exits(0), &["was used"]);
}

#[test]
fn a_students_own_crate_that_does_not_build_is_not_called_not_allowed() {
    let spec = "[[program]]\nname = 'homework'\ncases = [{ stdout = '' }]";
    let course = Course::with(spec, "#![no_such_attribute] pub fn f() {}");
    let ran = course.write("work/src/main.rs", "fn main() { homework::f() }").mark(&[]);
    assert_eq!(ran.array("compile_errors").len(), 1, "{ran}");
    assert_lacks(ran.gives("compile_error"), &["not allowed"]);

    course.write("work/Cargo.toml", format!("{MANIFEST}[dependencies]\nh.path = 'h'"));
    course.write("work/h/Cargo.toml", MANIFEST.replace("homework", "h"));
    course.write("work/h/src/lib.rs", "#![no_such_attribute] pub fn f() {}");
    let ran = course.write("work/src/lib.rs", "pub fn f() { h::f() }").mark(&[]);
    assert_has(&ran, &["`h` is your own crate"]);
    assert_lacks(&ran, &["not allowed"]);
}
