//! For `doctor`: code that tries each thing that the sandbox forbids.

use std::net::TcpListener;

use anyhow::Result;

use crate::languages::rust::Rust;
use crate::marking::cases::Marker;
use crate::marking::report::Verdict;
use crate::sandbox::{Folder, Sandbox};
use crate::spec::Spec;
use crate::submission::Submission;

/// What each probe tries, and an expression that is true if the attempt succeeds. The expression can
/// use a `file`, an `address` and a `program`, all of which belong to this check.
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

/// Marks the probes as any submission is marked. Returns what each tries, and whether it was
/// stopped.
pub fn probe(sandbox: Sandbox) -> Result<Vec<(&'static str, bool)>> {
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
    let marker = Marker::new(&Rust, &spec, sandbox)?;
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
