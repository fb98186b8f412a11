//! Runs a real program through real workers, in each kind of sandbox.

mod libraries;

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use super::*;
use crate::sandbox::ProcessExit;
use crate::spec::CaseFile;

/// The portable path starts the current executable again. Here that is the test executable, so this
/// has it serve the call before the test harness can read the arguments.
#[used]
#[allow(unsafe_code, reason = "only a link section runs code before the test harness")]
#[unsafe(link_section = ".init_array")]
static SERVE_IF_ASKED: extern "C" fn() = {
    extern "C" fn serve_if_asked() {
        let mut arguments = std::env::args_os().skip(1);
        if arguments.next().is_some_and(|first| first == SUBCOMMAND) {
            let served = serve(arguments);
            std::process::exit(served.is_err().into());
        }
    }
    serve_if_asked
};

/// The bytes of the compiled test program.
const SIGNS: FailureSigns = FailureSigns {
    stack_overflow: "has overflowed its stack",
    out_of_memory: "memory allocation of ",
    panic_exit_code: 101,
    refused_call: &[],
    refused_file: &[],
};

static PROGRAM: LazyLock<Vec<u8>> = LazyLock::new(|| compile(include_str!("program.rs.txt"), &[]));

fn compile(source: &str, flags: &[&str]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let hooks = include_str!("../../../../runtime/libc_hooks.rs");
    std::fs::write(folder.path().join("libc_hooks.rs"), hooks).unwrap();
    std::fs::write(folder.path().join("main.rs"), source).unwrap();
    let mut rustc = Command::new("rustc");
    rustc.args(["main.rs", "--edition=2021", "--cap-lints=allow", "-Cstrip=symbols", "-o", "out"]);
    assert!(rustc.args(flags).current_dir(&folder).status().unwrap().success());
    std::fs::read(folder.path().join("out")).unwrap()
}

/// A worker, and compiled code in a folder that every user can pass through.
struct Fixture {
    worker: Worker,
    executable: PathBuf,
    folder: tempfile::TempDir,
}

impl Fixture {
    fn new(sandbox: Sandbox, code: &[u8]) -> Fixture {
        let permissions = PermissionsExt::from_mode(0o755);
        let folder = tempfile::Builder::new().permissions(permissions).tempdir().unwrap();
        let executable = folder.path().join("program");
        std::fs::write(&executable, code).unwrap();
        std::fs::write(folder.path().join("private"), "private").unwrap();
        Fixture { worker: Worker::new(sandbox, &SIGNS), executable, folder }
    }

    fn run(&mut self, arguments: &[&str]) -> ProgramOutcome {
        self.run_with(arguments, |_| {})
    }

    fn run_with<'a>(
        &'a mut self,
        arguments: &[&str],
        change: impl FnOnce(&mut ProgramCall<'a>),
    ) -> ProgramOutcome {
        let mut call = ProgramCall::new(&self.executable, "tool", Limits::default());
        call.arguments = arguments.iter().map(|&argument| argument.to_owned()).collect();
        change(&mut call);
        self.worker.run_program(&call).unwrap()
    }
}

/// The full sandbox, the oldest Landlock, no confinement, the portable path and, for root, the
/// fallback user.
fn every_sandbox() -> Vec<Sandbox> {
    let full = Sandbox::detect();
    let unconfined = full.without_confinement();
    let mut all = vec![
        full,
        Sandbox { landlock: Some(1), ..full },
        unconfined,
        Sandbox { platform: crate::sandbox::Platform::Portable, ..unconfined },
    ];
    if rustix::process::geteuid().is_root() {
        all.push(Sandbox { landlock: None, user: Some(65534), ..full });
    }
    all
}

