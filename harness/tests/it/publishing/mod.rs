//! Tests of `publish`: what students are given, and what is withheld from them.

mod leaks;
mod markers;
mod starter;
pub mod suites_and_programs;

use std::path::Path;
use std::process::Command;

use crate::support::*;

pub fn published_text(folder: &Path) -> String {
    let files = files_under(folder.to_owned());
    files
        .iter()
        .map(|file| {
            format!(
                "{}\n{}",
                file.display(),
                String::from_utf8_lossy(&std::fs::read(file).unwrap())
            )
        })
        .collect()
}

pub fn cargo(folder: &Path, arguments: &[&str]) -> Ran {
    let mut command = Command::new(env!("CARGO"));
    Ran::of(
        command
            .args(arguments)
            .arg("--offline")
            .current_dir(folder)
            .env("CARGO_TARGET_DIR", folder.join("target")),
    )
}
