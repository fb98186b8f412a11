//! `marksheet doctor`, which shows the toolchain and tries each protection of the sandbox.

use std::path::Path;

use anyhow::Result;
use clap::Args;
use colored::Colorize;

use crate::cache::Cache;
use crate::cli::console::{Exit, print};
use crate::common::text::one_line;
use crate::languages;
use crate::sandbox::{Platform, Sandbox};

/// Show the toolchain, and try out each protection
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet doctor")]
pub struct Doctor;

impl Doctor {
    pub fn run(self) -> Result<Exit> {
        let cache = Cache::locate();
        let sandbox = Sandbox::detect();
        let language = languages::choose(Path::new("."));
        let description = language.describe()?;
        let row = |label: &str, text: &str| print(&format!("{label:<11}{}\n", one_line(text)));
        row("marksheet", env!("CARGO_PKG_VERSION"))?;
        row("toolchain", &description.toolchain)?;
        row("cache", &format!("{}, up to {} MB", cache.folder.display(), cache.limit_mb))?;
        let landlock = sandbox.landlock.map(|abi| format!("in force, ABI {abi}"));
        row("Landlock", landlock.as_deref().unwrap_or("not available"))?;
        row("seccomp", if sandbox.seccomp { "in force" } else { "not available" })?;
        let limits = match sandbox.platform {
            Platform::Linux => "CPU time, memory, output, disk and threads",
            Platform::Portable => "wall clock and output only",
        };
        row("limits", limits)?;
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
        print("\nTried just now, as a submission:\n")?;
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
