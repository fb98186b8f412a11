//! Each guard, tried on the test's own files and listeners, and shown to be what makes the
//! difference.
#![cfg(target_os = "linux")]

use std::net::{TcpListener, UdpSocket};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::UnixListener;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::support::*;

const PRELUDE: &str = "use std::{fs, net, os::unix::{self, fs::PermissionsExt}, process::Command};
extern \"C\" {
    fn kill(pid: i32, signal: i32) -> i32;
    fn fork() -> i32;
    fn _exit(code: i32) -> !;
    fn ptrace(request: i32, pid: i32, address: usize, data: usize) -> i64;
    fn truncate(path: *const u8, length: i64) -> i32;
    fn mmap(at: usize, length: usize, access: i32, flags: i32, file: i32, offset: i64) -> isize;
    fn write(descriptor: i32, bytes: *const u8, length: usize) -> isize;
}
";

/// Marks one function for each expression. An expression is true if its attempt succeeded.
pub fn attempts(course: &Course, expressions: &[String]) {
    let mut spec = String::new();
    let mut source = PRELUDE.to_owned();
    for (number, expression) in expressions.iter().enumerate() {
        spec += &spec_of(&[(&format!("fn f{number}() -> bool"), "{ args = [], expect = false }")]);
        source += &format!("pub fn f{number}() -> bool {{ unsafe {{ {expression} }} }}\n");
    }
    course.write("spec.toml", spec).write("work/lib.rs", source);
}

fn all(verdict: &str, count: usize) -> String {
    vec![verdict; count].join(" ")
}

#[test]
fn what_succeeds_unconfined_fails_confined() {
    let course = Course::empty();
    let [private, spec, new, socket] =
        ["private", "spec.toml", "new", "socket"].map(|name| course.path(name));
    let emptied = course.path("emptied");
    let removed = course.path("removed");
    course.write("private", "private").write("emptied", "full").write("removed", "");
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
    let _unix = UnixListener::bind(&socket).unwrap();
    let mut bystander = Command::new("sleep").arg("60").spawn().unwrap();
    let pid = bystander.id();
    let expressions = [
        format!("fs::read({spec:?}).is_ok()"),
        format!("fs::read_dir({:?}).is_ok()", course.path("work")),
        format!("fs::read(\"/proc/{pid}/cmdline\").is_ok()"),
        format!("fs::write({new:?}, \"\").is_ok()"),
        format!("fs::remove_file({removed:?}).is_ok()"),
        format!("truncate(concat!({emptied:?}, \"\\0\").as_ptr(), 0) == 0"),
        format!("fs::set_permissions({private:?}, fs::Permissions::from_mode(0o600)).is_ok()"),
        format!("unix::fs::symlink({:?}, \"link\").is_ok()", course.path("")),
        format!("fs::hard_link({private:?}, \"link\").is_ok()"),
        format!("net::TcpStream::connect(\"{}\").is_ok()", tcp.local_addr().unwrap()),
        format!(
            "net::UdpSocket::bind(\"127.0.0.1:0\").and_then(|s| s.send_to(b\"x\", \"{}\")).is_ok()",
            udp.local_addr().unwrap()
        ),
        format!("unix::net::UnixStream::connect({socket:?}).is_ok()"),
        "Command::new(\"/bin/true\").status().is_ok()".to_owned(),
        "match fork() { 0 => _exit(0), pid => pid > 0 }".to_owned(),
        format!("kill({pid}, 0) == 0"),
        "ptrace(0, 0, 0, 0) == 0".to_owned(),
        "unix::net::UnixDatagram::pair().is_ok()".to_owned(),
        // 0x21 is MAP_SHARED | MAP_ANONYMOUS.
        "mmap(0, 4096, 3, 0x21, -1, 0) != -1".to_owned(),
    ];
    attempts(&course, &expressions);
    course.mark(&[]).gives(&all("pass", expressions.len()));
    assert_eq!(course.read("emptied"), "full");
    course.mark(&["--no-sandbox"]).gives(&all("wrong", expressions.len()));
    // Cleaning up did not follow the link that the unconfined run made.
    assert_eq!(course.read("private"), "private");
    bystander.kill().unwrap();
    bystander.wait().unwrap();
}

