//! `marksheet verify`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use colored::Colorize;

use super::{Confinement, Exit, complain, load_spec, print};
use crate::mark::Marker;
use crate::sandbox::Sandbox;
use crate::text::{count, one_line};
use crate::{parallel, report};

/// Check specs, and run each one's reference against every case
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet verify specs/*.toml")]
pub struct Verify {
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    #[command(flatten)]
    confinement: Confinement,
}

impl Verify {
    pub fn run(self) -> Result<Exit> {
        let sandbox = self.confinement.best_available();
        let exits = self.specs.iter().map(|path| verify(path, sandbox).unwrap_or_else(complain));
        Ok(exits.max().unwrap_or(Exit::Passed))
    }
}

fn verify(path: &Path, sandbox: Sandbox) -> Result<Exit> {
    let spec = load_spec(path)?;
    let shown = one_line(&path.to_string_lossy());
    let Some(reference) = &spec.reference else {
        print(&format!(
            "{}    {shown} is well formed; it names no `reference`, so no case was run\n",
            "ok".yellow().bold()
        ))?;
        return Ok(Exit::Passed);
    };
    let marker = Marker::for_verifying(spec.with_bugs.as_deref().unwrap_or(&spec), sandbox)?;
    let mut report = marker.mark(&marker.read(reference)?, parallel::processors())?;
    let bugs = report.functions.split_off(spec.functions.len());
    let report = report.scored();
    let faults =
        Vec::from_iter(bugs.iter().filter_map(|bug| match &bug.message {
            Some(why) => Some(format!("the bug `{}` cannot be called. {why}", bug.name)),
            None => bug.failures().next().is_none().then(|| {
                format!("the bug `{}` passes every case; add one that it fails", bug.name)
            }),
        }));
    let fail = "FAIL".red().bold();
    if !report.passed {
        let details = report::terminal(&report, report::Length::Full);
        print(&format!("{fail}  {shown}: the reference and the spec disagree\n\n{details}\n"))?;
    } else if faults.is_empty() {
        let (cases, functions) =
            (count(report.cases().count(), "case"), count(report.functions.len(), "function"));
        let caught = if bugs.is_empty() {
            String::new()
        } else {
            format!(", and the cases catch {}", count(bugs.len(), "bug"))
        };
        print(&format!(
            "{}    {shown}: the reference passes {cases} of {functions}{caught}\n",
            "ok".green().bold()
        ))?;
    }
    faults.iter().try_for_each(|fault| {
        print(&format!("{fail}  {shown}: {}\n", crate::text::inert(fault)))
    })?;
    Ok(Exit::of(report.passed && faults.is_empty()))
}
