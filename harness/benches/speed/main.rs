//! Measures marksheet beside the tools that it replaces, and prints the table in
//! `docs/performance.md`.
//!
//! `cargo bench --bench speed` runs it all. A word after `--` chooses each of the [`PARTS`] whose
//! name starts with it.

mod class;
mod measure;
mod one_crate;
mod peer;
mod python;
mod server;
mod setting;

use std::process::ExitCode;

use anyhow::{Result, ensure};

use measure::Table;
use setting::Setting;

type Part = fn(&Setting, &mut Table) -> Result<()>;

const PARTS: [(&str, Part); 16] = [
    ("changed", one_crate::changed),
    ("cases", one_crate::cases),
    ("small", class::small),
    ("large", class::large),
    ("full", class::full),
    ("suites", class::suites),
    ("growth", class::growth),
    ("python-cases", python::cases),
    ("python-suite", python::suite),
    ("python-otter", python::otter),
    ("python-style", python::style),
    ("python-pokemon", python::pokemon),
    ("python-growth", python::growth),
    ("server-rush", server::rush),
    ("server-mark", server::mark),
    ("server-term", server::term),
];

fn main() -> Result<ExitCode> {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names = PARTS.map(|(name, _)| name);
    let is_known = |word: &String| names.iter().any(|name| name.starts_with(word));
    ensure!(chosen.iter().all(is_known), "the parts are {names:?}");
    let setting = Setting::new()?;
    let mut table = Table::new();
    for (name, part) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|word| name.starts_with(word)) {
            part(&setting, &mut table)?;
        }
    }
    Ok(if table.all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
