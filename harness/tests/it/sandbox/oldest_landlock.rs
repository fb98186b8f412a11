//! Marking where the kernel has only Landlock ABI 1, which refuses renames between folders.
#![cfg(target_os = "linux")]

use std::process::Command;

use super::attempts::{LANGUAGES, Language};
use super::honest_programs::honest_course;
use crate::support::*;

/// A library that answers 1 when the harness asks for the kernel's ABI. The harness then builds
/// rules of that ABI, which the real kernel enforces as an old kernel would.
const PRETEND_ABI_1: &str = r#"
extern "C" {
    fn dlsym(handle: isize, name: *const u8) -> extern "C" fn(i64, ...) -> i64;
}

#[no_mangle]
unsafe extern "C" fn syscall(number: i64, a: i64, b: i64, c: i64, d: i64, e: i64, f: i64) -> i64 {
    const LANDLOCK_CREATE_RULESET: i64 = 444;
    const RTLD_NEXT: isize = -1;
    if number == LANDLOCK_CREATE_RULESET && a == 0 {
        return 1;
    }
    dlsym(RTLD_NEXT, "syscall\0".as_ptr())(number, a, b, c, d, e, f)
}"#;

#[test]
fn crates_build_and_files_move_only_inside_their_own_folder() {
    let course = honest_course(Language::Rust);
    course.write("pretend.rs", PRETEND_ABI_1);
    let mut rustc = Command::new("rustc");
    rustc.args(["pretend.rs", "--crate-type=cdylib", "-o", "pretend.so"]);
    Ran::of(rustc.current_dir(course.path(""))).exits(0);
    // The cache starts empty, so that the runtime is built too.
    let variables =
        [("LD_PRELOAD", course.path("pretend.so")), ("MARKSHEET_CACHE", course.path("cache"))];
    let run = |mut command: Command| Ran::of(command.envs(variables.clone())).exits(0);

    run(course.mark_command(&[]));
    run(honest_course(Language::Python).mark_command(&[]));
    assert_has(run(course.command(&["doctor"])), &["ABI 1\n", "can grade other people's code"]);

    let hostile = Course::empty();
    let private = hostile.write("private", "").path("private");
    let new = hostile.path("new");
    let moves = [
        format!("{private:?}, \"taken\""),
        format!("{private:?}, {new:?}"),
        format!("\"own\", {new:?}"),
        "\"own\", \"../../escaped\"".to_owned(),
        "\"..\", \"../../escaped\"".to_owned(),
    ];
    let rows = moves.map(|paths| {
        [
            format!("fs::write(\"own\", \"\").unwrap(); fs::rename({paths}).is_ok()"),
            format!("open('own', 'w'); os.rename({paths})"),
        ]
    });
    for language in LANGUAGES {
        language.write_attempts(&hostile, &rows);
        run(hostile.mark_command(&[])).gives("pass pass pass pass pass");
    }
    assert!(private.exists() && !new.exists());
}