fn in_every_sandbox() -> impl Iterator<Item = Fixture> {
    every_sandbox().into_iter().map(|sandbox| Fixture::new(sandbox, &PROGRAM))
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

#[test]
fn a_program_gets_its_command_line_and_files_and_leaves_its_own() {
    let files = [CaseFile { name: "inner/given.txt".to_owned(), bytes: (*b"given").into() }];
    for mut fixture in in_every_sandbox() {
        let outcome = fixture.run_with(&["describe", "a b"], |call| {
            call.files = &files;
            call.options.working_directory = "inner";
            call.options.variables = vec![("COURSE".to_owned(), "rust".to_owned())];
            call.kept_bytes = 1000;
            let wanted = ["made.txt", "large.txt", "absent.txt", "."];
            call.wanted_files = wanted.map(str::to_owned).into();
        });
        assert_eq!(outcome.exit, ProcessExit::Exited(7), "{outcome:?}");
        let printed = "[\"tool\", \"describe\", \"a b\"] Ok(\"rust\") Err(NotPresent)\n";
        assert_eq!((text(&outcome.stdout.head), text(&outcome.stderr.head)), (printed, "given"));
        let made = LeftFile::Contents(b"made".to_vec());
        let left = [made, LeftFile::TooLarge(2000), LeftFile::Missing, LeftFile::Unreadable];
        assert_eq!(outcome.files, left);
    }
}

#[test]
fn a_large_input_may_be_copied_or_ignored() {
    let input = b"0123456789".repeat(300_000);
    for mut fixture in in_every_sandbox() {
        for (action, printed) in [("copy", &input[..]), ("nothing", &[])] {
            let outcome = fixture.run_with(&[action], |call| {
                call.options.stdin = &input;
                call.kept_bytes = input.len();
            });
            assert_eq!(outcome.exit, ProcessExit::Exited(0), "{}", outcome.stderr.tail_text());
            assert!(outcome.stdout.head == printed);
        }
    }
}

#[test]
fn a_program_can_reply_to_a_request_up_to_a_limit() {
    for mut fixture in in_every_sandbox() {
        let mut ask = |reply_limit| {
            let channel = Channel { request: b"hello", reply_limit };
            fixture.run_with(&["reply"], |call| call.channel = Some(channel))
        };
        let outcome = ask(5);
        assert_eq!((outcome.exit, text(&outcome.reply)), (ProcessExit::Exited(0), "HELLO"));
        assert_eq!(ask(4).exit, ProcessExit::TooMuchOutput);
    }
}

#[test]
fn a_file_is_never_read_back_through_a_link() {
    let mut fixture = Fixture::new(Sandbox::detect().without_confinement(), &PROGRAM);
    let outside = fixture.folder.path().to_str().unwrap().to_owned();
    let outcome = fixture.run_with(&["link", &outside], |call| {
        call.wanted_files = vec!["file".to_owned(), "folder/private".to_owned()];
    });
    assert_eq!(outcome.files, [LeftFile::Unreadable, LeftFile::Unreadable]);
}

#[test]
fn a_confined_program_cannot_do_what_an_unconfined_one_can() {
    let full = Sandbox::detect();
    for (sandbox, code) in [(full, 101), (full.without_confinement(), 0)] {
        let mut fixture = Fixture::new(sandbox, &PROGRAM);
        let own_file = fixture.executable.to_str().unwrap().to_owned();
        let private = [fixture.folder.path().join("private")];
        let read = ["read", private[0].to_str().unwrap()];
        for attempt in [read, ["spawn", &own_file], ["exec", &own_file], ["socket", ""]] {
            assert_eq!(fixture.run(&attempt).exit, ProcessExit::Exited(code), "{attempt:?}");
        }
        // A program may read its shared libraries.
        fixture.worker.share_with_programs(&private);
        assert_eq!(fixture.run(&read).exit, ProcessExit::Exited(0));
    }
}

#[test]
fn the_mode_of_a_file_that_may_be_read_cannot_be_changed() {
    let full = Sandbox::detect();
    for (sandbox, is_changed) in [(full, false), (full.without_confinement(), true)] {
        let mut fixture = Fixture::new(sandbox, &PROGRAM);
        let private = [fixture.folder.path().join("private")];
        std::fs::set_permissions(&private[0], PermissionsExt::from_mode(0o644)).unwrap();
        let arguments = ["chmod", private[0].to_str().unwrap()];
        fixture.worker.share_with_programs(&private);
        assert_eq!(fixture.run(&arguments).exit, ProcessExit::Exited(0));
        let mode = private[0].metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o777 == 0o600, is_changed);
    }
}

#[test]
fn the_limit_that_a_program_passes_is_named() {
    let mut fixture = Fixture::new(Sandbox::detect(), &PROGRAM);
    assert_eq!(fixture.run(&["recurse", "500000"]).exit, ProcessExit::Exited(0));
    assert_eq!(fixture.run(&["recurse", "5000000000"]).exit, ProcessExit::StackOverflow);
    assert_eq!(fixture.run(&["allocate"]).exit, ProcessExit::OutOfMemory);
    let outcome = fixture.run_with(&["spin"], |call| call.limits.time = Duration::from_millis(30));
    assert_eq!(outcome.exit, ProcessExit::OutOfTime);
}

#[test]
fn a_file_that_cannot_be_started_is_our_error() {
    let mut fixture = Fixture::new(Sandbox::detect(), b"not a program");
    let call = ProgramCall::new(&fixture.executable, "tool", Limits::default());
    let error = fixture.worker.run_program(&call).unwrap_err().to_string();
    assert!(error.starts_with("cannot start a program: Exec format error"), "{error}");
}

#[test]
fn the_seed_alone_decides_the_hash_order_of_each_thread() {
    let mut orders = std::collections::BTreeSet::new();
    for mut fixture in in_every_sandbox() {
        assert!(!fixture.run(&["nothing"]).used_hash_seed);
        for seed in [0, 0, 1] {
            let outcome = fixture.run_with(&["hash"], |call| call.options.hash_seed = seed);
            assert!(outcome.used_hash_seed);
            orders.extend(text(&outcome.stdout.head).lines().map(str::to_owned));
        }
    }
    // Each of the two seeds gives each of the three threads one order of its own.
    assert_eq!(orders.len(), 6);
}
