//! Whatever goes wrong with the machine, each student ends with their true score or with none.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::process::{Command, Stdio};
use std::time::Duration;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::attempts::{LANGUAGES, Language};
use crate::processes::{after_shell, children_of, kill};
use crate::support::*;

const SPEC: &str = "[[suite]]\nfile = 'suite.rs'
[[program]]\nname = 'homework'\ncases = [{ stdout = '6' }]\n";

/// It uses much of what a case is promised. If the file `signal` names a signal, another process
/// sends it that.
const DEMANDING: &str = r#"pub fn double(n: i64) -> i64 {
    if let Ok(signal) = std::fs::read_to_string("COURSE/signal") {
        let kill = format!("kill -{signal} {}", std::process::id());
        std::process::Command::new("/bin/sh").args(["-c", &kill]).status().unwrap();
    }
    let mut gone = "gone";
    let _open: Vec<_> = (0..200).map(|_| std::fs::File::open("/dev/null").unwrap()).collect();
    let has_written = std::fs::write("large", vec![1; 8 << 20]).is_ok();
    let _ = std::fs::remove_file("large");
    let thread = std::thread::Builder::new().stack_size(6 << 30).spawn(move || n * 2);
    if has_written { thread.unwrap().join().unwrap() } else { 0 }
}"#;
const DEMANDING_PYTHON: &str = r#"import os, threading
def double(n):
    if os.path.exists("COURSE/signal"):
        os.system(f"kill -{open('COURSE/signal').read()} {os.getpid()}")
    still_open = [open("/dev/null") for _ in range(200)]
    with open("large", "wb") as file:
        file.write(bytes(8 << 20))
    os.remove("large")
    threading.stack_size(6 << 30)
    threading.Thread().start()
    return n * 2
"#;

