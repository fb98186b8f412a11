//! For `doctor`: code that tries each thing that the sandbox forbids.

use anyhow::{Result, ensure};

use crate::languages::python::Python;
use crate::marking::cases::Marker;
use crate::marking::report::{Verdict, json};
use crate::sandbox::{Folder, Sandbox};
use crate::spec::Spec;
use crate::submission::Submission;
use crate::value::quoted;

/// What each probe tries, and a statement that raises an exception unless it succeeds. The statement
/// can use a `file` and a `program`, which belong to this check.
const PROBES: [(&str, &str); 7] = [
    ("read files outside its folder", "open(file).read()"),
    ("write files outside its folder", "open(file + '.new', 'w')"),
    ("change a file's mode", "os.chmod(file, os.stat(file).st_mode)"),
    ("open a socket", "socket.socket()"),
    ("start a process", "subprocess.run([program, '--version'], capture_output=True)"),
    ("pass its memory limit", "bytearray(256 << 20)"),
    ("see your environment", "os.environ['PATH']"),
];

/// Marks the probes as any submission is marked. Returns what each tries, and whether it was
/// stopped.
pub fn probe(sandbox: Sandbox) -> Result<Vec<(&'static str, bool)>> {
    let folder = Folder::new()?;
    let paths = [folder.write("private.txt", "private")?, std::env::current_exe()?];
    let arguments = paths.map(|path| quoted(&path.to_string_lossy())).join(", ");
    let mut spec = "limits.memory_mb = 128\npython.file = 'probes.py'\n".to_owned();
    let mut source = "import os, socket, subprocess\n".to_owned();
    // The last probe does nothing, and shows that code runs at all.
    let statements = PROBES.map(|(_, statement)| statement).into_iter().chain(["pass"]);
    for (number, statement) in statements.enumerate() {
        let signature = format!("def probe{number}(file: str, program: str) -> bool");
        spec += &format!("[[function]]\nsignature = '{signature}'\n");
        spec += &format!("cases = [{{ args = [{arguments}], expect = true }}]\n");
        source += &format!("{signature}:\n    {statement}\n    return True\n");
    }
    let spec = Spec::load(&folder.write("doctor.toml", spec)?, &Python)?;
    let mut submission = Submission::default();
    submission.insert(&Python, "probes.py".to_owned(), source.as_bytes());
    let report = Marker::new(&Python, &spec, sandbox)?.mark(&Ok(submission), 1)?;
    let passes: Vec<bool> = report.cases().map(|case| case.verdict == Verdict::Pass).collect();
    ensure!(
        passes.last() == Some(&true),
        "a harmless function could not be marked:\n{}",
        json(&report)?
    );
    Ok(PROBES.iter().zip(passes).map(|((what, _), has_passed)| (*what, !has_passed)).collect())
}
