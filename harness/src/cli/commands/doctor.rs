//! `marksheet doctor`, which shows the toolchain and tries each protection of the sandbox.

use anyhow::{Context, Result};
use clap::Args;
use colored::Colorize;

use crate::cache::Cache;
use crate::cli::console::{Exit, print};
use crate::cli::places::language_around;
use crate::common::text::one_line;
use crate::languages::{self, Language};
use crate::marking::language::Description;
use crate::sandbox::{Platform, Sandbox};

/// Show the toolchains, and try out each protection
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet doctor")]
pub struct Doctor;

impl Doctor {
    pub fn run(self) -> Result<Exit> {
        let cache = Cache::locate();
        let sandbox = Sandbox::detect();
        let toolchains = languages::ALL.map(|language| (language, language.describe()));
        let row = |label: &str, text: &str| print(&format!("{label:<11}{}\n", one_line(text)));
        row("marksheet", env!("CARGO_PKG_VERSION"))?;
        for (language, found) in &toolchains {
            match found {
                Ok(description) => row("toolchain", &description.toolchain)?,
                Err(why) => {
                    row("toolchain", &format!("no {}: {why:#}", language.names().language))?
                }
            }
        }
        row("cache", &format!("{}, up to {} MB", cache.folder.display(), cache.limit_mb))?;
        let landlock = sandbox.landlock.map(|abi| format!("in force, ABI {abi}"));
        row("Landlock", landlock.as_deref().unwrap_or("not available"))?;
        row("seccomp", if sandbox.seccomp { "in force" } else { "not available" })?;
        let limits = match sandbox.platform {
            Platform::Linux => "CPU time, memory, output, disk and threads",
            Platform::Portable => "wall clock and output only",
        };
        row("limits", limits)?;
        let language = language_to_try(&toolchains)?;
        let description = language.describe()?;
        print("\nShortcuts in building, which change no mark:\n")?;
        let case_server = (sandbox.platform == Platform::Portable)
            .then(|| "it needs the sandbox of Linux".to_owned());
        let of_cases = [("the case server", case_server)];
        for (name, why_off) in of_cases.into_iter().chain(description.shortcuts) {
            match why_off {
                None => print(&format!("  on   {name}\n"))?,
                Some(why) => print(&format!("  off  {name}: {}\n", one_line(&why)))?,
            }
        }
        let mut heading = "Tried just now, as a submission".to_owned();
        if !languages::is_rust(language) {
            heading += &format!(" in {}", language.names().language);
        }
        print(&format!("\n{heading}:\n"))?;
        let mut are_all_blocked = true;
        for (what, is_blocked) in language.try_sandbox(sandbox)? {
            let state = if is_blocked { "blocked".green() } else { "ALLOWED".red().bold() };
            print(&format!("  {state}  {what}\n"))?;
            are_all_blocked &= is_blocked;
        }
        print(&match sandbox.missing_protection() {
            None if are_all_blocked => "\nThis machine can grade other people's code.\n".to_owned(),
            gap => format!(
                "\nMark only code that you trust here: {}.\n",
                gap.unwrap_or("a protection does not hold")
            ),
        })?;
        Ok(Exit::Passed)
    }
}

/// The language of the assignment in which this runs, or else the first that is installed.
fn language_to_try(
    toolchains: &[(&'static dyn Language, Result<Description>)],
) -> Result<&'static dyn Language> {
    let installed = toolchains.iter().find(|(_, found)| found.is_ok());
    language_around()
        .or(installed.map(|(language, _)| *language))
        .context("nothing can be marked here; install the language that your course uses")
}
