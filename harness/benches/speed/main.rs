//! Measures marksheet beside the tools that it replaces, and prints the table in
//! `docs/performance.md`.
//!
//! `cargo bench --bench speed` runs it all. The names in [`PARTS`] after `--` run only those parts.

mod class;
mod measure;
mod one_crate;
mod peer;
mod python;
mod setting;

use std::process::ExitCode;

use anyhow::{Result, ensure};

use measure::Table;
use setting::Setting;

type Part = fn(&Setting, &mut Table) -> Result<()>;

const PARTS: [(&str, Part); 8] = [
    ("changed", one_crate::changed),
    ("cases", one_crate::cases),
    ("small", class::small),
    ("large", class::large),
    ("full", class::full),
    ("suites", class::suites),
    ("growth", class::growth),
    ("python", python::class),
];

fn main() -> Result<ExitCode> {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names = PARTS.map(|(name, _)| name);
    ensure!(chosen.iter().all(|name| names.contains(&name.as_str())), "the parts are {names:?}");
    let setting = Setting::new()?;
    let mut table = Table::new();
    for (name, part) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            part(&setting, &mut table)?;
        }
    }
    Ok(if table.all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