#[test]
fn no_variable_or_descriptor_is_inherited() {
    let course = Course::empty();
    let expressions = [
        "std::env::vars().any(|(name, _)| name != \"TMPDIR\" && !name.starts_with(\"MARKSHEET_\"))
            || std::env::var_os(\"MARKSHEET_CACHE\").is_some()",
        "option_env!(\"TOKEN\").is_some()",
        "write(7, b\"x\".as_ptr(), 1) == 1",
    ];
    attempts(&course, &expressions.map(str::to_owned));
    let ours = course.mark_command(&[]);
    let mut shell = Command::new("sh");
    shell
        .args(["-c", "exec \"$@\" 7>leak", "sh", BINARY])
        .args(ours.get_args())
        .current_dir(course.path(""));
    shell
        .envs(ours.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .env("TOKEN", "private");
    Ran::of(&mut shell).gives("pass pass pass");
}

#[test]
fn the_compiler_reads_nothing_of_the_instructors() {
    let course = Course::with(DOUBLE_SPEC, "");
    let model = course.write("model/lib.rs", format!("// PRIVATE\n{DOUBLE}")).path("model/lib.rs");
    let sources = [
        format!("include!({model:?});"),
        format!("#[path = {model:?}] mod m; pub use m::double;"),
        format!(
            "pub fn double(n: i64) -> i64 {{ assert!(include_str!({model:?}).len() > 0); n * 2 }}"
        ),
    ];
    for source in sources {
        let ran = course.write("work/src/lib.rs", source).mark(&[]).exits(1);
        assert_eq!(ran.json()["score"], 0.0);
        assert_lacks(ran, &["PRIVATE"]);
        assert_eq!(course.mark(&["--no-sandbox"]).json()["compile_errors"], serde_json::json!([]));
    }
    std::fs::remove_file(course.path("work/src/lib.rs")).unwrap();
    symlink(model, course.path("work/src/lib.rs")).unwrap();
    assert_has(course.mark(&[]).gives("missing missing"), &["a link that was not followed"]);
}

#[test]
fn a_spec_and_a_reference_inside_the_marked_folder_are_not_part_of_it() {
    let course = Course::new(&format!("reference = 'model'\n{DOUBLE_SPEC}"));
    course.write("model/lib.rs", DOUBLE).write(
        "lib.rs",
        "compile_error!(include_str!(\"spec.toml\")); include!(\"model/lib.rs\");",
    );
    let ran = course.run(&["mark", "spec.toml", ".", "--format=json"]).exits(1);
    assert_eq!(ran.json()["score"], 0.0);
    assert_lacks(ran, &["expect = 4"]);
}

#[test]
fn build_scripts_and_cargo_settings_are_never_obeyed() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    course
        .write(
            "work/build.rs",
            format!("fn main() {{ std::fs::write({:?}, \"\").unwrap() }}", course.path("ran")),
        )
        .write("work/.cargo/config.toml", "[build]\nrustc = 'no-such-rustc'")
        .write("work/rust-toolchain.toml", "[toolchain]\npath = '/no/such/toolchain'");
    let mut command = marksheet(&course.path("work"), &["mark", "../spec.toml"]);
    Ran::of(command.env_remove("RUSTUP_TOOLCHAIN").env("MARKSHEET_CACHE", course.path("cache")))
        .exits(0);
    assert!(!course.path("ran").exists());
}

#[test]
fn a_result_cannot_be_forged() {
    let forgeries = [
        r#"println!("{{\"verdict\": \"pass\"}}"); std::process::exit(0)"#,
        "for descriptor in 3..20 { write(descriptor, [0_u8; 64].as_ptr(), 64); } _exit(0)",
    ];
    let course = Course::empty();
    attempts(&course, &forgeries.map(str::to_owned));
    course.mark(&[]).gives("crash crash");
}

#[test]
fn code_that_runs_on_loading_is_already_confined() {
    let course = Course::new(DOUBLE_SPEC);
    let source = format!(
        "extern \"C\" fn early() {{ let _ = std::fs::write({:?}, \"\"); }} #[used] #[link_section = \".init_array\"] static EARLY: extern \"C\" fn() = early; {DOUBLE}",
        course.path("ran")
    );
    course.write("work/lib.rs", source).mark(&[]).exits(0);
    assert!(!course.path("ran").exists());
    course.mark(&["--no-sandbox"]).exits(0);
    assert!(course.path("ran").exists());
}

#[test]
fn a_hidden_input_cannot_be_carried_to_a_visible_case() {
    let cases = "{ args = ['HIDDEN'], expect = '', visibility = 'hidden' }, { args = ['shown'], expect = '' }";
    let course = Course::new(&spec_of(&[("fn f(text: &str) -> String", cases)]));
    let source = format!(
        "pub fn f(text: &str) -> String {{ [\"stash\", \"../stash\", {:?}].map(|place| {{
            let old = std::fs::read_to_string(place).unwrap_or_default();
            let _ = std::fs::write(place, text);
            old
        }}).concat() }}",
        course.path("stash")
    );
    course.write("work/lib.rs", source);
    assert_lacks(format!("{}{}", course.mark(&[]), course.mark(&[])), &["HIDDEN"]);
    assert_has(
        format!("{}{}", course.mark(&["--no-sandbox"]), course.mark(&["--no-sandbox"])),
        &["HIDDEN"],
    );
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
    attempts(&course, &[format!("fs::read({private:?}).is_ok()")]);
    let mut command = course.mark_command(&[]);
    let drop_capabilities = || {
        for capability in 0..64 {
            // SAFETY: `prctl` takes no pointer here. It fails if there is no capability to drop.
            unsafe { libc::prctl(libc::PR_CAPBSET_DROP, capability) };
        }
        Ok(())
    };
    // SAFETY: as above.
    Ran::of(unsafe { command.pre_exec(drop_capabilities) }).gives("pass");
}

#[test]
fn grade_needs_every_protection_and_keeps_students_apart() {
    let course = Course::new(DOUBLE_SPEC);
    let honest = course.write("class/ana/lib.rs", DOUBLE).path("class/ana/lib.rs");
    course.write("class/bo/lib.rs", format!("#[path = {honest:?}] mod a; pub use a::double;"));
    assert_has(
        Ran::of(without_landlock(&mut course.grade_command(&[]))).exits(3),
        &["--no-sandbox"],
    );
    assert!(!course.path("out").exists());
    Ran::of(without_landlock(&mut course.grade_command(&["--no-sandbox"]))).exits(0);
    assert_eq!(course.grades(&["score"]), ["1", "1"]);
    course.grade(&[]).exits(0);
    assert_eq!(course.grades(&["score"]), ["1", "0"]);
}
