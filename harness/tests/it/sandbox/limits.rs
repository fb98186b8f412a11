//! The limits on the disk, on threads, on memory and on the compiler.
#![cfg(target_os = "linux")]

use super::confinement::attempts;
use crate::support::*;

#[test]
fn the_disk_and_the_threads_are_limited() {
    let course = Course::empty();
    let expressions = [
        "let mut f = fs::File::create(\"f\").unwrap(); for _ in 0..200 { std::io::Write::write_all(&mut f, &[0; 1 << 20]).unwrap() } true",
        "for n in 0..400 { fs::write(n.to_string(), [0; 1 << 20]).unwrap() } loop {}",
        "for _ in 0..2000 { std::thread::Builder::new().stack_size(20_000).spawn(std::thread::park).unwrap(); } loop {}",
    ];
    attempts(&course, &expressions.map(str::to_owned));
    course.prepend_to_spec("limits = { seconds = 10, memory_mb = 4096 }");
    course.mark(&[]).gives("output output memory");
}

#[test]
fn a_build_is_limited_in_time_and_memory() {
    let hogs = [
        ("build_seconds = 1", "const N: u8 = loop {};", "limit of 1 s"),
        ("build_memory_mb = 512", "static N: [u8; 1 << 30] = [1; 1 << 30];", "memory"),
    ];
    for (limit, source, words) in hogs {
        let ran = mark(&format!("limits.{limit}\n{DOUBLE_SPEC}"), &format!("{source}\n{DOUBLE}"));
        assert_has(ran.exits(1), &[words]);
    }
}

fn mark_with_limits(limits: &str, expressions: &[&str]) -> Ran {
    let course = Course::empty();
    attempts(&course, &expressions.iter().map(ToString::to_string).collect::<Vec<_>>());
    course.prepend_to_spec(&format!("limits = {{ {limits} }}"));
    course.mark(&[])
}

#[test]
fn temporary_and_deleted_files_count_against_the_disk_limit() {
    let expressions = [
        "for name in [\"a\", \"b\", \"c\"] {
            fs::File::create(std::env::temp_dir().join(name)).unwrap().set_len(30 << 20).unwrap();
        }
        loop {}",
        "for _ in 0..3 {
            let file = fs::File::create(\"f\").unwrap();
            fs::remove_file(\"f\").and_then(|()| file.set_len(30 << 20)).unwrap();
            std::mem::forget(file);
        }
        loop {}",
        "for _ in 0..3 {
            fs::write(\"f\", \"x\").unwrap();
            let file = fs::File::open(\"f\").unwrap();
            mmap(0, 1, 1, 1, std::os::fd::AsRawFd::as_raw_fd(&file), 0);
            fs::remove_file(\"f\").unwrap();
        }
        loop {}",
    ];
    mark_with_limits("seconds = 10", &expressions).gives("output output output");
}

#[test]
fn the_room_for_thread_stacks_is_not_more_memory() {
    let expression = "let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(|| ());
        thread.unwrap().join().unwrap();
        let _kept = vec![1_u8; 200 << 20];
        loop {}";
    assert_has(
        mark_with_limits("seconds = 10, memory_mb = 16", &[expression]).gives("memory"),
        &["its 16 MB of memory"],
    );
}

#[test]
fn a_thread_that_cannot_start_is_named_as_the_cause() {
    let refused = "std::thread::Builder::new().stack_size(1 << 40)";
    let panics = format!("{refused}.spawn(|| ()).unwrap(); false");
    let waits = format!("let _ = {refused}.spawn(|| ()); loop {{ std::thread::park() }}");
    let copes = format!("{refused}.spawn(|| ()).is_ok()");
    let ran = mark_with_limits("seconds = 0.05", &[&panics, &waits, &copes]);
    assert_has(ran.gives("memory memory pass"), &["too many threads. At most 1024"]);
}
