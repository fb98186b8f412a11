//! `marksheet verify`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use colored::Colorize;

use crate::cli::console::{Exit, complain, print, warn_of_each};
use crate::cli::options::Confinement;
use crate::cli::places::{DEFAULT_SPEC, load_spec};
use crate::common::text::one_line;
use crate::marking::verify::{self, Verified};
use crate::sandbox::Sandbox;

/// Check specs, and run each one's reference against every case
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet verify specs/*.toml")]
pub struct Verify {
    /// The assignments' specs
    #[arg(value_name = "SPEC", default_value = DEFAULT_SPEC)]
    specs: Vec<PathBuf>,
    /// Also make small changes to the reference, and list those that the cases miss
    #[arg(long)]
    mutate: bool,
    /// Use other random inputs than the spec's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    confinement: Confinement,
}

impl Verify {
    pub fn run(self) -> Result<Exit> {
        let sandbox = self.confinement.best_available();
        let exits =
            self.specs.iter().map(|path| self.verify(path, sandbox).unwrap_or_else(complain));
        Ok(exits.max().unwrap_or(Exit::Passed))
    }

    fn verify(&self, path: &Path, sandbox: Sandbox) -> Result<Exit> {
        let (language, mut spec) = load_spec(path)?;
        let shown = one_line(&path.to_string_lossy());
        spec.seed = self.seed.unwrap_or(spec.seed);
        let Verified { summary, faults, warnings } = verify::verify(language, &spec, sandbox)?;
        for fault in &faults {
            print(&format!("{}  {shown}: {fault}\n", "FAIL".red().bold()))?;
        }
        if !faults.is_empty() {
            return Ok(Exit::FellShort);
        }
        print(&format!("{}    {shown}: {summary}\n", "ok".green().bold()))?;
        warn_of_each(warnings.iter().map(|warning| format!("{shown}: {warning}")));
        if !self.mutate {
            return Ok(Exit::Passed);
        }
        let (text, is_strong) = verify::strength(language, &spec, sandbox)?;
        print(&text)?;
        Ok(Exit::of(is_strong))
    }
}
