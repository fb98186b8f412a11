//! The limits on the disk, on threads, on memory and on the compiler.
#![cfg(target_os = "linux")]

use super::attempts::{LANGUAGES, Language};
use crate::support::*;

fn mark_with_limits(language: Language, limits: &str, rows: &[[&str; 2]]) -> Ran {
    let course = Course::empty();
    language.write_attempts(&course, rows);
    course.prepend_to_spec(&format!("limits = {{ {limits} }}")).mark(&[])
}

#[test]
fn the_disk_and_the_threads_are_limited() {
    let rows = [
        [
            "let mut f = fs::File::create(\"f\").unwrap(); for _ in 0..200 { std::io::Write::write_all(&mut f, &[0; 1 << 20]).unwrap() } true",
            "open('f', 'wb').truncate(200 << 20)",
        ],
        [
            "for n in 0..400 { fs::write(n.to_string(), [0; 1 << 20]).unwrap() } loop {}",
            "for n in range(400): open(str(n), 'wb').write(bytes(1 << 20))\nwhile True: pass",
        ],
        [
            "for _ in 0..2000 { std::thread::Builder::new().stack_size(20_000).spawn(std::thread::park).unwrap(); } loop {}",
            "import _thread, time\nfor _ in range(2000): _thread.start_new_thread(time.sleep, (99,))\nwhile True: pass",
        ],
    ];
    for language in LANGUAGES {
        let ran = mark_with_limits(language, "seconds = 10, memory_mb = 4096", &rows);
        assert_has(ran.gives("output output memory"), &["too many threads"]);
    }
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

#[test]
fn temporary_and_deleted_files_count_against_the_disk_limit() {
    let rows = [
        [
            "for name in [\"a\", \"b\", \"c\"] {
                fs::File::create(std::env::temp_dir().join(name)).unwrap().set_len(30 << 20).unwrap();
            }
            loop {}",
            "for name in 'abc': open(os.environ['TMPDIR'] + '/' + name, 'w').truncate(30 << 20)\n\
            while True: pass",
        ],
        [
            "for _ in 0..3 {
                let file = fs::File::create(\"f\").unwrap();
                fs::remove_file(\"f\").and_then(|()| file.set_len(30 << 20)).unwrap();
                std::mem::forget(file);
            }
            loop {}",
            "import tempfile\nfiles = [tempfile.TemporaryFile() for _ in range(3)]\n\
            for file in files: file.truncate(30 << 20)\nwhile True: pass",
        ],
        [
            "for _ in 0..3 {
                fs::write(\"f\", \"x\").unwrap();
                let file = fs::File::open(\"f\").unwrap();
                mmap(0, 1, 1, 1, std::os::fd::AsRawFd::as_raw_fd(&file), 0);
                fs::remove_file(\"f\").unwrap();
            }
            loop {}",
            "import ctypes\nfor _ in range(3):\n  \
            with open('f', 'w+') as file: ctypes.CDLL(None).mmap(None, 1, 1, 1, file.fileno(), None)\n  \
            os.remove('f')\nwhile True: pass",
        ],
    ];
    for language in LANGUAGES {
        mark_with_limits(language, "seconds = 10", &rows).gives("output output output");
    }
}

#[test]
fn the_room_for_thread_stacks_is_not_more_memory() {
    let row = [
        "let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(|| ());
        thread.unwrap().join().unwrap();
        let _kept = vec![1_u8; 200 << 20];
        loop {}",
        "import threading\nthreading.stack_size(1 << 30)\nthreading.Thread().start()\n\
        kept = b'x' * (200 << 20)\nwhile True: pass",
    ];
    for language in LANGUAGES {
        let ran = mark_with_limits(language, "seconds = 10, memory_mb = 16", &[row]);
        assert_has(ran.gives("memory"), &["its 16 MB of memory"]);
    }
}

#[test]
fn a_thread_that_cannot_start_is_named_as_the_cause() {
    let rust = "std::thread::Builder::new().stack_size(1 << 40)";
    let python = "import threading, time\nthreading.stack_size(1 << 40)\n\
        try: threading.Thread().start()\nexcept RuntimeError:";
    let panics = [&*format!("{rust}.spawn(|| ()).unwrap(); false"), &format!("{python} raise")];
    let waits = [
        &*format!("let _ = {rust}.spawn(|| ()); loop {{ std::thread::park() }}"),
        &format!("{python} time.sleep(99)"),
    ];
    let copes = [&*format!("{rust}.spawn(|| ()).is_ok()"), &format!("{python} return False")];
    for language in LANGUAGES {
        let ran = mark_with_limits(language, "seconds = 0.05", &[panics, waits, copes]);
        assert_has(ran.gives("memory memory pass"), &["too many threads. At most 1024"]);
    }
}
