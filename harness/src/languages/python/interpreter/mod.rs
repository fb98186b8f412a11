//! The Python on this machine: finds it, gives it its packages, and has it do jobs in the sandbox.

mod jobs;
mod packages;
mod runtime;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

pub use jobs::{Environment, Job, replies};
pub use packages::requirements;

use crate::cache::stamp;

const OLDEST: [u32; 2] = [3, 10];
const VARIABLE: &str = "MARKSHEET_PYTHON";
const PROBE: &str = include_str!("../../../../python/probe.py");

/// What `probe.py` prints.
#[derive(Clone, Deserialize)]
pub struct Interpreter {
    pub executable: PathBuf,
    version: Vec<u32>,
    /// Where its standard library and its shared libraries are.
    folders: Vec<PathBuf>,
    standard_modules: Vec<String>,
}

/// A probe that a signal ended. The next Python on `PATH` must not take over, since it could give
/// other scores.
#[derive(Debug)]
struct Killed(PathBuf, ExitStatus);

impl fmt::Display for Killed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Killed(path, status) = self;
        write!(
            f,
            "{} was killed ({status}); try again, or name a Python in {VARIABLE}",
            path.display()
        )
    }
}

impl Interpreter {
    /// The one that `MARKSHEET_PYTHON` names, or else the first on `PATH` that is new enough.
    pub fn find(oldest: Option<&[u32]>) -> Result<Interpreter> {
        let oldest = oldest.unwrap_or_default().max(&OLDEST[..]);
        let needed = format!("this assignment needs Python {} or later", dotted(oldest));
        if let Some(named) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) {
            let found = Interpreter::probe(Path::new(&named)).with_context(|| {
                format!("{VARIABLE} names {}, which is no Python that runs", named.display())
            })?;
            ensure!(
                *found.version >= *oldest,
                "{needed}, and {VARIABLE} names {}; set it to a newer one",
                found.version()
            );
            return Ok(found);
        }
        let mut too_old = None;
        for path in ["python3", "python", "py"].iter().flat_map(which::which_all).flatten() {
            match Interpreter::probe(&path) {
                Ok(found) if *found.version >= *oldest => return Ok(found),
                Ok(found) => too_old = too_old.or(Some(found.version())),
                Err(error) if error.is::<Killed>() => return Err(error),
                Err(error) => tracing::debug!("{} does not run: {error}", path.display()),
            }
        }
        let found =
            too_old.map_or("none was found".to_owned(), |old| format!("only {old} was found"));
        bail!("{needed}, and {found}; install it from python.org, or name one in {VARIABLE}")
    }

    /// Asks each program once, unless its interpreter changes. A shim such as pyenv's is slow.
    fn probe(path: &Path) -> Result<Interpreter> {
        /// Each answer, with its fingerprint at that time.
        static PROBED: Mutex<BTreeMap<PathBuf, (Interpreter, String)>> =
            Mutex::new(BTreeMap::new());
        let mut probed = PROBED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((found, fingerprint)) = probed.get(path)
            && found.fingerprint() == *fingerprint
        {
            return Ok(found.clone());
        }
        // It is isolated, so that no file of the current folder is imported.
        let output = Command::new(path).args(["-I", "-S", "-c", PROBE]).output()?;
        ensure!(output.status.code().is_some(), Killed(path.to_owned(), output.status));
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
        let found: Interpreter = serde_json::from_slice(&output.stdout)?;
        probed.insert(path.to_owned(), (found.clone(), found.fingerprint()));
        Ok(found)
    }

    pub fn version(&self) -> String {
        dotted(&self.version)
    }

    /// A text that changes whenever the interpreter does.
    pub fn fingerprint(&self) -> String {
        format!("{} {}", self.version(), stamp(&self.executable))
    }
}

fn dotted(version: &[u32]) -> String {
    version.iter().map(u32::to_string).collect::<Vec<_>>().join(".")
}
