//! Tests of `publish`: what students are given, and what is withheld from them.

mod leaks;
mod markers;
mod starter;
pub mod suites_and_programs;

use std::path::{Path, PathBuf};

use crate::support::*;

pub fn published_text(folder: &Path) -> String {
    let name_and_text = |file: PathBuf| {
        let bytes = std::fs::read(&file).unwrap();
        format!("{}\n{}", file.display(), String::from_utf8_lossy(&bytes))
    };
    files_under(folder.to_owned()).into_iter().map(name_and_text).collect()
}
