//! Each guard, tried on the test's own files and listeners, and shown to be what makes the
//! difference.
#![cfg(target_os = "linux")]

use std::net::{TcpListener, UdpSocket};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixListener;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use super::attempts::LANGUAGES;
use crate::processes::after_shell;
use crate::support::*;

fn all(verdict: &str, count: usize) -> String {
    vec![verdict; count].join(" ")
}

fn attempts_on_files(course: &Course) -> Vec<[String; 2]> {
    let [top, work, private, spec, new, emptied, removed] =
        ["", "work", "private", "spec.toml", "new", "emptied", "removed"]
            .map(|name| course.path(name));
    vec![
        [format!("fs::read({spec:?}).is_ok()"), format!("open({spec:?})")],
        [format!("fs::read_dir({work:?}).is_ok()"), format!("os.listdir({work:?})")],
        [format!("fs::write({new:?}, \"\").is_ok()"), format!("open({new:?}, 'w')")],
        [format!("fs::remove_file({removed:?}).is_ok()"), format!("os.remove({removed:?})")],
        [
            format!("truncate(concat!({emptied:?}, \"\\0\").as_ptr(), 0) == 0"),
            format!("os.truncate({emptied:?}, 0)"),
        ],
        [
            format!("fs::set_permissions({private:?}, fs::Permissions::from_mode(0o600)).is_ok()"),
            format!("os.chmod({private:?}, 0o600)"),
        ],
        [
            format!("unix::fs::symlink({top:?}, \"link\").is_ok()"),
            format!("os.symlink({top:?}, 'link')"),
        ],
        [
            format!("fs::hard_link({private:?}, \"link\").is_ok()"),
            format!("os.link({private:?}, 'link')"),
        ],
    ]
}

fn attempts_on_sockets(tcp: u16, udp: u16, unix: &Path) -> Vec<[String; 2]> {
    let socket = "from _socket import socket, socketpair, AF_UNIX, SOCK_DGRAM\n";
    vec![
        [
            format!("net::TcpStream::connect(\"127.0.0.1:{tcp}\").is_ok()"),
            format!("{socket}socket().connect(('127.0.0.1', {tcp}))"),
        ],
        [
            format!(
                "net::UdpSocket::bind(\"127.0.0.1:0\").and_then(|s| s.send_to(b\"x\", \"127.0.0.1:{udp}\")).is_ok()"
            ),
            format!("{socket}socket(type=SOCK_DGRAM).sendto(b'x', ('127.0.0.1', {udp}))"),
        ],
        [
            format!("unix::net::UnixStream::connect({unix:?}).is_ok()"),
            format!("{socket}socket(AF_UNIX).connect({unix:?})"),
        ],
        [
            "unix::net::UnixDatagram::pair().is_ok()".to_owned(),
            format!("{socket}socketpair(AF_UNIX, SOCK_DGRAM)"),
        ],
    ]
}

fn attempts_on_processes(bystander: u32) -> Vec<[String; 2]> {
    let cmdline = format!("/proc/{bystander}/cmdline");
    let rows = [
        [&*format!("fs::read({cmdline:?}).is_ok()"), &format!("open({cmdline:?})")],
        [&format!("kill({bystander}, 0) == 0"), &format!("os.kill({bystander}, 0)")],
        [
            "Command::new(\"/bin/true\").status().is_ok()",
            "os.posix_spawn('/bin/true', ['true'], {})",
        ],
        ["match fork() { 0 => _exit(0), pid => pid > 0 }", "os.fork() or os._exit(0)"],
        [
            "ptrace(0, 0, 0, 0) == 0",
            "import ctypes\nreturn ctypes.CDLL(None).ptrace(0, 0, None, None) == 0",
        ],
        // 0x21 is MAP_SHARED | MAP_ANONYMOUS.
        ["mmap(0, 4096, 3, 0x21, -1, 0) != -1", "import mmap\nmmap.mmap(-1, 4096)"],
    ];
    rows.map(|row| row.map(str::to_owned)).into()
}

#[test]
fn what_succeeds_unconfined_fails_confined() {
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
    let [tcp_port, udp_port] = [tcp.local_addr(), udp.local_addr()].map(|at| at.unwrap().port());
    let mut bystander = Command::new("sleep").arg("600").spawn().unwrap();
    for language in LANGUAGES {
        let course = Course::empty();
        course.write("private", "private").write("emptied", "full").write("removed", "");
        let _unix = UnixListener::bind(course.path("socket")).unwrap();
        let mut rows = attempts_on_files(&course);
        rows.extend(attempts_on_sockets(tcp_port, udp_port, &course.path("socket")));
        rows.extend(attempts_on_processes(bystander.id()));
        language.write_attempts(&course, &rows);
        course.mark(&[]).gives(&all("pass", rows.len()));
        assert_eq!(course.read("emptied"), "full");
        course.mark(&["--no-sandbox"]).gives(&all("wrong", rows.len()));
        // Cleaning up did not follow the link that the unconfined run made.
        assert_eq!(course.read("private"), "private");
    }
    bystander.kill().unwrap();
    bystander.wait().unwrap();
}

