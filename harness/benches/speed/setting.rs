//! The assignment, the sample and the scratch folder that every part of the benchmark uses.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use tempfile::TempDir;

use crate::measure;
use crate::peer::{self, Peer};

pub struct Setting {
    scratch: TempDir,
    /// The `primer` spec as it is, and a copy without its random cases.
    pub whole_spec: PathBuf,
    pub written_spec: PathBuf,
    pub sample: PathBuf,
    pub peer: Peer,
}

impl Setting {
    pub fn new() -> Result<Setting> {
        let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let scratch = TempDir::new()?;
        let whole_spec = repository.join("specs/primer.toml");
        let written_spec = peer::written_cases(&whole_spec, &scratch.path().join("written.toml"))?;
        let sample = repository.join("submissions/primer/correct");
        let mut mark = marksheet(&scratch.path().join("cache"));
        mark.arg("mark").args([&written_spec, &sample]);
        let report = mark.args(["--reveal", "--format=json", "--cases-only"]).output()?;
        let peer = Peer::new(&written_spec, &sample, &report.stdout)?;
        Ok(Setting { scratch, whole_spec, written_spec, sample, peer })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Marks one crate on its cases, with a cache that earlier runs have used.
    pub fn mark(&self, spec: &Path, folder: &Path) -> Command {
        let mut command = marksheet(&self.path("cache"));
        command.args(["mark", "--cases-only"]).args([spec, folder]);
        command
    }
}

pub fn marksheet(cache: &Path) -> Command {
    let mut command = measure::as_a_user(env!("CARGO_BIN_EXE_marksheet"));
    command.env("MARKSHEET_CACHE", cache);
    command
}