#[derive(Clone, Copy, Debug)]
enum Fault {
    /// A line of shell, run before the compiler for one student's builds.
    Compiler(&'static str),
    /// The arguments of `ulimit`.
    HardLimit(&'static str),
    Signal(&'static str),
    /// The size of the disk that holds the temporary folders.
    SmallDisk(&'static str),
    /// Children of the harness are killed at random moments.
    RandomKills,
}

/// Each fault, and a piece of what is said about it.
const FAULTS: [(Fault, &str); 15] = [
    (Fault::Compiler("set -- \"$@\" -Clinker=no-such-cc --emit=link"), "`no-such-cc` not found"),
    (Fault::Compiler("set -- \"$@\" -Clink-arg=-lgone --emit=link"), "-lgone"),
    (Fault::Compiler("echo 'LLVM ERROR: IO failure' >&2; exit 101"), "IO failure"),
    (Fault::Compiler("kill -KILL $$"), "killed from outside"),
    (Fault::Compiler("kill -ABRT $$"), "the compiler ended with"),
    (Fault::HardLimit("-s 2048"), "ulimit -Hs"),
    (Fault::HardLimit("-n 64"), "ulimit -Hn"),
    (Fault::HardLimit("-f 40000"), "ulimit -Hf"),
    (Fault::HardLimit("-v 5000000"), "refused to start a thread"),
    (Fault::Signal("KILL"), "killed from outside"),
    (Fault::Signal("TERM"), "SIGTERM"),
    (Fault::SmallDisk("1m"), "not graded"),
    (Fault::SmallDisk("7m"), "lacks the room"),
    (Fault::RandomKills, ""),
    (Fault::RandomKills, ""),
];

/// Python has no compiler, and one fault of each other kind shows that it shares Rust's checks.
const PYTHON_FAULTS: [(Fault, &str); 5] = [
    (Fault::HardLimit("-n 64"), "ulimit -Hn"),
    (Fault::HardLimit("-v 5000000"), "refused to start a thread"),
    (Fault::Signal("KILL"), "killed from outside"),
    (Fault::SmallDisk("7m"), "lacks the room"),
    (Fault::RandomKills, ""),
];

#[test]
fn every_student_ends_with_their_true_score_or_with_none() {
    let course = Course::new(&format!("{DOUBLE_SPEC}{SPEC}"));
    course.write("suite.rs", "#[test] fn six() { assert_eq!(homework::double(3), 6) }");
    let hook = course.path("hook");
    let folder = course.path("");
    let rustc = course.rustc_wrapper(&format!("grep -qs VICTIM src/lib.rs && . {hook:?}"));
    let sources = [
        &DEMANDING.replace("COURSE", folder.to_str().unwrap()),
        &format!("{HALF}fn gone() {{}}"),
        "fn double(",
    ];
    for (number, source) in sources.iter().enumerate() {
        course.write(&format!("class/s{number}/Cargo.toml"), MANIFEST);
        course.write(&format!("class/s{number}/src/lib.rs"), source);
        let main = "fn main() { println!(\"{}\", homework::double(3)) }";
        course.write(&format!("class/s{number}/src/main.rs"), main);
    }
    let grade = || {
        let mut command = course.grade_command(&["--no-sandbox", "--jobs=2"]);
        command.env("RUSTC", &rustc).env("MARKSHEET_CACHE", course.path("cache"));
        command
    };
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    for (round, fault) in FAULTS.into_iter().enumerate() {
        let victim = match fault.0 {
            Fault::Compiler(_) => random.next_u32() as usize % 2,
            _ => 0,
        };
        // Changed work is built and marked again.
        let file = format!("class/s{victim}/src/lib.rs");
        course.write(&file, format!("{}// VICTIM {round}", sources[victim])).write("hook", "");
        check_scores(fault, grade, &["3", "0.5", "0"], &course, &mut random);
    }
}

#[test]
fn the_same_holds_for_python() {
    let course = Course::new(&Language::Python.double_spec());
    course.write("class/s1/hw.py", "def double(n): return n * n");
    let source = DEMANDING_PYTHON.replace("COURSE", course.path("").to_str().unwrap());
    let grade = || course.grade_command(&["--no-sandbox", "--jobs=1"]);
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    for (round, fault) in PYTHON_FAULTS.into_iter().enumerate() {
        course.write("class/s0/hw.py", format!("{source}# {round}"));
        check_scores(fault, grade, &["1", "0.5"], &course, &mut random);
    }
}

#[test]
fn a_python_that_is_killed_is_not_replaced_by_the_next_on_the_path() {
    let course = Language::Python.course(&Language::Python.double_spec(), "");
    course.write("dying.txt", "#!/bin/sh\nkill -KILL $$\n");
    let install = "cp dying.txt python3 && chmod +x python3 && PATH=$PWD:$PATH";
    let mut shell = after_shell(&[], install, &course.mark_command(&[]));
    assert_has(Ran::of(shell.env_remove("MARKSHEET_PYTHON")).exits(3), &["python3 was killed"]);
}

/// Grades with the fault, and then again without it.
fn check_scores(
    (fault, words): (Fault, &str),
    grade: impl Fn() -> Command,
    true_scores: &[&str],
    course: &Course,
    random: &mut TestRng,
) {
    let Some(ran) = grade_with(fault, grade(), course, random) else { return };
    let scores = course.grades(&["score"]);
    let is_fair = |(score, right): (&String, &&str)| score.is_empty() || score == right;
    assert!(scores.iter().zip(true_scores).all(is_fair), "{fault:?}: {scores:?}\n{ran}");
    // A run that fails before its first student leaves the last run's scores.
    let is_complete = scores == true_scores && !ran.stdout.is_empty();
    assert_eq!(ran.code, if is_complete { 0 } else { 3 }, "{fault:?}\n{ran}");
    assert_has(&ran, &[words]);

    let _ = std::fs::remove_file(course.write("hook", "").path("signal"));
    let again = Ran::of(&mut grade());
    assert_eq!(course.grades(&["score"]), true_scores, "after {fault:?}\n{again}");
}

/// Gives `None` if this machine cannot make the fault.
fn grade_with(
    fault: Fault,
    mut grade: Command,
    course: &Course,
    random: &mut TestRng,
) -> Option<Ran> {
    match fault {
        Fault::Compiler(line) => {
            course.write("hook", line);
        }
        Fault::Signal(name) => {
            course.write("signal", name);
        }
        Fault::HardLimit(limit) => grade = after_shell(&[], &format!("ulimit {limit}"), &grade),
        Fault::SmallDisk(size) => {
            let may_mount = Command::new("unshare").args(["-rm", "true"]).status();
            if !may_mount.is_ok_and(|status| status.success()) {
                eprintln!("a full disk is not tested, since `unshare -rm` does not work here");
                return None;
            }
            let mount = format!("mkdir -p disk && mount -t tmpfs -o size={size} none disk");
            grade =
                after_shell(&["unshare", "-rm"], &mount, grade.env("TMPDIR", course.path("disk")));
        }
        Fault::RandomKills => {
            let harness = grade.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            for _ in 0..3 {
                std::thread::sleep(Duration::from_millis(u64::from(random.next_u32() % 300)));
                kill(&children_of(&harness));
            }
            return Some(harness.wait_with_output().unwrap().into());
        }
    }
    Some(Ran::of(&mut grade))
}

#[test]
fn a_link_that_the_crate_breaks_is_placed_in_its_code() {
    let spec = "[[suite]]\nfile = 'suite.rs'";
    let suite = "#[test] fn other() { homework::other() }";
    for declaration in [
        r#"extern "C" { fn no_such(); }"#,
        r#"#[link(name = "no-such")] extern "C" { fn no_such(); }"#,
        r#"extern "C" { #[link_name = "no_other"] fn no_such(); }"#,
        #[cfg(target_arch = "x86_64")]
        r#"unsafe fn no_such() { std::arch::asm!("call nowhere") }"#,
    ] {
        let source = format!("{DOUBLE}{declaration}\npub fn other() {{ unsafe {{ no_such() }} }}");
        let course = Course::with(spec, &source);
        let ran = course.write("suite.rs", suite).mark(&[]).gives("compile_error").exits(1);
        assert_has(&ran, &["the linker cannot find `no", "src/lib.rs:2"]);
    }
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let ran = course.write("work/src/main.rs", "#![no_main]").run(&["run", "spec.toml", "work"]);
    assert_has(ran.exits(1), &["the linker cannot find `main`", "src/main.rs:1"]);
}

#[test]
fn a_process_that_is_stopped_from_outside_has_not_timed_out() {
    for language in LANGUAGES {
        let course = Course::new(&format!("limits.seconds = 0.05\n{}", language.double_spec()));
        let source = language.pick(DEMANDING, DEMANDING_PYTHON);
        let source = source.replace("COURSE", course.path("").to_str().unwrap());
        course.write(&format!("work/{}", language.file()), source).write("signal", "STOP");
        assert_has(course.mark(&["--no-sandbox"]).exits(3), &["stopped from outside"]);
    }
}

#[test]
fn confined_code_cannot_pass_its_failure_off_as_the_machines() {
    let cases =
        [1, 2, 3, 9, 15, 19, 20].map(|signal| format!("{{ args = [{signal}], expect = 0 }}"));
    let rust = r#"extern "C" { fn raise(signal: i32) -> i32; }
        pub fn fail(signal: i32) -> u8 {
            unsafe { raise(signal) };
            std::fs::create_dir(std::env::var("MARKSHEET_THREAD_REFUSED").unwrap()).unwrap();
            1
        }"#;
    let python = "import ctypes, os\ndef fail(signal):\n    ctypes.CDLL(None)['raise'](signal)\n    \
        if signal == 9: os.mkdir(os.environ['MARKSHEET_THREAD_REFUSED'])\n    return 1";
    for language in LANGUAGES {
        let signature = language.pick("fn fail(signal: i32) -> u8", "def fail(signal: int) -> int");
        let spec = language.spec_of(&[(signature, &cases.join(","))]);
        language
            .course(&spec, language.pick(rust, python))
            .mark(&[])
            .gives(&["wrong"; 7].join(" "));
    }
}