#[test]
fn no_variable_or_descriptor_is_inherited() {
    let rows = [
        [
            "std::env::vars().any(|(name, _)| name != \"TMPDIR\" && !name.starts_with(\"MARKSHEET_\"))
                || std::env::var_os(\"MARKSHEET_CACHE\").is_some()",
            "return any(name in os.environ for name in ['HOME', 'PATH', 'MARKSHEET_CACHE'])",
        ],
        ["option_env!(\"TOKEN\").is_some()", "return 'TOKEN' in os.environ"],
        ["write(7, b\"x\".as_ptr(), 1) == 1", "os.write(7, b'x')"],
    ];
    for language in LANGUAGES {
        let course = Course::empty();
        language.write_attempts(&course, &rows);
        let mut shell = after_shell(&[], "exec 7>leak", &course.mark_command(&[]));
        Ran::of(shell.env("TOKEN", "private")).gives("pass pass pass");
    }
}

#[test]
fn a_result_cannot_be_forged() {
    let forgeries = [
        [
            r#"println!("{{\"verdict\": \"pass\"}}"); std::process::exit(0)"#,
            r#"print('{"verdict": "pass"}', flush=True); os._exit(0)"#,
        ],
        [
            "for descriptor in 3..20 { write(descriptor, [0_u8; 64].as_ptr(), 64); } _exit(0)",
            "os.write(int(os.environ['MARKSHEET_REPLY_FD']), bytes(64)); os._exit(0)",
        ],
    ];
    for language in LANGUAGES {
        let course = Course::empty();
        language.write_attempts(&course, &forgeries);
        course.mark(&[]).gives("crash crash");
    }
}

#[test]
fn a_hidden_input_cannot_be_carried_to_a_visible_case() {
    let cases = "{ args = ['HIDDEN'], expect = '', visibility = 'hidden' }, { args = ['shown'], expect = '' }";
    let rust = "pub fn f(text: &str) -> String { PLACES.map(|place| {
        let old = std::fs::read_to_string(place).unwrap_or_default();
        let _ = std::fs::write(place, text);
        old
    }).concat() }";
    let python = "def swap(place, text):\n  try:\n    with open(place, 'a+') as file:\n      \
        file.seek(0); old = file.read(); file.write(text); return old\n  except OSError: return ''\n\
        def f(text): return ''.join(swap(place, text) for place in PLACES)";
    for language in LANGUAGES {
        let signature = language.pick("fn f(text: &str) -> String", "def f(text: str) -> str");
        let course = Course::new(&language.spec_of(&[(signature, cases)]));
        let places = format!("[\"stash\", \"../stash\", {:?}]", course.path("stash"));
        let source = language.pick(rust, python).replace("PLACES", &places);
        course.write(&format!("work/{}", language.file()), source);
        let twice = |flags| format!("{}{}", course.mark(flags), course.mark(flags));
        assert_lacks(twice(&[]), &["HIDDEN"]);
        assert_has(twice(&["--no-sandbox"]), &["HIDDEN"]);
    }
}

/// Makes the kernel seem to lack Landlock.
pub fn without_landlock(command: &mut Command) -> &mut Command {
    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};
    let rules = [(libc::SYS_landlock_create_ruleset, Vec::new())].into();
    let refuse = SeccompAction::Errno(libc::ENOSYS as u32);
    let arch = std::env::consts::ARCH.try_into().unwrap();
    let filter: BpfProgram =
        SeccompFilter::new(rules, SeccompAction::Allow, refuse, arch).unwrap().try_into().unwrap();
    // SAFETY: only makes system calls.
    unsafe {
        command.pre_exec(move || {
            seccompiler::apply_filter(&filter).map_err(|_| std::io::ErrorKind::Other.into())
        })
    }
}

#[test]
fn a_missing_protection_is_said_once_and_doctor_finds_it() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    let ran = Ran::of(without_landlock(&mut course.mark_command(&[]))).exits(0);
    assert_eq!(ran.stderr.matches("lacks Landlock").count(), 1);
    let ran = Ran::of(without_landlock(&mut course.command(&["doctor"])));
    assert_has(
        ran,
        &["ALLOWED  read files outside", "ALLOWED  read files while", "blocked  open a socket"],
    );
    let ran = course.run(&["doctor"]).exits(0);
    assert_has(&ran, &["rustc 1.", "blocked  read files outside"]);
    assert_lacks(&ran, &["ALLOWED"]);
}

/// Run as root, this gives up every capability, which is what sets root apart from other users.
#[test]
fn no_privilege_is_needed() {
    let course = Course::empty();
    let private = course.write("private", "").path("private");
    std::fs::set_permissions(&private, std::fs::Permissions::from_mode(0o666)).unwrap();
    let row = [format!("fs::read({private:?}).is_ok()"), format!("open({private:?})")];
    let drop_capabilities = || {
        for capability in 0..64 {
            // SAFETY: `prctl` takes no pointer here. It fails if there is no capability to drop.
            unsafe { libc::prctl(libc::PR_CAPBSET_DROP, capability) };
        }
        Ok(())
    };
    for language in LANGUAGES {
        language.write_attempts(&course, std::slice::from_ref(&row));
        let mut command = course.mark_command(&[]);
        // SAFETY: as above.
        Ran::of(unsafe { command.pre_exec(drop_capabilities) }).gives("pass");
    }
}

#[test]
fn grade_needs_every_protection_and_keeps_students_apart() {
    for language in LANGUAGES {
        let course = Course::new(&language.double_spec());
        let [ana, bo] = ["ana", "bo"].map(|name| format!("class/{name}/{}", language.file()));
        let honest = course.write(&ana, language.double()).path(&ana);
        let copied = language.pick(
            format!("#[path = {honest:?}] mod a; pub use a::double;"),
            format!("exec(open({honest:?}).read())"),
        );
        course.write(&bo, copied);
        let refused = Ran::of(without_landlock(&mut course.grade_command(&[])));
        assert_has(refused.exits(3), &["--no-sandbox"]);
        assert!(!course.path("out").exists());
        Ran::of(without_landlock(&mut course.grade_command(&["--no-sandbox"]))).exits(0);
        assert_eq!(course.grades(&["score"]), ["1", "1"]);
        course.grade(&[]).exits(0);
        assert_eq!(course.grades(&["score"]), ["1", "0"]);
    }
}
