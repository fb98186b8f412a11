//! The compiler's runs and the cache.

use std::process::{Command, Stdio};

use crate::support::*;

fn with_own_cache(course: &Course) -> Command {
    let mut command = course.mark_command(&[]);
    command.env("MARKSHEET_CACHE", course.path("cache"));
    command
}

#[cfg(unix)]
#[test]
fn a_crate_costs_one_run_and_an_edited_case_costs_none() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let log = course.write("log", "").path("log");
    let rustc =
        course.rustc_wrapper(&format!("case \"$*\" in *cdylib*) echo run >> {log:?};; esac"));
    let runs = || {
        Ran::of(with_own_cache(&course).arg("--no-sandbox").env("RUSTC", &rustc)).exits(0);
        course.read("log").lines().count()
    };
    let before = files_under(course.path("work"));
    assert_eq!([runs(), runs()], [1, 1]);
    course.write("spec.toml", DOUBLE_SPEC.replace("[2], expect = 4", "[3], expect = 6"));
    assert_eq!(runs(), 1);
    course.write("work/src/lib.rs", DOUBLE.replace("* 2", "+ n"));
    assert_eq!(runs(), 2);
    assert_eq!(files_under(course.path("work")), before);
    Ran::of(with_own_cache(&course).env("RUSTC", course.rustc_wrapper(""))).exits(0);
}

#[test]
fn a_huge_static_that_no_case_reaches_takes_no_memory() {
    let unused = "pub static mut MEMO: [u64; 100_000_000] = [0; 100_000_000];";
    mark(DOUBLE_SPEC, &format!("{DOUBLE}{unused}")).gives("pass pass");
}

#[cfg(target_os = "linux")]
#[test]
fn a_crate_that_names_a_missing_function_passes_nothing() {
    let source = format!(
        "{DOUBLE} extern \"C\" {{ fn no_such(); }} #[no_mangle] pub fn f() {{ unsafe {{ no_such() }} }}"
    );
    Course::with(DOUBLE_SPEC, &source).mark(&[]).exits(1);
}

#[test]
fn a_students_allocator_serves_the_standard_library_too() {
    let source = "use std::alloc::{GlobalAlloc, Layout, System};
        static mut CALLS: u32 = 0;
        struct Counting;
        unsafe impl GlobalAlloc for Counting {
            unsafe fn alloc(&self, layout: Layout) -> *mut u8 { CALLS += 1; System.alloc(layout) }
            unsafe fn dealloc(&self, at: *mut u8, layout: Layout) { System.dealloc(at, layout) }
        }
        #[global_allocator] static ALLOCATOR: Counting = Counting;
        pub fn calls() -> u32 { unsafe { CALLS = 0; \"a\".to_uppercase(); CALLS } }";
    mark(&spec_of(&[("fn calls() -> u32", "{ args = [], expect = 1 }")]), source).gives("pass");
}

#[test]
fn runs_share_a_cache_and_a_damaged_entry_is_rebuilt() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let children =
        [(); 3].map(|()| with_own_cache(&course).stdout(Stdio::piped()).spawn().unwrap());
    for child in children {
        Ran::from(child.wait_with_output().unwrap()).exits(0);
    }
    for ending in ["library", "json"] {
        let files = files_under(course.path("cache"));
        let damaged: Vec<_> = files
            .iter()
            .filter(|file| file.extension().is_some_and(|found| found == ending))
            .collect();
        assert!(!damaged.is_empty());
        for file in damaged {
            std::fs::File::options().write(true).open(file).unwrap().set_len(9).unwrap();
        }
        Ran::of(&mut with_own_cache(&course)).exits(0);
    }
}

#[test]
fn the_cache_keeps_to_its_bound_and_to_its_own_files() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    course.write("cache/builds/mine/notes.txt", "kept");
    for version in 0..6 {
        course.write("work/src/lib.rs", format!("#[used] static BIG: [u8; 1 << 21] = [{version} + 1; 1 << 21];\npub fn double(n: i64) -> i64 {{ n * 2 + i64::from(BIG[n.unsigned_abs() as usize]) * 0 }}"));
        Ran::of(with_own_cache(&course).env("MARKSHEET_CACHE_MB", "12")).exits(0);
    }
    let size: u64 =
        files_under(course.path("cache")).iter().map(|file| file.metadata().unwrap().len()).sum();
    assert!((1 << 21..=12 << 20).contains(&size), "{size}");
    assert_eq!(course.read("cache/builds/mine/notes.txt"), "kept");
}

#[test]
fn a_cache_that_cannot_be_written_costs_no_result() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let ran = Ran::of(&mut with_own_cache(course.write("cache", "a file"))).exits(0);
    assert_eq!(ran.stderr.matches("cannot keep builds").count(), 1);
}

#[test]
fn no_toolchain_is_our_failure() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    for (variable, value) in [("RUSTC", "no-such-rustc"), ("PATH", "")] {
        let ran =
            Ran::of(course.mark_command(&[]).env_remove("RUSTC").env(variable, value)).exits(3);
        assert_has(&ran, &["rustup.rs"]);
        assert_eq!(ran.stdout, "");
    }
}

#[cfg(unix)]
#[test]
fn a_broken_linker_or_compiler_is_our_failure() {
    for fault in ["set -- \"$@\" -Clinker=no-such-cc", "exit 101", "kill -SEGV $$"] {
        let course = Course::with(DOUBLE_SPEC, DOUBLE);
        let rustc = course.rustc_wrapper(&format!("case \"$*\" in *cdylib*) {fault};; esac"));
        let mut command = course.mark_command(&["--no-sandbox"]);
        command.env("RUSTC", rustc).env("MARKSHEET_PLAIN_BUILDS", "1");
        assert_eq!(Ran::of(&mut command).exits(3).stdout, "");
    }
}

#[test]
fn a_crate_without_the_implicit_prelude_is_marked_in_each_edition() {
    let spec = format!("tests = {{ points = 1, new_calls = 1 }}\n{DOUBLE_SPEC}");
    let inner = format!("pub mod inner {{ {DOUBLE} }}");
    let test = "#[test] fn t() { let 6 = inner::double(3) else { loop {} }; }";
    for edition in ["2015", "2024"] {
        let course = Course::with(&spec, &format!("#![no_implicit_prelude]\n{inner}\n{test}"));
        let manifest = format!("[package]\nname = 'homework'\nedition = '{edition}'");
        let ran = course.write("work/Cargo.toml", manifest).mark(&[]).exits(0);
        assert_eq!(ran.json()["score"], 2.0);
    }
}
