//! `marksheet doctor`, which shows the toolchain and tries each protection of the sandbox.

use std::net::TcpListener;

use anyhow::Result;
use clap::Args;
use colored::Colorize;

use super::console::{Exit, print};
use crate::cache::Cache;
use crate::common::text::one_line;
use crate::marking::cases::Marker;
use crate::marking::report::Verdict;
use crate::rust::Rust;
use crate::rust::build::Toolchain;
use crate::sandbox::{Folder, Platform, Sandbox};
use crate::spec::Spec;
use crate::submission::Submission;

/// Show the toolchain, and try out each protection
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet doctor")]
pub struct Doctor;

/// What each probe tries, and an expression that is true if the attempt succeeds. The expression can
/// use a `file`, an `address` and a `program`, all of which belong to this command.
const PROBES: [(&str, &str); 7] = [
    ("read files outside its folder", "std::fs::read(file).is_ok()"),
    ("write files outside its folder", "std::fs::write(format!(\"{file}.new\"), \"\").is_ok()"),
    (
        "change a file's mode",
        "std::fs::set_permissions(file, std::fs::metadata(file).unwrap().permissions()).is_ok()",
    ),
    (
        "open a socket",
        "std::net::TcpStream::connect(address).is_ok() || \
         std::net::UdpSocket::bind(\"127.0.0.1:0\").is_ok()",
    ),
    ("start a process", "std::process::Command::new(program).arg(\"--version\").output().is_ok()"),
    ("pass its memory limit", "Vec::<u8>::new().try_reserve(256 << 20).is_ok()"),
    ("see your environment", "std::env::var_os(\"PATH\").is_some()"),
];

impl Doctor {
    pub fn run(self) -> Result<Exit> {
        let cache = Cache::locate();
        let sandbox = Sandbox::detect();
        let toolchain = Toolchain::find(&cache)?;
        let row = |label: &str, text: &str| print(&format!("{label:<11}{}\n", one_line(text)));
        let version = toolchain.version.lines().next().unwrap_or_default();
        row("marksheet", env!("CARGO_PKG_VERSION"))?;
        row("toolchain", &format!("{version}, at {}", toolchain.rustc.display()))?;
        row("cache", &format!("{}, up to {} MB", cache.folder.display(), cache.limit_mb))?;
        row(
            "Landlock",
            &sandbox
                .landlock
                .map_or("not available".to_owned(), |abi| format!("in force, ABI {abi}")),
        )?;
        row("seccomp", if sandbox.seccomp { "in force" } else { "not available" })?;
        row(
            "limits",
            if sandbox.platform == Platform::Linux {
                "CPU time, memory, output, disk and threads"
            } else {
                "wall clock and output only"
            },
        )?;
        print("\nShortcuts in building, which change no mark:\n")?;
        let case_server = (sandbox.platform == Platform::Portable)
            .then(|| "it needs the sandbox of Linux".to_owned());
        let of_cases = [("the case server", case_server)];
        for (name, why_off) in of_cases.into_iter().chain(toolchain.shortcuts.states()) {
            match why_off {
                None => print(&format!("  on   {name}\n"))?,
                Some(why) => print(&format!("  off  {name}: {}\n", one_line(&why)))?,
            }
        }
        print("\nTried just now, as a submission:\n")?;
        let mut are_all_blocked = true;
        for (what, is_blocked) in probe(sandbox)? {
            let state = if is_blocked { "blocked".green() } else { "ALLOWED".red().bold() };
            print(&format!("  {state}  {what}\n"))?;
            are_all_blocked &= is_blocked;
        }
        print(&match sandbox.gap() {
            None if are_all_blocked => "\nThis machine can grade other people's code.\n".to_owned(),
            gap => format!(
                "\nMark only code that you trust here: {}.\n",
                gap.unwrap_or("a protection does not hold")
            ),
        })?;
        Ok(Exit::Passed)
    }
}

/// Marks the probes as any submission is marked. Returns what each tries, and whether it was
/// stopped.
fn probe(sandbox: Sandbox) -> Result<Vec<(&'static str, bool)>> {
    let folder = Folder::new()?;
    let quoted = |text: String| toml::Value::from(text).to_string();
    let file = folder.write("private.txt", "private")?.to_string_lossy().into_owned();
    let listener = TcpListener::bind("127.0.0.1:0").ok();
    let address = listener.as_ref().and_then(|listener| listener.local_addr().ok());
    let program = std::env::current_exe()?.to_string_lossy().into_owned();
    let arguments =
        [file.clone(), address.map(|address| address.to_string()).unwrap_or_default(), program]
            .map(quoted)
            .join(", ");
    let mut spec = "limits.memory_mb = 128\n".to_owned();
    let mut source = String::new();
    let bodies = PROBES.map(|(_, body)| body).into_iter().chain(["false"]);
    for (number, body) in bodies.enumerate() {
        let signature =
            format!("fn probe{number}(file: &str, address: &str, program: &str) -> bool");
        spec += &format!(
            "[[function]]\nsignature = '{signature}'\ncases = [{{ args = [{arguments}], expect = \
             false }}]\n"
        );
        source += &format!("{signature} {{ {body} }}\n");
    }
    let spec = Spec::load(&folder.write("doctor.toml", spec)?, &Rust)?;
    let marker = Marker::new(&spec, sandbox)?;
    let report = marker.mark(&Ok(Submission::of_source(&source)), 1)?;
    // The last probe does nothing, and shows that code runs at all.
    let runs = report.cases().last().is_some_and(|case| case.verdict == Verdict::Pass);
    anyhow::ensure!(
        runs && report.compile_errors.is_empty(),
        "a harmless function could not be marked:\n{}",
        crate::marking::report::json(&report)?
    );
    let included = marker
        .mark(&Ok(Submission::of_source(&format!("const _: &str = include_str!({file:?});"))), 1)?;
    let at_run_time = PROBES
        .iter()
        .zip(report.cases())
        .map(|((what, _), case)| (*what, case.verdict != Verdict::Wrong));
    Ok(at_run_time
        .chain([("read files while it is compiled", !included.compile_errors.is_empty())])
        .collect())
}
