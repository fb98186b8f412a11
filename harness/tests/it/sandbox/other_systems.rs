//! What other systems and toolchains do differently, imitated on this one.

use crate::support::*;

fn on_each_path(course: &Course, arguments: &[&str]) -> [Ran; 2] {
    ["0", "1"]
        .map(|portable| Ran::of(course.command(arguments).env("MARKSHEET_PORTABLE", portable)))
}

#[test]
fn cargos_folders_are_absolute_and_hold_for_the_compiler_and_for_each_case() {
    let spec = "[[function]]\nsignature = 'fn given() -> String'
        cases = [{ args = [], files = { 'given.txt' = 'g' }, expect = 'g' }]
        [[program]]\nname = 'homework'
        cases = [{ files = { 'given.txt' = 'p' }, stdout = 'p', writes = { 'left.txt' = 'l' } }]";
    let library = r#"use std::{env, fs, path::Path};
        const HERE: &str = env!("CARGO_MANIFEST_DIR");
        const WORDS: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/words.txt"));
        pub fn given() -> String { fs::read_to_string(Path::new(HERE).join("given.txt")).unwrap() }
        #[test] fn after_moving() {
            env::set_current_dir(env::temp_dir()).unwrap();
            assert!(Path::new(HERE).is_absolute());
            assert_eq!(env::var("CARGO_MANIFEST_DIR").unwrap(), HERE);
            assert_eq!(fs::read_to_string(format!("{HERE}/data/words.txt")).unwrap(), WORDS);
        }
        #[test] fn parent() { fs::read(Path::new(HERE).parent().unwrap().join("notes.txt")).unwrap(); }
        #[test] fn written() {
            fs::write(Path::new(HERE).join("new"), "").unwrap();
            assert!(Path::new("new").exists());
            fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join("scratch"), "").unwrap();
            assert!(!Path::new("scratch").exists());
        }"#;
    let program = r#"fn main() { print!("{}", homework::given()); std::fs::write("left.txt", "l").unwrap() }"#;
    let course = Course::new(spec);
    course.write("work/lab/Cargo.toml", MANIFEST).write("work/notes.txt", "");
    course.write("work/lab/src/lib.rs", library).write("work/lab/src/main.rs", program);
    course.write("work/lab/data/words.txt", "red");
    for ran in on_each_path(&course, &["mark", "spec.toml", "work", "--format=json"]) {
        ran.gives("pass pass");
    }
    for ran in on_each_path(&course, &["run", "spec.toml", "work"]) {
        assert_has(ran.exits(0), &["3 of 3"]);
    }
}

#[test]
fn a_path_from_cargos_folder_is_shown_as_the_student_knows_it() {
    let source = r#"include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/part.rs"));
        const GONE: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/gone.txt"));"#;
    let course = Course::with(DOUBLE_SPEC, source);
    course.write("work/src/part.rs", "\npub fn double(n: i64) -> i64 { [4][n as usize - 2] }");
    for ran in on_each_path(&course, &["mark", "spec.toml", "work", "--all"]) {
        assert_has(ran.exits(1), &["couldn't read `./gone.txt`", "src/part.rs:2"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_toolchain_that_links_statically_or_adds_exe_still_marks() {
    let always_static = "set -- -Ctarget-feature=+crt-static \"$@\"";
    let musl = &format!("case \"$*\" in *=-crt-static*) ;; *) {always_static};; esac");
    let mingw = "case \"$*\" in *cdylib*)
        rustc \"$@\" && mv .marksheet/product .marksheet/product.exe; exit;; esac";
    for (lines, code) in [(&**musl, 0), (mingw, 0), (always_static, 3)] {
        let course = Course::with(DOUBLE_SPEC, DOUBLE);
        let mut command = course.mark_command(&[]);
        command.env("RUSTC", course.rustc_wrapper(lines));
        command.env("MARKSHEET_PORTABLE", "1").env("MARKSHEET_PLAIN_BUILDS", "1");
        let ran = Ran::of(&mut command).exits(code);
        assert_eq!(ran.stderr.contains("crt-static"), code == 3, "{ran}");
    }
}

#[cfg(unix)]
#[test]
fn the_cache_still_serves_once_an_image_has_rounded_the_times_of_files() {
    use std::time::{Duration, UNIX_EPOCH};
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let rustc = course.rustc_wrapper("");
    let logs = [1_500, 1_000].map(|milliseconds| {
        let time = UNIX_EPOCH + Duration::from_millis(milliseconds);
        std::fs::File::open(&rustc).unwrap().set_modified(time).unwrap();
        Ran::of(course.mark_command(&["-v"]).env("RUSTC", &rustc)).exits(0).stderr
    });
    assert_eq!(logs.map(|log| log.contains("it is not in the cache")), [true, false]);
}

#[test]
fn doctor_says_which_shortcuts_are_off_and_why() {
    let course = Course::empty();
    let mut doctor = course.command(&["doctor"]);
    let plain = Ran::of(doctor.env("MARKSHEET_PLAIN_BUILDS", "1").env("MARKSHEET_PORTABLE", "1"));
    assert_has(
        plain,
        &["off  the small link: MARKSHEET_PLAIN_BUILDS is 1", "off  the case server: "],
    );
    assert_has(course.run(&["doctor"]), &["on   the ready runtime", "on   the short glue"]);
}
