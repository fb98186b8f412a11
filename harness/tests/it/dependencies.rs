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
